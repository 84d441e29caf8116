"""Extremes that count as together although they are a few days apart."""

from dataclasses import replace

import pandas as pd

from tailscope.errors import InputError
from tailscope.records.record import Record
from tailscope.records.settings import Selection
from tailscope.timing.durations import Duration


def pair_within(record: Record, chosen: Selection, _: pd.DataFrame) -> Record:
    if record.y is None:
        return record
    if record.kind == "annual":
        raise InputError("Annual maxima count as together if they are of one year.", "Clear the window.")
    window = Duration.of(chosen.within)
    if record.declustering:
        text = f"Events are counted, so together means in the same event, and not within {window}."
        return record.noted(text, "within", "caution")
    return replace(record, within=window, _nearby=record.series.nearby(1, window))
