"""Files of kinds that are easily read wrongly, as downloaded and as saved again."""

import csv
import gzip
import io
import json
import re
from functools import cache
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from tailscope.reading import read_table

FORMATS = Path(__file__).parents[2] / "formats"
MISREAD = FORMATS / "misread"
EXPECTED = [
    entry
    for entry in json.loads((MISREAD / "expected.json").read_text(encoding="utf-8"))
    if not entry["file"].endswith(".nc")
]
each_file = pytest.mark.parametrize("expected", EXPECTED, ids=[entry["file"] for entry in EXPECTED])
DELIMITED = {
    **dict.fromkeys(["asos_alti.csv", "eccc_accumulated.csv", "ghcn_gusts_only.csv", "noaa_gsoy.csv"], ","),
    **dict.fromkeys(["knmi_neerslaggeg_999.txt", "knmi_uurgeg_999.txt", "noaa_cdo_metric_whole.csv"], ","),
    **dict.fromkeys(
        ["peaks_year_only.csv", "winfap_pot.PT", "winfap_rejected.AM", "wsc_param_first.csv"], ","
    ),
    **dict.fromkeys(["grdc_old_flags.day", "hidroweb_chuvas.csv", "rws_dia.txt"], ";"),
    **dict.fromkeys(["usgs_peak_codes.txt", "r_table_day_of_year.txt", "watstore_peaks.txt"], "\t"),
}


@cache
def as_downloaded(name, **options):
    return read_table(MISREAD / name, **options)


@each_file
def test_reads_to_its_expected_figures(expected):
    # The figures for the USGS file count the peaks that are set aside by default.
    options = {"peaks": "keep"} if expected["layout"] == "usgs-rdb-peaks" else {}
    table = as_downloaded(expected["file"], **options)
    frame = table.frame
    assert len(frame) == expected["rows"]
    assert list(frame.index[[0, -1]]) == [pd.Timestamp(expected[end]) for end in ("first_time", "last_time")]
    assert "default_column" not in expected or table.default_column == expected["default_column"]
    assert frame.shape[1] == expected.get("column_count", frame.shape[1])
    assert {choice.option for choice in table.choices if choice.uncertain} <= {"station"}
    for column in expected["columns"]:
        values = frame[column["name"]]
        found = {"valid": values.count(), "max": values.max(), "min": values.min(), "sum": values.sum()}
        assert found == pytest.approx({key: column.get(key, value) for key, value in found.items()})
        assert "unit" not in column or table.units[column["name"]] == column["unit"]
        kinds = [note.kind for note in table.notes_on(column["name"])]
        assert kinds.count("accumulated") == column.get("accumulated", 0)


def text_of(name):
    return (MISREAD / name).read_text("latin-1" if name.startswith("hidroweb") else "utf-8")


def assert_same(table, original):
    pd.testing.assert_frame_equal(table.frame, original.frame)
    assert table.frame.attrs == original.frame.attrs
    assert len(table.set_aside) == len(original.set_aside)


@each_file
def test_giving_every_guess_as_an_option_changes_nothing(expected):
    table = as_downloaded(expected["file"])
    assert_same(read_table(MISREAD / expected["file"], **{c.option: c.value for c in table.choices}), table)


@each_file
def test_survives_an_editor_and_an_archive(expected):
    text = text_of(expected["file"])
    original = as_downloaded(expected["file"])
    trimmed = "\n".join(line.rstrip(" ") for line in text.splitlines())
    for data in (text.replace("\n", "\r\n").encode("utf-16"), gzip.compress(trimmed.encode("utf-8-sig"))):
        assert_same(read_table(data), original)


def spreadsheet_cells(name):
    """The cells as a spreadsheet holds them: a number loses its padding, its quotes and its last zeros."""
    rows = list(csv.reader(text_of(name).splitlines(), delimiter=DELIMITED[name]))
    width = max(map(len, rows))
    return [
        [float(cell) if re.fullmatch(r" *-?\d+\.?\d* *", cell) else cell for cell in row]
        + [""] * (width - len(row))
        for row in rows
    ]


@pytest.mark.parametrize("name", DELIMITED)
def test_survives_a_spreadsheet(name):
    rows, original = spreadsheet_cells(name), as_downloaded(name)
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([cell if cell != "" else None for cell in row])
    book.save(workbook := io.BytesIO())
    assert_same(read_table(workbook.getvalue()), original)
    for separator, decimal in ((",", "."), (";", ","), ("\t", ".")):
        csv.writer(text := io.StringIO(), delimiter=separator).writerows(
            [f"{cell:.12g}".replace(".", decimal) if isinstance(cell, float) else cell for cell in row]
            for row in rows
        )
        assert_same(read_table(text.getvalue().encode()), original)


def test_a_binary_excel_workbook():
    table = read_table(FORMATS / "excel_97.xls")
    expected = {"Rain (mm)": [1.234, 0, None, None, 12], "Température (°C)": [-3, 4.5, 6, 7.25, None]}
    days = pd.date_range("2020-02-27", periods=5, name="time", unit="us")
    pd.testing.assert_frame_equal(table.frame, pd.DataFrame(expected, days), check_freq=False)
    assert table.units == {"Rain (mm)": "mm", "Température (°C)": "°C"}
