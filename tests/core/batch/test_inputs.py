"""What counts as a series: joined runs, columns that are passed over, and the reference's unit."""

import numpy as np
import pandas as pd
import pytest

import tailscope as ts
from tailscope.batch import run_batch
from tailscope.reading.containers.grids.runs import find_runs
from tailscope.reading.conversions import conversion

QUICK = {"workers": 1, "methods": ["gpd"]}


def split(dataset, folder, name="pr_{}.nc", cuts=((0, 3600), (3600, 7200))):
    paths = [folder / name.format(2290 + start // 360) for start, _ in cuts]
    for path, cut in zip(paths, cuts, strict=True):
        part = dataset.isel(time=slice(*cut))
        # Each file counts from its own origin.
        years = cut[0] // 360
        units = {"units": f"days since {2290 + years}-01-01", "calendar": "360_day"}
        part.assign_coords(time=("time", part["time"].values - 360 * years, units)).to_netcdf(path)
    return paths


def test_a_run_split_by_decade_gives_the_results_of_the_whole(tmp_path, grid, model):
    paths = split(model, tmp_path)
    whole, joined = run_batch(grid, **QUICK).frame, run_batch(paths[::-1], tmp_path / "out.nc", **QUICK).frame
    pd.testing.assert_frame_equal(*(each.drop(columns=["file", "notes"]) for each in (whole, joined)))
    assert set(joined["file"]) == {"pr_2290.nc to pr_2300.nc"}
    assert joined["notes"].str.contains("2 files are joined.*360_day").all()
    pd.testing.assert_frame_equal(ts.read_table(paths[::-1]).frame, ts.read_table(grid).frame)


def test_overlaps_count_once_and_gaps_are_told(tmp_path, grid, model):
    table = ts.read_table(split(model, tmp_path, cuts=((0, 3601), (3600, 5040), (5400, 7200))))
    whole = ts.read_table(grid).frame
    pd.testing.assert_frame_equal(table.frame, whole.drop(whole.index[5040:5400]))
    assert "nothing between 2303-12-30 12:00 and 2305-01-01 12:00" in " ".join(table.notes)
    assert "overlap by 1 step" in " ".join(table.notes)


def test_the_members_of_an_ensemble_are_joined_each_by_itself(tmp_path, model):
    members = [tuple(split(model, tmp_path, f"pr_r{number}_{{}}.nc")) for number in (1, 2)]
    assert find_runs([*members[0], *members[1]]) == members
    with pytest.raises(ts.InputError, match="cover the same dates"):
        ts.read_table([members[0][0], members[1][0]])


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda data: data.assign_coords(lon=data["lon"] + 1), "grids or stations"),
        (lambda data: data.rename(pr="snow"), "variables"),
        (lambda data: data.assign(pr=data["pr"].assign_attrs(units="in")), "units"),
        (lambda data: data.assign_attrs(source_id="another"), "models"),
    ],
)
def test_files_of_different_runs_stay_apart(tmp_path, model, change, fault):
    paths = split(model, tmp_path, cuts=[(0, 360)]) + split(change(model), tmp_path, cuts=[(360, 720)])
    assert find_runs(paths) == [(path,) for path in paths]
    with pytest.raises(ts.InputError, match=f"not parts of one run: their {fault}"):
        ts.read_table(paths)


def test_scenarios_and_distant_periods_are_joined_only_on_request(tmp_path, model):
    early = split(model, tmp_path, cuts=[(0, 360)])
    for later in (
        split(model.assign_attrs(experiment_id="ssp585"), tmp_path, cuts=[(360, 720)]),
        split(model, tmp_path, cuts=[(6840, 7200)]),
    ):
        assert len(find_runs(early + later)) == 2
        assert len(ts.read_table(early + later).frame) == 720


def test_marks_in_a_cell_are_missing_and_told_in_its_row(tmp_path, model):
    model["pr"][:50, 0, 1], model["pr"][:60, 0, 2], model["pr"][:70, 0, 3] = -999, 777, 5000
    model["pr"].attrs["valid_max"] = 2000
    model.to_netcdf(tmp_path / "a.nc")
    frame = run_batch(tmp_path / "a.nc", read_options={"missing": "777"}, **QUICK).frame[1:5]
    assert frame["observations"].tolist() == [7150, 7140, 7130, 7200]
    for text, notes in zip(
        ["marked -999: 50", "marked 777: 60", "valid range", ""], frame["notes"], strict=True
    ):
        assert text in notes
    kept = run_batch(tmp_path / "a.nc", read_options={"sentinels": "keep"}, **QUICK).frame
    assert kept["observations"][1] == 7200


@pytest.mark.parametrize("files", [1, 9])
def test_labels_are_passed_over_and_dead_stations_are_not(tmp_path, stations, files):
    frame = stations[:1500].assign(Ely=0.0, Rye=np.nan)
    labels = {
        "sensor height": 2.0,
        "regime": np.arange(1500) // 7 % 3 + 1,
        "t2": 1990 + np.arange(1500) / 365.25,
    }
    for number in range(files):
        frame.assign(**labels).to_csv(tmp_path / f"{number}.csv")
    rows = run_batch(tmp_path / "*.csv", **QUICK).frame
    assert rows["series"].tolist() == ["Ayr", "Ely", "Rye"] * files
    assert (rows["reason"] != "").tolist() == [False, True, True] * files
    assert "“regime”, “sensor height”, “t2”" in rows["notes"][0]
    assert run_batch(tmp_path / "0.csv", series=["t2"], **QUICK).frame["series"].tolist() == ["t2"]


def test_a_long_table_keeps_every_station_of_a_measured_column(tmp_path, stations):
    frame = stations[:1500].assign(Ely=np.arange(1500) % 3 + 1.0, Rye=2.0)
    long = frame.melt(var_name="station", value_name="rain", ignore_index=False)
    long.assign(mast=10.5).to_csv(tmp_path / "long.csv")
    names = run_batch(tmp_path / "long.csv", **QUICK).frame["series"]
    assert [name.removesuffix(": rain") for name in names] == ["Ayr", "Ely", "Rye"]


def test_wide_parquet_passes_over_its_labels(tmp_path, stations):
    table = pd.DataFrame({f"s{i}": i * stations["Ayr"][:400] for i in range(66)})
    table.assign(**{"mast height": 3.0}).to_parquet(tmp_path / "wide.parquet")
    assert run_batch(tmp_path / "wide.parquet", **QUICK).frame["series"].tolist() == list(table)


@pytest.mark.parametrize(
    ("value", "unit", "expected", "wanted"),
    [
        (1, "in", 25.4, "mm"),
        (1, "kg m-2 s-1", 86_400, "mm/day"),
        (1, "kg/m^2/s", 3600, "mm h-1"),
        (1, "kg m**-2", 0.001, "m"),
        (1, "mm d⁻¹", 1, "mm"),
        (8.64, "mm", 1e-4, "kg m-2 s-1"),
        (10, "0.1 mm", 1, "millimetres"),
        (1000, "cfs", 28.316847, "m³/s"),
        (1, "m3 s-1", 86.4, "ML/day"),
        (1, "ft³/s", 1, "cubic feet per second"),
        (212, "°F", 373.15, "K"),
        (-40, "degC", -40, "degrees_Fahrenheit"),
        (100, "knots", 185.2, "km/h"),
        (1, "ms-1", 3.6, "km h-1"),
        (1013, "hPa", 101_300, "Pa"),
        (3, "ppb", 3, "PPB"),
    ],
)
def test_conversions(value, unit, expected, wanted):
    factor, offset = conversion(unit, wanted, 86_400)
    assert value * factor + offset == pytest.approx(expected)


@pytest.mark.parametrize(
    ("unit", "wanted"), [("mm", "K"), ("m", "m/s"), ("cfs", "mm"), ("ppb", "ppm2"), ("kg/kg", "m3/m3")]
)
def test_units_that_do_not_convert(unit, wanted):
    with pytest.raises(ts.InputError, match="cannot be converted"):
        conversion(unit, wanted, 86_400)


def test_a_reference_is_converted_or_refused(tmp_path, stations):
    ayr = stations["Ayr"]
    ayr.rename("rain (mm)").to_csv(tmp_path / "observed.csv")
    pd.DataFrame({"a (in)": ayr / 25.4, "b (mm/h)": ayr / 24, "c (m/s)": ayr}).to_csv(tmp_path / "a.csv")
    ayr.set_axis(pd.date_range("2000", periods=len(ayr), freq="h")).rename("d (mm/h)").to_csv(
        tmp_path / "b.csv"
    )
    frame = run_batch(tmp_path / "?.csv", reference=tmp_path / "observed.csv", **QUICK).frame
    np.testing.assert_allclose(frame["tail_distance"], [0, 0, np.nan, np.nan], atol=1e-3)
    assert "converted from mm to in" in frame["notes"][0]
    assert "is in m/s and the reference in mm" in frame["reason"][2]
    assert "the same step" in frame["reason"][3]


def test_a_models_flux_meets_a_gauges_depth(tmp_path, model):
    rain = model["pr"][:, 1, 1]
    pd.Series(rain.values, pd.date_range("1990", periods=7200), name="rain (mm)").to_csv(
        tmp_path / "gauge.csv"
    )
    flux = (rain / 86_400).assign_attrs(units="kg m-2 s-1").to_dataset()
    frame = run_batch(split(flux, tmp_path), reference=tmp_path / "gauge.csv", **QUICK).frame
    assert frame["tail_distance"].tolist() == pytest.approx([0], abs=1e-3)
