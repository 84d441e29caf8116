"""The pages of a yearbook: a year on a line above, then days against months, either way round."""

import calendar
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pyarrow as pa

from tailscope.errors import InputError
from tailscope.reading import limits
from tailscope.reading.cells import RawTable, words
from tailscope.reading.options import Reading, listed
from tailscope.reading.roles import PART_NAMES
from tailscope.reading.spellings import Kind, kind_of
from tailscope.reading.text.splitting import split_line
from tailscope.reading.times.date_columns import calendar_years
from tailscope.reading.times.headings import month_number, numbered_sets, twelve_months
from tailscope.wording import counted

# The filled cells of a line, by their column or, in aligned text, by the place of their middle.
_Row = dict[float, str]
_YEAR = re.compile(r"(?<!\d)(?<!\d[.,])(1[6-9]\d\d|20\d\d)(?![.,]?\d)(?: ?[-/–] ?(\d\d(?:\d\d)?)\b)?")
_DAY = re.compile(r"(0?[1-9]|[12]\d|3[01])\.?")


@dataclass
class _Page:
    titles: list[str]
    header: _Row
    rows: list[_Row]


def has_pages(lines: list[str], separator: str) -> bool:
    """Whether the first lines of a file are those of a yearbook."""
    wide = (k for k, line in enumerate(lines[:60]) if len(line.split(separator.strip(" ") or None)) >= 12)
    end = next(islice(wide, 20, None), 60)
    if not any(_YEAR.search(line) for line in lines[:end]) or max(map(len, lines[:end])) > 1000:
        return False
    page = next(_pages(lines[: end + 40], separator), None)
    return bool(page and _years([page])[0] and _grid(page))


def read_pages(lines: Iterable[str], separator: str, reading: Reading) -> RawTable | None:
    """A row for each day, or None if the user would rather have the table as it stands."""
    rules = {"stack": "Stack into one series", "keep": "Keep as columns"}
    if (
        "header_row" in reading.options
        or reading.choose("spread", "Days by months", "stack", rules) == "keep"
    ):
        return None
    pages = list(_pages(lines, separator))
    limits.check_shape(366 * len(pages), 5)
    years = _years(pages)
    stations = _stations(pages) if len(set(years)) < len(years) else [""] * len(pages)
    days: list[tuple[str, int, int, int, str | None]] = []
    for number, (page, year, station) in enumerate(zip(pages, years, stations, strict=True)):
        if not year or not (grid := _grid(page)):
            raise InputError(
                f"Table {number + 1} of this yearbook lacks its year or some of its months or days.",
                "Write the year on a line above each table, or read the columns apart (spread=keep).",
            )
        months = list(dict.fromkeys(month for _, dates in grid for month, _ in dates.values()))
        title = " ".join(page.titles)
        named_by_end = "water year" in words(title) and not re.search(rf"{year} ?[-/–] ?\d|{year + 1}", title)
        own = calendar_years(
            "water year" * named_by_end,
            np.full(12, year),
            np.arange(1.0, 13),
            Reading({}) if days else reading,
            months[0],
        ).astype(int)
        for row, dates in grid:
            real = {
                at: (own[m - 1], m, d)
                for at, (m, d) in dates.items()
                if d <= calendar.monthrange(own[m - 1], m)[1]
            }
            values = row if separator.strip(" ") else _aligned(row, page.header, dates, real)
            days += [(station, *date, values.get(at)) for at, date in real.items()]
    labels, *parts, cells = zip(*sorted(days, key=lambda day: day[:4]), strict=True)
    span = f"{min(years)} to {max(years)}" if len(set(years)) > 1 else years[0]
    reading.note(
        f"Read {counted(len(pages), 'table')} of days by months, for {span}, as one daily series. "
        "Rows of totals and means were left out.",
        "reshaped",
    )
    columns = {"station name": pa.array(labels)} if len(set(stations)) > 1 else {}
    columns |= {
        name: pa.array(part, pa.float64()) for name, part in zip(("year", "month", "day"), parts, strict=True)
    }
    return RawTable(columns | {"Value": pa.array(cells, pa.string())}, preamble="\n".join(pages[0].titles))


def _pages(lines: Iterable[str], separator: str) -> Iterator[_Page]:
    page: _Page | None = None
    header: _Row = {}
    titles: list[str] = []
    for line in lines:
        if separator.strip(" "):
            row: _Row = {float(k): cell for k, cell in enumerate(split_line(line, separator)) if cell}
        else:
            row = {
                (word.start() + word.end()) / 2: word[0] for word in re.finditer(r"\S+", line.expandtabs())
            }
        if not row:
            continue
        label, *rest = cells = list(row.values())
        values = sum(kind_of(cell) is not Kind.TEXT or cell[0].isdigit() for cell in rest)
        if len(cells) >= 12 and (not values or twelve_months(cells) or numbered_sets(cells, 31)):
            # The year may stand in the corner. A long title looks like a header until the real one comes.
            titles += [" ".join(header.values())] if header and page is None else []
            titles += [label] if _YEAR.fullmatch(label) else []
            header = row
        elif values >= 20 or (values > len(rest) / 3 and (_DAY.fullmatch(label) or month_number(label))):
            if page and label == next(iter(page.rows[0].values())):
                yield page
                page = None
            page = page or _Page(titles, header, [])
            page.rows.append(row)
            titles = []
        elif values < 6:
            titles.append(" ".join(cells))
    if page:
        yield page


def _years(pages: list[_Page]) -> list[int]:
    """Each page's year, or 0. A station's number or its altitude may look like one, but is on every page."""
    found = [
        [(title, int(year[1])) for title in page.titles for year in islice(_YEAR.finditer(title), 9)]
        for page in pages
    ]
    everywhere = set.intersection(*({year for _, year in own} for own in found))

    def rank(title: str, year: int) -> tuple[bool, bool, bool]:
        before = words(title.partition(str(year))[0]).split()
        called = any(PART_NAMES["year"].fullmatch(word) for word in before[-2:])
        return year not in everywhere or called, called, str(year - 1) not in title

    return [max(reversed(own), key=lambda each: rank(*each))[1] if own else 0 for own in found]


def _stations(pages: list[_Page]) -> list[str]:
    """What tells apart the pages of one year: their titles, less the years and the lines that all share."""
    titles = [
        [text for title in page.titles if (text := _YEAR.sub("", title).strip(" ,:-"))] for page in pages
    ]
    shared = set.intersection(*map(set, titles))
    names = [""]
    for own in titles:
        names.append(next((title for title in reversed(own) if title not in shared), names[-1]))
    return names[1:]


def _grid(page: _Page) -> list[tuple[_Row, dict[float, tuple[int, int]]]]:
    """Each row of values, with the month and day at each of its places. Empty for any other table."""
    places, names = list(page.header), list(page.header.values())
    labels = [next(iter(row.values())) for row in page.rows]
    if any(PART_NAMES["year"].fullmatch(words(name)) for name in names[:3]) and not _YEAR.search(
        " ".join(names)
    ):
        return []
    if days := numbered_sets(names, 31).get("Value"):
        months = twelve_months(labels) or {
            k: m for k, label in enumerate(labels) if (m := month_number(label))
        }
        # Whatever their names, twelve rows are the months if the second is two or three days short.
        lengths = [sum(kind_of(text) is Kind.NUMBER for text in row.values()) for row in page.rows]
        if len(months) < 12 <= len(lengths) and lengths[0] - lengths[1] in (2, 3):
            months = {k: k + 1 for k in range(12)}
        at = {places[names.index(name)]: day for day, name in days.items()}
        grid = [(page.rows[k], {place: (m, day) for place, day in at.items()}) for k, m in months.items()]
    else:
        months = twelve_months(names)
        # Whatever their names, twelve columns are the months if only the seven long ones reach day 31.
        if not months and 13 <= len(names) <= 15 and labels[-1] == "31":
            filled = [text for text in page.rows[-1].values() if kind_of(text) is Kind.NUMBER]
            months = {k: k for k in range(1, 13)} if len(filled) == len(names) - 5 else {}
        grid = [
            (row, {places[k]: (month, int(day[1])) for k, month in months.items()})
            for row, label in zip(page.rows, labels, strict=True)
            if months and (day := _DAY.fullmatch(label))
        ]
    return grid if len(grid) > 1 else []


def _aligned(row: _Row, header: _Row, dated: Collection[float], real: Collection[float]) -> _Row:
    """The values of a line at the header's places. A blank cell, as for 30 February, leaves only a gap."""
    (_, label), *cells = row.items()
    totals = [place for place in header if place > max(dated)]
    every = [*dated, *totals]
    nearest = {min(every, key=lambda place: abs(place - at)): text for at, text in cells}
    placed = len(nearest) == len(cells) and not any(
        kind_of(nearest.get(place, "")) is Kind.NUMBER for place in dated if place not in real
    )
    for places in (every, *([] if placed else [[*real, *totals], dated, real])):
        if len(cells) == len(places):
            return {place: text for place, (_, text) in zip(places, cells, strict=True)}
    if len(nearest) < len(cells):
        raise InputError(
            f"The yearbook's row {listed([label])} is not aligned with its header, so its values cannot be "
            "placed. Write NA for a missing value, or save the file as CSV."
        )
    return nearest
