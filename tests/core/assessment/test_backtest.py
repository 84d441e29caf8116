"""The tuned constants, judged on short simulated records whose true chances are known.

The shapes are those measured at real stations, and are written here so that they do not follow the priors.
"""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import gamma, ndtr, ndtri

import tailscope as ts

YEARS, DAYS = 12, 365
SEASON = np.cos(2 * np.pi * np.arange(DAYS) / DAYS)


def pareto_days(shape, wet=1.0):
    """Independent days: a function from uniforms to values, and each day's distribution function."""
    return (
        lambda u: (np.minimum(u / wet, 1) ** -shape - 1) / shape,
        lambda x: 1 - wet * np.maximum(1 + shape * x, 1e-9) ** (-1 / shape) + 0 * SEASON,
    )


def seasonal_days(shape, scale):
    return (
        lambda u: 15 + 10 * SEASON + scale * ((-np.log(u)) ** -shape - 1) / shape,
        lambda x: np.exp(-(np.maximum(1 + shape * (x - 15 - 10 * SEASON) / scale, 1e-9) ** (-1 / shape))),
    )


RECORDS = {
    "Rain (mm)": pareto_days(0.11, wet=0.3),
    "Flow (m³/s)": pareto_days(0.17),
    "Temperature (°C)": seasonal_days(-0.17, 6),
    "Wind (m/s)": pareto_days(-0.06),
    "Snow (mm)": pareto_days(-0.12, wet=0.4),
    "Sea level (m)": pareto_days(0.05),
}


def textbook_level(maxima):
    """The 100-year level of a GEV by L-moments (Hosking 1990)."""
    x, i = np.sort(maxima), np.arange(YEARS)
    b0, b1, b2 = x.mean(), np.mean(x * i) / (YEARS - 1), np.mean(x * i * (i - 1)) / (YEARS - 1) / (YEARS - 2)
    c = 2 / (3 + (6 * b2 - 6 * b1 + b0) / (2 * b1 - b0)) - np.log(2) / np.log(3)
    k = 7.859 * c + 2.9554 * c**2
    return b0 + (2 * b1 - b0) / (1 - 2**-k) * (1 - (-np.log(0.99)) ** k / gamma(1 + k))


def backtest(name, days_of_record, records=80):
    """Passed at 100 years, the quantile loss over the textbook's, and the share of intervals that cover."""
    draw, cdf = days_of_record
    grid = np.sinh(np.linspace(0, 7, 3001))
    below = cdf(grid[:, None]).prod(axis=1)
    found, textbook = [], []
    for seed in range(records):
        days = draw(np.random.default_rng(seed).random((YEARS, DAYS)))
        best = ts.best_estimate(ts.select(pd.DataFrame({name: days.ravel()}), per_year=DAYS))
        limits = best.interval(100)
        found.append([best.return_level(100), limits.lower, limits.upper])
        textbook.append(textbook_level(days.max(axis=1)))
    levels, lower, upper = np.transpose(found)

    def loss(levels):
        excess = grid[1:, None] - levels
        return np.mean(np.diff(below) @ (excess * ((excess > 0) - 0.01)))

    truth = np.interp(0.99, below, grid)
    passed = 100 * np.mean(1 - np.interp(levels, grid, below))
    return passed, loss(levels) / loss(np.array(textbook)), np.mean((lower < truth) & (truth < upper))


@pytest.mark.parametrize("name", RECORDS)
def test_each_kind_is_calibrated_beats_the_textbook_and_is_covered(name):
    passed, loss, covered = backtest(name, RECORDS[name])
    assert 0.5 < passed < 1.15
    assert loss < 0.8
    assert covered >= 0.93


def test_a_record_of_no_known_kind_is_served_by_its_own_commoner_values():
    passed, loss, covered = backtest("Load (kN)", (ndtri, lambda x: ndtr(x) + 0 * SEASON))
    assert 0.7 < passed < 1.5
    assert loss < 0.9
    assert covered >= 0.9


def test_a_tail_far_heavier_than_its_kinds_partly_overrules_it():
    passed, _, covered = backtest("Rain (mm)", pareto_days(0.35, wet=0.3))
    assert passed < 3
    assert covered >= 0.85


def test_the_joint_curve_is_calibrated_and_its_band_is_as_wide_as_its_error():
    """Judged at the diagonal, with 80% bands, whose misses are common enough to count."""
    truth, days, periods = (
        stats.multivariate_normal(cov=[[1, 0.7], [0.7, 1]], seed=0),
        100,
        np.array([10, 100]),
    )
    both = np.sort(truth.rvs(1_500_000).min(axis=1))
    true_levels, found = np.quantile(both, (1 - 1 / periods) ** (1 / days)), []
    for _ in range(40):
        frame = pd.DataFrame(truth.rvs(30 * days), columns=["a", "b"])
        best = ts.best_joint_estimate(ts.select(frame, x="a", y="b", per_year=days))
        bands = [(best.curve(period), best.band(period, level=0.8, resamples=20)) for period in periods]
        found.append([[diagonal(each) for each in (curve, band.lower, band.upper)] for curve, band in bands])
    levels, lower, upper = np.moveaxis(found, 2, 0)
    passed = periods * np.mean(1 - (np.searchsorted(both, levels) / len(both)) ** days, axis=0)
    error = np.sqrt(np.mean((levels - true_levels) ** 2, axis=0))
    assert 0.85 < passed[0] < 1.15
    assert 0.7 < passed[1] < 1.45
    assert np.mean((lower < true_levels) & (true_levels < upper)) >= 0.75
    assert 0.9 < np.mean((upper - lower) / (2 * ndtri(0.9) * error)) < 1.3


def diagonal(curve):
    return np.interp(0, curve[:, 0] - curve[:, 1], curve[:, 0])
