"""What a run fits: its files, their labels, and which columns of a table are series."""

import os
import re
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import replace
from pathlib import Path
from typing import TypeGuard

import pandas as pd

from tailscope.batch.settings import Settings
from tailscope.columns import measurement_columns
from tailscope.errors import InputError
from tailscope.notes import Note
from tailscope.reading.cells import words
from tailscope.reading.containers.grids.files import is_grid, require_grids
from tailscope.reading.containers.grids.runs import run_name
from tailscope.reading.options import listed
from tailscope.reading.several_files import expand_patterns
from tailscope.table import Table

File = str | os.PathLike[str]
_DESCRIPTIVE = re.compile(
    r"(.* )?(lat(itude)?|lon(g|gitude)?|elev(ation)?|alt(itude)?|height|depth|area|datum|id|code|flag"
    r"|qc|quality|status|type|param(eter)?|version|zone|units?|const(ant)?|number|index|count(er)?|step"
    r"|interval|duration|year|yr|month|date|day|doy|hour|hr|minute|time)"
    r"( [^\d]*)?|station|site|gauge|[xyz]|no|nr"
)


def is_file_name(value: object) -> TypeGuard[File]:
    return isinstance(value, str | os.PathLike)


def input_files(files: File | Iterable[File]) -> list[Path]:
    """Absolute paths, each once. Patterns are expanded here because the shells of Windows do not."""
    paths: dict[Path, None] = {}
    for file in [files] if isinstance(files, str | os.PathLike) else files:
        if not is_file_name(file):
            raise InputError(
                "A batch run takes the names of files. Save the data as Parquet or NetCDF first."
            )
        paths |= dict.fromkeys(match.resolve() for match in expand_patterns([file]))
    if not paths:
        raise InputError("There are no files to fit. Name at least one.")
    for path in paths:
        if not path.exists():
            raise InputError(f"There is no file {path}. Check its name.")
        if not os.access(path, os.R_OK):
            raise InputError(f"{path} may not be read. Check its permissions.")
        if is_grid(path):
            require_grids()
        elif path.is_dir():
            raise InputError(f"{path} is a folder. Name the files in it, as in {path.name}/*.csv.")
    return list(paths)


def labels(runs: list[tuple[Path, ...]]) -> list[str]:
    """File names, or a run's first and last, with as many folders as it takes to tell them apart."""
    paths = [path for run in runs for path in run]
    depth = 1
    while len({path.parts[-depth:] for path in paths}) < len(paths):
        depth += 1
    names = Counter(path.name for path in paths)
    short = {path: path.name if names[path.name] == 1 else "/".join(path.parts[-depth:]) for path in paths}
    return [run_name([short[path] for path in run]) for run in runs]


def describes(name: str) -> bool:
    """Whether the name is that of a fact about the rows, such as their elevation, and so of no station."""
    return bool(_DESCRIPTIVE.fullmatch(words(name)))


def default_series(table: Table) -> list[str]:
    """Measurements, without constants, codes, counters and dates. A dead or dry station is still a series."""
    frame, measured = table.frame, set(measurement_columns(table.frame))
    if any(choice.option == "station" and choice.value.startswith("all") for choice in table.choices):
        # A long table's columns are "STATION" or "STATION: column". What one station measured, all have.
        kinds = {name: name.partition(": ")[2] for name in frame.columns}
        filled = {kinds[name] for name in measured if frame[name].notna().any()}
        return [name for name, kind in kinds.items() if kind in filled or not filled]
    units = {table.units.get(name, "") for name in measured}

    def may_be_station(name: str) -> bool:
        column, unit = frame[name], table.units.get(name, "")
        if not column.min() < column.max():
            return unit in units and not describes(name)
        # A few wet days can look like a code.
        return (column == 0).mean() > 0.5 and (bool(unit) or unit in units) and not describes(name)

    return [name for name in frame.columns if name in measured or may_be_station(name)]


def chosen_series(table: Table, settings: Settings) -> tuple[Table, tuple[str, ...]]:
    """The names asked for, or else the default ones, and the table with a note on the rest."""
    names = list(table.frame.columns)
    if settings.series:
        return table, wanted_names(names, settings)
    names = [name for name in names if name != settings.selection.covariate_column or len(names) == 1]
    forced = f",{settings.read_options.get('columns', '')},".replace(", ", ",")
    usual = set(default_series(table))
    kept = [name for name in names if name in usual or f",{name.split(': ')[-1]}," in forced]
    return replace(table, notes=(*table.notes, *passed_over({*names} - {*kept}))), tuple(kept)


def with_covariate(table: Table, names: Collection[str], settings: Settings) -> pd.DataFrame:
    """These columns, and then the one that their trends follow, if there is one."""
    wanted = dict.fromkeys([*names, settings.selection.covariate_column])
    return table.frame[[name for name in wanted if name in table.frame]]


def passed_over(names: Collection[str]) -> tuple[Note, ...]:
    text = f"Not fitted, as constants, codes, counters or dates: {listed(sorted(names))}. Name one to fit it."
    return (Note(text, "left_out", "info"),) if names else ()


def wanted_names(names: list[str], settings: Settings) -> tuple[str, ...]:
    """The series asked for. A long table's "STATION: column" answers to either of its parts."""
    asked = set(settings.series)
    wanted = tuple(name for name in names if not asked or asked & {name, *name.split(": ", 1)})
    if not wanted:
        raise InputError(
            f"The file has no series {', '.join(settings.series)}. It has: {', '.join(names[:12])}."
        )
    return wanted
