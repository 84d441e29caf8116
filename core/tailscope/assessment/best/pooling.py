"""What a best estimate took from neighbouring stations."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailscope import wording
from tailscope.arrays import Floats
from tailscope.assessment.best import tuned
from tailscope.assessment.best.region import Region
from tailscope.assessment.best.watched import SAME, Watched
from tailscope.notes import Note
from tailscope.records.neighbours import Neighbours
from tailscope.records.record import Axis

_MOST_NAMED = 4
NOT_OF_THE_SITE = Note(
    "The neighbours speak of the site's own values. These were made from them, and are fitted alone.",
    "neighbours",
)


@dataclass(frozen=True, eq=False)
class Pooling:
    """The stations that were `used`, nearest first, and why the others were `passed_over`."""

    used: tuple[str, ...]
    passed_over: dict[str, str]
    out_of_place: tuple[str, ...]
    """Those of the used whose extremes are unlike the others'."""
    years: float
    """How many more years of its own the site would need to learn as much about its tail's shape."""
    agreement: float
    """The probability, given its record, that the site is like its neighbours."""
    scaled: pd.DataFrame
    """Each used station's annual extremes by year, scaled or shifted to the site's mean."""

    def __repr__(self) -> str:
        return "\n".join(self.notes)

    @property
    def notes(self) -> tuple[Note, ...]:
        return tuple(self._notes())

    def _notes(self) -> Iterator[Note]:
        stations = wording.counted(len(self.used), "neighbouring station")
        if not self.used:
            yield Note("No neighbour could be used, so the estimate rests on the site alone.", "neighbours")
        elif self.agreement < tuned.BORNE_OUT:
            text = f"The site differs clearly from its {stations}, so the estimate follows its own record."
            yield Note(text, "neighbours", advice="Choose neighbours that are more like it.")
        else:
            worth = wording.counted(max(round(self.years), 1), "more year")
            text = f"The tail is pooled with {stations}, worth about {worth} of record at the site."
            yield Note(text, "neighbours", "info")
        for reason in dict.fromkeys(self.passed_over.values()):
            names = [name for name, each in self.passed_over.items() if each == reason]
            yield Note(f"Passed over as a neighbour: {_named(names)}. {reason}", "passed_over", "info")
        if self.out_of_place:
            text = f"Unlike the other neighbours in their extremes: {_named(list(self.out_of_place))}."
            yield Note(text, "out_of_place", "info", advice="Check those records, or drop them.")


def line_from_site(neighbours: Neighbours, values: Floats) -> tuple[float, float] | None:
    """The rising factor and the shift that turn the site's values into these, if any do."""
    site = neighbours.site.series.columns["xy".index(neighbours.column)]
    if site is values:
        return 1.0, 0.0
    if len(site) != len(values):
        return None
    low, high = np.nanargmin(site), np.nanargmax(site)
    span = values[high] - values[low]
    if not span > 0:
        return None
    factor = float(span / (site[high] - site[low]))
    shift = float(values[low] - factor * site[low])
    return (factor, shift) if np.allclose(factor * site + shift, values, 0, SAME * span, True) else None


def region_of(neighbours: Neighbours, line: tuple[float, float]) -> Region | None:
    """Amounts are compared in proportion to their size, and values with an arbitrary zero as they are."""
    maxima, axis = neighbours.maxima.to_numpy(), neighbours.site.axis(neighbours.column)
    if not maxima.size:
        return None
    amounts = axis.quantity.kind not in ("temperature", "sea level") and not neighbours.selection.remove_cycle
    own = neighbours.site.annual_maxima(neighbours.column).values
    never_negative = not (axis.real(np.append(maxima, own)) < 0).any()
    return Region(maxima, amounts and never_negative, line)


def pooling_of(
    neighbours: Neighbours, region: Region | None, agreement: float, site: Watched, axis: Axis
) -> Pooling:
    frame = neighbours.maxima
    if region is None:
        return Pooling((), neighbours.passed_over, (), 0.0, 0.0, frame)
    own, theirs = site.maxima[site.well_watched].mean(), np.nanmean(region.maxima, axis=0)
    scaled = region.maxima * own / theirs if region.by_ratio else region.maxima + own - theirs
    years = agreement * float(region.year_variances[0] / (region.between + region.doubts)[0])
    return Pooling(
        tuple(frame.columns),
        neighbours.passed_over,
        tuple(frame.columns[region.out_of_place]),
        min(years, float(region.years.sum())),
        agreement,
        pd.DataFrame(axis.real(scaled), frame.index.rename("year"), frame.columns),
    )


def _named(names: list[str]) -> str:
    rest = len(names) - _MOST_NAMED
    return wording.listed([*names[:_MOST_NAMED], f"{rest:,} others"] if rest > 1 else names)
