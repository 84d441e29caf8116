"""Standard errors of a fitted family, from the curvature of its likelihood."""

import math
from collections.abc import Callable
from dataclasses import astuple

import numpy as np

from tailscope.arrays import Floats, Indices
from tailscope.distributions.families.bivariate import Bivariate
from tailscope.distributions.families.pair_likelihood import PAIR_MODELS
from tailscope.distributions.families.univariate import Gev, Gpd, Univariate
from tailscope.distributions.gpd_likelihood import gpd_standard_errors
from tailscope.distributions.newton import derivatives, errors_from


def standard_errors(
    family: str, model: Univariate | Bivariate, parameters: dict[str, float], columns: tuple[Floats, ...]
) -> dict[str, float]:
    if isinstance(model, Gpd):
        excesses = columns[0][columns[0] > model.location] - model.location
        # The smallest value overshoots the location by an exponential amount.
        errors = [model.scale / len(columns[0]), *gpd_standard_errors(excesses, model.scale, model.shape)]
        return dict(zip(parameters, errors, strict=True))
    margins = [astuple(margin) for margin in model.margins if isinstance(margin, Gev)]
    standard = [(column - margin[0]) / margin[1] for column, margin in zip(columns, margins, strict=True)]
    start = [value for *_, shape in margins for value in (0, 1, shape)]
    if isinstance(model, Gev):
        found = _errors(lambda point: Gev(*point).pdf(standard[0]), start, [True, True, model.shape > 0])
        return dict(zip(parameters, (found * [model.scale, model.scale, 1]).tolist(), strict=False))
    pair = PAIR_MODELS[family]

    def density(point: list[float]) -> Floats:
        copula = pair.build(**dict(zip(parameters, point[6:], strict=True)))
        return Bivariate((Gev(*point[:3]), Gev(*point[3:6])), copula).pdf(*standard)

    inside = [low * 1.01 < parameters[name] < high / 1.001 for name, (low, high) in pair.ranges.items()]
    found = _errors(density, [*start, *parameters.values()], [True] * 6 + inside)
    return dict(zip(parameters, found[6:].tolist(), strict=True))


def _errors(density: Callable[[list[float]], Floats], best: list[float], free: list[bool]) -> Floats:
    def loss(points: Floats, _: Indices) -> Floats:
        trials = np.tile(np.array(best, dtype=float), (len(points), 1))
        trials[:, free] = points[:, 0]
        with np.errstate(all="ignore"):
            return -np.array([[np.log(density(trial)).sum()] for trial in trials.tolist()])

    errors = np.full(len(best), math.inf)
    errors[free] = errors_from(derivatives(loss, np.array(best)[None, free], np.zeros(1, np.intp))[2][0])
    return errors
