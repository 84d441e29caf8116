"""What a risk says about its load, its allowances and the trend."""

from collections.abc import Iterator

import numpy as np

from tailscope import wording
from tailscope.arrays import Floats
from tailscope.assessment.risk.allowances import Allowance
from tailscope.assessment.risk.future import Future
from tailscope.assessment.risk.loads import Load
from tailscope.notes import Note
from tailscope.records.climate.move import Climate
from tailscope.records.record import Axis

_LARGEST = 10
# A climate this few years after an allowance begins is still the one that it counts from.
_SAME_CLIMATE = 5
# A real rise of the sea may be a few times the range of its annual maxima. A slip of units is far more.
_MOST_RANGES = 10
_NO_TRUE_ZERO = ("temperature", "sea level")


def on_load(load: Load) -> Iterator[Note]:
    record = load.record
    if len(load.formula.columns) < 2:
        return
    if record.within:
        yield Note(
            f"The load takes the most extreme {record.axes[1].name} within {record.within}.", "within", "info"
        )
    if record.kind == "annual":
        yield Note(
            "Each row holds a year's two extremes, which need not have come together. The load takes them "
            "to, and so errs on the safe side.",
            "annual_pairs",
        )
    for (axis, other), values in zip((record.axes, record.axes[::-1]), record.series.columns, strict=True):
        both = np.flatnonzero(~np.isnan(load.values))
        span = np.nan_to_num(values[both[0] : both[-1] + 1], nan=-np.inf)
        largest = both[0] + np.argpartition(span, -min(_LARGEST, len(span)))[-_LARGEST:]
        lost = int(np.isnan(load.values[largest]).sum())
        # Gauges fail in storms. Gaps that fall by chance would take their usual share of these rows.
        usual = 1 - len(both) / np.count_nonzero(np.isfinite(span))
        if lost > _LARGEST * usual + 2 * np.sqrt(_LARGEST * usual * (1 - usual)):
            yield Note(
                f"{other.name} is missing on {lost} of the {_LARGEST} most extreme rows of {axis.name}, so "
                "the load leaves them out and may be too mild. Fill those gaps if you can.",
                "missing_extremes",
            )


def on_future(future: Future, start: int, last: int, asked_for_trend: bool) -> Iterator[Note]:
    """The life runs from `start` to `last`."""
    record, climate = future.load.record, future.load.record.climate
    for number, (column, axis) in enumerate(zip("xy", record.axes, strict=False)):
        if column not in future.load.formula.columns:
            if future.allowances[number]:
                yield Note(f"The load does not hold {axis.name}, so its allowance changes nothing.", "unused")
        elif allowance := future.allowances[number]:
            yield from _on_size(allowance, axis, record.series.columns[number])
            yield from _on_allowance(allowance, axis, start, last)
            if asked_for_trend:
                text = f"{axis.name} follows its allowance, not its trend: both would count one change twice."
                yield Note(text, "allowance_and_trend")
            if climate:
                yield _on_both(climate, allowance, axis)
            elif (trend := record.trend(column)) and trend.warning and not record.jumps(column):
                yield Note(
                    f"{axis.name} has a trend, and its allowance is added to the record's years taken "
                    "together, which leaves out the change so far.",
                    "trend",
                    advice=f"Move the record to the climate of {allowance.first_year} first.",
                )
        elif future.trending[number] and climate:
            yield Note(
                f"{axis.name} is carried forward along its fitted trend, {climate.slope_text(number)}. That "
                "is an extrapolation. The slope's doubt raises the chances, often a lot, so read the range.",
                "climate_extrapolation",
            )
    if climate and any(future.trending):
        yield from climate.covariate.assumptions(last, last)
    if any(future.allowances):
        yield Note(
            "The range covers what the record leaves unsure. It does not cover the allowance's own doubt.",
            "allowance",
            advice="Try a higher allowance too.",
        )


def _on_size(allowance: Allowance, axis: Axis, values: Floats) -> Iterator[Note]:
    span = float(np.nanmax(values) - np.nanmin(values))
    largest = max((abs(amount) for _, amount in allowance.add), default=0.0)
    if largest > _MOST_RANGES * span:
        size, whole = (wording.with_unit(wording.number(each), axis.unit) for each in (largest, span))
        yield Note(
            f"The allowance moves {axis.name} by {size}, though its whole record spans only {whole}. "
            "It is probably in the wrong unit, and these figures with it.",
            "allowance_size",
            "serious",
            advice="Check its size and its unit.",
        )


def _on_allowance(allowance: Allowance, axis: Axis, start: int, last: int) -> Iterator[Note]:
    ends = max(year for year, _ in allowance.add + allowance.multiply)
    told = f"{axis.name} has an allowance of {allowance.words(axis.unit)}."
    yield Note(told, "allowance", "info")
    if allowance.first_year > start and not np.array_equal(allowance.at(start), (1, 0)):
        yield Note(
            f"The allowance that {axis.name} has for {allowance.first_year} applies in full from {start}.",
            "allowance_starts",
            advice="For a gradual change, give an earlier year with none.",
        )
    if ends < last:
        yield Note(
            f"The allowance for {axis.name} ends in {ends}, and stays level for the last "
            f"{wording.counted(last - ends, 'year')} of the life.",
            "allowance_ends",
            advice="Extend it if the change goes on.",
        )
    if allowance.multiply and axis.quantity.kind in _NO_TRUE_ZERO:
        yield Note(
            f"A percentage of {axis.name} depends on where its zero lies.",
            "allowance_scale",
            advice="Give an amount to add instead.",
        )


def _on_both(climate: Climate, allowance: Allowance, axis: Axis) -> Note:
    covariate, first = climate.covariate, allowance.first_year
    if covariate.means is None and climate.value > covariate.at(first + _SAME_CLIMATE):
        return Note(
            f"{axis.name} is moved along its trend to {climate.name}, and also has an allowance that counts "
            f"from {first}, so the change since {first} is counted twice.",
            "allowance_and_trend",
            "serious",
            advice=f"Move the record to the climate of {first}, or let the allowance start later.",
        )
    return Note(
        f"The trend brings {axis.name} to {climate.name}, and the allowance takes it on from there.",
        "allowance_and_trend",
        "info",
    )
