"""Fit the log-transformed kernel estimate to one or two columns."""

from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from tailscope.inputs import as_column, as_columns, check_choice, complete_pairs, present, resolve_per_year
from tailscope.methods.tail_density.base import DEFAULT_ORIGIN, select_log_kernel
from tailscope.methods.tail_density.bivariate import JointTailDensity
from tailscope.methods.tail_density.sample import Sample
from tailscope.methods.tail_density.selectors import SELECTORS
from tailscope.methods.tail_density.univariate import TailDensity


@overload
def fit_tail_density(
    x: ArrayLike,
    y: None = None,
    *,
    selector: str = ...,
    origin: float | None = ...,
    per_year: float | None = ...,
) -> TailDensity: ...
@overload
def fit_tail_density(
    x: ArrayLike,
    y: ArrayLike,
    *,
    selector: str = ...,
    origin: float | None = ...,
    per_year: float | None = ...,
) -> JointTailDensity: ...
def fit_tail_density(
    x: ArrayLike,
    y: ArrayLike | None = None,
    *,
    selector: str = "plugin",
    origin: float | None = None,
    per_year: float | None = None,
) -> TailDensity | JointTailDensity:
    """Estimate the density above any threshold, for one variable or two.

    A Gaussian kernel estimate of log(x - u₀) on the whole record is mapped back and divided by its own mass
    above the threshold (Béranger, Duong, Perkins-Kirkpatrick and Sisson 2017, eq. 1). Here
    u₀ = min - `origin` · range, with `origin` 0.05 unless given. `selector` chooses the bandwidth on the log
    scale: "normal" scale, two-stage "plugin", or unbiased ("ucv") or smoothed ("scv") cross-validation.

    >>> fit = fit_tail_density(np.random.default_rng(0).exponential(size=20_000))
    >>> round(fit.pdf(4.0, threshold=3.0), 1)  # the truth is exp(-1)
    0.4
    """
    check_choice("selector", selector, SELECTORS)
    origin = DEFAULT_ORIGIN if origin is None else origin
    columns = present(as_column(x))[None] if y is None else np.array(complete_pairs(*as_columns(x, y)))
    sample = Sample.of(columns, selector)
    kernel, notes = select_log_kernel(sample, origin)
    result = TailDensity if y is None else JointTailDensity
    per_year, doubts = resolve_per_year(x, per_year)
    return result(selector, float(origin), 1.0, per_year, doubts + notes, sample, kernel)
