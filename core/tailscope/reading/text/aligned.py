"""Text whose columns are parted by spaces, where a blank cell shows only in the alignment."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailscope.errors import InputError
from tailscope.reading import limits
from tailscope.reading.cells import Column, matches, tidy
from tailscope.reading.spellings import VALUES, Kind, kind_of
from tailscope.reading.text.headers import Heading
from tailscope.reading.text.splitting import (
    COMMENT_LINE,
    TOKEN,
    is_comment,
    split_line,
    text_lines,
    to_columns,
    usual_width,
)


def read_aligned(
    body: memoryview, lines: list[str], heading: Heading, first_line: int
) -> tuple[list[str], list[str], list[Column]]:
    """The names, units and columns of a body whose first lines are `lines[heading.start:]`."""
    head = list(filter(_is_data, lines[heading.start :]))
    columns = _split_on_spaces(body)
    spans = _spans(head)
    if columns and columns[0].null_count != columns[-1].null_count:
        widths = {len(split_line(line, " ")) for line in _data_lines(body)}
        if len(widths) > 1:
            spans = _spans(_data_lines(body))
            columns = to_columns(_cut(body, spans, usual_width(line.split() for line in head), first_line))
        else:
            # The further columns hold only the words of a footer.
            columns = columns[: max(widths, default=0)]
    title, unit_line = (
        "" if k is None else re.sub("^[#%]", " ", lines[k]) for k in (heading.header, heading.units)
    )
    if title and not any(len(names) == len(columns) for names in _splits(title)):
        columns = _join_date_words(columns, {len(names) for names in _splits(title)})
    names = _names(title, len(columns), spans)
    if len(names) > len(columns) > 0:
        raise InputError(
            f"The header has {len(names)} words for {len(columns)} columns, so the names cannot be matched. "
            "Put quotes around names that hold spaces, or read the file as having no header."
        )
    units = _names(unit_line, len(columns), spans)
    return names, units if len(units) == len(names) else [], columns


def _is_data(line: str) -> bool:
    return not is_comment(line) and any(kind_of(token) in VALUES for token in line.split()[:4])


def _data_lines(body: memoryview) -> Iterator[str]:
    return filter(_is_data, text_lines(body))


def _split_on_spaces(body: memoryview) -> list[Column]:
    text = pa.py_buffer(body)
    whole = pa.StringArray.from_buffers(1, pa.py_buffer(np.array([0, text.size], dtype=np.int32)), text)
    lines = pc.utf8_trim_whitespace(pc.split_pattern(whole, "\n").flatten())
    lines = pc.if_else(matches(lines, COMMENT_LINE), "#", lines)
    if pc.any(pc.match_substring(lines, '"')).as_py():
        return to_columns(split_line(line.as_py(), " ") for line in lines)
    tokens = pc.utf8_split_whitespace(lines)
    del lines
    offsets = tokens.offsets.to_numpy()
    widths = np.diff(offsets)
    limits.check_shape(len(widths) - 1, int(widths.max()))
    return [
        tidy(tokens.values.take(pa.array(offsets[:-1] + j, mask=widths <= j))) for j in range(widths.max())
    ]


def _cut(body: memoryview, spans: list[tuple[int, int]], width: int, first_line: int) -> Iterator[list[str]]:
    """Rows of different lengths, cut by position. Two numbers in one cell show that they are not aligned."""
    for line in text_lines(body):
        if not _is_data(line):
            yield line.split()[:1]
            continue
        cells = [line.expandtabs()[start:end].strip() for start, end in spans]
        if not cells or any(" " in cell and kind_of(cell.split()[-1]) is Kind.NUMBER for cell in cells):
            numbered = enumerate(text_lines(body), first_line)
            odd = (k for k, other in numbered if _is_data(other) and len(other.split()) != width)
            raise InputError(
                f"Line {next(odd, first_line)} does not have {width} values like the others, and the columns "
                "are not aligned, so its values cannot be placed. Write NA for a missing value, or save the "
                "file as CSV."
            )
        yield cells


def _spans(lines: Iterable[str]) -> list[tuple[int, int]]:
    """The stretches of aligned text that lie between positions blank on every line."""
    used = np.zeros(0, dtype=bool)
    remaining = iter(lines)
    while batch := [line.rstrip().expandtabs() for line in islice(remaining, 2000)]:
        width = max(len(used), *map(len, batch), 1)
        if width > 5000:
            return []
        characters = np.array(batch, dtype=f"U{width}").view(np.uint32).reshape(len(batch), width)
        used = np.pad(used, (0, width - len(used))) | (characters > 32).any(axis=0)
    edges = np.flatnonzero(np.diff(used, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _splits(title: str) -> list[list[str]]:
    """A header cut at wide gaps, at spaces that are not before a unit, and at every space."""
    by_gap = re.split(r"\s{2,}|\t", title.strip())
    return [by_gap, re.findall(r"\S+(?:\s[(\[][^)\]]*[)\]])?", title), split_line(title, " ")]


def _names(title: str, width: int, spans: list[tuple[int, int]]) -> list[str]:
    if not title.strip():
        return []
    splits = _splits(title)
    for names in splits:
        if len(names) == width:
            return [name.strip('"') for name in names]
    # One name too few, hard against the margin, is how R writes a table with row names.
    if not spans or len(spans) != width or (len(splits[-1]) == width - 1 and title[0] != " "):
        return splits[-1]
    over: list[list[str]] = [[] for _ in spans]
    for word in TOKEN.finditer(title.expandtabs()):
        overlaps = [min(end, word.end()) - max(start, word.start()) for start, end in spans]
        over[int(np.argmax(overlaps))].append(word[0].strip('"'))
    return [" ".join(name) for name in over]


def _join_date_words(columns: list[Column], widths: set[int]) -> list[Column]:
    """Make one column of '5 Jan 2020' or '2020-01-05 12:00', if the header then fits."""
    first = [column[0].as_py() or "" for column in columns[:12]]
    for start in range(len(first)):
        for end in range(start + 2, min(start + 7, len(first) + 1)):
            text = " ".join(first[start:end])
            fits = len(columns) - (end - start - 1) in widths
            if fits and kind_of(text) in (Kind.DATE, Kind.CLOCK) and re.search("[:A-Za-z]", text):
                joined = pc.binary_join_element_wise(*columns[start:end], " ", null_handling="replace")
                return [*columns[:start], tidy(joined), *columns[end:]]
    return columns
