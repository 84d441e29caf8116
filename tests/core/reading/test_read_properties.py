import csv
import gzip
import io
import os
import random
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


def sound_frame(data, **options):
    """The frame, checked for what every table promises, or None if the file is refused."""
    try:
        table = read_table(data, **options)
    except InputError:
        return None
    frame = table.frame
    assert frame.size
    assert frame.columns.is_unique
    assert set(frame.dtypes) == {np.dtype(float)}
    assert not np.isinf(frame.to_numpy()).any()
    assert frame.index.is_monotonic_increasing
    assert all(not choice.alternatives or choice.value in choice.alternatives for choice in table.choices)
    assert table.describe()
    return frame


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


def test_awkward_cells_are_read_or_refused_and_never_spoil_a_plain_column_beside_them():
    rng, count, read, planted, whole = random.Random(0), 150 * DEPTH, 0, 0, 0
    for number in range(count):
        pools = [rng.sample(CELLS, rng.randint(1, 4)) for _ in range(rng.randint(1, 4))]
        names = rng.choices(NAMES, k=len(pools))
        rows = [list(map(rng.choice, pools)) for _ in range(rng.randint(0, 8))]
        separator = rng.choice([",", ";", " ", "   "])
        options = rng.choice(
            [{}, {}, {"dates": names[0]}, {"station": "all"}, {"header_row": "1"}, {"dates": ",".join(names)}]
        )
        read += sound_frame("\n".join(map(separator.join, [names, *rows])).encode(), **options) is not None
        if number % 2 and len(rows) > 2:
            flows = [100.25 + 7 * k for k in range(len(rows))]
            lines = [["flow", *names], *([flow, *row] for flow, row in zip(flows, rows, strict=True))]
            csv.writer(text := io.StringIO(), delimiter=";").writerows(lines)
            frame = sound_frame(text.getvalue().encode(), dates="none", station_column="none")
            planted += 1
            if frame is not None and "flow" in frame:
                assert set(frame["flow"].dropna()) <= set(flows)
                whole += frame["flow"].tolist() == flows
    assert read > count / 6
    assert whole > 0.8 * planted


@settings(max_examples=40 * DEPTH)
@given(st.binary(max_size=200))
def test_any_bytes_are_read_or_refused(data):
    sound_frame(data)


def test_most_damaged_files_are_read_and_their_other_values_are_right():
    rng, agreement = np.random.default_rng(0), []
    for path in SAMPLES:
        original = sound_frame(path)
        for _ in range(2 * DEPTH):
            data = bytearray(path.read_bytes())
            for position in rng.integers(len(data), size=5):
                data[position] = rng.choice(list(b'\n",; 9x\xff'))
            frame = sound_frame(bytes(data[: rng.integers(len(data) // 3, len(data))]))
            if frame is not None and original is not None:
                found, true = (each[~each.index.duplicated()].stack().dropna() for each in (frame, original))
                agreement.append(np.mean(found.to_numpy() == true.reindex(found.index).to_numpy()))
    assert sum(share > 0.9 for share in agreement) > len(SAMPLES) * DEPTH
