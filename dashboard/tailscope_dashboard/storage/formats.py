"""The versions of links and saved analyses, and how an older one is brought up to date."""

import contextlib
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from tailscope import InputError
from tailscope.reading.providers.ghcn import DAILY
from tailscope.reading.providers.provider import lookup
from tailscope.reading.several_files import ALL, LARGEST
from tailscope.table import Table
from tailscope_dashboard.state.data_settings import NO_COLUMN
from tailscope_dashboard.state.files import DataFile
from tailscope_dashboard.state.scene import Analysis
from tailscope_dashboard.storage.identity import FileId

VERSION = 3
JOINT_TABS = ("summary", "spectral", "isolines", "curves")
# A link leaves out what was the default. So each format lists the defaults that the next one changed, and
# the new settings that would otherwise change what it shows.
OLD_DEFAULTS: dict[int, dict[str, Any]] = {
    1: {
        "page.tab": "record",
        "data.by_position": True,
        **{f"{tab}.period": 0 for tab in JOINT_TABS},
        **{f"{tab}.band": False for tab in ("histospline", "spectral", "isolines", "curves")},
    },
    2: {"pairing.by_day": False},
}
COLUMNS = ("data.x", "data.y")
_USGS_SERIES_NUMBER = re.compile(r"^\d+_(?=\d{5})")


def upgraded(values: Mapping[str, Any], version: int) -> dict[str, Any]:
    """Today's settings for what `values` meant in this version."""
    for each in range(version, VERSION):
        values = {**OLD_DEFAULTS[each], **values}
    # Format 1 had linear axes unless asked, but already made room for low extremes.
    if version == 1 and not (values.get("data.low_x") or values.get("data.low_y")):
        names = (f"{tab}.axes" for tab in JOINT_TABS)
        values = {**values, **{name: "linear" for name in names if values.get(name, "auto") == "auto"}}
    return dict(values)


def named_as_before_format_3(file: FileId) -> FileId:
    """Of a zip archive, only the largest member was read. A link can tell an archive only by its name."""
    is_archive = PurePath(file.name).suffix.lower() in (".zip", "")
    return replace(file, options={"member": LARGEST, **file.options}) if is_archive else file


def read_as_before_format_3(file: DataFile) -> DataFile:
    is_joined = any((choice.option, choice.value) == ("member", ALL) for choice in file.table.choices)
    return DataFile(file.name, file.content, {**file.options, "member": LARGEST}) if is_joined else file


def with_named_columns(file: DataFile, *settings: Mapping[str, Any] | None) -> DataFile:
    """Unstacked, if the settings name columns that the reader once kept apart and now stacks."""
    if "spread" in file.options or all(choice.option != "spread" for choice in file.table.choices):
        return file
    named = {(each or {}).get(key) for each in settings for key in COLUMNS} - {None, "", NO_COLUMN}
    if named and named.isdisjoint(file.table.frame.columns):
        with contextlib.suppress(InputError):
            if not named.isdisjoint((unstacked := file.with_option("spread", "keep")).table.frame.columns):
                return unstacked
    return file


def read_as_in_format_1(analysis: Analysis) -> Analysis:
    """The analysis on the values that it had, with its columns under today's names.

    Format 1 stored only the reading options that the user had set, and some guesses have changed since.
    """
    if not analysis.uses_files:
        return analysis
    files = tuple(map(_with_old_guesses, analysis.files))

    def renamed(values: Mapping[str, Any]) -> dict[str, Any]:
        tables = [file.table for file in files]
        return {key: _name_today(value, tables) if key in COLUMNS else value for key, value in values.items()}

    pinned = analysis.pinned and renamed(analysis.pinned)
    return replace(analysis, values=renamed(analysis.values), files=files, pinned=pinned)


def _with_old_guesses(file: DataFile) -> DataFile:
    choices, columns = {choice.option: choice for choice in file.table.choices}, file.table.frame.columns
    old = {}
    if "peaks" in choices:
        old["peaks"] = "keep"
    if "tenths" in choices and choices["tenths"].uncertain:
        # Whole numbers were taken for tenths, unless all were temperatures.
        amounts = any(lookup(DAILY.tenths, name) not in (None, "°C") for name in columns)
        old |= {"tenths": "convert"} if amounts else {}
    if "station" in choices and any(re.fullmatch(r"\d{5}(_\d{5})?", name) for name in columns):
        # Of USGS sites under headers of their own, only the first was read.
        usgs = choices["provider"].value == "usgs"
        old |= {"station": next(iter(choices["station"].alternatives))} if usgs else {}
    return DataFile(file.name, file.content, {**old, **file.options}).read() if old else file


def _name_today(name: Any, tables: list[Table]) -> Any:
    if not name or any(name in table.frame for table in tables):
        return name
    columns = list(tables[0].frame.columns)
    if (bare := _USGS_SERIES_NUMBER.sub("", name)) in columns:
        return bare
    if numbered := re.fullmatch(r"Column (\d+)", name):
        # Columns that had no name were numbered after the date, and in WATSTORE after the station too.
        position = int(numbered[1]) - (3 if "discharge" in columns else 2)
        return columns[position] if 0 <= position < len(columns) else name
    # Kartverket's one column was named by a line of metadata.
    return "level" if columns == ["level"] and len(tables) == 1 and name != NO_COLUMN else name
