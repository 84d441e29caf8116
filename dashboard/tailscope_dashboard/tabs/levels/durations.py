"""Depth, duration and frequency, as a plot and a table."""

import pandas as pd

from tailscope.assessment.durations import DepthDurationFrequency, depth_duration_frequency
from tailscope.notes import joined
from tailscope.records.settings import DURATION_BY
from tailscope_dashboard.plots import colours
from tailscope_dashboard.plots.chart import Chart, Exhibit, Grid, Layer, Scale, line, points
from tailscope_dashboard.state.record_view import RecordView
from tailscope_dashboard.state.scene import Scene

TITLE = "Depth, duration and frequency"
PERIODS = (2, 5, 10, 20, 50, 100, 200)
DRAWN = dict(zip((200, 100, 50, 10, 2), colours.MAP[:0:-1], strict=True))


def duration_exhibits(scene: Scene, prior: bool) -> list[Exhibit]:
    """No slider changes these, so they are made once for each record."""

    def make() -> list[Exhibit]:
        found = depth_duration_frequency(scene.dataset.source.table, scene.dataset.selection, prior=prior)
        levels = found.table(PERIODS).set_axis(PERIODS, axis=1)
        return [_chart(scene.data, found, levels), _grid(scene.data, found, levels)]

    return scene.data.stage.remember(duration_exhibits, prior, make)


def _label(found: DepthDurationFrequency) -> str:
    name, unit = f"{DURATION_BY[found.by].capitalize()} of {found.axis.name}", found.axis.unit
    return f"{name} ({unit})" if unit and unit not in name.partition("(")[2] else name


def _cells(data: RecordView, levels: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame([data.level_cells(row) for row in levels.to_numpy()], levels.index, levels.columns)


def _chart(data: RecordView, found: DepthDurationFrequency, levels: pd.DataFrame) -> Chart:
    unit, places = ("hours", 24 * found.days) if found.days[0] < 1 else ("days", found.days)
    layers: list[Layer] = []
    for period, colour in DRAWN.items():
        name, values = f"{period} years", levels[period].to_numpy()
        text = [f"{name}, over {duration}: {cell}" for duration, cell in _cells(data, levels)[period].items()]
        dots = points(name, places, values, colour, text, in_legend=False)
        layers += [line(name, places, values, colour, sources=()), dots]
    caption = (
        f"The best estimate of the {'highest' if found.axis.sign > 0 else 'lowest'} {DURATION_BY[found.by]} "
        "over each duration, with one line for each return period."
    )
    across = Scale(f"Duration ({unit})", log=places[-1] > 15 * places[0])
    return Chart(TITLE, across, Scale(_label(found)), layers, caption, wide=True)


def _grid(data: RecordView, found: DepthDurationFrequency, levels: pd.DataFrame) -> Grid:
    numbers = levels.rename(columns=lambda period: f"{period} years").rename_axis("Duration")
    caption = [f"{_label(found)}. Each duration is fitted alone, and then kept in order with the others."]
    cells = _cells(data, numbers).reset_index()
    return Grid("Levels by duration", cells, joined([*caption, *found.notes]), numbers.reset_index())
