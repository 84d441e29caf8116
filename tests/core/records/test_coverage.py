"""Years are the time that a record covers, for every method."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tailscope as ts
from tailscope.assessment.best import best_estimate
from tailscope.table import Table

MISREAD = Path(__file__).parents[2] / "formats" / "misread"


def years(record):
    return np.count_nonzero(~np.isnan(record.x)) / record.per_year


def noise(times, seed=0):
    return pd.DataFrame({"level": np.random.default_rng(seed).exponential(size=len(times))}, times)


def joined(*parts):
    ranges = [pd.date_range(start, end, freq=step, inclusive="left") for start, end, step in parts]
    return ranges[0].append(ranges[1:])


@pytest.mark.parametrize("decluster", [False, True])
def test_a_gauge_that_changed_its_step(decluster):
    record = ts.select(ts.read_table(MISREAD / "step_change_late.csv"), decluster=decluster)
    assert years(record) == pytest.approx(10, abs=0.02)
    assert best_estimate(record).record_years == pytest.approx(10, abs=0.02)
    assert record.annual_maxima().years.tolist() == list(range(2000, 2010))


CHANGES = {
    "finer late": joined(("2000", "2009", "D"), ("2009", "2012", "h")),
    "finer early": joined(("2000", "2004", "h"), ("2004", "2012", "D")),
    "briefly finer": joined(("2000", "2011-09", "D"), ("2011-09", "2012", "6h")),
    "briefly coarser": joined(("2000", "2001", "D"), ("2001", "2012", "3h")),
    "three steps": joined(("2000", "2004", "D"), ("2004", "2010", "6h"), ("2010", "2012", "h")),
    "weekly at first": joined(("2000", "2007", "7D"), ("2007", "2012", "D")),
    "monthly at first": joined(("2000", "2010", "MS"), ("2010", "2012", "D")),
    "fixed hours at first": pd.DatetimeIndex(
        [time for time in joined(("2000", "2012", "h")) if time.year > 2007 or time.hour in (6, 12, 18)]
    ),
}


@pytest.mark.parametrize("name", CHANGES)
@pytest.mark.parametrize("lost", [0, 0.03])
def test_any_change_of_step_keeps_the_years(name, lost):
    times = CHANGES[name]
    table = noise(times[np.random.default_rng(1).random(len(times)) >= lost])
    record = ts.select(table)
    assert record.kind == "regular"
    # A lost day is a gap, and a lost hour is not.
    assert 11.85 * (1 - lost) < years(record) < 12.1
    assert years(ts.select(table, decluster=True)) == pytest.approx(years(record))
    assert len(record.annual_maxima().values) >= (9 if lost else 12)
    assert ts.fit_gpd(table["level"]).per_year == pytest.approx(record.per_year)


def test_an_outage_and_a_season_are_taken_out_of_changing_steps():
    table = noise(joined(("2000", "2004", "D"), ("2007", "2010", "6h")))
    assert years(ts.select(table)) == pytest.approx(7, abs=0.02)
    assert years(ts.select(table, months=(6, 7, 8))) == pytest.approx(7, abs=0.05)


def test_peaks_over_a_threshold_cover_the_stated_period_less_its_gaps():
    table = ts.read_table(MISREAD / "winfap_pot.PT")
    record = ts.select(table)
    assert (years(record), record.per_year) == pytest.approx((23.6, 3.814), abs=0.01)
    assert best_estimate(record).record_years == pytest.approx(23.6, abs=0.01)
    assert years(ts.select(table, start="1985", end="1998")) == pytest.approx(14)
    maxima = record.annual_maxima()
    assert record.year_start == 10
    assert not {1983, 1998} & set(maxima.years)
    assert len(maxima.years) + maxima.incomplete == 25


def test_uneven_seasons_are_weighted_and_named():
    record = ts.select(ts.read_table(MISREAD / "seasonal_gaps.csv"))
    assert np.count_nonzero(record.x > 3) / years(record) == pytest.approx(19, rel=0.05)
    assert [note.severity for note in record.notes if note.kind == "uneven_seasons"] == ["caution"]
    assert len(record.annual_maxima().values) <= 4
    assert best_estimate(record).record_years == pytest.approx(years(record))


@pytest.mark.parametrize("kept", [(4, 5, 6, 7, 8, 9), (10, 11, 12, 1, 2, 3)])
@pytest.mark.parametrize("whole_years", [4, 20])
def test_seasonal_gaps_do_not_change_the_rate_of_storms(kept, whole_years):
    days = joined(("1970", "2010", "D"))
    scale = 1 + 0.6 * np.cos(2 * np.pi * (days.day_of_year.to_numpy() - 10) / 365.25)
    table = noise(days).mul(scale, axis=0)[(days.year < 1970 + whole_years) | days.month.isin(kept)]
    record, truth = ts.select(table), np.exp(-4 / scale).sum() / 40
    assert np.count_nonzero(record.x > 4) / years(record) == pytest.approx(truth, rel=0.2)


def test_gaps_that_favour_no_season_change_nothing():
    days = joined(("1970", "2010", "D"))
    record = ts.select(noise(days[(days.year % 5 > 0) & (np.random.default_rng(0).random(len(days)) > 0.05)]))
    assert (record.per_year, record.notes) == (365.25, ())


def test_hour_24_belongs_to_the_day_that_it_ends():
    table = ts.read_table(MISREAD / "knmi_uurgeg_999.txt")
    assert ts.select(table, x="RH", daily="sum").x.tolist() == [0, 0, 40, 0]
    third = ts.select(table, x="RH", start="2001-06-03", end="2001-06-03")
    assert (third.rows, third.x.sum(), str(third.times[-1])) == (24, 40, "2001-06-04 00:00:00")
    assert third.value_at("2001-06-04").x == 0
    assert third.value_at("2001-06-04 00:00").x == 10
    days = Table(noise(joined(("2001-05", "2001-07", "D"))), {}, ())
    assert ts.pair_tables(table, days, daily="sum").frame["RH"].dropna().tolist() == [0, 0, 40, 0]


def test_the_last_hour_of_a_year_is_in_its_maximum_and_its_month():
    table = noise(pd.date_range("2000-01-01 01:00", "2003-01-01", freq="h"))
    table.loc["2001-01-01 00:00"], table.attrs = 99, {"times_end_intervals": True}
    maxima = ts.select(table, months=(12,)).annual_maxima()
    assert (maxima.years.tolist(), maxima.values[0], maxima.incomplete) == ([2000, 2001, 2002], 99, 0)
    assert maxima.times[0] == pd.Timestamp("2001")


def test_notes_on_annual_minima_say_so_and_a_ragged_end_is_no_caution():
    table = noise(joined(("2000-06", "2010", "D")))
    (ragged,) = ts.select(table, low_x=True).annual_maxima().notes
    (holed,) = ts.select(table[table.index.year != 2005]).annual_maxima().notes
    assert ("minima" in ragged, ragged.severity, holed.severity) == (True, "info", "caution")
