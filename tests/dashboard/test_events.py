"""The Events tab: its list, an event day by day, and the names and dates that users type."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import tailscope as ts
from tailscope.reading.times.typed_dates import as_in_file
from tailscope_dashboard.plots.files import numbers
from tailscope_dashboard.scripts import write_script
from tailscope_dashboard.state.events import after_typing
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.tabs.drawing import draw
from tailscope_dashboard.tabs.groups import DEFAULTS
from tailscope_dashboard.tabs.levels import ReturnLevels
from tailscope_dashboard.tabs.summary import Summary
from tailscope_dashboard.tabs.summary.listing import TITLE, choose

PAIR = "data.x=flow&data.y=rain"


@pytest.fixture(scope="module")
def river():
    """A flood on 4 July 2011, the day after its rain."""
    random = np.random.default_rng(1)
    days = pd.date_range("2000", "2014-12-31", name="date")
    shared = random.pareto(5, len(days))
    frame = pd.DataFrame({name: shared + random.pareto(5, len(days)) for name in ("flow", "rain")}, days)
    frame.loc["2011-07-03":"2011-07-05"] = [[8, 12], [20, 3], [9, 0]]
    return frame.round(2)


def changed(scene, values):
    return Scene(replace(scene.analysis, values={**scene.analysis.values, **values}), scene.library)


def listed(scene):
    return draw(Summary, scene).view.details[TITLE]()


def clicked(scene, row):
    return changed(scene, choose(listed(scene).questions[row], scene.analysis.get(Summary).marks))


def test_the_list_and_its_export_are_the_librarys(scene_of, river):
    scene = scene_of(f"{PAIR}&summary.count=50", river)
    found, record = listed(scene), ts.select(river, x="flow", y="rain")
    exported, events = (
        pd.read_csv(io.BytesIO(numbers(found)), parse_dates=[0, 1, 2]),
        ts.largest_events(record, 50),
    )
    pd.testing.assert_frame_equal(
        exported.iloc[:, [0, 1, 2, 3, 5, 4]].set_axis(events.columns, axis=1), events, check_dtype=False
    )
    np.testing.assert_allclose(
        exported.iloc[:, 6], ts.best_estimate(record, column="y").return_period(events["y"])
    )
    assert found.cells.iloc[0, [0, 2, 4]].tolist() == ["4 Jul 2011", "20", "12"]
    assert found.chosen == 0
    assert events["time"][found.ranks[:, 0].argsort()].is_monotonic_increasing


def test_a_click_shows_the_event_day_by_day_and_marks_it_until_the_next(scene_of, river):
    scene = clicked(scene_of("data.y=(none)", river), 3)
    time, peak = ts.largest_events(scene.data.record).loc[3, ["time", "x"]]
    view = draw(Summary, scene).view
    assert view.sentence.startswith(f"{scene.data.when(time)}: flow reaches {peak:g} ")
    assert (view.main.title, view.beside.title, listed(scene).chosen) == (
        "How rare was this?",
        "Day by day",
        3,
    )
    days = pd.read_csv(io.BytesIO(numbers(view.beside)), index_col="Date", parse_dates=True).query(
        "Series == 'flow'"
    )
    assert days["flow"].tolist() == river["flow"][days.index[0] : days.index[-1]].tolist()
    assert days.index[0] < time < days.index[-1]

    def marked(scene):
        layers = draw(ReturnLevels, scene).view.main.layers
        return [
            text
            for layer in layers
            if (layer.name, layer.kind) == ("Marked", "labels")
            for text in layer.text
        ]

    assert marked(scene) == [scene.data.when(time)]
    assert marked(clicked(scene, 0)) == ["4 Jul 2011"]
    kept = changed(scene, view.changes["mark"])
    assert marked(clicked(kept, 0)) == [scene.data.when(time), "4 Jul 2011"]


def test_a_name_belongs_to_its_date(scene_of, river):
    values = DEFAULTS | {"summary.when": "4 July 2011"}
    values |= after_typing({"summary.label": "Harvey"}, values, None)
    values |= after_typing({"summary.when": "2005-01-09"}, values, None)
    assert values["summary.label"] == ""
    assert after_typing({"summary.when": "2011-07-04"}, values, None)["summary.label"] == "Harvey"
    scene = changed(scene_of("data.y=(none)", river), {name: values[name] for name in Summary.defaults()})
    assert draw(Summary, scene).view.sentence.startswith("9 Jan 2005: ")
    assert listed(scene).cells.iloc[0, 0] == "Harvey (4 Jul 2011)"
    assert draw(Summary, clicked(scene, 0)).view.sentence.startswith("Harvey (4 Jul 2011): ")


@pytest.mark.parametrize(
    ("spelling", "typed", "meant"),
    [
        ("%d.%m.%Y", "04.07.2011", "2011-07-04"),
        ("%m/%d/%Y", "04/07/2011", "2011-04-07"),
        ("%m/%d/%y", "7/4/11", "2011-07-04"),
        ("%d/%m/%Y", "04/07/2011 6:30", "2011-07-04 06:30"),
        ("%d/%m/%Y", "07/2011", "2011-07"),
        ("%Y%m%d", "20110704", "2011-07-04"),
        ("%d-%b-%y", "04-Jul-11", "2011-07-04"),
        ("%Y-%m-%d", "4 juillet 2011", "2011-07-04"),
        ("%Y-%m-%d", "24/07/2011", "2011-07-24"),
        # The file does not say which of two dates this is, and the others are none.
        ("%Y-%m-%d", "04/07/2011", "04/07/2011"),
        ("%d.%m.%Y", "31.06.2011", "31.06.2011"),
        ("%d.%m.%Y", "soon", "soon"),
    ],
)
def test_dates_can_be_typed_as_the_file_spells_them(river, tmp_path, spelling, typed, meant):
    river["2010":"2011"].to_csv(tmp_path / "river.csv", date_format=spelling)
    table = ts.read_table(tmp_path / "river.csv")
    assert as_in_file(typed, table) == meant
    assert after_typing({"data.end": typed}, DEFAULTS, table) == {"data.end": meant}


def test_an_event_that_is_left_out_leaves_the_list_and_can_still_be_asked_about(scene_of, river):
    query = 'data.y=(none)&data.exclude=[["2011-07","2011-07"]]&summary.when=2011-07&summary.beside=days'
    scene = scene_of(query, river)
    view = draw(Summary, scene).view
    assert view.sentence.startswith("4 Jul 2011: flow reaches 20 ")
    assert np.nanmax(view.beside.layers[0].y) == 20
    assert listed(scene).chosen == -1
    assert "4 Jul 2011" not in listed(scene).cells["When"].tolist()


@pytest.mark.parametrize(
    ("query", "rain", "together"),
    [
        ("", 3, "on the same day"),
        ("&data.within=2D", 12, "at most 2 days apart"),
        ("&data.decluster=true", 12, "in the same event"),
    ],
)
def test_the_joint_answer_says_what_together_means(
    scene_of, river, query, rain, together, tmp_path, monkeypatch
):
    scene = clicked(scene_of(f"{PAIR}&resampling.resamples=100{query}", river), 0)
    drawing = draw(Summary, scene)
    assert f"rain reaches {rain} " in drawing.view.sentence
    assert f"Both come together, {together}, " in drawing.view.sentence
    assert any(each.title.startswith(f"Both passed together, {together}, ") for each in drawing.exhibits())
    assert "rain peaks at 12" in drawing.view.beside.legend()
    assert "both values at once" in drawing.details()[-1].paragraphs[0]
    if "decluster" in query:
        monkeypatch.chdir(tmp_path)
        river.to_csv("record.csv")
        exec(write_script(Summary, scene), names := {})
        assert (names["x"], names["y"]) == (20, rain)


def test_a_pin_keeps_its_own_question_and_otherwise_follows(scene_of, river):
    query = "data.y=(none)&pin.data.y=(none)&pin.data.source=file&summary.x=4.9"
    kept, follows = (
        draw(Summary, scene_of(f"{query}&pin.{each}", river)).view
        for each in ("summary.x=4.6", "data.end=2010")
    )
    assert "reaches 4.9 " in kept.sentence
    assert "reaches 4.6 " in kept.pinned
    assert "reaches 4.9 " in follows.pinned


def test_a_peak_at_midnight_stands_for_its_hour_alone(scene_of, river):
    hours = river.set_axis(pd.date_range("2000", periods=len(river), freq="6h", name="date"))
    hours.loc["2002-05-05 00:00"], hours.loc["2002-05-05 12:00"] = (50, 0), (40, 40)
    view = draw(Summary, clicked(scene_of(PAIR, hours), 0)).view
    assert "flow reaches 50 " in view.sentence
    assert view.beside.title == "Hour by hour"


@pytest.mark.parametrize("kind", ["annual", "undated"])
def test_records_without_days_have_a_list_too(scene_of, river, kind):
    flow = river[["flow"]]
    frame = flow.resample("YS").max() if kind == "annual" else flow.reset_index(drop=True)
    scene = clicked(scene_of(frame=frame), 1)
    drawing, found = draw(Summary, scene), listed(scene)
    assert f"flow reaches {found.cells['flow'][1]} " in drawing.view.sentence
    assert found.chosen == 1
    assert "beside" in drawing.hidden
