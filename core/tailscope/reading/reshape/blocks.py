"""Series that stand side by side, each with its own dates, matched by date and not by row."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tailscope.reading import limits
from tailscope.reading.cells import Column, RawTable, as_text, distinct, placed, sample, words
from tailscope.reading.options import Reading, listed
from tailscope.reading.roles import DATE_NAME, PART_NAMES, is_code
from tailscope.reading.spellings import Kind, kind_of
from tailscope.reading.times.date_columns import date_variety
from tailscope.reading.times.dates import parse_times


def align_blocks(cells: RawTable, reading: Reading) -> RawTable:
    blocks = _blocks(cells) if len(cells.columns) >= 4 else {}
    if len(blocks) < 2:
        return cells
    first = next(iter(blocks))
    dates = [_with_clock(cells, name, own) for name, own in blocks.items()]
    if all(column.equals(dates[0]) for column in dates):
        return cells
    if len(set(map(_stem, blocks))) > 1:
        guess = "keep" if _belong_together(dates, reading) else "stack"
        doubt = f"There are dates in {listed(blocks)}, and each whole row was dated by the first of these."
        rules = {"stack": "Match the series by date", "keep": "Keep each row together"}
        doubt *= guess == "keep"
        if reading.choose("spread", "Several columns of dates", guess, rules, doubt=doubt) == "keep":
            return cells
    texts, codes = distinct(pa.concat_arrays(dates))
    # A date that repeats within a series gets a row for each time.
    turns = pd.Series(codes).groupby([np.arange(len(codes)) // cells.height, codes]).cumcount().to_numpy()
    positions, keys = pd.factorize(turns * len(texts) + codes)
    every = texts.take(keys % len(texts))
    limits.check_shape(len(every), len(cells.columns))
    filled = pc.not_equal(every, "")
    columns = {first: every}
    for names, own in zip(blocks.values(), np.split(positions, len(blocks)), strict=True):
        columns |= {name: placed(cells.columns[name], own, len(every)) for name in names}
    reading.note(f"{len(blocks)} series have their own date columns, and were matched by date.", "reshaped")
    columns = {name: column.filter(filled) for name, column in columns.items()}
    return RawTable(columns, cells.units, cells.preamble, cells.unnamed)


def _stem(name: str) -> str:
    return words(name).rstrip(" 0123456789")


def _holds(kind: Kind, column: Column) -> bool:
    kinds = [kind_of(text) for text in sample(column, 7)]
    return 2 * kinds.count(kind) > len(kinds) - kinds.count(Kind.MISSING)


def _blocks(cells: RawTable) -> dict[str, list[str]]:
    """The other columns of each column of dates. A block without numbers is somebody's notes."""
    names = list(cells.columns)
    if PART_NAMES["year"].fullmatch(_stem(names[0])):
        starts = [j for j, name in enumerate(names) if _stem(name) == _stem(names[0])]
    else:
        if (first := next((name for name in names[:3] if date_variety(name, cells)), None)) is None:
            return {}
        # Names that differ, such as "Date A" and "Date B", are trusted only if the table opens with one.
        loose = first == names[0] and (DATE_NAME.fullmatch(_stem(first)) or first in cells.unnamed)

        def dates_a_series(name: str) -> bool:
            if _stem(name) == _stem(first):
                return date_variety(name, cells) > 0
            # A column such as "date revised" hardly varies.
            texts = sample(cells.columns[name], 20) if loose and DATE_NAME.fullmatch(_stem(name)) else []
            return len(set(texts)) > 0.8 * len(texts) and _holds(Kind.DATE, cells.columns[name])

        several = sum(map(dates_a_series, names[:30])) > 1
        starts = [j for j, name in enumerate(names if several else []) if dates_a_series(name)]
    if len(starts) < 2:
        return {}

    def measured(block: list[str]) -> bool:
        return any(_holds(Kind.NUMBER, cells.columns[n]) and not is_code(n, cells.columns[n]) for n in block)

    blocks = {names[start]: names[start + 1 : end] for start, end in pairwise([*starts, len(names)])}
    after = sum(
        measured(own[:1]) or _holds(Kind.CLOCK, cells.columns[own[0]]) for own in blocks.values() if own
    )
    if sum(measured(names[:start][-1:]) for start in starts) > after and not measured(
        names[starts[-1] + 1 :]
    ):
        # Each series stands before its dates.
        blocks = {names[end]: names[start + 1 : end] for start, end in pairwise([-1, *starts])}
    elif not measured(blocks[names[starts[0]]]):
        # Two dates with no values between them, such as a start and an end, belong to one row.
        return {}
    else:
        blocks[names[starts[0]]][:0] = names[: starts[0]]
    return {name: block for name, block in blocks.items() if measured(block)}


def _with_clock(cells: RawTable, name: str, block: list[str]) -> Column:
    """The dates, with the time of day if the block has a column for it, which is then taken out."""
    dates = as_text(cells.columns[name])
    clock = next((other for other in block[:1] if _holds(Kind.CLOCK, cells.columns[other])), None)
    if clock is None:
        return dates
    block.remove(clock)
    return pc.binary_join_element_wise(dates, cells.columns[clock].fill_null(""), " ")


def _belong_together(dates: list[Column], reading: Reading) -> bool:
    """Whether each row is one event, as a storm's rain and surge, or one month or year with its extremes."""
    first, second = (pd.Series(parse_times(column, Reading(reading.options))) for column in dates[:2])
    apart, step = (abs((first - other).dt.days).median() for other in (second, first.shift()))
    return bool(apart < step and (apart <= 3 or step > 300 or (first.dropna().dt.day == 1).all()))
