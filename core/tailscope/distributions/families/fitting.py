"""Maximum-likelihood fits of whole samples, as Béranger et al. (2017, section 3) compare them."""

import math
from collections.abc import Callable
from dataclasses import asdict, astuple, dataclass
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import ArrayLike

from tailscope.arrays import Floats, Indices
from tailscope.distributions.families.bivariate import Bivariate
from tailscope.distributions.families.catalogue import FAMILIES
from tailscope.distributions.families.pair_likelihood import PAIR_MODELS, fit_pair
from tailscope.distributions.families.univariate import Gev, Gpd, Univariate
from tailscope.distributions.gev_likelihood import gev_parameters
from tailscope.distributions.gpd_likelihood import LOWEST_SHAPE, gpd_mle, gpd_standard_errors
from tailscope.distributions.newton import standard_errors
from tailscope.errors import FitError, InputError
from tailscope.inputs import as_column, as_columns, check_choice, complete_pairs, present
from tailscope.notes import COLUMN, Note

FITTED_FAMILIES = ("frechet", "gumbel", "gpd", *PAIR_MODELS)
_FEWEST_VALUES = 20


@dataclass(frozen=True, eq=False, repr=False)
class FamilyFit:
    """A fitted `model`, which evaluates itself as the truth of a simulation does."""

    family: str
    model: Univariate | Bivariate
    parameters: dict[str, float]
    log_likelihood: float
    notes: tuple[Note, ...] = ()
    _columns: tuple[Floats, ...] = ()

    def __repr__(self) -> str:
        values = ", ".join(f"{name} {value:.4g}" for name, value in self.parameters.items())
        return "\n".join([f"{FAMILIES[self.family].title}: {values}", *self.notes])

    @cached_property
    def standard_errors(self) -> dict[str, float]:
        """Of each of `parameters`, from the observed information. One at an end of its range gets inf."""
        return _standard_errors(self)


def fit_family(family: str, x: ArrayLike, y: ArrayLike | None = None) -> FamilyFit:
    """Fit one of `FITTED_FAMILIES` to all the values, not only to the tail.

    Fréchet is the GEV with a shape of at least 0, so twice its gain in log likelihood over Gumbel is
    the paper's deviance. The GPD starts at the smallest value. Pairs get GEV margins, fitted jointly.

    >>> values = np.random.default_rng(0).gumbel(10, 2, 5000)
    >>> round(fit_family("gumbel", values).parameters["scale"], 1)
    2.0
    """
    check_choice("family", family, FITTED_FAMILIES)
    if (y is not None) != (family in PAIR_MODELS):
        wanted = "both x and y" if y is None else "x alone"
        raise InputError(f"The {FAMILIES[family].title} family is fitted to {wanted}. Pass {wanted}.")
    if y is None:
        return _fit_column(family, _varied(present(as_column(x)), "x"))
    first, second = complete_pairs(*as_columns(x, y))
    margins = _gev(_varied(first, "x"), "x"), _gev(_varied(second, "y"), "y")
    return FamilyFit(family, *fit_pair(family, first, second, margins), (first.copy(), second.copy()))


def _fit_column(family: str, values: Floats) -> FamilyFit:
    notes = []
    model: Gev | Gpd
    if family == "gpd":
        lowest = float(values.min())
        model = Gpd(lowest, *gpd_mle(values[values > lowest] - lowest))
        if model.shape <= LOWEST_SHAPE:
            notes.append(Note("The fitted GPD is flat: the values peak well above their smallest.", "flat"))
    else:
        model = gumbel_mle(values) if family == "gumbel" else _gev(values, "x")
        if model.shape < 0:
            model = gumbel_mle(values)
            notes.append(
                Note("The tail is not heavy, so the best Fréchet is the Gumbel.", "gumbel_limit", "info")
            )
    if isinstance(model, Gev):
        variates = model.gumbel_variate(values)
        log_densities = -(1 + model.shape) * variates - np.exp(-variates) - math.log(model.scale)
    else:
        log_densities = (1 + model.shape) * np.log(model.sf(values)) - math.log(model.scale)
    parameters = {each.name: asdict(model)[each.name] for each in FAMILIES[family].parameters}
    return FamilyFit(family, model, parameters, float(log_densities.sum()), tuple(notes), (values.copy(),))


def _varied(values: Floats, name: str) -> Floats:
    if len(values) < _FEWEST_VALUES:
        raise FitError(
            f"There are only {len(values)} values to fit, and {_FEWEST_VALUES} are needed. "
            "Use a longer record."
        )
    if not np.ptp(values) > 1e-250:
        raise FitError(
            f"All values of {COLUMN[name]} are equal, so no distribution fits them.", "Choose another column."
        )
    return values


def gumbel_mle(values: Floats) -> Gev:
    lowest = float(values.min())
    unit = float((values - lowest).mean())
    heights = (values - lowest) / unit

    def score(scale: float) -> float:
        return scale - 1 + float(np.average(heights, weights=np.exp(-heights / scale)))

    scale = scipy.optimize.brentq(score, 1e-9, 1.001)
    return Gev(lowest - unit * scale * math.log(np.exp(-heights / scale).mean()), unit * scale)


def _gev(values: Floats, name: str) -> Gev:
    fitted = Gev(*gev_parameters(values))
    if not fitted.scale > 0:
        raise FitError(
            f"No extreme-value distribution fits all of {COLUMN[name]}: too many values are equal, or a "
            "few lie far from the rest. Leave out zeros such as dry days, and codes for missing values."
        )
    return fitted


def _standard_errors(fit: FamilyFit) -> dict[str, float]:
    model, parameters, columns = fit.model, fit.parameters, fit._columns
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
    pair = PAIR_MODELS[fit.family]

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
    errors[free] = standard_errors(loss, np.array(best)[free])
    return errors
