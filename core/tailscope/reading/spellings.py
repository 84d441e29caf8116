"""What one cell holds, judged by its spelling alone."""

import re
from collections.abc import Iterable
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from tailscope.reading.cells import narrow, plain

MISSING_MARK = re.compile(
    r"[-–—−.*?/_#x:]+|[-+]?nan|n\.?/?[ad]\.?|<na>|nat|null|none|nil|mm?|miss(ing)?|no ?data|k\.a\.|s/d"
    r"|not available|\\n|#[a-z/0]+[!?]?",
    re.IGNORECASE,
)
TRACE_MARK = re.compile(r"t|tr\.?|trace|ip", re.IGNORECASE)
SUMMARY = re.compile(
    r"(grand |sub)?(totals?|sum(me|a)?|mean|average|avg|median|max(imum)?|min(imum)?|count|std|st ?dev"
    r"|gesamt|mittel(wert)?|moyenne|media|rows?|ann?ual)( .*)?"
)
YEAR = re.compile("(1[0-9]|20)[0-9][0-9]")
ZONE_HOURS = {
    **dict.fromkeys(["z", "utc", "gmt", "wet"], 0),
    **{"bst": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3, "jst": 9},
    **{"aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13, "hst": -10, "akst": -9, "akdt": -8},
    **{"pst": -8, "pdt": -7, "mst": -7, "mdt": -6, "cst": -6, "cdt": -5, "est": -5, "edt": -4},
}
CLOCK = (
    r"(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?[\s\xa0]*(?P<half>[ap]\.? ?m\.?)?"
    rf"\s*(?P<zone>{'|'.join(ZONE_HOURS)}|uhr|h)?\s*(?P<offset>[-+]\d\d?(?::?\d\d)?)?"
)
_CLOCK = re.compile(rf"(?<!\d){CLOCK}|(?<!\d)\d\d? ?[ap]m$", re.IGNORECASE)
_NUMBER = re.compile(
    r"""(?:'|=")?[<>≤≥]?=?\s?[-+−–(]?[$€£]?(?:\d{1,3}(?:[,.'’\s]\d{3})+|\d*)(?:[.,]\d+|(?<=\d)\.?)"""
    r"""(?:[ed][-+]?\d+)?(?:\s?[-%)*"€])?|[-+]?inf(?:inity)?""",
    re.IGNORECASE,
)
_MONTHS = (
    "january february march april may june july august september october november december",
    "januar februar marz april mai juni juli august september oktober november dezember",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "janner feb mrz apr maj jun jul augusti sep okt nov desember",
    "jan feb mrt",
    "januari pebruari maret april mei juni juli agt september oktober nopember desember",
    "styczeń luty marzec kwiecień maj czerwiec lipiec sierpień wrzesień październik listopad grudzień",
    "leden únor březen duben květen červen červenec srpen září říjen listopad prosinec",
    "tammi helmi maalis huhti touko kesä heinä elo syys loka marras joulu ".replace(" ", "kuu "),
    "ocak şubat mart nisan mayıs haziran temmuz ağustos eylül ekim kasım aralık",
    "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
)
# Where two months start alike, the one listed first has the short form.
MONTH_NUMBERS = {
    name[:length]: number
    for language in reversed(_MONTHS)
    for number, name in reversed([*enumerate(plain(language).split(), 1)])
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_FILLER = re.compile(
    r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|(mon|diens|donners|frei|sams|sonn)tag|mittwoch"
    r"|mo|di|mi|do|fr|sa|so|(lun|mar|mercre|jeu|vendre|same)di|dimanche|st|nd|rd|th|er|of|at|de|t|z|h|utc|[年月日]"
)


class Kind(Enum):
    EMPTY = auto()
    MISSING = auto()
    NUMBER = auto()
    DATE = auto()
    CLOCK = auto()
    TEXT = auto()


VALUES = (Kind.NUMBER, Kind.DATE, Kind.CLOCK)


class Day(NamedTuple):
    """A date as (year, month, day) under each order that it could have been written in."""

    dmy: tuple[int, int, int]
    mdy: tuple[int, int, int]
    ymd: tuple[int, int, int]
    short_year: bool = False
    seconds: int = 0


NO_DATE = (-1, -1, -1)


@lru_cache(maxsize=4096)
def _short_kind(text: str) -> Kind:
    if MISSING_MARK.fullmatch(text):
        return Kind.MISSING
    if _NUMBER.fullmatch(text):
        return Kind.NUMBER
    if _CLOCK.fullmatch(text):
        return Kind.CLOCK
    return Kind.DATE if parse_day(_CLOCK.sub(" ", text, count=1)) else Kind.TEXT


def kind_of(cell: str) -> Kind:
    text = narrow(cell.strip())
    if not text:
        return Kind.EMPTY
    return _short_kind(text) if len(text) <= 60 else Kind.TEXT


def parse_day(text: str) -> Day | None:
    """Read a date of any ordinary spelling, leaving open the order of its parts."""
    if len(text) > 60 or re.search(r"[;|\t<>=]|\d,\d", text):
        return None
    numbers: list[str] = []
    month = 0
    for token in re.findall(r"[0-9]+|[^\W0-9_]+", plain(text)):
        if token.isascii() and token.isdigit():
            numbers.append(token)
        elif token in MONTH_NUMBERS and not month:
            month = MONTH_NUMBERS[token]
        elif not _FILLER.fullmatch(token):
            return None
    if month:
        return _with_named_month(numbers, month, text)
    if numbers and len(numbers[0]) in (8, 10, 12, 14):
        numbers[:1] = [numbers[0][:4], *re.findall("..", numbers[0][4:])]
    elif len(numbers) > 1 and not re.search(r"\d([-/._ ])\s?\d+\1\s?\d|^\s*\d+[-/.m]\d+\s*$|年", text):
        return None
    return _all_numeric(numbers, text)


def _with_named_month(numbers: list[str], month: int, text: str) -> Day | None:
    if len(numbers) == 1 and (len(numbers[0]) == 4 or re.search(r"[^\W\d]\.?[-/']\d\d$", text)):
        date = (int(numbers[0]), month, 1)
        return Day(date, date, date, len(numbers[0]) == 2)
    if len(numbers) != 2 or min(map(len, numbers)) > 2 or max(map(len, numbers)) > 4:
        return None
    first, last = map(int, numbers)
    year_last, year_first = (last, month, first), (first, month, last)
    if len(numbers[0]) > 2:
        return Day(year_first, year_first, year_first)
    short = len(numbers[1]) <= 2
    return Day(year_last, year_last, year_first if short else year_last, short)


def _all_numeric(numbers: list[str], text: str) -> Day | None:
    widths = [len(number) for number in numbers]
    if sorted(widths) in ([1, 4], [2, 4]):
        year, month = map(int, sorted(numbers, key=len, reverse=True))
        return Day((year, month, 1), (year, month, 1), (year, month, 1))
    if widths == [4, 3] and "-" in text and 1 <= int(numbers[1]) <= 366:
        date = (int(numbers[0]), 1, 1)
        return Day(date, date, date, seconds=(int(numbers[1]) - 1) * 86_400)
    if widths[3:] in ([4], [6]):
        numbers = numbers[:3] + re.findall("..", numbers[3])
    if not 3 <= len(numbers) <= 6 or max(widths[:3]) > 4 or widths[1] > 2:
        return None
    a, b, c, *clock = map(int, numbers)
    if any(part > most for part, most in zip(clock, (24, 59, 60), strict=False)):
        return None
    seconds = sum(part * size for part, size in zip(clock, (3600, 60, 1), strict=False))
    if widths[0] > 2:
        return Day((a, b, c), (a, b, c), (a, b, c), False, seconds) if widths[2] <= 2 else None
    short = widths[2] <= 2
    return Day((c, b, a), (c, a, b), (a, b, c) if short else NO_DATE, short, seconds)


def runs_through_time(cells: list[str]) -> bool:
    """True for three or more dates, or years one after another."""
    cells = cells[:60]
    if len(cells) >= 3 and re.fullmatch("(1[5-9]|2[0-2])[0-9][0-9]", cells[0]):
        return cells == [str(int(cells[0]) + k) for k in range(len(cells))]
    return len(cells) >= 3 and all(kind_of(cell) is Kind.DATE for cell in cells)


def first_days(texts: Iterable[str]) -> list[tuple[int, int, int]] | None:
    """The dates, if under some order of day and month each is the first of its month."""
    days = [parse_day(_CLOCK.sub(" ", text, count=1)) for text in texts]
    for order in range(3):
        dates = [day[:3][order] if day else NO_DATE for day in days]
        if all(date[2] == 1 for date in dates):
            return dates
    return None
