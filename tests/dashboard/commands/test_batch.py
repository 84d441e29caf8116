import sys
from types import SimpleNamespace

import pandas as pd
import pytest

import tailscope as ts
import tailscope_data
from tailscope.batch import read_results
from tailscope.records.selection import Selection
from tailscope_dashboard.cli import main


@pytest.fixture
def flows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame = tailscope_data.load("delaware")["1990":].iloc[:, :2]
    frame.to_csv("flows.csv")
    return frame


def test_flags_reach_the_fits(flows, capsys):
    flags = "--months 3,4,5 --decluster --quantile 0.7 --years 20 --methods gpd,log-histospline --end 2020"
    assert main(["batch", "flows.csv", "-o", "levels.csv", *flags.split()]) == 0
    record = ts.select(flows, x="Flat Brook", months=(3, 4, 5), decluster=True, end="2020")
    expected = ts.fit_gpd(record.x, quantile=0.7, per_year=record.per_year).return_level(20)
    assert pd.read_csv("levels.csv")["gpd_level_20"][1] == pytest.approx(expected)
    printed = capsys.readouterr()
    assert "2 series: 2 fitted" in printed.out
    assert "2/2" in printed.err
    assert "0/1" not in printed.err


def test_flags_win_over_a_saved_analysis(flows, monkeypatch):
    saved = {
        "selection": Selection(x="Flat Brook", months=(3, 4), decluster=True),
        "read_options": {"station": "A", "decimal": "point"},
        "quantile": 0.8,
        "bins": 90,
    }
    reader = SimpleNamespace(batch_options=lambda path: saved)
    monkeypatch.setitem(sys.modules, "tailscope_dashboard.storage.saved", reader)
    flags = "--analysis mine --no-decluster --quantile 0.9 --quiet"
    assert main(["batch", "flows.csv", "-o", "levels.parquet", *flags.split()]) == 0
    results = read_results("levels.parquet")
    assert Selection(**results.settings["selection"]) == Selection(months=(3, 4))
    assert [results.settings[key] for key in ("quantile", "bins", "read_options")] == [
        0.9,
        90,
        {"decimal": "point"},
    ]
    assert len(results.frame) == 2


def test_a_run_in_which_nothing_fits_says_why_and_fails(flows, capsys):
    assert main(["batch", "flows.csv", "-o", "levels.csv", "--end", "1900", "--quiet"]) == 1
    assert "no values in the selected dates" in capsys.readouterr().out


def test_a_covariate_without_a_climate_is_refused(flows, capsys):
    assert main(["batch", "flows.csv", "-o", "levels.csv", "--covariate", "year"]) == 1
    assert "Add --climate" in capsys.readouterr().err
