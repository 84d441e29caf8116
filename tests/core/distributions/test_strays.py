import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.special import log_ndtr

import tailscope as ts
import tailscope_data
from tailscope.distributions.gev import fit_gev_lmoments
from tailscope.distributions.gumbel import fit_gumbel


def strays(fit):
    return [note for note in fit.notes if note.kind == "strays"]


def test_the_gpd_of_the_waves_is_not_to_be_relied_on():
    (note,) = strays(ts.fit_gpd(tailscope_data.load("waves")["Wave height"]))
    assert note.severity == "serious"
    assert "expects 10 values beyond everything on record" in note


def test_the_rivers_and_the_rain_are_followed():
    for key in ("delaware", "rain"):
        assert not any(strays(ts.fit_gpd(column)) for _, column in tailscope_data.load(key).items())


def test_a_fit_that_rules_out_the_record_says_so():
    maxima = np.random.default_rng(0).gumbel(10, 1, 50)
    assert not strays(fit_gumbel(maxima))
    assert [strays(fit_gumbel(np.append(maxima, top)))[0].severity for top in (25, 40)] == [
        "caution",
        "serious",
    ]
    fit = fit_gev_lmoments(np.append(-(maxima**3), 0.5))
    assert fit.end_point < 0.5
    assert "rules out a value that is on record" in strays(fit)[0]


@pytest.mark.parametrize("correlation", [0, 0.9])
def test_a_right_model_is_seldom_accused(correlation):
    noise = np.random.default_rng(0).normal(size=(150, 8000))
    records = -log_ndtr(lfilter([(1 - correlation**2) ** 0.5], [1, -correlation], noise))
    assert sum(bool(strays(ts.fit_gpd(record))) for record in records) <= 3
