"""Reports, pictures, numbers and notebook plots."""

import csv
import io
import re
from xml.etree import ElementTree

import holoviews as hv
import numpy as np
import pandas as pd
import pytest

import tailscope as ts
import tailscope_data
from tailscope_dashboard import plot
from tailscope_dashboard.plots.chart import Chart, Grid, Scale, joined, line, path
from tailscope_dashboard.plots.files import numbers, picture
from tailscope_dashboard.plots.record import scatter_chart, series_chart
from tailscope_dashboard.tabs import TABS
from tailscope_dashboard.tabs.drawing import draw

FORMULA = re.compile(r"[=@+]|-\D")
TAB = {tab.key: tab for tab in TABS}
HOSTILE = ["=1+1 $$x^{$$", "</script><img src=x onerror=alert(1)><plot>"]


@pytest.fixture(scope="module")
def hostile():
    """Two months a year: enough rows to be thinned for drawing, and enough years for every exhibit."""
    days = pd.date_range("1991", "2012-12-31", name="date")
    days = days[days.month.isin([6, 7])]
    return ts.simulate("logistic", size=len(days)).frame.set_axis(days).set_axis(HOSTILE, axis=1)


def test_every_exhibit_exports_and_names_stay_text(scene_of, hostile):
    scene = scene_of('summary.marks=[{"label":"@SUM(1) $$","when":"2005"}]&density.compare=families', hostile)
    for tab in TABS:
        exhibits = [each for each in draw(tab, scene).exhibits() if isinstance(each, Chart | Grid)]
        for exhibit in exhibits:
            cells = [
                cell for row in csv.reader(io.StringIO(numbers(exhibit).decode("utf-8-sig"))) for cell in row
            ]
            assert len(cells) > 2
            assert not any(map(FORMULA.match, cells)), exhibit.title
        assert ElementTree.fromstring(picture(exhibits[0], "svg")).tag.endswith("svg")


def test_the_numbers_carry_their_units_and_dates(scene_of):
    frame = table_of(draw(TABS[0], scene_of("data.end=1960")).view.main)
    top = frame.query("Series == 'Most extreme'").sort_values("Delaware at Port Jervis (m³/s)").iloc[-1]
    assert top["Date"].startswith("1955-08-19")


def table_of(chart):
    return pd.read_csv(io.BytesIO(numbers(chart)))


def exported(chart, series):
    return table_of(chart).query("Series == @series")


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
    scene = scene_of("thresholds.quantile=0.6&density.quantile=0.6", frame)
    keys = ("thresholds", "density", "isolines", "curves")
    charts = {each.title: each for key in keys for each in draw(TAB[key], scene).exhibits()}
    largest = frame["a"][frame["a"] > frame["a"].quantile(0.6)].sort_values().to_numpy()
    assert len(largest) > 400
    for title, series in (("GPD QQ plot of a", "Observed"), ("Tail QQ plot of a", "GPD")):
        assert exported(charts[title], series)["Observed a"].to_numpy() == pytest.approx(largest)
    for title in ("On the Fréchet scale", "On the exponential scale"):
        assert len(exported(charts[title], "Observations")) == len(frame.dropna())


def test_on_return_period_axes_all_is_exported_in_real_values(scene_of):
    mark = '[{"label":"Heat","when":"2012-06-25"}]'
    query = f"data.source=colorado&data.start=2000&curves.axes=periods&curves.period=10&summary.marks={mark}"
    scene = scene_of(f"{query}&pin.data.source=colorado&pin.data.start=2008&pin.curves.period=10")
    table = table_of(draw(TAB["curves"], scene).view.main).set_index("Series")
    pairs = table[["Day temperature (°C)", "Night temperature (°C)"]]
    heat = tailscope_data.load("colorado")[["Day temperature", "Night temperature"]]["2000":].dropna()
    np.testing.assert_allclose(pairs.loc["Observations"], heat)
    np.testing.assert_allclose(pairs.loc["Marked: Heat"], heat.loc["2012-06-25"])
    for name, days in (("Return curves", heat), ("Pinned, Return curves", heat["2008":])):
        curve = ts.fit_return_curves(*days.to_numpy().T).curve(1 / (10 * scene.data.per_year))
        np.testing.assert_allclose(pairs.loc[name], curve, rtol=1e-4)


def test_each_curve_is_exported_under_a_name_of_its_own(scene_of):
    scene = scene_of(
        "data.source=simulation&simulation.family=logistic&simulation.size=3000&simulation.draws=2"
    )
    table = table_of(draw(TAB["isolines"], scene).view.main).set_index("Series")[["X", "Y"]]
    curves = table.drop("Observations").groupby("Series")
    assert {"Isoline, 1 year", "Other samples 1, Isolines", "Other samples 2, Isolines"} <= set(curves.groups)
    # Where one curve ended and another began, X would fall back.
    assert all(curve["X"].is_monotonic_increasing for _, curve in curves)
    fit = ts.fit_isolines(*scene.data.pair())
    np.testing.assert_allclose(table.loc["Isoline, 1 year"], fit.curve(1 / 365.25))


def test_namesakes_and_the_rings_of_a_contour_are_numbered():
    rings = path("Contour", joined([[(0, 0), (1, 1)], [(5, 5), (6, 6)]]), "blue")
    gappy = line("Estimate", [0, 1, 2], [3, np.nan, 4], "blue")
    chart = Chart("", Scale("x"), Scale("y"), [rings, gappy, line("Contour", [9], [9], "red")])
    names = {"Contour (1)": [0, 1], "Contour (2)": [5, 6], "Contour (3)": [9], "Estimate": [0, 2]}
    assert table_of(chart).groupby("Series")["x"].apply(list).to_dict() == names


def test_every_annual_maximum_is_exported(scene_of):
    flow = tailscope_data.load("delaware")["Delaware at Port Jervis"][:"2024"]
    years = exported(draw(TAB["levels"], scene_of("data.end=2024")).view.main, "Each year's highest")
    np.testing.assert_allclose(years.iloc[:, 2], flow.groupby(flow.index.year).max().sort_values())


def test_periods_beyond_the_axis_are_exported_as_they_are(scene_of):
    details = draw(TAB["summary"], scene_of("data.y=(none)&data.start=2000&summary.x=200000")).details()
    chart, grid = (each for each in details if "method" in each.title)
    periods = grid.numbers.set_index("Method")["Return period (years)"].dropna()
    assert periods.max() > chart.limits()[0][1]
    rows = table_of(chart).set_index("Series").loc[periods.index]
    np.testing.assert_allclose(rows["Return period (years)"], periods)
    assert rows["Method"].tolist() == periods.index.tolist()


def test_every_kind_of_result_plots_in_one_call():
    record = ts.select(tailscope_data.load("delaware")["2010":], x="Flat Brook", y="Delaware at Trenton")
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
