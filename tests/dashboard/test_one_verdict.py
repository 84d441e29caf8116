"""The page, the report, a batch and a notebook give the same levels and verdicts."""

import html
import re

import numpy as np
import pandas as pd
import pytest

import tailscope as ts
from tailscope.assessment.models import MODELS, USUAL
from tailscope.batch import read_results
from tailscope.records.trend import find_trend
from tailscope_dashboard import plot
from tailscope_dashboard.cli import main
from tailscope_dashboard.plots import markup
from tailscope_dashboard.report import outlook, write_report
from tailscope_dashboard.report.answers import Answers
from tailscope_dashboard.report.figures import Figures
from tailscope_dashboard.storage.saved import write_analysis
from tailscope_dashboard.tabs.drawing import draw
from tailscope_dashboard.tabs.levels import ReturnLevels
from tailscope_dashboard.tabs.levels.design import design_grid
from tailscope_dashboard.tabs.summary import Summary
from tailscope_dashboard.tabs.summary.rarity import verdicts
from tailscope_dashboard.tabs.trend import Trend

DAYS = pd.date_range("1991", "2010-12-31", name="date")
RANDOM = np.random.default_rng(0)
N = len(DAYS)


def daily(values):
    return pd.DataFrame({"value": values}, index=DAYS)


def spells():
    return np.exp(pd.Series(RANDOM.normal(size=N)).ewm(alpha=0.2).mean().to_numpy() * 3)


# Each record with its settings, and the status of the GPD, the GEV and the log-histospline where it is plain.
AWKWARD = {
    "heavy": (daily(RANDOM.pareto(5, N)), "", {"gpd": "sound", "gev": "sound", "log_histospline": "sound"}),
    "uniform": (daily(RANDOM.random(N)), "", {"gpd": "refused", "log_histospline": "set aside"}),
    "capped": (daily(np.minimum(RANDOM.gamma(4, 8, N), 100)), "", {"gev": "refused"}),
    "negative": (daily(RANDOM.normal(size=N)), "", {"gpd": "sound", "log_histospline": "refused"}),
    "bounded": (daily(RANDOM.beta(2, 3, N)), "", {"gpd": "sound", "log_histospline": "set aside"}),
    "low": (daily(RANDOM.gamma(9, 1, N)), "data.low_x=true", {"log_histospline": "refused"}),
    "whole degrees": (daily(RANDOM.normal(20, 4, N).round()), "", {"gev": "sound"}),
    "mostly dry": (
        daily(RANDOM.exponential(9, N).round(1) * (RANDOM.random(N) < 0.03)),
        "",
        {"gev": "sound"},
    ),
    "four years": (daily(RANDOM.pareto(5, N))[:"1994"], "", {"gpd": "sound", "gev": "refused"}),
    "spells": (daily(spells()), "histospline.quantile=0.9", {"gev": "sound"}),
    "winter events": (
        daily(spells()),
        "data.decluster=true&data.months=[12,1,2]&histospline.quantile=0.7",
        {"gev": "sound"},
    ),
    "annual": (
        pd.DataFrame({"year": range(1951, 2011), "value": RANDOM.gumbel(500, 100, 60)}),
        "",
        {"gpd": "refused", "gev": "sound"},
    ),
}
RESAMPLING = "resampling.resamples=100&resampling.level=0.9&resampling.seed=3"


def batch_row(scene, folder, *flags):
    (folder / "record.csv").write_bytes(scene.analysis.files[0].content)
    (folder / "saved.tailscope").write_bytes(write_analysis(scene.analysis))
    arguments = [
        folder / "record.csv",
        "-o",
        folder / "levels.parquet",
        "--analysis",
        folder / "saved.tailscope",
    ]
    main(["batch", *map(str, arguments), "--workers", "1", "--quiet", *flags])
    return read_results(folder / "levels.parquet").frame.iloc[0]


@pytest.mark.parametrize("name", AWKWARD)
def test_the_page_the_report_and_a_batch_agree(scene_of, tmp_path, monkeypatch, name):
    # Only words and tables are compared, and Bokeh takes most of a report's time.
    monkeypatch.setattr(Figures, "place", lambda _, exhibit, main=False: markup.heading(exhibit))
    frame, query, expected = AWKWARD[name]
    scene = scene_of(f"{query}&{RESAMPLING}", frame, bands=True)
    found, row = verdicts(scene), batch_row(scene, tmp_path, "--intervals")
    report = html.unescape(write_report(scene.analysis, scene.library))
    assert {key: ts.assess(scene.data.record)[key].status for key in expected} == expected
    assert (row["status"] == "ok") == (not found.doubts and len(found.verdicts) == len(USUAL))
    # The page leaves out the models that are not made for such a record, and a batch says so.
    for key in set(USUAL) - {each.model.key for each in found}:
        assert MODELS[key].objection(scene.data.record, "x") in row["reason"] != ""
    for each in found:
        assert each.doubt in row["reason"]
        assert each.doubt in report
        column = f"{each.model.key}_level_100"
        if each.status == "refused":
            assert np.isnan(row[column])
            continue
        table = design_grid(scene, found)
        shown = table.numbers.set_index("Return period (years)").loc[100]
        assert shown[[each.label, f"{each.label}, lower", f"{each.label}, upper"]].tolist() == pytest.approx(
            row[[column, f"{column}_lower", f"{column}_upper"]].tolist(), rel=1e-6
        )
        assert all(f"<td>{cell}</td>" in report for cell in table.cells[each.label])


def near_the_line(seed):
    """Heavy-tailed peaks whose trend, or whose one late flood, sets tests of a trend at odds."""
    peaks = 100 + 60 * np.random.default_rng(seed).pareto(2.5, 50) + 0.45 * np.arange(50)
    return pd.DataFrame({"year": range(1971, 2021), "peak": peaks})


def test_every_tab_a_batch_and_the_brief_give_one_verdict_on_a_trend(scene_of, tmp_path):
    at_odds = []
    for seed in range(8):
        scene = scene_of(frame=near_the_line(seed))
        found, answers = scene.data.record.trend(), Answers(scene)
        said = [
            any(note.kind == "trend" for note in draw(ReturnLevels, scene).view.notes),
            any(note.kind == "trend" for note in outlook.caveats(answers, 100)),
            "No trend" not in draw(Trend, scene).view.sentence,
            "No trend" not in outlook.trend(answers, 100),
            batch_row(scene, tmp_path, "--methods", "gev")["trend_p_value"] < 0.05,
        ]
        assert said == [found.p_value < 0.05] * 5
        moved = scene_of("data.climate=2000", near_the_line(seed))
        assert draw(Trend, moved).view.sentence.startswith(found.finding)
        assert outlook.trend(Answers(moved), 100).startswith(found.finding)
        at_odds.append((said[0], said[0] != (moved.data.record.climate.slopes[0].p_value < 0.05)))
    assert {(True, True), (False, False)} <= set(at_odds)


@pytest.mark.parametrize("step", [0.01, 2])
def test_the_range_of_a_trend_holds_the_truth_and_holds_zero_only_if_none_is_told(step):
    years, held = np.arange(60.0), []
    for noise in np.random.default_rng(0).gumbel(size=(200, 60)):
        found = find_trend(-step * np.round((0.012 * years - noise) / step), years, "cold", -1, unit="°C")
        low, high = found.per_decade
        assert (low <= 0 <= high) == found.finding.startswith("No trend") == (not found.warning)
        assert re.search(r"\d °C a decade\.$", found.finding)
        held.append(low < 0.12 < high)
    assert np.mean(held) > 0.9


def test_a_second_column_changes_neither_the_levels_nor_the_limits_of_the_first(scene_of):
    frame = daily(RANDOM.pareto(5, N)).assign(other=spells())
    alone, paired = (
        design_grid(scene, verdicts(scene)).numbers
        for scene in (scene_of(f"{RESAMPLING}&{query}", frame, bands=True) for query in ("data.y=(none)", ""))
    )
    pd.testing.assert_frame_equal(alone, paired)


def test_uniform_data_is_not_planned_on_the_log_histospline(scene_of):
    drawing = draw(Summary, scene_of(frame=AWKWARD["uniform"][0]))
    assert "histospline" not in " ".join([drawing.view.sentence, *drawing.view.notes])
    table = next(each for each in drawing.details() if each.title == "Return period by method")
    assert "Log-histospline (set aside)" in table.cells["Method"].tolist()
    undated = draw(Summary, scene_of(frame=AWKWARD["uniform"][0].reset_index(drop=True))).view
    assert "no method suits" in undated.sentence
    assert not any("plan on" in note for note in undated.notes)


def test_a_verdict_does_not_depend_on_the_other_methods():
    record = ts.select(AWKWARD["uniform"][0])
    together = ts.assess(record, methods=MODELS)
    for key in MODELS:
        assert ts.assess(record, methods=[key])[key].doubt == together[key].doubt


def test_a_notebook_plot_names_each_model():
    record = ts.select(AWKWARD["heavy"][0])
    found = ts.assess(record, methods=MODELS)
    assert len(found.fitted) == len(MODELS)
    for each in found:
        assert [curve.label for curve in plot(each.fit, record).traverse(specs="Curve")] == [each.name]
    assert {curve.label for curve in plot(found).traverse(specs="Curve")} == {each.name for each in found}
