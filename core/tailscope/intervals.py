"""What a resampling job returns."""

from dataclasses import dataclass

from tailscope.arrays import Floats
from tailscope.notes import Note


@dataclass(frozen=True, eq=False)
class Interval:
    """Pointwise confidence limits: floats for one question, arrays for several."""

    lower: float | Floats
    upper: float | Floats
    level: float
    resamples: int
    failed: int
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Band:
    """Pointwise confidence limits of a curve, and the centre of its refits, each an (m, 2) curve."""

    lower: Floats
    upper: Floats
    mean: Floats
    median: Floats
    examples: tuple[Floats, ...]
    level: float
    resamples: int
    failed: int
    notes: tuple[Note, ...] = ()

    def __repr__(self) -> str:
        return f"{self.level:.0%} band from {self.resamples} resamples ({self.failed} failed)"
