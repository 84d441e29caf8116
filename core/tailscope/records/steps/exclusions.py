"""Stretches of time that the user leaves out. Fits take them as missing."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from tailscope import wording
from tailscope.notes import Note
from tailscope.records.record import Record
from tailscope.records.settings import Exclusion, Selection

_MOST_NAMED = 4


def leave_out(record: Record, chosen: Selection, _: pd.DataFrame) -> Record:
    rows, columns, provenances = record.series, [], []
    found = [each for each in chosen.exclusions if any(each.covers(axis.column) for axis in record.axes)]
    ranges = {each: rows.range_of(each.start, each.end, record.calendar) for each in found}
    lost = np.zeros(len(rows.columns[0]), bool)
    for axis, values, known in zip(record.axes, rows.columns, record.provenances, strict=True):
        own, out = [each for each in found if each.covers(axis.column)], np.zeros(len(values), bool)
        for each in own:
            out[ranges[each]] = True
        lost |= out & ~np.isnan(values)
        columns.append(np.where(out, np.nan, values))
        provenances.append(replace(known, left_out=tuple((each.start, each.end) for each in own)))
    record = replace(record, series=replace(rows, columns=tuple(columns)), provenances=tuple(provenances))
    if not found:
        return record
    text = f"Left out of the fits, with {wording.counted(int(lost.sum()), 'row')}: {described(found)}."
    note = Note(text, "excluded", "caution", spans=tuple((each.start, each.end) for each in found))
    return replace(record, notes=(*record.notes, note))


def described(exclusions: list[Exclusion], most: int = _MOST_NAMED) -> str:
    """Each with its dates and reason, or where there are many, how many there are for each reason."""
    if len(exclusions) <= most:
        return wording.listed(list(map(str, exclusions)))
    reasons = Counter(each.reason for each in exclusions)
    counts = ((wording.counted(count, "span"), reason) for reason, count in reasons.items())
    return wording.listed([f"{count} ({reason})" if reason else count for count, reason in counts])
