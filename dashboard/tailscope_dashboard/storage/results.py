"""From a row of a batch result back to its series, with the settings that the run used."""

from typing import Any

from tailscope.batch import BatchResults
from tailscope.reading import READ_OPTIONS
from tailscope_dashboard.state.data_settings import NO_COLUMN
from tailscope_dashboard.state.files import DataFile
from tailscope_dashboard.tabs.groups import DEFAULTS, checked


def open_series(results: BatchResults, row: int, file: DataFile) -> tuple[DataFile, dict[str, Any]]:
    source, settings = results.source(row), results.settings
    options = {
        name: str(value) for name, value in settings.get("read_options", {}).items() if name in READ_OPTIONS
    }
    if source.location:
        options |= {"variable": source.series, "location": source.location}
    series = file if file.options == options else DataFile(file.name, file.content, options)
    if source.series not in series.table.frame.columns:
        several = any(choice.option == "station" for choice in series.table.choices)
        series = (
            series.with_option("station", "all") if several else series.with_option("variable", source.series)
        ).read()
    values = {
        f"data.{name}": value for name, value in settings.get("selection", {}).items() if value is not None
    }
    for group in ("histospline", "levels", "resampling"):
        values |= {f"{group}.{name}": value for name, value in settings.items()}
    values |= {f"levels.{key}": True for key in settings.get("methods", ())}
    if not settings:
        values["data.low_x"] = bool(results.frame["extremes"].iloc[row] == "low")
    values = {
        name: list(value) if isinstance(value, tuple) else value
        for name, value in values.items()
        if name in DEFAULTS
    }
    return series, checked(values, []) | {"data.x": source.series, "data.y": NO_COLUMN}
