"""The risk that a return period carries over the life of a structure."""

import math

from tailscope.inputs import check_between


def chance_in_lifetime(period: float, lifetime: float, *, annual: bool = False) -> float:
    """The chance that the `period`-year level is passed at least once in `lifetime` years.

    Exceedances arrive as a Poisson process, or with `annual` at most one a year. If they come in runs
    and each counts, the true chance is smaller.

    >>> round(chance_in_lifetime(100, 50, annual=True), 3)
    0.395
    """
    check_between("period", period, 1 if annual else 0, math.inf)
    check_between("lifetime", lifetime, 0, math.inf)
    return -math.expm1(lifetime * (math.log1p(-1 / period) if annual else -1 / period))
