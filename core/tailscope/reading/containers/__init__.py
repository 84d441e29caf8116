"""What a table comes in: archives, encodings, workbooks, Parquet, R data and grids.

The libraries for these are slow to import and most files are text, so each is imported when needed.
"""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from tailscope.errors import InputError
from tailscope.reading.cells import Cells
from tailscope.reading.options import Reading
from tailscope.table import Table

NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")


def read_binary(data: bytes, reading: Reading) -> Cells | None:
    """The cells of a workbook, a Parquet file or R data, or None for anything else."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from tailscope.reading.containers.workbooks import read_workbook

        return read_workbook(data, reading)
    if data.startswith(b"PAR1") and not data[4:5].isalnum() and data[4:5] not in b",;\t ":
        from tailscope.reading.containers.parquet import read_parquet

        return read_parquet(data, reading)
    if data.startswith((b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"X\n\x00\x00")):
        from tailscope.reading.containers.r_data import read_r_data

        return read_r_data(data, reading)
    return None


def is_grid(path: Path) -> bool:
    """A grid is opened in place and read one cell at a time, so the limit on file size does not apply."""
    try:
        if not path.is_file():
            return any((path / marker).exists() for marker in ("zarr.json", ".zgroup", ".zmetadata"))
        with path.open("rb") as file:
            return file.read(4) in NETCDF
    except OSError:
        return False


def read_grid(files: Sequence[tuple[Path | bytes, str]], reading: Reading) -> Table:
    """One grid, or the parts of one run, each with its name."""
    from tailscope.reading.containers.grids import read_grid_table

    return read_grid_table(files, reading)


def run_files(paths: Sequence[str | PathLike[str]]) -> list[tuple[Path | bytes, str]]:
    if not paths or not all(isinstance(path, str | PathLike) for path in paths):
        raise InputError("Cannot read this list. Give a path, or the paths of one run's NetCDF files.")
    for path in map(Path, paths):
        if not is_grid(path):
            fault = "is not NetCDF or Zarr, and only those are joined" if path.exists() else "does not exist"
            raise InputError(f"{path} {fault}. Give one file, or the files of one run.")
    return [(path, path.name) for path in map(Path, paths)]
