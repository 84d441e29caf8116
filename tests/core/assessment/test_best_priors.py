from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from tailscope import best_estimate, depth_duration_frequency, select

DAYS = pd.date_range("1970", "2019-12-31")
CYCLE = np.sin(2 * np.pi * np.arange(len(DAYS)) / 365.25)


@cache
def persistent(memory, seed=0):
    noise = np.random.default_rng(seed).normal(size=len(DAYS))
    return signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)


@cache
def rain(shape=0.2, seed=0):
    amounts = stats.genpareto.rvs(shape, scale=8, size=len(DAYS), random_state=seed)
    return amounts * (persistent(0.5, seed) > 0.5)


def record(values, name="value", **options):
    return select(pd.DataFrame({name: values}, DAYS), **options)


def prior_of(*given, **options):
    (note,) = (note for note in best_estimate(record(*given, **options)).notes if note.kind == "prior")
    return note


@pytest.mark.parametrize("name", ["Value", "Value (mm)", "prcp_mm", "tp (m)", "pr (kg m-2 s-1)", "P (in)"])
def test_rain_may_have_any_unit_of_depth(name):
    assert "rainfall" in prior_of(rain(), name)


@pytest.mark.parametrize("unit", ["m³/s", "cfs", "cms", "l/s", "m/s", "ppb", "°C"])
def test_any_other_unit_rules_out_rain(unit):
    assert "rainfall" not in prior_of(rain(), f"Value ({unit})")


@pytest.mark.parametrize("name", ["Value", "Runoff (mm)"])
def test_a_river_that_runs_dry_is_known_by_its_recession(name):
    flow = np.maximum(np.exp(0.8 * persistent(0.95) + 0.6 * CYCLE) - 0.7, 0)
    assert "river flow" in prior_of(flow, name)


@pytest.mark.parametrize(
    ("name", "noun", "shape"), [("Rain (mm)", "rainfall", 0.1), ("Snow (mm)", "snow", -0.1)]
)
def test_rain_and_snow_are_never_taken_for_a_river(name, noun, shape):
    assert f"is of {noun}" in prior_of(rain(shape), name)
    assert "river" not in prior_of(np.maximum(np.exp(0.8 * persistent(0.95) + 0.6 * CYCLE) - 0.7, 0), name)


@pytest.mark.parametrize(
    ("name", "other", "factor"),
    [("Rain (mm)", "Rain (m)", 1e-3), ("Rain (mm)", "Rain (in)", 1 / 25.4), ("Q (m³/s)", "Q (ML/day)", 86.4)],
)
def test_neither_the_unit_nor_round_off_at_zero_matters(name, other, factor):
    noisy = factor * (rain() + 1e-12 * persistent(0))
    best, converted = best_estimate(record(rain(), name)), best_estimate(record(noisy, other))
    assert converted.return_level([2, 100]) == pytest.approx(factor * best.return_level([2, 100]), rel=1e-5)
    assert converted.notes == best.notes


def test_the_user_has_the_last_word_on_the_kind():
    assert "is of river flow" in prior_of(rain(), "Value (mm)", quantity_x="flow")
    assert "commoner" in prior_of(rain(), "Rain (mm)", quantity_x="other")


def test_low_flows_and_monthly_totals_do_not_get_the_tail_of_a_storm():
    assert "river" not in prior_of(np.exp(0.8 * persistent(0.9) + 0.6 * CYCLE), "Flow (m³/s)", low_x=True)
    months = pd.Series(rain(), DAYS, name="Rain (mm)").resample("MS").sum()
    assert "rainfall" not in " ".join(best_estimate(months).notes)


def test_all_of_a_storms_durations_share_a_family_and_a_seasons_total_does_not():
    weights = set()
    for duration in (None, "2D", "5D", "10D"):
        note = prior_of(rain(), duration=duration)
        assert "rainfall" in note
        weights.add(note.partition("±")[2].partition(")")[0])
    assert len(weights) == 1
    assert "rainfall" not in prior_of(rain(), duration="90D")


@pytest.mark.parametrize("options", [{}, {"months": (6, 7, 8), "start": "1980"}, {"low_x": True}])
def test_windows_of_one_row_change_nothing(options):
    values = 15 + 10 * CYCLE + 3 * persistent(0.7)
    plain, windowed = (best_estimate(record(values, duration=d, **options)) for d in (None, "1D"))
    assert windowed.return_level([10, 100]) == pytest.approx(plain.return_level([10, 100]))


def test_durations_that_contradict_each_other_say_so():
    table = pd.DataFrame({"rain": rain(0.5, seed=3)}, DAYS)[:4400]
    found = depth_duration_frequency(table, prior=False)
    raw = [each.return_level(100) for each in found.estimates]
    assert (np.maximum.accumulate(raw) > 1.15 * np.array(raw)).any()
    assert "crossing" in [note.kind for note in found.notes]
    agreeing = depth_duration_frequency(pd.DataFrame({"rain": rain(0.15)}, DAYS))
    assert {note.kind for note in agreeing.notes} <= {"prior"}


@pytest.mark.parametrize(("unit", "shape"), [("mm", 0.3), ("mm", -0.2), ("°C", 0.1), ("m³/s", 0.5)])
def test_intervals_cover_when_the_unit_suggests_the_wrong_tail(unit, shape):
    truth, covered = stats.genextreme(-shape, 50, 15), []
    for seed in range(60):
        maxima = pd.DataFrame({f"Value ({unit})": truth.rvs(50, random_state=seed)})
        limits = best_estimate(select(maxima, per_year=1)).interval(100)
        covered.append(limits.lower < truth.isf(0.01) < limits.upper)
    assert np.mean(covered) >= 0.87


def test_a_level_that_the_prior_holds_down_has_a_caution():
    values = np.random.default_rng(0).gamma(0.45, 20, len(DAYS)) * (persistent(0.5) > 0.5)
    values[np.argsort(values)[-8:]] *= np.linspace(1.1, 1.8, 8)
    best, alone = (best_estimate(record(values), prior=prior) for prior in (True, False))
    (caution,) = best.cautions(100)
    assert (caution.kind, caution.severity) == ("prior", "caution")
    assert f"{alone.return_level(100):.0f}" in caution
    assert alone.return_level(100) > 1.1 * best.return_level(100)
    assert best.cautions(2) == alone.cautions(100) == ()
