import numpy as np
import pandas as pd
import pytest

from tailscope.timing.calendars import days_of_months
from tailscope.timing.repeated import column_sampling
from tailscope.timing.years import find_sampling

DAYS = pd.date_range("1990", "2009-12-31").to_numpy()


@pytest.mark.parametrize("kept", [1, 0.99, 0.7, 0.3])
def test_columns_on_the_same_times_are_judged_as_if_each_came_alone(kept):
    random = np.random.default_rng(0)
    stamps = DAYS[np.repeat(random.random(len(DAYS)) < kept, 3)[: len(DAYS)]]
    wet, level = random.exponential(size=len(stamps)), 10 + random.normal(size=len(stamps))
    summers = np.where(pd.DatetimeIndex(stamps).month.isin([6, 7]), wet, np.nan)
    for months, calendar in (((), "standard"), ((), "noleap"), ((6, 7, 8), "noleap")):
        options = {"kind": None, "within": days_of_months(months), "calendar": calendar, "watched": None}
        for values in (wet, level, summers, wet):
            quick, alone = (find(stamps, values, **options) for find in (column_sampling, find_sampling))
            assert repr(quick) == repr(alone)
            assert (quick.season == alone.season).all()
