import numpy as np
import pandas as pd
import pytest

from tailscope import InputError
from tailscope.records.pairing import pair_tables
from tailscope.table import ChoiceNeeded, Table

DAYS = pd.date_range("2000", periods=100)
HOURS = pd.date_range("2000", periods=2400, freq="h")


def table(name, times, column="level", unit="m"):
    return Table(pd.DataFrame({column: np.arange(len(times), dtype=float)}, times), {column: unit}, (), name)


def test_days_are_matched_by_date_and_no_row_is_lost():
    paired = pair_tables(table("a", DAYS[:60]), table("b", DAYS[40:] + pd.Timedelta("15h"), unit="ft"))
    assert paired.units == {"level (a)": "m", "level (b)": "ft"}
    assert paired.frame.index.tolist() == DAYS.tolist()
    assert paired.frame.dropna().to_numpy().tolist() == [[40 + i, i] for i in range(20)]
    assert "20 of 100" in paired.notes[-1]


def test_files_of_the_same_name_keep_both_columns():
    assert len(set(pair_tables(table("a", DAYS), table("a", DAYS)).frame.columns)) == 2


def test_hours_are_matched_to_the_nearest():
    paired = pair_tables(table("a", HOURS), table("b", HOURS - pd.Timedelta("9min"), "wind"))
    assert paired.frame["level"].equals(paired.frame["wind"].rename("level"))


def test_time_zones_are_matched_by_the_instant():
    utc = HOURS.tz_localize("UTC")
    paired = pair_tables(table("a", utc), table("b", utc.tz_convert("Asia/Tokyo"), "wind"))
    assert paired.frame["level"].tolist() == paired.frame["wind"].tolist()


def test_different_steps_need_a_daily_statistic():
    daily, hourly = table("a", DAYS), table("b", HOURS, "rain")
    with pytest.raises(ChoiceNeeded, match=r"1 day and b of 1 hour") as raised:
        pair_tables(daily, hourly)
    paired = pair_tables(daily, hourly, **{raised.value.choice.option: "sum"})
    assert paired.frame["rain"].tolist() == hourly.frame["rain"].resample("D").sum().tolist()


def test_annual_peaks_are_matched_by_water_year():
    starts, random = pd.date_range("1950-10", periods=50, freq="12MS"), np.random.default_rng(0)
    first, second = (
        table(name, starts + pd.to_timedelta(random.integers(365, size=50), "D")) for name in "ab"
    )
    assert pair_tables(first, second).frame.to_numpy().tolist() == [[i, i] for i in range(50)]


@pytest.mark.parametrize(
    ("times", "message"),
    [
        (pd.RangeIndex(100), "no dates"),
        (pd.date_range("2010", periods=100), "no time in common"),
        (pd.date_range("2000", periods=100, freq="MS"), "one step"),
        (DAYS.repeat(2), "ambiguous"),
    ],
)
def test_what_cannot_be_paired_is_refused(times, message):
    with pytest.raises(InputError, match=message):
        pair_tables(table("a", DAYS), table("b", times))
