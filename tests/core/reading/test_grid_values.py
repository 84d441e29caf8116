"""What the numbers and times in a NetCDF file stand for."""

import json
import subprocess
import sys
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import tailscope as ts

MISREAD = Path(__file__).parents[2] / "formats" / "misread"
CASES = [case for case in json.loads((MISREAD / "expected.json").read_text()) if case["file"].endswith(".nc")]
NAN = np.nan


def stored(path, values, dtype, *, times=None, bounds=None, calendar="standard", **attributes):
    """A file with just these numbers and attributes, written without xarray's help."""
    with netCDF4.Dataset(path := path / "a.nc", "w") as file:
        file.createDimension("time", len(values))
        time = file.createVariable("time", "f8", "time")
        time.setncatts({"units": "days since 2001-01-01", "calendar": calendar})
        time[:] = np.arange(len(values)) if times is None else times
        if bounds is not None:
            file.createDimension("ends", 2)
            file.createVariable("edges", "f8", ("time", "ends"))[:] = bounds
            time.bounds = "edges"
        variable = file.createVariable("v", dtype, "time", fill_value=attributes.pop("_FillValue", None))
        variable.set_auto_maskandscale(False)
        variable.setncatts(attributes)
        variable[:] = np.array(values, dtype)
    return path


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_files_that_were_misread(case):
    path = MISREAD / case["file"]
    for source in (path, path.read_bytes()):
        table = ts.read_table(source, **case.get("options", {}))
        frame, (expected,) = table.frame, case["columns"]
        assert len(frame) == case["rows"]
        assert frame.index[[0, -1]].tolist() == [
            pd.Timestamp(case["first_time"]),
            pd.Timestamp(case["last_time"]),
        ]
        found = frame[expected["name"]].agg(["count", "max", "sum"]).tolist()
        assert found == pytest.approx([expected["valid"], expected["max"], expected["sum"]])
        assert table.notes
        assert all(note.kind for note in table.notes)


@pytest.mark.parametrize(
    ("values", "dtype", "attributes", "expected"),
    [
        ([-1, 0, 5], "f4", {"valid_min": 0}, [NAN, 0, 5]),
        ([0.1, 0.2, 0], "f4", {"valid_max": 0.1}, [0.1, NAN, 0]),
        ([1, 7, 3], "f8", {"valid_range": "0, 5"}, [1, NAN, 3]),
        (
            [10, 50, 51],
            "i2",
            {"valid_range": np.int16([0, 50]), "scale_factor": 0.1, "add_offset": 2.0},
            [3, 7, NAN],
        ),
        (
            [10, 50, 51],
            "i2",
            {"valid_range": np.float32([0, 5]), "scale_factor": np.float32(0.1)},
            [1, 5, NAN],
        ),
        ([10, 50, 51], "i2", {"valid_max": np.int16(50), "scale_factor": -1.0}, [-10, -50, NAN]),
        ([1, -56, -2], "i1", {"_Unsigned": "true", "valid_range": np.int8([0, -6])}, [1, 200, NAN]),
        ([1, -77.7, 2], "f4", {"missing_value": -77.7}, [1, NAN, 2]),
        ([1, 7, 8], "i2", {"missing_value": np.int16([7, 8])}, [1, NAN, NAN]),
        ([1, 255, 2], "u1", {}, [1, 255, 2]),
        ([1, 65535, 0], "u2", {"_FillValue": 0, "scale_factor": 0.001}, [0.001, 65.535, NAN]),
        ([1, 65535], "u2", {"scale_factor": 0.001, "actual_range": [0.001, 65.535]}, [0.001, 65.535]),
        *(
            ([1, netCDF4.default_fillvals[dtype], 2], dtype, {"scale_factor": 0.5}, [0.5, NAN, 1])
            for dtype in ("i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8")
        ),
    ],
)
def test_fills_and_valid_ranges(tmp_path, values, dtype, attributes, expected):
    table = ts.read_table(stored(tmp_path, values, dtype, **attributes))
    np.testing.assert_allclose(table.frame["v"], expected, rtol=1e-6)


def test_values_outside_the_valid_range_are_told_and_can_be_kept(tmp_path):
    path = stored(tmp_path, [1, 7, 3], "f4", valid_max=5)
    assert "(up to 5), counted as missing: 1 in v" in ts.read_table(path).notes[0]
    assert ts.read_table(path, flagged="keep").frame["v"].tolist() == [1, 7, 3]
    with pytest.raises(ts.InputError, match="valid range"):
        ts.read_table(stored(tmp_path, [1, 7, 3], "f4", valid_min=200))


@pytest.mark.parametrize(("dtype", "scale"), [("f4", 1), ("i2", 0.1)])
def test_undeclared_marks_follow_the_options(tmp_path, dtype, scale):
    values = np.array([*range(20), -999, 12.3]) / scale
    path = stored(tmp_path, values.round(3), dtype, scale_factor=np.float32(scale))
    counts = [{}, {"sentinels": "keep"}, {"missing": "12.3"}, {"missing": "12.3 0", "sentinels": "keep"}]
    assert [ts.read_table(path, **options).frame["v"].count() for options in counts] == [21, 22, 20, 20]


@pytest.mark.parametrize("calendar", ["standard", "360_day"])
@pytest.mark.parametrize("step", [1, 1 / 24])
def test_a_time_that_ends_its_bounds_belongs_to_them(tmp_path, calendar, step):
    starts = np.arange(round(90 / step)) * step
    bounds, days = np.column_stack([starts, starts + step]), np.floor(starts + 1e-9)
    for times in (starts, starts + step / 2, starts + step):
        path = stored(tmp_path, days, "f8", times=times, bounds=bounds, calendar=calendar)
        assert ts.select(ts.read_table(path), daily="max").x.tolist() == list(range(90))
        assert ts.select(ts.read_table(path), months=[1]).x.max() == (30 if calendar == "standard" else 29)


def test_instants_and_running_totals_keep_their_times(tmp_path):
    ends = np.arange(1.0, 6)
    for starts, more in ((ends - 1, {"cell_methods": "time: point"}), (0 * ends, {}), (NAN * ends, {})):
        path = stored(tmp_path, ends, "f8", times=ends, bounds=np.column_stack([starts, ends]), **more)
        assert ts.read_table(path).frame.index.day.tolist() == [2, 3, 4, 5, 6]


def region(tmp_path, form, longitudes):
    values = np.zeros((3, 2, 1)) + np.arange(len(longitudes))
    time = ("time", [0, 1, 2], {"units": "days since 2001-01-01"})
    dataset = xr.Dataset(
        {"v": (("time", "lat", "lon"), values)}, {"time": time, "lat": [50.0, 51], "lon": longitudes}
    )
    if form == "curved":
        north, east = (each.values for each in xr.broadcast(dataset["lat"], dataset["lon"]))
        dataset = dataset.drop_vars(["lat", "lon"]).rename(lat="y", lon="x")
        dataset = dataset.assign_coords(lat=(("y", "x"), north), lon=(("y", "x"), east))
    elif form == "stations":
        dataset = dataset.stack(station=["lat", "lon"]).reset_index("station")
    elif form == "point":
        dataset = dataset.isel(lat=0, lon=0)
    dataset.to_netcdf(tmp_path / "a.nc")
    return tmp_path / "a.nc"


@pytest.mark.parametrize("form", ["plain", "curved", "stations", "point"])
@pytest.mark.parametrize("longitudes", [[359.0, 0], [359.0, 0, 1], [-1.0, 0, 1], [359.0]], ids=str)
def test_a_far_location_is_refused_also_across_longitude_0(tmp_path, form, longitudes):
    path = region(tmp_path, form, longitudes)
    for near in ("lat=50.1, lon=-0.9", "lat=50.1, lon=358.8"):
        assert ts.read_table(path, location=near).frame["v"].iloc[0] == 0
    for far in ("lat=50, lon=180", "lat=50, lon=20", "lat=50, lon=-10", "lat=-50, lon=0"):
        with pytest.raises(ts.InputError, match="outside the grid"):
            ts.read_table(path, location=far)


CAPPED = """
import resource, sys
import h5py, netCDF4, xarray
import tailscope as ts
from tailscope.batch import is_result, run_batch

used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 700_000_000, resource.getrlimit(resource.RLIMIT_AS)[1]))
content = open(sys.argv[1], "rb").read()
assert not is_result("a.nc", content)
for read, source in ((ts.read_table, sys.argv[1]), (ts.read_table, content), (run_batch, sys.argv[1])):
    try:
        read(source, **({"workers": 1} if read is run_batch else {}))
    except ts.InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="The cap on memory is set in Linux's way.")
def test_a_small_file_that_declares_400_million_times_is_refused_unread(tmp_path):
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        file.createDimension("time", 400_000_000)
        file.createVariable("time", "f8", "time", chunksizes=[1000]).units = "days since 2001-01-01"
        file.createVariable("v", "f4", "time", chunksizes=[1000])
        file.createVariable("label", str, "time", chunksizes=[1000])
    assert (tmp_path / "a.nc").stat().st_size < 50_000
    done = subprocess.run([sys.executable, "-c", CAPPED, tmp_path / "a.nc"], capture_output=True, text=True)
    assert done.stdout.count("400,000,000 steps along time") == 3, done.stderr
