import csv
import gzip
import io
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tailscope.errors import InputError
from tailscope.reading import read_table

SAMPLES = sorted(
    path
    for path in (Path(__file__).parents[2] / "formats").iterdir()
    if path.suffix in (".csv", ".txt", ".dly", ".rds")
)
DATE_SPELLINGS = [
    "%Y-%m-%d",
    "%d/%m/%Y",
    "%m/%d/%y",
    "%d.%m.%Y",
    "%d %b %Y",
    "%B %d, %Y",
    "%Y%m%d",
    "%d-%b-%y",
]
NUMBER_SPELLINGS = ["{:.2f}", "{:,.2f}", "{:g}", "{:.6e}", "{:+.2f}", "{:10.2f}"]
CELLS = [
    "",
    "1",
    "0",
    "-999",
    "1e308",
    "-1e308",
    "1e999",
    "1e-320",
    "inf",
    "NaN",
    "T",
    "<1",
    "1,5",
    "1.234",
    "٣",
    "²",
    "2020",
    "99999999999999999999",
    "2020-01-31",
    "2020-01-31 25:00",
    "31/01/20",
    "0000-00-00",
    "9999-12-31 24:00",
    "20200131",
    "12:00",
    "Jan",
    "a b",
    '"',
    "#",
    "-",
    "mm",
    "1950/51",
]
NAMES = [
    "",
    "a",
    "a",
    "date",
    "time",
    "year",
    "month",
    "day",
    "doy",
    "hour",
    "station",
    "variable",
    "id",
    "x",
    "flag",
    "quality",
    "data",
]
DEPTH = int(os.environ.get("TAILSCOPE_FUZZ_DEPTH", "1"))


def assert_sound_or_refused(data, **options):
    try:
        table = read_table(data, **options)
    except InputError:
        return
    frame = table.frame
    assert frame.size
    assert frame.columns.is_unique
    assert set(frame.dtypes) == {np.dtype(float)}
    assert not np.isinf(frame.to_numpy()).any()
    assert frame.index.is_monotonic_increasing
    assert all(not choice.alternatives or choice.value in choice.alternatives for choice in table.choices)
    assert table.describe()


@pytest.mark.parametrize("seed", range(60 * DEPTH))
def test_a_table_saved_in_any_ordinary_way_reads_back(seed):
    rng = np.random.default_rng(seed)

    def pick(items):
        return items[rng.integers(len(items))]

    step, clock = pick([("D", ""), ("7h", " %H:%M"), ("9D", ""), ("610min", " %I:%M:%S %p")])
    times = pd.date_range(
        f"{rng.integers(1935, 2020)}-{rng.integers(1, 13)}-08", periods=70, freq=step, unit="us"
    )
    values = np.column_stack([rng.lognormal(6, 1.5, 70), rng.normal(0, 8, 70)]).round(2)
    values[rng.random(values.shape) < 0.1] = np.nan
    separator, dates, numbers = pick(",;\t|"), pick(DATE_SPELLINGS) + clock, pick(NUMBER_SPELLINGS)
    marks = str.maketrans(*pick([("", ""), (".,", ",."), (".,", ",\xa0"), (",", "'")]))
    missing, names = pick(["", "NA", "-9999", "#N/A", "-", "null"]), ["Débit (m³/s)", "Temp, °C"]
    rows = [
        [time.strftime(dates), *(missing if np.isnan(v) else numbers.format(v).translate(marks) for v in row)]
        for time, row in zip(times, values, strict=True)
    ]
    rows = [rows[k] for k in pick([range(70), range(69, -1, -1), rng.permutation(70)])]
    rows.insert(rng.integers(70), pick([[], ["", "", ""]]))
    above = pick([[], [["Station 12, Rhône"], []], [["Exported", "2024-05-01", ""], ["Rows", "70", ""]]])
    below = pick([[], [["", "m3/s", "degC"]]])
    text = io.StringIO()
    writer = csv.writer(
        text, delimiter=separator, quoting=pick([0, 1]), lineterminator=pick(["\n", "\r\n", "\r"])
    )
    writer.writerows([*above, [pick(["Date", "", "when"]), *names], *below, *rows])
    data = text.getvalue().encode(pick(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    frame = read_table(pick([data, gzip.compress(data)])).frame
    assert list(frame) == names
    assert frame.index.equals(times)
    np.testing.assert_allclose(frame, values, rtol=1e-5)


@pytest.mark.parametrize(
    "values", [[5.0] * 9, [0.0], [1e-300, 3e-300], [1e308, -1e308, 1e308], [2.0, 2.0, 7.0, 7.0]]
)
def test_constant_tiny_huge_and_tied_values_come_back_exactly(values):
    table = read_table("\n".join(["v", *map(repr, values)]).encode())
    assert table.frame["v"].tolist() == values
    assert table.describe()


@settings(max_examples=150 * DEPTH)
@given(st.data())
def test_any_table_of_awkward_cells_is_read_or_refused(data):
    width = data.draw(st.integers(1, 4))
    pools = [data.draw(st.lists(st.sampled_from(CELLS), min_size=1, max_size=4)) for _ in range(width)]
    rows = data.draw(st.lists(st.tuples(*map(st.sampled_from, pools)), max_size=8))
    names = data.draw(st.lists(st.sampled_from(NAMES), min_size=width, max_size=width))
    separator = data.draw(st.sampled_from([",", ";", " ", "   "]))
    options = data.draw(
        st.sampled_from(
            [{}, {}, {"dates": names[0]}, {"station": "all"}, {"header_row": "1"}, {"dates": ",".join(names)}]
        )
    )
    assert_sound_or_refused("\n".join(map(separator.join, [names, *rows])).encode(), **options)


@settings(max_examples=40 * DEPTH)
@given(st.binary(max_size=200))
def test_any_bytes_are_read_or_refused(data):
    assert_sound_or_refused(data)


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_a_damaged_file_is_read_or_refused(path):
    rng = np.random.default_rng(0)
    for _ in range(2 * DEPTH):
        data = bytearray(path.read_bytes())
        for position in rng.integers(len(data), size=5):
            data[position] = rng.choice(list(b'\n",; 9x\xff'))
        assert_sound_or_refused(bytes(data[: rng.integers(len(data) // 3, len(data))]))
