"""Every tab's words on the examples follow the one rule for rounding, and name the columns."""

import re

import numpy as np
import pytest

from tailscope_dashboard.plots.chart import Chart, Grid
from tailscope_dashboard.tabs import TABS
from tailscope_dashboard.tabs.drawing import draw

FAULTS = {
    "a fraction of a year": r"(?<![\d,])0\.\d+( to [\d.]+)?[ -]years?\b",
    "an astronomical period": r"[mb]illion|\d,\d{3},\d{3} years",
    "a number as Python writes it": r"\de[-+]\d|\b(nan|inf)\b|\.\d{8}|(?<![\w)])-\d",
    "a column without its name": r"\b[XY]\b",
}


def words(drawing):
    yield from (drawing.view.sentence, *drawing.view.notes)
    for each in drawing.exhibits():
        yield each.title
        if isinstance(each, Chart):
            yield from (each.caption, each.x.label, each.y.label, *each.legend(), *each.y.ticks)
            yield from (text for layer in each.layers if layer.kind == "labels" for text in layer.text)
        elif isinstance(each, Grid):
            yield from (each.caption, *each.cells.columns, *map(str, each.cells.to_numpy().ravel()))
        else:
            yield from each.paragraphs


@pytest.mark.parametrize(
    "query",
    [
        "data.source=new_york&summary.x=22",
        "data.source=colorado&data.start=1980&summary.x=45",
        "data.start=1995&data.low_x=true&data.low_y=true",
    ],
)
def test_every_tab_reads_by_the_rule(scene_of, query):
    scene = scene_of(query)
    for drawing in (draw(tab, scene) for tab in TABS):
        for text in words(drawing) if drawing.view else ():
            assert not [fault for fault, pattern in FAULTS.items() if re.search(pattern, text)], text


@pytest.mark.parametrize("query", ["data.start=1995", "data.source=colorado&levels.period=1000"])
def test_a_level_reads_the_same_in_sentence_and_tables(scene_of, query):
    scene, tabs = scene_of(f"{query}&resampling.resamples=100", bands=True), {tab.key: tab for tab in TABS}
    levels = draw(tabs["levels"], scene)
    table = next(each for each in levels.exhibits() if each.title.startswith("What should"))
    period, level, limits = re.match(
        r"The ([\d,]+)-year .* is (\S+) .*range (.*?)\)", levels.view.sentence
    ).groups()
    cells = table.cells.set_index("Return period (years)")
    assert cells.filter(like="Best estimate").loc[period].item() == f"{level} ({limits})"
    for heading in cells.columns[1:]:
        shown = cells[heading].str.partition(" ")[0]
        assert shown.nunique() == len(np.unique(table.numbers[heading]))
