"""R's .rda and .rds files to cells: data frames, matrices, time series and plain vectors."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import rdata

from tailscope.errors import InputError
from tailscope.reading import limits
from tailscope.reading.cells import RawTable
from tailscope.reading.containers.parquet import typed_column
from tailscope.reading.options import Reading, listed
from tailscope.reading.times.dates import add_seconds, calendar_days
from tailscope.timing.calendars import Stamps


def read_r_data(data: bytes, reading: Reading) -> RawTable:
    try:
        with warnings.catch_warnings():
            # The library warns of every R class that it does not know.
            warnings.simplefilter("ignore")
            content = _parse(data)
        objects = content if isinstance(content, dict) else {"Value": content}
        frames = {
            str(name): frame
            for name, item in objects.items()
            if (frame := _frame(str(name), item)) is not None
        }
        if not frames:
            raise InputError("The R file holds no data frame, matrix or numeric vector. Save one in it.")
        guess = max(frames, key=lambda name: frames[name].size)
        doubt = f"The R file holds {listed(frames)}, and only the largest, {listed([guess])}, was read."
        frame = frames[reading.choose("sheet", "R object", guess, [*frames], doubt=doubt * (len(frames) > 1))]
        limits.check_shape(*frame.shape)
        columns = [typed_column(_arrow(frame.iloc[:, k]), reading) for k in range(frame.shape[1])]
    except InputError:
        raise
    except Exception as error:
        # The library has no error of its own: damage surfaces as almost any exception.
        raise InputError(f"The R file cannot be read ({error}). Save the data frame as CSV.") from error
    return RawTable.named([str(name) for name in frame.columns], columns)


def _parse(data: bytes) -> Any:
    expanded = 0

    def bounded(expand: Callable[[Any], Any]) -> Callable[[Any], Any]:
        """R stores 1:1e10 in a few bytes, so the length is checked before the sequence is written out."""

        def checked(state: Any) -> Any:
            nonlocal expanded
            expanded += int(state.value[0])
            limits.check_shape(int(state.value[0]), 1)
            limits.check_unpacked_size(8 * expanded)
            return expand(state)

        return checked

    sequences = {
        key: bounded(expand) if key.startswith(b"compact") else expand
        for key, expand in rdata.parser.DEFAULT_ALTREP_MAP.items()
    }
    parsed = rdata.parser.parse_data(
        data, altrep_constructor_dict=sequences, extension=".rda" if data[:2] == b"RD" else ".rds"
    )
    classes = {
        **rdata.conversion.DEFAULT_CLASS_MAP,
        "Date": lambda days, _: _since_1970(days, 86_400),
        "POSIXct": _local_times,
        "ts": _time_series,
        "zoo": _indexed_series,
    }
    return rdata.conversion.convert(parsed, classes, default_encoding="utf-8")


def _floats(values: Any) -> np.ndarray:
    return np.ma.filled(np.ma.asarray(getattr(values, "values", values)).astype(float), np.nan)


def _since_1970(counts: Any, seconds: int) -> Stamps:
    return add_seconds(calendar_days(1970, 1, 1), _floats(counts) * seconds)


def _local_times(seconds: Any, attributes: Mapping[str, Any]) -> Any:
    zone = str(next(iter(attributes.get("tzone", [])), "")) or "UTC"
    return pd.DatetimeIndex(_since_1970(seconds, 1), tz="UTC").tz_convert(zone).array


def _time_series(values: Any, attributes: Mapping[str, Any]) -> pd.DataFrame | None:
    start, _, frequency = attributes["tsp"]
    frame = _frame("Value", values)
    if frame is not None and start >= 1000 and 12 % frequency == 0:
        months = np.round(12 * (start + np.arange(len(frame)) / frequency))
        frame.insert(0, "time", calendar_days(months // 12, months % 12 + 1, 1), allow_duplicates=True)
    return frame


def _indexed_series(values: Any, attributes: Mapping[str, Any]) -> pd.DataFrame | None:
    frame = _frame("Value", values)
    if frame is not None:
        frame.insert(0, "time", attributes["index"], allow_duplicates=True)
    return frame


def _frame(name: str, item: Any) -> pd.DataFrame | None:
    if isinstance(item, pd.DataFrame):
        labelled = len(item) and isinstance(item.index[0], str)
        return item.reset_index(names="row names", allow_duplicates=True) if labelled else item
    if getattr(item, "ndim", 0) not in (1, 2) or getattr(item.dtype, "kind", "") not in ("f", "i"):
        return None
    if item.ndim == 1:
        return pd.DataFrame({name: _floats(item)})
    names = item.coords.get(item.dims[1]) if hasattr(item, "coords") else None
    return pd.DataFrame(_floats(item), columns=[""] * item.shape[1] if names is None else list(names.values))


def _arrow(series: "pd.Series[Any]") -> Any:
    try:
        array = pa.array(series, from_pandas=True)
    except pa.ArrowException:
        return pa.nulls(len(series), pa.string())
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
