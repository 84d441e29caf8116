"""The risk of a load, against the best estimate of the same load made in plain pandas, and known truths."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tailscope as ts
import tailscope_data
from tailscope.assessment.risk import risk

DAYS = pd.date_range("1981", "2020-12-31")
RISE, WETTER = {"x": {2025: 0, 2075: 0.5}}, {"y": {2025: 1, 2075: 1.4}}


def normal_pair(correlation, seed=0):
    covariance = [[1, correlation], [correlation, 1]]
    return np.random.default_rng(seed).multivariate_normal([0, 0], covariance, len(DAYS))


def coast(seed=0):
    shares = stats.norm.cdf(normal_pair(0.5, seed))
    sea, waves = stats.gumbel_r(1, 0.15).ppf(shares[:, 0]), stats.genpareto(0.05, 0, 0.6).ppf(shares[:, 1])
    return pd.DataFrame({"Sea level (m)": sea, "Waves (m)": waves}, DAYS)


def pair(frame, **options):
    return ts.select(frame, x=frame.columns[0], y=frame.columns[1], **options)


def kinds(found, severity=None):
    return {note.kind for note in found.notes if severity in (None, note.severity)}


@pytest.fixture(scope="module")
def record():
    return pair(coast())


@pytest.mark.parametrize("prior", [True, False])
@pytest.mark.parametrize(
    "options", [{}, {"low_x": True}, {"climate": "today"}, {"duration": "3D"}, {"decluster": True}]
)
def test_with_no_formula_and_no_allowance_it_is_the_best_estimate(options, prior):
    record = ts.select(tailscope_data.load("delaware"), x="Flat Brook", y="Delaware at Trenton", **options)
    best, found = ts.best_estimate(record, prior=prior), risk(record, prior=prior)
    level, limits = best.return_level(100), best.interval(100)
    assert found.return_level(100) == level
    assert (found.interval(100).lower, found.interval(100).upper) == (limits.lower, limits.upper)
    assert found.lifetime_chance(level) == pytest.approx(1 - 0.99**50, rel=1e-9)
    assert found.height(1 - 0.99**50) == pytest.approx(level, rel=1e-9)
    assert found.yearly_interval(level).upper == pytest.approx(
        1 / best.period_interval(level).lower, rel=1e-9
    )
    assert found.height_interval(1 - 0.99**50).upper == pytest.approx(limits.upper, rel=1e-9)
    assert found.notes == best.notes


def test_each_year_is_close_to_a_fit_of_that_years_own_loads(record):
    """The two allowances keep different timetables, and one of them turns back."""
    add, multiply = {2025: 0, 2040: 0.05, 2075: 0.5}, {2025: 1, 2045: 1.5, 2075: 1.1}
    found = risk(record, "x + 0.3 * y", start=2025, add={"x": add}, multiply={"y": multiply})
    sea, waves = coast().to_numpy().T
    for year in (1990, 2025, 2033, 2045, 2060, 2074, 2100):
        amount, factor = (np.interp(year, list(each), list(each.values())) for each in (add, multiply))
        load = pd.DataFrame({"load": sea + amount + 0.3 * factor * waves}, DAYS)
        best = ts.best_estimate(ts.select(load, quantity_x="other"))
        level = best.return_level(100)
        assert found.yearly_chance(level, year) == pytest.approx(0.01, rel=0.08), year
        assert found.yearly_chance(found.return_level(100, year), year) == pytest.approx(0.01, rel=0.01)
        assert found.interval(100, year).upper == pytest.approx(best.interval(100).upper, rel=0.02)


def test_a_life_is_the_product_of_its_years_and_works_backwards(record):
    found = risk(record, "x + 0.3 * y", start=2030, life=40, add=RISE, multiply=WETTER)
    height = found.height(0.1)
    yearly = np.array([found.yearly_chance(height, year) for year in range(2030, 2070)])
    assert 1 - np.prod(1 - yearly) == pytest.approx(0.1, rel=1e-6)
    assert (np.diff(yearly) > 0).all()
    table, limits, heights = (
        found.by_year(height),
        found.lifetime_interval(height),
        found.height_interval(0.1),
    )
    assert table.loc[2069, ["so_far", "lower", "upper"]].tolist() == pytest.approx(
        [0.1, limits.lower, limits.upper], rel=1e-6
    )
    assert heights.lower < height < heights.upper
    assert found.lifetime_interval(heights.upper).upper == pytest.approx(0.1, rel=0.02)


def test_an_amount_shifts_the_levels_and_a_factor_scales_them(record):
    shifted, scaled = risk(record, "2 * x + y", add=RISE), risk(record, "y", multiply=WETTER)
    assert shifted.return_level(100, 2050) - shifted.return_level(100, 2025) == pytest.approx(0.5)
    assert scaled.return_level(100, 2200) / scaled.return_level(100, 2025) == pytest.approx(1.4)
    assert scaled.yearly_chance(6 * 1.2, 2050) == pytest.approx(scaled.yearly_chance(6, 2025))


@pytest.mark.parametrize("correlation", [0, 0.7])
def test_ranges_hold_the_true_chance_of_a_normal_pair(correlation):
    factors, amounts = 1 + 0.2 * np.arange(50) / 50, 0.5 * np.arange(50) / 50
    deviations = np.sqrt(1 + 2 * correlation * factors + factors**2)
    height = 4.6 * deviations[-1]
    truth = 1 - np.prod(stats.norm(amounts, deviations).cdf(height) ** 365.25)
    held = []
    for seed in range(20):
        record = pair(pd.DataFrame(normal_pair(correlation, seed), DAYS, ["x", "y"]))
        found = risk(record, "x + y", start=2025, add=RISE, multiply={"y": {2025: 1, 2075: 1.2}})
        limits = found.lifetime_interval(height)
        held.append(limits.lower <= truth <= limits.upper and limits.upper < 0.9)
    assert sum(held) >= 17


def test_units_do_not_matter(record):
    small = pair(coast() * [1e-6, 1e6])
    found = risk(small, "x + 0.3e-12 * y", add={"x": {2025: 0, 2075: 0.5e-6}}, multiply=WETTER)
    plain = risk(record, "x + 0.3 * y", add=RISE, multiply=WETTER)
    assert found.height(0.1) == pytest.approx(1e-6 * plain.height(0.1), rel=1e-3)
    assert found.design_event(100).y == pytest.approx(1e6 * plain.design_event(100).y, rel=1e-2)


def test_low_extremes_mirror_high_ones(record):
    low = risk(pair(10 - coast(), low_x=True, low_y=True), "x + y", add={"x": {2025: 0, 2075: -0.5}})
    high = risk(record, "x + y", add=RISE)
    assert low.axis.sign == -1
    assert low.height(0.1) == pytest.approx(20 - high.height(0.1), rel=1e-3)
    assert low.height_interval(0.1).lower == pytest.approx(20 - high.height_interval(0.1).upper, rel=1e-2)
    assert low.passed(15) == high.passed(5)


def test_a_drier_future_puts_an_intake_at_more_risk():
    record = ts.select(tailscope_data.load("delaware"), x="Flat Brook", low_x=True)
    intake = risk(record).height(0.2)
    assert risk(record, multiply={"x": {2025: 1, 2075: 0.7}}).lifetime_chance(intake) > 0.3
    assert risk(record, add={"x": {2025: 0, 2075: -5}}).return_level(10, 2075) == 0


@pytest.mark.parametrize(
    ("load", "sign", "unit"),
    [
        ("x + 0.3 * y", 1, "m"),
        ("5 - x", -1, "m"),
        ("y - x", 1, "m"),
        ("max(x / 3, y / 6)", 1, ""),
        ("x * y", 1, ""),
    ],
)
def test_the_harmful_end_and_the_unit_follow_from_the_formula(record, load, sign, unit):
    axis = risk(record, load).axis
    assert (axis.sign, axis.unit) == (sign, unit)
    assert risk(record, load, low=sign > 0, unit="kN", name="Force").axis.sign == -sign


def test_only_a_sum_of_one_quantity_has_its_tail():
    rain = ts.select(tailscope_data.load("rain"), x="Arizona", y="Colorado")
    found = [risk(rain, load).axis.quantity.kind for load in ("x + y", "max(x, y)", "x - y", "x ^ 2 + y")]
    assert found == ["rain", "rain", "other", "other"]


def test_the_years_that_passed_are_counted_as_they_were_recorded():
    frame = coast() + np.outer(np.linspace(0, 0.5, len(DAYS)), [1, 0])
    maxima = frame.sum(axis=1).groupby(DAYS.year).max()
    for options in ({}, {"climate": "today"}, {"decluster": True}):
        assert risk(pair(frame, **options), "x + y", add=RISE).passed(6.5) == ((maxima > 6.5).sum(), 40)


@pytest.mark.parametrize(("correlation", "weight"), [(0.7, 1), (0, 0.5), (0.5, 2)])
def test_the_design_event_of_a_normal_pair_is_its_known_mode(correlation, weight):
    direction = np.array([1 + correlation * weight, correlation + weight])
    misses = []
    for seed in range(5):
        record = pair(pd.DataFrame(normal_pair(correlation, seed), DAYS, ["x", "y"]))
        found = risk(record, f"x + {weight} * y")
        (x, y), level = found.design_event(100), found.return_level(100)
        assert x + weight * y == pytest.approx(level)
        misses.append(x - level * direction[0] / (direction @ [1, weight]))
    assert abs(np.mean(misses)) < 0.3


def test_the_design_event_has_the_allowance_in_it(record):
    found = risk(record, "x + 0.3 * y", add=RISE)
    now, then = found.design_event(100, 2025), found.design_event(100, 2075)
    assert (then.x - now.x, then.y) == pytest.approx((0.5, now.y), abs=1e-3)
    alone = risk(ts.select(coast(), x="Sea level (m)"))
    assert alone.design_event(100) == (pytest.approx(alone.return_level(100)), None)


@pytest.fixture(scope="module")
def rising():
    return coast() + np.outer(np.linspace(0, 0.6, len(DAYS)), [1, 0])


def test_the_trend_gives_the_levels_of_each_years_climate(rising):
    found = risk(pair(rising, climate="today"), trend=True)
    for year in (2040, 2074, 2100):
        best = ts.best_estimate(pair(rising, climate=year))
        assert found.return_level(100, year) == pytest.approx(best.return_level(100), rel=0.01)
        assert found.interval(100, year).upper == pytest.approx(best.interval(100).upper, rel=0.02)


def test_a_slopes_doubt_reaches_a_formula_in_the_loads_units(rising):
    record = pair(rising, climate=2100)
    best, found = ts.best_estimate(record).interval(10), risk(record, "1000 * x").interval(10)
    assert found.upper - found.lower == pytest.approx(1000 * (best.upper - best.lower), rel=0.1)


def test_a_trend_and_an_allowance_never_meet_unawares(rising):
    today = pair(rising, climate="today")
    both = risk(today, add=RISE, trend=True)
    assert both.height(0.1) == risk(today, add=RISE).height(0.1)
    assert "allowance_and_trend" in kinds(both, "caution")
    assert "allowance_and_trend" in kinds(risk(pair(rising, climate=2075), add=RISE), "serious")
    assert {"trend", "allowance"} <= kinds(risk(pair(rising), add=RISE), "caution")


def test_a_window_pairs_each_row_with_the_largest_y_near_it():
    frame = coast()
    load = frame.iloc[:, 0] + frame.iloc[:, 1].rolling(5, center=True, min_periods=1).max()
    found, best = (
        risk(pair(frame, within="2D"), "x + y"),
        ts.best_estimate(ts.select(load.to_frame("load"), quantity_x="other")),
    )
    assert found.return_level(100) == pytest.approx(best.return_level(100))
    assert found.passed(7).years == (load.groupby(DAYS.year).max() > 7).sum()


def test_an_allowance_that_does_not_span_the_life_says_so(record):
    assert "allowance_starts" in kinds(risk(record, start=2025, add={"x": {2075: 0.5}}))
    assert "allowance_ends" in kinds(risk(record, start=2025, life=100, add=RISE))
    assert not {"allowance_starts", "allowance_ends"} & kinds(risk(record, start=2020, add=RISE))


def test_a_fault_of_either_column_is_a_fault_of_the_load():
    frame = coast()
    frame.loc["2005":, "Sea level (m)"] += 3
    assert "jump" in kinds(risk(pair(frame), "y + x", name="Water"))
    assert "jump" not in kinds(risk(pair(frame), "y"))


def test_a_gauge_that_fails_in_storms_is_pointed_out(record):
    frame = coast()
    frame.loc[frame.iloc[:, 0].nlargest(3).index, "Waves (m)"] = np.nan
    assert "missing_extremes" in kinds(risk(pair(frame), "x + y"))
    assert "missing_extremes" not in kinds(risk(record, "x + y"))


@pytest.mark.parametrize(
    ("options", "told"),
    [
        ({"life": 0}, "life is 0"),
        ({"start": 25}, "start is 25"),
        ({"add": {"z": {2075: 1}}}, "'z'"),
        ({"add": {"x": 0.5}}, "years with amounts"),
        ({"add": 0.5}, "add is a float"),
        ({"add": {"x": {75: 0.5}}}, "year 75"),
        ({"add": {"x": {2075: np.nan}}}, "Give a number"),
        ({"multiply": {"x": {2075: -0.2}}}, "multiply by 0.8"),
        ({"trend": True}, "climate='today'"),
        ({"load": lambda x: x}, "as text"),
        ({"load": "x - x"}, "every row"),
    ],
)
def test_bad_input_is_named(record, options, told):
    with pytest.raises(ts.InputError, match=told):
        risk(record, **options)
