"""What a provider's flags say about the values beside them."""

import re

import numpy as np

from tailscope.arrays import Floats
from tailscope.notes import Note
from tailscope.reading.cells import Cells, Integers, distinct, matches, plain_numbers, words
from tailscope.reading.options import Flagged, Reading, counted, listed
from tailscope.reading.providers.provider import Flag, Provider, find_column, is_named, lookup
from tailscope.reading.roles import ACCUMULATION_NAME


def apply_flags(name: str, values: Floats, cells: Cells, provider: Provider, reading: Reading) -> None:
    """Set to NaN, in place, the values that are not to be fitted, and report every flag that matters."""
    if (trace := lookup(provider.trace, name)) is not None:
        reading.tally("trace", f"Trace amounts, written {trace:g}, read as 0", name, (values == trace).sum())
        values[values == trace] = 0.0
    stem = re.escape(name.partition(" (")[0].replace(" ", "_"))
    if not provider.flags or not (flags := find_column(cells, provider.flag_column.format(stem))):
        return
    texts, positions = distinct(cells.columns[flags])
    for flag in (flag for flag in provider.flags if is_named(flag.columns, name)):
        applies = values == 0 if flag.kind == "trace" else ~np.isnan(values)
        rows = np.flatnonzero(matches(texts, flag.pattern)[positions] & applies)
        if not len(rows):
            continue
        if flag.kind == "failed":
            _blank_failed(name, values, rows, flag, reading)
        elif flag.kind == "unusual":
            _set_aside(name, values, rows, flag, reading)
        else:
            note = Note(flag.meaning, flag.kind, "info" if flag.kind == "trace" else "caution")
            reading.flagged.append(Flagged(name, rows, values[rows], note))


def _blank_failed(name: str, values: Floats, rows: Integers, flag: Flag, reading: Reading) -> None:
    # Flags against nearly all of a column more likely mean something else in this file.
    doubt = ""
    if len(rows) > max(5, 0.9 * np.count_nonzero(~np.isnan(values))):
        doubt = f"Nearly all of {name} seems to have failed the provider's quality check, but was kept."
        reading.column_doubts["flagged"][name] = doubt
    rules = {"missing": "Count as missing", "keep": "Keep as values"}
    rule = reading.options.get("flagged", "keep" if doubt else "missing")
    if doubt or not reading.column_doubts["flagged"]:
        reading.choose("flagged", "Values that failed a quality check", rule, rules, doubt=doubt)
    if rule == "missing":
        values[rows] = np.nan
        note = Note(f"{flag.meaning}, counted as missing", "flagged", "info")
    else:
        note = Note(f"{flag.meaning}, kept", "flagged")
    reading.flagged.append(Flagged(name, rows, values[rows], note))


def _set_aside(name: str, values: Floats, rows: Integers, flag: Flag, reading: Reading) -> None:
    rules = {"aside": "Leave out of fits", "keep": "Fit with the others"}
    if reading.choose("peaks", "Peaks that are not ordinary", "aside", rules) == "keep":
        reading.flagged.append(
            Flagged(name, rows, values[rows], Note(f"{flag.meaning}, kept, which bias a fit", "flagged"))
        )
    else:
        note = Note(f"{flag.meaning}, left out of fits", "set_aside")
        reading.flagged.append(Flagged(name, rows, values[rows], note, flag.meaning))
        values[rows] = np.nan


def note_accumulations(cells: Cells, reading: Reading) -> None:
    for name, column in cells.columns.items():
        if ACCUMULATION_NAME.fullmatch(words(name)) and (count := int((plain_numbers(column) > 1).sum())):
            reading.note(
                f"{listed([name])} shows {counted(count, 'value')} accumulated over several days. "
                "Such values are kept as written, and may overstate a single day.",
                "accumulated",
                "caution",
            )
