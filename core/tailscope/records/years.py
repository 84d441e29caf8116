"""How many observations a year holds."""

import numpy as np
import pandas as pd


def observations_per_year(times: pd.DatetimeIndex) -> float | None:
    """Observations in a complete year of the season analysed, or None if the dates cannot tell."""
    days = np.diff(np.unique(times.to_numpy())) / np.timedelta64(1, "D")
    return 365.25 / float(np.median(days)) if len(days) else None
