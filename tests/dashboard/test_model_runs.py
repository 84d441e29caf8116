"""A climate model's run on the page: split over files, and in a 360-day calendar."""

import io

import cftime
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import tailscope as ts
from tailscope_dashboard.cli import main
from tailscope_dashboard.plots.files import numbers
from tailscope_dashboard.scripts import write_script
from tailscope_dashboard.state.datasets import Library
from tailscope_dashboard.state.events import find_event
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.storage.opening import open_paths
from tailscope_dashboard.storage.results import open_series
from tailscope_dashboard.storage.saved import read_analysis, write_analysis
from tailscope_dashboard.tabs import TABS
from tailscope_dashboard.tabs.drawing import draw

UNITS, TIMES = "days since 2040-01-01", np.arange(5400) + 0.5
DATES = [str(date) for date in cftime.num2date(TIMES, UNITS, "360_day")]
RAIN = np.random.default_rng(0).exponential(size=5400).round(3)
RAIN[DATES.index("2046-02-30 12:00:00")] = 14


@pytest.fixture
def paths(tmp_path):
    time = ("time", TIMES, {"units": UNITS, "calendar": "360_day"})
    run = xr.Dataset({"pr": (("time", "lat"), RAIN[:, None])}, {"time": time, "lat": [50.0]})
    for part in range(3):
        run.isel(time=slice(1800 * part, 1800 * (part + 1))).to_netcdf(tmp_path / f"pr_{2040 + 5 * part}.nc")
    return sorted(tmp_path.glob("*.nc"))


def test_a_split_run_is_one_record_also_when_saved(paths, monkeypatch):
    monkeypatch.chdir(paths[0].parent)
    analysis = open_paths(paths[::-1], {}).analysis
    for each in (analysis, read_analysis("a.tailscope", write_analysis(analysis))[0]):
        scene, names = Scene(each, Library()), {}
        assert scene.data.record.x.tolist() == RAIN.tolist()
        exec(write_script(TABS[0], scene), names)
        assert names["numbers"][:3] == [5400, 0, 360]
    assert len(open_paths(paths[:2], {}).analysis.files) == 1


def test_a_batch_row_leads_back_to_its_run(paths):
    results = ts.run_batch(paths[:2], output := paths[0].with_name("levels.csv"), workers=1, methods=["gpd"])
    for given in ([], paths):
        file = open_paths([output, *given], {}).inputs[results.source(0).file]
        assert open_series(results, 0, file)[0].table.frame["pr"].tolist() == RAIN[:3600].tolist()


def test_dates_are_shown_as_the_file_has_them(paths, capsys):
    scene = Scene(open_paths(paths, {}).analysis, Library())
    view, data = draw(TABS[0], scene).view, scene.data
    assert "to 30 Dec 2054, 12:00" in view.sentence
    assert "on 30 Feb 2046, 12:00" in view.sentence
    assert data.describe(np.array([RAIN.argmax()])) == ["30 Feb 2046, 12:00\npr: 14"]
    assert pd.read_csv(io.BytesIO(numbers(view.main))).query("Series == 'Record'")["Date"].tolist() == DATES
    assert find_event(data, {"label": "", "when": "30 February 2046"}).x == 14
    assert main(["inspect", str(paths[0])]) == 0
    assert "2040-01-01 12:00 to 2044-12-30 12:00\n  Step: 1 day\n  Gaps: none" in capsys.readouterr().out


def test_asked_dates_are_those_of_the_file(paths):
    table = ts.read_table(paths)
    record = ts.select(table)
    for row in range(0, 720, 7):
        assert record.value_at(DATES[row][:10]).x == record.value_at(DATES[row]).x == RAIN[row]
    assert ts.select(table, start="2041-02-29", end="2041-03-31").x.tolist() == RAIN[418:450].tolist()
    with pytest.raises(ts.InputError, match=r"no value for 2041-01-31.*to 2054-12-30"):
        record.value_at("2041-01-31")
    with pytest.raises(ts.InputError, match="not a date"):
        ts.select(pd.DataFrame({"x": RAIN}, pd.date_range("2040", periods=5400)), end="2041-02-30")
