"""Seeded samples from the papers' families, together with the truth behind them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailscope.distributions.families.bivariate import Bivariate
from tailscope.distributions.families.catalogue import FAMILIES, Family
from tailscope.distributions.families.copula import Copula
from tailscope.distributions.families.links import Elliptical
from tailscope.distributions.families.univariate import Gev, Gpd, Univariate
from tailscope.distributions.families.warming import WarmingDays
from tailscope.errors import InputError
from tailscope.inputs import check_between, check_choice, check_count

MARGINS = ("heavy", "standard", "frechet", "exponential")
LARGEST_SIZE = 100_000_000
_ROWS_AT_ONCE = 250_000


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """A sample in `frame`, with columns X and, for pairs, Y, and the distribution it was drawn from."""

    frame: pd.DataFrame
    truth: Univariate | Bivariate
    family: str
    parameters: dict[str, float]
    margins: str
    seed: int

    def __repr__(self) -> str:
        values = ", ".join(f"{name} {value:g}" for name, value in self.parameters.items())
        return f"{len(self.frame):,} draws from {FAMILIES[self.family].title} ({values}), seed {self.seed}"


def simulate(
    family: str, *, size: int | None = None, seed: int = 0, margins: str = "heavy", **parameters: float
) -> Simulation:
    """Draw independent rows from one of `FAMILIES`. Its size and parameters default to its paper's.

    The "warming" family has dates and a trend, and its `truth` is that of today's climate.
    For pairs, `margins` is one of:

    - "heavy": positive Fréchet margins, exp(-x^(-1 / shape)), which suit every method;
    - "standard": normal for the Gaussian, t for Student's t, and otherwise Gumbel;
    - "frechet" or "exponential": the unit forms of those.

    >>> sample = simulate("logistic", size=500, alpha=0.5)
    >>> sample.frame.shape, round(sample.truth.chi, 3)
    ((500, 2), 0.586)
    """
    chosen = FAMILIES[check_choice("family", family, FAMILIES)]
    size = chosen.size if size is None else check_count("size", size, 1, LARGEST_SIZE)
    random = np.random.default_rng(check_count("seed", seed, 0))
    values = _checked(chosen, parameters)
    truth = _truth(chosen, values, check_choice("margins", margins, MARGINS))
    parts = [truth.sample(random, min(_ROWS_AT_ONCE, size - done)) for done in range(0, size, _ROWS_AT_ONCE)]
    frame = pd.DataFrame(np.concatenate(parts), columns=["X", "Y"][: chosen.dimension])
    if isinstance(truth, WarmingDays):
        frame = truth.dated(frame["X"].to_numpy())
    return Simulation(frame, truth, family, values, margins, seed)


def _checked(family: Family, given: dict[str, float]) -> dict[str, float]:
    names = [each.name for each in family.parameters]
    for name in given:
        if name not in names:
            raise InputError(f"{family.title} has no parameter {name!r}. Choose from: {', '.join(names)}.")
    values = {}
    for each in family.parameters:
        # A slider's last step can overshoot its end by a rounding error.
        value, low, high = given.get(each.name, each.default), each.low - 1e-9, each.high + 1e-9
        values[each.name] = min(check_between(each.name, value, low, high, closed=True), float(each.high))
    return values


def _truth(family: Family, values: dict[str, float], margins: str) -> Univariate | Bivariate:
    own = {name: value for name, value in values.items() if family.dimension == 1 or name != "shape"}
    built = family.build(**own)
    if not isinstance(built, Copula):
        return built
    margin = {
        "heavy": Gev(1.0, values["shape"], values["shape"]),
        "standard": built.margin if isinstance(built, Elliptical) else Gev(0.0, 1.0),
        "frechet": Gev(1.0, 1.0, 1.0),
        "exponential": Gpd(0.0, 1.0),
    }[margins]
    return Bivariate((margin, margin), built)
