"""Daily temperatures that follow global warming."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailscope.arrays import Floats
from tailscope.distributions.families.univariate import Gev
from tailscope.timing.warming import latest_year, warming_in


@dataclass(frozen=True)
class WarmingDays(Gev):
    """The distribution in today's climate. It shifts by `slope` for each °C of global warming."""

    location: float = 26.0
    scale: float = 3.5
    shape: float = -0.2
    slope: float = 0.0

    def in_year(self, year: float) -> Gev:
        return Gev(self.location + float(self._change(np.array(year))), self.scale, self.shape)

    def dated(self, today: Floats) -> pd.DataFrame:
        """Draws from today's climate as the days up to the end of the latest year, each in its own."""
        days = np.datetime64(f"{latest_year()}-12-31") - np.arange(len(today))[::-1]
        years = days.astype("M8[Y]").astype(float) + 1970
        return pd.DataFrame({"Temperature (°C)": today + self._change(years)}, pd.DatetimeIndex(days))

    def _change(self, years: Floats) -> Floats:
        return self.slope * (warming_in(years) - warming_in(latest_year()))
