import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq, minimize
from scipy.stats import genextreme

import tailscope as ts

WARMING = np.linspace(0, 1.1, 70) ** 2


def simulated(model="shift", shape=-0.1, seed=0):
    steady = genextreme.rvs(-shape, 30, 3, len(WARMING), random_state=seed)
    return steady + 4 * WARMING if model == "shift" else steady * np.exp(0.15 * WARMING)


def log_likelihood(parameters, values, covariate, model):
    location, scale, shape, slope = parameters
    if model == "shift":
        return genextreme.logpdf(values, -shape, location + slope * covariate, scale).sum()
    growth = np.exp(slope * covariate)
    return genextreme.logpdf(values, -shape, location * growth, scale * growth).sum()


def parameters_of(fit):
    return np.array([fit.location, fit.scale, fit.shape, *fit.slopes])


@pytest.mark.parametrize("model", ["shift", "scale"])
@pytest.mark.parametrize("shape", [-0.3, 0.25])
def test_the_fit_is_the_peak_of_scipys_likelihood_with_its_curvature(model, shape):
    values = simulated(model, shape)
    fit = ts.fit_trend(values, WARMING, model=model)
    best = parameters_of(fit)
    assert log_likelihood(best, values, WARMING, model) == pytest.approx(fit.log_likelihood, rel=1e-10)
    steps = np.diag([1e-3, 1e-3, 1e-4, 1e-4])

    def at(step):
        return log_likelihood(best + step, values, WARMING, model)

    assert all(at(step) < fit.log_likelihood > at(-step) for step in steps)
    hessian = [[at(a + b) - at(a - b) - at(b - a) + at(-a - b) for a in steps] for b in steps]
    errors = np.sqrt(np.diag(np.linalg.inv(-np.array(hessian)))) * 2 * np.diag(steps)
    assert [fit.shape_se, *fit.slope_errors] == pytest.approx(errors[2:], rel=1e-3)


@pytest.mark.parametrize("terms", [["t"], ["t", "soi"]])
def test_fremantle_matches_extremes(paper_data, reference, terms):
    data, peer = paper_data("fremantle"), reference("trends")["fremantle"]
    expected = peer["models"]["year" if terms == ["t"] else "year_soi"]
    fit = ts.fit_trend(data.sea_level_m, data[terms])
    assert -fit.log_likelihood == pytest.approx(expected["nllh"], rel=1e-6)
    assert fit.slopes == pytest.approx([expected["par"][f"mu{n + 1}"] for n in range(len(terms))], rel=1e-3)
    ratio = sum(test["statistic"] for test in peer["lr_tests"][: len(terms)])
    assert fit.likelihood_ratio == pytest.approx(ratio, rel=1e-5)
    if terms == ["t"]:
        assert fit.p_value == pytest.approx(peer["lr_tests"][0]["p"], rel=1e-3)
    for row in expected["effective_return_levels"]:
        levels = fit.at(row).return_level([2, 20, 100])
        assert levels == pytest.approx([row["T2"], row["T20"], row["T100"]], rel=1e-4)


def test_fremantles_slope_intervals_match_extremes(paper_data, reference):
    data = paper_data("fremantle")
    peer = reference("trends")["timings"]["jobs"]["gev_trend_bootstrap"]["interval_95"]
    fit = ts.fit_trend(data.sea_level_m, data[["t", "soi"]])
    limits = fit.slope_interval()
    gaps = np.array([limits.lower, limits.upper]) - np.transpose([peer["mu1"], peer["mu2"]])
    assert np.abs(gaps / fit.slope_errors).max() < 0.3


def attribution(paper_data, reference, study, case, column):
    peer = reference("trends")[study]
    data = paper_data(peer["file"].removesuffix(".csv"))
    peer = peer.get(case, peer)
    data = data[data.year <= peer["years"][1]].dropna(subset=column)
    fit = ts.fit_trend(data[column], data.gmst, model="shift" if peer["model"] == "shift" else "scale")
    assert fit.observations == peer["n"]
    assert -fit.log_likelihood == pytest.approx(peer["nllh"], rel=1e-5)
    period = fit.at(peer["gmst_now"]).return_period(peer["event"])
    assert period == pytest.approx(float(peer["estimates"]["return_period"]), rel=0.03)
    return data, fit, peer, {"now": peer["gmst_now"], "then": peer["gmst_past"]}


@pytest.mark.parametrize(
    "case",
    [
        ("sahel_2024_era5", "", "era5"),
        ("portland_2021", "to_2020", "txx_c"),
        ("portland_2021", "to_2021", "txx_c"),
    ],
)
def test_heat_studies_match_world_weather_attribution(paper_data, reference, case):
    _, fit, peer, climates = attribution(paper_data, reference, *case)
    expected = peer["estimates"]
    assert fit.slopes[0] == pytest.approx(expected["alpha_gmst"], rel=0.01)
    np.testing.assert_equal(fit.probability_ratio(peer["event"], **climates), float(expected["PR"]))
    if expected["dI_abs"] != "NA":
        assert fit.intensity_change(peer["event"], **climates) == pytest.approx(expected["dI_abs"], rel=0.01)


@pytest.mark.parametrize("case", ["without_2023", "with_2023"])
def test_emilia_romagna_is_where_the_peers_search_ends_if_carried_on(paper_data, reference, case):
    """The peer stops short on a flat likelihood, 0.02 standard errors from the peak in the slope."""
    data, fit, peer, _ = attribution(paper_data, reference, "emilia_romagna_2023", case, "rx21day_mm")
    found = peer["estimates"]
    start = [found["mu0"], found["sigma0"], found["shape"], found["alpha_gmst"] / found["mu0"]]
    assert fit.log_likelihood > -peer["nllh"]
    assert abs(fit.slopes[0] - start[3]) < 0.025 * fit.slope_errors[0]
    arguments = data.rx21day_mm.to_numpy(), data.gmst.to_numpy(), "scale"
    peak = minimize(
        lambda parameters: -log_likelihood(parameters, *arguments),
        start,
        method="Nelder-Mead",
        options={"xatol": 1e-5, "fatol": 1e-9},
    )
    assert fit.slopes[0] == pytest.approx(peak.x[3], rel=1e-3)


@pytest.mark.parametrize("model", ["shift", "scale"])
def test_an_events_ratio_and_change_follow_from_the_two_distributions(model):
    fit = ts.fit_trend(simulated(model), WARMING, model=model)
    now, then = (genextreme(-at.shape, at.location, at.scale) for at in (fit.at(1.2), fit.at(0)))
    assert fit.at(1.2).return_level(50) == pytest.approx(now.isf(0.02))
    assert fit.at(1.2).pdf(40) == pytest.approx(now.pdf(40))
    ratio, change = fit.probability_ratio(40, now=1.2, then=0), fit.intensity_change(40, now=1.2, then=0)
    assert ratio == pytest.approx(now.sf(40) / then.sf(40))
    assert change == pytest.approx(40 - then.isf(now.sf(40)))
    ratios, changes = (each(40, now=1.2, then=0) for each in (fit.ratio_interval, fit.change_interval))
    assert ratios.lower < ratio < ratios.upper
    assert (ratios.lower > 1) == (changes.lower > 0)
    error = 1.2 * fit.slope_errors[0] * (1 if model == "shift" else 40 - change)
    assert changes.upper - changes.lower == pytest.approx(2 * 1.96 * error, rel=0.15)


@given(st.floats(1e-6, 1e6), st.floats(-1e3, 1e3), st.floats(1e-3, 1e3), st.integers(0, 50))
def test_units_and_row_order_do_not_matter(factor, offset, stretch, seed):
    values, order = simulated(seed=seed), np.random.default_rng(seed).permutation(len(WARMING))
    plain = ts.fit_trend(values, WARMING)
    other = ts.fit_trend(factor * (values + offset)[order], 2000 + stretch * WARMING[order])
    assert other.slopes * stretch / factor == pytest.approx(plain.slopes, rel=1e-4)
    assert other.p_value == pytest.approx(plain.p_value, rel=1e-4)


def test_negated_minima_scale_as_the_minima_do():
    lowest = np.random.default_rng(0).weibull(3, 2000) * np.exp(-0.3 * (warming := np.linspace(0, 1, 2000)))
    assert ts.fit_trend(-lowest, warming, model="scale").slopes[0] == pytest.approx(-0.3, abs=0.05)


def test_intervals_cover_todays_level():
    truth = genextreme.isf(1 / 50, 0.1, 30, 3) + 4 * 1.4
    limits = [
        ts.fit_trend(simulated(seed=seed), WARMING).interval(50, at=1.4, resamples=200) for seed in range(60)
    ]
    assert np.mean([each.lower < truth < each.upper for each in limits]) >= 0.9
    assert np.median([each.upper - each.lower for each in limits]) < 10


def test_failed_refits_are_counted_and_told():
    values = genextreme.rvs(0.3, size=20, random_state=1)
    limits = ts.fit_trend(values, np.arange(20)).interval(10, at=19, resamples=200)
    assert limits.resamples == 200
    assert limits.failed > 0
    assert f"{limits.failed} of 200" in limits.notes[0]


def test_labelled_covariates_are_looked_up_by_year():
    years = np.arange(1950, 2020)
    covariate = pd.Series(WARMING, years, name="warming").drop(1960)[::-1]
    fit = ts.fit_trend(pd.Series(simulated(), years), covariate)
    assert fit.slopes == pytest.approx(
        ts.fit_trend(np.delete(simulated(), 10), np.delete(WARMING, 10)).slopes
    )
    assert [note.kind for note in fit.notes] == ["missing_covariate"]
    assert not fit.at({"warming": 1}).notes
    assert [note.kind for note in fit.at(2).notes] == ["extrapolation"]


@pytest.mark.parametrize(
    ("maxima", "covariates", "model", "message"),
    [
        (simulated()[:12], WARMING[:12], "shift", "needs 15"),
        (simulated(), WARMING[1:], "shift", "one row for each"),
        (simulated(), np.ones(70), "shift", "varies"),
        (simulated(), np.column_stack([WARMING, 2 * WARMING]), "shift", "Leave one out"),
        (simulated() - 33, WARMING, "scale", "shift instead"),
        (np.ones(70), WARMING, "shift", "too many are equal"),
        (3 * WARMING, WARMING, "shift", "No GEV"),
        (simulated(), WARMING, "tilt", "Choose one of"),
    ],
)
def test_what_cannot_be_fitted_says_why(maxima, covariates, model, message):
    with pytest.raises((ts.InputError, ts.FitError), match=message):
        ts.fit_trend(maxima, covariates, model=model)


@pytest.mark.parametrize("fit", [ts.fit_gev, lambda values: ts.fit_trend(values, WARMING)])
def test_a_peak_at_a_shape_of_all_but_zero_is_found(fit):
    """The derivatives by the shape are 0/0 there."""
    zero = brentq(lambda shape: fit(simulated(shape=shape)).shape, -0.3, 0.4, xtol=1e-7)
    for shape in zero + np.linspace(-1e-5, 1e-5, 21):
        assert abs(fit(simulated(shape=shape)).shape) < 1e-4
