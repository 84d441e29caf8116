"""The joint plots: round periods, the other class, axes that suit the curves, the cloud and the labels."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import tailscope as ts
from tailscope_dashboard.page.controls.typed_period import read_period
from tailscope_dashboard.plots.chart import Chart, Scale, band, points
from tailscope_dashboard.plots.files import picture
from tailscope_dashboard.plots.joint import BAND_ROOM
from tailscope_dashboard.plots.labels import with_labels
from tailscope_dashboard.plots.pairs import pair_chart
from tailscope_dashboard.tabs.drawing import draw
from tailscope_dashboard.tabs.groups import GROUPS


def layer(chart, name):
    return next(each for each in chart.layers if each.name == name)


def view(scene, key):
    drawing = draw(GROUPS[key], scene)
    assert drawing.problem == ""
    return drawing.view


@pytest.mark.parametrize(
    ("query", "words", "family"),
    [
        ("", "1 day in 100 years", {"1 year", "10 years", "100 years"}),
        ("data.months=[12,1,2]&isolines.period=475", "1 day in 475 years", {"10 years", "475 years"}),
        ("data.source=waves", "1 hour in 10 years", {"10 a year", "1 year", "10 years"}),
    ],
)
def test_curves_have_round_periods_in_any_season(scene_of, query, words, family):
    scene = scene_of(query)
    found = view(scene, "isolines")
    assert words in found.sentence
    assert family <= set(layer(found.main, "Periods").text)
    assert found.automatic["p"] * found.automatic["period"] * scene.data.per_year == pytest.approx(1)


def test_periods_are_read_as_people_type_them():
    typed = ["75", " 1,000 years", "2,33", "1 in 200", "100-year", "p = 1e-4", "P0,001"]
    read = [
        (75, False),
        (1000, False),
        (2.33, False),
        (200, False),
        (100, False),
        (1e-4, True),
        (0.001, True),
    ]
    assert list(map(read_period, typed)) == read
    for wrong in ("soon", "-5", "nan", "1,000,5", "10 days", "p = 1 in 5"):
        with pytest.raises(ValueError, match="such as 75"):
            read_period(wrong)


def test_undated_pairs_open_on_a_round_number_of_observations(scene_of):
    frame = pd.DataFrame(np.random.default_rng(0).gamma(2, size=(4200, 2)), columns=["a", "b"])
    assert "once in 5,000 observations" in view(scene_of(frame=frame), "curves").sentence


@pytest.mark.parametrize("key", ["isolines", "curves", "spectral", "summary"])
def test_format_1_opens_on_its_own_p(scene_of, key):
    assert view(scene_of("v=1"), key).automatic["p"] == 1e-4
    assert view(scene_of(f"v=1&{key}.p=0.002"), key).automatic["p"] == 0.002


def test_format_1_keeps_its_axes(scene_of):
    assert not view(scene_of("v=1&data.source=colorado"), "curves").main.x.log
    chart = view(scene_of("v=1&curves.log=true"), "curves").main
    assert (chart.x.log, chart.y.log, chart.convert) == (True, True, None)


def test_a_period_too_short_for_the_record_says_so(scene_of):
    assert (
        "Raise the period"
        in draw(GROUPS["curves"], scene_of("data.decluster=true&curves.period=0.05")).problem
    )


def test_beta_moves_the_other_class_on_the_opening_example(scene_of):
    scene = scene_of("isolines.beta=2")
    early, late = view(scene, "isolines").main, view(scene_of("isolines.beta=500"), "isolines").main
    np.testing.assert_array_equal(layer(early, "Isolines").y, layer(late, "Isolines").y)
    first, second = (layer(chart, "If the link fades") for chart in (early, late))
    assert np.interp(3000, first.x, first.y) > 1.05 * np.interp(3000, second.x, second.y)
    whole = ts.fit_isolines(*scene.data.pair(), dependence="independent", beta=2).curve(1 / 36525)
    assert np.interp(3000, first.x, first.y) == pytest.approx(np.interp(3000, *whole.T), rel=0.002)


@pytest.mark.parametrize(
    ("query", "key"),
    [("", "spectral"), ("isolines.dependence=dependent", "isolines"), ("", "histospline")],
)
def test_a_method_that_is_set_aside_says_so_in_plot_and_sentence(scene_of, query, key):
    found = view(scene_of(f"data.source=waves&{query}"), key)
    marked = [name for name in found.main.legend() if name.endswith("(set aside)")]
    assert marked
    assert found.sentence.count("set aside") == len(marked)
    assert found.warnings()[0]


def test_an_audience_is_told_that_a_fit_is_set_aside(scene_of):
    found = draw(GROUPS["spectral"], scene_of("data.source=rain"), presenting=True).view
    assert found.sentence.endswith("This fit is set aside.")
    assert found.warnings(serious_only=True)[0]


def test_low_flows_and_heat_get_axes_on_which_their_curves_lie_apart(scene_of):
    def gaps(chart):
        """Between the curves' ends, as shares of the axis."""
        lines = [each for each in chart.layers if each.name in ("Other isolines", "Isolines") and each.framed]
        ends = [
            part[-1]
            for each in lines
            for part in np.ma.clump_unmasked(np.ma.masked_invalid(each.x))
            for part in [each.x[part]]
        ]
        place = np.log if chart.x.log else np.asarray
        return np.diff(np.sort(place(ends))) / np.ptp(place(chart.limits()[0]))

    low = "data.low_x=true&data.low_y=true"
    assert gaps(view(scene_of(f"{low}&isolines.axes=linear"), "isolines").main).max() < 0.02
    assert gaps(view(scene_of(low), "isolines").main).min() > 0.1
    assert gaps(view(scene_of("data.source=colorado"), "isolines").main).min() > 0.05
    assert not view(scene_of(), "isolines").main.x.log


def test_on_return_period_axes_a_curve_ends_at_its_own_period(scene_of):
    scene = scene_of("curves.axes=periods&curves.period=50")
    chart = view(scene, "curves").main
    curve = next(each for each in chart.layers if each.headline)
    assert [curve.x.max(), curve.y.max()] == pytest.approx([50, 50], rel=0.01)
    level = float(dict(chart.x.named_ticks)[1].partition("\n")[0].replace(",", ""))
    assert np.count_nonzero(scene.data.values() > level) == pytest.approx(scene.data.length, rel=0.2)


def test_rounded_values_make_a_cloud_without_stripes(scene_of):
    frame = pd.DataFrame(np.random.default_rng(0).normal(20, 4, (40_000, 2)).round(), columns=["a", "b"])
    shades = layer(pair_chart(scene_of(frame=frame).data, ""), "Observations").shades.astype(float)
    middle = shades[60:100, 90:150]
    assert middle.min() > 0.7 * middle.max()


def test_labels_keep_off_each_other_the_data_and_the_edge():
    crowd = np.random.default_rng(0).uniform((0, 0), (0.5, 1), (20_000, 2))
    chart = Chart("", Scale("", limits=(0, 1)), Scale("", limits=(0, 1)), [points("", *crowd.T)])
    paths = [(f"{years} years", np.array([(0, 0.5 + years / 1e4), (1, 0.5)])) for years in (10, 20, 30)]
    placed = with_labels(chart, "Periods", paths).layers[-1]
    corners = []
    for x, (across, up) in zip(placed.x, placed.sides, strict=True):
        left = x if across > 0 else x - 0.14
        assert 0.49 < left < 0.87
        assert all(up != other or abs(left - taken) > 0.14 for taken, other in corners)
        corners.append((left, up))
    assert len(corners) == 3


def test_a_pin_is_compared_at_the_same_period_unless_one_was_set(scene_of):
    found = view(scene_of("data.start=2010&pin.data.source=delaware"), "curves")
    assert "1 day in 10 years" in found.sentence
    assert "1 day in 10 years" in found.pinned
    moved = draw(GROUPS["curves"], scene_of("curves.period=5&pin.data.source=delaware"))
    assert "1 day in 100 years" in moved.exhibits()[0].context.splitlines()[-1]


def test_a_picture_names_its_record_and_what_was_pinned(scene_of):
    scene = scene_of("data.start=1985&pin.data.end=1984&pin.summary.period=10")
    exhibits = {each.title: each for each in draw(GROUPS["summary"], scene).exhibits()}
    pair = next(each for title, each in exhibits.items() if title.startswith("Both passed together"))
    before = view(scene_of("data.end=1984&summary.period=10"), "summary").beside
    np.testing.assert_array_equal(layer(pair, "Pinned: 10 years").y[:-1], layer(before, "Best estimate").y)
    assert re.search(
        r"Delaware basin river flow · 1985–2025.*Pinned.*1945–1984", picture(pair, "svg").decode(), re.S
    )
    assert exhibits["Pinned levels"].context.endswith("1945–1984")


@pytest.mark.parametrize(("outer", "top"), [(90, 100), (150, 150), (1e6, 175), (np.inf, 100)])
def test_axes_grow_for_a_band_but_keep_the_data_in_view(outer, top):
    limits = band("Band", ([0, 50], [50, 0]), ([0, outer], [outer, 0]), "blue")
    layers = [points("Data", [0, 100], [0, 100]), replace(limits, room=BAND_ROOM)]
    for _, high in Chart("", Scale("x"), Scale("y"), layers).limits():
        assert top < high < 1.06 * top
