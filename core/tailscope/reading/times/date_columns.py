"""Recognise a column of whole dates, written out or packed into one number."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailscope.reading.cells import Cells, Column, as_text, plain, plain_numbers, sample, words
from tailscope.reading.options import Reading
from tailscope.reading.roles import DATE_NAME
from tailscope.reading.spellings import YEAR, Kind, kind_of
from tailscope.reading.times.date_parts import decimal_years
from tailscope.reading.times.dates import Times, add_seconds, calendar_days, parse_times

_COMPACT = re.compile(r"(1[5-9]|2[0-4])\d\d(0[1-9]|1[0-2])([0-2]\d|3[01])((\d\d){0,3})")
_SEASON = re.compile(r"(\d{4})[-/–](\d\d|\d{4})")


def date_variety(name: str, cells: Cells) -> int:
    """How many different dates a sample of the column holds, or 0 if it is not a column of dates."""
    column = cells.columns[name]
    texts = sample(column, 60)
    if not pa.types.is_timestamp(column.type):
        texts = [text for text in texts if kind_of(text) is not Kind.MISSING]
        dated = sum(kind_of(text) is Kind.DATE or bool(_SEASON.fullmatch(text)) for text in texts)
        if dated and DATE_NAME.fullmatch(words(name)):
            dated += sum(bool(YEAR.fullmatch(text)) for text in texts)
        compact = sum(bool(_COMPACT.fullmatch(text)) for text in texts)
        named = DATE_NAME.fullmatch(words(name))
        if dated <= 0.5 * len(texts) and compact <= (0.5 if named else 0.95) * len(texts):
            if not named or not _numeric_form(name, column):
                return 0
        elif not dated and not named and len(set(texts)) < 2:
            return 0
    return int(np.ceil(len(set(texts)) * (1 - column.null_count / len(column))))


def _numeric_form(name: str, column: Column) -> str:
    """How a column with the name of a date spells it in one number."""
    texts = [text for text in sample(column, 60) if kind_of(text) is Kind.NUMBER]
    values = plain_numbers(pa.array(texts, pa.string()))
    if not len(values) or not np.isfinite(values).all():
        return ""
    low, high = values.min(), values.max()
    dated = bool(re.search("dat[eu]|fecha|yy|stamp| dt$", words(name)))
    # These names also go with measurements, which do not rise by even steps.
    if words(name) in ("data", "t"):
        steps = np.diff(plain_numbers(column[:50]))
        if len(steps) < 4 or not (steps > 0).all() or steps.max() > 4 * steps.min():
            return ""
    if all(
        re.fullmatch(r"(1[5-9]|2[0-4])\d\d(0[1-9]|1[0-2])", text) for text in texts
    ) and "yymmdd" not in plain(name):
        return "year and month"
    if all(re.fullmatch(r"\d{7,8}", text) for text in texts) and dated:
        return "eight digits"
    if all(re.fullmatch(r"\d{6}", text) for text in texts) and dated:
        return "six digits"
    if low >= 1500 and high <= 2400 and (dated or (words(name) == "time" and low > 1600)):
        return "years"
    if high <= 80_000 and low >= (367 if dated else 20_000):
        return "spreadsheet days"
    if (dated or re.search("time|epoch|unix", words(name))) and 1e8 <= max(high, -low) < 5e12:
        return "Unix time"
    return ""


def whole_dates(name: str, column: Column, reading: Reading) -> Times:
    if pa.types.is_timestamp(column.type):
        return np.asarray(column.to_numpy(zero_copy_only=False))
    texts = sample(column, 60)
    seasons = [found for found in map(_SEASON.fullmatch, texts) if found]
    if len(seasons) > len(texts) / 2 and all((int(s[2]) - int(s[1])) % 100 == 1 for s in seasons):
        reading.note(f"Seasons such as {seasons[0][0]} are dated by their first year.", "dates")
        return calendar_days(plain_numbers(pc.utf8_slice_codeunits(column, 0, 4)), 1, 1)
    written = sum(kind_of(text) is Kind.DATE or bool(_COMPACT.fullmatch(text)) for text in texts)
    years = sum(bool(YEAR.fullmatch(text)) for text in texts) if written else 0
    form = "" if written + years > len(texts) / 2 else _numeric_form(name, column)
    if form in ("years", "spreadsheet days", "Unix time"):
        reading.note(f"The numbers in {name} were read as {form}.", "dates")
        values = plain_numbers(column)
        if form == "years":
            return decimal_years(values)
        values = np.where(np.abs(values) < 1e15, values, np.nan)
        if form == "spreadsheet days":
            return add_seconds(calendar_days(1899, 12, 30), np.round(values * 86_400))
        return add_seconds(
            calendar_days(1970, 1, 1), values / (1000 if np.nanmax(np.abs(values)) > 1e10 else 1)
        )
    if form:
        pattern, replacement = {
            "year and month": (r"^(\d{4})(\d\d)$", r"\1-\2"),
            "six digits": (r"^(\d\d)(\d\d)(\d\d)$", r"\1/\2/\3"),
            "eight digits": (r"^(\d\d?)(\d\d)(\d{4})$", r"\1/\2/\3"),
        }[form]
        column = pc.replace_substring_regex(as_text(column), pattern, replacement)
    return parse_times(column, reading)
