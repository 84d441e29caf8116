import numpy as np
import pandas as pd
import pytest
import xarray as xr

DAYS = pd.date_range("1990", "2009-12-31", name="date")


def rain(shape, seed=0):
    """Generalised Pareto values with scale 1 and shape 0.1."""
    return np.expm1(0.1 * np.random.default_rng(seed).exponential(size=shape)) / 0.1


@pytest.fixture
def stations():
    return pd.DataFrame(rain((len(DAYS), 3)) * [1, 10, 100], DAYS, ["Ayr", "Ely", "Rye"]).round(4)


@pytest.fixture
def wide(tmp_path, stations):
    stations.to_csv(tmp_path / "wide.csv")
    return tmp_path / "wide.csv"


@pytest.fixture
def model():
    """Twenty years of 360 days on 3 x 4 cells, of which the first is sea."""
    values = (rain((7200, 3, 4)) * np.arange(12).reshape(3, 4)).astype("float32")
    values[:, 0, 0] = np.nan
    coordinates = {
        "time": ("time", np.arange(7200) + 0.5, {"units": "days since 2290-01-01", "calendar": "360_day"}),
        "lat": ("lat", np.float32([42.1, 41.1, 40.1]), {"units": "degrees_north"}),
        "lon": [-75.0, -74, -73, -72],
    }
    return xr.Dataset({"pr": (("time", "lat", "lon"), values, {"units": "mm"})}, coordinates)


@pytest.fixture
def grid(tmp_path, model):
    model.to_netcdf(tmp_path / "model.nc")
    return tmp_path / "model.nc"
