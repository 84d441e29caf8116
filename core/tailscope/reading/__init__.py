"""Files to tables. `pipeline` lists the stages."""

from tailscope.errors import InputError
from tailscope.read_options import READ_OPTIONS
from tailscope.reading.containers.archives import Source
from tailscope.reading.pipeline import Files
from tailscope.reading.several_files import read_source
from tailscope.table import Choice, ChoiceNeeded, Table

__all__ = ["READ_OPTIONS", "Choice", "ChoiceNeeded", "Table", "read_series_table", "read_table"]


def read_table(
    source: Source | Files,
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
    peaks: str | None = None,
    outliers: str | None = None,
    tenths: str | None = None,
    station_column: str | None = None,
    station: str | int | None = None,
    repeats: str | None = None,
    variable: str | None = None,
    location: str | None = None,
) -> Table:
    r"""Read the measurements in a file: text, Excel, Parquet, R data or NetCDF, packed or not.

    `source` is a path, bytes or an open file, and its kind is told from its content. Files with the same
    columns are joined in time: give a list of paths, a pattern such as "tide_*.csv", or a zip archive.
    Whatever option is left out is guessed; `READ_OPTIONS` explains each, and `Table.choices` lists the
    guesses made.
    Raises `ChoiceNeeded` if no reading is safe without an option, and `InputError` for any other fault.

    >>> table = read_table(b"Datum;Regen (mm)\n30.01.2024;1,5\n31.01.2024;-999\n")
    >>> table.frame["Regen (mm)"].tolist(), table.units
    ([1.5, nan], {'Regen (mm)': 'mm'})
    """
    options = {option: value for option, value in locals().items() if option in READ_OPTIONS}
    return read_source(source, name, options, every_station=False)


def read_series_table(source: Source, *, name: str | None = None, **options: str | int | None) -> Table:
    r"""As `read_table`, but a long table gives one column for each of its stations, and empty series stay.

    >>> read_series_table(b"site,year,peak\nA,2001,5\nB,2001,7\nA,2002,6\nB,2002,9\n").frame["B"].tolist()
    [7.0, 9.0]
    """
    if unknown := sorted(options.keys() - READ_OPTIONS.keys()):
        raise InputError(f"There is no option {unknown[0]!r}. The options are {', '.join(READ_OPTIONS)}.")
    return read_source(source, name, options, every_station=True)
