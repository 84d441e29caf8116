"""The one place where text becomes HTML. Everything passed in is escaped here."""

from collections.abc import Iterable, Sequence
from html import escape

from tailscope import wording
from tailscope.notes import Note
from tailscope_dashboard.plots import colours
from tailscope_dashboard.plots.chart import Chart, Exhibit, Grid, Layer, Remark

DASHES = {"solid": "solid", "dashed": "dashed", "dotted": "dotted", "dashdot": "dashed"}


def element(tag: str, text: str, kind: str = "", role: str = "") -> str:
    attributes = "".join(f' {name}="{value}"' for name, value in (("class", kind), ("role", role)) if value)
    # What may scroll must be in reach of the keyboard.
    attributes += ' tabindex="0"' * (tag == "pre")
    return f"<{tag}{attributes}>{escape(text)}</{tag}>" if text else ""


def paragraphs(texts: Iterable[str], kind: str = "") -> str:
    return "".join(element("p", text, kind) for text in texts)


def bullets(texts: Iterable[str], kind: str = "") -> str:
    items = "".join(element("li", text) for text in texts)
    return f'<ul class="{kind}">{items}</ul>' if items else ""


def definitions(terms: Iterable[tuple[str, str]]) -> str:
    return "<dl>" + "".join(element("dt", term) + element("dd", meaning) for term, meaning in terms) + "</dl>"


def finding(sentence: str, pinned: str, context: str = "") -> str:
    return (
        element("p", context, "caption context")
        + element("p", sentence, "sentence")
        + element("p", pinned, "caption")
    )


def warnings(notes: Sequence[Note], more: int) -> str:
    """The notes that stand beside a finding. The last says how many `more` lie below."""
    if not notes:
        return ""
    label = {"serious": "<b>Warning:</b> "}
    items = [f'<li class="{note.severity}">{label.get(note.severity, "")}{escape(note)}' for note in notes]
    rest = element("span", f" {wording.counted(more, 'more note')} below." * bool(more), "more")
    return f'<ul class="warnings">{"</li>".join(items)}{rest}</li></ul>'


def heading(exhibit: Exhibit) -> str:
    """What stands above a figure, or the whole of an exhibit that has none."""
    title = element("h3", exhibit.title)
    if isinstance(exhibit, Remark):
        return title + paragraphs(exhibit.paragraphs, "caption")
    if isinstance(exhibit, Grid):
        return title + table(exhibit) + element("p", exhibit.caption, "caption")
    return f'<div class="heading">{title}{legend(exhibit)}</div>'


def legend(chart: Chart) -> str:
    entries = chart.legend()
    items = "".join(f"<li>{_swatch(layer)}{escape(name)}</li>" for name, layer in entries.items())
    return f'<ul class="legend">{items}</ul>' if entries else ""


def _swatch(layer: Layer) -> str:
    colour = "currentColor" if layer.colour == colours.INK else layer.colour
    if layer.kind == "line":
        style = f"border-top: {max(layer.size, 2):g}px {DASHES[layer.dash]} {colour}; opacity: {layer.alpha}"
        return f'<i class="stroke" style="{style}"></i>'
    shape = layer.marker if layer.kind == "points" and layer.tile is None else "fill"
    return f'<i class="{shape}" style="background: {colour}; opacity: {max(layer.alpha, 0.35)}"></i>'


def table(grid: Grid) -> str:
    def row(tag: str, cells: Iterable[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(row("td", cells) for cells in grid.cells.itertuples(index=False))
    head = row("th", grid.cells.columns) if "".join(grid.cells.columns).strip() else ""
    return f'<div class="table" tabindex="0"><table><thead>{head}</thead><tbody>{body}</tbody></table></div>'
