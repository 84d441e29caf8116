import calendar

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from tailscope.reading import read_series_table, read_table

WATER_MONTHS = [10, 11, 12, *range(1, 10)]
DAYS = pd.date_range("1990-10-01", "1994-09-30")


def read(lines):
    return read_table("\n".join(lines).encode())


def own_date(dates):
    """A value that tells on which date it belongs."""
    return (dates.year - 1900) * 10_000 + dates.month * 100 + dates.day + 0.5


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("Water Year", lambda year: year + 1),
        ("Year", lambda year: year),
        ("Water Year", lambda year: f"{year}/{year - 1899}"),
    ],
)
@pytest.mark.parametrize("daily", [False, True])
def test_months_across_a_water_year_get_their_calendar_years(name, label, daily):
    lines = [",".join([name, *["Day"] * daily, *(calendar.month_abbr[month] for month in WATER_MONTHS)])]
    for year in range(1990, 1994):
        for day in range(1, 32 if daily else 2):
            cells = [
                (year + (month < 10) - 1900) * 10_000 + month * 100 + day + 0.5 for month in WATER_MONTHS
            ]
            lines.append(",".join(map(str, [label(year), *[day] * daily, *cells])))
    table = read(lines)
    assert_array_equal(table.frame.index, DAYS if daily else DAYS[DAYS.day == 1])
    assert_array_equal(table.frame["Value"], own_date(table.frame.index))
    assert sum("start in October" in note for note in table.notes) == 1


def test_a_water_year_beside_months_and_days():
    rows = [f"{day.year + (day.month > 9)},{day.month},{day.day},{own_date(day)}" for day in DAYS]
    assert_array_equal(read(["WY,Month,Day,Flow", *rows]).frame["Flow"], own_date(DAYS))


def test_days_down_and_months_across_without_a_header():
    lines = [
        f"{year} {day:4}"
        + "".join(f"{(year - 1900) * 10_000 + month * 100 + day}.5".rjust(10) for month in range(1, 13))
        for year in (1991, 1992)
        for day in range(1, 32)
    ]
    assert_array_equal(read(lines).frame["Value"], own_date(pd.date_range("1991", "1992-12-31")))


def test_a_blank_line_in_one_column_is_a_missing_value():
    table = read(["flow", "1.5", "", "2.5", "3.5", "", "", "4.5", "5.5", "", ""])
    assert_array_equal(table.frame["flow"], [1.5, np.nan, 2.5, 3.5, np.nan, np.nan, 4.5, 5.5])
    assert "Counted 3 empty rows as missing values." in table.notes


def test_double_spacing_is_not_missing_values():
    assert read(["flow\n", *(f"{k}.5\n" for k in range(9))]).frame["flow"].tolist() == [
        k + 0.5 for k in range(9)
    ]


def test_subtotals_in_an_undated_table_are_not_extremes():
    month = [f"day {k},{k}.5" for k in range(8)]
    table = read(["Label,Rain", *month, "Jan total,32", ",", *month, "Subtotal,32", *month])
    assert table.frame["Rain"].max() == 7.5
    assert np.flatnonzero(table.frame["Rain"].isna()).tolist() == [8]
    assert any("2 rows of totals" in note for note in table.notes)


def test_a_quality_code_after_a_comma_is_not_a_decimal():
    cells = ["+0123,1", "-0050,5", "+9999,9", "+0600,3", "+0011,A"]
    rows = [
        f'"72503014732","2001-01-01T0{k}:51:00","160,1,N,0046,1","{cell}"' for k, cell in enumerate(cells)
    ]
    table = read(['"STATION","DATE","WND","TMP"', *rows])
    assert table.units == {"TMP": "°C"}
    assert_array_equal(table.frame, np.array([[12.3, -5, np.nan, np.nan, 1.1]]).T)


def test_marks_of_the_chinese_and_spanish_services():
    table = read(["rain", *(str(k % 40) for k in range(100)), "32766", "Ip"])
    assert_array_equal(table.frame["rain"][-2:], [np.nan, 0])


def test_an_empty_station_stays_among_the_series_of_a_batch():
    data = b"date,A,B,C,\n2001-01-20,1.5,,2.5,\n2001-01-21,2.5,,3.5,\n"
    assert list(read_series_table(data).frame) == ["A", "B", "C"]
    assert list(read_table(data).frame) == ["A", "C"]


def test_estimated_floods_are_kept_and_brackets_are_remarked():
    table = read(["flow", "1.5", "2.5", "e97.3", "3.5", "[88.5]", "~70", "(4.5)"])
    assert table.frame["flow"].tolist() == [1.5, 2.5, 97.3, 3.5, 88.5, 70, -4.5]
    assert "Values marked as estimates, and kept: 3 in flow." in table.notes
    assert any("round brackets" in note for note in table.notes)


def test_years_and_months_written_only_where_they_change():
    days = pd.date_range("1990", "1992-12-31")
    rows = [
        f"{day.year if day.is_year_start else ''},{day.month if day.day == 1 else ''},"
        f"{day.day},{own_date(day)}"
        for day in days
    ]
    frame = read(["Year,Month,Day,Flow", *rows]).frame
    assert_array_equal(frame.index, days)
    assert_array_equal(frame["Flow"], own_date(days))


def test_dates_written_only_at_midnight():
    hours = pd.date_range("2001-01-20", periods=96, freq="h")
    rows = [f"{'' if hour.hour else hour.date()},{hour:%H:%M},1.5" for hour in hours]
    assert_array_equal(read(["Date,Time,Level", *rows]).frame.index, hours)


def test_models_and_scenarios_are_not_pooled():
    runs = {"A,low": 1.5, "A,high": 2.5, "B,low": 3.5, "B,high": 4.5}
    rows = [f"{day.date()},{run},{value}" for run, value in runs.items() for day in DAYS[:40]]
    lines = ["time,model,scenario,pr", *rows]
    frame = read_series_table("\n".join(lines).encode()).frame
    assert frame.mean().to_dict() == {run.replace(",", ", "): value for run, value in runs.items()}
    assert [choice.option for choice in read(lines).choices if choice.uncertain] == ["station"]


def month_rows(prefix, cells):
    """Rows for January to April 2001, with `cells(month, day)` for each day that exists."""
    lengths = {1: 31, 2: 28, 3: 31, 4: 30}
    return "".join(
        ";".join([prefix.format(month), *(cells(month, day) if day <= last else ";" for day in range(1, 32))])
        + "\n"
        for month, last in lengths.items()
    )


def test_days_across_the_columns_each_with_a_symbol():
    header = ";".join(f"FLOW{day};FLOW_SYMBOL{day}" for day in range(1, 32))
    rows = month_rows("05AA008;2001;{}", lambda month, day: f"{month}.{day:02};B")
    frame = read_table(f"STATION_NUMBER;YEAR;MONTH;{header}\n{rows}".encode()).frame
    assert list(frame) == ["FLOW"]
    np.testing.assert_allclose(frame["FLOW"], frame.index.month + frame.index.day / 100)
    assert len(frame) == 120


def test_hidroweb_prefers_checked_months_and_heeds_each_days_status():
    header = ";".join(f"Chuva{day:02};Chuva{day:02}Status" for day in range(1, 32))
    raw = month_rows("1;1;01/{:02}/2001", lambda month, day: "900,0;1")
    checked = month_rows("1;2;01/{:02}/2001", lambda month, day: f"{day},5;{ {2: 3, 3: 4}.get(day, 1) }")
    table = read_table(f"EstacaoCodigo;NivelConsistencia;Data;{header}\n{raw}{checked}".encode())
    assert (table.frame["Chuva"].count(), table.frame["Chuva"].max()) == (116, 31.5)
    assert "accumulated" in [note.kind for note in table.notes]


def test_thirty_one_model_runs_are_not_days():
    header = ",".join(f"run{run}" for run in range(1, 32))
    rows = "".join(f"2001-{month:02}-01" + f",{month}.5" * 31 + "\n" for month in range(1, 13))
    assert read_table(f"date,{header}\n{rows}".encode()).frame.shape == (12, 31)


@pytest.mark.parametrize("between_names", [" ", "\t", ",", ";", ", "])
@pytest.mark.parametrize("between_values", [" ", "\t", ",", ";"])
def test_a_header_parted_otherwise_than_its_rows(between_names, between_values):
    rows = [between_values.join([f"2020-01-0{day}", f"{day}.5", "3"]) for day in range(1, 8)]
    lines = ["Daily rain data", between_names.join(["date", "rain", "wind"]), *rows]
    assert list(read_table("\n".join(lines).encode()).frame) == ["rain", "wind"]


@pytest.mark.parametrize("separator", [" ", ",", "\t"])
@pytest.mark.parametrize(
    "metadata",
    [
        ["Station: Oslo", "Unit: cm"],
        ["Station = Oslo S", "Height = 5"],
        ["station{}Oslo", "unit{}cm"],
        ["Owner{}Kartverket", "Sensor{}radar"],
    ],
)
def test_metadata_above_a_table_without_a_header(metadata, separator):
    rows = [separator.join(["1975", "03", "02", f"{hour:02}", "00", f"{hour}.5"]) for hour in range(24)]
    frame = read_table("\n".join([*(line.format(separator) for line in metadata), *rows]).encode()).frame
    assert list(frame) == ["Column 6"]
    np.testing.assert_array_equal(frame["Column 6"], frame.index.hour + 0.5)
