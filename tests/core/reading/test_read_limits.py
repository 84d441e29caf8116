import gzip
import io
import struct
import subprocess
import sys
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tailscope.errors import InputError
from tailscope.reading import limits, read_table


def refusal(source):
    """The message, having checked that Python held little memory on the way to it."""
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="limit") as error:
            read_table(source)
        assert tracemalloc.get_traced_memory()[1] < 30e6
    finally:
        tracemalloc.stop()
    return str(error.value)


def parquet(column):
    pq.write_table(pa.table({"a": column}), buffer := io.BytesIO(), compression="zstd", store_schema=False)
    return buffer.getvalue()


def test_the_limits_are_those_in_the_manual():
    manual = (Path(__file__).parents[3] / "docs" / "input.md").read_text(encoding="utf-8")
    assert limits.MAX_FILE_BYTES >= 200e6
    for size in (limits.MAX_FILE_BYTES, limits.MAX_UNPACKED_BYTES, limits.MAX_LINE_BYTES):
        assert f" {size / 1e6:g} MB" in manual
    for count in (limits.MAX_ROWS, limits.MAX_COLUMNS, limits.MAX_CELLS, limits.MAX_SHEET_CELLS):
        assert f" {count:,}" in manual


def test_a_file_too_large_is_refused_unread(tmp_path):
    with (path := tmp_path / "large.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    assert "500 MB" in refusal(path)


def test_an_endless_stream_is_refused(monkeypatch):
    class Endless:
        def read(self, size):
            return b"1" * size

    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 5_000_000)
    assert "5 MB" in refusal(Endless())


def test_a_gzip_that_unpacks_too_far_is_never_held(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 80_000_000)
    assert "unpacks" in refusal(gzip.compress(bytes(10_000_000)) * 1000)


def test_a_zip_that_unpacks_too_far_or_lies_about_it(monkeypatch):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", b"1\n" * 1_000_000)
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1_000_000)
    assert "unpacks" in refusal(buffer.getvalue())
    with pytest.raises(InputError, match="damaged"):
        read_table(buffer.getvalue().replace(struct.pack("<I", 2_000_000), struct.pack("<I", 100)))


def test_too_many_rows_columns_or_cells():
    assert "rows" in refusal(b"\n" * (limits.MAX_ROWS + 5) + b"1")
    assert "columns" in refusal((b"1," * (limits.MAX_COLUMNS + 5) + b"\n") * 2)
    assert "line" in refusal(b"1" * (limits.MAX_LINE_BYTES + 1))
    assert "cells" in refusal(b"1,2\n" * 10_000 + b"1," * 15_000)


def test_a_sheet_with_one_far_cell():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(buffer := io.BytesIO())
    assert "cells" in refusal(buffer.getvalue())


def test_a_sheet_that_repeats_one_long_text():
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
        archive.writestr("xl/sharedStrings.xml", f"<sst><si><t>{'a' * 1_000_000}</t></si></sst>")
        rows = '<row><c t="s"><v>0</v></c></row>' * 600
        archive.writestr("xl/worksheets/sheet1.xml", f"<worksheet><sheetData>{rows}</sheetData></worksheet>")
    assert "unpacks" in refusal(buffer.getvalue())


def test_parquet_that_expands():
    assert "rows" in refusal(parquet(pa.nulls(limits.MAX_ROWS + 1, pa.int8())))
    repeated = pa.DictionaryArray.from_arrays(np.zeros(2000, dtype=np.int32), ["a" * 500_000])
    assert "unpacks" in refusal(parquet(repeated))


def test_an_r_sequence_of_billions():
    assert "rows" in refusal(Path(__file__).parents[2] / "formats" / "r_sequence.rds")


def test_a_long_table_too_sparse_to_spread(monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 5000)
    rows = "".join(f"S{k // 2},{1000 + k},1.5\n" for k in range(200))
    with pytest.raises(InputError, match="cells"):
        read_table(f"station,year,v\n{rows}".encode(), station="all")


CAPPED = """
import resource, sys
import psutil
import tailscope.reading.containers.workbooks
from tailscope import InputError, read_table

# Following the sheet's XML is what takes long.
tailscope.reading.containers.workbooks._Survey.opened = None
cap = psutil.Process().memory_info().vms + 100_000_000
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
for path in sys.argv[1:]:
    try:
        read_table(path)
    except InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap on memory")
def test_huge_workbooks_are_refused_unopened_under_a_cap_on_memory(tmp_path):
    rows = ("<row>" + "<c><v>1</v></c>" * 11 + "</row>").encode() * 10_000
    for name, dimension in (("declared.xlsx", b'<dimension ref="A1:K1000000"/>'), ("undeclared.xlsx", b"")):
        with zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr("xl/workbook.xml", "<workbook/>")
            with archive.open("xl/worksheets/sheet1.xml", "w") as sheet:
                sheet.writelines([b"<worksheet>", dimension, b"<sheetData>", *[rows] * 100])
    small = (Path(__file__).parents[2] / "formats" / "excel_97.xls").read_bytes()
    sizes = (struct.pack("<IIHH", 0, height, 0, width) for height, width in ((8, 3), (65_536, 256)))
    (tmp_path / "old.xls").write_bytes(small.replace(*sizes))
    run = subprocess.run(
        [sys.executable, "-c", CAPPED, *sorted(tmp_path.iterdir())], capture_output=True, text=True
    )
    declared, old, undeclared = run.stdout.splitlines()
    assert "11,000,000 cells" in declared
    assert "16,777,216 cells" in old
    assert "limit of 10,000,000 cells" in undeclared
