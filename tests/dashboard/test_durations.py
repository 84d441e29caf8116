"""A duration on the page, in its script and in a batch."""

import numpy as np
import pandas as pd
import pytest

import tailscope as ts
import tailscope_data
from tailscope_dashboard.cli import main
from tailscope_dashboard.scripts import write_script
from tailscope_dashboard.tabs import TABS
from tailscope_dashboard.tabs.drawing import draw

TAB = {tab.key: tab for tab in TABS}
STORMS = "data.source=rain&data.duration=3 days"


def exhibits(scene):
    return {each.title: each for each in draw(TAB["levels"], scene).exhibits()}


def test_the_page_names_the_duration_and_its_table_agrees_with_the_headline(scene_of):
    scene = scene_of(STORMS)
    view, shown = draw(TAB["levels"], scene).view, exhibits(scene)
    assert "3-day total of Arizona" in view.sentence
    assert view.main.y.label == "3-day total of Arizona (mm)"
    assert scene.data.record.counts == "events"
    assert "3-day windows" in scene.data.context
    table = shown["Levels by duration"].numbers.set_index("Duration")
    assert table.loc["3 days", "100 years"] == pytest.approx(scene.data.assess()["best"].return_level(100))
    lines = {layer.name: layer for layer in shown["Depth, duration and frequency"].layers}
    np.testing.assert_allclose(lines["100 years"].y, table["100 years"])


def test_a_record_without_dates_offers_no_durations(scene_of):
    assert "Levels by duration" not in exhibits(scene_of("data.source=simulation"))


def test_a_column_with_a_duration_is_not_offered_for_comparison_with_itself(scene_of):
    scene = scene_of(f"{STORMS}&data.y=(none)")
    offered = scene.analysis.get(TAB["density"]).options(scene)["others_x"]
    assert ("Colorado" in offered, "Arizona" in offered) == (True, False)


def test_the_script_and_a_batch_give_the_levels_of_the_page(scene_of, tmp_path):
    scene = scene_of("data.y=(none)&data.duration=7D&data.duration_by=mean&data.low_x=true")
    page, names = scene.data.assess()["gpd"].return_level(100), {}
    exec(write_script(TAB["levels"], scene), names)
    assert ts.assess(names["record"])["gpd"].return_level(100) == pytest.approx(page)

    tailscope_data.load("delaware")[[scene.data.axis().column]].to_csv(tmp_path / "flow.csv")
    flags = ["--duration", "7D", "--duration-by", "mean", "--low", "--methods", "gpd", "--years", "100"]
    assert not main(["batch", str(tmp_path / "flow.csv"), "-o", str(tmp_path / "out.csv"), *flags])
    assert pd.read_csv(tmp_path / "out.csv").filter(regex="gpd.*100$").squeeze() == pytest.approx(page)
