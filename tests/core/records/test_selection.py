import dataclasses
import datetime
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tailscope_data
from tailscope import InputError
from tailscope.distributions.gev import fit_gev
from tailscope.distributions.gpd import fit_gpd
from tailscope.records.selection import Selection, select
from tailscope.table import Table

DAYS = pd.date_range("1970", "2019-12-31")
HOURS = pd.date_range("2000", periods=24 * 40, freq="h")


def noise(times=DAYS, seed=0):
    random = np.random.default_rng(seed)
    return pd.DataFrame(
        {"a": random.exponential(size=len(times)), "b": random.normal(size=len(times))}, times
    )


def test_a_selection_is_plain_and_hashable():
    chosen = Selection(months=[2, 12, 1, 1], start=datetime.date(1990, 5, 1), end=2016, per_year=np.int64(90))
    assert (chosen.months, chosen.start, chosen.end) == ((1, 2, 12), "1990-05-01", "2016")
    assert {Selection(**json.loads(json.dumps(dataclasses.asdict(chosen))))} == {chosen}


@pytest.mark.parametrize(
    "options",
    [
        {"months": (13,)},
        {"months": "winter"},
        {"start": "01/02/2003"},
        {"end": "2001-02-30"},
        {"start": "2001", "end": "2000"},
        {"start": "2050"},
        {"daily": "median"},
        {"per_year": 0},
        {"run_length": 0},
        {"decluster_quantile": 1},
        {"year_start": 0},
        {"low_x": "no"},
        {"x": "c"},
    ],
    ids=str,
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        select(noise(), **options)


def test_dates_include_the_whole_of_their_last_year_month_or_day():
    assert select(noise(), start="1980", end="1989").rows == 3653
    assert select(noise(), start="1980-02", end="1980-02").rows == 29
    assert select(noise(HOURS), end="2000-01-02").rows == 48
    assert select(noise(DAYS.as_unit("ns")), start="1000", end="9999").rows == len(DAYS)


def test_months_shorten_the_year():
    record = select(noise(), months=(12, 1, 2))
    assert (record.per_year, record.year_start, set(record.times.month)) == (90.25, 12, {12, 1, 2})
    assert "December to February" in record.per_year_reason


def test_months_of_an_event_list_keep_its_years():
    frame = noise().query("a > 4")
    record = select(frame, months=(7,))
    assert record.per_year == pytest.approx(record.rows / 50, rel=0.01)
    assert (record.kind, record.counts) == ("events", "events")


def test_counts_of_rows_and_missing_values():
    frame = pd.DataFrame({"a": [1, np.nan, 3, np.nan, 5], "b": [np.nan, np.nan, 1, 2, 3]})
    record = select(frame, y="b")
    assert (record.rows, record.missing_x, record.missing_y, record.pairs) == (5, 2, 2, 2)
    assert (record.times, record.per_year) == (None, None)
    with pytest.raises(InputError, match="no dates"):
        select(frame, months=(1,))


def test_gaps_do_not_distort_the_event_rate():
    frame = noise()
    gappy = frame[(DAYS.year % 3 > 0) & (np.random.default_rng(1).random(len(DAYS)) < 0.8)]
    for table in (gappy, gappy.reindex(DAYS)):
        record = select(table)
        fit = fit_gpd(record.x, per_year=record.per_year)
        assert fit.return_period(4.0) == pytest.approx(np.exp(4) / 365.25, rel=0.12)
        events = select(table, decluster=True, run_length=1)
        assert events.per_year * np.mean(events.x > 4) == pytest.approx(365.25 / np.exp(4), rel=0.15)


def test_low_extremes_put_the_threshold_at_the_cold_end():
    frame = 5 - noise()
    record = select(Table(frame, {"a": "°C"}, ()), low_x=True)
    fit, axis = fit_gpd(record.x, per_year=record.per_year), record.x_axis
    assert axis.real(fit.threshold) == pytest.approx(frame["a"].quantile(0.05))
    assert axis.real(fit.return_level(10)) == pytest.approx(5 - np.log(3652.5), abs=0.4)
    assert fit_gpd(record.x, threshold=axis.oriented(1.0)).exceedances == (frame["a"] < 1).sum()
    assert axis.real(record.annual_maxima().values).tolist() == frame["a"].groupby(DAYS.year).min().tolist()
    assert axis.unit == "°C"


@pytest.mark.parametrize("statistic", ["max", "min", "mean", "sum"])
def test_daily_values_are_those_of_pandas_in_real_units(statistic):
    frame = noise(HOURS)
    record = select(frame, y="b", daily=statistic, daily_y="min", low_x=True)
    np.testing.assert_allclose(-record.x, frame["a"].resample("D").agg(statistic))
    np.testing.assert_allclose(record.y, frame["b"].resample("D").min())
    assert record.per_year == 365.25


def test_missing_hours_never_become_zeros():
    frame = noise(HOURS)
    frame.loc["2000-01-02"] = np.nan
    frame.loc["2000-01-03 05:00"] = np.nan
    frame = frame.drop([*HOURS[72:96], HOURS[100], *HOURS[120:132]])
    sums, maxima = (select(frame, daily=statistic) for statistic in ("sum", "max"))
    assert sums.times[np.isnan(sums.x)].day.tolist() == [2, 3, 5, 6]
    assert maxima.times[np.isnan(maxima.x)].day.tolist() == [2, 6]
    assert pd.Timestamp("2000-01-04") not in sums.times
    assert "counted as missing: 3" in sums.notes[0]


def test_daily_values_follow_a_change_of_step():
    hours = pd.date_range("2000", "2001-12-31 23:00", freq="h")
    record = select(noise(hours[(hours.year > 2000) | (hours.hour % 3 == 0)]), daily="max")
    assert (record.rows, record.missing_x, record.per_year) == (731, 0, 365.25)


@pytest.mark.parametrize("months", [range(1, 13), (6, 7, 8), (11, 12, 1, 2, 3)], ids=str)
@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_the_annual_cycle_leaves_the_noise_that_was_put_in(months, unit):
    angle, truth = 2 * np.pi * DAYS.day_of_year.to_numpy() / 365.25, noise()["b"]
    seasonal = 280 + 10 * np.cos(angle) + 2 * np.sin(2 * angle) + (3 + 1.5 * np.sin(angle)) * truth
    kept = DAYS.month.isin(months)
    record = select(unit * seasonal[kept].to_frame(), remove_cycle=True)
    assert np.std(record.x - truth[kept]) < 0.05
    assert record.x_axis.unit == "standard deviations"


def test_the_annual_cycle_needs_years_and_variation():
    for frame in (noise(DAYS[:400]), noise() * 0 + 3):
        with pytest.raises(InputError):
            select(frame, remove_cycle=True)


def test_year_blocks_do_not_drift():
    days = pd.date_range("1700-10", "2099-09-30")
    frame = pd.DataFrame({"a": np.where((days.month == 9) & (days.day == 30), days.year, 0.0)}, days)
    maxima = select(frame, year_start=10).annual_maxima()
    assert maxima.values.tolist() == list(range(1701, 2100))
    assert (maxima.years.tolist(), maxima.incomplete) == (list(range(1700, 2099)), 0)


def test_year_blocks_without_dates_do_not_drift():
    ends = select(pd.DataFrame({"a": np.arange(1.0, 146_101)}), per_year=365.25).annual_maxima().values
    assert np.abs(ends - 365.25 * np.arange(1, 401)).max() <= 0.5


def test_incomplete_years_are_left_out_and_counted():
    frame = noise()["1970-06":]
    frame.loc["1980-01":"1980-03"] = np.nan
    frame.loc["1985-01-01":"1985-01-10"] = np.nan
    maxima = select(frame[frame.index.year != 1990]).annual_maxima()
    expected = frame["a"].groupby(frame.index.year).max().drop([1970, 1980, 1990])
    assert (maxima.values.tolist(), maxima.incomplete) == (expected.tolist(), 3)
    assert frame["a"][maxima.times].tolist() == expected.tolist()


def test_a_winter_is_one_block():
    maxima = select(noise(), months=(12, 1, 2)).annual_maxima()
    assert (len(maxima.values), maxima.incomplete) == (49, 2)
    assert maxima.values[0] == noise()["a"]["1970-12":"1971-02"].max()


def test_a_file_of_annual_maxima_is_its_own_maxima():
    peaks = noise()["a"].groupby(DAYS.year + (DAYS.month >= 10)).idxmax()
    frame = noise().loc[peaks]
    for record in (select(frame), select(frame.reset_index(drop=True), per_year=1)):
        assert (record.kind, record.counts, record.per_year) == ("annual", "years", 1)
        assert fit_gev(record.annual_maxima().values).shape == fit_gev(frame["a"].to_numpy()).shape


def test_a_date_outside_the_range_gets_the_same_transformations():
    frame = noise()
    frame.loc["2017-08-26", "b"] = -40
    record = select(frame, x="b", end="2016", low_x=True, remove_cycle=True, months=(7, 8))
    found = record.value_at("2017")
    assert (found.time, found.y) == (pd.Timestamp("2017-08-26"), None)
    assert found.x == pytest.approx(40, rel=0.05)
    assert record.value_at(record.times[5]).x == record.x[5]
    np.testing.assert_allclose(
        record.x, select(frame[:"2016"], x="b", low_x=True, remove_cycle=True, months=(7, 8)).x
    )
    for date in ("2030", "2017-01-05"):
        with pytest.raises(InputError, match="no value"):
            record.value_at(date)


def test_the_most_extreme_pair_of_a_span():
    frame = noise()
    frame.loc["2015-06-10":"2015-06-12"] = [[30, -3], [6, 3], [0, 9]]
    record = select(frame, y="b", end="2014")
    assert [record.value_at("2015-06", by=by).time.day for by in ("x", "both", "y")] == [10, 11, 12]
    event = select(frame, y="b", decluster=True).value_at("2015-06-10", "2015-06-12")
    assert (event.x, event.y) == (30, 9)


@pytest.mark.parametrize(
    ("key", "per_year"), [("delaware", 365.25), ("rain", 365.25), ("waves", 8766), ("new_york", 92 * 24)]
)
def test_the_examples(key, per_year):
    example = tailscope_data.EXAMPLES[key]
    record = select(tailscope_data.load(key), x=example.x, y=example.y)
    assert (record.kind, record.counts, record.per_year) == ("regular", "observations", per_year)


@pytest.mark.parametrize(
    ("name", "spelling", "per_year"),
    [
        ("houston_hobby", "%Y-%m-%d", 365.25),
        ("sydney_raw", "%Y-%m-%d", 365.25),
        ("sydney_homogenised", "%Y-%m-%d", 365.25),
        ("karachi", "%m/%d/%y", 214),
        ("santa_ana", "%m/%d/%y", 91),
    ],
)
def test_the_papers_records(paper_data, name, spelling, per_year):
    frame = paper_data(name)
    assert select(frame.set_index(pd.to_datetime(frame.pop("date"), format=spelling))).per_year == per_year


def test_harvey_from_houston_up_to_2016(paper_data):
    frame = paper_data("houston_hobby")
    frame = frame.set_index(pd.to_datetime(frame.pop("date")))
    for table in (frame, frame[frame["prcp_mm"] > 0]):
        record = select(table, end="2016")
        fit = fit_gpd(record.x, threshold=35.306, per_year=record.per_year)
        assert fit.return_period(record.value_at("2017-08-26").x) == pytest.approx(47.2, abs=0.2)


@given(
    values=st.lists(st.sampled_from([0.0, 1.0, -2.5, 1e-300, 1e99, np.nan]), min_size=1, max_size=80),
    steps=st.lists(st.sampled_from([0, 1, 1, 24, 24, 700, 9000]), min_size=1, max_size=4),
    dated=st.booleans(),
    options=st.fixed_dictionaries(
        {},
        optional={
            "y": st.just("b"),
            "months": st.just((1, 2)),
            "daily": st.sampled_from(["sum", "max"]),
            "remove_cycle": st.just(True),
            "decluster": st.just(True),
            "low_x": st.just(True),
            "kind": st.sampled_from(["regular", "events", "annual"]),
            "per_year": st.sampled_from([0.3, 1, 12, 1e300]),
        },
    ),
)
def test_odd_input_gives_a_record_or_an_input_error(values, steps, dated, options):
    times = pd.Timestamp("2000") + pd.to_timedelta(np.cumsum(np.resize(steps, len(values))), "h")
    frame = pd.DataFrame({"a": values, "b": values[::-1]}, times if dated else None)
    try:
        record = select(frame, **options)
    except InputError:
        # Only an option, or a column without values, is a reason to refuse.
        assert options or not np.isfinite(values).any() or (np.abs(values) > 1e100).any()
        return
    assert record.per_year is None or 0 < record.per_year < np.inf
    assert not np.isinf(record.x).any()
    assert all(isinstance(warning, str) for warning in record.warnings)
    if record.per_year:
        assert np.isfinite(record.annual_maxima().values).all()
