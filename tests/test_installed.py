"""Each library is put to work once. CI also runs this on the lowest versions and on the newest Python."""

import pkgutil
import urllib.request
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from servers import page_content, serving

import tailscope as ts
import tailscope_dashboard

DAYS = pd.date_range("1990", "2009-12-31", name="date")
FRAME = pd.DataFrame({"débit": np.random.default_rng(0).exponential(10, len(DAYS)).round(3)}, DAYS)
# The level that one day in a hundred years exceeds.
TRUTH = 10 * np.log(36525)


@pytest.mark.parametrize("package", [ts, tailscope_dashboard])
def test_every_module_imports(package):
    modules = [each.name for each in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")]
    assert len([import_module(name) for name in modules]) > 30


@pytest.mark.slow
def test_the_page_is_built_behind_a_login(tmp_path):
    (tmp_path / "users.json").write_text('{"ann": "secret"}')
    jar = urllib.request.HTTPCookieProcessor()
    browser = urllib.request.build_opener(urllib.request.ProxyHandler({}), jar)
    with serving("--basic-auth", tmp_path / "users.json") as server:
        with browser.open(f"{server.url}login", b"username=ann&password=secret") as page:
            assert "The 100-year level of" in page_content(server.url, page.read(), jar.cookiejar)
        assert not server.errors()


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.csv", lambda path: FRAME.to_csv(path, encoding="cp1252")),
        ("a.parquet", FRAME.to_parquet),
        ("a.xlsx", FRAME.head(400).to_excel),
    ],
    ids=["text", "parquet", "workbook"],
)
def test_a_table_is_read(tmp_path, name, write):
    write(tmp_path / name)
    frame = ts.read_table(tmp_path / name).frame
    np.testing.assert_allclose(frame["débit"][:400], FRAME["débit"][:400])


def test_an_r_file_is_read():
    frame = ts.read_table(Path(__file__).parent / "formats" / "r_frame.rds").frame
    assert frame["wind"].tolist() == [3, 4, 5]


@pytest.mark.skipif(not find_spec("h5py"), reason="the grids extra is not installed")
@pytest.mark.filterwarnings("ignore:Consolidated metadata")
def test_grids_with_a_model_calendar_are_read_and_written(tmp_path):
    # h5py and netCDF4 each bring their own HDF5, and some pairs clash when h5py is loaded first.
    import_module("h5py")
    import xarray as xr

    time = ("time", np.arange(len(DAYS)), {"units": "days since 2290-01-01", "calendar": "360_day"})
    model = xr.Dataset({"pr": ("time", FRAME["débit"].to_numpy())}, {"time": time})
    model.to_netcdf(tmp_path / "a.nc")
    model.to_zarr(tmp_path / "a.zarr")
    for table in (
        ts.read_table((tmp_path / "a.nc").read_bytes(), name="a.nc"),
        ts.read_table(tmp_path / "a.zarr"),
    ):
        np.testing.assert_allclose(table.frame.iloc[:, 0], FRAME["débit"])
    results = ts.run_batch(tmp_path / "a.nc", tmp_path / "levels.nc", methods=["gpd"], workers=1)
    assert xr.load_dataset(tmp_path / "levels.nc")["status"].item() == results.frame["status"].item()


def test_each_method_is_fitted_and_drawn():
    import holoviews as hv

    x, y = ts.simulate("logistic", size=3000).frame.to_numpy().T
    fits = [fit(FRAME["débit"]) for fit in (ts.fit_gpd, ts.fit_log_histospline)]
    assert fits[0].return_level(100) == pytest.approx(TRUTH, rel=0.2)
    joint = ts.fit_isolines, ts.fit_return_curves, ts.fit_spectral_measure, ts.fit_tail_density
    plots = [tailscope_dashboard.plot(fit) for fit in [*fits, *(fit(x, y) for fit in joint)]]
    assert all(len(plot) for plot in plots)
    assert hv.render(plots[0], backend="bokeh").renderers


def test_a_batch_runs_on_a_cluster(tmp_path):
    from distributed import LocalCluster

    FRAME.to_csv(tmp_path / "a.csv")
    loopback = {"host": "127.0.0.1", "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with LocalCluster(
        n_workers=1, processes=False, protocol="tcp", dashboard_address=None, **loopback
    ) as dask:
        results = ts.run_batch(tmp_path / "a.csv", scheduler=dask.scheduler_address, methods=["gpd"])
    assert results.frame["gpd_level_100"].item() == pytest.approx(TRUTH, rel=0.2)
