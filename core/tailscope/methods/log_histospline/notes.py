"""What a log-histospline says about its own fit, in words."""

from tailscope.arrays import Floats
from tailscope.methods.log_histospline.smoothing import CHECKED_VALUES, tail_surplus
from tailscope.methods.log_histospline.spline import Spline


def fit_notes(spline: Spline, rising: Floats) -> tuple[str, ...]:
    """Reasons to distrust this spline of the sorted positive values."""
    notes = []
    if tail_surplus(spline) > 2:
        notes.append(
            f"The fitted tail is heavier than the {CHECKED_VALUES} largest values allow, so return levels "
            "are too high. Lower the smoothing λ, or switch the corrections on."
        )
    return tuple(notes)
