"""Each record keeps its own settings, and two files pair as plain pandas would pair them."""

import io
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tailscope import InputError, pair_tables
from tailscope_dashboard.scripts import write_script
from tailscope_dashboard.state.data_settings import NO_COLUMN, Data
from tailscope_dashboard.state.files import DataFile, as_records, joined
from tailscope_dashboard.state.scene import Analysis, Scene
from tailscope_dashboard.state.two_files import continues
from tailscope_dashboard.storage.identity import identify
from tailscope_dashboard.storage.links import Link
from tailscope_dashboard.storage.opening import open_paths
from tailscope_dashboard.storage.saved import read_analysis, write_analysis
from tailscope_dashboard.tabs.data import DataTab
from tailscope_dashboard.tabs.groups import DEFAULTS
from tailscope_dashboard.workspace import Workspace

DAYS = pd.date_range("2001", "2003-12-31", name="time")
HOURS = pd.date_range("2001", periods=24 * 90, freq="h", name="time")


def frame(*columns, seed=0, times=DAYS):
    values = np.random.default_rng(seed).gamma(2, 3, (len(times), len(columns))).round(2)
    return pd.DataFrame(values, times, list(columns))


def file(name, values):
    return DataFile(name, values.to_csv().encode())


def showing(first, second=None, **settings):
    workspace = Workspace(Analysis({}))
    workspace.open_file(first, {f"data.{name}": value for name, value in settings.items()})
    if second:
        workspace.restore(workspace.with_second(second))
    return workspace


def scene(workspace):
    return Scene(workspace.analysis, workspace.library)


COLD, WARM = frame("tmax_c", "tmin_c"), frame("tmax_c", "tmin_c", seed=1)
A, B = file("a.csv", COLD), file("b.csv", WARM)


def test_each_record_keeps_its_own_settings_and_the_question_stays():
    own = {"data.x": "tmin_c", "data.end": "2002", "spectral.margins": "given", "histospline.quantile": 0.8}
    workspace = showing(A)
    workspace.change({**own, "levels.period": 500})
    data = workspace.live(Data)
    for look_elsewhere, come_back in (
        (lambda: setattr(data, "source", "rain"), lambda: setattr(data, "source", "file")),
        (lambda: workspace.open_file(B, {}), lambda: workspace.return_to(identify(A).digest)),
    ):
        look_elsewhere()
        assert all(workspace.analysis.values[name] == DEFAULTS[name] for name in own)
        assert workspace.analysis.values["levels.period"] == 500
        come_back()
        assert own.items() <= workspace.analysis.values.items()
        assert scene(workspace).data.record.x.tolist() == COLD.loc[:"2002", "tmin_c"].tolist()


def test_an_example_is_shared_without_an_earlier_upload_unless_that_is_pinned():
    workspace = showing(A)
    pinned = workspace.analysis.values
    workspace.live(Data).source = "rain"
    assert "a.csv" not in Link.to(workspace.analysis).query
    assert zipfile.ZipFile(io.BytesIO(write_analysis(workspace.analysis))).namelist() == ["analysis.json"]
    compared = replace(workspace.analysis, pinned=pinned)
    assert read_analysis("saved", write_analysis(compared))[0].files[0].content == A.content


def test_removing_files_leaves_the_rest_and_at_last_an_example():
    workspace = showing(A, B, x="tmin_c")
    workspace.return_to(identify(B).digest)
    workspace.close_file(identify(B).digest)
    assert scene(workspace).data.names == {"x": "tmin_c"}
    assert list(workspace.open_files.values()) == [A]
    workspace.close_file(identify(A).digest)
    assert (workspace.analysis.files, workspace.open_files) == ((), {})
    assert workspace.analysis.values == DEFAULTS


def test_y_waits_for_a_joint_tab_and_is_never_a_copy_of_x():
    sea = frame("level", "wind")
    sea.insert(1, "detrended", (sea["level"] - np.linspace(0, 3, len(sea))).round(2))
    workspace = showing(file("sea.csv", sea))
    assert (workspace.offer_y("trend"), scene(workspace).data.names) == ("", {"x": "level"})
    assert "wind" in workspace.offer_y("isolines")
    assert scene(workspace).data.names == {"x": "level", "y": "wind"}
    workspace = showing(file("sea.csv", sea.drop(columns="wind")))
    assert "only repeats X" in workspace.offer_y("isolines")
    assert scene(workspace).data.names == {"x": "level"}


def test_columns_that_a_plot_chooses_drop_what_was_said_of_the_old_ones():
    workspace = showing(A, unit_x="K")
    workspace.change({"data.x": "tmin_c", "data.y": "tmax_c"})
    assert workspace.analysis.values["data.unit_x"] == ""


def test_columns_of_one_name_pair_and_keep_their_selection():
    workspace = showing(A, B, x="tmin_c", exclude=[["2001-01-01", "2001-01-31", "", "tmin_c"]])
    data = scene(workspace).data
    assert data.names == {"x": "tmin_c (a.csv)", "y": "tmin_c (b.csv)"}
    np.testing.assert_array_equal(data.values("x")[-700:], COLD["tmin_c"][-700:])
    assert len(data.ordered("x")) == len(DAYS) - 31
    np.testing.assert_array_equal(data.ordered("y"), np.sort(WARM["tmin_c"]))
    workspace.live(Data).x = "tmax_c (a.csv)"
    workspace.unpair()
    assert scene(workspace).data.names == {"x": "tmax_c"}


@pytest.mark.parametrize(
    ("column", "settings", "statistic"),
    [
        ("rain (mm)", {}, "sum"),
        ("sea level (m)", {}, "max"),
        ("temperature (°C)", {"low_x": True}, "min"),
        ("v7", {}, "max"),
        ("v7", {"quantity_x": "rain"}, "sum"),
        ("rain (mm)", {"daily": "mean"}, "mean"),
    ],
)
def test_hours_pair_with_days_as_suits_their_quantity(column, settings, statistic, tmp_path, monkeypatch):
    hourly = frame(column, times=HOURS)
    files = file("hours.csv", hourly), file("days.csv", frame("flow", times=DAYS[:90]))
    shown = scene(showing(*files, **settings))
    expected = hourly[column].resample("D").agg(statistic)
    np.testing.assert_allclose(shown.data.real(shown.data.pair()[0]), expected)
    assert f"daily {statistic}" in shown.data.context
    is_guess = any(note.kind == "daily_guess" for note in shown.dataset.source.table.notes_on(column))
    assert is_guess == (column == "v7" and not settings)
    monkeypatch.chdir(tmp_path)
    for each in files:
        (tmp_path / each.name).write_bytes(each.content)
    exec(write_script(DataTab, shown), names := {})
    np.testing.assert_array_equal(names["record"].x, shown.data.record.x)


def test_corrections_stay_with_their_own_files_column():
    workspace = showing(A, B, x="tmin_c", adjust=[["", "", 2, 0, "tmin_c"]])
    workspace.select({"exclude": [["2001", "2001", "", "tmin_c (b.csv)"]]})
    for _ in ("paired", "alone"):
        np.testing.assert_allclose(scene(workspace).data.ordered(), 2 * np.sort(COLD["tmin_c"]))
        workspace.unpair()


@pytest.mark.parametrize("step", ["h", "D"])
def test_a_level_is_not_summed_along_with_the_rain(step):
    rain, tide = frame("rain (mm)", times=HOURS).resample(step).sum(), frame("tide (m)", seed=1, times=HOURS)
    files = file("rain.csv", rain), file("tide.csv", tide)
    data = scene(showing(*files, daily="sum")).data
    np.testing.assert_allclose(
        data.pair(), [rain.resample("D").sum().iloc[:, 0], tide.resample("D").max().iloc[:, 0]]
    )
    assert "maximum" in data.context
    with pytest.raises(InputError, match=r"“tide”.*“tide \(m\)”"):
        pair_tables(*(each.table for each in files), daily="sum", daily_of={"tide": "max"})


def test_a_failed_pairing_says_why_and_names_only_the_first_file():
    shown = scene(showing(A, file("later.csv", frame("flow", times=DAYS + pd.DateOffset(years=9)))))
    assert "no time in common" in shown.dataset.source.unpaired
    assert (shown.data.names, shown.data.title) == ({"x": "tmax_c"}, "a.csv")


def test_the_sheet_and_the_station_stand_beside_results():
    with pd.ExcelWriter(stored := io.BytesIO()) as book:
        COLD.to_excel(book, sheet_name="Upper")
        pd.concat({"Kew": COLD, "Wick": WARM}, names=["station"]).reset_index().to_excel(
            book, sheet_name="Lower", index=False
        )
    book = DataFile("both.xlsx", stored.getvalue(), {"sheet": "Lower", "station": "Wick"})
    assert scene(showing(book)).data.context.startswith("both.xlsx, sheet Lower, station Wick")


def test_files_that_come_together_or_one_by_one_are_joined():
    years = [file(f"a_{year}.csv", COLD.loc[str(year)]) for year in (2003, 2001, 2002)]
    whole, other = as_records([*years, B])
    assert (whole.name, other) == ("a_2001.csv to a_2003.csv", B)
    np.testing.assert_array_equal(whole.table.frame, COLD)
    assert (continues(years[1], years[2]), continues(whole, years[0]), continues(A, B)) == (
        True,
        False,
        False,
    )
    assert joined([joined(years[1:]), years[0]]).content == whole.content


def test_the_command_line_joins_a_pattern_and_pairs_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for year in ("2001", "2002", "2003"):
        COLD.loc[year].to_csv(f"a_{year}.csv")
    for name in "bc":
        frame(name, seed=ord(name)).to_csv(f"{name}.csv")
    paths = [tmp_path / name for name in ("a_*.csv", "b.csv", "c.csv")]
    analysis = open_paths(paths[:2], {}).analysis
    for each in (analysis, read_analysis("saved", write_analysis(analysis))[0]):
        shown = scene(Workspace(each))
        assert (shown.data.names["y"], shown.data.record.x.tolist()) == ("b", COLD["tmax_c"].tolist())
        exec(write_script(DataTab, shown), names := {})
        assert names["record"].x.tolist() == COLD["tmax_c"].tolist()
    workspace, _ = Workspace.opened(open_paths(paths, {}, on_page=True), {})
    assert (len(workspace.open_files), workspace.analysis.values["data.y"]) == (3, NO_COLUMN)
    with pytest.raises(InputError, match="3 records"):
        open_paths(paths, {})
