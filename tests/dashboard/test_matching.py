"""A link's settings belong to one content, read in one way, and so does a pin."""

from dataclasses import replace
from urllib.parse import parse_qsl

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tailscope_dashboard.state.datasets import Library
from tailscope_dashboard.state.files import DataFile
from tailscope_dashboard.state.pinned_reading import before_pairing, before_reading_again
from tailscope_dashboard.state.scene import Analysis, Scene
from tailscope_dashboard.storage.identity import FileId, identify
from tailscope_dashboard.storage.links import Link, write_lesson
from tailscope_dashboard.storage.matching import earlier_link
from tailscope_dashboard.storage.opening import Start, open_paths
from tailscope_dashboard.storage.saved import read_analysis, write_analysis
from tailscope_dashboard.workspace import Workspace

OF_A_FILE = {"data.source": "file", "data.end": "2016"}
RIVER, RAIN = FileId("river.xlsx", "aa", {"sheet": "Lower"}), FileId("rain.csv", "bb")
LINK = Link(OF_A_FILE, OF_A_FILE, (RIVER, RAIN))
BARE = Link({"data.source": "rain"})


def days(name, scale=1):
    rows = [f"{day:02}/{month:02}/2001,{scale * day}" for month in range(1, 13) for day in range(1, 13)]
    return DataFile(f"{name}.csv", "\n".join([f"date,{name}", *rows]).encode(), {"date_order": "dmy"})


def opened(start, query):
    return Workspace.opened(start, dict(parse_qsl(query, keep_blank_values=True)))


@given(st.text(min_size=1, max_size=30))
def test_any_name_and_option_survive_a_link(text):
    file, problems = FileId(text, "0f", {"sheet": text}), []
    link = Link(OF_A_FILE, None, (file, RAIN), FileId("levels.csv", "cc"))
    assert (Link.read(link.query, problems), problems) == (link, [])


def test_a_link_opens_on_the_servers_file_only_if_it_is_the_same(tmp_path):
    path = tmp_path / "flow.csv"
    path.write_bytes(days("flow").content)
    start = open_paths([path], {"date_order": "dmy"})
    query = Link.to(Analysis(OF_A_FILE, (days("flow"),))).query
    workspace, problems = opened(start, query)
    assert (workspace.analysis.files, workspace.awaited, problems) == (start.analysis.files, None, [])
    other_reading = open_paths([path], {"date_order": "mdy"})
    path.write_bytes(days("flow", 2).content)
    for other in (other_reading, open_paths([path], {"date_order": "dmy"})):
        workspace, _ = opened(other, query)
        assert (workspace.analysis.files, workspace.awaited.files) == ((), (identify(days("flow")),))
    assert opened(start, query.partition("&file.id")[0])[0].analysis.files == ()


def test_a_format_1_link_opens_on_the_servers_file_and_says_so():
    workspace, problems = opened(Start(Analysis({}, (days("flow"),))), "v=1&data.source=file&data.end=2016")
    assert workspace.analysis.uses_files
    assert workspace.analysis.values["data.end"] == "2016"
    assert "does not say which file" in problems[0]


def test_a_typed_link_keeps_its_pin():
    workspace, _ = opened(Start(Analysis({})), "data.end=2000&pin.data.end=1990")
    assert workspace.analysis.pinned == {"data.end": "1990"}


def test_a_link_holds_both_a_lesson_and_the_analysis_behind_it():
    shown = Analysis({"data.source": "simulation", "simulation.seed": 7})
    workspace, problems = opened(Start(Analysis({})), f"{LINK.query}&{write_lesson((2, 1), shown)}")
    assert (workspace.lesson, workspace.analysis.values["simulation.seed"], problems) == ((2, 1), 7, [])
    assert workspace.analysis.pinned is None
    workspace.show_own()
    assert OF_A_FILE.items() <= workspace.analysis.values.items()
    assert (workspace.analysis.pinned, workspace.awaited.files) == (OF_A_FILE, LINK.files)


@pytest.mark.parametrize("file", [FileId("renamed.xlsx", "aa"), RAIN])
def test_an_awaited_file_is_known_by_its_content(file):
    assert earlier_link(file, 0, Link(OF_A_FILE, OF_A_FILE), LINK, {}) == (LINK, "")


def test_other_content_under_one_name_keeps_the_sheet_but_not_the_pin_and_says_so():
    link, said = earlier_link(FileId("river.xlsx", "zz"), 0, LINK, None, {})
    assert link == Link(OF_A_FILE, None, (replace(RIVER, digest="zz"), RAIN))
    assert "differs" in said
    assert "pin was removed" in said
    assert earlier_link(FileId("other.xlsx", "zz"), 0, LINK, None, {}) is None


def test_a_kept_file_opens_as_it_was_left():
    file = FileId("river.xlsx", "aa")
    assert earlier_link(file, 0, BARE, None, {"aa": LINK.query, "bb": ""})[0] == LINK
    alone = earlier_link(file, 0, BARE, None, {"aa": LINK.query})[0]
    assert (alone.files, alone.pinned, alone.values["data.y"]) == ((RIVER,), None, "(none)")


def test_a_pin_stays_on_the_reading_and_the_files_that_it_had():
    flow, values = days("flow"), {"data.source": "file"}
    before = Scene(Analysis(values, (flow,)), Library()).data.record
    pinned = before_pairing(before_reading_again(values, flow, 0, "date_order"), (flow,))
    files = flow.with_option("date_order", "mdy"), days("rain")
    pinned = before_reading_again(pinned, files[0], 0, "date_order")
    scene = Scene(read_analysis("saved", write_analysis(Analysis(values, files, pinned)))[0], Library())
    assert scene.data.names == {"x": "flow", "y": "rain"}
    assert list(scene.data.record.x) != list(before.x)
    assert list(scene.pinned.data.record.x) == list(before.x)
    assert scene.pinned.data.record.y is None
    assert before_pairing(values, files) is None
