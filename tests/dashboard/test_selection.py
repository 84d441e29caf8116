"""The sidebar's selection reaches the record whole, with one file or two."""

import dataclasses

import numpy as np
import pandas as pd

import tailscope as ts
from tailscope_dashboard.state.data_settings import Data
from tailscope_dashboard.state.datasets import Library
from tailscope_dashboard.state.files import DataFile
from tailscope_dashboard.state.scene import Analysis, Scene
from tailscope_dashboard.tabs.common import record_notes
from tailscope_dashboard.tabs.data import DataTab
from tailscope_dashboard.tabs.drawing import draw
from tailscope_dashboard.workspace import Workspace

HOURS = pd.date_range("2000", "2003-12-31 23:00", freq="h", name="time")
TIDE = pd.DataFrame({"tide (m)": 1 + np.random.default_rng(0).random(len(HOURS)).round(2)}, HOURS)
DAYS = pd.date_range("2002", "2006-12-31", name="date")
RAIN = pd.DataFrame({"rain (mm)": np.random.default_rng(1).exponential(5, len(DAYS)).round(1)}, DAYS)


def paired(*frames, **settings):
    files = tuple(DataFile(f"{place}.csv", each.to_csv().encode()) for place, each in enumerate(frames))
    values = {f"data.{name}": value for name, value in {"source": "file", **settings}.items()}
    return Scene(Analysis(values, files), Library())


def test_every_option_of_a_selection_has_a_setting():
    assert {field.name for field in dataclasses.fields(ts.Selection)} <= set(Data.names())


def test_y_keeps_its_own_time_step_in_either_file():
    highs = TIDE["tide (m)"].resample("D").max().tolist()
    for frames in ((RAIN, TIDE), (TIDE, RAIN)):
        data = paired(*frames, x="rain (mm)", y="tide (m)", daily="sum", daily_y="max").data
        assert data.record.y[~np.isnan(data.record.y)].tolist() == highs
        assert "rain (mm) 2002–2006, tide (m) 2000–2003" in data.context


def test_a_summed_tide_is_not_passed_off_as_a_level():
    scene = paired(RAIN, TIDE, daily="sum", daily_y="sum")
    assert "summed" in [note.kind for note in record_notes(scene, "y")]
    alone = paired(RAIN, TIDE, daily="sum", daily_y="sum", y="(none)")
    assert "summed" not in [note.kind for note in record_notes(alone, "x")]


def test_without_y_a_second_file_changes_nothing():
    alone, both = paired(RAIN).data, paired(RAIN, TIDE, daily="max", y="(none)").data
    assert (both.years(), both.record.missing_x) == (alone.years(), 0)


def test_a_duration_or_a_name_does_not_hide_the_readers_cautions():
    marked = RAIN.astype(str).mask(RAIN > 30, ">30")
    for settings in ({}, {"duration": "3D", "name_x": "Rain"}):
        assert "censored" in [note.kind for note in record_notes(paired(marked, **settings), "x")]


def test_the_later_choice_of_a_climate_stands():
    workspace = Workspace(Analysis({"data.warming": 2.0}))
    workspace.live(Data).climate = 1990
    assert Scene(workspace.analysis, workspace.library).data.record.climate.year == 1990
    workspace.live(Data).warming = 3.0
    assert workspace.live(Data).climate is None


def test_what_was_said_of_a_column_does_not_pass_to_the_next():
    workspace = Workspace(Analysis({"data.unit_x": "cfs", "data.name_y": "The brook"}))
    data = workspace.live(Data)
    data.x = "Delaware at Trenton"
    assert (data.unit_x, data.name_y) == ("", "The brook")
    data.x = "Flat Brook"
    assert data.name_y == ""


def test_a_year_without_rows_does_not_pass_for_none_missing():
    whole, holed = (draw(DataTab, paired(each)).view for each in (RAIN, RAIN[DAYS.year != 2004]))
    assert ["no rows at all" in each.sentence for each in (whole, holed)] == [False, True]
