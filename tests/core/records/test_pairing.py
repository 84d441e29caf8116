from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tailscope as ts
import tailscope_data
from tailscope import InputError
from tailscope.notes import Note
from tailscope.records.pairing import pair_tables
from tailscope.table import ChoiceNeeded, Table, set_aside_rows

MISREAD = Path(__file__).parents[2] / "formats" / "misread"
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


def test_each_column_can_have_its_own_daily_statistic():
    daily, hourly = table("a", DAYS, "rain", "mm"), table("b", HOURS, "tide")
    paired = pair_tables(daily, hourly, daily="sum", daily_of={"tide": "max"})
    assert paired.frame["tide"].tolist() == hourly.frame["tide"].resample("D").max().tolist()
    assert "summed" not in [note.kind for note in paired.notes]
    summed = pair_tables(daily, hourly, daily="sum")
    assert summed.units["tide"] == "m × hour"
    assert [["summed" in [note.kind for note in summed.notes_on(name)]] for name in summed.frame] == [
        [0],
        [1],
    ]


def wet_days():
    rain = tailscope_data.load("rain")["Indiana"]["1981":"2003"]
    return Table(rain[rain > 1].to_frame("Value"), {"Value": "mm"}, (Note("Gauge moved.", "moved"),), "wet")


@pytest.mark.parametrize("first", [lambda: ts.read_table(MISREAD / "winfap_pot.PT"), wet_days])
@pytest.mark.parametrize("options", [{}, {"y": "Flat Brook"}, {"start": "1985", "months": (11, 12, 1, 2)}])
def test_a_second_file_changes_nothing_of_the_first(first, options):
    first, flows = first(), tailscope_data.load("delaware")[["Flat Brook"]]
    second = Table(flows.assign(Value=1.0), {}, (Note("Ice.", "ice"),), "temperature.csv")
    paired = pair_tables(first, second)
    x = paired.frame.columns[list(first.frame).index(first.default_column)]
    alone, joined = ts.select(first, **options | {"y": None}), ts.select(paired, x=x, **options)
    for name in ("kind", "per_year", "year_start", "counts"):
        assert getattr(joined, name) == getattr(alone, name)
    assert joined.x_axis.quantity.kind == alone.x_axis.quantity.kind
    assert joined.annual_maxima().values.tolist() == alone.annual_maxima().values.tolist()
    for one, other in zip(ts.assess(alone).fitted, ts.assess(joined).fitted, strict=True):
        assert other.return_level(100) == pytest.approx(one.return_level(100))
    if "y" not in options:
        assert (joined.rows, joined.missing_x, joined.notes) == (alone.rows, alone.missing_x, alone.notes)
    told = [note.kind for note in paired.notes_on(x) if note.kind != "pairing"]
    assert told == [note.kind for note in first.notes_on(first.default_column)]


def test_values_that_were_set_aside_stay_with_their_column():
    aside = set_aside_rows([DAYS[3]], ["level"], [99.0], ["historic"])
    paired = pair_tables(replace(table("a", DAYS), set_aside=aside), table("b", DAYS))
    assert paired.provenance("level (a)").set_aside["value"].tolist() == [99]
    assert paired.provenance("level (b)").set_aside is None


def test_y_counts_its_own_years_beside_a_list_of_events():
    flows = Table(tailscope_data.load("delaware")[["Flat Brook"]], {})
    paired = ts.select(pair_tables(wet_days(), flows), x="Value", y="Flat Brook")
    for one, other in zip(ts.assess(ts.select(flows)).fitted, ts.assess(paired, "y").fitted, strict=True):
        assert other.return_level(100) == pytest.approx(one.return_level(100))
