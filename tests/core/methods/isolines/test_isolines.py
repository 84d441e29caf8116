import numpy as np
import pytest
from scipy.special import ndtr

import tailscope as ts
import tailscope_data
from tailscope.curves.binning import Binned
from tailscope.curves.geometry import radius_at_angle
from tailscope.distributions.simulation import simulate
from tailscope.methods.isolines.construction import KernelSurvival


def gaussian(rho=0.7, size=10_000, seed=0):
    return simulate("gaussian", rho=rho, size=size, seed=seed, margins="standard").frame.to_numpy().T


@pytest.fixture(scope="module")
def karachi(paper_data):
    return paper_data("karachi").set_index("date")


def test_karachi_heat_wave(karachi):
    fit = ts.fit_isolines(karachi.temp, karachi.relHum, beta=200)
    days = karachi.loc["06/18/15":"06/23/15"]
    assert (fit.dependence, round(fit.eta, 2)) == ("independent", 0.2)
    expected = [0.0038, 0.0016, 0.0016, 0.00089, 0.00044, 0.00096]
    np.testing.assert_allclose(fit.probability(days.temp, days.relHum), expected, rtol=0.1)


def test_karachi_curve_matches_the_authors_code(karachi, reference):
    expected = reference("isolines_karachi")
    fit = ts.fit_isolines(karachi.temp, karachi.relHum, dependence="independent", beta=200)
    assert fit.eta == pytest.approx(expected["eta"], abs=0.002)
    np.testing.assert_allclose(fit.probability(expected["x"], expected["y"]), expected["p"], rtol=0.05)


def test_karachi_diagnostic_rejects_a_large_beta_as_in_figure_5(karachi):
    fit = ts.fit_isolines(karachi.temp, karachi.relHum)
    assert 100 < fit.beta < 500
    good, bad = (fit.with_options(beta=beta).count_check(0.0005) for beta in (200, 1000))
    assert good.counts.max() <= good.upper + 3
    assert bad.counts.max() > 1.5 * bad.upper


def test_santa_ana_fires(paper_data):
    data = paper_data("santa_ana").set_index("date")
    fit = ts.fit_isolines(data.windspeeds, data.neg_relHum)
    fires = data.loc[["10/25/03", "10/21/07"]]
    assert fit.dependence == "dependent"
    np.testing.assert_allclose(
        fit.probability(fires.windspeeds, fires.neg_relHum), [0.006, 0.00015], rtol=0.05
    )
    assert fit.count_check(0.001).share_inside == 1


@pytest.mark.parametrize(("p", "bandwidth"), [(0.01, 1), (0.2, 1), (0.01, 0.5), (0.02, 1.5)])
def test_base_and_commoner_isolines_follow_the_plain_kernel_sum(p, bandwidth):
    x, y = gaussian(size=5000)
    fit = ts.fit_isolines(x, y, bandwidth=bandwidth)
    widths = [
        bandwidth * 1.06 * min(v.std(ddof=1), np.ptp(np.quantile(v, [0.25, 0.75])) / 1.34) * 5000**-0.2
        for v in (x, y)
    ]
    np.testing.assert_allclose(fit.kernel_widths, widths)
    kernel = KernelSurvival.of(Binned.of(fit.pairs), widths)
    above = [ndtr((v - at[:, None]) / h) for v, at, h in zip((x, y), kernel.points, widths, strict=True)]
    plain = above[0] @ above[1].T / 5000
    np.testing.assert_allclose(np.exp(-kernel.grid.joint)[plain > 0.002], plain[plain > 0.002], rtol=0.01)
    # The isoline lies a little inside the kernel's contour, and so nearer to the observed share.
    survival = [np.mean(ndtr((x - a) / widths[0]) * ndtr((y - b) / widths[1])) for a, b in fit.curve(p)]
    assert 1 < np.median(survival) / p < 1.07
    np.testing.assert_allclose(fit.count_check(p).counts, 5000 * p, rtol=0.2)


@pytest.mark.parametrize("dependence", ["dependent", "independent"])
def test_projection_is_the_papers_formula(dependence):
    fit = ts.fit_isolines(*gaussian(), dependence=dependence, beta=30)
    base = fit.frechet_curve(0.01)
    weights = 1 - (base / base.sum(axis=1, keepdims=True)) ** 30
    np.testing.assert_allclose(fit.frechet_curve(1e-4), base * 100 ** (weights * fit.eta + 1 - weights))
    assert (fit.eta == 1) == (dependence == "dependent")
    np.testing.assert_allclose(fit.to_frechet(*fit.curve(1e-4)[20:-20].T), fit.frechet_curve(1e-4)[20:-20])


@pytest.mark.parametrize("family", ["student_t", "gaussian", "logistic"])
def test_the_true_isoline_is_recovered(family):
    simulation = simulate(family, size=100_000, margins="standard")
    curve = ts.fit_isolines(*simulation.frame.to_numpy().T).curve(0.001)
    np.testing.assert_allclose(simulation.truth.sf(*curve[::10].T), 0.001, rtol=0.25)


def test_automatic_beta_beats_the_papers_near_the_axes():
    truth = simulate("gaussian", margins="standard").truth
    errors = []
    for seed in range(30):
        fit = ts.fit_isolines(*gaussian(seed=seed), dependence="independent")
        curves = fit.curve(0.001), fit.with_options(beta=200).curve(0.001), truth.curve(0.001)
        chosen, papers, true = (np.interp(1.0, *curve.T) for curve in curves)
        errors.append([chosen - true, papers - true])
    chosen, papers = np.abs(np.mean(errors, axis=0))
    assert chosen < 0.03 < papers


def test_the_band_is_centred_where_the_kernel_has_no_bias():
    fit = ts.fit_isolines(*gaussian(), bandwidth=2.5)
    top = fit.band(0.01, resamples=30).median[0, 1]
    assert top == pytest.approx(np.quantile(fit.pairs.y, 0.99), abs=0.02)
    assert fit.curve(0.01)[0, 1] > top + 0.08


def test_the_kernel_does_not_push_isolines_past_a_limit():
    x, y = np.random.default_rng(0).random((2, 10_000))
    curve = ts.fit_isolines(x, y, bandwidth=3).curve(0.005)
    assert curve.max() < 0.998


@pytest.mark.parametrize(
    "change",
    [
        {"beta": 20},
        {"bandwidth": 2},
        {"base_probability": 0.03},
        {"quantile": 0.9},
        {"dependence": "dependent"},
    ],
)
def test_changing_an_option_equals_a_fresh_fit_and_reuses_the_margins(change):
    x, y = gaussian()
    first = ts.fit_isolines(x, y)
    changed = first.with_options(**change)
    np.testing.assert_array_equal(changed.curve(0.001), ts.fit_isolines(x, y, **change).curve(0.001))
    rays = np.linspace(0, 1, 20)
    assert not np.allclose(*(radius_at_angle(fit.exponential_curve(0.001), rays) for fit in (first, changed)))
    assert (changed.margins is first.margins) == ("quantile" not in change)


def test_overruling_a_clear_class_is_cautioned():
    fit = ts.fit_isolines(*gaussian(rho=0), dependence="dependent")
    assert fit.suggestion.dependence == "independent"
    assert "make joint extremes too common" in fit.cautions(0.001)[0]


def test_lopsided_dependence_that_one_eta_cannot_follow_is_cautioned():
    waves = tailscope_data.load("waves")
    (caution,) = ts.fit_isolines(waves["Wave height"], waves["Wave period"]).cautions(0.001)
    assert "more common than the curves say" in caution


def test_a_base_isoline_needs_pairs_beyond_it():
    x, y = gaussian(size=1000)
    assert any("Raise the base probability to 0.016" in note for note in ts.fit_isolines(x, y).notes)
    with pytest.raises(ts.FitError, match="Raise the base probability"):
        ts.fit_isolines(x, y, base_probability=0.001)


@pytest.mark.parametrize(
    "option",
    [{"dependence": "both"}, {"beta": 0}, {"bandwidth": -1}, {"base_probability": 1}, {"quantile": 97}],
)
def test_bad_options_are_named(option):
    with pytest.raises(ts.InputError, match=next(iter(option))):
        ts.fit_isolines(*gaussian(size=1000), **option)
