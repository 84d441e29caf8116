"""The Data tab's matrix of χ, lags and missing months."""

import numpy as np
import pandas as pd
import pytest

import tailscope as ts
from tailscope_dashboard.plots.files import numbers, picture
from tailscope_dashboard.tabs import data_details


def stations(count, rows=1500):
    random = np.random.default_rng(0)
    storms = random.pareto(2, (3, rows))
    columns = {f"s{number}": storms[number % 3] + 0.4 * random.pareto(2, rows) for number in range(count)}
    return pd.DataFrame(columns, pd.date_range("2000", periods=rows, name="date")).round(3)


def cells(chart):
    return [
        cell for layer in chart.layers for cell in zip(layer.x, layer.y, layer.text, layer.rows, strict=False)
    ]


def test_each_cell_tells_its_pair_and_a_click_chooses_it(scene_of):
    frame = stations(7)
    scene = scene_of("data.x=s0&data.y=s1&data.start=2001&data.name_x=Upstream&data.unit_y=m", frame)
    chart, pairs = data_details.details(scene)[data_details.MATRIX]()
    chi, across, up = ts.tail_dependence(frame["2001":]), dict(chart.x.named_ticks), dict(chart.y.named_ticks)
    assert len(cells(chart)) == 7 * 6
    for x, y, text, row in cells(chart):
        changes = data_details.picked(scene, row)
        assert (changes["data.x"], changes["data.y"]) == (across[x], up[y])
        assert float(text.rpartition("= ")[2].replace("−", "-")) == pytest.approx(
            chi.loc[across[x], up[y]], abs=0.005
        )
        assert ("data.name_x" in changes, "data.unit_y" in changes) == (across[x] != "s0", up[y] != "s1")
    assert data_details.picked(scene, 12) == {}
    frames = chart.layers[-1]
    assert (across[frames.x[:4].mean()], up[frames.y[6:10].mean()]) == ("s0", "s1")
    assert pairs.numbers["χ"].iloc[0] == chi.where(chi < 1).max().max()
    assert picture(chart, "png").startswith(b"\x89PNG")
    assert numbers(chart).count(b"\n") == 1 + 7 * 6


def test_of_many_columns_those_most_like_x_are_shown(scene_of, monkeypatch):
    monkeypatch.setattr(data_details, "MOST_COLUMNS", 4)
    chart, _ = data_details.details(scene_of("data.x=s4", stations(12)))[data_details.MATRIX]()
    assert "Of 12 columns, the 4 most like “s4”" in chart.title
    assert sorted(dict(chart.x.named_ticks).values()) == ["s1", "s10", "s4", "s7"]


def test_chance_is_not_taken_for_a_lag(scene_of):
    scene = scene_of("data.x=s0&data.y=s1", stations(2, 8000))
    assert data_details.details(scene)[data_details.LAGS]().caption.endswith("No lag stands out.")


def test_lags_and_missing_months_of_a_pair(scene_of):
    frame = stations(1, 4000).assign(later=lambda each: each["s0"].shift(2))
    frame.loc["2003-02-01":"2003-03-10", "later"] = np.nan
    found = {
        title: detail() for title, detail in data_details.details(scene_of("data.y=later", frame)).items()
    }
    assert list(found) == [data_details.LAGS, "Missing months of X", "Missing months of Y"]
    assert "highest 2 days later. Consider Together means: within 2 days." in found[data_details.LAGS].caption
    assert "None" in found["Missing months of X"].paragraphs[0]
    told = {layer.name: layer.text for layer in found["Missing months of Y"].layers}
    assert told["Empty"] == ["February 2003\n100% missing"]
    assert told["10% or more missing"] == ["March 2003\n32% missing"]
