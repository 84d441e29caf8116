"""Reports, pictures, numbers and notebook plots."""

import io
from xml.etree import ElementTree

import holoviews as hv
import numpy as np
import pandas as pd
import pytest

import tailscope as ts
import tailscope_data
from tailscope_dashboard import plot
from tailscope_dashboard.plots.chart import Chart, Grid
from tailscope_dashboard.plots.files import numbers, picture
from tailscope_dashboard.plots.record import scatter_chart, series_chart
from tailscope_dashboard.tabs import TABS
from tailscope_dashboard.tabs.drawing import draw

HOSTILE = ["=1+1 $$x^{$$", "</script><img src=x onerror=alert(1)><plot>"]


@pytest.fixture(scope="module")
def hostile():
    days = pd.date_range("1991", "2012-12-31", name="date")
    return ts.simulate("logistic", size=len(days)).frame.set_axis(days).set_axis(HOSTILE, axis=1)


def test_every_exhibit_exports_and_names_stay_text(scene_of, hostile):
    scene = scene_of('summary.marks=[{"label":"@SUM(1) $$","when":"2005"}]&density.compare=families', hostile)
    for tab in TABS:
        exhibits = [each for each in draw(tab, scene).exhibits() if isinstance(each, Chart | Grid)]
        for exhibit in exhibits:
            cells = pd.read_csv(io.BytesIO(numbers(exhibit)), header=None, dtype=str).stack().dropna()
            assert len(cells) > 2
            assert not cells.str.match(r"[=@+]|-\D").any(), exhibit.title
        assert ElementTree.fromstring(picture(exhibits[0], "svg")).tag.endswith("svg")


def test_the_numbers_carry_their_units_and_dates(scene_of):
    frame = pd.read_csv(io.BytesIO(numbers(draw(TABS[0], scene_of()).view.main)))
    top = frame.query("Series == 'Most extreme'").sort_values("Delaware at Port Jervis (m³/s)").iloc[-1]
    assert top["Date"].startswith("1955-08-19")


def exported(chart, series):
    return pd.read_csv(io.BytesIO(numbers(chart))).query("Series == @series")


@pytest.mark.parametrize("settings", ["", "data.low_x=true&data.low_y=true"])
def test_thinned_plots_export_every_row_on_its_own_date(scene_of, hostile, settings):
    frame = (hostile - hostile.median()).set_axis(["a", "b"], axis=1)
    frame.iloc[100:130, 0] = float("nan")
    data, frame = scene_of(settings, frame).data, frame.dropna()
    for log in (False, True):
        record = exported(series_chart(data, "x", log), "Record")
        cloud = exported(scatter_chart(data, log), "Observations")
        assert record["Date"].tolist() == cloud["Date"].tolist() == frame.index.strftime("%Y-%m-%d").tolist()
        assert record["a"].to_numpy() == pytest.approx(frame["a"].to_numpy())
        assert cloud[["a", "b"]].to_numpy() == pytest.approx(frame.to_numpy())


def test_qq_plots_export_every_exceedance(scene_of, hostile):
    frame = hostile.set_axis(["a", "b"], axis=1)
    frame.iloc[100:130, 0] = float("nan")
    scene = scene_of("thresholds.quantile=0.8&density.quantile=0.8", frame)
    charts = {each.title: each for tab in TABS for each in draw(tab, scene).exhibits()}
    largest = frame["a"][frame["a"] > frame["a"].quantile(0.8)].sort_values().to_numpy()
    assert len(largest) > 400
    for title, series in (("GPD QQ plot of a", "Observed"), ("Tail QQ plot of a", "GPD")):
        assert exported(charts[title], series)["Observed a"].to_numpy() == pytest.approx(largest)
    for title in ("On the Fréchet scale", "On the exponential scale"):
        assert len(exported(charts[title], "Observations")) == len(frame.dropna())


def test_every_kind_of_result_plots_in_one_call():
    record = ts.select(tailscope_data.load("delaware"), x="Flat Brook", y="Delaware at Trenton")
    x, y = record.x, record.y
    gpd = ts.fit_gpd(x, per_year=365.25)
    results = [gpd, ts.fit_gev(record.annual_maxima().values), ts.fit_log_histospline(x, per_year=365.25)]
    results += [ts.fit_tail_density(x), ts.fit_tail_density(x, y), ts.fit_spectral_measure(x, y)]
    results += [ts.fit_isolines(x, y), ts.fit_return_curves(x, y)]
    for result in results:
        for figure in (hv.render(plot(result)), hv.render(plot(result, record))):
            assert len(figure.renderers) >= 2
    periods, levels = plot(gpd).Curve.GPD.array().T
    np.testing.assert_allclose(levels, gpd.return_level(periods))
    assert hv.render(plot(gpd, record)).yaxis[0].axis_label.text == "Flat Brook"
    with pytest.raises(ts.InputError, match="cannot be plotted"):
        plot(x)
