"""Names of columns or rows that stand for months, days or hours, as in Jan, XII, Rain31 or 06:00."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise

from tailscope.reading.cells import narrow, plain, words
from tailscope.reading.roles import PART_NAMES
from tailscope.reading.spellings import MONTH_NUMBERS, SUMMARY

# For each series, its columns by their month, day or minute.
Sets = dict[str, dict[int, str]]

_ROMAN, _CHINESE = "i ii iii iv v vi vii viii ix x xi xii", "一 二 三 四 五 六 七 八 九 十 十一 十二"
_NUMERALS = {word: k for numerals in (_ROMAN, _CHINESE) for k, word in enumerate(numerals.split(), 1)}
_MONTH_WORD = re.compile(plain(r"^(m|mon|month|monat|mois|mes|mese|thang|bulan) ?(?=\d)| ?(月份?|월)$"))
_INITIALS = "jfmamjjasond"
_NUMBERED = re.compile(r"(\D*?)[ _.]?(\d\d?)(\D*)")
_CLOCK = re.compile(
    r"(\D*?)[ _.]?(\d\d?)(?:[:h.]?([0-5]\d)(?::00)?)?(?: ?([ap])\.?m\b\.?)?(?: ?[-–] ?\d[\d:h]*)?(\D*)", re.I
)
_DAY_WORD = re.compile(r"(d|day|dia|tag|jour|value|日)?")
_HOUR_WORD = re.compile(
    plain(r"\b(h|he|hrs?|hour( ending)?|h?ora|heure|uhr|std|stunde|uur|kl|godz|saat|jam|ч|час|[時时点시])\b")
)


def month_number(label: str) -> int:
    """The month that a label names or numbers, or 0."""
    text = _MONTH_WORD.sub("", words(label))
    if re.fullmatch("0?[1-9]|1[0-2]", text):
        return int(text)
    return MONTH_NUMBERS.get(text) or _NUMERALS.get(text, 0)


def twelve_months(labels: Sequence[str]) -> dict[int, int]:
    """The month at each of twelve neighbouring positions. Most labels must agree, and the rest follow.

    >>> twelve_months("Tahun Okt Nop Des Jan Peb Mar Apr Mei Jun Jul Agt Sep Jumlah".split())[2]
    11
    """
    numbers = [month_number(label) for label in labels]
    found = []
    for first in range(len(labels) - 11):
        names, months = labels[first : first + 12], numbers[first : first + 12]
        votes = Counter((month - 1 - k) % 12 for k, month in enumerate(months) if month)
        # January starts with E in Spanish.
        initials = "".join(map(words, names)).replace("e", "j")
        if len(initials) == 12 and initials in 2 * _INITIALS:
            votes = Counter({(2 * _INITIALS).index(initials): 12})
        start, count = votes.most_common(1)[0] if votes else (0, 0)
        # Numbers may agree by chance, and a total does not stand in for a month that is left out.
        strict = any(re.search(r"\d", name) or SUMMARY.fullmatch(words(name)) for name in names)
        strict |= any(PART_NAMES[part].fullmatch(words(names[0])) for part in ("year", "day"))
        if count >= max(12 if strict else 7, sum(map(bool, months)) - 1):
            found.append((count, start == 0, -first, start))
    if not found:
        return {}
    *_, before, start = max(found)
    return {k - before: (start + k) % 12 + 1 for k in range(12)}


def month_sets(names: Sequence[str]) -> Sets:
    """The sets of twelve columns such as Jan or Rain_Jan, in any order, under what their names share.

    Failing those, the named months of a part of the year.
    """

    def parted(name: str) -> tuple[str, int] | None:
        if month := month_number(name):
            return "", month
        stem = [word for word in words(name).split() if word not in MONTH_NUMBERS]
        named = [MONTH_NUMBERS[word] for word in words(name).split() if word in MONTH_NUMBERS]
        return (" ".join(stem), named[0]) if len(named) == 1 else None

    sets = _sets(names, parted, lambda months: sorted(months) == list(range(1, 13)))
    # The first column, whatever its name, is left for the year.
    if not sets and (months := twelve_months(names[1:])):
        return {"Value": {month: names[1 + position] for position, month in months.items()}}
    worded = [name for name in names if words(name) in MONTH_NUMBERS]
    return sets or _sets(worded, parted, lambda months: 4 <= len(set(months)) == len(months))


def numbered_sets(names: Iterable[str], count: int) -> Sets:
    """The sets of columns numbered from 1 to `count`, such as Rain01 and Rain01Status."""

    def parted(name: str) -> tuple[str, int] | None:
        found = _NUMBERED.fullmatch(narrow(name))
        stem = found[1] + found[3] if found else ""
        return ("" if _DAY_WORD.fullmatch(words(stem)) else stem.strip(), int(found[2])) if found else None

    return _sets(names, parted, lambda numbers: numbers == list(range(1, count + 1)))


def clock_sets(names: Iterable[str]) -> Sets:
    """The sets of columns that go once round the clock, by their minutes since midnight."""

    def parted(name: str) -> tuple[str, int] | None:
        if not (found := _CLOCK.fullmatch(narrow(name))):
            return None
        hour = int(found[2]) % 12 + 12 * (found[4] in "pP") if found[4] else int(found[2])
        stem = found[1] + found[5]
        return stem.strip() if _HOUR_WORD.sub("", words(stem)).strip() else "", 60 * hour + int(found[3] or 0)

    def fill_a_day(minutes: list[int]) -> bool:
        steps, even = {(b - a) % 1440 for a, b in pairwise(minutes)}, 1440 / len(minutes)
        return len(minutes) >= 4 and steps in ({even}, {1440 - even})

    # 6h, 12h, 18h and 24h are more likely durations.
    sets = _sets(names, parted, fill_a_day)
    return {stem: own for stem, own in sets.items() if len(own) >= 24 or ":" in "".join(own.values())}


def names_an_hour(name: str) -> bool:
    return bool(
        re.search(r"(?i)\d[:.]?[03]0|\d ?[ap]m", name) or _HOUR_WORD.search(words(re.sub(r"\d", " ", name)))
    )


def _sets(
    names: Iterable[str],
    parted: Callable[[str], tuple[str, int] | None],
    complete: Callable[[list[int]], bool],
) -> Sets:
    sets: dict[str, list[tuple[int, str]]] = defaultdict(list)
    for name in names:
        if parts := parted(name):
            sets[parts[0] or "Value"].append((parts[1], name))
    return {stem: dict(own) for stem, own in sets.items() if complete([number for number, _ in own])}
