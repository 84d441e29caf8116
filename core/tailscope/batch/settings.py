"""What a batch run computes for each series, and the columns that hold it."""

import math
import re
from dataclasses import dataclass, field

import numpy as np

from tailscope.assessment.models import MODELS, USUAL, ModelOptions
from tailscope.errors import InputError
from tailscope.inputs import as_column, check_between, check_choice, check_count
from tailscope.records.selection import Selection
from tailscope.resampling import FEWEST_REFITS

IDENTITY = ("file", "series", "location")
"""The coordinates of gridded input follow these, and `FINDINGS` follows the coordinates."""
FINDINGS = ("status", "unit", "extremes", "counts")
RECORD_FIGURES = ("observations", "record_years", "per_year", "extremal_index", "trend_p_value")
CLIMATE = ("climate", "climate_trend", "climate_slope", "climate_slope_se")
"""Only where the records are moved to one climate."""
REMARKS = ("reason", "notes")
TEXT = (*IDENTITY, *FINDINGS, *CLIMATE[:2], *REMARKS)

LEVEL = re.compile(rf"({'|'.join(MODELS)})_level_([0-9]+(?:\.[0-9]+)?(?:e\+[0-9]+)?)")


@dataclass(frozen=True, kw_only=True)
class Settings(ModelOptions):
    """All that can change a result, as `run_batch` describes it. Checked once, not for every series."""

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
        given = vars(self.selection).items()
        alone = {
            name: value
            for name, value in given
            if name not in ("x", "y", "within") and not name.endswith("_y")
        }
        keep("selection", Selection(**alone).for_fits())
        keep("read_options", {option: value for option, value in self.read_options.items() if value})
        keep("series", tuple(map(str, np.ravel(self.series))))
        methods = {check_choice("method", str(m).replace("-", "_"), MODELS) for m in np.ravel(self.methods)}
        keep("methods", tuple(method for method in MODELS if method in methods))
        years = np.unique(as_column(np.ravel(self.years), "years")).tolist()
        keep(
            "years",
            tuple(1.0 if period == 1 else check_between("years", period, 1, math.inf) for period in years),
        )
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


def level_column(method: str, years: float) -> str:
    return f"{method}_level_{years:.12g}"


def result_columns(settings: Settings, *, reference: bool) -> list[str]:
    """The columns that follow the identity and the coordinates of a series."""
    endings = ("", "_lower", "_upper") if settings.intervals else ("",)
    levels = [
        level_column(m, years) + end for m in settings.methods for years in settings.years for end in endings
    ]
    figures = [name for method in settings.methods for name in MODELS[method].figures]
    return [
        *FINDINGS,
        *(CLIMATE if settings.selection.moves else ()),
        *levels,
        *figures,
        *(["tail_distance"] if reference else []),
        *RECORD_FIGURES,
        *REMARKS,
    ]


def coordinate_column(name: str) -> str:
    """A coordinate's name, changed only if a result has the same."""
    figures = (each for model in MODELS.values() for each in model.figures)
    taken = {*TEXT, *RECORD_FIGURES, *CLIMATE, "tail_distance", "row", *figures}
    return f"grid_{name}" if name in taken or LEVEL.match(name) else name
