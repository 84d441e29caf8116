"""The code that the page shows gives the numbers that the page draws."""

import numpy as np
import pandas as pd
import pytest

from tailscope_dashboard.plots.chart import joined
from tailscope_dashboard.scripts import write_script
from tailscope_dashboard.tabs import TABS
from tailscope_dashboard.tabs.drawing import draw

TAB = {tab.key: tab for tab in TABS}
SOURCES = [
    "data.start=1960&data.months=[3,4,5]&data.decluster=true&isolines.quantile=0.9",
    "data.source=simulation&simulation.family=student_t&sim_student_t.rho=0.3&simulation.seed=4",
    "data.source=waves&data.daily=max&data.low_y=true&density.quantile=0.5&density.bandwidth=2",
]


def run(scene, key):
    names = {}
    exec(write_script(TAB[key], scene), names)
    return names["numbers"]


def headline(view):
    return next(layer for layer in view.main.layers if layer.headline)


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("key", ["density", "spectral", "isolines", "curves"])
def test_the_drawn_curve_is_the_scripts(scene_of, source, key):
    scene = scene_of(
        f"{source}&curves.method=composite&spectral.concentration=40&isolines.axes=linear&curves.axes=linear"
    )
    drawn, computed = (
        np.column_stack(headline(draw(TAB[key], scene).view).outline()),
        np.column_stack(run(scene, key)),
    )
    # Long curves are thinned for drawing, so each drawn point must be one of the script's.
    distance = np.abs(drawn[:, None] - computed) / np.ptp(computed, axis=0)
    assert distance.max(axis=2).min(axis=1).max() < 1e-9


@pytest.mark.parametrize("source", SOURCES)
def test_levels_and_periods_are_the_scripts(scene_of, source):
    scene = scene_of(f"{source}&histospline.quantile=0.9&histospline.period=50&histospline.bins=100")
    table = draw(TAB["levels"], scene).details()[0].numbers
    rarity = next(each for each in draw(TAB["summary"], scene).details() if "by method" in each.title).numbers
    rarity["Method"] = rarity["Method"].str.removesuffix(" (set aside)")
    levels, summary = run(scene, "levels"), run(scene, "summary")
    for method, level in levels.items():
        column = table.filter(regex=f"^{method}").iloc[:, 0]
        np.testing.assert_allclose(summary[method], column)
        assert level == pytest.approx(column[5])
    assert run(scene, "histospline")["GPD"] == pytest.approx(table.filter(regex="^GPD").iloc[4, 0])
    periods = rarity.set_index("Method")["Return period (years)"]
    np.testing.assert_allclose(
        summary["return periods"],
        periods.reindex([f"{scene.data.axis().name}: {method}" for method in levels]),
    )
    with np.errstate(divide="ignore"):
        joint = 1 / (np.array(summary["joint probabilities"]) * scene.data.per_year)
    np.testing.assert_allclose([summary["best joint period"], *joint], periods.filter(like="Both").dropna())


def test_joint_contours_thresholds_and_counts_are_the_scripts(scene_of):
    scene = scene_of("density.columns=xy")
    drawn = np.column_stack(headline(draw(TAB["density"], scene).view).outline())
    np.testing.assert_allclose(joined(run(scene, "density").values()), drawn)
    assert (
        f"{run(scene, 'thresholds')[1]:,} values of Delaware at Port Jervis lie above"
        in draw(TAB["thresholds"], scene).view.sentence
    )
    assert run(scene, "record") == [29_345, 0, 365.25]


def test_names_cannot_become_code(scene_of, tmp_path, monkeypatch):
    column, name = "x'''\"\"\"); raise SystemExit #\\", "a'); raise SystemExit #.csv"
    frame = pd.DataFrame({column: np.random.default_rng(0).pareto(4, 3000)})
    scene = scene_of("thresholds.quantile=0.9", frame, name=name)
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_bytes(scene.analysis.files[0].content)
    assert run(scene, "thresholds")[0] == pytest.approx(frame[column].quantile(0.9))
