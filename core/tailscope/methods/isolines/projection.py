"""From the base isoline to rarer ones, by regular variation on the Fréchet scale (§3.1 and §4.1)."""

import numpy as np
from numpy.typing import ArrayLike

from tailscope.arrays import Floats
from tailscope.curves.binning import SurvivalGrid
from tailscope.distributions.margins import exponential_to_frechet, frechet_to_exponential

PAPER_BETA = 200.0

_BETAS = np.geomspace(5, 1000, 24)
_CHECKED_POINTS = 40
_FEWEST_EXPECTED = 5
# The single best β is noisy. Set by simulation on Gaussian pairs of correlation -0.5 to 0.9.
_SHARPNESS = 10.0
# Beyond this, log z and the exponential score agree to every digit.
_LARGE_LOG = 40.0


def project(base: Floats, log_ratio: ArrayLike, eta: float, beta: ArrayLike) -> Floats:
    """Multiply each zᵢ by s^ηᵢ, where ηᵢ = η + (1 - η) (zᵢ / (z₁ + z₂))^β and s = p_base / p.

    `base` and the result are on the exponential scale. `log_ratio` is log s.
    """
    frechet = np.maximum(exponential_to_frechet(base), 1e-300)
    near_axis = (frechet / frechet.sum(axis=-1, keepdims=True)) ** np.asarray(beta)
    log_frechet = np.log(frechet) + np.asarray(log_ratio) * (eta + (1 - eta) * near_axis)
    scores = frechet_to_exponential(np.exp(np.minimum(log_frechet, _LARGE_LOG)))
    return np.where(base > 0, np.where(log_frechet > _LARGE_LOG, log_frechet, scores), 0.0)


def choose_beta(
    empirical: SurvivalGrid, base: Floats, base_probability: float, eta: float, pairs: int
) -> float:
    """The β whose isolines pass the paper's diagnostic best (§5).

    Counts beyond points of three projected isolines are set against their expectation, by square roots
    because these have a steady variance. Candidates are averaged with weights that fall with their misfit.
    All is on the scale of ranks, so that errors in the margins are not blamed on β.
    """
    rarest = max(min(np.log(pairs * base_probability / _FEWEST_EXPECTED), np.log(100)), np.log(2))
    log_ratios = rarest * np.array([0.5, 0.75, 1.0])[:, None, None]
    travelled = base[:, 0] - base[:, 1]
    steps = np.linspace(travelled[0], travelled[-1], _CHECKED_POINTS)
    checked = np.column_stack([np.interp(steps, travelled, scores) for scores in base.T])
    points = project(checked, log_ratios, eta, _BETAS[:, None, None, None])
    observed = pairs * empirical.survival_at(points)
    expected = pairs * base_probability * np.exp(-log_ratios[..., 0])
    misfit = ((np.sqrt(observed) - np.sqrt(expected)) ** 2).mean(axis=(1, 2))
    weights = np.exp(-_SHARPNESS * (misfit - misfit.min()))
    return float(np.exp(weights @ np.log(_BETAS) / weights.sum()))
