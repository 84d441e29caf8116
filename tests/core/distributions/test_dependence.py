import numpy as np
import pytest

import tailscope_data
from tailscope import FitError, InputError
from tailscope.distributions.dependence import hill_eta, suggest_dependence, tail_dependence
from tailscope.distributions.simulation import simulate


def sample(family, seed=0, size=10_000, **parameters):
    return simulate(family, size=size, seed=seed, **parameters).frame.to_numpy().T


def test_chi_and_chi_bar_match_evd(paper_data, reference):
    expected = reference("evd")["chi"]
    found = tail_dependence(*paper_data("newlyn_wave_surge").to_numpy().T[-2:], expected["u"])
    np.testing.assert_allclose(found.chi, expected["chi"], atol=1e-6)
    np.testing.assert_allclose(found.chi_bar, expected["chibar"], atol=1e-6)


def test_logistic_chi_and_eta_are_recovered():
    found = tail_dependence(*sample("logistic", size=50_000, alpha=0.6), [0.9, 0.98])
    np.testing.assert_allclose(found.chi, 2 - 2**0.6, atol=0.03)
    np.testing.assert_allclose(found.eta, 1, atol=0.08)


def test_rounding_does_not_make_independent_columns_look_linked():
    x, y = np.round(1.5 * sample("gaussian", size=50_000, rho=0, margins="standard"))
    found = tail_dependence(x, y, np.linspace(0.8, 0.98, 10))
    assert np.abs(found.chi).max() < 0.02
    assert np.abs(found.chi_bar).max() < 0.05


@pytest.mark.parametrize("repeats", [1, 5])
def test_standard_errors_match_the_spread_between_samples_even_with_clusters(repeats):
    samples = (np.repeat(sample("gaussian", seed, 3000), repeats, axis=1) for seed in range(60))
    fits = [tail_dependence(x, y, 0.95) for x, y in samples]
    for name in ("chi", "chi_bar", "eta"):
        spread = np.std([getattr(fit, name) for fit in fits])
        assert 0.7 < np.mean([getattr(fit, f"{name}_error") for fit in fits]) / spread < 1.4


@pytest.mark.parametrize(
    ("family", "parameters", "expected"),
    [
        ("student_t", {}, "dependent"),
        ("logistic", {"alpha": 0.7}, "dependent"),
        ("gaussian", {"rho": 0.7}, "independent"),
        ("gaussian", {"rho": -0.5}, "independent"),
    ],
)
def test_the_true_class_is_suggested(family, parameters, expected):
    found = [suggest_dependence(*sample(family, seed, **parameters)).dependence for seed in range(10)]
    assert found == [expected] * 10


def test_a_short_record_is_called_a_close_call():
    suggestion = suggest_dependence(*sample("gaussian", size=150, rho=0.6))
    assert not suggestion.clear
    assert "close call" in suggestion.reason


@pytest.mark.parametrize(
    ("key", "expected"), [("delaware", "dependent"), ("waves", "independent"), ("new_york", "independent")]
)
def test_examples_get_a_clear_class(key, expected):
    frame, example = tailscope_data.load(key), tailscope_data.EXAMPLES[key]
    suggestion = suggest_dependence(frame[example.x], frame[example.y])
    assert (suggestion.dependence, suggestion.clear) == (expected, True)


def test_hill_is_the_mean_log_excess():
    assert hill_eta(np.exp([0, 1, 1.1, 1.2, 1.3, 1.4, 1.5]), np.e) == pytest.approx(0.3)


def test_unusable_input_is_refused():
    with pytest.raises(InputError, match="Only 5 rows"):
        suggest_dependence(np.arange(5), np.arange(5))
    with pytest.raises(FitError, match="too few different values"):
        suggest_dependence(np.ones(100), np.arange(100))
    for quantiles in ([1.5], [], "high"):
        with pytest.raises(InputError, match="quantile"):
            tail_dependence(np.arange(100), np.arange(100), quantiles)


def test_a_long_record_gives_the_chi_of_exact_ranks():
    x, y = sample("gaussian", size=150_000)
    u, v = (np.argsort(np.argsort(column)) + 1 for column in (x, y))
    levels = np.array([0.9, 0.999])
    below = [np.mean(np.maximum(u, v) / 150_001 < level) for level in levels]
    np.testing.assert_allclose(
        tail_dependence(x, y, levels).chi, 2 - np.log(below) / np.log(levels), atol=0.002
    )


def test_each_quantile_is_unaffected_by_the_others_asked_for():
    x, y = np.random.default_rng(0).normal(size=(2, 3001))
    levels = [0.9, 0.5, 0.97]
    together = tail_dependence(x, x + y, levels)
    for place, level in enumerate(levels):
        alone = tail_dependence(x, x + y, [level])
        for name in ("chi", "chi_error", "chi_bar", "eta", "eta_error"):
            assert getattr(together, name)[place] == pytest.approx(getattr(alone, name)[0])
