"""The code that the page shows gives the numbers that the page draws."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial import KDTree

from tailscope_dashboard.plots.chart import joined
from tailscope_dashboard.scripts import write_script
from tailscope_dashboard.state.datasets import Library
from tailscope_dashboard.state.files import DataFile
from tailscope_dashboard.state.scene import Analysis, Scene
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
    return names


def headline(view):
    return next(layer for layer in view.main.layers if layer.headline)


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("key", ["density", "spectral", "isolines", "curves"])
def test_the_drawn_curve_is_the_scripts(scene_of, source, key):
    scene = scene_of(
        f"{source}&curves.method=composite&spectral.concentration=40&isolines.axes=linear&curves.axes=linear"
    )
    bold, computed = headline(draw(TAB[key], scene).view), run(scene, key)["curve"]
    # Long curves are thinned for drawing, so each drawn point must be one of the script's.
    distance, _ = KDTree(computed / np.ptp(computed, axis=0)).query(bold.xy / np.ptp(computed, axis=0))
    assert distance.max() < 1e-9
    assert bold.whole is None or np.allclose(np.column_stack(bold.whole()[:2]), computed)


@pytest.mark.parametrize("source", SOURCES)
def test_levels_and_periods_are_the_scripts(scene_of, source):
    scene = scene_of(f"{source}&histospline.quantile=0.9&histospline.period=50&histospline.bins=100")
    table = draw(TAB["levels"], scene).view.details["What should we design for?"]().numbers
    rarity = draw(TAB["summary"], scene).view.details["Return period by method"]().numbers
    periods = rarity.set_index(rarity["Method"].str.removesuffix(" (set aside)"))["Return period (years)"]
    levels, summary = run(scene, "levels"), run(scene, "summary")
    for verdict, again in zip(levels["verdicts"].fitted, summary["x_verdicts"].fitted, strict=True):
        column = table.filter(regex=f"^{verdict.name}").iloc[:, 0]
        np.testing.assert_allclose(again.return_level(table["Return period (years)"]), column)
        assert verdict.return_level(levels["period"]) == pytest.approx(column[5])
        period = periods[f"{scene.data.axis().name}: {verdict.name}"]
        assert again.return_period(summary["x"]) == pytest.approx(period)
    assert pytest.approx(table.filter(regex="^GPD").iloc[4, 0]) in run(scene, "histospline")["numbers"]
    assert pytest.approx(periods["Both: Best estimate"]) in summary["numbers"]
    point = [
        axis.oriented(summary[column]) for axis, column in zip(scene.data.record.axes, "xy", strict=True)
    ]
    for key in ("isolines", "curves", "spectral"):
        chance = run(scene, key)["fit"].probability(*point) * scene.data.per_year
        assert chance == pytest.approx(1 / periods[f"Both: {TAB[key].title}"])


def test_joint_contours_thresholds_and_counts_are_the_scripts(scene_of):
    scene = scene_of("density.columns=xy")
    drawn = np.column_stack(headline(draw(TAB["density"], scene).view).outline())
    np.testing.assert_allclose(joined(run(scene, "density")["contours"].values()), drawn)
    assert (
        f"{run(scene, 'thresholds')['numbers'][0]:,} values of Delaware at Port Jervis lie above"
        in draw(TAB["thresholds"], scene).view.sentence
    )
    assert {29_345, 0, 365.25} <= set(run(scene, "record")["numbers"])


def test_names_cannot_become_code(scene_of, tmp_path, monkeypatch):
    column, name = "x'''\"\"\"); raise SystemExit #\\", "a'); raise SystemExit #.csv"
    frame = pd.DataFrame({column: np.random.default_rng(0).pareto(4, 3000)})
    scene = scene_of("thresholds.quantile=0.9", frame, name=name)
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_bytes(scene.analysis.files[0].content)
    assert run(scene, "thresholds")["numbers"][1] == pytest.approx(frame[column].quantile(0.9))


def test_a_script_pairs_two_files_by_each_ones_time_step(tmp_path, monkeypatch):
    hours = pd.date_range("2001", periods=24 * 60, freq="h", name="time")
    frames = {
        "rain.csv": pd.DataFrame({"rain": np.arange(60.0)}, hours[::24]),
        "tide.csv": pd.DataFrame({"tide": np.arange(len(hours)) % 24.0}, hours),
    }
    monkeypatch.chdir(tmp_path)
    for name, frame in frames.items():
        frame.to_csv(name)
    files = tuple(DataFile(name, (tmp_path / name).read_bytes()) for name in frames)
    values = {"data.source": "file", "data.daily": "sum", "data.daily_y": "max"}
    record = run(Scene(Analysis(values, files), Library()), "record")["record"]
    np.testing.assert_array_equal([record.x, record.y], [np.arange(60), np.full(60, 23)])
