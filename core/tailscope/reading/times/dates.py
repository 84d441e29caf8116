"""A column of written dates to times, settling the order of day and month and the century."""

import re
from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike

from tailscope.arrays import Flags, Floats
from tailscope.errors import InputError
from tailscope.reading.cells import Column, Integers, as_text, distinct, sample
from tailscope.reading.options import Reading
from tailscope.reading.spellings import CLOCK, NO_DATE, YEAR, ZONE_HOURS, Day, parse_day
from tailscope.table import Choice, ChoiceNeeded
from tailscope.timing.calendars import Stamps
from tailscope.wording import counted

ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
# A month or day that a date does not give.
LEFT_OUT = -2
_CLOCK = re.compile(CLOCK, re.IGNORECASE)
_UNNAMED_CLOCK = re.sub(r"\?P<\w+>", "?:", CLOCK)
_AROUND_CLOCK = rf"(?is)^(?P<before>.*?)(?:(?:^|\D)(?P<clock>{_UNNAMED_CLOCK})(?P<after>[ ,].*|))?$"
# Hours written without a colon get one, so that each day is parsed once and not once per row.
_BARE_HOURS = (
    (r"^(.* \d\d?) ?([AaPp][Mm])$", r"\1:00 \2"),
    (r"^(\d{4}-\d\d-\d\d)[-T_ ](\d\d)$", r"\1 \2:00"),
    (r"^(\d{8})[-T_ :]?(\d\d)$", r"\1 \2:00"),
    (r"^(\d{8})[-T_ :]?(\d\d):?(\d\d)(Z?)$", r"\1 \2:\3\4"),
    (r"^(\d{8})[-T_ :]?(\d\d)(\d\d)(\d\d)(Z|[-+]\d{4}|)$", r"\1 \2:\3:\4\5"),
)


def calendar_days(years: ArrayLike, months: ArrayLike, days: ArrayLike) -> Stamps:
    """Midnight on each day, or NaT where the calendar has no such day."""
    year, month, day = np.broadcast_arrays(years, months, days)
    valid = (year >= 1) & (year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    year, month, day = (np.where(valid, part, 1).astype(np.int64) for part in (year, month, day))
    firsts = ((year - 1970) * 12 + month - 1).astype("M8[M]")
    times = firsts.astype("M8[D]") + (day - 1).astype("m8[D]")
    return np.where(valid & (times.astype("M8[M]") == firsts), times, np.datetime64("NaT", "us"))


def add_seconds(times: Stamps, seconds: Floats) -> Stamps:
    """NaT where the seconds are missing, or would leave the calendar."""
    known = np.abs(seconds) < 2.5e11
    shifted = times + np.round(np.where(known, seconds, 0) * 1e6).astype("m8[us]")
    return np.where(known, shifted, np.datetime64("NaT", "us"))


def with_time_of_day(days: Stamps, seconds: Floats, reading: Reading) -> Stamps:
    """A clock that runs to 24, and not from 0, gives the end of each interval."""
    closing = seconds == 86_400
    if closing.any() and (closing | np.isnan(seconds)).all():
        return days
    if closing.sum() > np.sum(seconds == 0):
        reading.attrs["times_end_intervals"] = True
        reading.note("Each time ends its interval, so hour 24 counts for the day that it closes.", "dates")
    return add_seconds(days, seconds)


def first_if_unknown(years: Any, months: Any, days: Any, reading: Reading) -> tuple[Any, Any]:
    """Months and days, where lists of floods write 00 for one that is not known, or leave it out."""
    vague = (years > 0) & (days == 0)
    if (bare := (years > 0) & (days == LEFT_OUT)).any():
        # Among many dated rows of the same year, such a row is rather the year's total.
        dated, counts = np.unique(years[days > 0], return_counts=True)
        vague |= bare & ~np.isin(years, dated[counts > 3])
    if not vague.any():
        return months, days
    count = counted(int(vague.sum()), "date")
    reading.note(f"In {count}, an unknown day or month was taken as the first.", "dates")
    return np.where(vague & (months <= 0), 1, months), np.where(vague, 1, days)


def _year_alone(text: str) -> Day:
    date = (int(text), LEFT_OUT, LEFT_OUT) if YEAR.fullmatch(text) else NO_DATE
    return Day(date, date, date)


def parse_times(column: Column, reading: Reading) -> Stamps:
    """The times in a column of text, with NaT for whatever is not a date."""
    column = as_text(column)
    example = "".join(sample(column, 3)[1:2])
    if re.match(r"\d{4}-\d\d-\d\d", example):
        try:
            return np.asarray(column.cast(pa.timestamp("us")).to_numpy(zero_copy_only=False))
        except pa.ArrowInvalid:
            pass
    for pattern, replacement in _BARE_HOURS:
        if re.match(pattern, example):
            column = pc.replace_substring_regex(column, pattern, replacement)
    if not pc.any(pc.match_substring(column, ":")).as_py():
        return _parse_days(column, reading)
    parts = pc.extract_regex(column.fill_null(""), _AROUND_CLOCK)
    days = pc.binary_join_element_wise(parts.field("before"), parts.field("after"), "")
    seconds = clock_seconds(parts.field("clock"), reading, blank=0.0)
    return with_time_of_day(_parse_days(days, reading), seconds, reading)


def clock_seconds(column: Column, reading: Reading, *, blank: float = np.nan) -> Floats:
    """Seconds since midnight. Clocks in several time zones are brought to UTC; one zone is left alone."""
    texts, rows = distinct(column)
    clocks = np.array([_clock(text) if text else (blank, np.nan) for text in texts.to_pylist()])
    seconds, offsets = clocks.T
    zones = np.unique(offsets[~np.isnan(offsets)])
    # Daily values stamped at one local hour must stay on their own days when summer time begins.
    if len(zones) > 1 and len(np.unique(seconds[~np.isnan(offsets)])) > 1:
        reading.note(f"The times have {len(zones)} offsets from UTC, and were converted to UTC.", "time_zone")
        seconds = seconds - np.nan_to_num(offsets)
    elif zones.any():
        reading.note(f"Times are kept as written, at UTC{zones[0] / 3600:+g}.", "time_zone")
    return np.asarray(seconds[rows])


def _clock(text: str) -> tuple[float, float]:
    found = _CLOCK.fullmatch(text.lower().strip())
    if not found or int(found["hour"]) > 24 or int(found["minute"]) > 59:
        return np.nan, np.nan
    hour = int(found["hour"])
    if found["half"]:
        hour = hour % 12 + (12 if found["half"][0] == "p" or hour > 12 else 0)
    offset = ZONE_HOURS.get(found["zone"], np.nan) * 3600.0
    if found["offset"]:
        digits = found["offset"][1:].replace(":", "")
        hours, minutes = (digits[:-2], digits[-2:]) if len(digits) > 2 else (digits, "0")
        offset = (int(hours) * 3600 + int(minutes) * 60) * (-1 if found["offset"][0] == "-" else 1)
    second = float((found["second"] or "0").replace(",", "."))
    return hour * 3600 + int(found["minute"]) * 60 + second, offset


def _parse_days(column: Column, reading: Reading) -> Stamps:
    dictionary, rows = distinct(column)
    texts = dictionary.to_pylist()
    days = [parse_day(text) or _year_alone(text) for text in texts]
    short = np.array([day.short_year for day in days])
    parts = {order: np.array([day[k] for day in days]) for k, order in enumerate(ORDERS)}
    order = _choose_order(texts, parts, short, reading)
    # The same text may stand for two days a century apart, so from here on each row counts.
    year, month, day = (part[rows] for part in parts[order].astype(np.int32).T)
    if short.any():
        year[short[rows]] = full_years(year[short[rows]], reading)
    times = calendar_days(year, *first_if_unknown(year, month, day, reading))
    times = _unswapped(times, np.array([day.dmy == day.mdy == day.ymd for day in days])[rows], reading)
    seconds = np.array([float(day.seconds) for day in days])
    if not seconds.any():
        return times
    # The seconds of 2024-002 are not a time of day.
    ordinal = any(re.fullmatch(r"\d{4}-\d{3}", text) for text in texts[:5])
    return add_seconds(times, seconds[rows]) if ordinal else with_time_of_day(times, seconds[rows], reading)


def _unswapped(times: Stamps, converted: Flags, reading: Reading) -> Stamps:
    """Undo a spreadsheet's habit of reading 05/03 in its own order while leaving 25/03 as text."""
    typed, text = ~np.isnat(times) & converted, ~np.isnat(times) & ~converted
    if not typed.any() or not text.any():
        return times
    months = times.astype("M8[M]")
    day = (times.astype("M8[D]") - months).astype(np.int64) + 1
    if (day[typed] > 12).any() or (day[text] <= 12).any():
        return times
    count = months.astype(np.int64)
    swapped = np.where(typed, calendar_days(count // 12 + 1970, day, count % 12 + 1), times)
    if _regularity(swapped) <= _regularity(times) + 0.02:
        return times
    reading.note(
        f"A spreadsheet had swapped day and month in the {typed.sum():,} dates with a day up to 12, as their "
        "place among the others shows. They were swapped back.",
        "dates",
    )
    return swapped


def _choose_order(texts: list[str], parts: dict[str, Integers], short: Flags, reading: Reading) -> str:
    if all(np.array_equal(parts["dmy"], other) for other in parts.values()):
        return "ymd"
    readings = {}
    for order, triples in parts.items():
        year, month, day = triples.T.copy()
        if short.any():
            year[short] = _likely_years(year[short])
        readings[order] = calendar_days(year, month, day)
    valid = {order: ~np.isnat(times) for order, times in readings.items()}
    most = max(mask.sum() for mask in valid.values())
    # Two-digit years make a date such as 30/02/15 valid by accident in another order, so near ties count.
    possible = [order for order in ORDERS if valid[order].sum() >= most * (0.97 if short.any() else 1)]
    scores = {order: _regularity(readings[order]) for order in possible}
    guess = max(possible, key=lambda order: scores[order] - 0.1 * (order == "ymd"))
    if "date_order" not in reading.options and guess != "ymd":
        day_first, month_first = valid["dmy"] & ~valid["mdy"], valid["mdy"] & ~valid["dmy"]
        if min(day_first.sum(), month_first.sum()) > 0.01 * max(day_first.sum(), month_first.sum()):
            message = (
                f"The dates mix two orders: “{texts[day_first.argmax()]}” has the day first and "
                f"“{texts[month_first.argmax()]}” the month. Correct the file, or choose "
                "to read one order and drop the other rows."
            )
            raise ChoiceNeeded(
                message, Choice("date_order", "Order of the date", guess, ORDERS, True, message)
            )
    doubt = ""
    for rival in possible:
        differs = valid[guess] & valid[rival] & (readings[rival] != readings[guess])
        if differs.any() and ("ymd" not in (rival, guess) or scores[rival] > scores[guess] - 0.2):
            doubt = (
                f"The order of day and month is ambiguous: “{texts[differs.argmax()]}” was read as "
                f"{ORDERS[guess]}, but could be {ORDERS[rival]}."
            )
            break
    return reading.choose("date_order", "Order of the date", guess, ORDERS, doubt=doubt)


def _regularity(times: Stamps) -> float:
    """Near 1 for dates that fill their span at an even step, with a little extra for being in order."""
    days = times[~np.isnat(times)].astype("M8[D]").astype(np.int64)
    steps = np.diff(np.unique(days))
    if not len(steps):
        return 0.0
    filled = min(1.0, float(np.median(steps) / steps.mean()))
    rising = float(np.mean(np.diff(days) > 0))
    return filled + max(rising, 1 - rising) - 0.01 * float(np.log(steps.sum()))


def full_years(short: Integers, reading: Reading) -> Integers:
    """Two-digit years as full years, in one unbroken record that has ended by now."""
    years = _likely_years(short)
    if not (years > 0).any():
        return years
    first, last = int(years[years > 0].min()), int(years.max())
    guess = first // 100 * 100
    given = reading.options.get("century", str(guess))
    if not re.fullmatch("[0-9]{1,2}00", given):
        raise InputError(f"The century must be a year that ends in 00, such as 1900, not {given!r}.")
    spans = {str(guess + shift): f"{first + shift} to {last + shift}" for shift in (-100, 0, 100)}
    reading.record("century", "Two-digit years", given, spans)
    shift = int(given) - guess
    reading.note(f"Two-digit years were read as {first + shift} to {last + shift}.", "dates")
    return np.where(years > 0, years + shift, -1)


def _likely_years(short: Integers) -> Integers:
    known = (short >= 0) & (short < 100)
    years = np.full(len(short), -1, dtype=np.int64)
    if not known.any():
        return years
    written = short[known]
    steps = (np.diff(written) + 50) % 100 - 50
    running = written[0] + np.concatenate([[0], np.cumsum(steps)])
    if np.ptp(running) < 100 or ((steps > 0).any() and (steps < 0).any()):
        # Unless the rows run in order through more than a century, the record starts after its widest gap.
        present = np.unique(written)
        start = present[np.argmax(np.diff(present, prepend=present[-1] - 100))]
        running = start + (written - start) % 100
    years[known] = running + (date.today().year + 1 - running.max()) // 100 * 100
    return years
