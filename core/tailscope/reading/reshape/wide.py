"""Tables whose hours, days, months or dates run across the columns, brought to one time on each row."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise, takewhile

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tailscope.reading import limits
from tailscope.reading.cells import Column, RawTable, as_text, distinct, matches, plain_numbers, sample, words
from tailscope.reading.options import Reading, listed
from tailscope.reading.reshape.stations import label_columns
from tailscope.reading.roles import DATE_NAME, PART_NAMES
from tailscope.reading.spellings import SUMMARY, Kind, first_days, kind_of, runs_through_time
from tailscope.reading.times.date_columns import calendar_years, is_part, part_values
from tailscope.reading.times.dates import calendar_days, with_time_of_day
from tailscope.reading.times.headings import Sets, clock_sets, month_sets, names_an_hour, numbered_sets
from tailscope.reading.times.row_times import find_row_times, with_whole_years
from tailscope.reading.units import unit_in_name

_SEASON = r"^(\d{4}) ?[-/–] ?\d\d(\d\d)?$"
_YEAR_OR_SEASON = r"^(1[5-9]|2[0-2])\d\d( ?[-/–] ?\d\d(\d\d)?|[.,]0+)?$"


@dataclass(frozen=True)
class Across:
    """A part of the time that runs across `cells`. `down` names the columns that hold its other parts."""

    part: str
    cells: RawTable
    series: Sets
    down: Mapping[str, str]
    likely: bool = True
    certain: bool = True


def stack_across(cells: RawTable, reading: Reading) -> RawTable:
    """The table with one value on each row, if a part of the time runs across; otherwise as it is."""
    if not 5 <= len(cells.columns) <= 400:
        return cells
    whole = with_whole_years(cells)
    across = _days(whole) or _months(whole) or _years(whole) or _hours(whole, reading)
    if not across:
        return cells
    names = [*next(iter(across.series.values())).values()]
    span = f"The {len(names)} columns from {listed(names[:1])} to {listed(names[-1:])}"
    fate = (
        "were read as {}s, but may be separate series" if across.likely else "were kept apart, but may be {}s"
    )
    doubt = "" if across.certain else f"{span} {fate.format(across.part)}."
    rules = {"stack": "Stack into one series", "keep": "Keep as columns"}
    guess = "stack" if across.likely else "keep"
    rule = reading.choose("spread", f"One column for each {across.part}", guess, rules, doubt=doubt)
    return _stacked(across, reading) if rule == "stack" else cells


def _stacked(across: Across, reading: Reading) -> RawTable:
    cells, numbers = across.cells, [*next(iter(across.series.values()))]
    rows, positions = np.divmod(np.arange(cells.height * len(numbers)), len(numbers))
    limits.check_shape(len(rows), len(across.series))
    used = {*across.down.values(), *(name for own in across.series.values() for name in own.values())}
    others = [name for name in cells.columns if name not in used]
    labels = label_columns(cells, across.down.values(), others, reading)
    # A station is often named only on its first row.
    columns = {name: pc.fill_null_forward(cells.columns[name]).take(rows) for name in labels}
    units = {}
    for stem, own in across.series.items():
        pieces = [cells.columns[own[number]] for number in numbers]
        if len({piece.type for piece in pieces}) > 1:
            pieces = [as_text(piece) for piece in pieces]
        columns[stem] = pa.concat_arrays(pieces).take(positions * cells.height + rows)
        units[stem] = cells.units.get(own[numbers[0]]) or unit_in_name(own[numbers[0]])
    rest = [name for name in others if name not in labels]
    left_out = f" Left out: {listed(rest)}." if rest else ""
    reading.note(
        f"The {len(numbers)} columns of {across.part}s were stacked into one series.{left_out}", "reshaped"
    )
    if across.part == "hour" and (dating := find_row_times(cells, reading)):
        # A midnight in the last column closes the day.
        seconds = 60.0 * np.unwrap(numbers, period=1440)
        times = with_time_of_day(dating.times[rows], seconds[positions], reading)
        columns = {",".join(dating.columns): pa.array(times), **columns}
    else:
        parts = {part: cells.columns[name].take(rows) for part, name in across.down.items()}
        parts[across.part] = pa.array(np.array(numbers, dtype=float)[positions])
        columns = _on_real_days(across, parts, columns, reading)
    return RawTable(columns, units, cells.preamble)


def _on_real_days(
    across: Across, parts: dict[str, Column], columns: dict[str, Column], reading: Reading
) -> dict[str, Column]:
    """The parts of the date and the other columns, less 30 February and the like, which are padding."""
    names: dict[str, str] = {part: part for part in ("year", "month", "day") if part in parts}
    names |= {p: name for p in names if PART_NAMES[p].fullmatch(words(name := across.down.get(p, "")))}
    if matches(parts["year"], _SEASON).mean() > 0.8:
        names["year"] = "season"
        parts["year"] = pc.replace_substring_regex(as_text(parts["year"]), _SEASON, r"\1")
    years, months = part_values("year", parts["year"]), part_values("month", parts["month"])
    in_turn = (
        across.part == "month"
        and (np.diff(months[: len(next(iter(across.series.values())))]) % 12 == 1).all()
    )
    start = int(months[0]) if in_turn else None
    if start and start > 1 and "last year" in across.down:
        names["year"], reading.attrs["year_start"] = "year", start
    if (years > 1000).any():
        years = calendar_years(names["year"], years, months, reading, start)
        parts["year"] = pa.array(years, from_pandas=True)
    columns = {name: parts[part] for part, name in names.items()} | columns
    if "day" not in parts:
        return columns
    real = ~np.isnat(calendar_days(years % 400 + 2000, months, part_values("day", parts["day"])))
    # A month that cannot be read is left for the dates to judge.
    return {name: column.filter(real | np.isnan(months)) for name, column in columns.items()}


def _parts_down(cells: RawTable, series: Sets) -> dict[str, str]:
    """The columns of years, months and days beside the series: by name, or else by their values."""
    stacked = {name for own in series.values() for name in own.values()}
    before = {name: cells.columns[name] for name in takewhile(lambda n: n not in stacked, cells.columns)}
    years = [name for name, column in before.items() if matches(column, _YEAR_OR_SEASON).mean() > 0.7]
    # An altitude or a station's number may look like a year, but varies less.
    found = {"year": max(years, key=lambda name: len(distinct(before[name])[0]))} if years else {}
    for name, column in before.items():
        for part, lengths in (("month", [12]), ("day", [28, 29, 30, 31])):
            values = part_values(part, column)
            if is_part(part, column) and np.nanmax(values) in lengths and np.mean(np.diff(values) == 1) > 0.8:
                found.setdefault(part, name)
    if "day" in found and "year" in found and 10 * len(distinct(before[found["year"]])[0]) > cells.height:
        del found["day"]  # It only numbers the rows.
    for name in reversed([name for name in cells.columns if name not in stacked]):
        found |= {part: name for part in ("year", "month", "day") if PART_NAMES[part].fullmatch(words(name))}
    for first, last in pairwise(before):
        if (
            first in years
            and np.mean((plain_numbers(before[last]) - plain_numbers(before[first])) % 100 == 1) > 0.7
        ):
            return found | {"year": first, "last year": last}
    return found


def _named(cells: RawTable) -> list[str]:
    return [name for name in cells.columns if name not in cells.unnamed]


def _numbers(cells: RawTable, names: list[str]) -> pd.DataFrame:
    values = pd.DataFrame({name: part_values("", cells.columns[name]) for name in names})
    return values.where(values.abs() < 1e15)


def _days(cells: RawTable) -> Across | None:
    if not (series := numbered_sets(_named(cells), 31)):
        return None
    cells = _with_year_and_month(cells)
    down = _parts_down(cells, series)
    if "day" in down or not {"year", "month"} <= down.keys():
        return None
    # Thirty-one stations or model runs, unlike days, have values on the 31st of a short month.
    short = np.isin(part_values("month", cells.columns[down["month"]]), (2, 4, 6, 9, 11))
    padding = cells.columns[next(iter(series.values()))[31]].filter(short)
    padded = len(distinct(padding)[0]) <= min(2, 1 + len(padding) / 5)
    return Across("day", cells, series, down) if padded or "Value" in series else None


def _with_year_and_month(cells: RawTable) -> RawTable:
    """A column of dates that stand for whole months, as a year and a month."""
    name = next(
        (name for name in cells.columns if DATE_NAME.fullmatch(words(name).removesuffix(" hora"))), ""
    )
    if not name or any(PART_NAMES["year"].fullmatch(words(other)) for other in cells.columns):
        return cells
    texts, rows = distinct(cells.columns[name])
    if (dates := first_days(texts.to_pylist())) is None:
        return cells
    years, months, _ = np.array(dates, dtype=float)[rows].T
    rest = {other: column for other, column in cells.columns.items() if other != name}
    return replace(cells, columns={"year": pa.array(years), "month": pa.array(months)} | rest)


def _months(cells: RawTable) -> Across | None:
    series = month_sets(list(cells.columns))
    names = [*next(iter(series.values()), {}).values()]
    if len(names) < 12 and ((guess := _months_by_values(cells)) or not series):
        return guess
    down = _parts_down(cells, series)
    if "year" not in down or PART_NAMES["month"].fullmatch(words(down.pop("month", ""))):
        return None
    if len(names) < 12:
        return Across("month", cells, series, down, likely=False, certain=False)
    certain = "day" in down or not names[0].isdigit() or _have_seasons(_numbers(cells, names))
    return Across("month", cells, series, down, certain=certain)


def _months_by_values(cells: RawTable) -> Across | None:
    """Twelve columns after the year whose names tell nothing. They may as well be twelve stations."""
    names = list(cells.columns)
    for first in range(max(1, len(names) - 14), min(len(names) - 11, 7)):
        twelve = names[first : first + 12]
        series = {"Value": dict(enumerate(twelve, 1))}
        down = _parts_down(cells, series)
        if "year" not in down or "month" in down or names[first - 1] not in down.values():
            continue
        if any(SUMMARY.fullmatch(words(name)) for name in twelve):
            continue
        values = _numbers(cells, twelve)
        if is_part("day", cells.columns[twelve[0]]) and values[twelve[0]].diff().eq(1).mean() > 0.8:
            continue
        totals = (values.sum(axis=1), values.mean(axis=1), values.max(axis=1))
        after = _numbers(cells, names[first + 12 :])
        summed = any(np.isclose(after[n], total, 0.02).mean() > 0.7 for n in after for total in totals)
        unnamed = cells.unnamed >= set(twelve)
        worded = not re.search(r"\d", "".join(twelve)) or numbered_sets(twelve, 12)
        alike = (unnamed or worded) and len(set(map(unit_in_name, twelve))) == 1 and values.count().all()
        if alike and (summed or after.empty):
            likely = unnamed or "day" in down or _have_seasons(values)
            return Across("month", cells, series, down, likely, certain=unnamed and "day" in down)
    return None


def _have_seasons(values: pd.DataFrame) -> bool:
    """Whether each column's usual value is near those of its neighbours, all round the year."""
    ranks = values.median().rank().to_numpy() - 6.5
    # One set in 200 of twelve unrelated columns is as smooth.
    return bool(ranks @ np.roll(ranks, 1) > 0.6 * ranks @ ranks)


def _years(cells: RawTable) -> Across | None:
    """A column for each year, beside the months and perhaps the days."""
    names = [name for name in cells.columns if name.isdecimal()]
    if not runs_through_time(names):
        return None
    series = {"Value": {int(name): name for name in names}}
    down = _parts_down(cells, series)
    dated = "month" in down and "year" not in down and is_part("month", cells.columns[down["month"]])
    return Across("year", cells, series, down) if dated else None


def _hours(cells: RawTable, reading: Reading) -> Across | None:
    series = clock_sets(_named(cells))
    if not series and not (len(cells.columns) in range(25, 30) and len(cells.unnamed) > 24):
        return None
    last = list(cells.columns)[-24:]
    series = series or {"Value": {60 * hour: name for hour, name in enumerate(last, 1)}}
    series = {stem: own for stem, own in series.items() if [*own] == [*next(iter(series.values()))]}
    names = [*next(iter(series.values())).values()]
    dating = find_row_times(cells, Reading(reading.options))
    if not dating or set(dating.columns) & set(names):
        return None
    steps = np.diff(np.unique(dating.times[~np.isnat(dating.times)])) / np.timedelta64(1, "D")
    if (steps % 1).any() or (len(steps) and steps.min() > 1):
        return None
    # The last hour of a day is nearer to the first of the next day than to its own first.
    first, final = (column for _, column in _numbers(cells, [names[0], names[-1]]).items())
    run_on = (final - first.shift(-1)).abs().mean() < 0.8 * (final - first).abs().mean()
    named = names_an_hour(names[0])
    likely = named or run_on or names[0].isdigit()
    down = {name: name for name in dating.columns}
    return Across("hour", cells, series, down, likely, certain=named or (run_on and names[0].isdigit()))


def turn_upright(cells: RawTable, reading: Reading) -> RawTable:
    """A table with a series on each row and dates or years for names, turned to a series in each column."""
    names = list(cells.columns)
    first = next((j for j, name in enumerate(names[:8]) if kind_of(name) in (Kind.DATE, Kind.NUMBER)), 0)
    if not first or not runs_through_time(names[first:]):
        return cells
    label = cells.columns[names[0]]
    dated = any(kind_of(text) is Kind.DATE for text in sample(label, 5))
    if dated or any(pattern.fullmatch(words(names[0])) for pattern in (DATE_NAME, *PART_NAMES.values())):
        return cells
    rules = {"stack": "Read each row as a series", "keep": "Keep as columns"}
    if reading.choose("spread", "Dates across the columns", "stack", rules) == "keep":
        return cells
    times, height = names[first:], len(label)
    limits.check_shape(len(times), height)
    values = pa.concat_arrays([as_text(cells.columns[name]) for name in times])
    series = [values.take(np.arange(row, len(values), height)) for row in range(height)]
    reading.note(
        f"Time runs across the columns, so each row became a series, named by {names[0]}.", "reshaped"
    )
    titles = ["year" if times[0].isdigit() else "date", *as_text(label).fill_null("").to_pylist()]
    return RawTable.named(titles, [pa.array(times), *series], preamble=cells.preamble)
