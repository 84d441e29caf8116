"""A record's faults stand beside the answer once, and their remedies travel in links and scripts."""

import json
from urllib.parse import urlencode

import pytest

import tailscope as ts
import tailscope_data
from tailscope.records.record import FAULTS
from tailscope_dashboard.scripts import write_script
from tailscope_dashboard.tabs import TABS
from tailscope_dashboard.tabs.drawing import draw

LEVELS = next(tab for tab in TABS if tab.key == "levels")
RAIN = tailscope_data.load("rain")["Indiana"]["1990":].rename("rain (mm)")
YEARS = RAIN.index.year
ZEROS, SPIKE, CODES = YEARS.isin([1995, 1996]), RAIN.index == "2001-04-10", RAIN.index.day_of_year % 50 == 0
CASES = {
    "zeros": (RAIN.mask(ZEROS, 0), RAIN.mask(ZEROS), "Leave out the zeros"),
    "total": (RAIN.groupby(YEARS).cumsum().round(2), RAIN, "Take differences"),
    "spike": (RAIN.mask(SPIKE, 4321), RAIN.mask(SPIKE), "Leave out the far value"),
    "codes": (RAIN.mask(CODES, 4321), RAIN.mask(CODES), "Leave out the far values"),
    "jump": (RAIN.mask(YEARS < 2001, RAIN / 25.4), RAIN, "Scale the earlier part"),
}


def alarms(view):
    return [note for part in view.warnings() for note in part if note.kind in (*FAULTS, "doubt")]


@pytest.mark.parametrize("fault", CASES)
def test_a_fault_is_told_once_and_its_remedy_gives_the_sound_answer(scene_of, fault):
    faulty, sound, label = CASES[fault]
    view = draw(LEVELS, scene_of("", faulty.to_frame())).view
    assert alarms(view) == view.warnings()[0][:1]
    (remedy,) = (each for each in view.remedies if each.label == label)
    link = urlencode({f"data.{name}": json.dumps(value) for name, value in remedy.options.items()})
    scene = scene_of(link, faulty.to_frame())
    assert not alarms(draw(LEVELS, scene).view)
    level = ts.best_estimate(scene.data.record).return_level(100)
    assert level == pytest.approx(ts.best_estimate(sound).return_level(100), rel=1e-3)
    (name,) = remedy.options
    assert f"{name}={getattr(scene.dataset.selection, name)!r}" in write_script(LEVELS, scene)


def test_a_fault_of_another_column_or_other_dates_does_not_stand_beside_the_answer(scene_of):
    frame = CASES["zeros"][0].to_frame().assign(other=RAIN)
    for link in ("data.start=1997", "data.x=other&data.y=rain (mm)"):
        assert not alarms(draw(LEVELS, scene_of(link, frame)).view)


def test_daily_flows_say_beside_their_levels_that_peaks_are_higher(scene_of):
    assert "daily_mean" in [note.kind for part in draw(LEVELS, scene_of()).view.warnings() for note in part]
