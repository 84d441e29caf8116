import cftime
import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tailscope import InputError, read_table
from tailscope.reading.containers.grids import files as grid_files
from tailscope.records.selection import select

LATITUDES, LONGITUDES = np.float32([40.1, 41.1, 42.1]), np.array([284.0, 286, 288, 290])


def time_axis(count, calendar="standard", units="days since 2001-01-01", offset=0.5):
    return ("time", np.arange(count) + offset, {"units": units, "calendar": calendar})


def grid(days=400):
    """The value of a cell is 10 times its row plus its column."""
    values = np.zeros((days, 1, 1)) + 10 * np.arange(3)[:, None] + np.arange(4)
    variables = {"pr": (("time", "lat", "lon"), values, {"units": "mm"}), "mean": ("time", np.ones(days))}
    return xr.Dataset(variables, {"time": time_axis(days), "lat": LATITUDES, "lon": LONGITUDES})


def read(dataset, tmp_path, **options):
    dataset.to_netcdf(tmp_path / "a.nc")
    return read_table(tmp_path / "a.nc", name="a.nc", **options)


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC", "bytes", "zarr"])
def test_the_nearest_cell_is_read_from_every_form(tmp_path, form):
    path, dataset = tmp_path / "data", grid().transpose("lon", "time", "lat")
    dataset.to_zarr(path) if form == "zarr" else dataset.to_netcdf(
        path, format=None if form == "bytes" else form
    )
    table = read_table(
        path.read_bytes() if form == "bytes" else path, name="a", location="Latitude=42, lon=-74.3"
    )
    assert (table.frame["pr"].unique().tolist(), table.units) == ([21], {"pr": "mm"})
    assert table.frame.index.tolist() == pd.date_range("2001-01-01 12:00", periods=400).tolist()
    assert [(c.option, c.value) for c in table.choices] == [
        ("variable", "pr"),
        ("location", "lon=286.0, lat=42.1"),
    ]


def test_the_first_look_finds_a_cell_with_data_and_says_it_is_a_guess(tmp_path):
    dataset = grid()
    table = read(dataset.where(dataset["pr"] == 3), tmp_path, variable="pr")
    assert table.frame["pr"].iloc[0] == 3
    assert table.choices[1].uncertain


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"location": "lat=10, lon=286"}, "outside the grid"),
        ({"location": "lat=41"}, "does not give lon"),
        ({"location": "Boston"}, "not a location"),
        ({"location": "lat=nan, lon=286"}, "not a number"),
        ({"variable": "tas"}, "Choose one of: pr, mean"),
    ],
)
def test_a_wrong_choice_is_explained(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        read(grid(), tmp_path, **options)


def test_a_curved_grid_is_searched_on_the_globe(tmp_path):
    rows, columns = np.indices((3, 4))
    dataset = grid().drop_vars(["lat", "lon"]).rename(lat="y", lon="x")
    dataset = dataset.assign_coords(
        lat=(("y", "x"), 50 + rows + 0.3 * columns), lon=(("y", "x"), 178.0 + columns)
    )
    table = read(dataset, tmp_path, location="lat=51.9, lon=-179")
    assert (table.frame["pr"].iloc[0], table.choices[1].value) == (13, "y=1, x=3")


@pytest.mark.parametrize(
    ("labels", "text"),
    [(["Ayr", "Ely"], "station=Ely"), (["a, b", "c=d"], "station=#1"), ([7, 9], "station=9")],
)
def test_stations_are_found_by_their_exact_label(tmp_path, labels, text):
    dataset = xr.Dataset(
        {"q": (("station", "time"), [[1.0] * 9, [2.0] * 9])}, {"time": time_axis(9), "station": labels}
    )
    table = read(dataset, tmp_path, location=text)
    assert (table.frame["q"].iloc[0], table.choices[1].value) == (2, text)
    with pytest.raises(InputError, match="no station"):
        read(dataset, tmp_path, location="station=8")


@pytest.mark.parametrize(
    ("calendar", "year", "winter"),
    [("360_day", 360, 90), ("noleap", 365, 90), ("all_leap", 366, 91), ("standard", 365.25, 90.25)],
)
@pytest.mark.parametrize("per_day", [1, 4])
def test_model_calendars_keep_their_years_months_and_days(tmp_path, calendar, year, winter, per_day):
    origin = "2291-01-01" if calendar == "standard" else "0001-01-01"
    numbers, units = np.arange(int(12 * year) * per_day) / per_day, f"days since {origin}"
    dates = cftime.num2date(numbers, units, calendar)
    stamp = np.array([date.year * 10_000 + date.month * 100 + date.day for date in dates], dtype=float)
    time = ("time", numbers, {"units": units, "calendar": calendar})
    table = read(xr.Dataset({"v": ("time", stamp)}, {"time": time}), tmp_path)
    assert select(table).per_year == pytest.approx(year * per_day)
    daily = select(table, daily="sum")
    assert (daily.x / per_day).tolist() == np.unique(stamp).tolist()
    assert daily.per_year == pytest.approx(year)
    season = select(table, months=(12, 1, 2))
    assert season.per_year == pytest.approx(winter * per_day)
    assert season.x.tolist() == stamp[np.isin(stamp // 100 % 100, [12, 1, 2])].tolist()
    last_day = 1230 if calendar == "360_day" else 1231
    assert (select(table).annual_maxima().values % 10_000).tolist() == [last_day] * 12


def test_times_in_months(tmp_path):
    time = time_axis(240, units="months since 1960-01-01")
    table = read(xr.Dataset({"v": ("time", np.arange(240.0))}, {"time": time}), tmp_path)
    assert (table.frame.index[-1], select(table).per_year) == (pd.Timestamp("1979-12"), 12)


def test_packed_and_unwritten_values(tmp_path):
    dataset = xr.Dataset(
        {"v": ("time", [1.5, np.nan, 2.5]), "w": ("time", [1, 9.96921e36, 2])}, {"time": time_axis(3)}
    )
    dataset["v"].encoding = {"dtype": "int16", "scale_factor": 0.5, "_FillValue": -999}
    np.testing.assert_array_equal(read(dataset, tmp_path, variable="v").frame["v"], [1.5, np.nan, 2.5])
    np.testing.assert_array_equal(read(dataset, tmp_path, variable="w").frame["w"], [1, np.nan, 2])


def test_a_cut_off_file_is_refused(tmp_path):
    grid().to_netcdf(tmp_path / "a.nc")
    with pytest.raises(InputError, match="cannot be read"):
        read_table((tmp_path / "a.nc").read_bytes()[:2000], name="a.nc")


def test_the_lost_end_of_a_classic_file_is_not_read_as_zeros(tmp_path):
    path = tmp_path / "a.nc"
    grid().to_netcdf(path, format="NETCDF3_CLASSIC", unlimited_dims=["time"])
    path.write_bytes(path.read_bytes()[:30_000])
    for source in (path, path.read_bytes()):
        with pytest.raises(InputError):
            read_table(source, name="a.nc")


@pytest.mark.parametrize("link", ["storage", "virtual", "external"])
def test_an_upload_cannot_take_values_from_another_file(tmp_path, link):
    other = str(tmp_path / "other.nc")
    grid().to_netcdf(other)
    with h5py.File(tmp_path / "upload.nc", "w") as file:
        file["time"] = np.arange(400)
        if link == "storage":
            file.create_dataset("v", (400,), "u1", external=[(other, 0, 400)])
        elif link == "virtual":
            layout = h5py.VirtualLayout((400,), "f8")
            layout[:] = h5py.VirtualSource(other, "mean", (400,))
            file.create_virtual_dataset("v", layout)
        else:
            file.create_group("inner")["v"] = h5py.ExternalLink(other, "mean")
    with pytest.raises(InputError, match="links to data elsewhere"):
        read_table((tmp_path / "upload.nc").read_bytes(), name="upload.nc")


def test_a_missing_extra_gives_the_install_command(monkeypatch):
    monkeypatch.setattr(grid_files, "find_spec", lambda module: None)
    with pytest.raises(InputError, match=r'pip install "\.\[grids\]"'):
        read_table(b"CDF\x01", name="a.nc")
