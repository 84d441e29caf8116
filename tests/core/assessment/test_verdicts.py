import numpy as np
import pandas as pd
import pytest

import tailscope as ts
from tailscope.assessment.models import MODELS
from tailscope.assessment.rarity import rarity_alone

FLOW = pd.DataFrame(
    {"Flow (m³/s)": 50 + np.random.default_rng(0).gumbel(0, 4, 7305)}, pd.date_range("1990", periods=7305)
)


@pytest.mark.parametrize("method", [key for key, model in MODELS.items() if not model.high_only])
def test_every_model_answers_for_low_extremes_in_the_columns_own_values(method):
    (verdict,) = ts.assess(ts.select(FLOW, low_x=True), methods=[method])
    estimate = verdict.estimate(resamples=20)
    level, limits = estimate.return_level(10), estimate.interval(10, level=0.8)
    assert level == pytest.approx(50 - 4 * np.log(np.log(3652)), abs=1)
    assert limits.level == 0.8
    assert limits.lower < level < limits.upper
    assert estimate.return_period(level) == pytest.approx(10)
    assert estimate.period_interval(level).lower < 10 < estimate.period_interval(level).upper


def test_the_best_estimate_leads_and_another_stands_in_when_it_is_refused():
    found = ts.assess(ts.select(FLOW), methods=["gpd", "best"])
    assert found.lead is found["best"]
    assert [each.leads for each in rarity_alone(found, 80, lambda *_, **__: None)] == [False, True]
    short = ts.assess(ts.select(FLOW[:700]), methods=["gpd", "best"])
    assert (short.lead.name, short.lead.leads) == ("GPD", False)
    with pytest.raises(ts.FitError, match="No best estimate"):
        _ = ts.assess(ts.select(FLOW[:700]), methods=["best"]).lead
