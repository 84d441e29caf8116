"""From a column's annual extremes to its slope."""

import numpy as np

from tailscope.arrays import Floats, Indices
from tailscope.errors import InputError
from tailscope.records.climate.covariates import Covariate
from tailscope.records.climate.priors import crosses_zero, grows_in_proportion, prior_for
from tailscope.records.climate.slopes import FEWEST_YEARS, Slope, estimate_slope
from tailscope.records.quantity import Quantity

TRENDS = ("auto", "shift", "scale")


def column_slope(
    values: Floats,
    extremes: Floats,
    years: Indices,
    covariate: Covariate,
    quantity: Quantity,
    *,
    low: bool,
    trend: str,
    with_prior: bool,
) -> Slope:
    """`values` and the annual `extremes` are as recorded, with none missing."""
    along, name = covariate.at(years), quantity.name
    usable = ~np.isnan(along)
    scaled = trend == "scale" or (
        trend == "auto" and len(extremes) > 0 and grows_in_proportion(values, extremes, quantity)
    )
    if scaled and crosses_zero(values):
        raise InputError(f"{name} has values below zero, so it cannot grow in proportion. Let it shift.")
    if scaled:
        # Scaling leaves a year of zeros as it is, so that year says nothing of the slope.
        usable &= extremes > 0
    if (count := int(usable.sum())) < FEWEST_YEARS:
        which = " that can show a trend" if count < len(years) else ""
        raise InputError(
            f"{name} has {count} complete year{'s' * (count != 1)}{which}, too few to tell how it changes "
            f"with {covariate.name}: a trend, or a move to another climate, takes {FEWEST_YEARS}. Use a "
            "longer record."
        )
    response, along = np.log(extremes[usable]) if scaled else extremes[usable], along[usable]
    if not np.ptp(along):
        raise InputError(
            f"Over the years of {name}, {covariate.name} does not vary.", "Choose another covariate."
        )
    # Warming spans little in a short record, and must not pass for the cause of all that varies in it.
    steepest = float(response.std() / max(along.std(), 0.3 if covariate.is_warming else 0))
    prior = prior_for(values, quantity, low=low, scaled=scaled, covariate=covariate, steepest=steepest)
    return estimate_slope(response, along, scaled, quantity.unit, prior if with_prior else None)
