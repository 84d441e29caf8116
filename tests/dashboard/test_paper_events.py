"""How rare Summary finds the events that the papers study."""

import pytest

from tailscope_dashboard.state.datasets import Library
from tailscope_dashboard.state.progress import Jobs
from tailscope_dashboard.state.scene import Analysis, Scene
from tailscope_dashboard.storage.opening import open_paths
from tailscope_dashboard.tabs.drawing import draw
from tailscope_dashboard.tabs.summary import Summary


def summary(path, values):
    """The drawing, and the period that its table shows for each method."""
    opened = open_paths([path], {}).analysis
    drawing = draw(
        Summary, Scene(Analysis(opened.values | values, opened.files), Library(), Jobs(eager=True))
    )
    table = next(each for each in drawing.exhibits() if each.title == "Return period by method")
    return drawing, dict(table.cells.iloc[:, :2].to_numpy())


def years(cell):
    return float(cell.replace(",", "").removesuffix(" years"))


@pytest.mark.slow
def test_harvey_by_the_record_up_to_2016(paper_file):
    values = {"histospline.quantile": 0.97, "data.end": "2016", "summary.when": "26 August 2017"}
    drawing, periods = summary(paper_file("houston_hobby"), values)
    assert "–2016" in drawing.view.context
    assert all(words in drawing.view.sentence for words in ("26 Aug 2017", "306.6", "95% range"))
    assert 35 <= years(periods["GPD"]) <= 65
    assert 40 <= years(periods["Log-histospline"]) <= 200


def test_the_karachi_heat_wave(paper_file):
    drawing, periods = summary(paper_file("karachi"), {"summary.band": False, "summary.when": "June 2015"})
    assert all(words in drawing.view.sentence for words in ("Jun 2015", "Both come together"))
    assert "Both: Spectral measure (set aside)" in periods
    # The paper's probabilities for those days are 0.0004 to 0.004, at 214 days a year.
    assert 1 <= years(periods["Both: Isolines"]) <= 25
