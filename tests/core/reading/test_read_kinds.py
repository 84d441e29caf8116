"""Each kind of layout in formats/layouts: the sample, and the same kind written in other ways."""

# ruff: noqa: SIM905
import calendar
import csv
import io
import json
import re
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tailscope import InputError, select
from tailscope.reading import ChoiceNeeded, read_series_table, read_table

LAYOUTS = Path(__file__).parents[2] / "formats" / "layouts"
EXPECTED = json.loads((LAYOUTS / "expected.json").read_text(encoding="utf-8"))
each_file = pytest.mark.parametrize("expected", EXPECTED, ids=[entry["file"] for entry in EXPECTED])
DOUBTED = {"code_all_nines.csv": {"sentinels"}, "station_day_month_year.txt": {"dates"}}
ENGLISH = list(calendar.month_abbr)[1:]
DAYS = pd.date_range("2003", "2005-12-31")
MONTHS = pd.date_range("1981", "2010-12", freq="MS")


def series(times, seed=0):
    """Values with a wet season, each different from its neighbours."""
    season = 1.2 + np.cos(2 * np.pi * (times.month - 7) / 12)
    return pd.Series(np.random.default_rng(seed).gamma(6, 10, len(times)) * season, times).round(1)


DAILY, MONTHLY = series(DAYS), series(MONTHS)


def written(rows, separator=","):
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(rows)
    return (
        re.sub(r"(?<=\d)\.(?=\d)", ",", text.getvalue()) if separator == ";" else text.getvalue()
    ).encode()


def read(rows, separator=",", **options):
    return read_table(written(rows, separator), **options)


def doubts(table):
    return {choice.option for choice in table.choices if choice.uncertain}


def assert_reads(table, truth, column=None):
    found = table.frame[column or table.default_column].dropna()
    assert_array_equal(found.index, truth.index)
    assert_allclose(found, truth)


@each_file
def test_a_sample_reads_to_its_expected_figures(expected):
    table = read_table(LAYOUTS / expected["file"])
    frame = table.frame.loc[:, table.default_column :]
    assert len(frame) == expected["rows"]
    assert frame.index[0] == pd.Timestamp(expected["first_time"])
    assert frame.index[-1].normalize() == pd.Timestamp(expected["last_time"])
    assert frame.attrs.get("year_start", 11) == expected.get("year_start", 11)
    assert doubts(table) == DOUBTED.get(expected["file"], {"station"} & expected.keys())
    assert "unit" not in expected or table.units[table.default_column] == expected["unit"]
    for position, column in enumerate(expected["columns"]):
        values = frame.iloc[:, position]
        found = [values.count(), values.max(), values.min(), values.sum()]
        assert found == pytest.approx([column[key] for key in ("valid", "max", "min", "sum")])
        assert values.idxmax() == pd.Timestamp(column.get("time_of_max", values.idxmax()))


@each_file
def test_a_sample_is_the_same_with_its_guesses_given_and_when_saved_again(expected):
    table = read_table(LAYOUTS / expected["file"])
    guesses = {choice.option: choice.value for choice in table.choices}
    text = (LAYOUTS / expected["file"]).read_text(guesses["encoding"])
    copies = [read_table(LAYOUTS / expected["file"], **guesses)]
    copies.append(read_table(text.replace("\n", "\r\n").encode("utf-16")))
    if guesses.get("separator") != "space":
        separator = {"semicolon": ";", "tab": "\t"}.get(guesses.get("separator"), ",")
        rows = list(csv.reader(text.splitlines(), delimiter=separator))
        rows = [[float(c) if re.fullmatch(r" *-?\d+\.?\d*", c) else c or None for c in row] for row in rows]
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(workbook := io.BytesIO())
        width = max(map(len, rows))
        rows = [
            [f"{c:.12g}" if isinstance(c, float) else c for c in row] + [""] * (width - len(row))
            for row in rows
        ]
        copies += [read_table(workbook.getvalue()), read(rows, ";"), read(rows, "\t")]
    for copy in copies:
        pd.testing.assert_frame_equal(copy.frame, table.frame)
        assert (copy.units, copy.frame.attrs) == (table.units, table.frame.attrs)


def by_year(values=MONTHLY):
    return [[year, *own] for year, own in values.groupby(values.index.year)]


@pytest.mark.parametrize("separator", [",", ";", " "])
@pytest.mark.parametrize(
    "header",
    [
        "Rok I II III IV V VI VII VIII IX X XI XII",
        "Yıl OCAK ŞUBAT MART NİSAN MAYIS HAZİRAN TEMMUZ AĞUSTOS EYLÜL EKİM KASIM ARALIK",
        "Год янв фев мар апр май июн июл авг сен окт ноя дек",
        "Anul Ian Feb Mar Apr Mai Iun Iul Aug Sep Oct Noi Dec",
        "Év jan. febr. márc. ápr. máj. jún. júl. aug. szept. okt. nov. dec.",
        "Año E F M A M J J A S O N D",
        "年 " + " ".join(f"{month}月" for month in range(1, 13)),
        "연도 " + " ".join(f"{month}월" for month in range(1, 13)),
        "Year " + " ".join(f"M{month:02}" for month in range(1, 13)),
        "Jahr " + " ".join(map(str, range(1, 13))),
        "Year " + " ".join(f"rain_{month}" for month in ENGLISH),
    ],
)
def test_months_under_any_names(header, separator):
    table = read([[*header.split(), "Σ"], *([*row, round(sum(row[1:]), 1)] for row in by_year())], separator)
    assert_reads(table, MONTHLY)
    assert (table.frame.shape[1], doubts(table)) == (1, set())


@pytest.mark.parametrize(
    "header",
    [
        "Έτος Ιαν Φεβ Μαρ Απρ Μαϊ Ιουν Ιουλ Αυγ Σεπ Οκτ Νοε Δεκ",
        "Godina sij velj ožu tra svi lip srp kol ruj lis stu pro",
        "Year " + " ".join(f"P{month}" for month in range(1, 13)),
        "",
    ],
)
def test_months_that_only_their_values_show_are_stacked_with_a_doubt(header):
    table = read([header.split(), *by_year()])
    assert_reads(table, MONTHLY)
    assert doubts(table) == {"spread"}


def test_twelve_stations_stay_apart():
    names = "Ayr Ely Rye Hull Bath York Deal Looe Oban Wick Tain Diss".split()
    peaks = np.random.default_rng(1).gumbel(50, 9, (30, 12)) * [3, 1, 7, 2, 9, 4, 1, 8, 2, 6, 1, 5]
    rows = [["Year", *names], *([1981 + k, *row] for k, row in enumerate(peaks.round(1)))]
    assert list(read(rows).frame) == names
    assert read(rows, spread="stack").frame.shape == (360, 1)


def test_a_total_does_not_stand_in_for_december_and_part_of_a_year_is_asked_about():
    rows = [["Year", *ENGLISH[:11], "Total"], *by_year()]
    assert ("Total" in read(rows).frame, doubts(read(rows))) == (True, {"spread"})
    assert_reads(read(rows, spread="stack"), MONTHLY[MONTHS.month < 12])


def test_a_yearbook_that_lacks_a_month_is_not_shifted():
    rows = [row[:4] + row[5:] for row in pages("{0}")]
    assert "Value" not in read(rows).frame


@pytest.mark.parametrize("mark", [",", ".", "\xa0"])
def test_years_with_a_mark_between_thousands(mark):
    rows = [[f"{year:,}".replace(",", mark), *own] for year, *own in by_year()]
    assert_reads(read([["Thn", *ENGLISH], *rows], "\t"), MONTHLY)
    rows = [[day.day, day.month, f"{day.year:,}".replace(",", mark), value] for day, value in DAILY.items()]
    assert_reads(read(rows, "\t"), DAILY)


def test_a_range_of_years_in_parquet():
    data = pd.DataFrame({"flow": DAILY[:30].to_numpy()}, pd.RangeIndex(1981, 2011, name="year")).to_parquet()
    assert read_table(data).frame.index.year.tolist() == list(range(1981, 2011))


@pytest.mark.parametrize("names", [("From", "To"), ("Start year", "Water year"), ("Desde", "Hasta")])
@pytest.mark.parametrize(
    "months", [ENGLISH[8:] + ENGLISH[:8], "IX X XI XII I II III IV V VI VII VIII".split()]
)
@pytest.mark.parametrize("count", [1, 20])
def test_two_columns_of_years(names, months, count):
    truth = MONTHLY["1981-09" : f"{1981 + count}-08"]
    rows = [[1981 + k, 1982 + k, *own] for k, own in enumerate(truth.to_numpy().reshape(-1, 12))]
    table = read([[*names, *months], *rows])
    assert_reads(table, truth)
    assert table.frame.attrs == {"year_start": 9}


@pytest.mark.parametrize("labels", [("North", "South"), (17, 42)])
@pytest.mark.parametrize("place", [0, 1, 13])
def test_a_column_of_any_name_tells_stations_apart(labels, place):
    truths = dict(zip(labels, (MONTHLY, series(MONTHS, 1)), strict=True))
    rows = [("Daerah", ["Tahun", *ENGLISH])]
    rows += [(label, row) for label, truth in truths.items() for row in by_year(truth)]
    data = written([*row[:place], label, *row[place:]] for label, row in rows)
    for label, truth in truths.items():
        assert_reads(read_series_table(data), truth, str(label))
    assert_reads(read_table(data, station_column="Daerah", station=labels[1]), truth)


def test_stations_that_hardly_overlap_and_are_named_only_once():
    truths = {"Up": MONTHLY[:"1997"], "Down": series(MONTHS, 1)["1996":]}
    rows = [
        [*row[1:], row[0], name * (not k)] for name in truths for k, row in enumerate(by_year(truths[name]))
    ]
    assert_reads(read([[*ENGLISH, "Year", "Basin"], *rows], station="Down"), truths["Down"])


def test_a_named_year_beside_a_month_and_a_day_of_unknown_names():
    rows = [[day.day, day.month, day.year, value] for day, value in DAILY.items()]
    assert_reads(read([["Gün", "Ay", "Year", "Debi"], *rows]), DAILY)


def test_days_across_under_unknown_names_and_years_across():
    months = DAILY.groupby([DAYS.year, DAYS.month])
    rows = [["Zone", *key, *own, *[""] * (31 - len(own))] for key, own in months]
    assert_reads(read([["Wilayah", "Thn", "Bln", *range(1, 32)], *rows]), DAILY)
    columns = list(zip(*by_year(), strict=True))
    assert_reads(
        read([[name, *own] for name, own in zip(["Month", *ENGLISH], columns, strict=True)]), MONTHLY
    )


@pytest.mark.parametrize("dated", ["Fecha", "Year Month Day"])
@pytest.mark.parametrize(
    ("names", "first"),
    [
        ([f"{hour:02}:00" for hour in range(24)], 0),
        ([f"{hour % 24}:00" for hour in range(1, 25)], 1),
        ([f"H{hour:02}" for hour in range(1, 25)], 1),
        ([f"Hour {hour}" for hour in range(24)], 0),
        ([f"{hour}00" for hour in range(1, 25)], 1),
        ([f"{hour}-{hour + 1} Uhr" for hour in range(24)], 0),
        ([f"{hour % 12 or 12} {'AM' if hour < 12 else 'PM'}" for hour in range(24)], 0),
        ([str(hour) for hour in range(1, 25)], 1),
        ([f"Q{hour}" for hour in range(1, 25)], 1),
        ([f"{half // 2:02}:{half % 2 * 30:02}" for half in range(48)], 0),
        ([f"{hour:02}:00" for hour in range(0, 24, 3)], 0),
    ],
)
def test_hours_across(names, first, dated):
    times = pd.date_range(f"2003-01-01 {first}:00", periods=40 * len(names), freq=f"{1440 // len(names)}min")
    truth = pd.Series(50 + np.random.default_rng(0).normal(size=len(times)).cumsum(), times).round(2)
    parts = ([f"{day:%d/%m/%Y}"] if dated == "Fecha" else [day.year, day.month, day.day] for day in DAYS)
    rows = [[*day, *own, max(own)] for day, own in zip(parts, truth.to_numpy().reshape(40, -1), strict=False)]
    table = read([[*dated.split(), *names, "Max"], *rows])
    assert_reads(table, truth)
    assert table.frame.attrs.get("times_end_intervals", False) == first
    assert doubts(table) == ({"spread"} if names[0] == "Q1" else set())


@pytest.mark.parametrize("names", [[f"S{k}" for k in range(1, 25)], ["6h", "12h", "18h", "24h"]])
def test_stations_and_durations_are_not_hours(names):
    values = np.random.default_rng(0).gamma(2, 3, (90, len(names))).round(1)
    rows = [[day.date(), *own] for day, own in zip(DAYS, values, strict=False)]
    assert list(read([["date", *names], *rows]).frame) == names


def pages(title, months=ENGLISH, *, turned=False, truth=DAILY, start=1):
    rows = []
    for year, own in truth.groupby(truth.index.year - (truth.index.month < start)):
        grid = own.groupby([own.index.day, (own.index.month - start) % 12]).first().unstack()
        grid = grid.set_axis(months, axis=1).T if turned else grid.set_axis(months, axis=1)
        grid.loc["Total"], grid["Max"] = grid.sum().round(1), grid.max(axis=1)
        rows += [[line] for line in title.format(year, year + 1).split("\n")]
        rows += [["*", *grid.columns], *grid.astype(object).fillna("").reset_index().to_numpy().tolist(), []]
    return rows


@pytest.mark.parametrize("separator", [",", ";", "aligned"])
@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize(
    ("title", "months"),
    [
        ("{0}", ENGLISH),
        (
            "Estación 2041\nCaudal (m3/s) - Año: {0}\nAltitud 1850 m",
            "Ene Feb Mar Abr May Jun Jul Ago Sep Oct Nov Dic".split(),
        ),
        ("Opad {0}", "I II III IV V VI VII VIII IX X XI XII".split()),
    ],
)
def test_yearbook_pages(title, months, turned, separator):
    rows = pages(title, months, turned=turned)
    aligned = "\n".join("".join(f"{cell:>8}" for cell in row) for row in rows).encode()
    table = read_table(aligned) if separator == "aligned" else read(rows, separator)
    assert_reads(table, DAILY)
    assert (doubts(table), table.units) == (set(), {"Value": "m³/s"} if "m3" in title else {})


@pytest.mark.parametrize("title", ["Water year {1}", "{0}/{1}", "Water year October {0} to September {1}"])
@pytest.mark.parametrize("last", ["2004-09", "2005-09"])
def test_yearbook_pages_of_water_years(title, last):
    truth = DAILY["2003-10":last]
    assert_reads(read(pages(title, ENGLISH[9:] + ENGLISH[:9], truth=truth, start=10)), truth)


def test_yearbook_pages_of_two_stations_and_one_without_its_year():
    other = series(DAYS, 1)
    data = written(pages("Alder\nYear {0}") + pages("Birch\nYear {0}", truth=other))
    assert_reads(read_table(data, station="Birch"), other)
    with pytest.raises(InputError, match="Table 2 of this yearbook lacks its year"):
        read_table(written(pages("Year {0}")).replace(b"Year 2004", b""))


@pytest.mark.parametrize("turned", [False, True])
def test_yearbook_pages_in_an_unknown_language(turned):
    greek = "Ιαν Φεβ Μαρ Απρ Μαϊ Ιουν Ιουλ Αυγ Σεπ Οκτ Νοε Δεκ".split()
    assert_reads(read(pages("{0}", greek, turned=turned)), DAILY)


@pytest.mark.parametrize("before", [[], [9907], ["Alder", 12]])
@pytest.mark.parametrize(
    "order", ["%d %m %Y", "%m %d %Y", "%Y %d %m", "%Y %m %d", "%d %m %y", "%m %Y %d", "%d %b %Y"]
)
def test_parts_of_the_date_in_any_order(order, before):
    assert_reads(read([*before, *f"{day:{order}}".split(), value] for day, value in DAILY.items()), DAILY)


@pytest.mark.parametrize(
    ("truth", "order"),
    [
        (MONTHLY, "%m %Y"),
        (series(pd.date_range("2003", periods=900, freq="h")), "%d %m %Y %H"),
        (series(pd.date_range("2003", periods=900, freq="30min")), "%d %m %Y %H:%M"),
        (DAILY.sample(40, random_state=1).sort_index(), "%d %m %Y"),
    ],
    ids=["months", "hours", "clock", "floods"],
)
def test_parts_of_other_steps(truth, order):
    assert_reads(read([*f"{time:{order}}".split(), value] for time, value in truth.items()), truth)


@pytest.mark.parametrize(
    "layout",
    [
        "Date=a A Date=b B - Visit=n Date=a",
        "Date_A=a A - Date_B=b B",
        "No=n Fecha=a A Fecha=b B",
        "A Date=a B Date=b",
        "Date=a Visit=n - B Date=b A Date=a",
        "Date=a Time=t A Date=b Time=t B Date=a Remark=n",
    ],
)
def test_series_side_by_side_keep_their_own_dates(layout):
    first, second = DAILY[:600:12], series(DAYS, 1)[100:700:15]
    cells = {
        "a": first.index.date,
        "b": second.index.date,
        "A": first,
        "B": second,
        "-": [],
        "n": ["x y"] * 9,
    }
    cells["t"] = ["00:00"] * 40
    columns = [[name.partition("=")[0].strip("-"), *cells[name[-1]]] for name in layout.split()]
    table = read([column[k] if k < len(column) else "" for column in columns] for k in range(51))
    assert_reads(table, first, "A")
    assert_reads(table, second, "B")


@pytest.mark.parametrize("header", ["Rain date,Rain,Surge date,Surge", "Start,Rain,End,Surge"])
def test_the_dates_of_one_event_keep_its_row_together(header):
    rows = [[day.date(), 1.5, day.date() + pd.Timedelta(days=1), 2.5] for day in DAYS[::30]]
    assert read([header.split(","), *rows]).frame.count().tolist() == [len(rows)] * 2
    assert len(read([header.split(","), *rows]).frame) == len(rows)


def test_a_months_gust_and_a_date_of_revision_start_no_series():
    rows = [[t.date(), v, t.date().replace(day=20), v, "2020-01-31", 3.5] for t, v in MONTHLY.items()]
    table = read([["Date", "Rain", "Gust date", "Gust", "Date revised", "Factor"], *rows])
    assert_reads(table, MONTHLY, "Gust")


def test_series_side_by_side_with_packed_dates_that_repeat():
    rows = [[f"{day:%Y%m%d}", 1.5, f"{DAYS[k**2 // 9]:%Y%m%d}", k + 0.5] for k, day in enumerate(DAYS[::30])]
    frame = read([["Tanggal", "A", "Tanggal", "B"], *rows]).frame
    assert frame.count().to_dict() == {"A": len(rows), "B": len(rows)}
    assert frame.loc["2003-01-01", "B"].tolist() == [0.5, 1.5, 2.5]


@pytest.mark.parametrize("count", [30, 300])
def test_events_of_one_day_are_all_kept(count):
    events = DAILY.sample(count, random_state=2).sort_index()
    rows = [[f"{day:%d.%m.%Y}", value] for day, value in events.items()]
    table = read([["Datum", "Schaden"], *rows, [rows[5][0], 987.5]], "\t")
    assert (len(table.frame), table.frame["Schaden"].max(), doubts(table)) == (count + 1, 987.5, set())
    assert select(table).kind == "events"


@pytest.mark.parametrize(
    ("name", "values"),
    [
        *((name, lambda random, n: random.normal(12.6, 0.2, n)) for name in ("BattV_Min", "Battery", "Vbat")),
        *((name, lambda random, n: random.normal(15, 8, n)) for name in ("PTemp_C_Avg", "Logger temp (°C)")),
        ("Battery (%)", lambda random, n: random.uniform(5, 100, n)),
        ("RSSI", lambda random, n: random.normal(-80, 5, n)),
        ("irain", lambda random, n: random.choice(4, n, p=[0.85, 0.05, 0.05, 0.05])),
        ("Qualität", lambda random, n: random.choice(9, n)),
        ("flag_level", lambda random, n: random.choice(9, n)),
    ],
)
def test_flags_and_housekeeping_are_never_the_default(name, values):
    frame = pd.DataFrame({name: values(np.random.default_rng(0), len(DAYS)).round(2), "level": DAILY})
    assert read_table(frame.to_csv().encode()).default_column == select(frame).x_axis.name == "level"


def test_new_yorks_tide_gauge_is_no_battery():
    assert select(pd.DataFrame({"Battery": DAILY / 50, "Boston": DAILY})).x_axis.name == "Battery"


@pytest.mark.parametrize("marks", [[9999.999], [88888], [-5], [-0.5], [7777.7, 8888.8], [-2, 55555]])
def test_a_far_value_in_runs_is_a_mark(marks):
    flow = (DAILY / 10).round(2)
    spoilt = flow.copy()
    for k, mark in enumerate(marks, 1):
        spoilt.iloc[100 * k : 100 * k + 30] = mark
    data = spoilt.rename("flow").to_csv().encode()
    assert_reads(read_table(data), flow[spoilt == flow])
    assert doubts(read_table(data)) == {"sentinels"}
    assert_reads(read_table(data, sentinels="keep"), spoilt)


@pytest.mark.parametrize(
    "values",
    [DAILY.clip(30, 150), (DAILY - 40).round().clip(-1), DAILY.where(DAYS.year > 2003, 2.5 * DAILY.max())],
    ids=["a gauge's range", "just freezing", "a threshold of perception"],
)
def test_other_runs_are_values(values):
    assert read_table(values.rename("v").to_csv().encode()).frame["v"].count() == len(values)


@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize("name", ["Km 12 road 7 site 1043 well 55012 at 1200 m", "2 Mile Run, 61 m, 33 km2"])
def test_numbers_in_a_stations_name_are_not_columns(name, separator):
    rows = [[day.date(), name, value] for day, value in DAILY[:50].items()]
    assert_reads(read([["Date", "Site", "Rain"], *rows], separator), DAILY[:50], "Rain")


@pytest.mark.parametrize(
    ("title", "units"),
    [
        ("Daily rainfall in mm, Tarn Foot", ["mm", "mm"]),
        ("Débit (m3/s)\nAltitude (m): 120", ["m³/s", "m³/s"]),
        ("Einheit: cm", ["cm", "cm"]),
        ("Unidad;mm", ["mm", "mm"]),
        ("Level at Alder [ft]", ["ft", None]),
        ("Rain (mm) and wind (m/s)", [None, None]),
        ("Gauges in MI (UTC), 120 m above the sea\nCatchment area (km2): 33", [None, None]),
        ("Rain in 0.1 mm", [None, None]),
    ],
)
def test_a_unit_above_the_table(title, units):
    body = pd.DataFrame({"Alder": DAILY, "Birch": DAILY}).rename_axis("date")[:40].to_csv()
    table = read_table(f"{title}\n\n{body}".encode())
    assert [table.units.get(name) for name in table.frame] == units


def test_a_titles_unit_is_not_given_to_another_quantity():
    body = pd.DataFrame({"RR": DAILY.where(DAILY > 80, 0), "TX": DAILY / 4}).to_csv()
    assert not read_table(f"Rain in mm, and temperature\n\n{body}".encode()).units


def test_water_data_peaks_with_every_column_and_two_sites():
    header = "x,y,time_series_id,monitoring_location_id,parameter_code,id,unit_of_measure,value,last_modified"
    rows = [f"{header},time,water_year,year,month,day,time_of_day,peak_since,qualifier".split(",")]
    marks = {1990: "['DAYUNKNOWN', 'HISTORIC']", 1995: "UNKNOWNREGULATION", 1996: "ESTIMATED,DAMFAILURE"}
    for site, size in (("USGS-1", 1), ("USGS-2", 2)):
        for code, unit, scale in (("00065", "ft", 0.01), ("00060", "ft^3/s", 1)):
            for k, year in enumerate(range(1990, 2010)):
                value, when = size * scale * (900 + k**2), [f"{year}-03-{size}5", year, year, 3, 15, "", ""]
                mark = marks.get(year, "") if code == "00060" else ""
                rows.append(
                    [-75, 41, site + code, site, code, k, unit, value, f"2025-01-{k + 1:02}", *when, mark]
                )
    table = read(rows, station="USGS-2")
    assert table.units == {"discharge": "ft³/s", "gage height": "ft"}
    assert table.frame.count().tolist() == [18, 19]
    assert sorted(table.set_aside["value"]) == [18, 1800, 1872]
    assert [note.kind for note in table.notes_on("discharge")].count("regulated") == 1
    assert read(rows, peaks="keep").frame["discharge"].count() == 20


def test_water_data_daily_values_of_two_statistics():
    rows = ["monitoring_location_id parameter_code statistic_id time value unit_of_measure qualifier".split()]
    for statistic, factor in (("00003", 1), ("00001", 2)):
        rows += [
            ["USGS-1", "00060", statistic, day.date(), factor * v, "ft^3/s", ""] for day, v in DAILY.items()
        ]
    table = read(rows)
    assert_reads(table, 2 * DAILY, "00060_00001")
    assert (table.units["00060_00003"], table.frame.attrs) == ("ft³/s", {})
    assert read(rows[:99]).units == {"value": "ft³/s"}


def test_a_tide_gauges_year_that_is_all_flagged():
    text = (LAYOUTS / "bodc_flags.txt").read_text()
    improbable = re.sub(r"(?m)(?<=\d\.\d{3})[ MT](?= |$)", "M", text).encode()
    with pytest.raises(ChoiceNeeded, match="failed the provider's quality check"):
        read_table(improbable)
    assert read_table(improbable, flagged="keep").frame["ASLVBG02"].count() == 268
    with pytest.raises(InputError, match="marked as missing"):
        read_table(re.sub(r"-?\d+\.\d{3}[ MNT]", "-99.000N", text).encode())


def test_meteo_france_hourly_flags():
    rows = [[1, f"20010101{hour:02}", f"{hour}.5", 2 if hour == 3 else 9, 4.5, 1] for hour in range(24)]
    frame = read([["NUM_POSTE", "AAAAMMJJHH", "RR1", "QRR1", "T", "QT"], *rows], ";").frame
    assert frame.count().to_dict() == {"RR1": 23, "T": 24}


def test_zrxp_of_several_stations_and_parameters():
    lines = []
    for station, name, unit, factor in (("7", "W", "cm", 1), ("7", "Q", "m3/s", 2), ("8", "W", "cm", 3)):
        lines += ["## Exported by hand", f"#ZRXPVERSION2|*|SANR{station}|*|SNAMEAm Steg|*|CNAME{name}|*|"]
        lines += [f"#CUNIT{unit}|*|RINVAL-1.0|*|", "#LAYOUT(timestamp,status,value,remark)|*|"]
        lines += [
            f'{day:%Y%m%d%H%M} 200 {factor * value:.1f} "a remark"' for day, value in DAILY[:40].items()
        ]
        lines += ["200302100000 255 -1"]
    table = read_table("\n".join(lines).encode())
    assert_reads(table, 2 * DAILY[:40], "Q")
    assert table.units == {"W": "cm", "Q": "m³/s"}
    assert_reads(read_table("\n".join(lines).encode(), station="8"), 3 * DAILY[:40])


def test_imgw_months_and_their_statistics():
    rows = [
        [
            149180020,
            "A",
            "Odra (1)",
            time.year + (time.month > 10),
            (time.month + 1) % 12 + 1,
            k,
            99,
            k * v,
            "NULL",
            time.month,
        ]
        for time, v in MONTHLY[:30].items()
        for k in (1, 2, 3)
    ]
    assert_reads(read(rows), 3 * MONTHLY[:30], "max: flow")


@pytest.mark.parametrize(
    ("header", "when", "doubted"),
    [("When", "{0:%Y} week {0:%U}", True), ("Day", "{0.day}", True), ("Gauge", "Alder", False)],
)
def test_a_file_whose_dates_were_not_found_says_how_to_choose_them(header, when, doubted):
    rows = [[header, "flow"], *([when.format(day), value] for day, value in DAILY[::7].items())]
    table = read(rows)
    assert ("dates" in doubts(table)) == doubted
    assert any("No dates were found" in note and "Date columns" in note for note in table.notes)
    assert not any("No dates" in note for note in read(rows, dates="none").notes)


def test_a_pdf_is_refused_as_a_pdf():
    with pytest.raises(InputError, match="is a PDF document"):
        read_table(b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n" + bytes(range(256)) * 9)
