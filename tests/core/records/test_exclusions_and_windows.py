"""Dates that are left out, and pairs that are days apart, against plain pandas."""

import numpy as np
import pandas as pd
import pytest

import tailscope as ts
import tailscope_data
from tailscope.diagnostics.lags import coincidence_by_lag

FLOWS = tailscope_data.load("delaware")[["Delaware at Port Jervis", "Flat Brook"]].set_axis(
    ["x", "y"], axis=1
)
FLOOD = [("1955-08-01", "1955-08-31", "Diane")]


def lagged(days, seed=0):
    random, times = np.random.default_rng(seed), pd.date_range("1980", "2019-12-31")
    storms = pd.Series(random.pareto(4, len(times)), times)
    return pd.DataFrame({"x": storms, "y": storms.shift(days, fill_value=0) + random.pareto(4, len(times))})


@pytest.mark.parametrize("options", [{}, {"duration": "3D"}, {"y": "y", "decluster": True}, {"warming": 2}])
def test_what_is_left_out_is_missing_to_fits_but_can_be_asked_about(options):
    blanked = FLOWS.copy()
    blanked.loc["1955-08"] = np.nan
    record, expected = ts.select(FLOWS, exclude=FLOOD, **options), ts.select(blanked, **options)
    np.testing.assert_array_equal(record.x, expected.x)
    assert ts.best_estimate(record).return_level(100) == ts.best_estimate(expected).return_level(100)
    assert record.value_at("1955-08", by="x").x == ts.select(FLOWS, **options).value_at("1955-08", by="x").x
    assert "31 rows: 1955-08-01 to 1955-08-31 (Diane)" in record.notes[0]


def test_one_column_or_one_hour_can_be_left_out():
    record = ts.select(FLOWS, y="y", exclude=[("1955", "1955", "", "y")])
    assert (record.missing_x, record.missing_y) == (0, 365)
    assert not ts.select(FLOWS, exclude=[("1955", "1955", "", "y")]).notes
    hours = FLOWS[:72].set_axis(pd.date_range("2000-01-01 01:00", periods=72, freq="h"))
    hours.attrs = {"times_end_intervals": True}
    for span, rows in ((["2000-01-02"] * 2, range(24, 48)), (["2000-01-01 05:00"] * 2, [4])):
        assert np.flatnonzero(np.isnan(ts.select(hours, exclude=[span]).x)).tolist() == list(rows)


@pytest.mark.parametrize("last", ["1960-03", "1975"])
def test_time_left_out_of_a_list_of_events_does_not_count_as_quiet(last):
    peaks = FLOWS[(FLOWS["x"] > 1200) & (FLOWS["x"] == FLOWS["x"].rolling(15, center=True).max())]
    kept = (peaks.index < "1960") | (peaks.index > pd.Period(last).end_time)
    years = (
        peaks.index[-1] - peaks.index[0] - (pd.Period(last).end_time - pd.Timestamp("1960"))
    ).days / 365.25
    assert ts.select(peaks, exclude=[("1960", last)]).per_year == pytest.approx(kept.sum() / years, rel=0.01)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (("1955", "1956"), "list of first and last"),
        ([("1956", "1955")], "Swap"),
        ([("May", "June")], "not a date"),
    ],
)
def test_what_is_no_span_is_refused(given, words):
    with pytest.raises(ts.InputError, match=words):
        ts.Selection(exclude=given)


def test_a_window_pairs_x_with_the_highest_y_near_it_and_changes_neither_alone():
    frame = lagged(2)
    same_day, near = (ts.select(frame, y="y", within=within) for within in (None, "2D"))
    highest = frame["y"].rolling(5, center=True, min_periods=1).max()
    np.testing.assert_array_equal(near.y, highest)
    assert (same_day.together, near.together) == ("on the same day", "at most 2 days apart")
    assert near.value_at("1990-05-05").y == highest["1990-05-05"]
    for column in "xy":
        for one, other in zip(*(ts.assess(each, column).fitted for each in (same_day, near)), strict=True):
            assert one.return_level(100) == other.return_level(100)
    for record, y in ((same_day, frame["y"]), (near, highest)):
        years = ((frame["x"] > 1.5) & (y > 1.5)).groupby(frame.index.year).any()
        assert 1 / ts.best_joint_estimate(record).return_period(1.5, 1.5) == pytest.approx(
            years.mean(), abs=0.12
        )


def test_counted_events_say_that_they_overrule_the_window():
    record = ts.select(lagged(2), y="y", within="1D", decluster=True)
    assert (record.together, record.notes[-1].kind) == ("in the same event", "within")


@pytest.mark.parametrize("days", [-3, 0, 2])
def test_lags_match_pandas_and_suggest_the_true_one(days):
    frame = lagged(days)
    found, high = coincidence_by_lag(ts.select(frame, y="y")), frame > frame.quantile(0.98)
    expected = [high["y"].astype(float).shift(-lag)[high["x"]].mean() for lag in found.days]
    np.testing.assert_allclose(found.shares, expected)
    assert found.suggested_days == abs(days)


def test_unrelated_columns_suggest_no_window():
    frames = (lagged(0, seed).assign(y=lagged(0, seed + 100)["y"]) for seed in range(20))
    assert [coincidence_by_lag(ts.select(each, y="y")).suggested_days for each in frames] == [0] * 20


def test_a_wider_window_does_not_make_a_linked_pair_rarer():
    records = (ts.select(FLOWS, y="y", within=within) for within in (None, "2D", "5D"))
    periods = [ts.best_joint_estimate(each).return_period([2500, 4600], [60, 180]) for each in records]
    assert (np.diff(periods, axis=0) < 0).all()
