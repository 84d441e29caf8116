"""The files of a batch run and their labels."""

import glob
import os
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import TypeGuard

from tailscope.errors import InputError
from tailscope.reading.containers.grids.files import is_grid, require_grids
from tailscope.reading.containers.grids.runs import run_name

File = str | os.PathLike[str]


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
        matches = [file] if os.path.exists(file) else sorted(glob.glob(os.fspath(file)))
        if not matches:
            raise InputError(f"There is no file {os.fspath(file)}. Check its name.")
        paths |= dict.fromkeys(Path(match).resolve() for match in matches)
    if not paths:
        raise InputError("There are no files to fit. Name at least one.")
    for path in paths:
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
