"""Neighbours that travel with a record."""

import numpy as np
import pandas as pd
import pytest

import tailscope as ts

DAYS = pd.date_range("1990", "2019-12-31")
NAMES = [f"Rain {letter} (mm)" for letter in "BCDEF"]
RAIN = pd.DataFrame(np.random.default_rng(0).gamma(0.4, 15, (len(DAYS), 6)), DAYS, ["Rain (mm)", *NAMES])
RAIN.iloc[400:500, 2] = np.nan


@pytest.mark.parametrize(
    "options",
    [{}, {"months": (6, 7, 8)}, {"duration": "3D"}, {"duration": "30D", "low_x": True}, {"climate": 2020}],
)
def test_each_neighbour_is_selected_like_the_site(options):
    record = ts.select(RAIN, neighbours=NAMES, **options)
    for name in NAMES[:2]:
        alone = ts.select(RAIN, x=name, **options).annual_maxima()
        assert record.neighbours.maxima[name].dropna().to_dict() == dict(
            zip(alone.years, alone.values, strict=True)
        )
    given = ts.best_estimate(ts.select(RAIN, **options), neighbours=RAIN[NAMES])
    assert ts.best_estimate(record).return_level(100) == given.return_level(100)
    assert given.pooling.used == tuple(NAMES)


def test_whatever_takes_the_record_uses_the_pooled_estimate_of_x_alone():
    record = ts.select(RAIN, y=NAMES[0], neighbours=NAMES)
    level = ts.best_estimate(record).return_level(100)
    assert level != ts.best_estimate(ts.select(RAIN)).return_level(100)
    assert ts.risk(record, load="x").return_level(100) == pytest.approx(level)
    assert ts.risk(record, load="1.2 * x + 30").return_level(100) == pytest.approx(
        1.2 * level + 30, rel=0.005
    )
    assert ts.depth_duration_frequency(RAIN, neighbours=NAMES).return_level(100)[0, 0] == pytest.approx(level)
    assert ts.best_estimate(record, column="y").pooling is None
    assert any("fitted alone" in note for note in ts.risk(record, load="x + y").notes)
