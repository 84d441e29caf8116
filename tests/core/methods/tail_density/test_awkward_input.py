from contextlib import nullcontext, suppress

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from tailscope import FitError, InputError
from tailscope.methods.tail_density import SELECTORS, compare_tails, fit_tail_density

SHAPES = {
    "normal": lambda rng, n: rng.normal(size=n),
    "very heavy": lambda rng, n: rng.uniform(size=n) ** -6,
    "heavy below": lambda rng, n: -(rng.uniform(size=n) ** -2),
    "binary": lambda rng, n: rng.integers(0, 2, n).astype(float),
    "counts": lambda rng, n: rng.poisson(2, n).astype(float),
    "mostly dry": lambda rng, n: rng.exponential(size=n) * (rng.uniform(size=n) < 0.1),
    "capped": lambda rng, n: np.minimum(rng.normal(size=n), 0.5),
    "one outlier": lambda rng, n: np.append(rng.normal(size=n - 1), 1e15),
    "barely varying": lambda rng, n: 1 + rng.integers(0, 30, n) * 2.3e-16,
    "constant": lambda rng, n: np.ones(n),
    "infinite": lambda rng, n: np.append(rng.normal(size=n - 1), np.inf),
}


def exercise(shapes, count, unit, selector, origin, factor, quantile, seed):
    rng = np.random.default_rng(seed)
    columns = [SHAPES[shape](rng, count) * unit for shape in shapes]
    must_succeed = count >= 300 and unit in (1, 1e-80) and quantile <= 0.7 and factor == 1
    must_succeed &= set(shapes) <= {"very heavy", "counts", "one outlier"}
    with nullcontext() if must_succeed else suppress(InputError, FitError):
        fit = fit_tail_density(*columns, selector=selector, origin=origin).scaled(factor)
        assert (np.linalg.eigvalsh(np.atleast_2d(fit.bandwidth)) > 0).all()
        threshold = fit.threshold_at(quantile)
        assert 0 <= fit.pdf(threshold, threshold) < np.inf
        assert 0 < fit.sf(threshold) <= 1
        if len(columns) == 1:
            curves, plot = fit.curves(threshold), fit.qq(threshold)
            assert np.isfinite([curves.log_kernel, curves.plain_kernel, curves.gpd]).all()
            assert np.isfinite([plot.log_kernel, plot.plain_kernel, plot.gpd, plot.histogram]).all()
        else:
            assert not any(np.isinf(line).any() for line in fit.contours(threshold).log_kernel.values())
        other = tuple(SHAPES[shape](rng, count) * unit for shape in shapes)
        candidates = {"other": other if len(other) == 2 else other[0]} if seed % 4 else None
        table = compare_tails(fit, candidates=candidates, threshold=threshold).table
        assert np.isfinite(table.dropna().to_numpy(dtype=float)).all()


@given(
    st.lists(st.sampled_from(list(SHAPES)), min_size=1, max_size=2),
    st.sampled_from([300, 25, 3, 2000]),
    st.sampled_from([1, 1e-80, 1e80, 1e-300]),
    st.sampled_from(SELECTORS),
    st.sampled_from([0.05, 1e-9, 1e3]),
    st.sampled_from([1, 1e-3, 1e3]),
    st.sampled_from([0.7, 0, 0.95, 1]),
    st.integers(0, 100),
)
@example(["very heavy", "counts"], 2000, 1e-80, "plugin", 0.05, 1, 0.7, 1)
def test_awkward_input_gives_a_result_or_a_clear_error(
    shapes, count, unit, selector, origin, factor, quantile, seed
):
    exercise(shapes, count, unit, selector, origin, factor, quantile, seed)


X, Y = np.random.default_rng(0).exponential(size=(2, 300))


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: fit_tail_density([]), InputError, "only 0 complete rows"),
        (lambda: fit_tail_density(X, np.ones(300)), InputError, "values of column Y are equal"),
        (lambda: fit_tail_density(X, 2 * X + 1), FitError, "on a line"),
        (lambda: fit_tail_density(X, selector="best"), InputError, "'plugin'"),
        (lambda: fit_tail_density(X, origin=0), InputError, "origin"),
        (lambda: fit_tail_density(X).scaled(-1), InputError, "factor"),
        (lambda: fit_tail_density(X).curves(X.max()), FitError, "Only 0 values"),
        (lambda: fit_tail_density(X).pdf(1, 100), FitError, "beyond everything"),
        (lambda: fit_tail_density(X).pdf([1, np.nan], 1), InputError, "missing"),
        (lambda: fit_tail_density(X, Y).pdf([1, 2, 3], (1, 1)), InputError, "pair"),
        (lambda: fit_tail_density(X, Y).contours(1), InputError, "pair of numbers"),
        (lambda: fit_tail_density(X, Y).contours_of(lambda x, y: 0 * x, (1, 1)), FitError, "no mass"),
    ],
)
def test_errors_name_the_cause(call, error, words):
    with pytest.raises(error, match=words):
        call()
