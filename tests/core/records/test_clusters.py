import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from scipy.stats import kendalltau

import tailscope_data
from tailscope import InputError
from tailscope.distributions.gev import fit_gev
from tailscope.distributions.gpd import fit_gpd
from tailscope.records.clusters import decluster, extremal_index
from tailscope.records.selection import select
from tailscope.records.trend import find_trend

DAYS = pd.date_range("1920", "2019-12-31")


def floods(length, seed=0):
    """Moving maxima: each exponential shock lasts `length` days, so the extremal index is 1 / length."""
    shocks = np.random.default_rng(seed).exponential(size=len(DAYS) + length - 1)
    return np.lib.stride_tricks.sliding_window_view(shocks, length).max(axis=1)


@pytest.mark.parametrize("length", [1, 2, 5])
def test_the_extremal_index_of_moving_maxima(length):
    assert extremal_index(floods(length), 0.98) == pytest.approx(1 / length, rel=0.15)


def test_a_five_day_flood_is_one_event():
    frame = pd.DataFrame({"flow": floods(5)}, DAYS)
    days, events = select(frame), select(frame, decluster=True)
    assert (days.counts, events.counts) == ("observations", "events")
    assert "clusters" in days.warnings[-1]
    assert not any("clusters" in warning for warning in events.warnings)
    between_shocks = np.exp(7) / 365.25
    periods = [fit_gpd(r.x, per_year=r.per_year).return_period(7.0) for r in (days, events)]
    assert periods == pytest.approx([between_shocks / 5, between_shocks], rel=0.2)
    assert events.annual_maxima().values.tolist() == days.annual_maxima().values.tolist()


@pytest.mark.parametrize("run", [1, 2, 3, 6])
def test_events_are_those_of_the_rule_written_out(run):
    random = np.random.default_rng(run)
    values = lfilter([1], [1, -0.7], random.normal(size=600)).round(1)
    values[random.random(600) < 0.05] = np.nan
    times = np.cumsum(random.choice([1, 1, 1, 1, 2, 9], 600))
    threshold, clusters, small = np.nanquantile(values, 0.9), [], []
    for i, value in enumerate(values):
        near = np.flatnonzero(np.abs(times - times[i]) <= run)
        if value > threshold and clusters and times[i] - times[clusters[-1][-1]] <= run:
            clusters[-1].append(i)
        elif value > threshold:
            clusters.append([i])
        elif value > np.nanmin(values) and near[np.nanargmax(values[near])] == i:
            small.append(i)
    peaks = [cluster[np.argmax(values[cluster])] for cluster in clusters]
    rows, (sizes,), summary = decluster([values], times, run, 0.9)
    assert rows.tolist() == sorted(peaks + small)
    assert (sizes.tolist(), summary.clusters) == (values[rows].tolist(), len(clusters))


def test_the_end_of_one_season_and_the_start_of_the_next_are_two_events():
    values = np.where((DAYS.month == 8) & (DAYS.day == 31) | (DAYS.month == 6) & (DAYS.day == 1), 5.0, 0)
    record = select(pd.DataFrame({"a": values}, DAYS), months=(6, 7, 8), decluster=True)
    assert (record.rows, record.per_year) == (200, pytest.approx(2))


def test_an_event_of_a_pair_holds_both_peaks():
    frame = pd.DataFrame(0.0, range(200), ["rain", "flow"])
    frame.loc[50:52] = [[9, 1], [2, 3], [0, 7]]
    frame.loc[120] = [4, 0]
    record, swapped = (
        select(frame, x=x, y=y, decluster=True) for x, y in (frame.columns, frame.columns[::-1])
    )
    assert (record.x.tolist(), record.y.tolist()) == ([9, 4], [7, 0])
    assert (swapped.y.tolist(), swapped.x.tolist()) == ([9, 4], [7, 0])


def test_declustered_floods_agree_with_annual_maxima():
    record = select(tailscope_data.load("delaware"), decluster=True)
    level = fit_gpd(record.x, per_year=record.per_year).return_level(20)
    assert level == pytest.approx(fit_gev(record.annual_maxima().values).return_level(20), rel=0.08)


def test_nothing_above_the_threshold_is_said_plainly():
    with pytest.raises(InputError, match="no clusters"):
        select(pd.DataFrame({"a": np.ones(100)}), decluster=True)


def test_the_trend_test_is_kendalls_where_years_are_unrelated():
    years = np.arange(60.0)
    maxima = 0.02 * years + (-1) ** years * np.random.default_rng(0).exponential(size=60)
    expected = kendalltau(years, maxima, method="asymptotic").pvalue
    assert find_trend(maxima, years, "a", 1).p_value == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize(("memory", "most"), [(0, 0.06), (0.4, 0.11)])
def test_false_alarms_are_rare_even_with_runs_of_wet_years(memory, most):
    samples = lfilter([1], [1, -memory], np.random.default_rng(0).gumbel(size=(400, 70)))[:, 10:]
    assert np.mean([bool(find_trend(s, np.arange(60.0), "a", 1).warning) for s in samples]) < most


def test_a_trend_is_named_in_real_terms():
    frame = pd.DataFrame({"cold": np.linspace(0, 3, len(DAYS)) - floods(5)}, DAYS)
    record = select(frame, low_x=True)
    assert record.x_axis.real(record.trend().change) == pytest.approx(3, abs=0.8)
    assert "lowest values of cold rise" in record.warnings[0]
    assert "risk may be lower" in record.warnings[0]
    assert select(frame.reset_index(drop=True), low_x=True).trend().warning
    assert select(frame, end="1925").trend() is None
