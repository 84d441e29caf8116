import pickle

import numpy as np
import pandas as pd
import pytest

from tailscope.errors import InputError
from tailscope.reading import read_table

NAN = np.nan
DATED = {"rain": [1.5, 0, 12.25], "wind": [3, 4, 5]}
BODY = "2020-01-01,1.5,3\n2020-01-02,0,4\n2020-01-03,12.25,5\n"


def read(text, **options):
    return read_table(text.encode(), **options)


def assert_columns(table, expected):
    assert list(table.frame) == list(expected)
    np.testing.assert_array_equal(table.frame.to_numpy().T, list(expected.values()))


def doubts(table):
    return [choice.option for choice in table.choices if choice.uncertain]


def column(cells, **options):
    return read("date;v\n" + "".join(f"{1901 + k}-01-01;{cell}\n" for k, cell in enumerate(cells)), **options)


@pytest.mark.parametrize(
    "text",
    [
        "Station 12, daily values\n\nFrom 2020-01-01, to 2020-01-03\ndate,rain,wind\n" + BODY,
        "Report,,\nExported,2024-01-05,\n,,\ndate,rain,wind\n" + BODY,
        "latitude,longitude,elevation\n52.5,13.4,38\n\ndate,rain,wind\n" + BODY,
        "# made by hand\n# date,rain,wind\n" + BODY,
        "date,rain,wind\n# checked\n" + BODY + "# end of data\n",
        "date,rain,wind\n,mm,m/s\n" + BODY,
        "date,rain,wind\nYYYY-MM-DD,(mm),[Beaufort]\n" + BODY,
        "date,rain,wind\nTS,mm,m/s\n,Tot,Avg\n" + BODY,
        ",Weather,\ndate,rain,wind\n" + BODY,
        ",rain,wind\n" + BODY,
        "rain,wind\n" + BODY,
        "date,rain,wind\n" + BODY + "Total,13.75,12\n\nSource: the weather service\n",
        "date,rain,wind\n" + BODY.replace("\n", "\ndate,rain,wind\n", 1),
        "date,rain,wind\n" + BODY.replace("\n", ",\n\n"),
        "".join('"' + row.replace(",", '";"') + '"\n' for row in ["date,rain,wind", *BODY.split()]),
        "date,rain,wind,remark\n" + BODY.replace("\n", ',"two\nlines"\n', 1),
        "sep=,\ndate,rain,wind\n" + BODY,
        '"date", "rain", "wind"\n' + "".join('"' + row.replace(",", '", "') + '"\n' for row in BODY.split()),
        "".join(f'"{row}"\n' for row in ["date,rain,wind", *BODY.split()]),
        '"","date","rain","wind"\n' + "".join(f'"{k}",{row}\n' for k, row in enumerate(BODY.split(), 1)),
        '"date" "rain" "wind"\n'
        + "".join(f'"{k}" {row.replace(",", " ")}\n' for k, row in enumerate(BODY.split(), 1)),
        "| date | rain | wind |\n|---|---|---|\n"
        + "".join(f"| {row.replace(',', ' | ')} |\n" for row in BODY.split()),
        "A title of some words\n\ndate rain wind\n---- ---- ----\n"
        + BODY.replace(",", "   ")
        + "End of the file\n",
        "date rain wind\n"
        + BODY.replace(",", " 00:00 ", 1)
        .replace("2,", "2 00:00 ")
        .replace("03,", "03 00:00 ")
        .replace(",", " "),
        "date rain wind\n" + BODY.replace(",", " ").replace(".", ","),
    ],
)
def test_what_surrounds_a_table_does_not_change_it(text):
    table = read(text)
    assert_columns(table, DATED)
    assert table.frame.index.equals(pd.date_range("2020-01-01", periods=3))
    assert not doubts(table)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1.5\n2\n3.5\n", {"Column 1": [1.5, 2, 3.5]}),
        ("1\n2\n3\n", {"Column 1": [1, 2, 3]}),
        ("rain\n1,5\n2,25\n", {"rain": [1.5, 2.25]}),
        ("1,5\n2\n3,5\n", {"Column 1": [1.5, 2, 3.5]}),
        ("a,b\n1,5\n2,25\n", {"a": [1, 2], "b": [5, 25]}),
        ("x,y\n1,5\n2,25\n3,9\n", {"x": [1, 2, 3], "y": [5, 25, 9]}),
        ("x\n1.5\n2.5\n", {"x": [1.5, 2.5]}),
        ("m,s\n1.5,3\n2.5,4\n", {"m": [1.5, 2.5], "s": [3, 4]}),
        ("Peak flow, m3/s\n1.5\n2.5\n", {"Peak flow, m3/s": [1.5, 2.5]}),
        ("Daily rain at the farm\nrain\nmm\n1.5\n2.5\n", {"rain": [1.5, 2.5]}),
        ("a,b\nNA,NA\n1.5,2\n,\n3,4\n", {"a": [NAN, 1.5, NAN, 3], "b": [NAN, 2, NAN, 4]}),
        ("a,b\nIce,3\n1.5,2\n\n3,4\n", {"a": [NAN, 1.5, 3], "b": [3, 2, 4]}),
        ("a,b\n#N/A,3\n1.5,2\n#N/A,4\n", {"a": [NAN, 1.5, NAN], "b": [3, 2, 4]}),
        ("Rows,2,\n,a,b\n2020-01-01,,\n2020-01-02,5,6\n", {"a": [NAN, 5], "b": [NAN, 6]}),
        ("a,a\n1.5,2\n3,4\n", {"a": [1.5, 3], "a (2)": [2, 4]}),
        (",a\n0,1.5\n1,7\n2,3\n", {"a": [1.5, 7, 3]}),
        (",0,1\n0,1.5,2\n1,7,4\n2,3,9\n", {"0": [1.5, 7, 3], "1": [2, 4, 9]}),
        ("name,a\nAnn,1.5\nBob,7\nCy,3\nTotal,11.5\n", {"a": [1.5, 7, 3]}),
        ("year,01434000,01440000\n2001,5,6\n2002,7,8\n", {"01434000": [5, 7], "01440000": [6, 8]}),
        ('a,"peak\nflow"\n1.5,2\n3,4\n', {"a": [1.5, 3], "peak flow": [2, 4]}),
        (
            "<img src=x onerror=f()>,$$x$$,@{a},{a}\n1,2,3,4\n5,6,7,8\n",
            {"<img src=x onerror=f()>": [1, 5], "$$x$$": [2, 6], "@{a}": [3, 7], "{a}": [4, 8]},
        ),
        (
            "Rain gauge,Upper site,Water quality index\n1.5,2,61.5\n3,4,70.5\n",
            {"Rain gauge": [1.5, 3], "Upper site": [2, 4], "Water quality index": [61.5, 70.5]},
        ),
        (
            "  max temp   rain (mm)\n      12.5         3.0\n      14.0         0.5\n",
            {"max temp": [12.5, 14], "rain (mm)": [3, 0.5]},
        ),
        (
            "    a     b     c\n  1.5   2.0   3.0\n  4.0         6.0\n        8.0   9.0\n",
            {"a": [1.5, 4, NAN], "b": [2, NAN, 8], "c": [3, 6, 9]},
        ),
        ("place        a\nNew York   1.5\nBoston     2.5\n", {"a": [1.5, 2.5]}),
        (
            "date,Upper,,Lower,\n,flow,stage,flow,stage\n2020-01-01,1,2,3,4\n2020-01-02,5,6,7,8\n",
            {"Upper flow": [1, 5], "Upper stage": [2, 6], "Lower flow": [3, 7], "Lower stage": [4, 8]},
        ),
        (
            "date,A,B\nlat,51.5,52.5\nlon,0.1,0.2\n2020-01-01,1,2\n2020-01-02,5,6\n",
            {"A": [1, 5], "B": [2, 6]},
        ),
        (
            "date,a,b\nDay of reading,Rain total,Mean wind\n2020-01-01,1,2\n2020-01-02,5,6\n",
            {"Rain total": [1, 5], "Mean wind": [2, 6]},
        ),
        (",a,b\ndate,,\n2020-01-01,1,2\n2020-01-02,5,6\n", {"a": [1, 5], "b": [2, 6]}),
    ],
)
def test_small_tables(text, expected):
    assert_columns(read(text), expected)


def test_units_come_from_a_row_or_from_the_name():
    assert read("date,rain,wind\n,mm,m/s\n" + BODY).units == {"rain": "mm", "wind": "m/s"}
    assert read("date,Rain [mm],Wind (north)\n" + BODY).units == {"Rain [mm]": "mm"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("date,rain\n", "no rows"),
        ("a,b\nx,y\nz,w\n", "No column holds measurements"),
        ("date,rain\n2020-01-01,1,5\n2020-01-02,0\n2020-01-03,2,5\n", "Line 2 has more values"),
        ("date,rain\n2020-01-01,1,5\n2020-01-02,0,0\n2020-01-03,2,5\n", "Line 2 has more values"),
        ("date,flow,note\n2020-01-01,900,\n2020-01-02,1,200,\n2020-01-03,800,\n", "Line 3 has more"),
        ("a b c\n1 2 3\n10.5 6\n7 8.25 9\n1 2 3\n", "Line 3 does not have 3 values"),
        (
            'date,a,note\n2020-01-01,1,x\n2020-01-02,2,"oops\n2020-01-03,3,x\n2020-01-04,4,x\n',
            "quotation mark",
        ),
        ("<!DOCTYPE html><html>404</html>", "web page"),
        ('{"a": [1, 2]}', "JSON"),
        ("\x01\x02\x03\x00\x00\x05" * 50, "not text"),
    ],
)
def test_what_cannot_be_read_safely_is_refused_with_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_second_table_is_not_poured_into_the_first():
    first = "".join(f"2020-01-{day:02},1.5,3\n" for day in range(1, 21))
    text = f"date,rain,wind\n{first}\ndate,level,flow\n2020-02-01,7,800\n2020-02-02,8,900\n"
    table = read(text)
    assert table.frame.shape == (20, 2)
    assert "line 23" in table.notes[0]
    assert_columns(read(text, header_row=23), {"level": [7, 8], "flow": [800, 900]})


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,5", "2", "-0,25"], [1.5, 2, -0.25]),
        (["1.234,5", "987", "1.000"], [1234.5, 987, 1000]),
        (["1,234.5", "987", "1,000"], [1234.5, 987, 1000]),
        (["1\u202f234,5", "12 000", "1'234,5"], [1234.5, 12000, 1234.5]),
        (["1.234.567", "2.500"], [1234567, 2500]),
        (["1,5E+03", "2,5e-1"], [1500, 0.25]),
        (["1.0D+02", "+.5", "5."], [100, 0.5, 5]),
        (["−1.5", "(2.5)", "3.5-", "１２．５"], [-1.5, -2.5, -3.5, 12.5]),
        (["12.5 mm", "3 mm", "0"], [12.5, 3, 0]),
        (["45%", "50 %"], [45, 50]),
        (["1.5", "2.5*", "3.5E", "4"], [1.5, 2.5, 3.5, 4]),
        (["1.5", "T", "NA", "-", "#N/A", "inf", "", "2"], [1.5, 0, NAN, NAN, NAN, NAN, NAN, 2]),
        (["1.5", "2", "3", "1.2k", "3-4"], [1.5, 2, 3, NAN, NAN]),
        (["<0.1", "2.5"], [0.1, 2.5]),
        (["1.5", "2,5", "3.5"], [1.5, 2.5, 3.5]),
    ],
)
def test_spellings_of_numbers(cells, values):
    assert_columns(column(cells), {"v": values})


@pytest.mark.parametrize(
    ("cells", "guess", "decimal", "other"),
    [
        (["1,234", "5,678"], [1.234, 5.678], "point", [1234, 5678]),
        (["1.234", "987"], [1234, 987], "point", [1.234, 987]),
        (["1,234", "987"], [1234, 987], "comma", [1.234, 987]),
    ],
)
def test_a_mark_that_may_group_thousands_is_queried(cells, guess, decimal, other):
    assert_columns(column(cells), {"v": guess})
    assert doubts(column(cells)) == ["decimal"]
    assert_columns(column(cells, decimal=decimal), {"v": other})


def test_a_lower_limit_on_an_extreme_is_queried():
    assert doubts(column(["1", ">150", "3"])) == ["censored"]
    assert_columns(column(["1", ">150", "3"], censored="missing"), {"v": [1, NAN, 3]})


RAIN = [0, 0, 3.5, 0, 12.1, 0.4, 0, 31.0, 7.7, 0]


@pytest.mark.parametrize(
    ("values", "mark", "blanked", "queried"),
    [
        (RAIN, -999, True, False),
        (RAIN, -99.9, True, False),
        (RAIN, 9.96921e36, True, False),
        (RAIN, 9999, True, True),
        (RAIN, 99.9, True, True),
        (RAIN, -1, True, True),
        ([-12.5, 3, 8, 21, -4], -9999, True, False),
        ([-12.5, 3, 8, 21, -4], -99, True, True),
        ([-12.5, 3, 8, 21, -4], -9, False, False),
        ([0, 3, 8, 21, 4, 6, 11], -1, False, False),
        ([985.5, 1003, 1021, 990, 1010], 999, False, False),
        ([40, 55, 71, 93, 98], 99, False, False),
        ([120, 340, 60, 700, 820], 999, False, True),
    ],
)
def test_sentinels_are_judged_by_the_other_values(values, mark, blanked, queried):
    cells = [*values, mark, mark, mark]
    table = column(cells)
    assert table.frame["v"].isna().sum() == 3 * blanked
    assert doubts(table) == ["sentinels"] * queried
    assert column(cells, sentinels="keep").frame["v"].tolist() == cells
    assert column(cells, missing=f"n.v. {mark}").frame["v"].count() == len(values)


def test_a_single_flood_of_99_is_kept():
    assert column([*RAIN, 99]).frame["v"].max() == 99


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *(
            (encoding, "Température (°C)")
            for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman", "cp850")
        ),
        ("cp1250", "Natężenie przepływu"),
        ("cp1251", "Температура воздуха"),
        ("cp932", "降水量の合計"),
        ("gbk", "日降水量"),
    ],
)
def test_encodings(encoding, name):
    assert list(read_table(f"date,{name},wind\n{BODY}".encode(encoding)).frame) == [name, "wind"]


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"encoding": "klingon"}, "encoding"),
        ({"encoding": "hex"}, "encoding"),
        ({"separator": "ab"}, "separator"),
        ({"decimal": "x"}, "Decimal mark"),
        ({"header_row": "0"}, "line of the header"),
        ({"header_row": 99}, "earlier line as the header"),
        ({"dates": "when"}, "no column 'when'"),
        ({"columns": "snow"}, "no column 'snow'"),
        ({"provider": "x"}, "Provider"),
        ({"station": "B"}, "station"),
    ],
)
def test_a_bad_option_is_named_in_plain_words(options, named):
    with pytest.raises(InputError, match=named):
        read("date,rain,wind\n" + BODY, **options)


def test_each_column_has_its_own_notes():
    rows = "".join(f"2020-01-{day:02},{day / 2},{day % 7}\n" for day in range(1, 20))
    table = read("A title\ndate,rain,wind\n" + rows + "2020-01-20,>50,-999\n2020-01-21,-999,-999\n")
    for kept in (table, pickle.loads(pickle.dumps(table))):
        rain, wind = ({note.kind: note for note in kept.notes_on(name)} for name in ("rain", "wind"))
        assert set(rain) == {"doubt", "header", "censored", "missing"}
        assert set(wind) == {"header", "missing"}
        assert (rain["censored"].severity, rain["header"].severity) == ("caution", "info")
        assert wind["missing"] == "Missing values marked -999: 2 in wind."


def test_a_column_left_out_as_a_code_can_be_asked_for():
    text = "date,rain,code\n" + BODY
    assert list(read(text).frame) == ["rain"]
    assert list(read(text, columns="code").frame) == ["rain", "code"]


def test_an_unlabelled_sum_under_a_column_is_not_a_record_flood():
    values = [k * 7 % 11 + 0.5 for k in range(20)]
    table = read("\n".join(map(str, ["rain", *values, "", sum(values)])))
    assert table.frame["rain"].tolist() == values
    assert "sum of those above" in " ".join(table.notes)


def test_measurements_named_like_codes_are_kept():
    rows = "".join(f"{k}.25,{k}.5,{k % 2},50.{k}\n" for k in range(12))
    assert list(read(f"Cd,Boise ID,flag,lat\n{rows}").frame) == ["Cd", "Boise ID"]


def test_short_rows_are_counted():
    table = read("a,b,c\n1.5,2,1\n3,4,1\n5,6\n7,8,1\n")
    assert "1 row had too few cells, first on line 4" in " ".join(table.notes)
