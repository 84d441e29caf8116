"""The families by name, with their parameters. Defaults are those of the papers' simulations."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from tailscope.distributions.families.copula import Copula
from tailscope.distributions.families.links import (
    AsymmetricLogistic,
    AsymmetricNegativeLogistic,
    Bilogistic,
    Gaussian,
    HuslerReiss,
    Student,
)
from tailscope.distributions.families.univariate import Egpd, Gev, Gpd, Univariate
from tailscope.distributions.families.warming import WarmingDays


@dataclass(frozen=True)
class Parameter:
    """A parameter, and a range in which it is valid whatever the others are."""

    name: str
    label: str
    help: str
    default: float
    low: float
    high: float
    step: float


@dataclass(frozen=True, eq=False)
class Family:
    """A family of one or two variables. `size` is the sample size of the paper that it comes from."""

    title: str
    dimension: int
    size: int
    parameters: tuple[Parameter, ...] = field(repr=False)
    build: Callable[..., Univariate | Copula] = field(repr=False)


def _location(default: float) -> Parameter:
    return Parameter("location", "Location μ", "Moves every value up or down.", default, -10, 10, 0.1)


def _scale(default: float) -> Parameter:
    return Parameter("scale", "Scale σ", "Stretches the values apart.", default, 0.1, 20, 0.1)


def _shape(default: float, low: float) -> Parameter:
    return Parameter("shape", "Tail shape ξ", "The larger, the heavier the tail.", default, low, 0.9, 0.01)


def _alpha(default: float) -> Parameter:
    text = "Near 0 the extremes always come together; at 1 they are independent."
    return Parameter("alpha", "Independence α", text, default, 0.05, 1, 0.01)


def _side(name: str, symbol: str, column: str, default: float) -> Parameter:
    text = f"The nearer to 1, the more often {column} is extreme on its own."
    return Parameter(name, f"Independence of {column} {symbol}", text, default, 0.05, 0.95, 0.01)


def _strength(default: float) -> Parameter:
    text = "The larger, the more often the extremes come together."
    return Parameter("r", "Dependence r", text, default, 0.2, 10, 0.1)


def _shares(first: float, second: float) -> tuple[Parameter, Parameter]:
    text = "The share of the extremes of {} that can be linked to the other column."
    return (
        Parameter("psi1", "Linked share of X ψ₁", text.format("X"), first, 0.05, 1, 0.01),
        Parameter("psi2", "Linked share of Y ψ₂", text.format("Y"), second, 0.05, 1, 0.01),
    )


def _pair(title: str, size: int, build: Callable[..., Copula], *parameters: Parameter) -> Family:
    margins = replace(_shape(0.25, 0.05), help="The larger, the heavier the tail of each column.")
    return Family(title, 2, size, (*parameters, margins), build)


_KAPPA = Parameter(
    "kappa", "Lower-tail power κ", "The smaller, the more values lie near 0.", 0.8, 0.2, 5, 0.05
)
_RHO = Parameter("rho", "Correlation ρ", "How closely Y follows X overall.", 0.7, -0.9, 0.95, 0.01)
_FREEDOM = Parameter(
    "freedom", "Degrees of freedom ν", "The fewer, the more often the extremes come together.", 4, 1, 30, 0.5
)

_SLOPE = Parameter(
    "slope", "True slope", "How many °C each day gains for 1 °C of global warming.", 2, 0, 4, 0.5
)

FAMILIES: dict[str, Family] = {
    "egpd": Family("Extended GPD", 1, 18_250, (_KAPPA, _scale(8.5), _shape(0.2, -0.4)), Egpd),
    "frechet": Family("Fréchet", 1, 2_000, (_location(1), _scale(0.5), _shape(0.25, 0.01)), Gev),
    "gumbel": Family("Gumbel", 1, 2_000, (_location(1.5), _scale(3)), Gev),
    "gpd": Family("Generalised Pareto", 1, 2_000, (_location(0), _scale(1), _shape(0.25, -0.4)), Gpd),
    "gaussian": _pair("Gaussian", 10_000, Gaussian, _RHO),
    "student_t": _pair("Student t", 10_000, Student, _RHO, _FREEDOM),
    "logistic": _pair("Logistic", 1_000, AsymmetricLogistic, _alpha(0.4)),
    "asymmetric_logistic": _pair(
        "Asymmetric logistic", 4_000, AsymmetricLogistic, _alpha(0.3), *_shares(0.78, 0.9)
    ),
    "bilogistic": _pair(
        "Bilogistic", 4_000, Bilogistic, _side("alpha", "α", "X", 0.8), _side("beta", "β", "Y", 0.52)
    ),
    "asymmetric_negative_logistic": _pair(
        "Asymmetric negative logistic", 4_000, AsymmetricNegativeLogistic, _strength(1.3), *_shares(0.2, 0.7)
    ),
    "husler_reiss": _pair("Hüsler-Reiss", 4_000, HuslerReiss, _strength(2.4)),
    "warming": Family("Hot days in a warming world", 1, 25_000, (_SLOPE,), WarmingDays),
}
