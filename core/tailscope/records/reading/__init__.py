"""Files to tables."""

from os import PathLike
from pathlib import Path
from typing import IO, Any

import pandas as pd

from tailscope.records.reading.options import READ_OPTIONS
from tailscope.records.table import Choice, ChoiceNeeded, Table

__all__ = ["READ_OPTIONS", "Choice", "ChoiceNeeded", "Table", "read_series_table", "read_table"]


def read_table(source: str | PathLike[str] | IO[Any], *, name: str | None = None, **options: str) -> Table:
    """Read a CSV file whose first column may hold dates."""
    file = Path(source) if isinstance(source, str | PathLike) else source
    frame = pd.read_csv(file, sep=options.get("separator", ","))
    if not pd.api.types.is_numeric_dtype(frame.iloc[:, 0]):
        frame = frame.set_index(pd.DatetimeIndex(pd.to_datetime(frame.iloc[:, 0]))).sort_index()
    return Table(frame.select_dtypes("number").astype(float), {}, (), name or getattr(file, "name", ""))


read_series_table = read_table
