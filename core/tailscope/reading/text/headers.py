"""Where the table starts: titles, the header, a row of units, and the first row of data."""

import re
from collections import Counter
from dataclasses import dataclass

import pandas as pd

from tailscope.errors import InputError
from tailscope.reading.cells import words
from tailscope.reading.options import Reading, listed
from tailscope.reading.roles import names_a_time
from tailscope.reading.spellings import TRACE_MARK, VALUES, YEAR, Kind, kind_of, runs_through_time
from tailscope.reading.text.splitting import is_comment, usual_width
from tailscope.reading.units import is_unit
from tailscope.wording import counted

HEAD_ROWS = 400
_COLUMNS_JUDGED = 60
_RULER = re.compile(r"[-=_+:*~#]*")
# The statistic that a data logger took, on a line of its own under the units.
_FORMAT = re.compile(r"avg|smp|tot|max|min|std|wvc|tmx|tmn|", re.IGNORECASE)
_METADATA_KEY = re.compile(
    r"(station|site|series|name|id|lat|latitude|lon|longitude|elevation|altitude|parameter|variable)( \w+)?"
)
_NEVER_A_COLUMN = re.compile(r"units?|time ?zone|interval|source|reference|missing|comment")


@dataclass(frozen=True)
class Heading:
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
        raise InputError(f"The line of the header must be a number from 1, or none, and not {given!r}.")
    return int(given) - 1


def find_heading(rows: list[list[str]], skipped: int, reading: Reading, *, spaced: bool = False) -> Heading:
    """Find the data from the kinds of its cells, then the header above it. `skipped` lines precede `rows`."""
    given = given_header(reading)
    if given is not None:
        named = given - skipped
        if named >= len(rows) - 1:
            raise InputError(
                f"There is no data below line {given + 1}. Choose an earlier line as the header."
            )
        start = named + 1
        while start < len(rows) - 1 and (_is_filler(rows[start]) or _is_unit_row(rows[start])):
            start += 1
        heading = Heading(
            start, named, next((k for k in range(named + 1, start) if _has_units(rows[k])), None)
        )
    elif "header_row" not in reading.options and (header := _header_of_numbers(rows)) is not None:
        heading = Heading(header + 1, header)
    else:
        start = _first_data_row(rows)
        heading = (
            Heading(start, None) if "header_row" in reading.options else _header_above(rows, start, spaced)
        )
    line = "none" if heading.header is None else str(heading.header + skipped + 1)
    reading.record("header_row", "Line of the header", line)
    top = heading.start if heading.header is None else heading.header
    if above := skipped + sum(any(row) for row in rows[:top]):
        reading.note(f"Lines of text above the table that were skipped: {above:,}.", "header")
    if heading.header is None:
        reading.note("No header row was found.", "header")
    elif between := [
        k for k in range(heading.header + 1, heading.start) if k != heading.units and not _is_filler(rows[k])
    ]:
        examples = listed(" ".join(rows[k][:5]).strip() for k in between)
        reading.note(
            f"Skipped {counted(len(between), 'row')} between the header and the data: {examples}.", "header"
        )
    return heading


def names_and_units(rows: list[list[str]], heading: Heading) -> tuple[list[str], list[str]]:
    """The header's names, completed from a row of group names above where they are blank or repeat."""
    names, units = ([] if k is None else _uncommented(rows[k]) for k in (heading.header, heading.units))
    above = rows[heading.header - 1] if heading.header else []
    if len(above) == len(names) and sum(map(bool, above)) > 1 and not is_comment(above[0]):
        groups = pd.Series([cell or None for cell in above]).ffill().fillna("")
        counts = Counter(names)
        names = [
            f"{group} {name}".strip() if name and counts[name] > 1 else name or own
            for name, own, group in zip(names, above, groups, strict=True)
        ]
    return names, units


def _header_above(rows: list[list[str]], start: int, spaced: bool) -> Heading:
    """The nearest row of names above the data, passing over rows of units and of other facts."""
    data = rows[start : start + 50]
    width = usual_width(data)
    filled = max((sum(map(bool, row)) for row in data), default=0)
    block: list[int] = []
    for k in range(start - 1, max(start - 30, -1), -1):
        row = _uncommented(rows[k], spaced=spaced)
        if _is_filler(row):
            continue
        if is_comment(rows[k][0]) and len(row) != width and not (spaced and len(row) == width - 1):
            if block:
                break
            continue
        if any(kind_of(cell) is Kind.DATE for cell in row[:_COLUMNS_JUDGED]):
            break
        if _is_metadata(row, rows[k - 1] if k else [], filled, spaced=spaced):
            break
        names = sum(map(bool, row))
        title = names == 1 < filled and (len(row) == 1 or bool(row[0]))
        if title and not block and k and len(row) == len(rows[k - 1]) > 1 and all(rows[k - 1][1:]):
            continue
        if title or (names < filled / 2 and k and not spaced and not _is_unit_row(row)):
            break
        block.append(k)
    if not block:
        return Heading(start, None)
    labelled = [k for k in block if not _is_unit_row(_uncommented(rows[k], spaced=spaced))]
    named = [k for k in labelled if not _is_fact_row(rows[k]) and len(rows[k]) == len(rows[labelled[0]])]
    # Rows of facts lie between a header and its data, so no empty row may part them.
    named = [k for k in named if all(map(any, rows[k : labelled[0]]))]
    header = (named or labelled or block[-1:])[0]
    if header != block[0] and spaced and len(rows[header]) > 2 * width:
        header = block[0]
    return Heading(
        start, header, next((k for k in reversed(block) if k > header and _has_units(rows[k])), None)
    )


def _header_of_numbers(rows: list[list[str]]) -> int | None:
    """A first row of values that is a header all the same: dates, years, column numbers or station ids."""
    first = next(
        (k for k, row in enumerate(rows[:-2]) if sum(kind_of(c) in VALUES for c in row[:20]) > 1), None
    )
    if first is None:
        return None
    row = rows[first]
    below = [other for other in rows[first + 1 : first + 50] if len(other) == len(row)]
    if len(below) < 2:
        return None
    if runs_through_time(row[-3:]) and not any(runs_through_time(other[-3:]) for other in below):
        return first if kind_of(row[0]) not in VALUES else None
    if first or not all(re.fullmatch("[0-9]{1,15}", cell) for cell in row[1:]):
        return None
    if row[:2] == ["", "0"]:
        return 0 if all(other[0] for other in below) else None
    if not all(re.fullmatch("[0-9]{4,}", cell) for cell in row) or len(below) < 5:
        return None
    # Station ids have at least two digits more than any value under them.
    pairs = (pair for other in below for pair in zip(row, other, strict=True))
    smaller = (re.fullmatch(rf"-?\d{{1,{len(name) - 2}}}([.,]\d+)?|", cell) for name, cell in pairs)
    return 0 if all(smaller) else None


def _first_data_row(rows: list[list[str]]) -> int:
    """The first row whose cells are of the same kinds as those further down."""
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
            if found.get(anchor) is Kind.NUMBER and YEAR.fullmatch(rows[k][anchor]):
                # An old flood may be dated by its year alone.
                others = [kind for j, kind in found.items() if j != anchor]
                return len(found) == len(usual) and Kind.NUMBER in others and Kind.TEXT not in others
            return found.get(anchor) is Kind.DATE
        texts = sum(kind is Kind.TEXT and not TRACE_MARK.fullmatch(rows[k][j]) for j, kind in found.items())
        numbers = sum(kind in VALUES for kind in found.values())
        return numbers > 0 and texts <= numbers and found.get(anchor) is not Kind.TEXT

    def is_names(k: int) -> bool:
        named = sum(j < len(kinds[k]) and kinds[k][j] is Kind.TEXT for j in usual)
        return named == len(usual) > 1 and not fits(k) and any(map(fits, range(k + 1, min(k + 4, len(rows)))))

    fitting = [k for k in range(len(rows)) if fits(k)] or [kinds.index(valued[0])]
    # A few lines of numbers above a full row of names, such as a station's position, are not the table.
    for count, k in enumerate(fitting[:20]):
        later = next((h for h in range(k + 1, min(k + 25, len(rows))) if is_names(h)), None)
        repeated = later is not None and rows[later] in rows[:k]
        if (
            later is None
            or repeated
            or count + sum(k <= f < later for f in fitting) > min(6, len(fitting) / 3)
        ):
            return _with_incomplete_rows(rows, kinds, usual, k, anchor)
    return fitting[0]


def _with_incomplete_rows(
    rows: list[list[str]], kinds: list[list[Kind]], usual: dict[int, Kind], start: int, anchor: int
) -> int:
    """Step back over rows that are data although their first value or date is missing or spoilt."""
    for k in range(start - 1, -1, -1):
        if not any(rows[k]):
            continue
        if anchor >= len(kinds[k]) or _is_filler(rows[k]) or _has_units(rows[k]):
            break
        pairs = [(kinds[k][j], kind) for j, kind in usual.items() if j < len(kinds[k])]
        alike = sum(kind is below for kind, below in pairs)
        worded = sum(kind is Kind.TEXT for kind, _ in pairs)
        absent = kinds[k][anchor] in (Kind.EMPTY, Kind.MISSING)
        above = next((j for j in range(k - 1, -1, -1) if any(rows[j])), None)
        under_names = above is not None and len(rows[above]) == len(rows[k]) and all(rows[above][1:])
        under_title = above is None or (
            len(rows[k]) > 1 and kinds[above][:1] == [Kind.TEXT] and not any(rows[above][1:])
        )
        incomplete = absent and not worded and (alike or set(rows[k]) - {"-", ""}) and not under_title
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


def _is_metadata(row: list[str], above: list[str], width: int, *, spaced: bool) -> bool:
    """True for a key and its value, such as 'Unit: cm' or '_STATION Oslo', above rows of `width` cells."""
    cells = [cell for cell in row[:_COLUMNS_JUDGED] if cell]
    if len(cells) < 2 or any(map(names_a_time, cells)):
        return False
    if spaced and sum(cell.endswith((":", "=")) for cell in cells[:-1]) == 1:
        return True
    short = min(width, _COLUMNS_JUDGED) - len(cells)
    if short <= 0 or not row[0] or (len(row) >= width and _is_unit_row(row)):
        return False
    if cells[0][0] in "_@$" or cells[0].endswith(":") or _NEVER_A_COLUMN.fullmatch(words(cells[0])):
        return True
    # R's header, too, is one name short, and so it takes a second such row to tell.
    paired = sum(map(bool, above)) == len(cells) == 2 and bool(above[0]) and not is_comment(above[0])
    if short == 1:
        return paired and not spaced
    return paired or kind_of(cells[-1]) is Kind.NUMBER or bool(_METADATA_KEY.fullmatch(words(cells[0])))


def _uncommented(row: list[str], *, spaced: bool = False) -> list[str]:
    """A header row without the # that some providers put before it."""
    if not row or not is_comment(row[0]):
        return row
    first = row[0].lstrip("#%/! ")
    if row[0][0] != "#" and first and not row[0].startswith(("% ", "// ")):
        return row
    return row[1:] if spaced and not first else [first, *row[1:]]


def _is_fact_row(row: list[str]) -> bool:
    """True for 'latitude, 51.5, 52.5' or a data row with a spoilt date, but not for station ids."""
    numbers = [cell for cell in row[1:_COLUMNS_JUDGED] if kind_of(cell) is Kind.NUMBER]
    return not names_a_time(row[0]) and 2 * len(numbers) >= len(row[1:_COLUMNS_JUDGED]) > 0


def _is_filler(row: list[str]) -> bool:
    """True for an empty row, a ruled line, or the column widths of a USGS file."""
    return all(_RULER.fullmatch(cell) and len(cell) != 1 for cell in row) or (
        sum(bool(re.fullmatch(r"\d+[sdn]", cell)) for cell in row) > 0.7 * len(row)
    )


def _has_units(row: list[str]) -> bool:
    cells = [cell for cell in _uncommented(row) if cell]
    if any(kind_of(cell) in (Kind.DATE, Kind.NUMBER) and cell != "1" for cell in cells[:_COLUMNS_JUDGED]):
        return False
    units = [cell for cell in cells if is_unit(cell)]
    others = [cell for cell in cells if cell not in units and not re.fullmatch(r"(?i)units?:?|ts|rn", cell)]
    return any(cell not in ("-", "1") for cell in units) and len(units) > len(others) - (len(others) == 1)


def _is_unit_row(row: list[str]) -> bool:
    statistics = not any(row[:1]) and all(map(_FORMAT.fullmatch, row))
    return statistics or set(row) <= {"-", ""} or _has_units(row)
