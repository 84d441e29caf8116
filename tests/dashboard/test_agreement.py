"""On every tab and with every choice of axes, the sentence, the CSV and the script give the same numbers."""

import io
import re
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
import pytest

import tailscope as ts
from tailscope_dashboard.plots.chart import Chart
from tailscope_dashboard.plots.files import numbers
from tailscope_dashboard.scripts import write_script
from tailscope_dashboard.state.datasets import Library
from tailscope_dashboard.state.files import DataFile
from tailscope_dashboard.state.progress import Jobs
from tailscope_dashboard.state.scene import Analysis, Scene
from tailscope_dashboard.tabs import TABS
from tailscope_dashboard.tabs.drawing import UNEXPECTED, draw

YEARS = pd.date_range("2000", "2021-12-31", name="date")
# Three months a year keep the fits quick, and still give more points than are drawn.
DAYS = YEARS[YEARS.quarter == 3]
PAIR = ts.simulate("logistic", size=len(DAYS), seed=1).frame.rank(pct=True).to_numpy() * 0.9999
RECORD = pd.DataFrame(
    {"heat (°C)": 14 + 6 * (-np.log1p(-PAIR[:, 0])) ** 0.7, "flow (m³/s)": 400 * (1 - PAIR[:, 1]) ** -0.15},
    DAYS,
)
ONE_COLUMN = {"data.y": "(none)"}
# The kind decides how the values move, so a script that dropped it would give other numbers.
RENAMED = {
    "data.name_x": "Gauge 7's rain",
    "data.unit_x": "mm",
    "data.quantity_x": "rain",
    "data.name_y": "River",
}
CASES = {
    "one column": (RECORD, {**ONE_COLUMN, "levels.period": 75, "summary.x": 45.5, "resampling.level": 0.9}),
    "two columns": (RECORD, {"density.columns": "xy", "curves.period": 5, "thresholds.quantile": 0.9}),
    "low extremes": (RECORD * [-1, 1] + [60, 0], {"data.low_x": True, "density.columns": "xy"}),
    "both low": (1000 - RECORD / [1, 3], {"data.low_x": True, "data.low_y": True, "isolines.p": 0.01}),
    "moved climate": (RECORD, {"data.warming": 2, **RENAMED}),
    "no dates": (RECORD.reset_index(drop=True), {"summary.x": 30, "summary.y": 650}),
    "simulation": (None, {"data.source": "simulation", "simulation.family": "gpd", "simulation.size": 3000}),
}
AXES = {"axes": ("auto", "linear", "log", "periods"), "log": (False, True)}


@cache
def window(case):
    """The files, settings, fits and bands that all tabs share, as in one browser window."""
    frame, values = CASES[case]
    files = (
        ()
        if frame is None
        else (DataFile("record.csv", frame.to_csv(index=frame.index.name is not None).encode()),)
    )
    return files, {"data.source": "file", "resampling.resamples": 20, **values}, Library(), Jobs(eager=True)


def scenes(case, tab):
    files, values, library, jobs = window(case)
    choices = [{f"{tab.key}.{name}": each} for name in AXES if name in tab.param for each in AXES[name]]
    return [Scene(Analysis(values | choice, files), library, jobs) for choice in choices or [{}]]


@dataclass
class Figure:
    """A number in a sentence, as the values that would be rounded to it, and the `rest` of the sentence."""

    text: str
    low: float
    high: float
    rest: str

    def holds(self, values):
        return (self.low <= np.asarray(values, float)) & (np.asarray(values, float) <= self.high)


NOT_FIGURES = r"\d+ [A-Z][a-z]{2} \d{4}(, \d\d:\d\d)?|\b(on|for) 1 \w+ in|1-in-|any one"
FIGURE = r"(over |less than once in )?([−+]?\d(?:[\d,]*\d)?(?:\.(\d+))?)(?=(%?)( \w+ a year| a year)?(.*))"


def figures(sentence, data):
    climate = [data.record.climate.name] if data.record.climate else []
    for name in (*climate, *data.names.values(), data.title):
        sentence = sentence.replace(name, "")
    for bound, text, decimals, percent, frequency, rest in re.findall(
        FIGURE, re.sub(NOT_FIGURES, "", sentence)
    ):
        value = float(text.replace(",", "").replace("−", "-"))
        digits = text.replace(",", "").lstrip("−+")
        # Zeros at the end may only hold places, but a figure has at least two digits that count.
        places = (
            -len(decimals)
            if decimals
            else min(len(digits) - len(digits.rstrip("0")), max(len(digits) - 2, 0))
        )
        slack = 0.5001 * 10.0**places
        low, high = np.array([value - slack, np.inf if bound else value + slack]) / (100 if percent else 1)
        yield Figure(text, *((1 / high, 1 / low) if frequency else (low, high)), rest)


def table_of(chart):
    return pd.read_csv(io.BytesIO(numbers(chart)))


def stated_on(scale, stated, data):
    """The figures that have a place on this axis, by the heading of its column in the CSV."""
    if scale.quantity.startswith("Return period"):
        return [each for each in stated if re.match(r"[- ](year|observation)| \w+ a year", each.rest)]
    units = [data.axis(each).unit for each in data.columns if scale.quantity.endswith(data.label(each))]
    # A level without a unit is any figure that counts nothing.
    patterns = [re.escape(f" {unit}") if unit else r"(?![%-]| \w+s\b| missing)" for unit in units]
    return [each for each in stated if any(re.match(pattern, each.rest) for pattern in patterns)]


def passes_through(curve, across, up, log):
    """Between its points, a curve runs straight on its axes."""
    x, y = curve.T
    rows, steps = np.arange(len(curve)), np.arange(200 * (len(curve) - 1) + 1) / 200
    x = np.exp(np.interp(steps, rows, np.log(x))) if log else np.interp(steps, rows, x)
    y = np.interp(steps, rows, y)
    return any((first.holds(x) & second.holds(y)).any() for first in across for second in up)


def assert_exported(view, stated, data):
    """The answer's curve passes through a stated point. Without one, the main plot has the first value."""
    for chart in filter(None, (view.main, view.beside)):
        across, up = (stated_on(each, stated, data) for each in (chart.x, chart.y))
        # A joint tail density starts at the stated values, instead of running through them.
        names = [each.name for each in chart.layers if each.headline or each.name == "Thresholds"]
        if across and up and names:
            points = table_of(chart).set_index("Series")[[chart.x.quantity, chart.y.quantity]]
            curves = [points.loc[[name]].to_numpy() for name in names if name in points.index]
            log = chart.x.quantity.startswith("Return period")
            assert any(passes_through(each, across, up, log) for each in curves), chart.title
            return
    table = table_of(view.main)
    for scale in (view.main.x, view.main.y):
        for value in stated_on(scale, stated, data)[:1]:
            # A value that was moved to another climate has the recorded one in its note.
            noted = data.record.climate and any(f"{value.text} " in str(each) for each in table["Note"])
            assert value.holds(table[scale.quantity]).any() or noted, value


@pytest.mark.parametrize("tab", TABS, ids=lambda tab: tab.key)
@pytest.mark.parametrize("case", CASES)
def test_the_sentence_the_csv_and_the_script_agree(case, tab, tmp_path, monkeypatch):
    first, *others = scenes(case, tab)
    drawing = draw(tab, first)
    if drawing.view is None:
        assert drawing.problem != UNEXPECTED
        assert case in ("one column", "no dates", "simulation"), drawing.problem
        with pytest.raises(ts.InputError, match="no result"):
            write_script(tab, first)
        return
    monkeypatch.chdir(tmp_path)
    for file in first.analysis.files:
        (tmp_path / file.name).write_bytes(file.content)
    script, names, view = write_script(tab, first), {}, drawing.view
    exec(script, names)
    assert not re.search(r"tailscope_dashboard|(from|import) tailscope\.|\._", script)

    stated = list(figures(view.sentence, first.data))
    assert stated
    assert_exported(view, stated, first.data)

    for scene in others:
        other = draw(tab, scene).view
        assert (other.sentence, write_script(tab, scene)) == (view.sentence, script)
        for one, another in ((view.main, other.main), (view.beside, other.beside)):
            if isinstance(one, Chart):
                assert numbers(another) == numbers(one), one.title

    missing = [each.text for each in stated if not each.holds(names["numbers"]).any()]
    assert missing == [], view.sentence
