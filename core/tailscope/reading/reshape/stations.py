"""Long tables, with several stations or variables down the rows."""

from collections.abc import Iterable
from dataclasses import replace
from functools import reduce
from itertools import combinations, islice

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tailscope.errors import InputError
from tailscope.reading.cells import Column, RawTable, as_text, distinct, sample, words
from tailscope.reading.options import Reading, listed
from tailscope.reading.roles import STATION_NAME, VARIABLE_NAME, is_code, names_an_id
from tailscope.reading.spellings import Kind, kind_of
from tailscope.reading.times.date_columns import RowTimes
from tailscope.wording import counted

_COLUMNS_SEARCHED = 60


def labels(column: Column) -> "pd.Categorical[str]":
    texts, rows = distinct(column)
    positions, names = pd.Index([text or "(blank)" for text in texts.to_pylist()]).factorize()
    return pd.Categorical.from_codes(positions[rows], pd.Index(list(names)))


def with_positions(cells: RawTable, dating: RowTimes | None) -> RawTable:
    """Add a column that names the place, for a table of grid cells that has only their coordinates."""
    names = {words(name): name for name in islice(cells.columns, _COLUMNS_SEARCHED)}
    pair = [
        names.get(short) or names.get(full) for short, full in (("lat", "latitude"), ("lon", "longitude"))
    ]
    if not dating or not pair[0] or not pair[1] or not _repeats(dating.times.view(np.int64)):
        return cells
    place = pc.binary_join_element_wise(*(as_text(cells.columns[name]) for name in pair if name), ", ")
    return replace(cells, columns=cells.columns | {f"{pair[0]} and {pair[1]} id": place})


def with_joint_labels(cells: RawTable, dating: RowTimes | None) -> RawTable:
    """Join two columns, such as model and scenario, that tell the series apart only together."""
    keys = dating.times.view(np.int64) if dating else np.zeros(0, dtype=np.int64)
    if not dating or (repeats := _repeats(keys)) <= 0.2 * len(keys):
        return cells
    names = [
        name
        for name, column in islice(cells.columns.items(), _COLUMNS_SEARCHED)
        if name not in dating.columns and _could_group(name, column, True)
    ]

    def tells_apart(*chosen: str) -> bool:
        return _repeats(reduce(_combined, (cells.columns[name] for name in chosen), keys)) <= 0.1 * repeats

    if len(names) < 2 or any(VARIABLE_NAME.fullmatch(words(name)) or tells_apart(name) for name in names):
        return cells
    # Whole numbers, such as flows, could tell the rows apart by chance, so a label must cover many rows.
    names = [name for name in names if len(distinct(cells.columns[name])[0]) <= len(keys) / 10][:5]
    for pair in combinations(names, 2):
        joint = pc.binary_join_element_wise(*(as_text(cells.columns[name]) for name in pair), ", ")
        worded = any(kind_of(text) is Kind.TEXT for name in pair for text in sample(cells.columns[name], 3))
        if worded and len(distinct(joint)[0]) <= len(keys) / 10 and tells_apart(*pair):
            rest = {name: column for name, column in cells.columns.items() if name not in pair}
            return replace(cells, columns={f"{pair[0]} and {pair[1]} id": joint, **rest})
    return cells


def label_columns(cells: RawTable, times: Iterable[str], others: list[str], reading: Reading) -> list[str]:
    """Those of `others` that may tell apart the series of a wide table, whose rows are dated by `times`."""
    keys = reduce(_combined, (cells.columns[name] for name in times), np.zeros(cells.height, dtype=np.int64))
    repeats = _repeats(keys)

    def is_label(name: str) -> bool:
        column, label = cells.columns[name], words(name)
        named = STATION_NAME.fullmatch(label) or VARIABLE_NAME.fullmatch(label)
        if named or name == reading.options.get("station_column"):
            return True
        if not repeats:
            return False
        if is_code(name, column) or {kind_of(text) for text in sample(column, 20)} == {Kind.TEXT}:
            return True
        return _could_group(name, column, True) and _repeats(_combined(keys, column)) <= 0.1 * repeats

    return list(filter(is_label, others))


def find_groups(cells: RawTable, dating: RowTimes | None, reading: Reading) -> tuple[str | None, str | None]:
    """The columns that tell the stations apart and the variables apart, where there are several."""
    columns = dict(islice(cells.columns.items(), _COLUMNS_SEARCHED))
    keys, repeats = np.zeros(0, dtype=np.int64), 0
    if dating:
        dated = ~np.isnat(dating.times)
        keys = dating.times[dated].view(np.int64)
        repeats = _repeats(keys)
        columns = {
            n: c if dated.all() else c.filter(dated) for n, c in columns.items() if n not in dating.columns
        }
    # The peaks of two parameters need not share any date.
    coded = [n for n in columns if dating and VARIABLE_NAME.fullmatch(words(n)) and is_code(n, columns[n])]
    candidates = [n for n, column in columns.items() if _could_group(n, column, repeats > 0 or n in coded)]
    variable = next((name for name in candidates if VARIABLE_NAME.fullmatch(words(name))), None)
    if variable:
        keys = _combined(keys, columns[variable])
        repeats = _repeats(keys)
        candidates.remove(variable)
    named = [name for name in columns if STATION_NAME.fullmatch(words(name))]
    station = None
    if repeats:
        stacked = "spread" in reading.choices and reading.choices["spread"].value == "stack"
        for name in sorted(candidates, key=lambda name: name not in named):
            expected = name in named or stacked or repeats > 0.2 * len(keys)
            if expected and _repeats(_combined(keys, columns[name])) <= 0.1 * repeats:
                station = name
                break
    if not station:
        # Stations may also follow one another in time. Their ids decide, since names get respelled.
        ids = sorted(filter(names_an_id, named), key=lambda name: words(name).endswith("name"))
        station = next((name for name in ids[:1] if name in candidates and _has_several(columns[name])), None)
    given = reading.options.get("station_column")
    if station or given or (repeats and candidates):
        offered = {name: name for name in [*candidates, given] if name and name in cells.columns}
        chosen = reading.choose(
            "station_column", "Column of stations", station or "none", {"none": "None", **offered}
        )
        station = None if chosen == "none" else chosen
    return station, None if variable == station else variable


def _has_several(column: Column) -> bool:
    return bool((np.bincount(distinct(column.drop_null())[1]) > 1).sum() > 1)


def _could_group(name: str, column: Column, repeated: bool) -> bool:
    label = words(name)
    named = STATION_NAME.fullmatch(label)
    if pa.types.is_timestamp(column.type) or not (named or repeated):
        return False
    if not named and is_code(name, column) and not label.endswith(("id", "code")):
        return False
    texts = sample(column, 60)
    labelled = named or is_code(name, column)
    if not labelled and any(kind_of(t) in (Kind.NUMBER, Kind.CLOCK) and not t.isdigit() for t in texts):
        return False
    count = len(distinct(column)[0])
    measured = all(kind_of(text) is Kind.NUMBER for text in texts) and not labelled
    if (named and names_an_id(name) and repeated) or VARIABLE_NAME.fullmatch(label):
        return count > 1
    return 1 < count <= len(column) / (5 if measured else 1.5) and not (measured and column.null_count)


def _repeats(keys: np.ndarray) -> int:
    return 0 if (keys[1:] > keys[:-1]).all() else len(keys) - len(pd.unique(keys))


def _combined(keys: np.ndarray, column: Column) -> np.ndarray:
    texts, rows = distinct(column)
    return np.asarray(pd.factorize(keys)[0] * len(texts) + rows)


def choose_station(stations: "pd.Categorical[str]", column: str, every: bool, reading: Reading) -> str | None:
    """The station to read, or None for all of them side by side."""
    counts = pd.Series(stations).value_counts(sort=False)
    offered = {str(name): f"{name} ({counted(count, 'row')})" for name, count in counts.items() if count}
    everyone = "all" if "all" not in offered else "all stations"
    guess = everyone if every else str(counts.idxmax())
    doubt = (
        f"The file holds {len(offered):,} stations in {column}: {listed(offered)}. "
        f"Only {listed([guess])} was read, with {counts.max():,} of the {len(stations):,} rows."
    )
    offered[everyone] = "All, side by side"
    chosen = reading.choose("station", "Station", guess, offered, doubt="" if every else doubt)
    if chosen == everyone:
        return None
    if "station" in reading.options:
        reading.note(
            f"Read station {listed([chosen])}: {counts[chosen]:,} of the {len(stations):,} rows.", "station"
        )
    return chosen


def check_only_station(cells: RawTable, reading: Reading) -> None:
    station, columns = reading.options.get("station", "all"), cells.columns.values()
    if station != "all" and not any(as_text(column[:1]).to_pylist() == [station] for column in columns):
        raise InputError(f"The file has no station {station!r}. Name none, or choose the column of stations.")
