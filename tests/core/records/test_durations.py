"""Durations against plain pandas, and one storm as one event."""

import datetime

import numpy as np
import pandas as pd
import pytest

import tailscope as ts
from tailscope.assessment.best import best_estimate
from tailscope.assessment.durations import depth_duration_frequency


def rain(times, seed=0, shape=0.1):
    random = np.random.default_rng(seed)
    depths = 8 * (random.random(len(times)) ** -shape - 1) / shape * (random.random(len(times)) < 0.3)
    return pd.DataFrame({"rain": depths.round(1)}, times)


DAYS = pd.date_range("1980", "2009-12-31")
RAIN = rain(DAYS)


@pytest.mark.parametrize(("step", "duration", "rows"), [("D", "3D", 3), ("h", "1 day", 24), ("MS", "3M", 3)])
@pytest.mark.parametrize("by", ["sum", "mean"])
def test_windows_match_pandas_whether_gaps_are_blank_or_absent(step, duration, rows, by):
    table = rain(pd.date_range("1900", periods=1500, freq=step))
    table.iloc[[100, 101, 700]] = np.nan
    expected = table["rain"].rolling(rows).agg(by)
    for given in (table, table.dropna()):
        record = ts.select(given, duration=duration, duration_by=by)
        np.testing.assert_allclose(record.x, expected[given.index], atol=1e-9)


def test_dry_windows_are_exactly_zero_and_equal_totals_tie():
    totals = ts.select(RAIN, duration="3D").x[2:]
    assert np.array_equal(totals, np.convolve(RAIN["rain"], np.ones(3), "valid").round(1))


def test_windows_reach_back_before_the_chosen_dates_and_low_extremes_are_turned_after():
    record = ts.select(RAIN, duration="7D", duration_by="mean", low_x=True, start="1990", months=(1,))
    expected = RAIN["rain"].rolling(7).mean()[(DAYS.year >= 1990) & (DAYS.month == 1)]
    np.testing.assert_allclose(-record.x, expected, atol=1e-9)
    assert (record.x_axis.name, record.x_axis.column, record.per_year) == ("7-day mean of rain", "rain", 31)


def test_windows_follow_time_where_the_step_changes():
    hourly = rain(pd.date_range("2000-01-01 01:00", "2002-01-01", freq="h"))
    early = hourly[:"2001-01-01 00:00"].resample("6h", closed="right", label="right")
    for by in ("sum", "mean"):
        table = pd.concat([early.agg(by), hourly["2001-01-01 01:00":]])
        found = pd.Series(ts.select(table, duration="1D", duration_by=by).x, table.index).dropna()
        assert len(found) > 0.99 * len(table)
        np.testing.assert_allclose(found, hourly["rain"].rolling(24).agg(by)[found.index], atol=1e-8)


def test_neither_a_changed_clock_nor_a_model_without_leap_days_makes_a_gap():
    local = rain(pd.date_range("2000", "2002", freq="h", tz="Europe/Berlin"))
    np.testing.assert_allclose(ts.select(local, duration="6h").x, local["rain"].rolling(6).sum(), atol=1e-9)
    model = RAIN[(DAYS.month != 2) | (DAYS.day != 29)]
    model.attrs = {"calendar": "noleap"}
    assert ts.select(model, duration="5D").missing_x == 4


@pytest.mark.parametrize("given", ["3 days", "3d", "3-day", 3, pd.Timedelta("72h"), datetime.timedelta(3)])
def test_spellings(given):
    assert ts.Selection(duration=given).duration == "3D"


@pytest.mark.parametrize("given", ["soon", "0D", "-3D", "3m", "3 ms", "99999D", True, float("nan"), ["3D"]])
def test_what_is_no_duration_is_refused(given):
    with pytest.raises(ts.InputError, match="not a duration"):
        ts.Selection(duration=given)


@pytest.mark.parametrize(
    ("table", "duration", "words"),
    [
        (RAIN, "36h", "steps of 1 day"),
        (RAIN, "1h", "such as 1 day"),
        (RAIN[:50], "60D", "shorter duration"),
        (RAIN.reset_index(drop=True), "3D", "no dates"),
        (RAIN[RAIN["rain"] > 20], "3D", "list of events"),
        (RAIN.resample("YS").max(), "3D", "one value a year"),
    ],
)
def test_a_record_without_such_windows_says_why(table, duration, words):
    with pytest.raises(ts.InputError, match=words):
        ts.select(table, duration=duration)


@pytest.mark.parametrize("run_length", [None, 1])
def test_no_two_events_share_a_day(run_length):
    record = ts.select(RAIN, duration="10D", decluster=True, run_length=run_length)
    assert np.diff(record.times).min() >= np.timedelta64(10, "D")
    assert record.x.max() == pytest.approx(RAIN["rain"].rolling(10).sum().max())


def test_every_model_counts_a_storm_once():
    windows, events = (ts.select(RAIN, duration="5D", decluster=decluster) for decluster in (False, True))
    assert "overlap" in [warning.kind for warning in windows.warnings]
    assert "overlap" not in [warning.kind for warning in events.warnings]
    assert ts.assess(windows)["gpd"].return_level(50) == ts.assess(events)["gpd"].return_level(50)
    # Two bursts nine days apart share windows of ten days, but for a few.
    calm = RAIN.clip(upper=20)
    calm.loc[["1990-05-01", "1990-05-09"], "rain"] = 500
    peaks, _ = best_estimate(ts.select(calm, duration="10D"))._timeline.separate_peaks
    assert np.count_nonzero(peaks >= 500) == 1


def test_any_day_of_a_storm_gives_its_whole_total():
    table = RAIN.copy()
    table.loc["1995-08-26":"1995-08-28", "rain"] = [200, 400, 100]
    record = ts.select(table, duration="3D")
    for date in ("1995-08-26", "1995-08-27", "1995-08-28", "1995-08", "1995"):
        assert (record.value_at(date).x, record.value_at(date).time) == (700, pd.Timestamp("1995-08-28"))
    assert record.value_at("1995-08-23").x < 200


@pytest.mark.parametrize("options", [{}, {"duration": "4D"}, {"duration_by": "mean"}, {"low_x": True}])
@pytest.mark.parametrize("seed", range(2))
def test_curves_never_cross(options, seed):
    table = rain(DAYS[:4400], seed, shape=0.4)
    if "low_x" in options:
        table = (table.ewm(alpha=0.1).mean() + 1).set_axis(["flow"], axis=1)
    found = depth_duration_frequency(table, prior=False, **options)
    levels = found.return_level([1.5, 2, 10, 100, 1000, 10_000])
    means = found.axis.sign * levels / (found.days[:, None] if found.by == "sum" else 1)
    assert found.by == ("mean" if options.keys() & {"low_x", "duration_by"} else "sum")
    assert (np.diff(means, axis=1) >= -1e-9).all()
    assert (np.diff(means, axis=0) <= 1e-9).all()
    assert (np.diff(np.abs(means) * found.days[:, None], axis=0) >= -1e-9).all()


def test_the_table_agrees_with_the_best_estimate_and_with_counting():
    found = depth_duration_frequency(RAIN, duration="3D").table([2, 100])
    assert list(found.index) == ["1 day", "2 days", "3 days", "5 days", "7 days", "10 days"]
    best = best_estimate(ts.select(RAIN, duration="3D"))
    assert found.loc["3 days", "100"] == pytest.approx(best.return_level(100))
    medians = [RAIN["rain"].rolling(days).sum().resample("YS").max().median() for days in (1, 2, 3, 5, 7, 10)]
    np.testing.assert_allclose(found["2"], medians, rtol=0.1)


def test_durations_that_gaps_spoil_are_named_or_left_out():
    table = RAIN.copy()
    table.iloc[::9] = np.nan
    found = depth_duration_frequency(table)
    assert found.days.tolist() == [1, 2, 3, 5, 7]
    assert [note.kind for note in found.notes][:2] == ["gaps", "refused"]


def test_a_discharge_is_averaged_unless_a_total_is_asked_for():
    both = RAIN.set_axis(["rain (mm)"], axis=1).assign(**{"flow (m³/s)": RAIN.iloc[:, 0] + 1})
    record = ts.select(ts.read_table(both.to_csv().encode()), y="flow (m³/s)", duration="7D")
    np.testing.assert_allclose(record.y, record.x / 7 + 1, atol=1e-6)
    total = ts.select(
        ts.read_table(both.to_csv().encode()), x="flow (m³/s)", duration="7D", duration_by="sum"
    )
    assert total.x_axis.unit == "m³/s × day"


def test_the_table_keeps_the_cautions_of_its_estimates():
    short = RAIN[:"1987"]
    own = {note.kind for note in best_estimate(ts.select(short)).notes if note.severity != "info"}
    told = [note.kind for note in depth_duration_frequency(short).notes]
    assert "few_values" in own
    assert all(told.count(kind) == 1 for kind in own)
