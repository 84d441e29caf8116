"""Pooling with neighbours, on simulated regions whose truth is known."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tailscope as ts

YEARS = pd.date_range("1971-07-01", periods=50, freq="12MS")
SITE = "Flow (m³/s)"


def region(seed=0, stations=20, shared=0.4, shape=0.1, dispersion=0.3):
    """Annual maxima of stations of many sizes, whose normal scores have the correlation `shared`."""
    rng = np.random.default_rng(seed)
    scores = np.sqrt(shared) * rng.normal(size=(50, 1)) + np.sqrt(1 - shared) * rng.normal(
        size=(50, stations)
    )
    values = stats.genextreme.ppf(stats.norm.cdf(scores), -np.asarray(shape), 1, dispersion)
    sizes = np.append(100, rng.uniform(10, 1000, stations - 1))
    return pd.DataFrame(values * sizes, YEARS, [SITE, *(f"G{each}" for each in range(1, stations))])


def pooled(frame, years=12, **options):
    return ts.best_estimate(ts.select(frame.iloc[-years:, :1], **options), neighbours=frame.iloc[:, 1:])


def width(best):
    limits = best.interval(100)
    return limits.upper - limits.lower


def test_neighbours_narrow_a_short_record_and_say_what_they_were_worth():
    frame = region()
    best, alone = pooled(frame), ts.best_estimate(frame[SITE][-12:])
    assert alone.pooling is None
    assert width(best) < 0.7 * width(alone)
    assert best.pooling.used == tuple(frame.columns[1:])
    assert 30 < best.pooling.years < 19 * 50 / 2
    assert best.pooling.scaled.mean().to_numpy() == pytest.approx(frame[SITE][-12:].mean())
    assert "19 neighbouring stations" in repr(best)


def test_stations_that_share_their_storms_are_worth_less():
    apart, together = (
        np.mean([pooled(region(seed, shared=shared)).pooling.years for seed in range(6)])
        for shared in (0, 0.95)
    )
    assert together < 0.6 * apart


def test_copies_other_quantities_and_short_records_are_passed_over():
    frame = region()
    more = frame.assign(
        **{
            "Copy (cfs)": (35.3147 * frame[SITE]).round(),
            "Again": frame.G1,
            "Air (°C)": region(1).G1,
            "Rain": region(1).G2,
            "Speed (m/s)": region(1).G4,
            "Short": region(1).G3[:6],
            "Empty": np.nan,
        }
    )
    best = pooled(more)
    reasons = best.pooling.passed_over
    assert list(reasons) == list(more.columns[20:])
    assert "copy of the site" in reasons["Copy (cfs)"]
    assert "copy of G1" in reasons["Again"]
    assert "temperature" in reasons["Air (°C)"]
    assert best.return_level(100) == pytest.approx(pooled(frame).return_level(100))
    useless = pooled(more[[SITE, "Rain"]])
    assert useless.return_level(100) == ts.best_estimate(frame[SITE][-12:]).return_level(100)
    assert "site alone" in repr(useless)


def test_a_site_that_clearly_differs_goes_its_own_way_and_such_a_neighbour_is_named():
    frame = region(dispersion=[0.04] + [0.3] * 19)
    best = pooled(frame, 50)
    assert best.pooling.agreement < 0.05
    assert best.return_level(100) == pytest.approx(ts.best_estimate(frame[SITE]).return_level(100), rel=0.02)
    assert "differs clearly" in repr(best)
    assert pooled(frame.iloc[:, ::-1]).pooling.out_of_place == (SITE,)


def test_units_do_not_matter_and_lows_mirror_highs():
    heat = (region(shape=-0.2, dispersion=0.05) / region().mean().to_numpy() * 30).add_suffix(" (°C)")
    heat = heat.rename(columns={heat.columns[0]: "T (°C)"})
    level = pooled(heat).return_level(100)
    fahrenheit = (32 + 1.8 * heat).rename(columns=lambda name: name.replace("°C", "°F"))
    mixed = pd.concat([heat.iloc[:, :5], fahrenheit.iloc[:, 5:]], axis=1)
    assert pooled(mixed).return_level(100) == pytest.approx(level)
    assert pooled(fahrenheit).return_level(100) == pytest.approx(32 + 1.8 * level)
    assert pooled(-heat, low_x=True).return_level(100) == pytest.approx(-level)
    assert pooled(1e-6 * region()).return_level(100) == pytest.approx(
        1e-6 * pooled(region()).return_level(100)
    )


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (["G1"], "Give a table"),
        (region().reset_index(drop=True), "dates"),
        (region()[["G1", "G1"]], "same name"),
    ],
)
def test_refusals_name_their_cause(given, words):
    with pytest.raises(ts.InputError, match=words):
        ts.best_estimate(region()[SITE], neighbours=given)


@pytest.mark.parametrize("unalike", [0, 1])
def test_pooled_levels_are_passed_as_often_as_stated_and_intervals_cover(unalike):
    chances, covered = [], []
    for seed in range(60):
        rng = np.random.default_rng([1, seed])
        shapes, dispersions = rng.normal(0.1, 0.1 * unalike, 20), 0.3 * rng.lognormal(0, 0.3 * unalike, 20)
        best = pooled(region(seed, shape=shapes, dispersion=dispersions).clip(lower=0.1))
        truth, limits = stats.genextreme(-shapes[0], 100, 100 * dispersions[0]), best.interval(100)
        chances.append(truth.sf(best.return_level(100)))
        covered.append(limits.lower < truth.isf(0.01) < limits.upper)
    assert 0.7 < 100 * np.mean(chances) < 1.35
    assert np.mean(covered) >= 0.9
