import numpy as np
import pandas as pd
import pytest

from tailscope.diagnostics import autocorrelation, suggest_block
from tailscope.resampling import moving_blocks


@pytest.mark.parametrize("gaps", [False, True])
def test_autocorrelation_is_the_plain_sum(chances, gaps):
    values = pd.Series(chances(6000, 0.8))
    if gaps:
        values[np.random.default_rng(1).random(6000) < 0.3] = np.nan
    found = autocorrelation(values, quantile=0.9, lags=40)
    above = (values > values.quantile(0.9)).astype(float).where(values.notna())
    for ours, series in ((found.ranks, values.rank()), (found.exceedances, above)):
        centred = series - series.mean()
        slow = [(centred * centred.shift(lag)).mean() / (centred**2).mean() for lag in found.lags]
        assert ours == pytest.approx(slow, abs=1e-9)


def test_independent_rows_need_no_blocks(chances):
    assert [suggest_block(chances(5000, seed=seed)).block for seed in range(10)] == [1] * 10


@pytest.mark.parametrize("memory", [0.5, 0.9])
def test_suggested_blocks_give_nearly_the_true_spread(chances, memory):
    true_spread = np.std([np.mean(chances(10_000, memory, seed) > 0.95) for seed in range(400)])
    random, spreads = np.random.default_rng(0), []
    for seed in range(12):
        values = chances(10_000, memory, seed)
        block = suggest_block(values).block
        spreads.append(
            np.std([np.mean(values[moving_blocks(random, 10_000, block)] > 0.95) for _ in range(100)])
        )
    assert 0.8 < np.mean(spreads) / true_spread < 1.05


def test_the_longer_memory_decides(chances):
    short, long = chances(10_000), chances(10_000, 0.9, seed=1)
    assert suggest_block(short, long).block == suggest_block(long).block > 10


def test_a_trend_is_more_than_blocks_can_hold(chances):
    found = suggest_block(chances(1000) + np.linspace(0, 30, 1000))
    assert found.block == 50
    assert "too narrow" in found.reason
