from contextlib import nullcontext, suppress

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy import stats

from tailscope import FitError, InputError
from tailscope.distributions.families import FAMILIES, FITTED_FAMILIES, fit_family
from tailscope.distributions.simulation import simulate


def columns(family, size=4000, **options):
    return simulate(family, size=size, **options).frame.to_numpy().T


@pytest.mark.parametrize("family", FITTED_FAMILIES)
def test_recovers_the_truth_and_beats_its_likelihood(family):
    sample = simulate(family, size=10_000, seed=1)
    values = sample.frame.to_numpy().T
    fit = fit_family(family, *values)
    for name, value in fit.parameters.items():
        assert value == pytest.approx(sample.parameters[name], rel=0.12, abs=0.03)
    assert fit.log_likelihood == pytest.approx(np.log(fit.model.pdf(*values)).sum())
    assert 0 < fit.log_likelihood - np.log(sample.truth.pdf(*values)).sum() < 15
    assert not fit.notes


@pytest.mark.parametrize("family", FITTED_FAMILIES)
@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_units_do_not_matter(family, unit):
    values = columns(family, 500)
    plain, scaled = fit_family(family, *values), fit_family(family, *values * unit)
    assert scaled.model.sf(*values[:, :9] * unit) == pytest.approx(plain.model.sf(*values[:, :9]), rel=1e-3)
    assert scaled.log_likelihood + values.size * np.log(unit) == pytest.approx(plain.log_likelihood, abs=1e-3)


def test_gumbel_agrees_with_scipy():
    (values,) = columns("gumbel")
    assert list(fit_family("gumbel", values).parameters.values()) == pytest.approx(stats.gumbel_r.fit(values))


def test_frechet_falls_back_on_gumbel_for_a_light_tail():
    values = np.random.default_rng(0).normal(size=500)
    fit = fit_family("frechet", values)
    assert fit.log_likelihood == fit_family("gumbel", values).log_likelihood
    assert "Gumbel" in fit.notes[0]


def test_swapping_the_columns_swaps_the_parameters():
    x, y = columns("bilogistic", 1000)
    one, other = fit_family("bilogistic", x, y).parameters, fit_family("bilogistic", y, x).parameters
    assert [one["alpha"], one["beta"]] == pytest.approx([other["beta"], other["alpha"]], abs=1e-3)


def test_a_long_record_is_fitted_from_part_of_its_rows():
    values = columns("husler_reiss", 100_000)
    fit = fit_family("husler_reiss", *values)
    assert fit.parameters["r"] == pytest.approx(2.4, rel=0.02)
    assert fit.log_likelihood == pytest.approx(np.log(fit.model.pdf(*values)).sum())


def test_negative_dependence_gets_a_note():
    assert "independent" in fit_family("husler_reiss", *columns("gaussian", 500, rho=-0.5)).notes[-1]


def test_the_number_of_columns_is_checked():
    x, y = columns("logistic", 100)
    with pytest.raises(InputError, match="x alone"):
        fit_family("gumbel", x, y)
    with pytest.raises(InputError, match="both x and y"):
        fit_family("bilogistic", x)


@given(
    family=st.sampled_from(FITTED_FAMILIES),
    size=st.sampled_from([0, 5, 25, 200]),
    unit=st.sampled_from([0, 1e-300, 1e-100, 1, 1e90, np.inf]),
    digits=st.sampled_from([0, 1, 9]),
    outlier=st.sampled_from([1, 1e6, -9999, np.nan]),
    copy=st.booleans(),
)
@example(family="bilogistic", size=200, unit=1e90, digits=1, outlier=np.nan, copy=True)
def test_awkward_input_gives_a_fit_or_a_clear_error(family, size, unit, digits, outlier, copy):
    values = (1 + columns("logistic", 200)[:, :size]).round(digits) * unit
    values[0, :1] *= outlier
    values[1] = values[0] if copy else values[1]
    must_succeed = size == 200 and 1e-100 <= unit < np.inf and digits > 0 and not abs(outlier) > 1
    with nullcontext() if must_succeed else suppress(FitError, InputError):
        assert np.isfinite(fit_family(family, *values[: FAMILIES[family].dimension]).log_likelihood)


@pytest.mark.parametrize("family", ["gumbel", "frechet", "gpd", "husler_reiss"])
def test_standard_errors_match_the_spread_between_samples(family):
    fits = [
        fit_family(family, *simulate(family, size=300, seed=seed).frame.to_numpy().T) for seed in range(60)
    ]
    for name, error in fits[0].standard_errors.items():
        assert 0 < error < np.inf
        typical = np.median([fit.standard_errors[name] for fit in fits[:9]])
        assert typical == pytest.approx(np.std([fit.parameters[name] for fit in fits]), rel=0.3)
