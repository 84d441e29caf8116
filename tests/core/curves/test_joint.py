"""What every joint curve promises, tried on isolines and return curves."""

from contextlib import nullcontext, suppress
from functools import cache, partial

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import tailscope as ts
import tailscope_data
from tailscope.distributions.simulation import simulate

METHODS = {
    "dependent": partial(ts.fit_isolines, dependence="dependent"),
    "independent": partial(ts.fit_isolines, dependence="independent"),
    "auto": ts.fit_isolines,
    "hill": ts.fit_return_curves,
    "composite": partial(ts.fit_return_curves, method="composite", constrained=True),
}
every_method = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
both_papers = pytest.mark.parametrize("method", [ts.fit_isolines, ts.fit_return_curves])

GAUSSIAN = simulate("gaussian", size=4000, rho=0.5, margins="standard")
X, Y = GAUSSIAN.frame.to_numpy().T


@cache
def fitted(method):
    return method(X, Y)


@cache
def sample(seed):
    return simulate("gaussian", size=4000, rho=0.5, margins="standard", seed=seed).frame.to_numpy().T


def assert_valid(curve):
    assert np.isfinite(curve).all()
    assert (np.diff(curve[:, 0]) >= 0).all()
    assert (np.diff(curve[:, 1]) <= 0).all()


def diagonal(curve):
    return np.interp(0, curve[:, 0] - curve[:, 1], curve[:, 0])


@every_method
def test_curves_are_valid_and_nested_for_any_p(method):
    fit = fitted(method)
    curves = [fit.curve(p) for p in (1 - 1e-9, 0.9, 0.3, 0.051, 0.049, 0.0101, 0.0099, 1e-4, 1e-9, 5e-324)]
    for curve in curves:
        assert_valid(curve)
    assert (np.diff([diagonal(curve) for curve in curves]) > 0).all()


@every_method
@pytest.mark.parametrize("p", [0.3, 0.03, 0.002, 1e-5])
def test_probability_inverts_curve(method, p):
    fit = fitted(method)
    np.testing.assert_allclose(fit.probability(*fit.curve(p).T), p, rtol=0.03)


@every_method
def test_ordinary_points_get_their_observed_share(method):
    for x, y in [(0, 0), (-1, 1), (0.8, 0.5), (-50, 1), (-50, -50)]:
        share = np.mean((x < X) & (y < Y))
        assert fitted(method).probability(x, y) == pytest.approx(share, rel=0.06)


@both_papers
def test_probability_takes_any_shape_and_odd_points(method):
    fit = fitted(method)
    assert isinstance(fit.probability(1, 2), float)
    assert fit.probability(np.ones((3, 1)), np.arange(4)).shape == (3, 4)
    assert fit.probability([], []).shape == (0,)
    np.testing.assert_array_equal(fit.probability([np.nan, np.inf, 1e308], 0), [np.nan, 0, 0])
    with pytest.raises(ts.InputError, match="must be numbers"):
        fit.probability("high", 2)


@every_method
def test_units_row_order_and_swapping_do_not_matter(method):
    points = np.array([[2.5, 2.5], [0, 3], [3, 1]]).T
    expected = fitted(method).probability(*points)
    scaled = method(X * 1e6, Y * 1e-6).probability(points[0] * 1e6, points[1] * 1e-6)
    np.testing.assert_allclose(scaled, expected, rtol=1e-6)
    np.testing.assert_allclose(method(X[::-1], Y[::-1]).probability(*points), expected, rtol=1e-6)
    np.testing.assert_allclose(method(Y, X).probability(*points[::-1]), expected, rtol=1e-6)


@both_papers
def test_band_is_seeded_free_of_units_and_ordered(method):
    fit = fitted(method)
    band = fit.band(0.002, resamples=20, block=5)
    threaded = fit.band_job(0.002, resamples=20, block=5).run(threads=2)
    np.testing.assert_array_equal(band.upper, threaded.upper)
    assert not np.array_equal(band.upper, fit.band(0.002, resamples=20, block=5, seed=1).upper)
    scaled = method(X * 1e6, Y * 1e-6).band(0.002, resamples=20, block=5)
    np.testing.assert_allclose(scaled.upper / [1e6, 1e-6], band.upper, atol=1e-6)
    for curve in (band.lower, band.upper, band.mean, band.median, *band.examples):
        assert_valid(curve)
    for inner in (band.mean, band.median, fit.curve(0.002)):
        assert diagonal(band.lower) < diagonal(inner) < diagonal(band.upper)


@both_papers
def test_band_and_interval_hold_the_truth_and_are_as_wide_as_its_sampling_error(method):
    spread = np.std([diagonal(method(*sample(seed)).curve(0.002)) for seed in range(40)])
    fit, truth = fitted(method), diagonal(GAUSSIAN.truth.curve(0.002))
    band = fit.band(0.002, resamples=80)
    assert diagonal(band.lower) < truth < diagonal(band.upper)
    assert 2.5 < (diagonal(band.upper) - diagonal(band.lower)) / spread < 6.5
    interval = fit.probability_job(truth, truth, resamples=60).run()
    assert 0.0005 < interval.lower < 0.002 < interval.upper < 0.006


def test_blocks_widen_the_band_of_clustered_data():
    fit = ts.fit_return_curves(np.repeat(X[:800], 8), np.repeat(Y[:800], 8), method="composite")
    bands = [fit.band(0.01, resamples=60, block=block) for block in (1, 40)]
    single, blocked = (diagonal(band.upper) - diagonal(band.lower) for band in bands)
    assert blocked > 1.8 * single


def test_failed_refits_are_counted():
    band = ts.fit_return_curves(X[:240], Y[:240]).band(0.01, resamples=60)
    assert 0 < band.failed < 30
    assert f"{band.failed} of 60 refits failed" in band.notes[0]


def test_later_changes_to_the_callers_arrays_do_not_reach_the_fit():
    x = X.copy()
    fit = ts.fit_return_curves(x, Y)
    before = fit.count_check(0.01).counts
    x[:] = 0
    np.testing.assert_array_equal(fit.count_check(0.01).counts, before)


@both_papers
def test_counts_and_fit_by_angle_match_plain_counting(method):
    x, y = np.round(X, 1), np.where(np.arange(4000) % 20, np.round(Y, 1), np.nan)
    fit = method(x, y)
    check = fit.count_check(0.01)
    np.testing.assert_array_equal(check.counts, [np.sum((x > a) & (y > b)) for a, b in check.points])
    assert check.expected == 38
    assert check.share_inside > 0.9
    by_angle = fit.fit_by_angle_job(0.01, resamples=400).run()
    np.testing.assert_allclose(by_angle.median * 3800, check.counts, atol=2)
    np.testing.assert_allclose((by_angle.upper - by_angle.lower) * 3800, 3.92 * check.counts**0.5, rtol=0.25)


def test_fit_by_angle_says_when_nothing_lies_beyond_the_curve():
    by_angle = ts.fit_return_curves(X, Y).fit_by_angle_job(1e-12, resamples=10, block=3).run()
    assert not by_angle.median.any()
    assert "too few to check" in by_angle.notes[0]


@both_papers
def test_cautions(method):
    def cautions(x, p):
        return " ".join(method(x, Y).cautions(p))

    assert not cautions(X, 0.001)
    assert "250 times as long" in cautions(X, 1e-6)
    assert "across zero" in cautions(np.minimum(X - X.max(), -0.01), 1e-7)
    assert "and the curve goes past it" in cautions(np.minimum(X, np.sort(X)[-6]), 1e-5)
    assert "above 100" in cautions(99.9 * (X - X.min()) / np.ptp(X), 1e-7)
    assert "end of the fitted tail" in cautions(np.tanh(X / 2), 1e-12)


@both_papers
@pytest.mark.parametrize("key", tailscope_data.EXAMPLES)
def test_curves_agree_with_the_counts_of_every_example(method, key, request):
    if (method, key) == (ts.fit_isolines, "colorado"):
        reason = "91 of these hot days and nights pass the isoline, where 96 to 138 should"
        request.applymarker(pytest.mark.xfail(reason=reason, strict=True))
    frame, example = tailscope_data.load(key), tailscope_data.EXAMPLES[key]
    fit = method(frame[example.x], frame[example.y])
    assert_valid(fit.curve(1e-6))
    check = fit.count_check(max(0.005, 60 / len(frame)))
    assert np.median(check.counts) == pytest.approx(
        check.expected, rel=0.1, abs=(check.upper - check.lower) / 2
    )


@pytest.mark.parametrize("method", ["independent", "hill", "composite"])
@pytest.mark.parametrize("wet", [0.3, 0.1])
def test_independent_rain_with_dry_days_gives_the_product_of_its_margins(method, wet):
    random = np.random.default_rng(5)
    x, y = np.round(random.exponential(10, (2, 60_000)), 1) * (random.random((2, 60_000)) < wet)
    points = np.array([[15, 15], [25, 5], [5, 25]])
    truth = wet**2 * np.exp(-points.sum(axis=1) / 10)
    np.testing.assert_allclose(METHODS[method](x, y).probability(*points.T), truth, rtol=0.4)


@both_papers
@pytest.mark.parametrize("p", [0, 1, -0.1, np.nan, "rare"])
def test_impossible_p_is_refused(method, p):
    fit = fitted(method)
    for ask in (fit.curve, fit.band, fit.cautions, fit.count_check):
        with pytest.raises(ts.InputError, match="p is"):
            ask(p)


DISTORTIONS = {
    "plain": lambda v: v,
    "constant": np.ones_like,
    "tiny": lambda v: v * 1e-310,
    "underflowed": lambda v: np.where(v < 0, v * 1e-315, v),
    "huge": lambda v: v * 1e99,
    "offset": lambda v: v + 1e15,
    "very heavy": lambda v: np.exp(40 * v),
    "coarse": np.round,
    "two values": np.sign,
    "capped": lambda v: np.minimum(v, 1.9),
    "dry": lambda v: np.maximum(v - 1.5, 0),
    "gaps": lambda v: np.where(v > 0.5, np.nan, v),
    "outlier": lambda v: np.append(v[1:], 1e90),
    "infinite": lambda v: np.append(v[1:], np.inf),
}
distortions = st.sampled_from(sorted(DISTORTIONS))


@every_method
@given(
    first=distortions,
    second=distortions,
    size=st.sampled_from([0, 29, 40, 400, 2000]),
    link=st.sampled_from([-1, 0, 1]),
    quantile=st.sampled_from([0.9, 0.97, 0.5, 0.001]),
)
@example(first="huge", second="dry", size=2000, link=0, quantile=0.97)
def test_awkward_input_gives_a_valid_result_or_a_clear_error(method, first, second, size, link, quantile):
    x = DISTORTIONS[first](X[:size])
    y = DISTORTIONS[second](link * X[:size] if link else Y[:size])
    must_succeed = (
        size == 2000 and quantile > 0.5 and {first, second} <= {"plain", "huge", "dry", "underflowed"}
    )
    with nullcontext() if must_succeed else suppress(ts.InputError, ts.FitError):
        fit = method(x, y, quantile=quantile)
        for p in (0.5, 0.01, 1e-8):
            assert_valid(fit.curve(p))
        assert all(isinstance(caution, str) for caution in fit.cautions(1e-8))
        probability = fit.probability(*(column[:3] for column in fit.pairs.complete))
        assert ((probability > 0) & (probability <= 1)).all()
        assert_valid(fit.band(0.005, resamples=10).upper)
