"""The report: one HTML file that needs no network, with the findings first."""

import datetime
from collections.abc import Iterable
from dataclasses import replace
from importlib.metadata import version
from importlib.resources import files

import pandas as pd
from bokeh import models
from bokeh.embed import components
from bokeh.resources import Resources

from tailscope import InputError
from tailscope.timing.calendars import days_of_months, season_name
from tailscope_dashboard.plots import markup
from tailscope_dashboard.plots.axes import Ink
from tailscope_dashboard.plots.chart import Chart, Exhibit, Grid
from tailscope_dashboard.plots.live import LivePlot
from tailscope_dashboard.state.data_settings import (
    FAMILY_SETTINGS,
    SIMULATION,
    Data,
    Resampling,
    Simulation,
)
from tailscope_dashboard.state.datasets import Dataset, Library
from tailscope_dashboard.state.progress import Jobs
from tailscope_dashboard.state.scene import Analysis, Scene
from tailscope_dashboard.state.settings import Settings, in_words
from tailscope_dashboard.tabs import TABS
from tailscope_dashboard.tabs.drawing import Drawing, draw
from tailscope_dashboard.tabs.summary.rarity import JOINT_TABS
from tailscope_dashboard.tabs.tab import Tab

# Fixed sizes, because a canvas is not redrawn for paper. The width fits A4 and Letter.
WIDTH, HEIGHT, SMALL_HEIGHT = 680, 380, 260
PAPER = """
body { margin: 0 auto; padding: 2em 1em; max-width: 700px; background: #fff; }
h1 { margin: 0; font-size: 1.9em; overflow-wrap: anywhere; }
h2 { margin: 1.6em 0 0.4em; padding-top: 0.6em; border-top: 2px solid var(--rule); break-after: avoid; }
figure { margin: 1.2em 0; break-inside: avoid; }
.finding { margin: 0.7em 0 0; break-inside: avoid; }
.finding .sentence { font-size: 1.05em; }
@page { margin: 16mm 12mm; }
@media print { body { padding: 0; } .table { overflow: visible; } }
"""


def write_report(analysis: Analysis, library: Library | None = None) -> str:
    bands = {f"{kind.key}.band": True for kind in TABS if "band" in kind.names()}
    analysis = replace(analysis, values={**analysis.values, **bands})
    library, jobs = library or Library(), Jobs(eager=True)
    dataset = Scene(analysis, library).dataset
    drawings = {kind: draw(kind, Scene(analysis, library, jobs)) for kind in TABS}
    record, *methods, summary = TABS
    if dataset.data.record.y is None:
        methods = [kind for kind in methods if kind not in JOINT_TABS]
    if drawings[record].view is None:
        raise InputError(drawings[record].problem)
    figures = _Figures()
    said: set[str] = set()
    name = f"Extremes of {' and '.join(dataset.data.axis(column).name for column in dataset.data.columns)}"
    made = f"{_fitted_data(dataset)}. Made with Tailscope {version('tailscope')} on {datetime.date.today()}."
    body = [markup.element("h1", name), markup.element("p", made, "caption"), "<h2>Findings</h2>"]
    body.append(markup.bullets(reading_doubts(dataset), "notes"))
    body += [_finding(drawings[summary], said), *map(figures.place, drawings[summary].exhibits())]
    body += [
        f'<div class="finding"><h3>{kind.title}</h3>{_finding(drawings[kind], said)}</div>'
        for kind in methods
    ]
    shown = {kind: drawings[kind].exhibits() for kind in methods if drawings[kind].view}
    body += ["<h2>Plots</h2>", *(figures.place(exhibits[0]) for exhibits in shown.values())] if shown else []
    for kind, exhibits in shown.items():
        body += [
            f"<h2>Diagnostics: {kind.title}</h2>",
            *(figures.place(each, SMALL_HEIGHT) for each in exhibits[1:]),
        ]
    body += ["<h2>Settings</h2>", figures.place(_settings(analysis, drawings))]
    body += ["<h2>Data</h2>", _finding(drawings[record], said)]
    body += [figures.place(each, SMALL_HEIGHT) for each in drawings[record].exhibits()]
    body += [
        "<h2>Methods and citations</h2>",
        markup.bullets(line for kind in TABS for line in kind.citations),
    ]
    style = files("tailscope_dashboard.plots").joinpath("text.css").read_text(encoding="utf-8")
    # Only the code itself: `render_js` would also link to whatever Panel has registered.
    bokeh = "".join(
        f"<script>{code}</script>" for code in Resources(mode="inline", components=["bokeh"]).js_raw
    )
    script, content = figures.embed(body)
    return (
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><link rel="icon" href="data:,">'
        f'{markup.element("title", name)}<style>{style}{PAPER}</style></head><body class="report">{content}'
        f"{bokeh}{script}</body></html>"
    )


def reading_doubts(dataset: Dataset) -> list[str]:
    """The reader's uncertain guesses, such as which of several stations was taken."""
    return [
        f"{choice.reason} {choice.label}: {choice.alternatives.get(choice.value, choice.value)}."
        for table in dataset.source.parts
        for choice in table.choices
        if choice.uncertain
    ]


def _fitted_data(dataset: Dataset) -> str:
    data, told = dataset.data, dataset.source.table.name
    if (times := data.record.times) is not None:
        told += f", fitted from {data.when(times[0])} to {data.when(times[-1])}"
    if months := dataset.selection.months:
        told += f", in {season_name(days_of_months(tuple(months)))} only"
    return told


def _finding(drawing: Drawing, said: set[str]) -> str:
    """The sentence, with the notes that have not been `said` already."""
    if drawing.view is None:
        return markup.element("p", f"Not available. {drawing.problem}", "caption")
    notes = [note for note in drawing.view.notes if note not in said]
    said.update(notes)
    return markup.finding(drawing.view.sentence, drawing.view.pinned) + markup.bullets(notes, "notes")


class _Figures:
    def __init__(self) -> None:
        self._plots: list[models.Plot] = []

    def place(self, exhibit: Exhibit, height: int = HEIGHT) -> str:
        if not isinstance(exhibit, Chart):
            return f"<figure>{markup.heading(exhibit)}</figure>"
        plot = LivePlot(exhibit, Ink()).figure
        plot.update(sizing_mode="fixed", width=WIDTH, height=height)
        self._plots.append(plot)
        caption = markup.element("p", exhibit.caption, "caption")
        return f"<figure>{markup.heading(exhibit)}<plot>{caption}</figure>"

    def embed(self, body: Iterable[str]) -> tuple[str, str]:
        """The plots' script, and the body with their places. Escaped text cannot hold <plot>."""
        script, places = components(self._plots)
        *before, last = "".join(body).split("<plot>")
        return script, "".join(text + place for text, place in zip(before, places, strict=True)) + last


def _settings(analysis: Analysis, drawings: dict[type[Tab], Drawing]) -> Grid:
    groups: dict[str, type[Settings]] = {"Selection": Data}
    if analysis.get(Data).source == SIMULATION:
        groups |= {"Simulation": Simulation, "Family": FAMILY_SETTINGS[analysis.get(Simulation).family]}
    groups |= {"Resampling": Resampling, **{kind.title: kind for kind in TABS[1:] if drawings[kind].view}}
    automatic = {kind.key: drawing.view.automatic for kind, drawing in drawings.items() if drawing.view}
    automatic[Resampling.key] = {"block": drawings[TABS[0]].scene.suggested_block}
    rows = []
    for title, group in groups.items():
        told = [
            f"{group.param[name].label}: {words}"
            for name, value in group.among(analysis.values).items()
            if name not in ("marks", "band", "by_position")
            and (words := in_words(group.param[name], value, automatic.get(group.key, {}).get(name)))
        ]
        rows.append((title, "; ".join(told)))
    return Grid("", pd.DataFrame(rows, columns=["", " "]))
