"""Any number of values in time as a bounded line, each of whose corners is a real value at its own time."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from tailscope.arrays import Flags, Floats, Indices
from tailscope_dashboard.plots.chart import Box, Layer, Limits, line, points

# A view is cut into this many spans, about one for each pixel.
SPANS = 700
EVERYTHING = (-np.inf, np.inf)


@dataclass(frozen=True, eq=False)
class Trace:
    """The record's `rows` that have a value, in order of time. `joined` says which lead on to the next.

    With a `floor`, they are separate events, and each is drawn as a stem that stands on it.
    """

    rows: Indices
    places: Floats
    values: Floats
    joined: Flags
    floor: float | None = None

    def part(self, kept: Indices) -> "Trace":
        """Some of the points, by their positions. The line breaks where others lay between them."""
        joined = self.joined[kept] & (np.diff(kept, append=-1) == 1)
        return Trace(self.rows[kept], self.places[kept], self.values[kept], joined, self.floor)

    def among(self, rows: Indices) -> "Trace":
        chosen = np.zeros(max(self.rows.max(initial=0), rows.max(initial=0)) + 1, bool)
        chosen[rows] = True
        return self.part(np.flatnonzero(chosen[self.rows]))

    def between(self, across: Limits) -> slice:
        first, last = (
            np.searchsorted(self.places, across[0]),
            np.searchsorted(self.places, across[1], "right"),
        )
        return slice(int(first), int(last))

    def line(self, name: str, colour: str, **style: Any) -> Layer:
        def within(view: Box) -> Layer:
            return line(name, *self._path(view[0]), colour)

        return line(name, *self._path(EVERYTHING), colour, within=within, **style)

    def dots(self, name: str, colour: str, **style: Any) -> Layer:
        """The points as markers, thinned as the line is."""

        def within(view: Box) -> Layer:
            kept = self._thinned(view[0])[0]
            return points(name, self.places[kept], self.values[kept])

        whole = within((EVERYTHING, EVERYTHING))
        return points(name, whole.x, whole.y, colour, within=within, **style)

    @property
    def lone(self) -> "Trace":
        """The points with a gap on both sides, which a line cannot show."""
        alone = ~self.joined & ~np.roll(self.joined, 1) & (self.floor is None)
        return self.part(np.flatnonzero(alone))

    @cached_property
    def _breaks(self) -> Indices:
        return np.flatnonzero(~self.joined[:-1])

    def _thinned(self, across: Limits) -> tuple[Indices, float]:
        """The lowest and highest point of each span and the spans' width, or every point if they fit."""
        inside = self.between(across)
        first, last = inside.start, inside.stop - 1
        if last - first < 2 * SPANS:
            return np.arange(first, last + 1), 0.0
        edges = np.linspace(self.places[first], self.places[last], SPANS + 1)
        starts = np.unique([first, *np.searchsorted(self.places, edges[1:-1]), last + 1]).tolist()
        kept = [first, last]
        for start, stop in pairwise(starts):
            span = self.values[start:stop]
            kept += start + span.argmin(), start + span.argmax()
        return np.unique(kept), float(edges[1] - edges[0])

    def _path(self, across: Limits) -> tuple[Floats, Floats]:
        kept, width = self._thinned(across)
        if self.floor is not None:
            heights = np.column_stack([np.full(len(kept), self.floor), self.values[kept], kept * np.nan])
            return np.repeat(self.places[kept], 3), heights.ravel()
        # The line runs on to its neighbours beyond the edges.
        inside = self.between(across)
        first, last = max(inside.start - 1, 0), min(inside.stop, len(self.places) - 1)
        if first > last:
            return np.empty(0), np.empty(0)
        breaks = self._breaks[slice(*np.searchsorted(self._breaks, [first, last]))]
        # A gap that is narrower than a span could not be seen.
        breaks = breaks[self.places[breaks + 1] - self.places[breaks] >= width]
        kept = np.unique(np.concatenate([kept, [first, last], breaks, breaks + 1]))
        gaps = np.searchsorted(kept, breaks, "right")
        x = np.insert(self.places[kept], gaps, np.nan)
        return x, np.insert(self.values[kept], gaps, np.nan)
