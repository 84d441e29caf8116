"""Lines of text to columns: which separator parts them, and the fastest way that is safe."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice, pairwise, zip_longest

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from tailscope.errors import InputError
from tailscope.reading import limits
from tailscope.reading.cells import Column, tidy
from tailscope.reading.options import Reading
from tailscope.reading.roles import names_a_time
from tailscope.reading.spellings import VALUES, Kind, kind_of
from tailscope.wording import counted

SEPARATORS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " ", "none": "\x1f"}
# Two or more spaces, between cells that hold single spaces themselves.
GAP = "  "
# The start of a remark, which a spreadsheet's #N/A or #DIV/0! is not.
COMMENT_LINE = r'^[" ]*(%|//|!|```|#($|[^A-Z]|[A-Z]($|[^A-Z/])|[A-Z]{2,}($|[^A-Z/!?])))'
# A quotation may open after another separator too, and its spaces still part nothing.
TOKEN = re.compile(r'"[^"]*"(?![,;|])|(?:(?<![^\s,;|])"[^"]*"|\S)+')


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
    if name == "tab" and not given and _header_fits_spaces(lines):
        name = "space"
    if name not in SEPARATORS and (len(name) != 1 or not name.isascii() or name in '"\r\n\0'):
        raise InputError(
            f"The separator must be a character or one of {', '.join(SEPARATORS)}, not {name!r}."
        )
    reading.record("separator", "Separator", name, [*SEPARATORS], doubt=doubt)
    return GAP if name == "space" and _has_spaced_labels(lines) else SEPARATORS.get(name, name)


def _header_fits_spaces(lines: list[str]) -> bool:
    """True if the rows have spaces between some cells and tabs between others, as their header shows."""
    last = next((line for line in reversed(lines) if "\t" in line.strip()), "")
    width, tabs = len(last.split()), last.strip().count("\t")
    headers = (line for line in lines[:50] if len(line.split()) == width > tabs + 1)
    if not any(_are_names(line.split(), " ") for line in headers):
        return False
    return all(_is_data(line, "\t") for line in lines[:50] if line.strip().count("\t") >= tabs)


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
    if max(scores, key=scores.__getitem__) == "space":
        # The numbers within a station's name are not columns.
        fitting = (name for name in scores if scores[name] and _fits_header(filled, body, SEPARATORS[name]))
        if name := next(fitting, ""):
            return name, ""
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


def _fits_header(lines: list[str], body: list[str], separator: str) -> bool:
    """True if a header has a name for each cell of the rows, and each cell is one value or holds words."""
    rows = [split_line(line, separator) for line in body]
    whole = all(kind_of(c) is not Kind.TEXT or re.search(r"[^\W\d]{2}", c) for row in rows for c in row)
    headers = (split_line(line, separator) for line in lines[:50])
    named = {len(names) for names in headers if all(kind_of(name) is Kind.TEXT for name in names)}
    return whole and len({*map(len, rows)}) == 1 and len(rows[0]) in named - {1}


def with_header_parted_alike(lines: list[str], separator: str) -> list[str]:
    """The lines, with a header that is parted otherwise than its rows written again in their way."""
    last = next((line for line in reversed(lines) if re.search(r"\d", line) and not is_comment(line)), "")
    width = len(split_line(last.rstrip(separator), separator))
    filled = [k for k, line in enumerate(lines[:200]) if line.strip()]
    for k, below in pairwise(filled if width > 1 else ()):
        cells = split_line(lines[k], separator)
        if len(cells) >= width and not (separator == " " and cells[0].endswith((",", ";"))):
            if not is_comment(lines[k]) and _is_data(lines[below], separator):
                break
            continue
        if not _is_data(lines[below], separator) or len(split_line(lines[below], separator)) < width:
            continue
        for other in ("\t", ";", ",", "|", GAP, " "):
            names = split_line(lines[k].lstrip("# "), other)
            if len(names) == width and _are_names(names, other):
                quoted = separator.join(name if separator == GAP else f'"{name}"' for name in names)
                return [*lines[:k], quoted, *lines[k + 1 :]]
    return lines


def _is_data(line: str, separator: str) -> bool:
    return any(kind_of(cell) in VALUES for cell in split_line(line, separator)[:5])


def _are_names(cells: list[str], separator: str) -> bool:
    """True for a header, and false for a title that happens to have as many words."""
    if not cells or any(kind_of(cell) in (*VALUES, Kind.EMPTY) or '"' in cell for cell in cells[:60]):
        return False
    technical = any(re.search(r"\w[_(\[]\w", cell) for cell in cells)
    return separator in "\t;|" or technical or names_a_time(cells[0])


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
        reading.note(
            f"{counted(len(short), 'row')} had too few cells, first on line {short[0]}. "
            "The last ones were taken as missing.",
            "short_rows",
            "caution",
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


def checked_quotes(columns: list[Column], body: memoryview, separator: str, first_line: int) -> list[Column]:
    """Refuse a stray quotation mark, which would silently swallow the rows after it."""
    if any(pc.any(pc.starts_with(column, '"')).as_py() for column in columns):
        columns = to_columns(split_lines(text_lines(body), separator))
    mark = f"\\x{ord(separator):02x}"
    swallowed = rf"\n[^\n]*\d{mark}[^\n]*\d|\n[-\d.,]+(\n|$)"
    for column in columns:
        if pc.any(pc.match_substring(column, "\n")).as_py():
            row = pc.index(pc.match_substring_regex(column, swallowed), True).as_py()
            if row >= 0:
                raise InputError(f"A quotation mark near line {first_line + row} is never closed. Remove it.")
    return columns
