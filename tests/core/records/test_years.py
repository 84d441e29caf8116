import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tailscope as ts
import tailscope_data
from tailscope.timing.calendars import wall_clock
from tailscope.timing.years import find_sampling, observations_per_year

DAYS = pd.date_range("1980", "2019-12-31")
HOURS = pd.date_range("2000", "2005-12-31 23:00", freq="h")


def thinned(times, share, seed=0):
    return times[np.random.default_rng(seed).random(len(times)) < share]


def jittered(times, seconds):
    return times + pd.to_timedelta(np.random.default_rng(0).integers(-seconds, seconds, len(times)), "s")


def storms(rate, years, seed):
    random = np.random.default_rng(seed)
    days = np.sort(random.uniform(0, years * 365.25, round(rate * years)))
    return pd.Timestamp("1950") + pd.to_timedelta(np.floor(days), "D")


REGULAR = {
    "daily": (DAYS, 365.25),
    "a third of the days missing": (thinned(DAYS, 0.67), 365.25),
    "fifteen years missing": (DAYS[(DAYS.year < 1990) | (DAYS.year > 2004)], 365.25),
    "every other year missing": (DAYS[DAYS.year % 2 == 0], 365.25),
    "half of the months missing": (DAYS[(DAYS.year * 12 + DAYS.month) * 7919 % 11 < 6], 365.25),
    "one long gap in two years": (DAYS[:730].delete(slice(100, 220)), 365.25),
    "one long gap in one year": (DAYS[:366].delete(slice(100, 160)), 365.25),
    "a hundred days": (DAYS[:100], 365.25),
    "autumn": (DAYS[DAYS.month.isin([9, 10, 11])], 91),
    "autumn with gaps": (thinned(DAYS[DAYS.month.isin([9, 10, 11]) & (DAYS.year % 5 > 0)], 0.85), 91),
    "autumn with one whole year": (DAYS[DAYS.month.isin([9, 10, 11]) | (DAYS.year == 1999)], 91),
    "winter": (DAYS[DAYS.month.isin([12, 1, 2])], 90.25),
    "two summers": (DAYS[:730][DAYS[:730].month.isin([6, 7, 8])], 92),
    "one summer": (pd.date_range("2013-06", "2013-08-31"), 92),
    "January and July": (DAYS[DAYS.month.isin([1, 7])], 62),
    "all but February": (DAYS[DAYS.month != 2], 337),
    "weekdays": (DAYS[DAYS.day_of_week < 5], 365.25 * 5 / 7),
    "daily, read at any time of the morning": (jittered(DAYS, 3 * 3600), 365.25),
    "hourly": (HOURS, 8766),
    "hourly with jitter and gaps": (jittered(thinned(HOURS, 0.9), 300), 8766),
    "hourly with heavy jitter": (jittered(HOURS, 1000), 8766),
    "hourly summers": (HOURS[HOURS.month.isin([6, 7, 8])], 92 * 24),
    "hourly with summer time": (HOURS.tz_localize("UTC").tz_convert("Europe/Zurich"), 8766),
    "three readings a day": (thinned(HOURS[HOURS.hour.isin([7, 14, 21])], 0.95), 3 * 365.25),
    "daylight hours": (HOURS[(HOURS.hour >= 6) & (HOURS.hour < 18)], 12 * 365.25),
    "tides": (pd.date_range("2000", periods=5000, freq="745min"), 365.25 * 1440 / 745),
    "seconds": (pd.date_range("2000", periods=100_000, freq="s"), 365.25 * 86_400),
    "weekly": (DAYS[::7], 365.25 / 7),
    "monthly": (pd.date_range("1950", periods=600, freq="MS"), 12),
    "monthly summers": (DAYS[(DAYS.day == 15) & DAYS.month.isin([6, 7, 8])], 3),
    "quarterly": (pd.date_range("1950", periods=200, freq="QE"), 4),
    "before 1678": (pd.DatetimeIndex(np.arange("0850", "0900", dtype="M8[D]").astype("M8[s]")), 365.25),
    "shuffled": (DAYS[np.random.default_rng(0).permutation(len(DAYS))], 365.25),
    "each time twice": (DAYS.repeat(2), 365.25),
}


@pytest.mark.parametrize(("times", "expected"), REGULAR.values(), ids=REGULAR)
def test_a_regular_series_counts_a_complete_season(times, expected):
    assert find_sampling(wall_clock(times)).kind == "regular"
    assert observations_per_year(times) == pytest.approx(expected, rel=1e-9)


def test_a_season_with_ragged_ends_has_its_usual_length():
    random = np.random.default_rng(0)
    starts, ends = random.integers(105, 136, 40), random.integers(285, 316, 40)
    inside = (DAYS.day_of_year >= starts[DAYS.year - 1980]) & (DAYS.day_of_year < ends[DAYS.year - 1980])
    assert observations_per_year(DAYS[inside]) == pytest.approx(inside.sum() / 40, rel=0.03)


@pytest.mark.parametrize("rate", [0.5, 1, 3, 12, 60])
@pytest.mark.parametrize("seed", range(4))
def test_a_list_of_storms_counts_rows_per_year(rate, seed):
    sampling = find_sampling(wall_clock(storms(rate, 100, seed)))
    assert sampling.kind == "events"
    assert sampling.per_year == pytest.approx(rate, rel=0.1 if rate < 3 else 0.02)


def test_missing_years_do_not_lower_the_rate_of_events():
    times = storms(12, 60, 0)
    kept = times[(times.year < 1970) | (times.year >= 1990)]
    assert observations_per_year(kept) == pytest.approx(len(kept) / 40, rel=0.01)


def test_events_of_one_season_are_spread_over_whole_years():
    wet = thinned(DAYS[DAYS.month.isin([6, 7, 8]) & (DAYS.year < 1985)], 0.3)
    assert observations_per_year(wet) == pytest.approx(len(wet) / 5, rel=0.02)


@pytest.mark.parametrize("point", ["Arizona", "Washington", "Colorado", "Louisiana", "Indiana"])
def test_wet_days_are_events_but_the_same_share_of_missing_days_is_not(point):
    rain = tailscope_data.load("rain")[point]
    wet = rain[rain > 0]
    assert observations_per_year(wet.index, wet.to_numpy()) == pytest.approx(len(wet) / 64, rel=0.002)
    gappy = rain[np.random.default_rng(0).random(len(rain)) < len(wet) / len(rain)]
    assert observations_per_year(gappy.index, gappy.to_numpy()) == 365.25


def test_a_doubtful_reading_says_how_to_change_it():
    assert "regular series" in find_sampling(wall_clock(thinned(DAYS, 0.4))).notes[0]
    assert "list of events" in find_sampling(wall_clock(thinned(DAYS, 0.7))).notes[0]
    assert not find_sampling(wall_clock(thinned(DAYS, 0.97))).notes


def test_rows_marked_as_missing_are_never_quiet_days():
    values = np.where(np.random.default_rng(0).random(len(DAYS)) < 0.3, 1.0, np.nan)
    assert observations_per_year(DAYS, values) == 365.25
    assert "list of events" in find_sampling(wall_clock(DAYS), values).notes[0]


def test_a_list_of_storms_stays_one_beside_a_daily_column():
    values = np.where(np.random.default_rng(0).random(len(DAYS)) < 0.02, 1.0, np.nan)
    assert observations_per_year(DAYS, values) == pytest.approx(np.nansum(values) / 40, rel=0.02)


def test_a_column_is_counted_on_its_own_rows():
    assert observations_per_year(HOURS, np.where(HOURS.hour == 9, 1.0, np.nan)) == 365.25
    assert observations_per_year(DAYS, np.where(DAYS.month == 7, 1.0, np.nan)) == 31


def test_a_change_of_step_is_reported():
    sampling = find_sampling(wall_clock(HOURS[(HOURS.year > 2002) | (HOURS.hour % 3 == 0)]))
    assert sampling.kind == "regular"
    assert "step changes" in sampling.notes[0]


@pytest.mark.parametrize("seed", range(5))
def test_peaks_of_water_years_are_annual_maxima(seed):
    starts = pd.date_range("1930-10", periods=70, freq="12MS").delete(slice(20, 28))
    peaks = starts + pd.to_timedelta(np.random.default_rng(seed).integers(0, 365, len(starts)), "D")
    sampling = find_sampling(wall_clock(peaks))
    assert (sampling.kind, sampling.per_year) == ("annual", 1)


def test_too_few_dates_cannot_tell():
    for times in (DAYS[:0], DAYS[:1], DAYS[:1].repeat(5), pd.DatetimeIndex([pd.NaT, pd.NaT])):
        assert observations_per_year(times) is None


@given(
    st.lists(st.integers(0, 2000), min_size=2, max_size=60),
    st.sampled_from([1, 1000, 3_600_000, 86_400_000, 30 * 86_400_000]),
    st.sampled_from([None, "regular", "events", "annual"]),
)
def test_any_dates_give_a_positive_number_or_none(ticks, milliseconds, kind):
    sampling = find_sampling((np.array(ticks) * milliseconds).astype("M8[ms]"), kind=kind)
    assert sampling is None if len(set(ticks)) < 2 else 0 < sampling.per_year < np.inf


def test_annual_peaks_with_many_absent_years_raise_a_doubt():
    years = [1903, 1936, *range(1980, 2020)]
    peaks = pd.DataFrame(
        {"peak": np.random.default_rng(0).gumbel(size=42)}, pd.to_datetime(list(map(str, years)))
    )
    assert "75 of the 117 years" in next(n for n in ts.select(peaks).notes if n.kind == "absent_years")
    assert ts.select(peaks, start="1980").notes == ts.select(peaks, kind="annual").notes == ()


def test_maxima_of_scattered_years_are_annual_and_say_what_is_assumed():
    years = [1931, 1936, 1938, 1947, 1955, 1956, 1963, 1972, 1984, 1996]
    dates = pd.to_datetime([f"{year}-{1 + year % 9}-12" for year in years])
    record = ts.select(pd.DataFrame({"peak": np.arange(10.0) + 50}, dates))
    assert (record.kind, record.per_year) == ("annual", 1)
    assert [(note.kind, note.severity) for note in record.notes] == [("absent_years", "caution")]
    twice = ts.select(pd.DataFrame({"peak": np.arange(12.0)}, dates.append(dates[:2] + pd.Timedelta("9D"))))
    assert twice.kind == "events"
    assert "annual maxima" in twice.notes[0]
