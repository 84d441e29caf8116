"""An exhibit as a file: a PNG or SVG picture, or its numbers as CSV."""

import io
import textwrap
import threading
import warnings
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap, to_rgba
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from tailscope import wording
from tailscope.arrays import Floats
from tailscope.spreadsheets import write_csv
from tailscope.timing.model_dates import column_texts
from tailscope_dashboard.plots.chart import CLOUD_ALPHAS, Chart, Grid, Layer, Scale, Whole, drawable

MILLISECONDS_A_DAY = 86_400_000
# The letters of small type that fit above a picture.
LINE = 112
BELOW: Any = "outside lower center"
# Matplotlib shares its fonts between figures.
_DRAWING = threading.Lock()


def picture(chart: Chart, kind: str) -> bytes:
    """The chart as "png" or "svg", on white."""
    with _DRAWING, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(9, 5.6), layout="constrained")
        axes = figure.subplots()
        artists: dict[Layer, Any] = {layer: _draw(axes, chart, layer) for layer in chart.layers}
        _frame(axes, chart)
        if entries := {name: artists[layer] for name, layer in chart.legend().items()}:
            legend = figure.legend(
                list(entries.values()),
                [""] * len(entries),
                loc=BELOW,
                ncols=3 if max(map(len, entries)) < 34 else 2,
            )
            legend.set_frame_on(False)
            for text, name in zip(legend.get_texts(), entries, strict=True):
                text.set(text=name, parse_math=False)
        stored = io.BytesIO()
        figure.savefig(stored, format=kind, dpi=200)
    return stored.getvalue()


def _placed(values: Floats, scale: Scale) -> Floats:
    return values / MILLISECONDS_A_DAY if scale.shows == "time" else drawable(values, scale.log)


def _draw(axes: Axes, chart: Chart, layer: Layer) -> object:
    across, up = chart.outline(layer)
    x, y = _placed(across, chart.x), _placed(up, chart.y)
    if layer.shades is not None:
        space = np.geomspace if chart.x.log else np.linspace
        rows, columns = layer.shades.shape
        shades = ListedColormap([to_rgba(layer.colour, alpha) for alpha in CLOUD_ALPHAS])
        edges = space(x[0], x[1], columns + 1), space(y[0], y[1], rows + 1)
        return axes.pcolormesh(
            *edges, layer.shades, cmap=shades, vmin=0, vmax=shades.N, rasterized=True, zorder=0
        )
    if layer.kind == "stripes":
        style: dict[str, Any] = {"color": layer.colour, "alpha": layer.alpha, "zorder": 0.5}
        return next(iter([axes.axvspan(start, end, **style) for start, end in x.reshape(-1, 2)]), None)
    if layer.kind == "line":
        return axes.plot(x, y, color=layer.colour, lw=0.75 * layer.size, ls=layer.dash, alpha=layer.alpha)[0]
    if layer.tile is not None:
        corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * layer.tile / 2
        return axes.add_collection(
            PolyCollection(list(np.column_stack([x, y])[:, None] + corners), color=layer.colour)
        )
    if layer.kind == "points":
        marker = "o" if layer.marker == "circle" else "d"
        return axes.scatter(
            x, y, (0.75 * layer.size) ** 2, layer.colour, marker=marker, alpha=layer.alpha, linewidths=0
        )
    if layer.kind == "labels":
        for *place, text, side in zip(x, y, layer.text, layer.label_sides(), strict=True):
            axes.annotate(
                text,
                (place[0], place[1]),
                ((4 if side[1] else 7) * side[0], 3 * side[1]),
                textcoords="offset points",
                ha="left" if side[0] > 0 else "right",
                va=("center", "bottom", "top")[side[1]],
                color=layer.colour,
                parse_math=False,
            )
        return None
    return axes.fill(x, y, color=layer.colour, alpha=layer.alpha, linewidth=0, zorder=0.5)[0]


def _frame(axes: Axes, chart: Chart) -> None:
    lines = [line for part in chart.context.splitlines() for line in textwrap.wrap(part, LINE)]
    title = textwrap.fill(chart.title, 2 * LINE // 3)
    axes.set_title(title, loc="left", parse_math=False, fontweight="bold", pad=9 + 11 * len(lines))
    axes.annotate(
        "\n".join(lines), (0, 1), (0, 6), "axes fraction", "offset points", fontsize=9, parse_math=False
    )
    axes.set(xscale="log" if chart.x.log else "linear", yscale="log" if chart.y.log else "linear")
    across, up = (np.array(limits) for limits in chart.limits())
    axes.set(xlim=_placed(across, chart.x), ylim=_placed(up, chart.y))
    for axis, scale in ((axes.xaxis, chart.x), (axes.yaxis, chart.y)):
        axis.set_label_text(scale.label, parse_math=False)
        if scale.shows == "time":
            axis.axis_date()
        elif scale.named_ticks:
            low, high = axis.get_view_interval()
            shown = {place: name for place, name in scale.named_ticks if low <= place <= high}
            axis.set_ticks(list(shown), list(shown.values()), parse_math=False)
            axis.set_minor_formatter(NullFormatter())
        elif scale.ticks:
            axis.set_ticks(range(len(scale.ticks)), scale.ticks, parse_math=False)
        else:
            axis.set_major_formatter(FuncFormatter(lambda value, _: wording.number(value, 6)))
            axis.set_minor_formatter(NullFormatter())
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)


def numbers(exhibit: Chart | Grid) -> bytes:
    """One row for each point, in real values under their names and units, however the chart draws them."""
    if isinstance(exhibit, Chart):
        frame = _points(exhibit)
    else:
        frame = exhibit.cells if exhibit.numbers is None else exhibit.numbers
    if exhibit.context:
        frame = frame.assign(**{"Fitted to": exhibit.context.partition("\n")[0]})
    stored = io.StringIO()
    write_csv(frame, stored)
    # The mark at the start lets Excel read m³/s.
    return stored.getvalue().removeprefix("\ufeff").encode("utf-8-sig")


def _points(chart: Chart) -> pd.DataFrame:
    layers = [each for drawn in chart.layers for each in drawn.originals()]
    layers = [layer for layer in layers if layer.kind not in ("cloud", "labels", "stripes")]
    series = [each for layer in layers for each in _series(layer)]
    # Namesakes are numbered, such as the rings of one contour.
    total, seen, parts = Counter(name for name, _ in series), Counter[str](), []
    for name, part in series:
        seen[name] += 1
        parts.append(part.assign(series=name if total[name] == 1 else f"{name} ({seen[name]})"))
    frame = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=["series", "x", "y"])
    for name, scale in (("x", chart.x), ("y", chart.y)):
        if scale.shows == "time":
            frame[name] = column_texts(frame[name].to_numpy("int64").astype("M8[ms]"), scale.calendar)
        elif scale.ticks:
            frame[name] = frame[name].map(dict(enumerate(scale.ticks)))
    across, up = chart.x.quantity, chart.y.quantity or "Method"
    names = {"series": "Series", "date": "Date", "x": across, "y": up, "note": "Note"}
    return frame[[name for name in names if name in frame]].rename(columns=names)


def _series(layer: Layer) -> Iterator[tuple[str, pd.DataFrame]]:
    """The layer's points, or each edge of a band, or each piece of a broken line."""
    edges = {layer.name: layer.whole() if layer.whole else Whole(layer.x, layer.y)}
    if layer.upper is not None:
        first, second = (f"{layer.name}, {edge}" for edge in layer.edges)
        edges = {first: edges[layer.name], second: Whole(*layer.upper)}
    notes = [] if layer.whole else [text.replace("\n", "; ") for text in layer.text]
    for name, (x, y, dates) in edges.items():
        columns = {"x": x, "y": y, "note": notes or ""} | ({} if dates is None else {"date": dates})
        rows, gaps = pd.DataFrame(columns), np.isnan(x) | np.isnan(y)
        # A line that lacks only a height goes on after it.
        pieces = np.cumsum(np.isnan(x) & (layer.kind == "line"))
        yield from ((name, rows[~gaps & (pieces == piece)]) for piece in np.unique(pieces[~gaps]))
