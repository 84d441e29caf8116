import numpy as np
import pandas as pd
import pytest

import tailscope as ts
import tailscope_data
from tailscope.distributions.bounds import UNBOUNDED, physical_bounds
from tailscope.distributions.gumbel import fit_gumbel

LOWS = np.random.default_rng(0).uniform(1, 9, 30)


@pytest.mark.parametrize(
    ("key", "column", "expected"),
    [
        ("delaware", "Flat Brook", (0, np.inf)),
        ("rain", "Arizona", (0, np.inf)),
        ("waves", "Wave height", (0, np.inf)),
        ("new_york", "Temperature", UNBOUNDED),
    ],
)
def test_the_examples_bounds_and_their_mirror_images(key, column, expected):
    values = tailscope_data.load(key)[column].to_numpy()
    assert physical_bounds(values) == expected
    assert physical_bounds(-values) == (-expected[1], -expected[0])


def test_values_may_leave_their_bounds_open():
    assert physical_bounds(LOWS) == UNBOUNDED
    assert physical_bounds(np.repeat(np.arange(9.0), [2, 2, 3, 4, 5, 4, 3, 2, 1])) == UNBOUNDED
    assert ts.select(pd.DataFrame({"Heat (°C)": LOWS**4})).x_axis.bounds == UNBOUNDED


def test_levels_and_limits_stop_at_a_bound_and_say_so():
    free, cut = fit_gumbel(-LOWS), fit_gumbel(-LOWS, bounds=(-np.inf, 0))
    assert free.return_level(100) > cut.return_level(100) == 0
    assert free.return_level(5) == cut.return_level(5)
    assert cut.return_period(0.1) == np.inf
    assert cut.period_interval(0.1, resamples=50).lower > 1e8
    assert "bound" in [note.kind for note in cut.cautions(100)]
    assert not cut.cautions(5)
    limits = cut.interval(20, resamples=100)
    assert (limits.lower, limits.upper) == (free.interval(20, resamples=100).lower, 0)
    assert [note.kind for note in limits.notes] == ["bound"]


def test_a_low_flow_is_never_negative():
    flow = -np.random.default_rng(0).lognormal(size=1000)
    free, cut = (ts.fit_gpd(flow, per_year=100, bounds=bounds) for bounds in (UNBOUNDED, None))
    assert free.interval(1000, resamples=100).upper > cut.interval(1000, resamples=100).upper == 0


@pytest.mark.parametrize("bounds", [(2, 10), 0, ("low", 1), (0, np.nan)])
def test_bounds_must_hold_the_values(bounds):
    with pytest.raises(ts.InputError, match="holds all the values"):
        ts.fit_gev(LOWS, bounds=bounds)


@pytest.mark.parametrize(("name", "cut"), [("Lowest flow (m³/s)", True), ("Coldest night (°C)", False)])
def test_a_record_is_cut_by_what_its_column_is(name, cut):
    record = ts.select(pd.DataFrame({name: LOWS}), low_x=True, per_year=1)
    verdict = ts.assess(record, methods=["gumbel"])["gumbel"]
    assert verdict.return_level(100) == 0 if cut else verdict.return_level(100) < 0
    assert [note.kind for note in verdict.cautions(100)] == ["bound"] * cut


@pytest.mark.parametrize("name", ["level (m)", "level below outflow crest (m)"])
def test_levels_below_a_datum_are_not_capped_at_it(name):
    peaks = np.random.default_rng(5).gumbel(0, 0.15, 30).round(3)
    below, above = (ts.select(pd.DataFrame({name: peaks - peaks.max() + up}), per_year=1) for up in (0, 0.01))
    for each in ts.assess(below, methods=["best", "gumbel"]):
        assert each.return_level(1000) > 0
        assert each.return_level(1000) == pytest.approx(
            ts.assess(above, methods=[each.model.key])[each.model.key].return_level(1000) - 0.01, abs=0.005
        )


@pytest.mark.parametrize("zeros", [0.1, 0.24, 0.26, 0.6])
@pytest.mark.parametrize("levels", [2, 4, 7, 12, 500])
def test_a_heap_of_zeros_is_judged_alike_in_any_order(zeros, levels):
    """Sorted values start with zeros alone, so they miss the shortcut that looks at the first few."""
    random = np.random.default_rng(levels)
    values = random.integers(1, levels, 5000) * (random.random(5000) > zeros) * 1.0
    assert physical_bounds(values) == physical_bounds(np.sort(values))
