"""Where the table starts: titles, the header, a row of units, and the first row of data."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import accumulate

from tailscope.errors import InputError
from tailscope.records.reading.cells import words
from tailscope.records.reading.options import Reading, counted, listed
from tailscope.records.reading.roles import DATE_NAME, PART_NAMES
from tailscope.records.reading.separators import is_comment, usual_width
from tailscope.records.reading.spellings import TRACE_MARK, VALUES, Kind, kind_of
from tailscope.records.reading.units import is_unit

HEAD_ROWS = 400
_COLUMNS_JUDGED = 60
_RULER = re.compile(r"[-=_+:*~#]*")
# The statistic that a data logger took, on a line of its own under the units.
_FORMAT = re.compile(r"avg|smp|tot|max|min|std|wvc|tmx|tmn|", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """Positions among the first rows of a file."""

    start: int
    header: int | None
    units: int | None = None


def given_header(reading: Reading) -> int | None:
    """The position of the header, if the user gave its line."""
    given = reading.options.get("header_row", "none")
    if given == "none":
        return None
    if not re.fullmatch("[1-9][0-9]{0,8}", given):
        raise InputError(f"header_row must be a line number from 1, or none, and not {given!r}.")
    return int(given) - 1


def find_layout(rows: list[list[str]], skipped: int, reading: Reading, *, spaced: bool = False) -> Layout:
    """Find the data from the kinds of its cells, then the header above it. `skipped` lines precede `rows`."""
    given = given_header(reading)
    if given is not None:
        header = given - skipped
        if header >= len(rows) - 1:
            raise InputError(f"There is no data below line {given + 1}. Set header_row to an earlier line.")
        start = header + 1
        while start < len(rows) - 1 and (_is_filler(rows[start]) or _is_unit_row(rows[start])):
            start += 1
        layout = Layout(
            start, header, next((k for k in range(header + 1, start) if _has_units(rows[k])), None)
        )
    else:
        start = _first_data_row(rows)
        layout = (
            Layout(start, None) if "header_row" in reading.options else _header_above(rows, start, spaced)
        )
    line = "none" if layout.header is None else str(layout.header + skipped + 1)
    reading.record("header_row", "Line of the header", line, {})
    top = layout.start if layout.header is None else layout.header
    if above := skipped + sum(any(row) for row in rows[:top]):
        reading.notes.append(f"Lines of text above the table that were skipped: {above:,}.")
    if layout.header is None:
        reading.notes.append("No header row was found.")
    elif between := [
        k for k in range(layout.header + 1, layout.start) if k != layout.units and not _is_filler(rows[k])
    ]:
        examples = listed(" ".join(rows[k][:5]).strip() for k in between)
        reading.notes.append(
            f"Skipped {counted(len(between), 'row')} between the header and the data: {examples}."
        )
    return layout


def names_and_units(rows: list[list[str]], layout: Layout) -> tuple[list[str], list[str]]:
    """The header's names, completed from a row of group names above where they are blank or repeat."""
    names, units = ([] if k is None else uncommented(rows[k]) for k in (layout.header, layout.units))
    above = rows[layout.header - 1] if layout.header else []
    if len(above) == len(names) and sum(map(bool, above)) > 1 and not is_comment(above[0]):
        groups = accumulate(above, lambda earlier, group: group or earlier)
        counts = Counter(names)
        names = [
            f"{group} {name}".strip() if name and counts[name] > 1 else name or own
            for name, own, group in zip(names, above, groups, strict=True)
        ]
    return names, units


def uncommented(row: list[str], *, spaced: bool = False) -> list[str]:
    """A header row without the # that some providers put before it."""
    if not row or not is_comment(row[0]):
        return row
    first = row[0].lstrip("#%/! ")
    if row[0][0] != "#" and first and not row[0].startswith(("% ", "// ")):
        return row
    return row[1:] if spaced and not first else [first, *row[1:]]


def _first_data_row(rows: list[list[str]]) -> int:
    kinds = [
        [] if row and is_comment(row[0]) else [kind_of(c) for c in row[:_COLUMNS_JUDGED]] for row in rows
    ]
    valued = [row for row in kinds if any(kind in VALUES for kind in row)]
    if not valued:
        return next((k + 1 for k, row in enumerate(rows) if any(row)), 0)
    dated = Counter(j for row in valued for j, kind in enumerate(row) if kind is Kind.DATE)
    body = valued[len(valued) // 2 :]
    if dated and (busiest := dated.most_common(1)[0])[1] > len(body) / 2:
        body = [row for row in body if row[busiest[0] : busiest[0] + 1] == [Kind.DATE]] or body
    usual: dict[int, Kind] = {}
    for j in range(max(map(len, body))):
        seen = Counter(row[j] for row in body if j < len(row) and row[j] not in (Kind.EMPTY, Kind.MISSING))
        if seen and seen.most_common(1)[0][0] in VALUES:
            usual[j] = seen.most_common(1)[0][0]
    dates = [j for j, kind in usual.items() if kind is Kind.DATE]
    anchor = max(dates, key=dated.__getitem__) if dates else min(usual, default=0)

    def fits(k: int) -> bool:
        found = {j: kinds[k][j] for j in usual if j < len(kinds[k])}
        if dates:
            return found.get(anchor) is Kind.DATE
        texts = sum(kind is Kind.TEXT and not TRACE_MARK.fullmatch(rows[k][j]) for j, kind in found.items())
        numbers = sum(kind in VALUES for kind in found.values())
        return numbers > 0 and texts <= numbers and found.get(anchor) is not Kind.TEXT

    def is_names(k: int) -> bool:
        named = sum(j < len(kinds[k]) and kinds[k][j] is Kind.TEXT for j in usual)
        return named == len(usual) > 1 and not fits(k) and any(map(fits, range(k + 1, min(k + 4, len(rows)))))

    fitting = [k for k in range(len(rows)) if fits(k)] or [kinds.index(valued[0])]
    # pandas writes numbered columns as a row of numbers, with a blank above its own row numbers.
    if len(fitting) > 2 and rows[0][:2] == ["", "0"] and all(rows[k][0] for k in fitting[1:]):
        return fitting[1]
    # A few lines of numbers above a full row of names, such as a station's position, are not the table.
    for count, k in enumerate(fitting[:20]):
        later = next((h for h in range(k + 1, min(k + 25, len(rows))) if is_names(h)), None)
        repeated = later is not None and rows[later] in rows[:k]
        if (
            later is None
            or repeated
            or count + sum(k <= f < later for f in fitting) > min(6, len(fitting) / 3)
        ):
            return _with_incomplete_rows(rows, kinds, k, anchor)
    return fitting[0]


def _with_incomplete_rows(rows: list[list[str]], kinds: list[list[Kind]], start: int, anchor: int) -> int:
    """Step back over rows that are data although their first value or date is missing or spoilt."""
    for k in range(start - 1, -1, -1):
        if not any(rows[k]):
            continue
        if anchor >= len(kinds[k]) or _is_filler(rows[k]) or _has_units(rows[k]):
            break
        pairs = list(zip(kinds[k], kinds[start], strict=False))
        alike = sum(kind is below and kind in VALUES for kind, below in pairs)
        worded = sum(kind is Kind.TEXT and below in VALUES for kind, below in pairs)
        absent = kinds[k][anchor] in (Kind.EMPTY, Kind.MISSING)
        above = next((j for j in range(k - 1, -1, -1) if any(rows[j])), None)
        under_names = above is not None and len(rows[above]) == len(rows[k]) and all(rows[above][1:])
        incomplete = absent and not worded and (alike or set(rows[k]) - {"-", ""}) and above is not None
        if not incomplete and not (under_names and worded == 1 and _is_stray_value(rows[k][anchor])):
            break
        start = k
    return start


def _is_stray_value(cell: str) -> bool:
    return bool(
        re.fullmatch(
            r"(?i)(about|approx\.?|ca?\.?|est\.?|~) ?-?[\d.,]+|-?\d[\d.,]* ?\D{1,8}|ice|dry|eqp", cell
        )
    )


def _header_above(rows: list[list[str]], start: int, spaced: bool) -> Layout:
    """The nearest row of names above the data, passing over rows of units and of other facts."""
    data = rows[start : start + 50]
    width = usual_width(data)
    filled = max((sum(map(bool, row)) for row in data), default=0)
    block: list[int] = []
    for k in range(start - 1, max(start - 30, -1), -1):
        row = uncommented(rows[k], spaced=spaced)
        if _is_filler(row):
            continue
        if is_comment(rows[k][0]) and len(row) != width and not (spaced and len(row) == width - 1):
            if block:
                break
            continue
        if any(kind_of(cell) is Kind.DATE for cell in row[:_COLUMNS_JUDGED]):
            break
        names = sum(map(bool, row))
        title = names == 1 < filled and (len(row) == 1 or bool(row[0]))
        if title and not block and k and len(row) == len(rows[k - 1]) > 1 and all(rows[k - 1][1:]):
            continue
        if title or (names < filled / 2 and k and not spaced and not _is_unit_row(row)):
            break
        block.append(k)
    if not block:
        return Layout(start, None)
    labelled = [k for k in block if not _is_unit_row(uncommented(rows[k], spaced=spaced))]
    named = [k for k in labelled if not _is_fact_row(rows[k]) and len(rows[k]) == len(rows[labelled[0]])]
    # Rows of facts lie between a header and its data, so no empty row may part them.
    named = [k for k in named if all(map(any, rows[k : labelled[0]]))]
    header = (named or labelled or block[-1:])[0]
    if header != block[0] and spaced and len(rows[header]) > 2 * width:
        header = block[0]
    return Layout(
        start, header, next((k for k in reversed(block) if k > header and _has_units(rows[k])), None)
    )


def _is_fact_row(row: list[str]) -> bool:
    """True for a row such as 'latitude, 51.5, 52.5' or a data row with a spoilt date, but not for station ids."""
    numbers = [cell for cell in row[1:_COLUMNS_JUDGED] if kind_of(cell) is Kind.NUMBER]
    dates = DATE_NAME.fullmatch(words(row[0])) or PART_NAMES["year"].fullmatch(words(row[0]))
    return not dates and 2 * len(numbers) >= len(row[1:_COLUMNS_JUDGED]) > 0


def _is_filler(row: list[str]) -> bool:
    """True for an empty row, a ruled line, or the column widths of a USGS file."""
    return all(_RULER.fullmatch(cell) and len(cell) != 1 for cell in row) or (
        sum(bool(re.fullmatch(r"\d+[sdn]", cell)) for cell in row) > 0.7 * len(row)
    )


def _has_units(row: list[str]) -> bool:
    cells = [cell for cell in uncommented(row) if cell]
    if any(kind_of(cell) in (Kind.DATE, Kind.NUMBER) and cell != "1" for cell in cells[:_COLUMNS_JUDGED]):
        return False
    units = [cell for cell in cells if is_unit(cell)]
    others = [cell for cell in cells if cell not in units and not re.fullmatch(r"(?i)units?:?|ts|rn", cell)]
    return any(cell not in ("-", "1") for cell in units) and len(units) > len(others) - (len(others) == 1)


def _is_unit_row(row: list[str]) -> bool:
    statistics = not any(row[:1]) and all(map(_FORMAT.fullmatch, row))
    return statistics or set(row) <= {"-", ""} or _has_units(row)
