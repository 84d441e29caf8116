"""Zooming and brushing with the mouse, against the file's own values."""

import numpy as np
import pandas as pd

import tailscope_data

X, Y, STRIP, SCATTER, SEASON = range(5)
LIT = "#C763A0"
POINTS = """([plot, kind, lit, colour]) => plots()[plot].model.renderers
  .filter(({glyph}) => glyph.type == kind)
  .filter(({glyph}) => JSON.stringify([glyph.line_color, glyph.fill_color]).includes(colour) == lit)
  .flatMap(({data_source: source}) => Array.from(source.data.x, (x, row) => [x, source.data.y[row]]))
  .filter(([x, y]) => isFinite(x + y))"""
# On a busy machine, a drag's first move may come so late that it would pass for a long press.
NO_LONG_PRESS = "Bokeh.require('core/ui_gestures').UIGestures.press_threshold = 1e6"


def at(date):
    return pd.Timestamp(date).value / 1e6


def points(window, plot, kind="Scatter", lit=False):
    return set(map(tuple, window.page.evaluate(POINTS, [plot, kind, lit, LIT])))


def in_time(column):
    return {(at(time), value) for time, value in column.dropna().items()}


def pairs(frame):
    return set(frame.itertuples(index=False, name=None))


def drag(window, plot, start, end):
    window.page.evaluate("plot => plots()[plot].el.scrollIntoView({block: 'nearest'})", plot)
    window.page.evaluate(NO_LONG_PRESS)
    mouse = window.page.mouse
    mouse.move(*window.pixel(*start, plot), steps=2)
    mouse.down()
    mouse.move(*window.pixel(*end, plot), steps=3)
    mouse.up()
    return window.settled()


def test_zooming_finds_the_flood_of_1955_on_its_own_day_and_the_real_pairs(show, flood_record):
    flow = tailscope_data.load("delaware")[["Delaware at Port Jervis", "Flat Brook"]]
    river, brook = (column for _, column in flow.items())
    window = show("page.tab=record")
    assert max(points(window, X, "Line"), key=lambda point: point[1]) == (at("1955-08-19"), river.max())

    drag(window, STRIP, (at("1953"), 2000), (at("1958"), 2000))
    drag(window, X, (at("1955-07-01"), 2000), (at("1955-10-01"), 2000))
    start, end, *_ = window.axes()
    assert at("1955-06-20") < start < at("1955-07-10") < at("1955-09-20") < end < at("1955-10-10")
    for plot, column in ((X, river), (Y, brook)):
        wanted = {point for point in in_time(column) if start <= point[0] <= end}
        assert wanted <= points(window, plot, "Line") <= in_time(column["1955-06":"1955-10"])
        assert wanted <= points(window, plot)

    drag(window, SCATTER, (500, 10), (1500, 40))
    inside = flow[river.between(520, 1480) & brook.between(11, 39)]
    assert len(inside) > 400
    assert pairs(inside) <= points(window, SCATTER) <= pairs(flow)

    window.press("Zoom out").settled()
    assert window.axes()[1] > at("2020")
    assert len(points(window, SCATTER)) < len(inside)

    start, end, *_ = show("page.tab=record", {"alone.csv": flood_record.loc["2015", ["flow"]]}).axes()
    assert at("2014-12") < start < end < at("2016-02")


def test_brushed_rows_light_up_and_become_the_season_or_are_left_out(show, flood_record):
    record = flood_record["2012":]
    window = show("page.tab=record", {"record.csv": record}).press("Drag to select").settled()
    drag(window, SCATTER, (1000, 150), (1540, 257))
    assert points(window, X, lit=True) == {(at("2019-07-04"), 1500)}
    assert points(window, Y, lit=True) == {(at("2019-07-04"), 250)}

    window.sees("1 row in this region").type("Reason to leave out", "<b>gauge</b> lost")
    window.press("Leave out of fits").says("1 missing in flow").sees("without 2019-07-04 (<b>gauge</b> lost)")
    assert "1,500" not in window.settled().sentence
    assert (at("2019-07-04"), 1500) in points(window, X)
    window.press("Put everything back").says("is 1,500").settled()

    drag(window, Y, (at("2014-01-01"), 100), (at("2014-12-31"), 100))
    lit = points(window, SCATTER, lit=True)
    assert pairs(record["2014-01-15":"2014-12-15"]) <= lit <= pairs(record["2013-12-15":"2015-01-15"])

    ticks = window.page.evaluate("plot => [...plots()[plot].model.below[0].ticker.ticks]", SEASON)
    months = (np.array(ticks) % 366 // 30.5 + 1).astype(int).tolist()
    drag(window, SEASON, (ticks[2], 500), (ticks[3], 500))
    season = record[record.index.month.isin(months[2:4])]
    assert points(window, X, "Line", lit=True) == in_time(season["flow"])
    window.press("Use as the season").says(f"{len(season)} rows").press("Drag to zoom")
