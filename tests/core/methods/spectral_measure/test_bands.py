import numpy as np
import pytest

from tailscope.distributions.simulation import simulate
from tailscope.methods.spectral_measure import fit_spectral_measure


@pytest.mark.parametrize("margins", ["ranks", "given"])
def test_a_refit_is_the_whole_fit_of_the_resample(margins):
    x, y = simulate("bilogistic", margins="frechet").frame.round(1).to_numpy().T
    fit = fit_spectral_measure(x, y, margins=margins)
    rows = np.random.default_rng(0).integers(len(x), size=len(x))
    pdf, cdf, pickands = fit.bands_job().refit([rows]).reshape(3, -1)
    slow = fit_spectral_measure(x[rows], y[rows], margins=margins, concentration=fit.concentration).curves
    assert pdf == pytest.approx(slow.pdf, rel=0.02)
    assert cdf == pytest.approx(slow.cdf, abs=2e-3)
    assert pickands == pytest.approx(slow.pickands, abs=1e-4)


def test_bands_cover_the_truth():
    covered = []
    for seed in range(25):
        sample = simulate("logistic", size=3000, seed=seed)
        bands = fit_spectral_measure(sample.frame["X"], sample.frame["Y"]).bands(resamples=80)
        w, lower = bands.cdf.lower[20:-20].T
        truth = sample.truth.spectral.cdf(w)
        covered.append((lower <= truth) & (truth <= bands.cdf.upper[20:-20, 1]))
    assert 0.85 < np.mean(covered) < 0.995


def test_blocks_widen_the_band_for_repeated_rows_and_threads_change_nothing():
    x, y = np.repeat(simulate("logistic").frame.to_numpy().T, 8, axis=1)
    fit = fit_spectral_measure(x, y)
    single, blocks = fit.bands(resamples=100).cdf, fit.bands(resamples=100, block=40).cdf
    assert (blocks.upper - blocks.lower).mean() > 1.8 * (single.upper - single.lower).mean()
    assert np.array_equal(fit.bands_job(resamples=100).run(threads=2).cdf.lower, single.lower)
