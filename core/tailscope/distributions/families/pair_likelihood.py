"""Likelihoods of bivariate extreme-value models: joint with two GEV margins, or censored on the ranks."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from tailscope.arrays import Floats
from tailscope.distributions.families.bivariate import Bivariate
from tailscope.distributions.families.copula import ExtremeValue
from tailscope.distributions.families.links import (
    AsymmetricLogistic,
    AsymmetricNegativeLogistic,
    Bilogistic,
    HuslerReiss,
)
from tailscope.distributions.families.univariate import Gev
from tailscope.distributions.gev_likelihood import HIGHEST_SHAPE
from tailscope.distributions.gpd_likelihood import LOWEST_SHAPE
from tailscope.errors import FitError
from tailscope.notes import Note

# A longer record is represented by its extreme rows and an evenly weighted selection of the rest.
_MOST_ROWS = 40_000
_STEP = 1e-7
_OUTSIDE = 1e6
# Of more pairs than this, an even selection fixes three parameters well enough.
_MOST_CENSORED = 3_000


@dataclass(frozen=True)
class PairModel:
    """The range of each dependence parameter, and places from which to search."""

    build: Callable[..., ExtremeValue]
    ranges: dict[str, tuple[float, float]]
    starts: tuple[tuple[float, ...], ...]


_SHARES = {"psi1": (0.001, 1.0), "psi2": (0.001, 1.0)}
_SHARE_STARTS = ((0.95, 0.95), (0.6, 0.6), (0.3, 0.8), (0.8, 0.3))
PAIR_MODELS = {
    "asymmetric_logistic": PairModel(
        AsymmetricLogistic,
        {"alpha": (0.02, 0.999), **_SHARES},
        tuple((alpha, *shares) for alpha in (0.2, 0.5, 0.8) for shares in _SHARE_STARTS),
    ),
    "bilogistic": PairModel(
        Bilogistic,
        {"alpha": (0.02, 0.999), "beta": (0.02, 0.999)},
        tuple((alpha, alpha) for alpha in (0.1, 0.3, 0.5, 0.7, 0.9)),
    ),
    "asymmetric_negative_logistic": PairModel(
        AsymmetricNegativeLogistic,
        {"r": (0.05, 50.0), **_SHARES},
        tuple((r, *shares) for r in (0.5, 1.3, 4.0) for shares in _SHARE_STARTS),
    ),
    "husler_reiss": PairModel(HuslerReiss, {"r": (0.1, 50.0)}, ((0.5,), (1.0,), (2.0,), (4.0,), (10.0,))),
}


def fit_pair(
    family: str, x: Floats, y: Floats, margins: tuple[Gev, Gev]
) -> tuple[Bivariate, dict[str, float], float, tuple[Note, ...]]:
    """The model, its dependence parameters, its log likelihood and notes, starting from separate margins."""
    model = PAIR_MODELS[family]
    likelihood = _Likelihood(model, margins, *_representatives(x, y))
    plain = [0, 0, margins[0].shape, 0, 0, margins[1].shape]
    start = min((np.concatenate([plain, np.log(each)]) for each in model.starts), key=likelihood.loss)
    margin_bounds = [(-20, 20), (-10, 10), (LOWEST_SHAPE, HIGHEST_SHAPE)]
    log_ranges = [(math.log(low), math.log(high)) for low, high in model.ranges.values()]
    bounds = [*margin_bounds, *margin_bounds, *log_ranges]
    best = scipy.optimize.minimize(
        likelihood.loss,
        start,
        jac=likelihood.slope,
        method="SLSQP",
        bounds=bounds,
        options={"ftol": 1e-10, "maxiter": 200},
    )
    if not best.fun <= likelihood.loss(start) < _OUTSIDE:
        raise FitError("This model's likelihood has no peak for these pairs. Try another family.")

    parameters = dict(zip(model.ranges, np.exp(best.x[6:]).tolist(), strict=True))
    copula, fitted = model.build(**parameters), likelihood.margins(best.x)
    stopped = Note("The search for the best fit stopped early, so a better one may exist.", "unsettled")
    weak = Note(
        "The fit is all but independent: this family cannot describe weak or negative links.", "weak_link"
    )
    notes = (stopped,) * (not best.success) + (weak,) * bool(copula.chi < 0.02)
    everything = _Likelihood(model, margins, x, y, np.ones(len(x)))
    log_likelihood = -everything.loss(best.x) - len(x) * (
        math.log(margins[0].scale) + math.log(margins[1].scale)
    )
    return Bivariate(fitted, copula), parameters, log_likelihood, notes


def _representatives(x: Floats, y: Floats) -> tuple[Floats, Floats, Floats]:
    """Rows to fit, and weights that sum to 1."""
    rows = len(x)
    if rows <= _MOST_ROWS:
        return x, y, np.full(rows, 1 / rows)
    extreme, each = np.zeros(rows, dtype=bool), _MOST_ROWS // 16
    for column in (x, y):
        order = np.argpartition(column, [each, rows - each])
        extreme[order[:each]] = extreme[order[-each:]] = True
    others = np.flatnonzero(~extreme)
    picked = others[np.argsort(x[others])][np.linspace(0, len(others) - 1, 12 * each).astype(np.intp)]
    kept = np.concatenate([np.flatnonzero(extreme), picked])
    return x[kept], y[kept], np.where(extreme[kept], 1.0, len(others) / len(picked)) / rows


@dataclass(frozen=True, eq=False)
class _Likelihood:
    """Its argument is (shift, log factor, shape) of each margin, then the log dependence parameters."""

    model: PairModel
    start: tuple[Gev, Gev]
    x: Floats
    y: Floats
    weights: Floats

    def margins(self, point: Floats) -> tuple[Gev, Gev]:
        first, second = (
            Gev(start.location + start.scale * shift, start.scale * math.exp(log_factor), shape)
            for start, (shift, log_factor, shape) in zip(
                self.start, point[:6].reshape(2, 3).tolist(), strict=True
            )
        )
        return first, second

    def loss(self, point: Floats) -> float:
        """Minus the log likelihood, in units of the starting scales."""
        variates = self._variates(point)
        if not (variates.min() > -50 and variates.max() < 300):
            return _OUTSIDE * float(self.weights.sum()) * 2
        return self._margin_loss(point, variates) - float(self._log_density(point, variates) @ self.weights)

    def slope(self, point: Floats) -> Floats:
        """Differences, with the chain rule to spare most evaluations of the copula."""
        variates = np.minimum(self._variates(point), 300)
        here, margin_loss = self._log_density(point, variates), self._margin_loss(point, variates)
        by_variate = [self._log_density(point, variates + _STEP * unit[:, None]) - here for unit in np.eye(2)]
        slope = np.empty(len(point))
        for index, moved in enumerate(point - _STEP * np.eye(len(point))):
            if index < 6:
                shifted, column = np.minimum(self._variates(moved), 300), index // 3
                gain = by_variate[column] * (shifted[column] - variates[column]) / _STEP
                slope[index] = margin_loss - self._margin_loss(moved, shifted) + gain @ self.weights
            else:
                slope[index] = (self._log_density(moved, variates) - here) @ self.weights
        return slope / _STEP

    def _variates(self, point: Floats) -> Floats:
        first, second = self.margins(point)
        return np.array([first.gumbel_variate(self.x), second.gumbel_variate(self.y)])

    def _margin_loss(self, point: Floats, variates: Floats) -> float:
        return float(
            (point[1] + point[4]) * self.weights.sum() + (1 + point[[2, 5]]) @ (variates @ self.weights)
        )

    def _log_density(self, point: Floats, variates: Floats) -> Floats:
        return self.model.build(*np.exp(point[6:]).tolist()).log_density(*np.exp(-variates))


def fit_asymmetric_logistic(u: Floats, v: Floats, quantile: float) -> AsymmetricLogistic:
    """Maximise the likelihood of uniform scores, censored below `quantile` (Ledford and Tawn 1996).

    Spectral angles alone cannot be used, since the model puts masses at 0 and 1, where no angle lies.
    """
    seen = np.flatnonzero((u > quantile) | (v > quantile))
    if not len(seen):
        raise FitError("No values lie above the threshold in either column. Lower the threshold.")
    censored = len(u) / len(seen) - 1
    if len(seen) > _MOST_CENSORED:
        by_angle = np.lexsort(
            (u[seen], np.log(np.maximum(u[seen], quantile)) / np.log(np.maximum(v[seen], quantile)))
        )
        seen = seen[
            by_angle[((np.arange(_MOST_CENSORED) + 0.5) * len(seen) / _MOST_CENSORED).astype(np.intp)]
        ]
    limit = -math.log(quantile)
    # The last pair stands for all that lie below the threshold in both columns.
    a, b = (np.append(np.minimum(-np.log(each[seen]), limit), limit) for each in (u, v))
    weights = np.append(np.full(len(seen), 1 / len(seen)), censored)
    log_ratios, has_x, has_y = np.log(a / b), a < limit, b < limit
    bend_factor = (has_x & has_y) / b

    def loss(parameters: Floats) -> float:
        first, second, bend = AsymmetricLogistic(*parameters.tolist()).slopes(log_ratios)
        density = np.where(has_x, first, 1.0) * np.where(has_y, second, 1.0) + bend * bend_factor
        return float((a * first + b * second - np.log(np.maximum(density, 1e-300))) @ weights)

    model = PAIR_MODELS["asymmetric_logistic"]
    start = min(np.array(model.starts), key=loss)
    best = scipy.optimize.minimize(
        loss, start, method="SLSQP", bounds=list(model.ranges.values()), options={"ftol": 1e-8}
    )
    return AsymmetricLogistic(*(best.x if best.fun <= loss(start) else start).tolist())
