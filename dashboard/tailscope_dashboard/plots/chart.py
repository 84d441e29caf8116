"""A chart as plain data. The page, the report, image files and notebooks all draw from this."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from tailscope import wording
from tailscope.arrays import Floats, Indices
from tailscope_dashboard.plots import colours
from tailscope_dashboard.state.brushing import Brushed
from tailscope_dashboard.state.record_view import RecordView

Dash = Literal["solid", "dashed", "dotted", "dashdot"]
Limits = tuple[float, float]
# A part of a chart: its limits across and up.
Box = tuple[Limits, Limits]
# Where a label stands from its point: right (1) or left (-1), and above (1), level (0) or below (-1).
Side = tuple[int, int]
MARGIN = 0.04
# The edges of a band that low extremes turn over.
BY_SEVERITY = ("milder limit", "more extreme limit")
# The name and colour of what is brushed.
SELECTED, LIT = "Selected", colours.TAIL_DENSITY
# The opacity of each shade of a cloud.
CLOUD_ALPHAS = tuple(np.linspace(0, 0.97, 48).tolist())


@dataclass(frozen=True)
class Scale:
    """One axis. `shows` names the record's column if the axis is in its units, so events can be marked."""

    label: str
    log: bool = False
    limits: Limits | None = None
    shows: Literal["x", "y", "time"] | None = None
    ticks: tuple[str, ...] = ()
    calendar: str = "standard"
    # The label of the values that this axis restates, as return periods do.
    stands_for: str = ""
    # The places and words of the ticks, if they are not plain numbers.
    named_ticks: tuple[tuple[float, str], ...] = ()
    # True where a neighbouring plot shows the axis.
    hidden: bool = False

    @property
    def quantity(self) -> str:
        return self.stands_for or self.label


class Whole(NamedTuple):
    """Every point of a series that is drawn only in part, each with its date if it has one."""

    x: Floats
    y: Floats
    dates: NDArray[np.str_] | None = None


@dataclass(frozen=True, eq=False)
class Layer:
    """One series. Lines break at NaN. A band runs from (x, y) to `upper`; a cloud spans x and y.

    Stripes take the whole height, and their x holds the start and the end of each in turn.
    """

    kind: Literal["line", "area", "band", "points", "labels", "cloud", "stripes"]
    name: str
    x: Floats
    y: Floats
    colour: str
    size: float = 2
    dash: Dash = "solid"
    alpha: float = 1
    marker: Literal["circle", "diamond"] = "circle"
    # Points drawn as cells of this width and height, in the axes' units.
    tile: tuple[float, float] | None = None
    sides: Sequence[Side] = ()
    text: Sequence[str] = ()
    rows: Sequence[int] = ()
    upper: tuple[Floats, Floats] | None = None
    # What an export calls a band's two edges.
    edges: tuple[str, str] = ("lower", "upper")
    shades: NDArray[np.uint8] | None = None
    in_legend: bool = True
    # Whether the axes must make room for it.
    framed: bool = True
    # Otherwise, the share of their length by which they may grow for it.
    room: float = 0
    # The method's own answer, which a pinned result or a fresh sample is drawn against.
    headline: bool = False
    doubted: bool = False
    pinned: bool = False
    # What an export holds in the place of a thinned drawing.
    whole: Callable[[], Whole] | None = None
    # The layers that this one merges, converts or cuts off. An export holds those in its place.
    sources: Sequence["Layer"] | None = None
    # A thinned drawing gives the points that a closer view has room for.
    within: Callable[[Box], "Layer"] | None = None
    # The layers that light up these rows of the record: as many, and of the same kinds, for any rows.
    light: Callable[[Indices], Sequence["Layer"]] | None = None

    def seen(self, view: Box) -> "Layer":
        """The points of a closer view, in this layer's style."""
        if self.within is None:
            return self
        near = self.within(view)
        return replace(self, x=near.x, y=near.y, text=near.text, rows=near.rows, shades=near.shades)

    def originals(self) -> list["Layer"]:
        return [self] if self.sources is None else [one for each in self.sources for one in each.originals()]

    @property
    def xy(self) -> Floats:
        return np.column_stack([self.x, self.y])

    def label_sides(self) -> Sequence[Side]:
        return self.sides or [(1, 1)] * len(self.text)

    def outline(self) -> tuple[Floats, Floats]:
        if self.upper is None:
            return self.x, self.y
        x, y = np.concatenate([self.x, self.upper[0][::-1]]), np.concatenate([self.y, self.upper[1][::-1]])
        finite = np.isfinite(x) & np.isfinite(y)
        return x[finite], y[finite]


@dataclass(frozen=True, eq=False)
class Brush:
    """How a box that is dragged over a chart selects rows of `data`, and how the chart outlines a selection.

    Unless it is `upright`, only its width counts.
    """

    data: RecordView
    select: Callable[[Box], Brushed | None]
    outline: Callable[[Brushed], Layer]
    upright: bool = False
    # True where there is nothing to zoom into, so that a drag always selects.
    always: bool = False


@dataclass(frozen=True, eq=False)
class Chart:
    """`caption` says what a good fit looks like; `place` maps a pair of the record onto special axes."""

    title: str
    x: Scale
    y: Scale
    layers: Sequence[Layer]
    caption: str = ""
    place: Callable[[float, float], tuple[float, float]] | None = None
    wide: bool = False
    # In pixels, for a detail that needs more than the usual.
    height: int = 0
    # What a click does, which only the live page says.
    hint: str = ""
    # What was fitted, for when the chart leaves the page.
    context: str = ""
    # From real values to the axes, if those restate them.
    convert: Callable[[Floats, Floats], tuple[Floats, Floats]] | None = None
    brush: Brush | None = None
    # A series is zoomed only across, and its height follows. An overview steers the series' time axis.
    role: Literal["", "series", "overview"] = ""

    def within(self, view: Box) -> "Chart":
        """The chart as a closer view shows it."""
        layers = [layer.seen(view) for layer in self.layers]
        up = view[1]
        if self.role == "series":
            low, high = view[0]
            heights = [each.y[(each.x >= low) & (each.x <= high)] for each in layers if each.framed]
            shown = drawable(np.concatenate(heights), self.y.log)
            up = self.limits()[1] if np.isnan(shown).all() else padded(shown, self.y.log)
        return replace(self, layers=layers, x=replace(self.x, limits=view[0]), y=replace(self.y, limits=up))

    def lit(self, brushed: Brushed | None) -> "Chart":
        """The chart with the brushed rows lit up. Without any, their layers are there but empty."""
        if self.brush is None:
            return self
        if brushed is None or brushed.data is not self.brush.data:
            brushed = Brushed(self.brush.data)
        lights = [each for layer in self.layers if layer.light for each in layer.light(brushed.rows)]
        return self.with_layers(unframed(unlisted(each)) for each in [self.brush.outline(brushed), *lights])

    def converted(self, layer: Layer) -> Layer:
        """A layer in real values, placed on this chart's axes."""
        if self.convert is None:
            return layer
        x, y = self.convert(layer.x, layer.y)
        return replace(layer, x=x, y=y, upper=layer.upper and self.convert(*layer.upper), sources=[layer])

    def with_layers(self, layers: Iterable[Layer]) -> "Chart":
        return replace(self, layers=[*self.layers, *layers])

    def outline(self, layer: Layer) -> tuple[Floats, Floats]:
        x, y = layer.outline()
        if layer.kind in ("area", "band") and self.y.log:
            # A log axis has no zero for a filled shape to stand on.
            y = np.maximum(y, self.limits()[1][0] * 1e-6)
        if layer.kind == "band" and self.x.log:
            x = np.maximum(x, self.limits()[0][0] * 1e-6)
        return x, y

    def legend(self) -> dict[str, Layer]:
        """The layers to list, by name. A lone one needs no legend, unless it is a guide or set aside."""
        entries = {layer.name: layer for layer in self.layers if layer.in_legend and layer.x.size}
        explained = any(layer.colour == colours.GUIDE or layer.doubted for layer in entries.values())
        return entries if len(entries) > 1 or explained else {}

    def limits(self) -> tuple[Limits, Limits]:
        return _limits(self.x, self.layers, 0), _limits(self.y, self.layers, 1)


@dataclass(frozen=True, eq=False)
class Grid:
    """A table: `cells` as shown, and `numbers` unrounded for export where they differ."""

    title: str
    cells: pd.DataFrame
    caption: str = ""
    numbers: pd.DataFrame | None = None
    wide: bool = True
    context: str = ""


@dataclass(frozen=True)
class Remark:
    """Text in the place of a chart."""

    title: str
    paragraphs: Sequence[str] = field(default_factory=tuple)


Exhibit = Chart | Grid | Remark


def _limits(scale: Scale, layers: Sequence[Layer], axis: int) -> Limits:
    if scale.limits is not None and scale.limits[0] < scale.limits[1]:
        return scale.limits
    framed = np.concatenate([np.empty(0), *(layer.outline()[axis] for layer in layers if layer.framed)])
    allowed = [
        np.clip(layer.outline()[axis], *padded(framed, scale.log, layer.room))
        for layer in layers
        if layer.room
    ]
    return padded(np.concatenate([framed, *allowed]), scale.log)


def padded(values: ArrayLike, log: bool = False, share: float = MARGIN) -> Limits:
    """Limits that hold the drawable values, with this share of their span as a margin."""
    shown = drawable(values, log)
    shown = shown[~np.isnan(shown)]
    if not shown.size:
        return (1.0, 10.0) if log else (0.0, 1.0)
    low, high = (np.log10(shown.min()), np.log10(shown.max())) if log else (shown.min(), shown.max())
    margin = share * (high - low) or 0.1 * abs(high) or 1.0
    low, high = float(low - margin), float(high + margin)
    return (10 ** max(low, -300), 10 ** min(high, 300)) if log else (low, high)


def drawable(values: ArrayLike, log: bool) -> Floats:
    """`values` with NaN wherever the axis has no place for them."""
    array = _floats(values)
    return np.where(np.isfinite(array) & (array > 0 if log else True), array, np.nan)


def _floats(values: ArrayLike) -> Floats:
    return np.atleast_1d(np.asarray(values, dtype=float))


def line(name: str, x: ArrayLike, y: ArrayLike, colour: str, **style: Any) -> Layer:
    """Here and below, `style` sets further fields of the layer."""
    return Layer("line", name, _floats(x), _floats(y), colour, **style)


def estimate(name: str, x: ArrayLike, y: ArrayLike, colour: str, size: float = 3, **style: Any) -> Layer:
    return line(name, x, y, colour, size=size, headline=True, **style)


def set_aside(layer: Layer, doubt: str) -> Layer:
    """The line of a method that is doubted says so, in the legend and by its dots."""
    return replace(layer, name=wording.set_aside(layer.name), dash="dotted", doubted=True) if doubt else layer


def truth(x: ArrayLike, y: ArrayLike, **style: Any) -> Layer:
    return line("Truth", x, y, colours.INK, dash="dashed", **style)


def guide(name: str, x: ArrayLike, y: ArrayLike, dash: Dash = "dotted", **style: Any) -> Layer:
    return line(name, x, y, colours.GUIDE, dash=dash, size=1.5, **style)


def points(
    name: str,
    x: ArrayLike,
    y: ArrayLike,
    colour: str = colours.DATA,
    text: Sequence[str] = (),
    size: float = 5,
    **style: Any,
) -> Layer:
    style = {"alpha": 0.75, **style}
    return Layer("points", name, _floats(x), _floats(y), colour, size, text=text, **style)


def labels(name: str, x: ArrayLike, y: ArrayLike, text: Sequence[str], sides: Sequence[Side]) -> Layer:
    style: dict[str, Any] = {"text": text, "sides": sides, "in_legend": False, "framed": False}
    return Layer("labels", name, _floats(x), _floats(y), colours.INK, **style)


def band(
    name: str, lower: Iterable[ArrayLike], upper: Iterable[ArrayLike], colour: str, **style: Any
) -> Layer:
    """Each edge is an x and a y."""
    x, y = map(_floats, lower)
    style = {"alpha": 0.2, "framed": False, "upper": tuple(map(_floats, upper)), **style}
    return Layer("band", name, x, y, colour, **style)


def ribbon(name: str, x: ArrayLike, lower: ArrayLike, upper: ArrayLike, colour: str, **style: Any) -> Layer:
    return band(name, (x, lower), (x, upper), colour, **style)


def stripes(name: str, spans: Sequence[Limits], colour: str, **style: Any) -> Layer:
    edges = _floats(spans).ravel()
    return Layer("stripes", name, edges, edges * np.nan, colour, alpha=0.18, framed=False, **style)


def histogram(name: str, edges: ArrayLike, heights: ArrayLike, alpha: float = 0.3) -> Layer:
    y = np.concatenate([[0], np.repeat(_floats(heights), 2), [0]])
    return Layer("area", name, np.repeat(_floats(edges), 2), y, colours.DATA, alpha=alpha)


def path(name: str, xy: Floats, colour: str, **style: Any) -> Layer:
    """A line through the rows of an (m, 2) array."""
    return line(name, xy[:, 0], xy[:, 1], colour, **style)


def merged(name: str, lines: Sequence[Layer], colour: str, **style: Any) -> Layer:
    """Several lines drawn as one. An export keeps them apart, under their own names."""
    return path(name, joined(each.xy for each in lines), colour, sources=lines, **style)


def joined(paths: Iterable[ArrayLike]) -> Floats:
    """Several (m, 2) paths as one, with a break between them."""
    gap = np.full((1, 2), np.nan)
    return np.concatenate([part for path in paths for part in (np.asarray(path, dtype=float), gap)] or [gap])


def unframed(layer: Layer) -> Layer:
    return replace(layer, framed=False)


def unlisted(layer: Layer) -> Layer:
    return replace(layer, in_legend=False)
