import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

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
    assert resolve_per_year(daily, None) == pytest.approx(365.25, abs=0.3)
    assert resolve_per_year(daily, 91) == 91
    assert resolve_per_year(daily.to_numpy(), None) is None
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
