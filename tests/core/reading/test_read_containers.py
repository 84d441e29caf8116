import bz2
import datetime
import gzip
import io
import lzma
import pickle
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from tailscope.errors import InputError
from tailscope.reading import Choice, ChoiceNeeded, Table, read_table

FORMATS = Path(__file__).parents[2] / "formats"
FRAME = pd.DataFrame(
    {"rain": [1.234, np.nan, 12.0], "wind": [3.0, 4.0, 5.0]},
    pd.DatetimeIndex(["2020-01-30", "2020-01-31", "2020-02-01"], name="time").as_unit("us"),
)
CSV = FRAME.to_csv().encode()


def assert_is_frame(table):
    pd.testing.assert_frame_equal(table.frame, FRAME, check_freq=False)


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


ROWS = [
    ["date", "rain", "wind"],
    *([time, None if rain != rain else rain, wind] for time, rain, wind in FRAME.itertuples()),
]


def test_paths_bytes_and_open_files(tmp_path):
    path = tmp_path / "rain.xlsx"
    path.write_bytes(CSV)
    with path.open("rb") as binary, path.open() as text:
        for source in (path, str(path), binary, text):
            table = read_table(source)
            assert_is_frame(table)
            assert table.name == "rain.xlsx"
    assert_is_frame(read_table(io.StringIO(CSV.decode())))
    assert read_table(CSV, name="upload").name == "upload"


def test_what_is_not_a_file_is_refused(tmp_path):
    for source in (tmp_path / "absent.csv", tmp_path, "a\0b", "x" * 5000, 12):
        with pytest.raises(InputError, match="Cannot"):
            read_table(source)


@pytest.mark.parametrize(
    "pack",
    [gzip.compress, bz2.compress, lzma.compress, lambda data: zipped({"a/b.csv.gz": gzip.compress(data)})],
)
def test_packed_files(pack):
    assert_is_frame(read_table(pack(CSV)))
    with pytest.raises(InputError, match="damaged"):
        read_table(pack(CSV)[:-12])


def test_the_table_in_a_zip_is_found_and_others_are_offered():
    extras = {"README.txt": "words " * 999, "__MACOSX/._data.csv": "\0" * 999, "map.png": "\0" * 999}
    assert_is_frame(read_table(zipped({**extras, "data.csv": CSV})))
    data = zipped({"small.csv": "x\n1\n5\n", "data.csv": CSV})
    assert "2 tables" in read_table(data).notes[0]
    assert list(read_table(data, member="small.csv").frame) == ["x"]


def test_a_workbook_with_a_cover_and_a_title():
    data = workbook(
        Cover=[["Made in", 2024]], Empty=[], Data=[["Rain at the farm"], [], *ROWS, ["Total", 13.2, 12]]
    )
    table = read_table(data)
    assert_is_frame(table)
    assert {c.option: c.value for c in table.choices}["header_row"] == "3"
    assert_is_frame(read_table(data, **{c.option: c.value for c in table.choices}))


def test_sheets_are_offered():
    data = workbook(North=ROWS, South=[["level"], *([k / 2] for k in range(9))])
    assert "South" in read_table(data).notes[0]
    assert list(read_table(data, sheet="South").frame) == ["level"]
    with pytest.raises(InputError, match="North"):
        read_table(data, sheet="East")


def test_a_table_away_from_the_corner_keeps_its_line_numbers():
    data = workbook(Data=[[], [], *([None, None, *row] for row in ROWS)])
    assert_is_frame(read_table(data))
    assert_is_frame(read_table(data, header_row=3))


def test_a_sheet_that_mixes_numbers_with_numbers_stored_as_text():
    rows = [
        ["date", "time", "v"],
        ["30.12.1899", datetime.time(6), "1,5"],
        [datetime.date(1950, 1, 2), datetime.time(18, 30), 1.234],
    ]
    frame = read_table(workbook(Data=rows)).frame
    assert frame["v"].to_dict() == {
        pd.Timestamp("1899-12-30 06:00"): 1.5,
        pd.Timestamp("1950-01-02 18:30"): 1.234,
    }


def test_csv_lines_in_one_column_of_a_sheet():
    assert_is_frame(read_table(workbook(Data=[[line] for line in CSV.decode().split()])))


def test_an_opendocument_sheet():
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    rows = "".join(
        f"<table:table-row>{cell(a)}{cell(b)}</table:table-row>"
        for a, b in [("year", "v"), (2001, 1.5), (2002, 4)]
    )
    content = f'<table:table table:name="S">{rows}</table:table>'
    for tag in ("office:spreadsheet", "office:body", "office:document-content"):
        content = f"<{tag}>{content}</{tag}>"
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest/>",
    }
    assert read_table(zipped({**parts, "content.xml": content})).frame["v"].tolist() == [1.5, 4]


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME.reset_index().assign(site="A", ok=True, tags=[[1], [], [2]]).iloc[[2, 0, 1]],
        FRAME.tz_localize("Asia/Tokyo"),
        FRAME.reset_index().astype({"time": str, "wind": "Int8"}),
        FRAME.reset_index().assign(time=FRAME.index.date),
    ],
)
def test_parquet(frame):
    assert_is_frame(read_table(frame.to_parquet()))


def test_damaged_parquet_and_workbooks_are_refused():
    for data in (
        FRAME.to_parquet()[:-20],
        b"\xd0\xcf\x11\xe0" + bytes(600),
        zipped({"xl/workbook.xml": "<"}),
    ):
        with pytest.raises(InputError, match="cannot be read"):
            read_table(data)


def test_an_r_data_frame():
    assert_is_frame(read_table(FORMATS / "r_frame.rds"))
    assert_is_frame(read_table(FORMATS / "r_objects.rda", sheet="daily"))


@pytest.mark.parametrize(
    ("name", "columns", "first"),
    [
        ("hourly", {"level": [1, 2.5, 4]}, pd.Timestamp("2020-06-01 10:00")),
        ("peaks", {"peaks": [4.5, np.nan, 7]}, 0),
        ("pairs", {"wave": [1.5, 2], "surge": [3, 4]}, 0),
        ("indexed", {"Value": [2, 3, 5]}, pd.Timestamp("2020-01-30")),
        ("monthly", {"Value": [5, 6, 8]}, pd.Timestamp("1999-11-01")),
    ],
)
def test_other_r_objects(name, columns, first):
    frame = read_table(FORMATS / "r_objects.rda", sheet=name).frame
    assert list(frame) == list(columns)
    np.testing.assert_array_equal(frame.T, list(columns.values()))
    assert frame.index[0] == first


def test_netcdf_and_zarr_go_to_the_grid_reader(tmp_path):
    xarray = pytest.importorskip("xarray")
    path = tmp_path / "grid.nc"
    xarray.Dataset.from_dataframe(FRAME).to_netcdf(path)
    xarray.Dataset.from_dataframe(FRAME).to_zarr(tmp_path / "grid.zarr", consolidated=False)
    for source in (path, path.read_bytes(), tmp_path / "grid.zarr"):
        assert read_table(source, variable="wind").frame.iloc[:, -1].tolist() == [3, 4, 5]


def test_a_table_made_by_hand_describes_itself():
    times = pd.date_range("2020-01-01", periods=10, freq="6h").delete([3, 4, 8])
    table = Table(
        pd.DataFrame({"a\x1b[2J": [1, 2, np.nan, 4, 5, 6, 7.0]}, times), {"a\x1b[2J": "m"}, ("A note.",)
    )
    assert dict(table.facts()) == {
        "Rows": "7",
        "Columns": "1",
        "Span": "2020-01-01 to 2020-01-03 06:00",
        "Step": "6 hours",
        "Gaps": "2, with 3 of the steps absent; the longest is 12 hours, after 2020-01-01 12:00",
    }
    assert table.column_summary().loc[0, ["Unit", "Values", "Missing", "Maximum"]].tolist() == ["m", 6, 1, 7]
    assert "A note." in table.describe()
    assert "\x1b" not in table.describe()


def test_a_needed_choice_survives_the_trip_from_a_worker():
    error = pickle.loads(pickle.dumps(ChoiceNeeded("Which?", Choice("dates", "Dates", "a"))))
    assert (str(error), error.choice.option) == ("Which?", "dates")
