import numpy as np
import pytest

import tailscope_data
from tailscope.diagnostics import suggest_threshold
from tailscope.distributions.families.univariate import Gpd, Normal


def late_tail(chances):
    """Normal up to the 0.97 quantile, and heavy only beyond."""
    tail = Gpd(float(Normal().isf(0.03)), 0.44, 0.4)
    return np.where(chances > 0.03, Normal().isf(chances), tail.isf(np.minimum(chances / 0.03, 1)))


def test_an_exact_gpd_keeps_a_low_threshold(chances):
    found = [suggest_threshold(Gpd(0, 1, 0.2).isf(chances(10_000, seed=seed))) for seed in range(20)]
    assert np.median([each.quantile for each in found]) == 0.9
    assert all(each.stable for each in found)


def test_clusters_are_not_mistaken_for_drift(chances):
    found = [suggest_threshold(-np.log(chances(20_000, 0.9, seed))).quantile for seed in range(20)]
    assert np.median(found) == 0.9


def test_a_tail_that_starts_late_is_found(chances):
    found = [suggest_threshold(late_tail(chances(50_000, seed=seed))).quantile for seed in range(10)]
    assert 0.97 <= np.median(found) <= 0.99


def test_the_column_that_needs_more_decides(chances):
    early, late = -np.log(chances(50_000)), late_tail(chances(50_000, seed=1))
    found = suggest_threshold(early, late)
    assert found.quantile == suggest_threshold(late * 1e6).quantile
    assert found.exceedances == np.sum(late > np.quantile(late, found.quantile))
    assert "tail of column Y" in found.reason


def test_a_short_record_is_not_called_stable(chances):
    found = suggest_threshold(-np.log(chances(40)))
    assert (found.quantile, found.stable) == (0.5, False)


@pytest.mark.parametrize("key", tailscope_data.EXAMPLES)
def test_the_examples_keep_enough_values(key):
    example, frame = tailscope_data.EXAMPLES[key], tailscope_data.load(key)
    found = suggest_threshold(frame[example.x], frame[example.y])
    assert found.quantile >= 0.9
    assert found.exceedances >= 100


def test_a_run_of_luck_at_the_top_does_not_set_the_threshold(chances):
    found = [suggest_threshold(Gpd(0, 1, 0.17).isf(chances(25_000, seed=seed))) for seed in range(60)]
    assert min(each.exceedances for each in found) > 100
