"""What a log-histospline says about its own fit, in words."""

import math
from collections.abc import Iterator

import numpy as np

from tailscope import wording
from tailscope.arrays import Floats
from tailscope.distributions.gpd_likelihood import gpd_mle
from tailscope.distributions.shape_notes import HEAVY_SHAPE, few_values_note
from tailscope.errors import FitError
from tailscope.methods.log_histospline.histogram import SAME
from tailscope.methods.log_histospline.smoothing import CHECKED_VALUES, SMOOTHING_RANGE, tail_z_score
from tailscope.methods.log_histospline.spline import Spline
from tailscope.notes import Note

FEW_VALUES = 500
_CLEAR_Z_SCORE = 2
_MOST_SHAPE_VALUES = 400


def fit_notes(spline: Spline, rising: Floats, cross_validated: bool) -> Iterator[Note]:
    """Reasons to distrust this spline of the sorted positive values."""
    if cross_validated:
        text = (
            "Cross-validation fell to the lowest smoothing λ, as it does on rounded values, so the curve "
            "follows noise."
            if spline.smoothing < 1.01 * SMOOTHING_RANGE[0]
            else "Cross-validation alone tends to give return levels that are too high, often by a third."
        )
        yield Note(text, "cross_validation", advice="Switch the tail check on, or set λ yourself.")
    if (count := round(spline.histogram.total)) < FEW_VALUES:
        yield few_values_note(f"Only {count} positive values are fitted")
    if (shape := _clearly_bounded_shape(rising)) is not None:
        yield Note(
            f"The largest values point to a light or bounded tail (GPD shape {wording.shape(shape)}), and "
            "this method assumes a heavy one. Its long return levels may be too high or pass a physical "
            "limit: compare the GPD's.",
            "light_tail",
        )
    if -spline.end_slope < 1 / HEAVY_SHAPE:
        yield Note(
            f"The tail index is {-spline.end_slope:.2g}, a heavier tail than nature usually has, so long "
            "return levels may be absurdly large. Check the largest values for errors.",
            "heavy_tail",
        )
    z_score = tail_z_score(spline)
    if z_score > _CLEAR_Z_SCORE:
        yield Note(
            f"The fitted tail is heavier than the {CHECKED_VALUES} largest values allow, so return levels "
            "are too high. Lower the smoothing λ, or use the automatic one with every correction on.",
            "strays",
        )
    # A sum of excesses falls short of its mean by less than it overshoots.
    if z_score < -0.8 * _CLEAR_Z_SCORE:
        yield Note(
            f"The {CHECKED_VALUES} largest values reach further than the fitted tail expects, so return "
            "levels may be too low. Check them for errors or for a second kind of event, such as "
            "hurricanes, and compare a GPD with a high threshold.",
            "strays",
        )


def _clearly_bounded_shape(rising: Floats) -> float | None:
    """The GPD shape of the largest values, if it lies two standard errors below zero."""
    lowest = rising[-min(len(rising) // 5, _MOST_SHAPE_VALUES)]
    first = int(np.searchsorted(rising, lowest * (1 - SAME)))
    # A threshold halfway between two recorded values keeps rounding from lightening the tail.
    threshold = (rising[max(first - 1, 0)] + lowest) / 2
    try:
        _, shape = gpd_mle(np.maximum(rising[first:] - threshold, 0))
    except FitError:
        return None
    return shape if shape < -2 / math.sqrt(len(rising) - first) else None
