"""Years in which nothing happened must not shape the tail."""

import numpy as np
import pandas as pd
import pytest

import tailscope as ts
import tailscope_data

RAIN, FLOW, HEAT = (tailscope_data.load(key) for key in ("rain", "delaware", "colorado"))
# The record, whether its low extremes are studied, and what its calm years become.
CASES = {
    "zeros": (RAIN["Indiana"].rename("Rain (mm)"), False, lambda x: 0 * x),
    "drizzle": (RAIN["Arizona"].rename("Rain (mm)"), False, lambda x: x / 20),
    "a trickle": (FLOW["Flat Brook"].rename("Flow (m³/s)"), False, lambda x: x / 20),
    "no low flow": (FLOW["Delaware at Trenton"].rename("Flow (m³/s)"), True, lambda x: 20 * x),
    "no heat": (HEAT["Day temperature"].rename("Day (°C)"), False, lambda x: x - 12),
    "no frost": (HEAT["Night temperature"].rename("Night (°C)"), True, lambda x: np.maximum(x, 0)),
}


def fit(days, low=False, annual=False, **options):
    if annual:
        days = days.groupby(days.index.year).agg("min" if low else "max").reset_index(drop=True)
    return ts.best_estimate(ts.select(days.to_frame(), low_x=low, per_year=1 if annual else None, **options))


def from_1960(days, count):
    return (days.index.year >= 1960) & (days.index.year < 1960 + count)


def far_tail(best, period=100):
    limits = best.interval(period)
    return np.array([limits.lower, best.return_level(period), limits.upper])


@pytest.mark.parametrize("annual", [False, True], ids=["daily", "annual"])
@pytest.mark.parametrize("case", CASES)
def test_calm_years_only_make_the_extremes_rarer_by_their_share(case, annual):
    days, low, calmed = CASES[case]
    for count in range(1, 11) if case == "zeros" else (1, 4, 10):
        calm = from_1960(days, count)
        best, others = fit(days.mask(calm, calmed(days)), low, annual), fit(days[~calm], low, annual)
        expected = far_tail(others, 100 * (1 - calm.mean()))
        assert far_tail(best) == pytest.approx(expected, abs=0.05 * np.ptp(expected))
        assert "calm_years" in [note.kind for note in best.notes]


@pytest.mark.parametrize("share", [0.2, 0.3, 0.4, 0.6])
def test_there_is_no_cliff_between_calm_years_and_ordinary_ones(share):
    days = CASES["zeros"][0]
    for count in (4, 7, 10):
        calm = from_1960(days, count)
        assert far_tail(fit(days.mask(calm, share * days))) == pytest.approx(
            far_tail(fit(days[~calm])), rel=0.08
        )


def test_durations_ignore_calm_years_too_and_the_note_counts_them():
    days = CASES["zeros"][0]
    best = fit(days.mask(from_1960(days, 4), 0), duration="3D")
    assert far_tail(best) == pytest.approx(far_tail(fit(days[~from_1960(days, 4)], duration="3D")), rel=0.03)
    (note,) = (note for note in fit(days.mask(from_1960(days, 4), 0)).notes if note.kind == "calm_years")
    assert note.severity == "caution"
    assert "In 4 of 64 years" in note


def test_a_river_that_is_dry_in_most_years_floods_in_the_right_share_of_them():
    random = np.random.default_rng(0)
    floods = random.gumbel(100, 20, 400) * (random.random(400) < 0.3)
    best = ts.best_estimate(ts.select(pd.DataFrame({"Flow (m³/s)": floods}), per_year=1))
    assert best.return_level(100) == pytest.approx(100 - 20 * np.log(-np.log(1 - 0.01 / 0.3)), rel=0.06)
