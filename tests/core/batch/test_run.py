import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import tailscope as ts
from tailscope.assessment.models import MODELS
from tailscope.batch import is_result, read_results, run_batch
from tailscope.batch.chunks import GridChunk, _block_shape, plan_file
from tailscope.batch.settings import Settings
from tailscope.reading.containers.grids import files as grid_files
from tailscope.records.selection import Selection

QUICK = {"workers": 1, "methods": ["gpd"]}


def test_levels_are_those_of_the_single_fits(wide, stations):
    frame = run_batch(wide, workers=1).frame.set_index("series")
    assert frame["status"].tolist() == ["ok"] * 3
    for name, series in stations.items():
        spline = ts.fit_log_histospline(series)
        expected = {
            "gpd_level_100": ts.fit_gpd(series).return_level(100),
            "gev_level_10": ts.fit_gev(series.resample("YS").max()).return_level(10),
            "log_histospline_level_50": spline.return_level(50),
            "tail_index": spline.tail_index,
        }
        assert frame.loc[name, list(expected)].to_dict() == pytest.approx(expected)


def test_wide_long_and_separate_files_agree(tmp_path, wide, stations):
    stations.melt(var_name="station", value_name="rain", ignore_index=False).to_csv(tmp_path / "long.csv")
    for name, series in stations.items():
        series.to_csv(tmp_path / f"one_{name}.csv")
    files = (wide, tmp_path / "long.csv", tmp_path / "one_*.csv")
    first, *others = (run_batch(file, **QUICK).frame.drop(columns=["file", "notes"]) for file in files)
    for other in others:
        pd.testing.assert_frame_equal(other, first)
    assert run_batch(wide, series=["Rye"], **QUICK).frame["series"].tolist() == ["Rye"]


def test_wide_parquet_is_read_by_columns(tmp_path, stations):
    table = pd.DataFrame({f"s{i}": (i + 1) * stations["Ayr"][:800] for i in range(70)})
    table.to_parquet(tmp_path / "wide.parquet")
    chunks = plan_file((tmp_path / "wide.parquet",), Settings(), None, split_tables=True).chunks
    assert [(len(chunk.names), chunk.table) for chunk in chunks] == [(64, None), (6, None)]
    levels = run_batch(tmp_path / "wide.parquet", **QUICK).frame["gpd_level_10"]
    np.testing.assert_allclose(levels, ts.fit_gpd(table["s0"]).return_level(10) * np.arange(1, 71), rtol=1e-5)


def test_many_files_of_one_name_are_told_apart(tmp_path, stations):
    for number in range(10):
        (tmp_path / str(number)).mkdir()
        stations[:400].to_csv(tmp_path / str(number) / "rain.csv")
    frame = run_batch(tmp_path / "*" / "rain.csv", **QUICK).frame
    assert frame["file"].tolist() == [f"{number}/rain.csv" for number in range(10) for _ in range(3)]


def test_what_cannot_be_fitted_gets_a_row_with_the_reason(tmp_path, stations):
    stations.assign(Ely=1.5, Rye=stations["Rye"][:1500]).to_csv(tmp_path / "a.csv")
    (tmp_path / "b.csv").write_text("")
    stations.to_csv(tmp_path / "c.csv", columns=["Ayr"], index=False)
    frame = run_batch(tmp_path / "?.csv", workers=1).frame
    assert frame["status"].tolist() == ["ok", "failed", "partial", "failed", "failed"]
    assert (frame["reason"] != "").tolist() == [False, True, True, True, True]
    assert "only 4 annual maxima" in frame["reason"][2]
    assert "no dates" in frame["reason"][4]


def test_an_unforeseen_error_costs_one_method_only(wide, monkeypatch):
    monkeypatch.setitem(MODELS, "gev", replace(MODELS["gev"], fit=lambda maxima, **options: 1 / 0))
    frame = run_batch(wide, workers=1, methods=["gpd", "gev"]).frame
    assert frame["gpd_level_10"].notna().all()
    assert frame["reason"].str.contains("GEV: An unexpected ZeroDivisionError").all()


def test_low_extremes_and_their_intervals_are_in_real_units(tmp_path, wide, stations):
    (-stations).to_csv(tmp_path / "low.csv")
    options = {"workers": 1, "methods": ["gpd", "gev"], "intervals": True, "resamples": 40, "series": ["Ely"]}
    high = run_batch(wide, **options).frame.iloc[0]
    low = run_batch(tmp_path / "low.csv", selection=Selection(low_x=True), **options).frame.iloc[0]
    for level in ("gpd_level_50", "gev_level_50"):
        assert low[f"{level}_lower"] < low[level] < low[f"{level}_upper"] < 0
        assert (low[level], low[f"{level}_lower"]) == pytest.approx((-high[level], -high[f"{level}_upper"]))
    assert low["gpd_threshold"] == pytest.approx((-stations["Ely"]).quantile(0.05))


def test_the_distance_to_a_reference_ranks_the_series(tmp_path, stations):
    ayr = stations["Ayr"]
    pd.DataFrame({"same": ayr, "alike": stations["Ely"] / 10, "wetter": 3 * ayr}).to_csv(tmp_path / "a.csv")
    by_file = run_batch(tmp_path / "a.csv", reference=tmp_path / "a.csv", reference_series="same", **QUICK)
    same, alike, wetter = by_file.frame["tail_distance"]
    assert same == pytest.approx(0, abs=1e-6)
    assert 0 < alike < wetter / 2
    by_sample = run_batch(tmp_path / "a.csv", reference=ayr.to_numpy(), **QUICK)
    assert by_sample.frame["tail_distance"].tolist() == pytest.approx([same, alike, wetter])
    with pytest.raises(ts.InputError, match="several series"):
        run_batch(tmp_path / "a.csv", reference=tmp_path / "a.csv", **QUICK)


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
def test_a_grid_keeps_its_coordinates_and_calendar(tmp_path, grid, model):
    results = run_batch(grid, tmp_path / "levels.nc", chunk=5, **QUICK)
    with xr.open_dataset(tmp_path / "levels.nc") as written:
        assert written["lat"].identical(model["lat"])
        assert (written["gpd_level_100"].dims, written["gpd_level_100"].units) == (("lat", "lon"), "mm")
        expected = ts.fit_gpd(model["pr"][:, 1, 2].values, per_year=360).return_level(100)
        assert written["gpd_level_100"][1, 2] == pytest.approx(expected)
        assert written["status"][0, 0] == "failed"
    model.transpose("lat", "lon", "time").to_zarr(
        tmp_path / "model.zarr", encoding={"pr": {"chunks": (2, 2, 900)}}
    )
    from_zarr = run_batch(tmp_path / "model.zarr", chunk=4, **QUICK).frame
    pd.testing.assert_frame_equal(from_zarr.drop(columns="file"), results.frame.drop(columns="file"))


def test_a_row_leads_back_to_its_series(grid):
    results = run_batch(grid, **QUICK)
    assert (results.coordinates, results.map_axes) == (("lat", "lon"), ("lon", "lat"))
    source = results.source(7)
    assert (source.file, source.series, source.location) == ("model.nc", "pr", "lat=41.1, lon=-72.0")
    record = ts.select(ts.read_table(grid, variable=source.series, location=source.location))
    assert ts.fit_gpd(record.x, per_year=record.per_year).return_level(10) == results.frame["gpd_level_10"][7]


def test_one_of_several_variables_must_be_named(tmp_path, model):
    model.assign(snow=model["pr"]).to_netcdf(tmp_path / "two.nc")
    with pytest.raises(ts.InputError, match="pr, snow"):
        run_batch(tmp_path / "two.nc", **QUICK)
    options = {"variable": "snow", "location": "lat=41, lon=-73"}
    frame = run_batch(tmp_path / "two.nc", tmp_path / "out.nc", read_options=options, **QUICK).frame
    assert frame[["series", "lat", "lon"]].to_numpy().tolist() == [["snow", 41.1, -73]]


@given(st.lists(st.tuples(st.integers(1, 40), st.integers(1, 40)), max_size=3), st.integers(1, 300))
def test_blocks_are_never_larger_than_asked(dimensions, cells):
    sizes = {str(i): size for i, (size, _) in enumerate(dimensions)}
    units = {str(i): min(pair) for i, pair in enumerate(dimensions)}
    shape = _block_shape(sizes, units, cells)
    assert 1 <= math.prod(shape.values()) <= cells
    block = {dim: slice(0, min(shape[dim], size)) for dim, size in sizes.items()}
    cells_in_order = np.arange(math.prod(sizes.values())).reshape(tuple(sizes.values()))[
        tuple(block.values())
    ]
    assert [
        row["order"] for row in GridChunk(None, "v", sizes, block).identities
    ] == cells_in_order.ravel().tolist()


@pytest.mark.parametrize("ending", ["csv", "parquet", "nc"])
@pytest.mark.parametrize("inputs", [["odd.csv"], ["model.nc"], ["odd.csv", "model.nc"]], ids=str)
def test_results_read_back_as_they_were(tmp_path, grid, stations, ending, inputs):
    stations[:2000].set_axis(["=1+1", "007", "Zürich, <b>"], axis=1).to_csv(tmp_path / "odd.csv")
    output = tmp_path / f"levels.{ending}"
    results = run_batch([tmp_path / name for name in inputs], output, years=[2.5, 1000], **QUICK)
    assert is_result(output.name, output.read_bytes())
    again = read_results(output.read_bytes(), output.name)
    pd.testing.assert_frame_equal(again.frame, results.frame)
    assert again.levels == {"gpd_level_2.5": "2.5-year level, GPD", "gpd_level_1000": "1,000-year level, GPD"}
    assert again.settings == ({} if ending == "csv" else results.settings)
    assert ending != "csv" or ",=1+1" not in output.read_text(encoding="utf-8")
    assert {path.name for path in tmp_path.iterdir()} == {"odd.csv", "model.nc", output.name}


def test_other_files_are_not_results(wide, grid):
    for content in (wide.read_bytes(), grid.read_bytes(), b"", b"PAR1 cut off", b"CDF\x01 cut off"):
        assert not is_result("a", content)
        with pytest.raises(ts.InputError):
            read_results(content)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"output": "levels.xlsx"}, "no known format"),
        ({"output": "absent/levels.csv"}, "folder that exists"),
        ({"output": "wide.csv"}, "both an input and the output"),
        ({"files": "absent.csv"}, "no file .*absent"),
        ({"files": "."}, "is a folder"),
        ({"files": []}, "no files"),
        ({"methods": ["guesswork"]}, "Choose one of"),
        ({"years": [0.5]}, "above 1"),
        ({"quantile": 95}, "between 0 and 1"),
        ({"workers": 0}, "whole number"),
        ({"series": ["Hull"]}, "no series Hull"),
    ],
)
def test_slips_are_caught_before_any_fit(wide, monkeypatch, options, message):
    monkeypatch.chdir(wide.parent)
    with pytest.raises(ts.InputError, match=message):
        run_batch(**{"files": wide} | options)


def test_missing_extras_give_the_install_command(wide, grid, monkeypatch):
    monkeypatch.setattr(grid_files, "find_spec", lambda module: None)
    for files, output in (([wide, grid], None), (wide, wide.with_suffix(".nc"))):
        with pytest.raises(ts.InputError, match=r'pip install "\.\[grids\]"'):
            run_batch(files, output)
    with pytest.raises(ts.InputError, match=r'pip install "\.\[cluster\]"'):
        run_batch(wide, scheduler="not an address")


def test_reasons_that_differ_in_a_count_are_told_once(tmp_path, stations):
    pd.DataFrame({shift: stations["Ayr"] - shift for shift in (1.5, 9.5)}).add_prefix("s").to_csv(
        tmp_path / "a.csv"
    )
    (told,) = run_batch(tmp_path / "a.csv", workers=1, methods=["log_histospline"]).commonest_reasons()
    assert told.startswith("2 series, such as: ")


def test_a_row_keeps_the_readers_notes_on_its_own_series(tmp_path, stations):
    coded = stations.copy()
    coded.iloc[10:20, 0] = -9999
    coded.to_csv(tmp_path / "coded.csv")
    notes = run_batch(tmp_path / "coded.csv", **QUICK).frame["notes"]
    assert notes.str.contains("-9999").tolist() == [True, False, False]
