import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import tailscope as ts
from tailscope.errors import InputError
from tailscope.inputs import (
    as_column,
    as_columns,
    check_between,
    check_choice,
    check_count,
    complete_pairs,
    present,
    require_per_year,
    resolve_per_year,
)

DAYS = pd.date_range("2000", periods=1461)


@pytest.mark.parametrize(
    "values",
    [
        [1, None, 3],
        (1, np.nan, 3),
        pd.Series([1, pd.NA, 3], dtype="Int64"),
        pd.Series([1, pd.NA, 3], dtype=object),
        np.ma.array([1, -999, 3], mask=[False, True, False]),
    ],
)
def test_every_kind_of_missing_value_becomes_nan(values):
    assert_array_equal(as_column(values), [1, np.nan, 3])
    assert present(as_column(values)).tolist() == [1, 3]


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (["a", "b"], "other than numbers"),
        (pd.Series(DAYS), "other than numbers"),
        (np.array([1j]), "other than numbers"),
        (np.ma.array(["a", "b"]), "other than numbers"),
        ([[1, 2], [3]], "other than numbers"),
        (np.ones((3, 2)), "one column at a time"),
        (5, "one column at a time"),
        ([np.nan, -np.inf, 1e101], "2 values that are infinite"),
    ],
)
def test_unusable_columns_are_refused_by_name(values, words):
    with pytest.raises(InputError, match=f"flow .*{words}"):
        as_column(values, "flow")


def test_dated_series_are_paired_by_time():
    x, y = as_columns(pd.Series([1, 2, 3], DAYS[:3]), pd.Series([30, 20, 40], DAYS[[2, 1, 3]]))
    assert_array_equal([x, y], [[1, 2, 3, np.nan], [np.nan, 20, 30, 40]])
    assert_array_equal(complete_pairs(x, y), [[2, 3], [20, 30]])


def test_columns_that_cannot_be_paired_are_refused():
    with pytest.raises(InputError, match="3 rows and y has 2"):
        as_columns([1, 2, 3], [1, 2])
    for other in (DAYS[[0, 0, 1]], DAYS[:3].tz_localize("UTC")):
        with pytest.raises(InputError, match="cannot be matched"):
            as_columns(pd.Series(1, DAYS[:3]), pd.Series(1, other))


def test_per_year_is_given_or_implied_by_dates():
    daily = pd.Series(1.0, DAYS)
    assert resolve_per_year(daily, None) == (365.25, ())
    assert resolve_per_year(daily, 91) == (91, ())
    assert resolve_per_year(daily.to_numpy(), None) == (None, ())
    with pytest.raises(InputError, match="no dates"):
        require_per_year(None)


@pytest.mark.parametrize("value", [0, 1, np.nan, "0.5", None])
def test_a_number_outside_its_range_is_named(value):
    with pytest.raises(InputError, match=r"p is .* between 0 and 1"):
        check_between("p", value, 0, 1)


def test_options_that_pass_and_fail():
    assert check_between("p", np.float32(1), 0, 1, closed=True) == check_count("n", np.int8(1), 1, 5) == 1
    assert check_choice("method", "hill", ["hill"]) == "hill"
    with pytest.raises(InputError, match="whole number from 1 to 5"):
        check_count("n", 2.5, 1, 5)
    with pytest.raises(InputError, match="Choose one of: 'hill'"):
        check_choice("method", ["hill"], ["hill"])


def rain():
    return pd.Series(np.random.default_rng(0).pareto(6, len(DAYS)), DAYS)


@pytest.mark.parametrize("index", [DAYS.to_period("D"), pd.Index(DAYS.date)])
def test_periods_and_python_dates_are_dates(index):
    series = rain().set_axis(index)
    assert ts.fit_gpd(series).per_year == ts.select(series.to_frame("rain")).per_year == 365.25
    assert_array_equal(*complete_pairs(*as_columns(series[1:], series[:-1])))
    with pytest.raises(InputError, match="one maximum a year"):
        ts.fit_gev(series)


@pytest.mark.parametrize("fit", [ts.fit_gpd, ts.fit_log_histospline, ts.fit_tail_density])
def test_a_fit_states_its_doubts_about_the_years(fit):
    wet = rain()[np.random.default_rng(1).random(len(DAYS)) < 0.4]
    assert "nothing happened" in fit(wet).notes[0]
    assert "per_year" not in " ".join(fit(wet, per_year=365.25).notes + fit(rain()).notes)


def test_blocks_follow_the_dates_and_not_the_rows():
    series = rain().rolling(10).sum()
    shuffled = series.sample(frac=1, random_state=0)
    first, second = (ts.fit_gpd(each).interval(10, block=30, resamples=50) for each in (series, shuffled))
    assert (first.lower, first.upper) == (second.lower, second.upper)
    assert_array_equal(as_columns(shuffled, -shuffled), [series, -series])


def test_undated_series_are_never_paired_against_their_labels():
    peaks = pd.Series([1.0, 2.0, 3.0], [1990, 1991, 1992])
    assert_array_equal(*as_columns(peaks, peaks[::-1]))
    with pytest.raises(InputError, match="different labels"):
        as_columns(peaks, peaks.set_axis([1991, 1992, 1993]))


def test_a_data_array_supplies_its_dates():
    days = pd.date_range("1990", "2009-12-31", name="time")
    rain = pd.Series(np.random.default_rng(0).exponential(size=len(days)), days)
    assert ts.fit_gpd(rain.to_xarray()).return_level(100) == ts.fit_gpd(rain).return_level(100)
