"""Pick out the measurement columns, and turn what is written and flagged in them into what was measured."""

import re
from dataclasses import replace
from typing import NoReturn

import numpy as np
import pandas as pd

from tailscope.arrays import Floats
from tailscope.errors import InputError
from tailscope.notes import Note
from tailscope.reading import units as unit_text
from tailscope.reading.cells import Integers, RawTable, distinct, matches, plain_numbers, words
from tailscope.reading.options import MISSING_OR_KEEP, Flagged, Reading, listed
from tailscope.reading.providers import GENERAL
from tailscope.reading.providers.provider import Flag, Provider, find_column, is_named, lookup
from tailscope.reading.roles import ACCUMULATION_NAME, is_code, is_label, repeated_flags
from tailscope.reading.values.numbers import decimal_marks, parse_numbers
from tailscope.reading.values.suspects import blank_marks, blank_suspects, declared_marks
from tailscope.table import ChoiceNeeded
from tailscope.wording import counted


def read_measurements(
    cells: RawTable,
    used: list[str],
    stations: Integers,
    provider: Provider,
    reading: Reading,
    keep_empty: bool,
) -> tuple[pd.DataFrame, dict[str, str]]:
    """The values and units of the columns that hold measurements. Those in `used` date or group the rows."""
    columns, units = _numeric_columns(cells, used, stations, provider, reading)
    reading.choose("missing", "Further marks for missing values", "")
    declared = declared_marks(cells.preamble, reading)
    for name, values in columns.items():
        if (infinite := np.isinf(values)).any():
            reading.tally("missing", "Infinite values counted as missing", name, infinite.sum())
            values[infinite] = np.nan
        blank_marks(name, values, [*declared, *(lookup(provider.missing, name) or ())], reading)
        _apply_flags(name, values, cells, provider, reading)
    # Where the provider's marks are known, 999 hPa is a pressure.
    blank_suspects({n: values for n, values in columns.items() if not lookup(provider.missing, n)}, reading)
    empty = [name for name, values in columns.items() if np.isnan(values).all()]
    if keep_empty and len(empty) < len(columns):
        # An agency leaves empty the elements that a station does not measure.
        empty = [name for name in empty if name in cells.unnamed or provider is not GENERAL]
    if empty:
        reading.note(
            f"Dropped {counted(len(empty), 'column')} with no values: {listed(empty, 12)}.", "left_out"
        )
        for name in empty:
            del columns[name]
    if not columns and (written := [name for name in empty if cells.columns[name].null_count < cells.height]):
        _refuse_as_missing(written, reading)
    if not columns:
        raise InputError(
            f"No column holds measurements: the columns are {listed(cells.columns, 8)}. "
            "If the file does hold numbers, choose its separator, header line or further columns to read."
        )
    legends = unit_text.legend_lines(columns, cells.preamble)
    for name in columns:
        units[name] = (
            cells.units.get(name)
            or unit_text.unit_in_name(name)
            or units[name]
            or lookup(provider.units, name)
            or unit_text.unit_in_legend(legends.get(name, ""))
        )
    if not any(units[name] for name in columns):
        units |= unit_text.units_stated_above(columns, cells.preamble)
    units |= _convert_tenths(columns, legends, cells, provider, reading)
    _note_accumulations(cells, reading)
    return pd.DataFrame(columns), units


def _refuse_as_missing(names: list[str], reading: Reading) -> NoReturn:
    if (choice := reading.choices.get("flagged")) and choice.value == "missing":
        message = (
            f"Every value of {listed(names)} failed the provider's quality check, or is missing. "
            "Use another file, or choose to keep the values that failed."
        )
        raise ChoiceNeeded(message, replace(choice, uncertain=True, reason=message))
    raise InputError(f"Every value of {listed(names)} is marked as missing. Use a file for another period.")


def _numeric_columns(
    cells: RawTable, used: list[str], stations: Integers, provider: Provider, reading: Reading
) -> tuple[dict[str, Floats], dict[str, str]]:
    wanted = reading.named_columns("columns", cells.columns)
    reading.choose("columns", "Further columns to read", "")
    candidates = {
        name: column
        for name, column in cells.columns.items()
        if name in wanted or not (name in used or is_code(name, column) or is_named(provider.codes, name))
    }
    separator = reading.choices["separator"].value if "separator" in reading.choices else ""
    marks = decimal_marks(candidates, separator, reading)
    first = next(iter(cells.columns))
    columns, units = {}, {}
    for name, column in candidates.items():
        parsed = parse_numbers(name, column, marks.get(name, "."), reading)
        unnamed_first = name == first and name in cells.unnamed
        needed = len(cells.columns) == 1 or name in wanted
        if parsed and (needed or not is_label(name, parsed[0], stations, unnamed_first=unnamed_first)):
            columns[name], units[name] = parsed
    for name in set(repeated_flags(columns)).difference(wanted):
        del columns[name], units[name]
    if others := [name for name in cells.columns if name not in columns and name not in used]:
        reading.note(
            f"Left out {counted(len(others), 'column')} of text, codes or flags: {listed(others, 12)}.",
            "left_out",
        )
    return columns, units


def _convert_tenths(
    columns: dict[str, Floats], legends: dict[str, str], cells: RawTable, provider: Provider, reading: Reading
) -> dict[str, str]:
    """Divide by ten, in place, the columns stored in tenths, and return their units."""
    stored = {
        name: lookup(provider.tenths, name) or unit_text.tenths_in_legend(legends.get(name, ""))
        for name in columns
    }
    stored = {name: unit for name, unit in stored.items() if unit}
    if not stored:
        return {}
    # Tenths are whole numbers, so a fraction shows that the file is already in whole units.
    likely: bool | None = not any((columns[name] % 1 > 0).any() for name in stored)
    if likely and provider.in_tenths:
        likely = provider.in_tenths(cells, {name: columns[name] for name in stored})
    either = f"{listed(stored)} may be in whole units or in tenths, and was left as written."
    doubt = either if likely is None else ""
    reading.column_doubts["tenths"] = dict.fromkeys(stored, doubt)
    rules = {"convert": "Divide by 10", "keep": "Leave as written"}
    guess = "convert" if likely else "keep"
    if reading.choose("tenths", "Columns stored in tenths", guess, rules, doubt=doubt) == "keep":
        if not likely:
            reading.note(
                "The file does not state its units: they are those chosen for the download.", "units"
            )
        return {name: f"0.1 {unit}" for name, unit in stored.items() if likely}
    for name in stored:
        columns[name] /= 10
    converted = listed([f"{name} ({unit})" for name, unit in stored.items()], 20, quote=False)
    reading.note(f"Converted from tenths to whole units: {converted}.", "units", columns=stored)
    return stored


def _apply_flags(name: str, values: Floats, cells: RawTable, provider: Provider, reading: Reading) -> None:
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
        note, left_out = _ruling(flag, name, values, len(rows), reading)
        reason = flag.meaning if note.kind == "set_aside" else ""
        # Values that count as missing explain no far value, and so are not kept.
        written = values[rows] if reason or not left_out else np.full(len(rows), np.nan)
        reading.flagged.append(Flagged(name, rows, written, note, reason))
        if left_out:
            values[rows] = np.nan


def _ruling(flag: Flag, name: str, values: Floats, count: int, reading: Reading) -> tuple[Note, bool]:
    """What to say of the `count` values that bear this flag, and whether they are left out."""
    if flag.kind == "unusual":
        rules = {"aside": "Leave out of fits", "keep": "Fit with the others"}
        if reading.choose("peaks", "Peaks that are not ordinary", "aside", rules) == "keep":
            return Note(f"{flag.meaning}, kept, which bias a fit", "flagged"), False
        return Note(f"{flag.meaning}, left out of fits", "set_aside"), True
    if flag.kind != "failed":
        return Note(flag.meaning, flag.kind, "info" if flag.kind == "trace" else "caution"), False
    # Flags against nearly all of a column more likely mean something else in this file.
    doubt = ""
    nearly_all = count > max(5, 0.9 * np.count_nonzero(~np.isnan(values)))
    if nearly_all and not flag.unmistakable:
        doubt = f"Nearly all of {name} seems to have failed the provider's quality check, but was kept."
        reading.column_doubts["flagged"][name] = doubt
    rule = reading.options.get("flagged", "keep" if doubt else "missing")
    if doubt or not reading.column_doubts["flagged"]:
        reading.choose("flagged", "Values that failed a quality check", rule, MISSING_OR_KEEP, doubt=doubt)
    if rule == "missing":
        return Note(
            f"{flag.meaning}, counted as missing", "flagged", "caution" if nearly_all else "info"
        ), True
    return Note(f"{flag.meaning}, kept", "flagged"), False


def _note_accumulations(cells: RawTable, reading: Reading) -> None:
    for name, column in cells.columns.items():
        if ACCUMULATION_NAME.fullmatch(words(name)) and (count := int((plain_numbers(column) > 1).sum())):
            reading.note(
                f"{listed([name])} shows {counted(count, 'value')} accumulated over several days. "
                "Such values are kept as written, and may overstate a single day.",
                "accumulated",
                "caution",
            )
