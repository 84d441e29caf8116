"""A period of 1 is the level passed once a year on average."""

import numpy as np
import pandas as pd
import pytest

import tailscope as ts

DAYS = pd.date_range("1900", "1999-12-31", name="date")
WAVES = pd.DataFrame({"height": np.random.default_rng(0).exponential(size=len(DAYS))}, DAYS)


@pytest.mark.parametrize("method", ["best", "gpd", "gev", "gumbel"])
def test_every_model_gives_the_true_level(method):
    verdict = ts.assess(ts.select(WAVES), methods=[method])[method]
    limits = verdict.interval([1, 100], resamples=50)
    assert verdict.return_level([1, 100])[0] == pytest.approx(np.log(365.25), abs=0.25)
    assert limits.lower[0] < verdict.return_level(1) < limits.upper[0] < limits.lower[1]


def test_a_batch_takes_it_among_other_periods(tmp_path):
    WAVES.to_csv(tmp_path / "waves.csv")
    row = ts.run_batch(tmp_path / "waves.csv", years=[1, 10], methods=["best"], workers=1).frame.iloc[0]
    assert row["best_level_1"] == pytest.approx(ts.best_estimate(ts.select(WAVES)).return_level(1))
