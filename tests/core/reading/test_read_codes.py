"""Codes that look like values, and values that look like codes."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tailscope.errors import InputError
from tailscope.reading import read_table

MISREAD = Path(__file__).parents[2] / "formats" / "misread"


def doubts(table):
    return {choice.option: choice.reason for choice in table.choices if choice.uncertain}


def daily(**columns):
    frame = pd.DataFrame(columns)
    frame.index = pd.date_range("2001-01-01", periods=len(frame), name="date")
    return frame.to_csv().encode()


@pytest.mark.parametrize(
    ("usual", "codes"),
    [
        (lambda rng: rng.gamma(0.3, 10, 2000), [5555]),
        (lambda rng: rng.integers(1, 37, 200) * 10, [990] * 8),
        (lambda rng: rng.gumbel(5000, 1500, 40), [98000]),
        (lambda rng: rng.normal(1010, 8, 500), [0, 0, 7000]),
    ],
)
def test_far_out_values_are_named_and_can_be_left_out(usual, codes):
    values = np.round(usual(np.random.default_rng(1)), 1).astype(float)
    values[5 : 5 + len(codes)] = codes
    data = daily(odd=values, plain=np.sin(np.arange(len(values))))
    table = read_table(data)
    assert all(str(code) in doubts(table)["outliers"] for code in codes)
    assert "2001-01-06" in doubts(table)["outliers"]
    assert table.frame["odd"].count() == len(values)
    assert not table.notes_on("plain")
    without = read_table(data, outliers="aside")
    assert (without.set_aside["value"].tolist(), doubts(without)) == (codes, {})
    assert without.frame.count().tolist() == [len(values) - len(codes), len(values)]


@pytest.mark.parametrize("shape", [0.0, 0.3, 0.6])
def test_heavy_tails_are_seldom_doubted(shape):
    uniform = np.random.default_rng(2).random((60, 300))
    values = 100 + 30 * (np.expm1(-shape * np.log(uniform)) / shape if shape else -np.log(uniform))
    table = read_table(daily(**{f"s{k}": column for k, column in enumerate(values.T)}))
    assert sum(any(note.kind == "doubt" for note in table.notes_on(name)) for name in table.frame) <= 6


@pytest.mark.parametrize(
    ("columns", "rows", "first", "doubted"),
    [
        ("PRCP", ["27.0", "3.0"], 27, False),
        ("PRCP", ['"   27"', '"    3"'], 2.7, False),
        ("PRCP", ["27", "3"], 27, True),
        ("PRCP", ["27.0", "530.0"], 27, True),
        ("PRCP,TMAX", ["27,33", "3,29"], 27, True),
        ("PRCP,TMAX", ["27.0,333.0", "3.0,290.0"], 2.7, False),
    ],
)
def test_tenths_are_converted_only_on_evidence(columns, rows, first, doubted):
    body = "".join(f"USC00999902,2020-01-0{day},{row}\n" for day, row in enumerate(rows, 1))
    table = read_table(f"STATION,DATE,{columns}\n{body}".encode())
    assert (table.frame["PRCP"].iloc[0], "tenths" in doubts(table)) == (first, doubted)


@pytest.mark.parametrize("date", ["2001-{:02}", "2001-{:02}-01", "{}/1/2001"])
def test_monthly_summaries_are_not_daily_files(date):
    rows = "".join(f'USW00099901,{date.format(month)},{month * 100},",T,,W"\n' for month in range(1, 13))
    table = read_table(f"STATION,DATE,PRCP,PRCP_ATTRIBUTES\n{rows}".encode())
    assert table.frame["PRCP"].tolist() == list(range(100, 1300, 100))


def test_flags_against_a_whole_column_raise_a_doubt_and_drop_nothing():
    rows = "".join(f'USW00099901,2001-01-{day:02},{day}.5,",W"\n' for day in range(1, 21))
    table = read_table(f"STATION,DATE,PRCP,PRCP_ATTRIBUTES\n{rows}".encode())
    assert (table.frame["PRCP"].count(), list(doubts(table))) == (20, ["flagged"])


@pytest.mark.parametrize(
    ("names", "marks", "values"),
    [
        ("WVHT SwH SwP MWD", "99.00 99.0 99.0 999", "1.5 1.2 9.1 99"),
        ("OTMP SAL", "99.00 99.00", "12.5 33.1"),
        ("SRAD1 SWRAD", "9999.0 9999.0", "999.0 12.0"),
    ],
)
def test_a_buoys_other_products(names, marks, values):
    table = read_table(
        f"#YY MM DD hh mm {names}\n2010 01 01 00 00 {marks}\n2010 01 01 01 00 {values}\n".encode()
    )
    assert table.frame.iloc[0].isna().all()
    assert table.frame.iloc[1].tolist() == [float(value) for value in values.split()]


def test_an_altitude_is_constant_at_each_station():
    rows = "".join(
        f"{s},2020-01-0{d},{h},{d % 2 + 30}\n" for s, h in (("A", 5), ("B", 9)) for d in range(1, 6)
    )
    assert list(read_table(f"station,date,elevation,alti\n{rows}".encode()).frame) == ["alti"]


@pytest.mark.parametrize("stamp", ["2001-06-0{},{}", "2001-06-0{} {:02}:00,", "2001060{}{:02},"])
def test_hour_24_marks_times_as_the_ends_of_intervals(stamp):
    def table(hours):
        rows = "".join(f"{stamp.format(day, hour)},{hour}.5\n" for day in (1, 2) for hour in hours)
        return read_table(f"date,hour,rain\n{rows}".encode()).frame

    assert table(range(1, 25)).attrs == {"times_end_intervals": True}
    assert table(range(24)).attrs == {}


def test_daily_values_stamped_at_hour_24_keep_their_date():
    frame = read_table(b"time,rain\n2001-12-30 24:00,1.5\n2001-12-31 24:00,2.5\n").frame
    assert frame.index.strftime("%Y-%m-%d %H").tolist() == ["2001-12-30 00", "2001-12-31 00"]


def test_dia_blocks_gaps_and_damage():
    data = (MISREAD / "rws_dia.txt").read_bytes()
    more = b"[RKS]\nTYD;19850121;0000;19850121;0020;10;min\n[WRD]\n5/0:-999999999/99:7/25:\n"
    table = read_table(data + more)
    np.testing.assert_array_equal(table.frame["WATHTE"].loc["1985-01-21"], [5, np.nan, 7])
    assert table.units == {"WATHTE": "cm"}
    with pytest.raises(InputError, match="Rijkswaterstaat DIA"):
        read_table(data[:-500])
