"""What a fitted GPD or GEV shape says about the fit, in words."""

from collections.abc import Iterator

from tailscope import wording
from tailscope.distributions.gpd_likelihood import LOWEST_SHAPE
from tailscope.notes import Note

SIGN_CONVENTION = "a positive shape is a heavy tail, a negative one a bounded tail"
HEAVY_SHAPE = 0.5


def shape_notes(shape: float, lmoment_shape: float, count: int, next_step: str) -> Iterator[Note]:
    """Notes on a shape fitted to `count` values. `next_step` is the sentence that ends each."""
    if shape <= LOWEST_SHAPE:
        yield Note(
            "The shape stopped at its lower bound of -1: the fitted tail ends at the most extreme value on "
            f"record, as if nothing worse could happen. Do not rely on its return levels. {next_step}",
            "shape_at_bound",
            "serious",
        )
        return
    yield from tail_notes(shape, next_step)
    # Under the model the two estimates rarely differ by more than about one standard error.
    if abs(shape - lmoment_shape) > max(0.1, 1.2 / count**0.5):
        yield Note(
            f"Maximum likelihood gives a shape of {wording.shape(shape)} and L-moments give "
            f"{wording.shape(lmoment_shape)}. They should agree, so the model may not suit these values. "
            f"{next_step}",
            "estimators_disagree",
        )


def tail_notes(shape: float, next_step: str) -> Iterator[Note]:
    if shape < -0.5:
        yield Note(
            f"The shape is {wording.shape(shape)}: the fitted tail ends abruptly just past the record, and "
            f"standard errors do not hold. Check for a physical limit or a gauge that tops out. {next_step}",
            "abrupt_tail",
        )
    if shape > HEAVY_SHAPE:
        yield Note(
            f"The shape is {wording.shape(shape)}, a heavier tail than nature usually has, so long return "
            f"levels may be absurdly large. Check the most extreme values for errors. {next_step}",
            "heavy_tail",
        )


def few_values_note(only: str) -> Note:
    advice = "Read their intervals, not the single figures."
    return Note(
        f"{only}, so the tail is uncertain and long return levels can be far off. {advice}", "few_values"
    )
