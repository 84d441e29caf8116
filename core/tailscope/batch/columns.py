"""The columns of a batch result."""

import re

from tailscope.assessment.models import MODELS
from tailscope.batch.settings import Settings

IDENTITY = ("file", "series", "location")
"""The coordinates of gridded input follow these, and `FINDINGS` follows the coordinates."""
FINDINGS = ("status", "unit", "extremes", "counts")
RECORD_FIGURES = ("observations", "record_years", "per_year", "extremal_index", "trend_p_value")
CLIMATE = ("climate", "climate_trend", "climate_slope", "climate_slope_se")
"""Only where the records are moved to one climate."""
REMARKS = ("reason", "notes")
TEXT = (*IDENTITY, *FINDINGS, *CLIMATE[:2], *REMARKS)

LEVEL = re.compile(rf"({'|'.join(MODELS)})_level_([0-9]+(?:\.[0-9]+)?(?:e\+[0-9]+)?)")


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
