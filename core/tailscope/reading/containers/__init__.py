"""What a table comes in: archives, encodings, workbooks, Parquet, R data and grids.

The libraries for these are slow to import and most files are text, so each is imported when needed.
"""

from tailscope.errors import InputError
from tailscope.reading.cells import RawTable
from tailscope.reading.options import Reading


def read_binary(data: bytes, reading: Reading) -> RawTable | None:
    """The cells of a workbook, a Parquet file or R data, or None for anything else."""
    if data[:1024].lstrip(b"\xef\xbb\xbf \r\n").startswith(b"%PDF"):
        raise InputError(
            "The file is a PDF document, which cannot be read. Download the data as CSV, or copy its table "
            "into a spreadsheet and check the numbers."
        )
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
