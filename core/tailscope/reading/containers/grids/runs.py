"""Which files are the parts of one run, split by time."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from tailscope.errors import InputError
from tailscope.reading.containers.grids.fields import Field, series_variables
from tailscope.reading.containers.grids.files import GridFile, is_grid, open_grid
from tailscope.reading.limits import MAX_ROWS
from tailscope.timing.calendars import DAY, YEAR_DAYS

if TYPE_CHECKING:
    import xarray as xr

RUN_JOINT = " to "
_Item = TypeVar("_Item")
# The global attributes by which CMIP, CORDEX and station archives tell runs and sites apart.
_IDENTITY = re.compile(
    r"(?i)(driving_)?(source_id|model(_id)?|variant_label|(model_)?ensemble_member)|sub_experiment_id"
    r"|member(_id)?|realization|(station|site|platform)(_id|_name|_code)?"
)
_EXPERIMENT = re.compile(r"(?i)(driving_)?experiment(_id|_name)?|scenario")
# One decade may be missing. Periods further apart are meant to be compared.
_LONGEST_GAP = 11 * YEAR_DAYS
_LARGEST_OVERLAP = 0.2


@dataclass(frozen=True, eq=False)
class _Header:
    file: GridFile
    traits: dict[str, Hashable]
    """What all files of a run share, by the words for it."""
    experiment: Hashable
    """A scenario continues a historical run, but only the user can say that both are wanted as one."""
    first: np.datetime64
    last: np.datetime64
    step: float

    def overlaps(self, later: "_Header") -> bool:
        shorter = min(self.last - self.first, later.last - later.first)
        return bool(later.first == self.first or self.last - later.first > _LARGEST_OVERLAP * shorter)

    def has_step_of(self, other: "_Header") -> bool:
        return not abs(np.log(self.step / other.step)) > 0.2

    @property
    def undated_path(self) -> str:
        first, last = (int(end.astype("M8[Y]").astype(int)) + 1970 for end in (self.first, self.last))
        dates = re.compile(r"(\d{4})\d*([-_]\d\d(?!\d))*")
        return dates.sub(lambda d: "" if first - 10 < int(d[1]) < last + 10 else d[0], str(self.file[0]))


def run_files(paths: Sequence[str | PathLike[str]]) -> list[GridFile]:
    if not paths or not all(isinstance(path, str | PathLike) for path in paths):
        raise InputError("Cannot read this list. Give a path, or the paths of one run's NetCDF files.")
    for path in map(Path, paths):
        if not is_grid(path):
            fault = "is not NetCDF or Zarr, and only those are joined" if path.exists() else "does not exist"
            raise InputError(f"{path} {fault}. Give one file, or the files of one run.")
    return [(path, path.name) for path in map(Path, paths)]


def in_order(files: Sequence[GridFile]) -> list[GridFile]:
    """Files given as one run, earliest first, or an InputError that says why they are not one."""
    if len(files) == 1:
        return list(files)
    headers = sorted(map(_header, files), key=lambda header: header.first)
    for one, later in pairwise(headers):
        faults = [f"their {what} differ" for what, trait in one.traits.items() if trait != later.traits[what]]
        faults += ["their time steps differ"] * (not one.has_step_of(later))
        faults += ["they cover the same dates"] * one.overlaps(later)
        if faults:
            raise InputError(
                f"{one.file[1]} and {later.file[1]} are not parts of one run: {faults[0]}. "
                "Give the files of one run, or compare them with tailscope batch."
            )
    return [header.file for header in headers]


def find_runs(paths: Sequence[Path]) -> list[tuple[Path, ...]]:
    """Every path once: alone, or with the other files of its run, earliest first.

    Nobody has said that these belong together, so their names may differ only in their numbers.
    """
    runs: dict[Path, tuple[Path, ...]] = {}
    for namesakes in _grouped(filter(is_grid, paths), lambda path: undated_name(path.name)):
        headers = {}
        for path in namesakes if len(namesakes) > 1 else ():
            try:
                headers[_header((path, path.name))] = path
            except InputError:
                continue  # Its own row will say what is wrong.
        for alike in _grouped(
            sorted(headers, key=lambda each: each.first),
            lambda each: (*each.traits.values(), each.experiment),
        ):
            # Several members of an ensemble can only be told apart by their names and folders.
            for group in _grouped(alike, lambda each: each.undated_path) if _clash(alike) else [alike]:
                for chain in [] if _clash(group) else _chains(group):
                    run = tuple(headers[header] for header in chain)
                    runs |= dict.fromkeys(run, run)
    return list(dict.fromkeys(runs.get(path, (path,)) for path in paths))


def run_name(names: Sequence[str]) -> str:
    return names[0] if len(names) == 1 else f"{names[0]}{RUN_JOINT}{names[-1]}"


def undated_name(name: str) -> str:
    return re.sub(r"\d+", "", name.rpartition("/")[2])


def _grouped(items: Iterable[_Item], key: Callable[[_Item], Hashable]) -> list[list[_Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return list(groups.values())


def _clash(headers: list[_Header]) -> bool:
    return any(map(_Header.overlaps, headers, headers[1:]))


def _chains(headers: list[_Header]) -> list[list[_Header]]:
    chains = [headers[:1]]
    for one, later in pairwise(headers):
        if (later.first - one.last) / DAY > _LONGEST_GAP or not one.has_step_of(later):
            chains.append([])
        chains[-1].append(later)
    return chains


def _header(file: GridFile) -> _Header:
    with open_grid(*file) as dataset:
        fields = {key: Field.of(dataset, file[1], key) for key in series_variables(dataset, file[1])}
        main = next(iter(fields.values()))
        times = main.times()
        if times.stamps is None:
            raise InputError(f"{file[1]} has no dates, so it cannot be joined to other files. Give it alone.")
        identity, experiment = (
            frozenset((key, str(value)) for key, value in dataset.attrs.items() if names.fullmatch(key))
            for names in (_IDENTITY, _EXPERIMENT)
        )
        traits: dict[str, Hashable] = {
            "variables": frozenset(fields),
            "units": frozenset((key, field.unit) for key, field in fields.items()),
            "calendars": times.calendar,
            "grids or stations": (*main.sizes.items(), _places(dataset, main)),
            "models, members or sites": identity,
        }
    stamps = np.unique(times.stamps)
    step = float(np.median(np.diff(stamps) / DAY)) if len(stamps) > 1 else np.nan
    return _Header(file, traits, experiment, stamps[0], stamps[-1], step)


def _places(dataset: "xr.Dataset", field: Field) -> str:
    """A digest of the coordinates and labels that do not change with time."""
    digest = hashlib.sha256()
    for key, variable in sorted(dataset.variables.items(), key=lambda item: str(item[0])):
        timed = field.time.dims[0] in variable.dims or " since " in str(variable.attrs.get("units"))
        if not timed and variable.size <= MAX_ROWS and set(variable.dims) <= set(field.sizes):
            values = variable.to_numpy()
            floats = values.dtype.kind == "f"
            digest.update(str(key).encode())
            digest.update(values.astype("f4").tobytes() if floats else repr(values.tolist()).encode())
    return digest.hexdigest()
