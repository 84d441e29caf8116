from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from tailscope import FitError, InputError, select
from tailscope.assessment.best import best_estimate

DAYS = pd.date_range("1970", "2019-12-31")
CYCLE = np.sin(2 * np.pi * np.arange(len(DAYS)) / 365.25)
PERIODS = np.array([2, 10, 100, 1000.0])
# For independent standard exponential days.
TRUE_LEVELS = -np.log(1 - (1 - 1 / PERIODS) ** (1 / 365.25))


@cache
def exponential(seed=0):
    return np.random.default_rng(seed).exponential(size=len(DAYS))


@cache
def persistent(memory, seed=0):
    noise = np.random.default_rng(seed).normal(size=len(DAYS))
    return signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)


def frame(values, name="value"):
    return pd.DataFrame({name: values}, DAYS)


def fit(values, name="value", **options):
    return best_estimate(select(frame(values, name), **options))


def annual(values, name="value", **options):
    return best_estimate(select(pd.DataFrame({name: values}), per_year=1), **options)


@cache
def rain(shape=0.2):
    return stats.genpareto.rvs(shape, scale=8, size=len(DAYS), random_state=1) * (persistent(0.5) > 0.5)


def temperature():
    return 15 + 10 * CYCLE + 3 * persistent(0.7)


def kinds(notes):
    return [note.kind for note in notes]


def prior_of(best):
    (note,) = (note for note in best.notes if note.kind == "prior")
    assert note.severity == "info"
    return note


def test_annual_maxima_give_the_posterior_written_out_on_a_grid():
    maxima = np.sort(stats.genextreme.rvs(0.1, size=40, random_state=3))
    location, log_scale, shape = np.meshgrid(
        np.linspace(-0.8, 0.8, 20), np.linspace(-0.9, 0.9, 28), np.linspace(-0.95, 1, 36), indexing="ij"
    )
    gev = stats.genextreme(-shape.ravel(), location.ravel(), np.exp(log_scale.ravel()))
    # The lowest fifth is only counted.
    weights = gev.cdf(maxima[7]) ** 8 * gev.pdf(maxima[8:, None]).prod(axis=0)
    weights /= weights.sum()
    best = annual(maxima, prior=False)
    for period in (2, 10, 100, 1000):
        assert gev.sf(best.return_level(period)) @ weights == pytest.approx(1 / period, rel=0.05)
    limits = best.interval(100)
    assert weights @ (gev.isf(0.01) < limits.lower) == pytest.approx(0.025, abs=0.008)
    assert weights @ (gev.isf(0.01) > limits.upper) == pytest.approx(0.025, abs=0.008)
    assert "prior" not in kinds(best.notes)


@pytest.mark.parametrize("shape", [-0.4, 0.1, 0.5])
def test_levels_are_passed_as_often_as_stated_and_intervals_cover(shape):
    truth, chances, covered = stats.genpareto(shape), [], []
    for seed in range(60):
        values = truth.rvs(5000, random_state=seed)
        best = best_estimate(select(pd.DataFrame({"value": values}), per_year=100))
        chances.append(1 - truth.cdf(best.return_level([10, 100])) ** 100)
        limits = best.interval(100)
        covered.append(limits.lower < truth.ppf(0.99**0.01) < limits.upper)
    ten, hundred = np.mean(chances, axis=0) * [10, 100]
    assert 0.85 < ten < 1.15
    assert 0.7 < hundred < 1.5
    assert np.mean(covered) > 0.85


def test_a_storm_counts_once_however_long_it_lasts():
    storms = np.repeat(exponential()[: len(DAYS) // 20 + 1], 20)[: len(DAYS)]
    truth = -np.log(1 - 0.9 ** (20 / 365.25))
    limits = fit(storms).interval(10)
    assert limits.lower < truth < limits.upper < TRUE_LEVELS[1]


def test_smooth_durations_are_passed_by_the_right_share_of_years():
    shares = []
    for seed in range(12):
        known, unseen = (frame(exponential(s)).rolling(60).mean() for s in (seed, seed + 100))
        maxima = unseen.value.groupby(DAYS.year).max()
        shares.append(np.mean(maxima > best_estimate(known.value).return_level(10)))
    assert np.mean(shares) == pytest.approx(0.1, abs=0.035)


RECORDS = {
    "daily": lambda days: select(days),
    "monthly": lambda days: select(days.resample("MS").max()),
    "annual": lambda days: select(days.resample("YS").max()),
    "declustered": lambda days: select(days, decluster=True),
    "events": lambda days: select(days[days.value > 4]),
    "rare events": lambda days: select(days[days.value > 6.2]),
    "undated": lambda days: select(days.reset_index(drop=True), per_year=365.25),
    "undated events": lambda days: select(
        days[days.value > 6.2].reset_index(drop=True), per_year=365.25 * np.exp(-6.2)
    ),
    "gaps": lambda days: select(days.mask(frame(exponential(99)) > 1.2)),
    "scattered years": lambda days: select(days[np.isin(DAYS.year % 5, [0, 2, 3])]),
    "rounded": lambda days: select(days.round()),
}


@pytest.mark.parametrize("make", RECORDS.values(), ids=RECORDS)
def test_every_kind_of_record_finds_the_same_truth(make):
    levels = [best_estimate(make(frame(exponential(seed)))).return_level([3, 10]) for seed in range(8)]
    truth = -np.log(1 - np.array([2 / 3, 0.9]) ** (1 / 365.25))
    assert np.mean(levels, axis=0) == pytest.approx(truth, abs=0.3)


@pytest.mark.parametrize("missing", ["summer", "winter"])
def test_a_gap_counts_by_the_extremes_of_its_season(missing):
    partial = DAYS.year % 3 == 0
    gappy = np.where(partial & ((CYCLE > 0) == (missing == "summer")), np.nan, temperature())
    alike = np.where(partial & (missing == "summer"), np.nan, temperature())
    assert fit(gappy).return_level([2, 10, 100]) == pytest.approx(
        fit(alike).return_level([2, 10, 100]), abs=0.15
    )


def test_a_season_and_hours_speak_of_years():
    winter = fit(exponential(), months=(12, 1, 2))
    assert winter.record_years == pytest.approx(50, abs=0.1)
    assert winter.return_level(5) == pytest.approx(-np.log(1 - 0.8 ** (1 / 90.25)), abs=0.4)
    daily = frame(exponential())[:3652]
    hourly = daily.reindex(pd.date_range("1970", periods=24 * 3652, freq="h"), method="ffill")
    assert best_estimate(hourly.value).return_level(PERIODS) == pytest.approx(
        best_estimate(daily.value).return_level(PERIODS), rel=0.01
    )


@pytest.mark.parametrize(
    "values", [rain(), temperature().round(), exponential()], ids=["rain", "heat", "plain"]
)
def test_the_scale_of_unlabelled_values_does_not_matter(values):
    best = fit(values)
    for factor in (1e-6, 1.8, 1e6):
        scaled = fit(factor * values)
        assert scaled.return_level(PERIODS) == pytest.approx(factor * best.return_level(PERIODS), rel=1e-6)
        assert scaled.interval(100).upper == pytest.approx(factor * best.interval(100).upper, rel=1e-6)


def test_fahrenheit_is_celsius_and_low_extremes_mirror_high_ones():
    values = temperature().round()
    best, cold = fit(values, "T (°C)"), fit(-values, "T (°C)", low_x=True)
    levels, limits = best.return_level(PERIODS), best.interval(PERIODS)
    assert fit(32 + 1.8 * values, "T (°F)").return_level(PERIODS) == pytest.approx(32 + 1.8 * levels)
    assert cold.return_level(PERIODS) == pytest.approx(-levels)
    assert cold.return_period(-levels) == pytest.approx(PERIODS)
    assert cold.interval(PERIODS).lower == pytest.approx(-limits.upper)
    assert cold.period_interval(-levels[2]).lower == pytest.approx(best.period_interval(levels[2]).lower)


def test_periods_are_finite_rising_and_the_inverse_of_levels():
    best = fit(np.random.default_rng(0).beta(2, 2, len(DAYS)))
    years = np.geomspace(1.01, 1e8, 40)
    assert best.return_period(best.return_level(years)) == pytest.approx(years)
    periods = best.return_period([-1e9, 0.5, 1, 2, 100, 1e90])
    assert periods[0] == pytest.approx(1)
    assert np.isfinite(periods).all()
    assert (np.diff(periods[1:]) > 0).all()
    beyond = best.period_interval(2.0)
    assert beyond.lower <= periods[3] <= beyond.upper < np.inf
    assert kinds(beyond.notes) == ["end_point"]


def test_the_two_intervals_agree_and_narrow_with_the_level():
    best = fit(rain())
    wide, narrow = best.interval(50), best.interval(50, level=0.5)
    assert wide.lower < narrow.lower < best.return_level(50) <= narrow.upper < wide.upper
    assert best.period_interval(wide.upper).lower == pytest.approx(50, rel=0.02)
    assert best.period_interval(wide.lower).upper == pytest.approx(50, rel=0.02)
    assert isinstance(wide.lower, float)
    assert best.interval([[10, 50]]).upper.shape == (1, 2)


def test_the_prior_is_named_from_the_label_or_else_from_the_values():
    assert "looks like rainfall" in prior_of(fit(rain()))
    assert "looks like temperature" in prior_of(fit(temperature()))
    assert "looks like river flow" in prior_of(fit(np.exp(0.8 * persistent(0.9) + 0.6 * CYCLE)))
    assert "is of rainfall" in prior_of(fit(rain(), "Rain at Houston"))
    assert "commoner" in prior_of(fit(exponential()))
    maxima = stats.gumbel_r.rvs(60, 20, size=40, random_state=0)
    assert "rainfall" in prior_of(annual(maxima, "Wettest day (mm)"))
    assert "is of sea level" in prior_of(annual(7000 + maxima, "Sea level (mm)"))
    assert "Little is assumed" in prior_of(annual(maxima))


def test_the_prior_gives_way():
    heavy = stats.t.rvs(3, size=len(DAYS), random_state=0) + 10 * CYCLE
    record = select(frame(heavy, "T (°C)"))
    free = best_estimate(record, prior=False).interval(100, level=0.5)
    assert free.lower < best_estimate(record).return_level(100) < free.upper
    maxima = stats.genextreme.rvs(-0.4, size=200, random_state=0)
    overruled = annual(maxima, "T (°C)")
    assert overruled.return_level(100) == pytest.approx(annual(maxima).return_level(100), rel=0.02)
    assert "The extremes disagree" in prior_of(overruled)


def test_dry_years_count_as_their_share():
    flow = frame(np.maximum(np.exp(0.6 * persistent(0.98) + CYCLE) - 0.12, 0), "flow")
    share = np.mean(flow.flow.groupby(DAYS.year).min() == 0)
    best = best_estimate(select(flow, low_x=True))
    assert 0.05 < share < 0.5
    assert "bound" in kinds(best.notes)
    assert best.return_period(0) == pytest.approx(1 / share)
    assert best.return_level(1.01 / share) == 0 < best.return_level(0.9 / share)
    limits = best.period_interval(0)
    assert limits.lower < 1 / share < limits.upper
    assert 1e8 < best.return_period(-1) < np.inf
    assert fit(rain(), low_x=True).return_level([1.5, 100]).tolist() == [0, 0]


def test_flow_is_cut_at_zero_but_temperature_is_not():
    values = 5 * CYCLE + 2 * persistent(0.7)
    values += 0.1 - values.min()
    flow, cold = fit(values, "Flow (m³/s)", low_x=True), fit(values, low_x=True)
    assert cold.return_level(1e4) < 0 == flow.return_level(1e4) == flow.interval(1e4).lower
    assert "bound" in kinds(flow.cautions(1e4))
    assert kinds(flow.interval(1e4).notes) == ["bound"]
    assert "bound" not in kinds(cold.cautions(1e4))


def test_a_fit_says_when_it_strays_and_seldom_otherwise():
    spiked = temperature()
    spiked[5000] = 70
    assert "One value, 70, stands far" in fit(spiked).notes[-1]
    assert "tops out" in fit(np.minimum(exponential(), 7)).notes[-1]
    assert sum("strays" in kinds(fit(exponential(seed)).notes) for seed in range(40)) <= 2


def test_cautions_for_long_periods_short_records_and_coarse_rounding():
    assert fit(rain()).cautions([10, 100]) == ()
    assert "extrapolation" in kinds(fit(rain()).cautions(1000))
    assert "few_values" in kinds(best_estimate(frame(rain()).value[:1826]).notes)
    assert "coarse_rounding" in kinds(fit(2 * np.round(exponential() / 2)).notes)
    assert "100-year level" in repr(fit(rain()))


@pytest.mark.parametrize(
    ("error", "words", "call"),
    [
        (FitError, "covers 2 years", lambda: best_estimate(frame(rain()).value[:730])),
        (FitError, "too few different", lambda: annual([1.0, 4, 2, 8, 5])),
        (FitError, "too few different", lambda: fit(np.ones(len(DAYS)))),
        (FitError, "too few different", lambda: fit(np.minimum(exponential(), 3))),
        (InputError, "no dates", lambda: best_estimate(pd.Series(rain()))),
        (InputError, "dated Series", lambda: best_estimate(rain())),
        (InputError, "column", lambda: best_estimate(frame(rain()).value, column="y")),
        (InputError, "above 1", lambda: fit(rain()).return_level(0.5)),
        (InputError, "missing", lambda: fit(rain()).return_period(np.nan)),
        (InputError, "between 0 and 1", lambda: fit(rain()).interval(10, level=95)),
    ],
)
def test_refusals_name_their_cause(error, words, call):
    with pytest.raises(error, match=words):
        call()


def test_an_unsure_trend_widens_the_estimate_as_a_normal_error_would():
    record = select(frame(temperature() + 0.03 * (DAYS.year - 1970), "T (°C)"), warming=3.0)
    moved, sure = best_estimate(record), fit(record.x, "T (°C)")
    errors = record.drift().spread * stats.norm.ppf((np.arange(400) + 0.5) / 400)
    assert record.drift().spread > 0.5
    for period in (2, 10, 100):
        chances = 1 / sure.return_period(moved.return_level(period) + errors)
        assert chances.mean() == pytest.approx(1 / period, rel=0.08)
    limits, narrow = moved.interval(10), sure.interval(10)
    widths = np.hypot(narrow.upper - narrow.lower, 3.92 * record.drift().spread)
    assert limits.upper - limits.lower == pytest.approx(widths, rel=0.1)
