"""The manuals' fits to annual maxima, and what all annual fits share."""

import numpy as np
import pytest
from scipy import stats

from tailscope.distributions.gev import fit_gev, fit_gev_lmoments
from tailscope.distributions.gumbel import fit_gumbel
from tailscope.distributions.pearson import fit_log_pearson3
from tailscope.errors import FitError, InputError

every_fit = pytest.mark.parametrize("method", [fit_gev, fit_gev_lmoments, fit_gumbel, fit_log_pearson3])


def flows(size=50, seed=0, skew=0.3):
    return 10 ** stats.pearson3.isf(np.random.default_rng(seed).random(size), skew, 2, 0.2)


def maxima(size=50, seed=0):
    return stats.genextreme.isf(np.random.default_rng(seed).random(size), -0.1, 100, 20)


def test_moose_river_agrees_with_lmom_and_bulletin_17c(paper_data):
    peaks = paper_data("bulletin_17c/peaks_moose").lower_cfs
    gev, pearson = fit_gev_lmoments(peaks), fit_log_pearson3(peaks)
    assert (gev.location, gev.scale, gev.shape) == pytest.approx(
        (1879.13895, 566.122649, 0.0705387), rel=1e-4
    )
    assert gev.return_level([2, 100, 500]) == pytest.approx([2089.3357, 4955.5752, 6293.8335], rel=1e-5)
    moments = pearson.log_mean, pearson.log_sd, pearson.log_skew
    assert moments == pytest.approx((3.328623159, 0.140287994, 0.396626124))
    assert pearson.return_level([2, 10, 100, 500]) == pytest.approx([2086, 3261, 4957, 6313], abs=0.5)


def test_the_lmoment_gev_has_the_samples_lmoments():
    fit, chances = fit_gev_lmoments(maxima()), (np.arange(200_000) + 0.5) / 200_000
    ideal = stats.genextreme.isf(chances, -fit.shape, fit.location, fit.scale)
    assert stats.lmoment(ideal, [1, 2, 3]) == pytest.approx(stats.lmoment(maxima(), [1, 2, 3]), rel=1e-3)


@pytest.mark.parametrize("skew", [-0.8, 0.8])
@pytest.mark.parametrize("sign", [1, -1])
def test_log_pearson_is_scipys_for_floods_and_for_low_flows(skew, sign):
    logs = np.log10(flows(skew=skew))
    fit, theirs = (
        fit_log_pearson3(sign * 10**logs),
        stats.pearson3(stats.skew(logs, bias=False), logs.mean(), logs.std(ddof=1)),
    )
    chances = np.array([0.9, 0.5, 0.1, 0.002])
    sizes = 10 ** (theirs.isf if sign > 0 else theirs.ppf)(chances)
    assert fit.return_level(1 / chances) == pytest.approx(sign * sizes)
    assert fit.sf(sign * sizes) == pytest.approx(chances)
    assert fit.pdf(sign * sizes) == pytest.approx(theirs.pdf(np.log10(sizes)) / (sizes * np.log(10)))
    assert fit.sf([-1e99, 1e99]) == pytest.approx([1, 0])
    assert fit.pdf([-1e99, 0, 1e99]) == pytest.approx(0)


def test_logarithms_without_skew_are_normal():
    logs = stats.norm.ppf((np.arange(40) + 0.5) / 40)
    assert np.log10(fit_log_pearson3(10**logs).return_level(100)) == pytest.approx(
        2.3263 * logs.std(ddof=1), abs=4e-4
    )


@pytest.mark.parametrize(
    ("method", "draw", "names", "truth"),
    [
        (fit_gev, maxima, "location scale shape", stats.genextreme.isf(0.01, -0.1, 100, 20)),
        (fit_gev_lmoments, maxima, "location scale shape", stats.genextreme.isf(0.01, -0.1, 100, 20)),
        (fit_log_pearson3, flows, "log_mean log_sd log_skew", 10 ** stats.pearson3.isf(0.01, 0.3, 2, 0.2)),
    ],
)
def test_standard_errors_and_intervals_match_repeated_samples(method, draw, names, truth):
    fits = [method(draw(80, seed)) for seed in range(200)]
    for name in names.split():
        typical = np.median([getattr(fit, f"{name}_se") for fit in fits[:9]])
        assert typical == pytest.approx(np.std([getattr(fit, name) for fit in fits]), rel=0.2)
    limits = [fit.interval(100, resamples=39, seed=seed) for seed, fit in enumerate(fits[:80])]
    assert np.mean([each.lower < truth < each.upper for each in limits]) >= 0.87


@every_fit
def test_dry_years_count_as_their_share_of_the_floods(method):
    wet, fit = method(flows(40)), method(np.append(flows(40), np.zeros(10)))
    assert fit.zero_share == pytest.approx(0.2)
    assert "zero_years" in [note.kind for note in fit.notes]
    assert fit.sf([150, 300]) == pytest.approx(0.8 * wet.sf([150, 300]) / wet.sf(0))
    assert fit.return_level(1.2) == 0
    assert fit.sf([-1, 0]) == pytest.approx([1, 0.8])


@every_fit
def test_low_flows_are_zero_as_often_as_on_record(method):
    fit = method(-np.append(flows(45), np.zeros(5)))
    assert fit.return_period([0, 1]) == pytest.approx([10, np.inf])
    assert fit.return_level([10, 100]).tolist() == [0, 0]
    assert fit.return_period(fit.return_level(5)) == pytest.approx(5)
    levels, periods = fit.interval([8, 100], resamples=200), fit.period_interval(0, resamples=400)
    assert levels.lower[0] < fit.return_level(8) < levels.upper[0] == levels.lower[1] == 0
    assert (periods.lower, periods.upper) == pytest.approx(
        1 / stats.beta.ppf([0.975, 0.025], 5.5, 45.5), rel=0.2
    )


@every_fit
@pytest.mark.parametrize("unit", [1e-80, -1, 1e80])
def test_units_do_not_matter(method, unit):
    plain, other = method(np.sign(unit) * flows()), method(unit * flows())
    assert other.interval(50, resamples=20).lower == pytest.approx(
        abs(unit) * plain.interval(50, resamples=20).lower, abs=0, rel=1e-5
    )


@every_fit
def test_too_few_years_besides_zeros_are_refused(method):
    for values in (np.zeros(30), np.append(flows(5), np.zeros(25))):
        with pytest.raises(FitError, match="equal, or zero"):
            method(values)


def test_log_pearson_refuses_both_signs_and_notices_low_outliers():
    with pytest.raises(InputError, match="both sides of zero"):
        fit_log_pearson3(flows() - 100)
    assert not fit_log_pearson3(flows()).notes
    assert fit_log_pearson3(np.append(flows(), 5)).notes[0].kind == "low_outliers"
