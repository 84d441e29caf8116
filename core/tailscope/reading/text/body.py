"""The rows below the header: drop those that are not data, and refuse those that do not fit the header."""

import numpy as np
import pyarrow.compute as pc

from tailscope.arrays import Flags
from tailscope.errors import InputError
from tailscope.reading.cells import NO_ROWS, Column, RawTable, matches, plain_numbers, sample, words
from tailscope.reading.options import Reading, listed
from tailscope.reading.roles import DATE_NAME, counts_rows, names_a_time
from tailscope.reading.spellings import SUMMARY, VALUES, YEAR, Kind, kind_of
from tailscope.reading.text.splitting import COMMENT_LINE
from tailscope.reading.units import tidy_unit
from tailscope.wording import counted

_SUSPECTS_JUDGED = 20_000


def build_cells(
    names: list[str],
    units: list[str],
    columns: list[Column],
    preamble: str,
    first_line: int,
    reading: Reading,
) -> RawTable:
    """Name the columns of the body, whose first row is line `first_line` of the file."""
    filled = np.zeros(len(columns[0]) if columns else 0, dtype=bool)
    for column in columns:
        filled |= np.asarray(column.is_valid().to_numpy(zero_copy_only=False))
    keep = _data_rows(names, columns, filled.copy(), first_line, reading)
    if not keep.any():
        raise InputError(NO_ROWS)
    if not keep.all():
        columns = [column.filter(keep) for column in columns]
    while len(columns) > len(names) and columns[-1].null_count == len(columns[-1]):
        columns = columns[:-1]
    if len(names) == len(columns) and not names[-1] and _dates_lie_one_to_the_right(names, columns):
        # A spreadsheet pads R's header at the wrong end.
        names = names[:-1]
    if names and len(columns) == len(names) + 1 and _has_row_names(names, columns):
        names, units = ["", *names], ["", *units]
    for extra in columns[len(names) :] if names else []:
        numbers = ~np.isnan(plain_numbers(extra))
        if numbers.any():
            line = first_line + int(np.flatnonzero(keep)[numbers.argmax()])
            raise InputError(
                f"Line {line} has more values than the header has names ({len(names)}), so they cannot be "
                "matched. If a decimal or thousands comma is the cause, save the file with semicolons or "
                "quotes; otherwise choose the separator or the line of the header."
            )
    names = (names + [""] * len(columns))[: len(columns)]
    cells = RawTable.named(names, columns, map(tidy_unit, units), preamble)
    empty = np.flatnonzero(~filled[: len(keep) - int(keep[::-1].argmax())])
    cells.empty_rows = np.searchsorted(np.flatnonzero(keep), empty)
    return cells


def _dates_lie_one_to_the_right(names: list[str], columns: list[Column]) -> bool:
    def is_dated(column: Column) -> bool:
        return all(kind_of(text) is Kind.DATE or YEAR.fullmatch(text) for text in sample(column, 5))

    places = zip(names, columns, columns[1:], strict=False)
    return any(names_a_time(name) and is_dated(right) and not is_dated(own) for name, own, right in places)


def _has_row_names(names: list[str], columns: list[Column]) -> bool:
    """R writes no name above its row names."""
    first = columns[0]
    if first.null_count or (DATE_NAME.fullmatch(words(names[0])) and kind_of(first[0].as_py()) is Kind.DATE):
        return False
    labels = all(kind_of(text) is not Kind.NUMBER for text in sample(first, 20))
    if labels:
        return bool(pc.count_distinct(first).as_py() == len(first) and columns[-1].null_count == 0)
    return counts_rows(plain_numbers(first))


def _data_rows(
    names: list[str], columns: list[Column], keep: Flags, first_line: int, reading: Reading
) -> Flags:
    valued = [j for j, column in enumerate(columns[:60]) if _holds_values(column)]
    if not valued:
        return keep

    def row(k: int) -> list[str]:
        return [column[k].as_py() or "" for column in columns[:60]]

    remarks = matches(columns[0], COMMENT_LINE) & ~matches(columns[0], "^#NV$")
    # Only a row with words in place of its first value can be a header or a footer.
    worded = keep & ~remarks & matches(columns[valued[0]], r"^\D*\pL{2}\D*$|^\pL+\d*$")
    header = [name.lstrip("#% ") for name in names[:60]]
    for k in np.flatnonzero(worded)[:_SUSPECTS_JUDGED].tolist():
        cells = row(k)
        kinds = [kind_of(cells[j]) for j in valued]
        if header and cells[: len(header)] == header:
            remarks[k] = True
        elif (
            len(valued) > 1 and all(kind is Kind.TEXT for kind in kinds[:2]) and not set(kinds) & set(VALUES)
        ):
            remarks[k] = True
            below = (row(m) for m in range(k + 1, min(k + 4, len(keep))))
            # Units under a repeated header, or a row of "Ice, Ice", do not start a table.
            under_header = k > 0 and row(k - 1)[: len(header)] == header
            named = not under_header and len({cells[j] for j in valued}) > 1
            if named and any(kind_of(later[valued[0]]) in VALUES for later in below):
                _stop_at_second_table(cells, k, keep, first_line, reading)
                break
    for k in np.flatnonzero(keep & ~remarks)[:-13:-1].tolist():
        cells = row(k)
        label = next(filter(None, cells), "")
        column = columns[cells.index(label)]
        sentence = kind_of(label) is Kind.TEXT and " " in label
        alone = sentence and not any(kind_of(cell) in VALUES for cell in cells)
        rare = pc.sum(pc.equal(column, label)).as_py() == 1
        if not (rare and (alone or SUMMARY.fullmatch(words(label)))):
            break
        remarks[k] = True
    if (remarks := remarks & keep).any():
        examples = [next(filter(None, row(k)), "") for k in np.flatnonzero(remarks)[:3].tolist()]
        count = counted(int(remarks.sum()), "row")
        reading.note(
            f"Dropped {count} of remarks, totals or repeated headers: {listed(examples)}.", "left_out"
        )
    return keep & ~remarks


def _holds_values(column: Column) -> bool:
    kinds = [kind_of(text) for text in sample(column, 30)]
    return sum(kind in VALUES for kind in kinds) > kinds.count(Kind.TEXT)


def _stop_at_second_table(names: list[str], k: int, keep: Flags, first_line: int, reading: Reading) -> None:
    """Rows under other names must not be added to the first table's columns."""
    message = (
        f"A second table, headed {listed(filter(None, names), 4)}, starts on line {first_line + k}. "
        f"Only the first was read, leaving out {counted(int(keep[k + 1 :].sum()), 'row')}."
    )
    keep[k:] = False
    header = reading.choices["header_row"]
    reading.record("header_row", header.label, header.value, doubt=message)
    if "header_row" in reading.options:
        reading.note(message, "second_table", "caution")
