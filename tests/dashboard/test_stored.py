"""Links and saved analyses. The files in stored/ stand for what users hold: never regenerate them."""

import io
import json
import zipfile
from pathlib import Path
from urllib.parse import parse_qsl

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tailscope import InputError
from tailscope_dashboard.state.datasets import Library
from tailscope_dashboard.state.files import DataFile
from tailscope_dashboard.state.scene import Analysis, Scene
from tailscope_dashboard.storage.formats import upgraded
from tailscope_dashboard.storage.identity import identify
from tailscope_dashboard.storage.links import Link, read_link, write_link
from tailscope_dashboard.storage.matching import read_named
from tailscope_dashboard.storage.opening import Start, open_paths
from tailscope_dashboard.storage.saved import batch_options, read_analysis, write_analysis
from tailscope_dashboard.tabs.drawing import draw
from tailscope_dashboard.tabs.groups import DEFAULTS
from tailscope_dashboard.tabs.levels import ReturnLevels
from tailscope_dashboard.tabs.summary import Summary
from tailscope_dashboard.workspace import Workspace

STORED = Path(__file__).with_name("stored")
SAVED = STORED / "version-1.tailscope"


def index_of(content):
    return json.loads(zipfile.ZipFile(io.BytesIO(content)).read("analysis.json"))


def renamed(settings):
    """Format 1's switch for log axes is now a choice of axes."""
    old = {f"{tab}.log": f"{tab}.axes" for tab in ("isolines", "curves")}
    return {
        old.get(name, name): ("log" if value else "linear") if name in old else value
        for name, value in settings.items()
    }


def with_index(content=None, **changes):
    stored = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content or SAVED.read_bytes())) as old,
        zipfile.ZipFile(stored, "w") as new,
    ):
        for name in old.namelist():
            content = old.read(name)
            new.writestr(
                name, json.dumps(json.loads(content) | changes) if name == "analysis.json" else content
            )
    return stored.getvalue()


def test_a_version_1_analysis_opens_whole():
    analysis, problems = read_analysis(SAVED.name, SAVED)
    index = index_of(SAVED.read_bytes())
    assert problems == []
    assert renamed(index["settings"]).items() <= analysis.values.items()
    assert renamed(index["pinned"]).items() <= analysis.pinned.items()
    assert [file.name for file in analysis.files] == ["flow.csv", "rain.csv"]
    assert analysis.files[0].options == {"date_order": "dmy"}
    assert len(analysis.results.batch.frame) == 2
    view = draw(Summary, Scene(analysis, Library())).view
    assert view.sentence.startswith("The flood (4 Jul 2009): flow reaches 1,500 ")
    assert "rain reaches 250 " in view.sentence
    assert view.pinned


def test_a_version_1_link_opens_whole():
    stored = json.loads((STORED / "version-1-link.json").read_text(encoding="utf-8"))
    values, pinned, problems = read_link(stored["query"])
    assert problems == []
    # A link leaves out what was the default, so those defaults are part of the format.
    settings = renamed(stored["settings"])
    assert {name: {**DEFAULTS, **values}[name] for name in settings} == settings
    assert pinned == upgraded(stored["pinned"], 1)


def test_a_version_2_analysis_opens_whole():
    path = STORED / "version-2.tailscope"
    analysis, problems = read_analysis(path.name, path)
    assert problems == []
    assert renamed(index_of(path.read_bytes())["settings"]).items() <= analysis.values.items()
    view = draw(ReturnLevels, Scene(analysis, Library())).view
    assert view.sentence.startswith("The 475-year level of 3-day mean of flow is")
    assert view.pinned


def test_a_version_2_link_opens_whole_and_names_its_files():
    stored, problems = json.loads((STORED / "version-2-link.json").read_text(encoding="utf-8")), []
    link, settings = Link.read(stored["query"], problems), renamed(stored["settings"])
    assert problems == []
    assert {name: {**DEFAULTS, **link.values}[name] for name in settings} == settings
    assert link.pinned == upgraded(stored["pinned"], 2)
    assert link.named == Link.to(read_analysis("saved", STORED / "version-2.tailscope")[0]).named


def test_a_version_3_analysis_and_its_link_open_whole():
    path = STORED / "version-3.tailscope"
    analysis, problems = read_analysis(path.name, path)
    stored = json.loads((STORED / "version-3-link.json").read_text(encoding="utf-8"))
    link = Link.read(stored["query"], problems)
    assert problems == []
    assert index_of(path.read_bytes())["settings"].items() <= analysis.values.items()
    assert {name: {**DEFAULTS, **link.values}[name] for name in stored["settings"]} == stored["settings"]
    assert link.named == Link.to(analysis).named
    # Two uploads of six-hourly tides, as daily maxima, with a zip archive of two years' daily rain.
    x, y = Scene(analysis, Library()).data.pair()
    assert (x.tolist(), y.tolist()) == ([day % 50 + 3 for day in range(730)], [day % 7 for day in range(730)])


@pytest.mark.parametrize("version", [1, 2])
def test_older_formats_neither_join_an_archive_nor_pair_by_day(version):
    tide, rain = read_analysis("saved", STORED / "version-3.tailscope")[0].files
    # The largest member is the first of two that are as large.
    for files, values in (
        ((rain,), [day % 7 for day in range(365)]),
        ((tide, rain), tide.table.frame["tide"]),
    ):
        new = write_analysis(Analysis({"data.source": "file"}, files))
        saved, problems = read_analysis(
            "old", with_index(new, version=version, settings={"data.source": "file"})
        )
        query = Link.to(Analysis({"data.source": "file"}, files)).query.replace("v=3", f"v={version}")
        link = Link.read(query, problems)
        found = read_named(link, {identify(file).digest: file for file in files}, lambda file: file)[0]
        assert problems == []
        for old in (saved, Analysis(link.values, found), read_analysis("again", write_analysis(saved))[0]):
            record = Scene(old, Library()).data.record
            assert (record.x.tolist(), record.y) == (list(values), None)


def test_an_older_analysis_says_once_that_its_best_estimate_may_differ():
    start = open_paths([STORED / "version-2.tailscope"], {})
    (remark,) = Workspace.opened(start, {})[1]
    assert "earlier Tailscope" in remark
    assert Workspace.opened(start, dict(parse_qsl(Link.to(start.analysis).query)))[1] == []
    assert not open_paths([STORED / "version-3.tailscope"], {}).problems


@pytest.mark.parametrize("version", [1, 2])
def test_older_formats_keep_columns_that_are_now_stacked(version):
    rows = {
        year: [(year * 37 + station**3) % 101 + 0.5 for station in range(12)] for year in range(1980, 2010)
    }
    frame = pd.DataFrame.from_dict(rows, "index", columns=range(1, 13)).rename_axis("year")
    file, values = DataFile("stations.csv", frame.to_csv().encode()), {"data.source": "file", "data.x": "3"}
    assert "3" not in file.table.frame
    new = Analysis(values, (file,))
    saved, _ = read_analysis("old", with_index(write_analysis(new), version=version, settings=values))
    link = Link.read(Link.to(new).query.replace("v=3", f"v={version}"), [])
    uploaded = Analysis(link.values, read_named(link, {identify(file).digest: file}, lambda each: each)[0])
    for old in (saved, uploaded, Start(new).on(link, whole=True)[0]):
        assert Scene(old, Library()).data.record.x.tolist() == frame[3].tolist()


def test_format_1_keeps_the_column_that_it_had(scene_of):
    frame = pd.DataFrame(
        {"PARAM": 1.0, "flow": [3.5, 1.25, 7.5, 2.0] * 50, "rain": [0.5, 9.0, 2.5, 1.0] * 50}
    )
    assert scene_of("v=1", frame).data.names == {"x": "PARAM", "y": "flow"}
    assert scene_of("v=2", frame).data.names == {"x": "flow", "y": "rain"}
    old = read_analysis(SAVED.name, SAVED)[0]
    assert read_analysis("again", write_analysis(old))[0].values["data.by_position"]


def test_saving_and_opening_changes_nothing():
    analysis, _ = read_analysis(SAVED.name, SAVED)
    again, problems = read_analysis("again", write_analysis(analysis))
    assert (again.values, again.pinned) == (DEFAULTS | analysis.values, DEFAULTS | analysis.pinned)
    assert problems == []
    assert [file.content for file in again.files] == [file.content for file in analysis.files]
    assert read_analysis("empty", write_analysis(Analysis({})))[0].values == DEFAULTS


def test_a_batch_run_takes_the_saved_settings():
    options = batch_options(SAVED)
    assert (options["quantile"], options["bins"], options["selection"].end) == (0.9, 100, "2008")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (with_index(version=99), "newer Tailscope"),
        (with_index(files=[{"name": "a", "member": "../../record.csv", "options": {}}]), "damaged"),
        (with_index(settings=7), "damaged"),
        (SAVED.read_bytes()[:500], "damaged"),
    ],
    ids=["newer", "outside member", "wrong kind", "cut short"],
)
def test_an_unusable_file_is_refused_with_the_reason(content, words):
    with pytest.raises(InputError, match=words):
        read_analysis("mine.tailscope", content)


def test_a_bad_value_in_a_link_is_named_and_the_rest_kept():
    values, _, problems = read_link(
        "v=1&isolines.p=7&curves.method=best&isolines.beta=50&made.up=1&data.months=[13]"
    )
    assert values == upgraded({"isolines.beta": 50}, 1)
    assert [problem.split()[0] for problem in problems] == [
        "isolines.p",
        "curves.method",
        "There",
        "data.months",
    ]


@given(st.text())
def test_any_text_survives_a_link(text):
    values = {"data.source": "rain", "data.x": text + "x", "summary.marks": [{"label": text, "when": "2001"}]}
    assert read_link(write_link(values, values)) == (values, values, [])


@given(
    st.sampled_from(sorted(DEFAULTS)),
    st.sampled_from(["", "null", "NaN", "-1", "1e999", "true", "[[]]", "{}", "[{}]", '"a"']),
)
def test_a_link_with_any_value_is_used_or_explained(name, text):
    values, _, problems = read_link(f"{name}={text}")
    assert len(values) + len(problems) == 1
