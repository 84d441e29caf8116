"""What a column measures is told once, and no answer depends on the unit that it is stored in."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tailscope as ts
import tailscope_data
from tailscope.records.round_off import without_round_off

RAIN = tailscope_data.load("rain")["Washington"]["1984":].round(2)
FLOW = (tailscope_data.load("delaware")["Flat Brook"]["1990":"2019"] - 0.3).clip(lower=0).round(3)
HEAT = tailscope_data.load("colorado")["Day temperature"]["1984":].round(2)
# The values, and each unit with the factor and offset that lead to it.
IN_UNITS = {
    "rain": (RAIN, {"mm": (1, 0), "cm": (0.1, 0), "m": (1e-3, 0), "in": (1 / 25.4, 0), "kg m-2": (1, 0)}),
    "rain rate": (RAIN, {"mm/day": (1, 0), "mm/h": (1 / 24, 0), "kg m-2 s-1": (1 / 86_400, 0)}),
    "flow": (FLOW, {"m³/s": (1, 0), "ft^3/s": (35.3147, 0), "ML/day": (86.4, 0), "l/s": (1000, 0)}),
    "temperature": (HEAT, {"°C": (1, 0), "K": (1, 273.15), "degF": (1.8, 32)}),
    "wind": (FLOW**0.5 + 5, {"m/s": (1, 0), "km/h": (3.6, 0), "kn": (1.94384, 0)}),
}


def table(values, unit="", name="Gauge 7"):
    return ts.Table(values.to_frame(name), {name: unit})


def quantity(values, unit="", name="Gauge 7", **options):
    return ts.select(table(values, unit, name), **options).x_axis.quantity


def answers(given, options):
    """Levels of every model, as shares of the way from the median to the largest annual maximum."""
    record = ts.select(given, **options)
    low, high = record.x_axis.real(np.quantile(record.annual_maxima().values, [0.5, 1]))
    found = ts.assess(record, methods=["best", "gpd", "gev_lmoments"])
    levels = [(each.return_level(50) - low) / (high - low or 1) for each in found.fitted]
    values = (record.x_axis.real(record.x) - low) / (np.nanmax(record.x) - np.nanmin(record.x))
    return record.x_axis.quantity.kind, [each.status for each in found], levels, values


@settings(max_examples=60)
@given(
    st.sampled_from([(key, unit) for key, (_, units) in IN_UNITS.items() for unit in list(units)[1:]]),
    st.sampled_from([0, -1e-9, 1e-9]),
    st.fixed_dictionaries(
        {},
        optional={
            "daily": st.sampled_from(["max", "mean"]),
            "duration": st.just("3D"),
            "remove_cycle": st.just(True),
            "low_x": st.just(True),
            "months": st.just((10, 11, 12, 1, 2, 3)),
            "start": st.just("1992"),
            "warming": st.just(3),
            "decluster": st.just(True),
        },
    ),
)
def test_any_unit_of_its_kind_and_round_off_give_the_same_answers(case, crumb, options):
    (values, units), unit = IN_UNITS[case[0]], case[1]
    if values is RAIN or values is FLOW:
        # The driest days tie at zero, and leave nothing to fit.
        options = {**options, "low_x": False}
    if "daily" in options:
        values = pd.concat([values, 0.75 * values.shift(freq="12h")]).sort_index()
    factor, offset = units[unit]
    stored = values * factor + offset
    noise = crumb * stored.max() * np.random.default_rng(0).random(len(stored))
    stored = stored + noise * (stored == 0) * (values.min() == 0)
    plain, other = answers(table(values, next(iter(units))), options), answers(table(stored, unit), options)
    assert plain[:2] == other[:2]
    assert plain[0] == ("other" if "remove_cycle" in options else case[0].removesuffix(" rate"))
    np.testing.assert_allclose(other[2], plain[2], atol=2e-3)
    np.testing.assert_allclose(other[3], plain[3], atol=1e-6)


def test_one_value_just_below_zero_changes_nothing_and_is_told():
    touched = RAIN.copy()
    touched.iloc[np.flatnonzero(RAIN == 0)[0]] = -1e-9
    plain, other = (ts.select(table(each, "mm"), warming=3) for each in (RAIN, touched))
    assert np.array_equal(plain.x, other.x)
    assert other.notes[0].kind == "round_off"
    assert ts.depth_duration_frequency(table(touched, "mm")).by == "sum"


@pytest.mark.parametrize(
    "values",
    [
        np.random.default_rng(0).lognormal(0, 4, 5000),
        np.random.default_rng(0).normal(size=5000),
        np.r_[np.arange(1, 9) / 1000, np.geomspace(0.01, 5000, 300)],
        np.r_[np.arange(50.0), [1e20] * 30],
    ],
)
def test_small_values_that_are_real_stay(values):
    assert without_round_off(values) is values


@pytest.mark.parametrize(
    ("name", "unit", "kind", "nature"),
    [
        ("Temp Creek rain", "", "rain", "amount"),
        ("Temp Creek rain", "mm", "rain", "amount"),
        ("Flow at Snow Hill", "", "flow", "rate"),
        ("Wind River discharge", "mm/day", "flow", "rate"),
        ("Rainy Lake level", "m", "other", "state"),
        ("Rain gauge temperature", "", "temperature", "state"),
        ("rain", "K", "temperature", "state"),
        ("Wind direction", "deg", "other", ""),
        ("maxWindSpeed", "", "wind", "state"),
        ("Snow depth", "cm", "snow", "state"),
        ("Snow cover", "%", "other", "state"),
        ("Tide", "m above datum", "sea level", "state"),
        ("Q", "l/s/km²", "flow", "rate"),
        ("Precipitation (mm/h)", "", "rain", "rate"),
    ],
)
def test_the_unit_narrows_the_kinds_and_the_name_picks_one(name, unit, kind, nature):
    found = quantity(pd.Series(np.linspace(1, 9, 30)), unit, name)
    assert (found.kind, found.nature) == (kind, nature)


def test_values_tell_the_kind_where_the_label_does_not():
    days = RAIN.index.day_of_year.to_numpy()
    pack = pd.Series(np.maximum(0, 400 * np.cos(2 * np.pi * (days - 70) / 365)), RAIN.index)
    cases = [(RAIN, "", "rain"), (RAIN, "mm", "rain"), (FLOW, "", "flow"), (FLOW, "mm/day", "flow")]
    cases += [(HEAT, "", "temperature"), (pack, "mm", "snow"), (RAIN[RAIN > 1], "in", "rain")]
    cases += [(RAIN.resample("YS").max() / 1000, "m", "rain"), (FLOW, "mm", "other")]
    assert [quantity(values, unit).kind for values, unit, _ in cases] == [kind for *_, kind in cases]
    assert str(quantity(RAIN, "mm")) == "Looks like rain, in mm"


def test_the_user_has_the_last_word():
    options = {"quantity_x": "temperature", "name_x": "Oven", "unit_x": "°F"}
    record = ts.select(table(RAIN, "mm"), duration="3D", **options)
    assert (record.x_axis.name, record.x_axis.unit, record.x_axis.column) == (
        "3-day mean of Oven",
        "°F",
        "Gauge 7",
    )
    np.testing.assert_allclose(record.x, RAIN.rolling(3).mean(), atol=1e-9)
    assert quantity(HEAT + 50, "m", name_x="Tide at the pier").kind == "sea level"
    with pytest.raises(ts.InputError, match="Choose one of: 'rain'"):
        quantity(RAIN, quantity_x="drizzle")


@pytest.mark.parametrize("unit", ["K", "km/h", "ft^3/s", "ML/day", "hPa"])
def test_what_does_not_add_up_is_averaged(unit):
    record = ts.select(table(HEAT + 273, unit), duration="3D")
    np.testing.assert_allclose(record.x, (HEAT + 273).rolling(3).mean(), atol=1e-6)
    assert record.x_axis.unit == unit


def test_a_sum_of_readings_is_given_if_asked_for_but_not_as_a_level():
    record = ts.select(table(HEAT, "°C"), duration="3D", duration_by="sum")
    assert record.x_axis.unit == "°C × day"
    assert "summed" in [note.kind for note in record.notes]


@pytest.mark.parametrize(
    ("options", "rule"), [({"duration": "1h"}, "rolling"), ({"daily": "sum"}, "resample")]
)
def test_a_rate_of_rain_adds_up_to_its_depth(options, rule):
    depths = pd.Series(RAIN.to_numpy()[:1440], pd.date_range("2000", periods=1440, freq="10min"))
    record = ts.select(table(6 * depths, "mm/h", "rain (mm/h)"), **options)
    expected = depths.rolling(6).sum() if rule == "rolling" else depths.resample("D").sum()
    np.testing.assert_allclose(record.x, expected, atol=1e-9)
    assert record.x_axis.unit == "mm"
    assert "mm/h" not in record.x_axis.name


@pytest.mark.parametrize(
    ("name", "unit", "bounds"),
    [
        ("Low_flow", "", (0, np.inf)),
        ("Gauge", "m³/s", (0, np.inf)),
        ("Gauge", "°C", (-np.inf, np.inf)),
        ("Gauge", "", (-np.inf, np.inf)),
        ("Relative humidity", "%", (0, 100)),
        ("Peak (% of channel capacity)", "", (0, np.inf)),
    ],
)
def test_the_label_tells_bounds_that_the_values_leave_open(name, unit, bounds):
    values = pd.Series(np.random.default_rng(0).uniform(10, 90, 30))
    assert quantity(values, unit, name).bounds == bounds
    assert ts.select(table(values, unit, name), low_x=True).x_axis.bounds == (-bounds[1], -bounds[0])
    assert quantity(values - 20, unit, name).bounds == (-np.inf, np.inf)


def test_a_heap_at_a_hundred_percent_is_a_bound():
    ice = pd.Series(np.r_[np.linspace(10, 90, 30), [100] * 3])
    assert quantity(ice, "%", "Ice").bounds == (0, 100)


@pytest.mark.parametrize("options", [{}, {"decluster": True}])
def test_values_put_into_a_record_reach_every_estimate(options):
    record = ts.select(pd.concat([RAIN, HEAT], axis=1), y=HEAT.name, **options)
    doubled = dataclasses.replace(
        record, x=2 * record.x, x_axis=dataclasses.replace(record.x_axis, name="2x")
    )
    assert np.array_equal(dataclasses.asdict(doubled)["x"], 2 * record.x)
    assert doubled.annual_maxima().values.max() == 2 * RAIN.max()
    assert (doubled.axis().name, doubled.y_axis) == ("2x", record.y_axis)
    same = ts.best_estimate(dataclasses.replace(record, x=record.x.copy()))
    assert ts.best_estimate(doubled).return_level(20) == pytest.approx(2 * same.return_level(20))
    assert dataclasses.replace(record, y=None, y_axis=None).axes == record.axes[:1]
    assert dataclasses.replace(record, axes=record.axes[:1]).y is None


@pytest.mark.parametrize("unit", ["1/10 mm", "mms"])
def test_an_odd_unit_does_not_unmake_rain(unit):
    plain, odd = (ts.select(table(RAIN, each), warming=3) for each in ("mm", unit))
    assert ts.best_estimate(odd).return_level(100) == pytest.approx(ts.best_estimate(plain).return_level(100))
    assert quantity(FLOW, "µg/m³").kind == quantity(FLOW, "furlongs").kind == "other"


def test_a_total_of_an_unknown_quantity_offers_the_mean():
    gusts = table(pd.Series(np.random.default_rng(0).weibull(3, len(RAIN)), RAIN.index))
    (note,) = (note for note in ts.select(gusts, duration="3D").notes if note.kind == "summed")
    mended = ts.select(gusts, duration="3D", **note.remedies[0].options)
    assert "summed" not in [note.kind for note in mended.notes]


def test_a_y_too_short_for_a_climate_says_how_to_get_the_answer_for_x():
    with pytest.raises(ts.InputError, match="set Y to none"):
        ts.select(pd.concat([RAIN, HEAT["2005":]], axis=1), y=HEAT.name, warming=2)
