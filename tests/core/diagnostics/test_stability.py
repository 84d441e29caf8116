from contextlib import nullcontext, suppress

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import stats

from tailscope import FitError, InputError, diagnostics
from tailscope.diagnostics import dependence_stability, threshold_stability
from tailscope.distributions.families.univariate import Gpd
from tailscope.distributions.simulation import simulate


def holds(estimates, truth):
    return (estimates.lower <= truth) & (truth <= estimates.upper)


def test_values_are_the_plain_ones(chances):
    values = Gpd(0, 1, 0.2).isf(chances(3000))
    found = threshold_stability(values)
    threshold = found.thresholds[10]
    excesses = values[values > threshold] - threshold
    shape, _, scale = stats.genpareto.fit(excesses, floc=0)
    assert found.exceedances[10] == len(excesses)
    assert found.quantiles[10] == pytest.approx(np.mean(values <= threshold))
    assert found.mean_excess.value[10] == pytest.approx(excesses.mean())
    assert found.shape.value[10] == pytest.approx(shape, abs=1e-3)
    assert found.modified_scale.value[10] == pytest.approx(scale - shape * threshold, abs=2e-3)


@pytest.mark.parametrize("memory", [0, 0.9])
def test_bands_cover_with_and_without_clusters(chances, memory):
    truth, covered = Gpd(0, 1, 0.1), []
    for seed in range(60):
        found = threshold_stability(truth.isf(chances(5000, memory, seed)))
        means = holds(found.mean_excess, truth.mean_excess(found.thresholds))
        covered.append([means, holds(found.shape, 0.1), holds(found.modified_scale, 1)])
    assert np.mean(covered, axis=(0, 2)) == pytest.approx(0.93, abs=0.06)


def test_repeating_each_value_does_not_narrow_the_band(chances):
    values = -np.log(chances(3000))
    once, often = threshold_stability(values).shape, threshold_stability(np.repeat(values, 10)).shape
    assert often.upper[0] - often.lower[0] == pytest.approx(once.upper[0] - once.lower[0], rel=0.25)


def test_rounding_does_not_bias_the_mean_excess(chances):
    found = threshold_stability((-5 * np.log(chances(100_000))).round())
    assert found.mean_excess.value[:8] == pytest.approx(5, rel=0.025)
    assert (np.diff(found.thresholds) > 0).all()


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_units_and_gaps_do_not_matter(chances, unit):
    values = -np.log(chances(2000, 0.5))
    plain, other = (
        threshold_stability(values),
        threshold_stability(np.insert(values, [5, 900], np.nan) * unit),
    )
    assert other.shape.upper == pytest.approx(plain.shape.upper, abs=1e-6)
    assert other.modified_scale.lower / unit == pytest.approx(plain.modified_scale.lower, abs=1e-5)


@pytest.mark.parametrize("family", ["logistic", "gaussian"])
def test_dependence_bands_cover(family):
    covered = []
    for seed in range(30):
        sample = simulate(family, size=3000, seed=seed)
        found, truth = dependence_stability(sample.frame["X"], sample.frame["Y"]), sample.truth
        u = found.quantiles
        covered.append([holds(found.chi, truth.chi_at(u)), holds(found.chi_bar, truth.chi_bar_at(u))])
    assert np.mean(covered, axis=(0, 2)).min() > 0.88


def test_hill_plot_tells_the_classes_apart():
    x, y = simulate("logistic", size=20_000).frame.to_numpy().T
    assert dependence_stability(x, y).eta.value[15] == pytest.approx(1, abs=0.06)
    assert dependence_stability(x, y[::-1]).eta.value[15] == pytest.approx(0.5, abs=0.06)


@settings(max_examples=150)
@given(
    name=st.sampled_from([name for name in diagnostics.__all__ if name.islower()]),
    size=st.sampled_from([0, 30, 45, 200, 2000]),
    unit=st.sampled_from([1, 1, 0, -1, 1e-300, 1e90, np.inf]),
    digits=st.sampled_from([0, 1, 9]),
    outlier=st.sampled_from([1, 1e6, -9999, np.nan]),
    ordered=st.booleans(),
)
@example(name="suggest_threshold", size=200, unit=1e90, digits=1, outlier=-9999, ordered=True)
def test_awkward_input_gives_a_result_or_a_clear_error(name, size, unit, digits, outlier, ordered):
    values = simulate("logistic", size=2000).frame.to_numpy().T[:, :size].round(digits) * unit
    values = np.sort(values) if ordered else values
    values[0, ::17] *= outlier
    must_succeed = size >= 200 and 0 < abs(unit) < np.inf and abs(unit) > 1e-99 and digits > 0
    with nullcontext() if must_succeed else suppress(FitError, InputError):
        result = getattr(diagnostics, name)(*values[: 2 if name == "dependence_stability" else 1])
        assert "nan" not in repr(result)
