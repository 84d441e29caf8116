"""Files to tables.

Every kind of file is first turned into `Cells`; `assembly` then finds the dates and the measurements in
the same way for all. Each guess is recorded as a `Choice`, and each change to the data as a note.
"""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from tailscope.errors import InputError
from tailscope.reading.archives import Source, load, unpack
from tailscope.reading.assembly import assemble
from tailscope.reading.cells import Cells
from tailscope.reading.options import READ_OPTIONS, Reading
from tailscope.reading.text import read_text
from tailscope.table import Choice, ChoiceNeeded, Table

__all__ = ["READ_OPTIONS", "Choice", "ChoiceNeeded", "Table", "read_series_table", "read_table"]

_NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_WORKBOOK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_R_DATA = (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"X\n\x00\x00")


def read_table(
    source: Source,
    *,
    name: str | None = None,
    member: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header_row: str | int | None = None,
    provider: str | None = None,
    dates: str | None = None,
    date_order: str | None = None,
    century: str | int | None = None,
    spread: str | None = None,
    columns: str | None = None,
    missing: str | None = None,
    sentinels: str | None = None,
    censored: str | None = None,
    flagged: str | None = None,
    tenths: str | None = None,
    station_column: str | None = None,
    station: str | int | None = None,
    repeats: str | None = None,
    variable: str | None = None,
    location: str | None = None,
) -> Table:
    r"""Read the measurements in a file: text, Excel, Parquet, R data or NetCDF, packed or not.

    `source` is a path, bytes or an open file, and its kind is told from its content. Whatever option is
    left out is guessed; `READ_OPTIONS` explains each, and `Table.choices` lists the guesses made.
    Raises `ChoiceNeeded` if no reading is safe without an option, and `InputError` for any other fault.

    >>> table = read_table(b"Datum;Regen (mm)\n30.01.2024;1,5\n31.01.2024;-999\n")
    >>> table.frame["Regen (mm)"].tolist(), table.units
    ([1.5, nan], {'Regen (mm)': 'mm'})
    """
    options = {option: value for option, value in locals().items() if option in READ_OPTIONS}
    return _read(source, name, options, every_station=False)


def read_series_table(source: Source, *, name: str | None = None, **options: str | int | None) -> Table:
    r"""As `read_table`, but a long table gives one column for each of its stations, and empty series stay.

    >>> read_series_table(b"site,year,peak\nA,2001,5\nB,2001,7\nA,2002,6\nB,2002,9\n").frame["B"].tolist()
    [7.0, 9.0]
    """
    if unknown := sorted(options.keys() - READ_OPTIONS.keys()):
        raise InputError(f"There is no option {unknown[0]!r}. The options are {', '.join(READ_OPTIONS)}.")
    return _read(source, name, options, every_station=True)


def _read(source: Source, name: str | None, options: Mapping[str, object], *, every_station: bool) -> Table:
    reading = Reading({option: str(value) for option, value in options.items() if value not in (None, "")})
    path = Path(source) if isinstance(source, str | PathLike) else None
    if name is None:
        name = (path or Path(str(getattr(source, "name", "")))).name
    if path and _is_grid(path):
        return _read_grid(path, name, reading)
    data = unpack(load(source), reading)
    if data.startswith(_NETCDF):
        return _read_grid(data, name, reading)
    cells = _read_cells(data, reading)
    del data
    return assemble(cells, name, reading, every_station=every_station)


def _read_cells(data: bytes, reading: Reading) -> Cells:
    # These libraries are slow to import, and most files are text.
    if data.startswith(_WORKBOOK):
        from tailscope.reading.workbooks import read_workbook

        return read_workbook(data, reading)
    if data.startswith(b"PAR1") and not data[4:5].isalnum() and data[4:5] not in b",;\t ":
        from tailscope.reading.parquet import read_parquet

        return read_parquet(data, reading)
    if data.startswith(_R_DATA):
        from tailscope.reading.r_data import read_r_data

        return read_r_data(data, reading)
    return read_text(data, reading)


def _is_grid(path: Path) -> bool:
    """A grid is opened in place and read one cell at a time, so the limit on file size does not apply."""
    try:
        if path.is_dir():
            return any((path / marker).exists() for marker in ("zarr.json", ".zgroup", ".zmetadata"))
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(4) in _NETCDF
    except OSError:
        return False


def _read_grid(source: Path | bytes, name: str, reading: Reading) -> Table:
    from tailscope.reading.containers.grids import read_grid_table

    options = reading.options
    return read_grid_table(source, name, variable=options.get("variable"), location=options.get("location"))
