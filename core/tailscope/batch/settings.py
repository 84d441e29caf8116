"""What a batch run computes for each series. Checked once, so that a slip does not fail every series."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from tailscope.assessment.models import MODELS, USUAL, ModelOptions
from tailscope.errors import InputError
from tailscope.inputs import as_column, check_between, check_choice, check_count
from tailscope.records.selection import Selection
from tailscope.resampling import FEWEST_REFITS


@dataclass(frozen=True, kw_only=True)
class Settings(ModelOptions):
    """Everything that can change a result. `run_batch` describes the fields."""

    selection: Selection = field(default_factory=Selection)
    read_options: dict[str, str] = field(default_factory=dict)
    series: tuple[str, ...] = ()
    methods: tuple[str, ...] = USUAL
    years: tuple[float, ...] = (10, 50, 100)
    intervals: bool = False
    level: float = 0.95
    resamples: int = 250
    block: int | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        def keep(name: str, value: object) -> None:
            object.__setattr__(self, name, value)

        # Every series is an x in its turn.
        keep("selection", replace(self.selection, x=None, y=None, low_y=False, daily_y=None).for_fits())
        keep("read_options", {option: value for option, value in self.read_options.items() if value})
        keep("series", tuple(map(str, np.ravel(self.series))))
        methods = {check_choice("method", str(m).replace("-", "_"), MODELS) for m in np.ravel(self.methods)}
        keep("methods", tuple(method for method in MODELS if method in methods))
        years = np.unique(as_column(np.ravel(self.years), "years")).tolist()
        keep("years", tuple(check_between("years", period, 1, math.inf) for period in years))
        if not (self.methods and self.years):
            raise InputError("There is nothing to compute. Give at least one method and one return period.")
        keep("quantile", check_between("quantile", self.quantile, 0, 1))
        keep("level", check_between("level", self.level, 0, 1))
        keep("bins", check_count("bins", self.bins, 20, 1000))
        keep("extension", check_between("extension", self.extension, 0, 2, closed=True))
        keep("resamples", check_count("resamples", self.resamples, FEWEST_REFITS, 1_000_000))
        keep("seed", check_count("seed", self.seed, 0))
        if self.smoothing is not None:
            keep("smoothing", check_between("smoothing", self.smoothing, 0, math.inf))
        if self.block is not None:
            keep("block", check_count("block", self.block, 1))
