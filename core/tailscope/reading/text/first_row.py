"""Find the first row of data, as the first whose cells are of the same kinds as those further down."""

import re
from collections import Counter

from tailscope.reading.spellings import TRACE_MARK, VALUES, YEAR, Kind, kind_of, runs_through_time
from tailscope.reading.text.row_kinds import COLUMNS_JUDGED, has_units, is_filler
from tailscope.reading.text.separators import is_comment


def header_of_numbers(rows: list[list[str]]) -> int | None:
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


def first_data_row(rows: list[list[str]]) -> int:
    kinds = [[] if row and is_comment(row[0]) else [kind_of(c) for c in row[:COLUMNS_JUDGED]] for row in rows]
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
        if anchor >= len(kinds[k]) or is_filler(rows[k]) or has_units(rows[k]):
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
