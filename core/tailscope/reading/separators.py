"""Lines of text to cells: which separator, and the fastest safe way to split on it."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice, zip_longest

import pyarrow as pa
import pyarrow.csv

from tailscope.errors import InputError
from tailscope.reading import limits
from tailscope.reading.cells import Column, tidy
from tailscope.reading.options import Reading, counted
from tailscope.reading.spellings import VALUES, Kind, kind_of

SEPARATORS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " ", "none": "\x1f"}
# Two or more spaces, between cells that hold single spaces themselves.
GAP = "  "
# The start of a remark, which a spreadsheet's #N/A or #DIV/0! is not.
COMMENT_LINE = r'^[" ]*(%|//|!|```|#($|[^A-Z]|[A-Z]($|[^A-Z/])|[A-Z]{2,}($|[^A-Z/!?])))'
TOKEN = re.compile(r'"[^"]*"|\S+')


def is_comment(line: str) -> bool:
    return bool(re.match(COMMENT_LINE, line)) and not line.startswith("#NV")


def split_line(line: str, separator: str) -> list[str]:
    if separator == GAP:
        return re.split(r"\s{2,}", line.strip())
    if separator == " ":
        return [token.strip('"') for token in TOKEN.findall(line)] if '"' in line else line.split()
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    return [cell.strip() for cell in next(split_lines([line], separator), [])]


def split_lines(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    if separator == GAP:
        yield from (split_line(line, separator) for line in lines)
        return
    try:
        yield from csv.reader(lines, delimiter=separator, skipinitialspace=True)
    except csv.Error as error:
        raise InputError(
            "A cell is far too long, or a quotation mark is never closed. Check the quotes."
        ) from error


def choose_separator(lines: list[str], declared: str, reading: Reading) -> str:
    """The separator under which most of the digits fall into cells that are numbers or dates."""
    names = {character: name for name, character in SEPARATORS.items()} | {"\\t": "tab"}
    given = reading.options.get("separator", declared)
    name, doubt = (names.get(given, given), "") if given else _guess(lines)
    if name not in SEPARATORS and (len(name) != 1 or not name.isascii() or name in '"\r\n\0'):
        raise InputError(f"separator must be one character or one of {', '.join(SEPARATORS)}, not {name!r}.")
    reading.record("separator", "Separator", name, {name: name for name in SEPARATORS}, doubt=doubt)
    return GAP if name == "space" and _has_spaced_labels(lines) else SEPARATORS.get(name, name)


def _has_spaced_labels(lines: list[str]) -> bool:
    """True for aligned text with labels such as New York, which only wider gaps set apart."""
    rows = [split_line(line, GAP) for line in lines if re.search(r"\d", line) and not is_comment(line)]
    rows = rows[len(rows) // 3 :]
    spaced = [cell for row in rows for cell in row if " " in cell]
    labels = all(
        kind_of(cell.split()[0]) is Kind.TEXT or (kind_of(cell) is Kind.DATE and re.search(r"[:a-z]", cell))
        for cell in spaced
    )
    return bool(spaced) and labels and len({len(row) for row in rows}) == 1 and len(rows[0]) > 1


def _guess(lines: list[str]) -> tuple[str, str]:
    filled = [line for line in lines if line.strip() and not is_comment(line)]
    body = [line[:2000] for line in filled if re.search(r"\d", line)]
    body = body[-min(60, max(3, len(body) // 2)) :]
    scores = {}
    for name, separator in SEPARATORS.items():
        rows = [split_line(line, separator) for line in body]
        if name == "none" or sum(len(row) > 1 for row in rows) > len(rows) / 2:
            cells = (cell for row in rows for cell in row if kind_of(cell) in VALUES)
            scores[name] = sum(c.isdigit() for cell in cells for c in cell)
    if not any(scores.values()):
        return next(iter(scores)), ""
    tied = [name for name, score in scores.items() if score >= 0.95 * max(scores.values())]
    if len(tied) == 1 or tied[0] not in ("comma", "space") or "none" not in tied:
        return tied[0], ""
    # Lines such as 1,5 are one column or two. The header, or lines without the mark, tell which.
    separator = SEPARATORS[tied[0]]
    texts = [
        line
        for line in filled
        if kind_of(line) is Kind.TEXT and kind_of(split_line(line, separator)[0]) is Kind.TEXT
    ]
    if any(kind_of(line) is Kind.DATE for line in body[-3:]):
        return tied[0], ""
    if texts and tied[0] == "comma":
        return ("comma" if len(split_line(texts[-1], ",")) > 1 else "none"), ""
    if any(separator not in line.strip() for line in body if kind_of(line) is Kind.NUMBER):
        return "none", ""
    return tied[0], f"“{body[-1].strip()}” was read as separate columns, but could be one number."


def split_columns(
    body: bytes | memoryview, separator: str, width: int, first_line: int, reading: Reading
) -> list[Column]:
    """One text column for each field, with a row for every line, however many fields the line has."""
    if separator != GAP:
        names = [str(position) for position in range(width)]
        try:
            table = pyarrow.csv.read_csv(
                pa.py_buffer(body),
                pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=1 << 24),
                pyarrow.csv.ParseOptions(
                    delimiter=separator, ignore_empty_lines=False, newlines_in_values=True
                ),
                pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
            )
        except pa.ArrowInvalid:
            pass
        else:
            columns = table.columns
            del table
            return [tidy(columns.pop(0)).combine_chunks() for _ in names]
    return to_columns(_uneven_rows(body, separator, width, first_line, reading))


def _uneven_rows(
    body: bytes | memoryview, separator: str, width: int, first_line: int, reading: Reading
) -> Iterator[list[str]]:
    """The rows of a file in which some have more or fewer cells than the usual `width`."""
    short = []
    for line, row in enumerate(split_lines(text_lines(body), separator), first_line):
        if len(row) > width:
            limits.check_shape(line - first_line, len(row))
            # An unquoted 1,200 shifts the rest of its row, unseen if the last cell is empty.
            if (
                separator == ","
                and not row[-1]
                and re.search(r"(^|,)-?\d{1,3},\d{3}(\.\d+)?,", ",".join(row))
            ):
                raise InputError(
                    f"Line {line} has more cells than the others, perhaps from a comma between thousands. "
                    "Remove the comma, or put the number in quotes."
                )
        elif 1 < len(row) < width and not is_comment(row[0]):
            short.append(line)
        yield row
    if short:
        reading.notes.append(
            f"{counted(len(short), 'row')} had too few cells, first on line {short[0]}. "
            "The last ones were taken as missing."
        )


def text_lines(body: bytes | memoryview) -> Iterator[str]:
    return io.TextIOWrapper(io.BufferedReader(pa.BufferReader(pa.py_buffer(body))), "utf-8", newline="\n")


def to_columns(rows: Iterable[list[str]]) -> list[Column]:
    """Rows of any lengths as text columns, a batch at a time so that few Python strings are alive."""
    chunks: list[list[Column]] = []
    count, remaining = 0, iter(rows)
    while batch := list(islice(remaining, 100_000 // len(chunks) + 20 if chunks else 20)):
        width = max(len(chunks), *map(len, batch), 1)
        limits.check_shape(count + len(batch), width)
        chunks += [[pa.nulls(count, pa.string())] for _ in range(width - len(chunks))]
        for chunk, cells in zip_longest(chunks, zip_longest(*batch), fillvalue=[None] * len(batch)):
            chunk.append(pa.array(cells, pa.string()))
        count += len(batch)
    return [tidy(pa.concat_arrays(chunks.pop(0))) for _ in range(len(chunks))]


def usual_width(rows: Iterable[list[str]]) -> int:
    widths = Counter(len(row) for row in rows if any(row))
    return widths.most_common(1)[0][0] if widths else 0
