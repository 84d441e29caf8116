"""A second file beside the first: what their columns are then called, and how their steps are matched."""

from collections.abc import Mapping
from typing import Any

from tailscope.reading.joining import find_records
from tailscope.records.pairing import paired_names
from tailscope_dashboard.state.data_settings import NO_COLUMN, OF_QUANTITY
from tailscope_dashboard.state.files import DataFile
from tailscope_dashboard.state.settings import Settings, switch

OF_Y = tuple(f"data.{name}" for name in (*OF_QUANTITY["y"], "low_y", "daily_y", "within"))
NAMING_ONE = ("data.x", "data.y", "data.covariate")
NAMING_SEVERAL = {"data.differences", "data.neighbours"}
# Lists whose entries may end in a column, and its place in them.
COLUMN_AT = {"data.exclude": 3, "data.adjust": 4, "data.valid": 2}


class Pairing(Settings):
    key = "pairing"
    by_day = switch(
        True,
        label="Pair by day",
        doc="Bring two files of different steps to the daily values that suit what each column measures.",
    )


def continues(first: DataFile, other: DataFile) -> bool:
    """Whether `other` holds more of the same record."""
    times, others = first.table.frame.index, other.table.frame.index
    return len(find_records([first.table, other.table])) == 1 and not others.isin(times).all()


def renamed(values: Mapping[str, Any], names: Mapping[str, str]) -> dict[str, Any]:
    """The settings, with each column under its new name. What concerns a column named "" is dropped."""
    new: dict[str, Any] = {key: names.get(values[key], values[key]) for key in NAMING_ONE if key in values}
    for key in NAMING_SEVERAL & values.keys():
        new[key] = [name for each in values[key] if (name := names.get(each, each))]
    for key in COLUMN_AT.keys() & values.keys():
        new[key] = []
        for entry in values[key]:
            head, column = entry[: COLUMN_AT[key]], entry[COLUMN_AT[key] :]
            if not column or column[0] not in names:
                new[key].append(entry)
            elif names[column[0]]:
                new[key].append([*head, names[column[0]]])
    return {**values, **new}


def without_second(values: Mapping[str, Any], files: tuple[DataFile, ...] = ()) -> dict[str, Any]:
    """The settings of the first file alone. What was said of the second's columns goes with it."""
    values = {name: value for name, value in values.items() if name not in OF_Y} | {"data.y": NO_COLUMN}
    if not files[1:]:
        return values
    first, second = paired_names(files[0].table, files[1].table)
    if values.get("data.x") in second.values():
        values = {name: value for name, value in values.items() if not name.endswith("_x")}
    return renamed(values, {new: own for own, new in first.items()} | dict.fromkeys(second.values(), ""))
