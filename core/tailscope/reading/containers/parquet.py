"""Parquet files to cells."""

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from tailscope.errors import InputError
from tailscope.reading import limits
from tailscope.reading.cells import Column, RawTable, tidy
from tailscope.reading.options import Reading, listed
from tailscope.reading.roles import names_a_time


def read_parquet(data: bytes, reading: Reading) -> RawTable:
    try:
        metadata = pq.read_metadata(pa.BufferReader(data))
        limits.check_shape(metadata.num_rows, metadata.num_columns)
        groups = [metadata.row_group(k) for k in range(metadata.num_row_groups)]
        # Numbers are bounded by the count of cells, so only text can swell unseen.
        leaves = [metadata.schema.column(k) for k in range(metadata.num_columns)]
        texts = [k for k, leaf in enumerate(leaves) if "BYTE_ARRAY" in leaf.physical_type]
        limits.check_unpacked_size(sum(g.column(k).total_uncompressed_size for g in groups for k in texts))
        limits.check_unpacked_size(metadata.num_rows * sum(max(leaves[k].length, 0) for k in texts))
        file = pq.ParquetFile(pa.BufferReader(data), read_dictionary=[leaves[k].path for k in texts])
        nested = [field.name for field in file.schema_arrow if pa.types.is_nested(field.type)]
        if nested:
            reading.note(f"Left out columns of lists or records: {listed(nested)}.", "left_out")
        table = file.read(
            [name for name in dict.fromkeys(file.schema_arrow.names) if name not in nested], use_threads=False
        )
        limits.check_unpacked_size(
            sum(_text_size(chunk) for column in table.columns for chunk in column.chunks)
        )
        names = ["" if name.startswith("__index_level_") else name for name in table.column_names]
        columns = [typed_column(column.combine_chunks(), reading) for column in table.columns]
        for index in _ranges_of_years(file.schema_arrow, len(table)):
            names, columns = [str(index.name), *names], [pa.array(index, pa.float64()), *columns]
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(f"The Parquet file cannot be read ({error}). Write or download it again.") from error
    # pandas writes its index last, though it belongs first.
    order = sorted(range(len(names)), key=lambda k: bool(names[k]))
    return RawTable.named([names[k] for k in order], [columns[k] for k in order])


def _ranges_of_years(schema: pa.Schema, rows: int) -> list[pd.RangeIndex]:
    """pandas keeps an index of years that follow one another only in the file's metadata."""
    try:
        stored = [index for index in schema.pandas_metadata["index_columns"] if isinstance(index, dict)]
        ranges = [pd.RangeIndex(i["start"], i["stop"], i["step"], name=i["name"]) for i in stored]
        return [index for index in ranges if len(index) == rows and names_a_time(str(index.name))]
    except (TypeError, LookupError, ValueError, OverflowError):
        return []


def _text_size(chunk: Column) -> int:
    if not pa.types.is_dictionary(chunk.type) or pa.types.is_primitive(chunk.type.value_type):
        return 0
    return int(pc.sum(pc.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0)


def typed_column(column: Column, reading: Reading) -> Column:
    """Any Arrow column as floats, timestamps without a zone, or text."""
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    kind = column.type
    if pa.types.is_timestamp(kind) and kind.tz:
        local = pc.local_timestamp(column)
        # Daily values stay on their local days; finer ones go to UTC, where no hour occurs twice.
        daily = pc.count_distinct(pc.hour(local)).as_py() <= 1
        reading.note(f"Times are in {kind.tz if daily else 'UTC'}.", "time_zone")
        column = local if daily else column
    if pa.types.is_timestamp(kind) or pa.types.is_date(kind):
        return column.cast(pa.timestamp("us"), safe=False)
    if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        return column.cast(pa.float64(), safe=False)
    try:
        return tidy(column.cast(pa.string()))
    except pa.ArrowException:
        return pa.nulls(len(column), pa.string())
