"""A date that the user types as the file spells it."""

import contextlib
import re

from tailscope.errors import InputError
from tailscope.reading.spellings import parse_day
from tailscope.table import Table
from tailscope.timing.calendars import dates_of
from tailscope.timing.dates import date_text

_CLOCK = re.compile(r"[ ,T]+(\d\d?):(\d\d)(:\d\d)?$")


def as_in_file(text: str, table: Table) -> str:
    """The date in ISO form, with day and month in the file's order and a short year in its span.

    Text that `date_text` understands comes back as it is, and so does any that could be two dates or none.
    """
    with contextlib.suppress(InputError):
        return date_text(text) and text
    clock = _CLOCK.search(text.strip())
    written = _CLOCK.sub("", text.strip())
    if (day := parse_day(written)) is None or (times := dates_of(table.frame.index)) is None:
        return text
    time = f" {clock[1]:0>2}:{clock[2]}{clock[3] or ''}" if clock else ""
    if day.seconds:
        time = f" {day.seconds // 3600:02}:{day.seconds // 60 % 60:02}"
    # Two parts are a month and its year, whose first day `parse_day` gives.
    whole_month = len(re.findall(r"\d+|[^\W\d]+", written)) == 2 and not re.search(r"\d{6}", written)
    found: dict[str, set[str]] = {}
    for order, (year, month, date) in zip(("dmy", "mdy", "ymd"), day[:3], strict=True):
        years = range(times.min().year, times.max().year + 1)
        for full in [each for each in years if each % 100 == year] if day.short_year else [year]:
            iso = f"{full:04}-{month:02}" + f"-{date:02}{time}" * (not whole_month)
            with contextlib.suppress(InputError):
                found.setdefault(order, set()).add(date_text(iso) and iso)
    own = next((choice.value for choice in table.choices if choice.option == "date_order"), "")
    possible = found.get(own) or set[str]().union(*found.values())
    return possible.pop() if len(possible) == 1 else text
