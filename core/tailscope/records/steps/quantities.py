"""What each column measures, told from all its values as they were read."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tailscope.notes import Note
from tailscope.records.record import Record
from tailscope.records.round_off import without_round_off
from tailscope.records.settings import Selection


def tell_quantities(record: Record, chosen: Selection, _: pd.DataFrame) -> Record:
    read, axes, notes = record.series.columns, [], list(record.notes)
    rows = replace(record.series, columns=tuple(map(without_round_off, read)))
    for number, (axis, known) in enumerate(zip(record.axes, record.provenances, strict=True)):
        kind, name, unit = (
            getattr(chosen, f"{each}_{'xy'[number]}") for each in ("quantity", "name", "unit")
        )
        own = rows.own(number, known)
        found = own.quantity(known.name or axis.name, unit or axis.unit, kind, chosen.per_year)
        # The user's name for a column may tell what the file's does not.
        if name and (renamed := own.quantity(name, found.unit, kind, chosen.per_year)).told_by == "label":
            found = renamed
        axes.append(axis.measuring(replace(found, name=name or axis.name)))
        if rows.columns[number] is not read[number]:
            count = np.count_nonzero(rows.columns[number] == 0) - np.count_nonzero(read[number] == 0)
            text = f"Values of {axes[-1].name} that are zero but for round-off, and taken as zero: {count:,}."
            notes.append(Note(text, "round_off", "info"))
    return replace(record, axes=tuple(axes), series=rows, notes=tuple(notes))
