from itertools import product

import numpy as np
import pytest
from scipy import stats

from tailscope import InputError
from tailscope.distributions.families import FAMILIES
from tailscope.distributions.simulation import simulate


def assert_follows_its_truth(sample):
    values, truth = sample.frame.to_numpy().T, sample.truth
    for column, margin in zip(values, truth.margins, strict=True):
        assert stats.kstest(column, margin.cdf).pvalue > 1e-4
    if len(values) == 2:
        for p in (0.3, 0.02):
            points = truth.curve(p)[::25]
            shares = (values[None] > points[:, :, None]).all(axis=1).mean(axis=1)
            assert shares == pytest.approx(p, abs=4.5 * np.sqrt(p * (1 - p) / values.shape[1]))


@pytest.mark.parametrize("family", [family for family in FAMILIES if family != "warming"])
def test_default_samples_follow_their_truth(family):
    assert_follows_its_truth(simulate(family, size=60_000))


@pytest.mark.parametrize("family", FAMILIES)
def test_every_corner_of_the_sliders_works(family):
    parameters = FAMILIES[family].parameters
    for seed, corner in enumerate(product(*((each.low, each.high) for each in parameters))):
        values = {each.name: value for each, value in zip(parameters, corner, strict=True)}
        sample = simulate(family, size=2000, seed=seed, **values)
        assert_follows_its_truth(sample)
        truth = sample.truth
        assert np.isfinite(truth.pdf(*sample.frame.to_numpy().T)).all()
        if FAMILIES[family].dimension == 2:
            w = np.linspace(0, 1, 11)
            curves = truth.curve(1e-7), truth.adf(w), truth.spectral.pdf(w), truth.chi_bar_at([0.5, 0.999])
            assert all(np.isfinite(each).all() for each in curves)
            assert (sample.frame > 0).all(axis=None)


def test_warming_days_follow_the_truth_of_their_own_year():
    sample = simulate("warming", slope=4)
    for year in (1960, 2000, 2025):
        days = sample.frame.loc[str(year)].iloc[:, 0]
        assert stats.kstest(days, sample.truth.in_year(year).cdf).pvalue > 0.01
    assert sample.truth.location - sample.truth.in_year(1960).location == pytest.approx(4 * 1.2, abs=0.3)


def test_defaults_lie_on_their_sliders():
    for parameter in (each for family in FAMILIES.values() for each in family.parameters):
        steps = (parameter.default - parameter.low) / parameter.step
        assert steps == pytest.approx(round(steps))
        assert parameter.low <= parameter.default <= parameter.high


def test_the_seed_fixes_the_sample():
    first, again, other = (simulate("bilogistic", size=50, seed=seed).frame for seed in (1, 1, 2))
    assert list(first) == ["X", "Y"]
    assert first.equals(again)
    assert not first.equals(other)


@pytest.mark.parametrize("margins", ["standard", "frechet", "exponential"])
def test_margins_leave_the_ranks_alone(margins):
    ranks = simulate("student_t", size=200).frame.rank()
    assert simulate("student_t", size=200, margins=margins).frame.rank().equals(ranks)


@pytest.mark.parametrize(
    "options",
    [
        {"alpha": 0},
        {"alpha": np.nan},
        {"rho": 0.5},
        {"size": 0},
        {"size": 1.5},
        {"seed": -1},
        {"margins": "x"},
    ],
)
def test_a_bad_option_is_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        simulate("logistic", **options)
