"""What the page opens on, and which notes and sliders it puts first."""

import numpy as np
import pytest

from tailscope.notes import Note
from tailscope_dashboard.page.tab_view.presented_sliders import lead_slider
from tailscope_dashboard.plots import markup
from tailscope_dashboard.plots.chart import Remark
from tailscope_dashboard.state.datasets import Library
from tailscope_dashboard.state.scene import Analysis, Scene
from tailscope_dashboard.storage.links import read_link
from tailscope_dashboard.storage.opening import open_paths
from tailscope_dashboard.tabs import TABS, TABS_WITH_RESULTS, in_page_order
from tailscope_dashboard.tabs.drawing import draw
from tailscope_dashboard.tabs.groups import DEFAULTS
from tailscope_dashboard.tabs.tab import View

ASKED = {"levels": "period", "summary": "levels.period", "trend": "year"}
ASKED |= dict.fromkeys(("histospline", "spectral", "isolines", "curves"), "period")


def test_every_tab_stands_under_one_question():
    assert sorted(tab.key for tab in in_page_order(TABS_WITH_RESULTS)) == sorted(
        tab.key for tab in TABS_WITH_RESULTS
    )


def test_the_tabs_follow_the_work():
    titles = [tab.title for tab in in_page_order(TABS)]
    assert titles[:6] == ["Data", "Return levels", "Events", "Trend", "Risk", "Thresholds"]
    assert titles[6:] == ["Tail density", "Log-histospline", "Spectral measure", "Isolines", "Return curves"]


def test_the_page_opens_on_an_answer_but_an_old_link_on_the_data():
    assert (DEFAULTS | read_link("v=2&data.source=rain")[0])["page.tab"] == "levels"
    assert read_link("v=1&data.source=rain")[0]["page.tab"] == "record"
    assert read_link("v=1&page.tab=curves")[0]["page.tab"] == "curves"


def test_a_file_with_a_doubtful_reading_opens_on_its_doubts(tmp_path):
    rows = [f"{day:02}/{month:02}/2001,{day * month}" for month in range(1, 13) for day in range(1, 13)]
    (tmp_path / "days.csv").write_text("date,level\n" + "\n".join(sorted(rows, key=lambda row: row[::-1])))
    analysis = open_paths([tmp_path / "days.csv"], {}).analysis
    assert analysis.values["page.tab"] == "record"
    first, _ = draw(
        TABS[0], Scene(Analysis(DEFAULTS | analysis.values, analysis.files), Library())
    ).view.warnings()
    assert "doubt" in [note.kind for note in first]


def test_serious_notes_and_a_trend_stand_beside_the_answer():
    small, grave = Note("Small."), Note("<b>Grave</b>", severity="serious")
    trend, other_trend, fact = (
        Note("X rises.", "trend"),
        Note("Y rises.", "trend"),
        Note("So.", severity="info"),
    )

    def split(*notes):
        return View("", Remark("", []), notes).warnings()

    assert split(fact, small, trend, other_trend, grave) == ([grave, trend], [fact, small, other_trend])
    assert split(fact, small, "Plain.", trend) == ([small, trend], [fact, "Plain."])
    assert split(fact) == ([], [fact])
    assert "Warning:</b> &lt;b&gt;Grave" in markup.warnings([grave], 2)
    assert "2 more notes" in markup.warnings([grave], 2)


@pytest.mark.parametrize("tab", [tab for tab in TABS if tab.key in ASKED], ids=lambda tab: tab.key)
def test_the_presented_slider_is_the_period_or_the_climate_and_moves_the_plot(tab):
    assert lead_slider(tab()) == ASKED[tab.key]
    name = ASKED[tab.key] if "." in ASKED[tab.key] else f"{tab.key}.{ASKED[tab.key]}"
    library, drawn = Library(), []
    for value in (1960, 2000) if tab.key == "trend" else (10, 50):
        analysis = Analysis(DEFAULTS | {name: value, "summary.band": False, "data.start": "1990"})
        layers = draw(tab, Scene(analysis, library), presenting=True).view.main.layers
        drawn.append(np.concatenate([np.ravel(layer.y) for layer in layers if layer.kind != "labels"]))
    assert not np.array_equal(*drawn, equal_nan=True)
