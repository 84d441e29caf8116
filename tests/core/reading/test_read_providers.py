import json
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tailscope.reading import read_table

FORMATS = Path(__file__).parents[2] / "formats"
EXPECTED = json.loads((FORMATS / "expected.json").read_text(encoding="utf-8"))
each_layout = pytest.mark.parametrize("expected", EXPECTED, ids=[entry["layout"] for entry in EXPECTED])


@cache
def read(pattern, **options):
    return read_table(next(FORMATS.glob(pattern)), **options)


@each_layout
def test_layout_reads_to_its_expected_figures(expected):
    table = read(expected["file"])
    as_written = read_table(FORMATS / expected["file"], flagged="keep", tenths="keep").frame
    assert len(table.frame) == expected.get("days", expected["rows"])
    assert table.frame.index[0] == pd.Timestamp(expected["first_time"])
    assert table.frame.index[-1] == pd.Timestamp(expected["last_time"])
    assert set(table.frame.dtypes) == {np.dtype(float)}
    assert not [choice for choice in table.choices if choice.uncertain]
    notes = " ".join(table.notes)
    for column in expected["columns"]:
        raw, values = as_written[column["name"]], table.frame[column["name"]]
        assert (raw.count(), raw.max()) == (column["valid"], column["max"])
        assert raw.sum() == pytest.approx(column.get("sum_trace_as_zero", column["sum"]))
        scale = 10 if "unit_note" in column else 1
        assert values.count() == column["valid"] - column.get("quality_flagged", 0)
        assert values.max() == pytest.approx(column.get("max_unflagged", column["max"]) / scale)
        np.testing.assert_allclose(values.dropna() * scale, raw[values.notna()])
        for key, word in (("unit_note", "tenths"), ("quality_flagged", "quality"), ("trace_count", "Trace")):
            assert key not in column or word in notes


@each_layout
def test_giving_every_guess_as_an_option_changes_nothing(expected):
    table = read(expected["file"])
    again = read_table(FORMATS / expected["file"], **{c.option: c.value for c in table.choices})
    pd.testing.assert_frame_equal(again.frame, table.frame)
    assert again.units == table.units


@each_layout
def test_layout_survives_another_encoding_and_line_end(expected):
    text = (FORMATS / expected["file"]).read_text(encoding=expected["encoding"])
    resaved = read_table(text.replace("\n", "\r\n").encode("utf-16"))
    pd.testing.assert_frame_equal(resaved.frame, read(expected["file"]).frame)


@pytest.mark.parametrize(
    ("pattern", "units"),
    [
        ("coops*", {"Water Level": None, "Sigma": None}),
        ("bom*", {"Rainfall amount (millimetres)": "mm"}),
        ("ecad*", {"RR": "mm"}),
        ("grdc*", {"Value": "m³/s"}),
        ("nrfa*", {"gdf": "m³/s"}),
        ("usgs*peaks*", {"peak_va": "ft³/s", "gage_ht": "ft"}),
        ("*.dly", {"TMAX": "°C", "TMIN": "°C", "PRCP": "mm"}),
        ("POWER*", {"T2M_MAX": "°C", "PRECTOTCORR": "mm/day", "WS10M": "m/s"}),
    ],
)
def test_only_measurements_are_kept_and_their_units_found(pattern, units):
    table = read(pattern)
    assert {name: table.units.get(name) for name in table.frame} == units


def test_a_buoys_marks_depend_on_the_column():
    frame = read("ndbc*").frame
    assert (frame["PRES"] == 999).any()
    assert (frame["WDIR"] == 99).any()


def test_a_total_over_several_days_is_pointed_out():
    assert "accumulated over several days" in " ".join(read("bom*").notes)


def test_ghcn_temperatures_that_could_be_fahrenheit_or_tenths_are_left_and_queried():
    data = b"STATION,DATE,TMAX\nUSC00999902,2020-01-01,56\nUSC00999902,2020-01-02,72\n"
    table = read_table(data)
    assert table.frame["TMAX"].tolist() == [56, 72]
    assert [choice.option for choice in table.choices if choice.uncertain] == ["tenths"]
    assert read_table(data, tenths="convert").frame["TMAX"].tolist() == [5.6, 7.2]


def test_a_providers_file_that_is_already_in_whole_units_is_not_divided_again():
    table = read_table(b"STN,YYYYMMDD,TX,RH\n260,20200101,6.3,1.2\n260,20200102,7.0,0\n")
    assert table.frame["TX"].tolist() == [6.3, 7.0]


def test_ghcn_rows_of_one_element_each_are_spread_and_converted():
    rows = [
        "20200101,TMAX,156,,,6,",
        "20200101,PRCP,25,,,6,0700",
        "20200102,TMAX,990,,X,6,",
        "20200102,PRCP,0,T,,6,0700",
    ]
    body = "".join(f"USC00999902,{row}\n" for row in rows)
    for header in ("", "ID,DATE,ELEMENT,DATA_VALUE,M_FLAG,Q_FLAG,S_FLAG,OBS_TIME\n"):
        table = read_table((header + body).encode())
        np.testing.assert_array_equal(table.frame[["TMAX", "PRCP"]], [[15.6, 2.5], [np.nan, 0]])


@pytest.mark.parametrize(
    ("name", "columns", "span"),
    [
        ("beatenberg", ["x", "y"], None),
        ("houston_hobby", ["prcp_mm"], (1949, 2017)),
        ("karachi", ["temp", "relHum"], (1973, 2015)),
        ("marylebone_air", ["nox", "pm10"], None),
        ("newlyn_wave_surge", ["wave", "surge"], None),
        ("port_pirie", ["SeaLevel"], (1923, 1987)),
        ("santa_ana", ["temp", "windspeeds", "neg_relHum"], (1973, 2015)),
        ("sw_england_rain", ["rain"], None),
        ("sydney_homogenised", ["tmax_c", "tmin_c"], (1910, 2017)),
        ("sydney_raw", ["tmax_c", "tmin_c"], (1910, 2017)),
    ],
)
def test_the_papers_data_reads_as_pandas_reads_it(paper_file, paper_data, name, columns, span):
    table = read_table(paper_file(name))
    assert list(table.frame) == columns
    np.testing.assert_allclose(table.frame, paper_data(name)[columns], rtol=1e-12)
    assert not [choice for choice in table.choices if choice.uncertain]
    if span:
        assert tuple(table.frame.index.year[[0, -1]]) == span
    else:
        assert isinstance(table.frame.index, pd.RangeIndex)


def test_historic_peaks_are_pointed_out():
    data = (FORMATS / "usgs_01999905_peaks.txt").read_bytes()
    assert "Historic" not in " ".join(read_table(data).notes)
    assert "Historic peaks" in " ".join(read_table(data.replace(b"\t2,5\t", b"\t2,7\t")).notes)


def test_a_daily_summarys_marks_depend_on_the_column():
    rows = "72503,2020-01-01,99.9,999.9,99.99,010000\n72503,2020-01-02,9999.9,15.0,0.25,000000\n"
    table = read_table(f"STATION,DATE,MAX,MXSPD,PRCP,FRSHTT\n{rows}".encode())
    np.testing.assert_array_equal(table.frame, [[99.9, np.nan, np.nan], [np.nan, 15, 0.25]])


def test_french_quality_codes_are_not_measurements():
    rows = "01014002;19500101;1.2;1;-1.5;0630\n01014002;19500102;0.0;1;2.5;0415\n"
    assert read_table(f"NUM_POSTE;AAAAMMJJ;RR;QRR;TN;HTN\n{rows}".encode()).units == {"RR": "mm", "TN": "°C"}
