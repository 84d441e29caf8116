"""The time of day and the time zone, where they have columns of their own."""

import re
from itertools import islice, pairwise

import numpy as np
import pyarrow.compute as pc

from tailscope.reading.cells import Cells, Column, is_text, sample, words
from tailscope.reading.options import Reading
from tailscope.reading.roles import CLOCK_NAME, PART_NAMES
from tailscope.reading.spellings import ZONE_HOURS, Kind, kind_of
from tailscope.reading.times.date_parts import COLUMNS_SEARCHED, Timeline, is_part, part_values
from tailscope.reading.times.dates import clock_seconds, with_time_of_day


def whole_clocks(cells: Cells) -> dict[str, Column]:
    """Clock columns with the colon that '0600 UTC' lacks, or with the AM or PM from the next column."""
    clocks = {}
    texts = [
        (name, column) for name, column in islice(cells.columns.items(), COLUMNS_SEARCHED) if is_text(column)
    ]
    for (name, column), (_, following) in pairwise(texts):
        example, after = (other[0].as_py() or "" for other in (column, following))
        if re.fullmatch(r"\d{4} ?(UTC|Z)", example):
            clocks[name] = pc.replace_substring_regex(column, r"^(\d\d)", r"\1:")
        elif after.lower() in ("am", "pm") and re.search(r":\d\d$", example):
            clocks[name] = pc.binary_join_element_wise(column, following, " ")
    return clocks


def with_zone(column: Column, cells: Cells) -> Column:
    """Local times with the zone that another column gives, so that no hour repeats when clocks go back."""
    for name, zones in islice(cells.columns.items(), COLUMNS_SEARCHED):
        if re.fullmatch("tz( cd)?|time ?zone", words(name)) and is_text(column) and is_text(zones):
            clocks = all(re.search(r":\d\d$", text) for text in sample(column, 5))
            if clocks and all(text.lower() in ZONE_HOURS for text in sample(zones)):
                return pc.binary_join_element_wise(column, zones, " ", null_handling="replace")
    return column


def with_clock(timeline: Timeline, cells: Cells, reading: Reading) -> Timeline:
    """Add the time of day from its own columns, if the dates have none."""
    days = timeline.times[~np.isnat(timeline.times)]
    if (days != days.astype("M8[D]")).any():
        return timeline
    names = list(cells.columns)[:COLUMNS_SEARCHED]
    for position, name in enumerate(names):
        column, label = cells.columns[name], words(name)
        follows = position > 0 and names[position - 1] in timeline.columns
        named = CLOCK_NAME.fullmatch(label) or (
            PART_NAMES["hour"].fullmatch(label) and (follows or len(label) > 2)
        )
        if name in timeline.columns or not (named or follows):
            continue
        kinds = [kind_of(text) for text in sample(column, 60)]
        written = kinds.count(Kind.CLOCK) > len(kinds) / 2
        numeric = named and kinds.count(Kind.NUMBER) > len(kinds) / 2 and (follows or " " not in label)
        if not written and not numeric:
            continue
        repeated = len(np.unique(days)) < len(days)
        if repeated or (written and follows and not column.null_count and Kind.MISSING not in kinds):
            clock = [name]
            for part, later in zip(("minute", "second"), names[position + 1 :], strict=False):
                finer = PART_NAMES[part].fullmatch(words(later)) and is_part(part, cells.columns[later])
                if written or not finer:
                    break
                clock.append(later)
            return add_clock(timeline, cells, clock, reading)
        if numeric and len(label) > 1 and len(set(sample(column))) == 1:
            return add_clock(timeline, cells, [name], reading)
    return timeline


def add_clock(timeline: Timeline, cells: Cells, names: list[str], reading: Reading) -> Timeline:
    column = cells.columns[names[0]]
    values = np.clip(part_values("hour", column), -1e12, 1e12)
    if np.isnan(values).mean() > 0.5:
        seconds = clock_seconds(column, reading, blank=0.0)
    elif np.nanmax(values) > 2400:
        seconds = values // 10_000 * 3600 + values // 100 % 100 * 60 + values % 100
    elif np.nanmax(values) > 24:
        seconds = np.where(values % 100 < 60, values // 100 * 3600 + values % 100 * 60, np.nan)
    else:
        fraction_of_day = 0 < np.nanmax(values) < 1
        seconds = np.round(values * (86_400 if fraction_of_day else 3600))
    for size, name in zip((60, 1), names[1:], strict=False):
        seconds = seconds + size * np.clip(part_values("minute", cells.columns[name]), -1e12, 1e12)
    seconds = np.where((seconds >= -86_400) & (seconds <= 2 * 86_400), seconds, np.nan)
    return Timeline(with_time_of_day(timeline.times, seconds, reading), timeline.columns + names)
