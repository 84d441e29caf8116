import numpy as np
import pandas as pd
import pytest

import tailscope as ts
from tailscope_data import load

DAY = pd.Timedelta(days=1)


@pytest.fixture(scope="module")
def rivers():
    return load("delaware").iloc[:, :2].set_axis(["x", "y"], axis=1)


def plain_events(flow, quiet=3 * DAY):
    high = flow[flow > flow.quantile(0.95)]
    spells = high.groupby((high.index.to_series().diff() > quiet).cumsum())
    events = spells.agg(time="idxmax", start=lambda s: s.index[0], end=lambda s: s.index[-1], x="max")
    return events.sort_values("x", ascending=False, kind="stable").reset_index(drop=True)


def assert_same(found, plain):
    pd.testing.assert_frame_equal(found[plain.columns], plain.head(len(found)), check_dtype=False)


def test_events_are_those_of_plain_pandas(rivers):
    record = ts.select(rivers, x="x", y="y")
    events, plain = ts.largest_events(record, count=100), plain_events(rivers["x"])
    plain["y"] = [
        rivers["y"][start - DAY : end + DAY].max() for start, end in plain[["start", "end"]].to_numpy()
    ]
    assert list(events.columns) == ["time", "start", "end", "x", "y", "return_period"]
    assert len(events) == 100
    assert_same(events, plain)
    assert events["time"][0] == pd.Timestamp("1955-08-19")
    np.testing.assert_allclose(events["return_period"], ts.best_estimate(record).return_period(events["x"]))


def test_low_extremes_hours_and_gaps(rivers):
    flow = rivers["x"].drop(rivers["1964-09-10":"1964-09-20"].index)
    lows = ts.largest_events(ts.select(flow.to_frame(), low_x=True))
    assert_same(lows.assign(x=-lows["x"]), plain_events(-flow))
    assert lows["y"].isna().all()
    hourly = pd.Series(rivers["x"].to_numpy(), pd.date_range("2000", periods=len(rivers), freq="h"), name="x")
    assert_same(ts.largest_events(ts.select(hourly.to_frame())), plain_events(hourly, DAY))


def test_a_window_reaches_further_for_y_and_leaves_x_alone(rivers):
    rivers = rivers.copy()
    rivers.loc["1955-08-10", "y"] = 999
    alone, near = (ts.largest_events(ts.select(rivers, x="x", y="y", within=each)) for each in (None, "9D"))
    assert (alone["y"][0], near["y"][0]) == (rivers.loc["1955-08-19", "y"], 999)
    pd.testing.assert_frame_equal(alone.drop(columns="y"), near.drop(columns="y"))


def test_a_record_that_counts_events_lists_its_own(rivers):
    record = ts.select(rivers, x="x", y="y", decluster=True, run_length=10)
    own = pd.DataFrame({"time": record.times, "x": record.x, "y": record.y})
    assert_same(
        ts.largest_events(record), own.sort_values("x", ascending=False, kind="stable", ignore_index=True)
    )


def test_values_are_as_recorded_in_another_climate_and_left_out_dates_are_not_listed(rivers):
    plain = ts.largest_events(ts.select(rivers), 5)
    moved = ts.largest_events(ts.select(rivers, warming=3), 5)
    assert_same(moved, plain[["time", "x"]])
    without = ts.largest_events(ts.select(rivers, exclude=[("1955-08", "1955-08")]), 4)
    assert without["time"].tolist() == plain["time"][1:].tolist()


def test_annual_maxima_and_lists_of_events(rivers):
    flow = rivers["x"]
    maxima = flow[flow.groupby(flow.index.year).idxmax()]
    peaks = flow[plain_events(flow)["time"].sort_values()]
    for listed, kind in ((maxima, "annual"), (peaks, "events")):
        events = ts.largest_events(ts.select(listed.to_frame(), kind=kind), 30)
        assert events["x"].tolist() == listed.nlargest(30).tolist()
        assert events["start"].equals(events["end"])
        assert events["return_period"].is_monotonic_decreasing
    # The second day of a flood is no event of its own, even in a list.
    twice = pd.concat([peaks, flow["1955-08-20":"1955-08-20"]]).sort_index().to_frame()
    assert ts.largest_events(ts.select(twice, kind="events"))["x"].tolist() == peaks.nlargest(20).tolist()


def test_without_dates_rows_are_numbered_and_years_are_unknown(rivers):
    events = ts.largest_events(ts.select(rivers.reset_index(drop=True)), 10)
    assert rivers.index[events["time"]].tolist() == plain_events(rivers["x"])["time"][:10].tolist()
    assert events["return_period"].isna().all()


def test_a_gauge_that_tops_out_still_has_separate_events(rivers):
    events = ts.largest_events(ts.select(rivers.clip(upper=rivers["x"].quantile(0.9))), 50)
    assert (events["time"].sort_values().diff().dropna() > 3 * DAY).all()


def test_bad_input_is_named(rivers):
    with pytest.raises(ts.InputError, match="count is 0"):
        ts.largest_events(ts.select(rivers), 0)
    with pytest.raises(ts.InputError, match="select"):
        ts.largest_events(rivers)
