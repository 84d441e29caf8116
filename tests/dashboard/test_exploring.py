"""Closer views and brushes of the Data tab's charts, against plain pandas."""

import holoviews as hv
import numpy as np
import pandas as pd
import pytest
from bokeh.models import BoxSelectTool

import tailscope as ts
from tailscope.notes import Note
from tailscope_dashboard import plot
from tailscope_dashboard.plots.chart import SELECTED, Chart
from tailscope_dashboard.plots.files import numbers, picture
from tailscope_dashboard.plots.left_out import LEFT_OUT, with_spans
from tailscope_dashboard.plots.record import linked_series, scatter_chart, season_chart
from tailscope_dashboard.state.record_view import RecordView
from tailscope_dashboard.tabs.data import DataTab
from tailscope_dashboard.tabs.drawing import draw

ANY = (-np.inf, np.inf)


@pytest.fixture(scope="module")
def hourly():
    """Six years in which rows are absent for a month, values are missing for a day, and one stands alone."""
    hours = pd.date_range("2001", "2006-12-31 23:00", freq="h", name="time")
    values = np.random.default_rng(3).gumbel(10, 2, (len(hours), 2)).round(3)
    frame = pd.DataFrame(values, hours, ["sea", "wind"])
    frame.loc["2004-05-10", "sea"] = np.nan
    frame.loc["2004-05-10 12:00", "sea"] = 9.5
    return frame.drop(frame.loc["2003-02"].index)


def at(date):
    return pd.Timestamp(date).value / 1e6


def view_of(frame, **options):
    chosen = ts.Selection(x=frame.columns[0], y=next(iter(frame.columns[1:]), None), **options)
    return RecordView(ts.select(frame, chosen), chosen)


def drawn(chart, name, kind):
    layers = [each for each in chart.layers if (each.name, each.kind) == (name, kind)]
    assert layers
    return np.concatenate([each.xy for each in layers])


def as_series(xy):
    xy = xy[~np.isnan(xy).any(axis=1)]
    return pd.Series(xy[:, 1], pd.to_datetime(xy[:, 0].astype("int64"), unit="ms"))


def gaps(xy):
    places = np.flatnonzero(np.isnan(xy[:, 1]))
    return [(xy[place - 1, 0], xy[place + 1, 0]) for place in places]


@pytest.mark.parametrize("low", [False, True])
@pytest.mark.parametrize("span", [("2001", "2007"), ("2002-06", "2003-09"), ("2004-04-20", "2004-06")])
def test_the_line_holds_only_real_values_and_every_peak_at_its_own_time(hourly, span, low):
    chart = linked_series(view_of(hourly, low_x=low), "x").within((tuple(map(at, span)), ANY))
    line, sea = as_series(drawn(chart, "Record", "line")), hourly["sea"].dropna()
    assert len(line) < 1500
    assert line.index.is_monotonic_increasing
    assert line.tolist() == sea[line.index].tolist()
    inside = sea[pd.Timestamp(span[0]) : pd.Timestamp(span[1])]
    reach = 2 * (len(inside) // 600) + 1
    for turned in (inside, -inside):
        peaks = turned[turned == turned.rolling(reach, center=True).max()]
        assert len(peaks) > 100
        assert set(peaks.index) <= set(line.index)
    assert chart.limits()[1][0] < inside.min() < inside.max() < chart.limits()[1][1] < 1.1 * inside.max()


def test_gaps_stay_open_and_a_lone_value_is_seen(hourly):
    chart = linked_series(view_of(hourly), "x")
    assert gaps(drawn(chart, "Record", "line")) == [(at("2003-01-31 23:00"), at("2003-03-01"))]
    near = chart.within(((at("2004-05-08"), at("2004-05-13")), ANY))
    noon = at("2004-05-10 12:00")
    assert gaps(drawn(near, "Record", "line")) == [(at("2004-05-09 23:00"), noon), (noon, at("2004-05-11"))]
    assert drawn(near, "Lone values", "points").tolist() == [[noon, 9.5]]
    for empty in (("1990", "1991"), ("2003-02-10", "2003-02-12"), ("2020", "2021")):
        seen = chart.within((tuple(map(at, empty)), ANY))
        assert not len(drawn(seen, "Values", "points"))
        assert np.isfinite(seen.limits()).all()


def test_a_change_of_step_is_no_gap(hourly):
    sea = hourly.loc["2005":, ["sea"]]
    frame = pd.concat([sea[:"2006-11"].iloc[::24], sea["2006-12-01":"2006-12-20"]])
    assert drawn(linked_series(view_of(frame), "x"), "Record", "line")[:, 1].tolist() == list(frame["sea"])


@pytest.mark.parametrize("digits", [3, 0])
def test_a_zoomed_scatter_has_its_real_points_also_where_rounding_piles_them_up(hourly, digits):
    frame, (low, high) = hourly.round(digits), (14, 15.5) if digits else (8, 12)
    inside = frame[frame["sea"].between(low, high) & frame["wind"].between(low, high)]
    chart = scatter_chart(view_of(frame)).within(((low, high), (low, high)))
    assert len(inside) > 100
    assert set(map(tuple, drawn(chart, "Observations", "points"))) == set(map(tuple, inside.to_numpy()))
    assert not any(each.shades.any() for each in chart.layers if each.kind == "cloud")


@pytest.mark.parametrize("options", [{}, {"low_x": True}, {"daily": "max"}])
def test_leaving_out_what_was_brushed_takes_just_those_rows(hourly, options):
    data = view_of(hourly, **options)
    frame = hourly.resample("D").max().dropna(how="all") if "daily" in options else hourly
    times = data.record.times
    stretch = linked_series(data, "x").brush.select(((at("2002-03-04"), at("2002-03-09")), ANY))
    region = scatter_chart(data).brush.select(((19, 99), (17.5, 99)))
    wanted = frame.loc["2002-03-04":"2002-03-09 00:00"], frame.query("sea >= 19 and wind >= 17.5")
    for brushed, rows in zip((stretch, region), wanted, strict=True):
        assert list(times[brushed.rows]) == list(rows.index) != []
        after = view_of(hourly, exclude=brushed.spans, **options).record
        kept = after.times[~np.isnan(after.x)]
        assert list(times[~np.isnan(data.record.x)].difference(kept)) == list(rows.index)
    period = view_of(hourly, start=stretch.period[0], end=stretch.period[1], **options)
    assert list(period.record.times) == list(wanted[0].index)
    lit = drawn(linked_series(data, "y").lit(region), SELECTED, "points")
    assert as_series(lit).to_dict() == wanted[1]["wind"].to_dict()


def test_an_event_is_left_out_only_with_all_its_rows(hourly):
    data = view_of(hourly, decluster=True)
    region = scatter_chart(data).brush.select(((20, 99), (15, 99)))
    assert (region.spans, bool(region.refusal)) == ((), True)
    stretch = linked_series(data, "x").brush.select(((at("2002-03-04"), at("2002-03-29")), ANY))
    assert stretch.spans == (("2002-03-04T00:00", "2002-03-29T00:00"),)
    assert len(stretch.rows) == data.record.times.to_series()["2002-03-04":"2002-03-29 00:00"].count() > 0


def test_the_year_is_cut_outside_the_season_so_that_a_winter_can_be_brushed():
    days = pd.date_range("1980", "2019-12-31")
    heights = np.random.default_rng(0).gumbel(5 * np.cos(2 * np.pi * (days.day_of_year - 15) / 365))
    frame = pd.DataFrame({"surge": heights}, days)
    chart = season_chart(view_of(frame), "x")
    places = {name: place for place, name in chart.x.named_ticks}
    brushed = chart.brush.select(((places["Nov"], places["Feb"]), ANY))
    assert brushed.months == (1, 2, 11, 12)
    assert brushed.other_months == tuple(range(3, 11))
    assert list(days[brushed.rows]) == list(days[days.month.isin(brushed.months)])
    peaks = frame["surge"].groupby(days.year).idxmax().dt.month
    assert f"{peaks.isin([12, 1, 2]).sum()} of 40 came in December to February" in chart.caption


def test_what_is_left_out_stays_in_view_and_in_exports(scene_of, hourly):
    drawing = draw(
        DataTab, scene_of('data.y=wind&data.exclude=[["2002-03","2002-03","drift","sea"]]', hourly)
    )
    main, wind = drawing.view.main, drawing.view.beside
    assert as_series(drawn(main, LEFT_OUT, "line")).to_dict() == hourly.loc["2002-03", "sea"].to_dict()
    assert as_series(drawn(main, "Record", "line")).loc["2002-03-01":"2002-03-31"].empty
    assert LEFT_OUT in main.legend()
    assert all(each.name != LEFT_OUT for each in wind.layers)
    assert any("Left out: drift" in text for each in main.layers for text in each.text)
    assert numbers(main).decode().count(LEFT_OUT) == 31 * 24
    assert picture(main, "png").startswith(b"\x89PNG")
    both = next(
        each for each in drawing.exhibits() if isinstance(each, Chart) and each.title == "Both together"
    )
    assert drawn(both, LEFT_OUT, "points")[:, 0].max() == hourly.loc["2002-03", "sea"].max()


def test_the_dates_of_a_note_are_shaded_on_its_own_column(hourly):
    data = view_of(hourly)
    notes = [Note("Stuck.", "false_zeros", column="wind", spans=(("2002-03-04", "2002-03-05"),)), "Plain."]
    sea, wind = (with_spans(linked_series(data, each), data, each, notes) for each in "xy")
    assert not sea.legend()
    assert wind.legend()["Check: false zeros"].x.tolist() == [at("2002-03-03 23:30"), at("2002-03-05 23:30")]


def test_a_notebook_follows_a_zoom_and_a_brush(hourly):
    sea, wind, _, pairs, *_ = layout = plot(ts.select(hourly, x="sea", y="wind"))
    assert len(list(hv.render(layout).select({"type": BoxSelectTool}))) == 5
    sea.event(x_range=(at("2002-03-04"), at("2002-03-09")))
    line = as_series(sea[()].values()[0].array())
    assert line.to_dict() == hourly.loc["2002-03-03 23:00":"2002-03-09 01:00", "sea"].to_dict()
    box = next(each for each in hv.streams.Stream.registry[pairs] if isinstance(each, hv.streams.BoundsXY))
    box.event(bounds=(19, 17.5, 99, 99))
    lit = as_series(wind[()].values()[-1].array(["x", "y"]).astype(float))
    assert lit.to_dict() == hourly.query("sea >= 19 and wind >= 17.5")["wind"].to_dict()
