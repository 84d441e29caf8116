import numpy as np
import pandas as pd
import pytest

import tailscope as ts
from tailscope.diagnostics.gaps import missing_by_month, unpaired_extremes


def pair(step="D", start="2000", end="2019-12-31"):
    times = pd.date_range(start, end, freq=step, name="date")
    return pd.DataFrame(np.random.default_rng(0).gumbel(size=(len(times), 2)), times, ["rain", "sea"])


@pytest.mark.parametrize("step", ["D", "3h"])
def test_missing_shares_are_those_of_plain_pandas_whether_rows_are_blank_or_absent(step):
    frame = pair(step, "2000-03-11", "2006-10-20 23:00")
    frame.loc["2002-02-10":"2002-05-03", "rain"] = frame.loc["2004-02-29":"2004-02-29", "rain"] = np.nan
    plain = frame["rain"].isna().groupby([frame.index.year, frame.index.month]).mean().unstack()
    for table in (frame, frame.dropna()):
        np.testing.assert_allclose(missing_by_month(ts.select(table, x="rain")), plain, atol=1e-6)
    assert missing_by_month(ts.select(frame, x="rain", y="sea"), "y").max().max() == 0


def test_a_calendar_without_leap_days_and_monthly_values_lack_nothing():
    frame = pair()
    without = frame[(frame.index.month != 2) | (frame.index.day != 29)]
    without.attrs["calendar"] = "noleap"
    for table in (without, pair("MS"), pair("W")):
        assert missing_by_month(ts.select(table)).max().max() == 0


def test_annual_maxima_have_no_missing_months():
    with pytest.raises(ts.InputError, match="a value a month"):
        missing_by_month(ts.select(pair("YS")))


def test_a_storm_in_which_the_other_gauge_failed_is_named():
    frame = pair()
    assert unpaired_extremes(ts.select(frame, x="rain", y="sea")) == []
    frame.loc["2017-09-10"] = np.nan, 25
    for x, y in (("rain", "sea"), ("sea", "rain")):
        (note,) = unpaired_extremes(ts.select(frame, x=x, y=y))
        assert "rain is missing in 1 of the 5 most extreme events of sea: 25 (2017-09-10)" in note
        assert (note.kind, note.severity, note.spans) == ("unpaired", "caution", (("2017-09-10",) * 2,))
    # The days around it have rain, so a window finds the storm a partner.
    assert unpaired_extremes(ts.select(frame, x="sea", y="rain", within="1D")) == []


def test_a_longer_record_is_no_cause_for_caution():
    frame = pair()
    frame.loc["2001-05-05", "sea"], frame.loc[:"2003", "rain"] = 25, np.nan
    assert [note.severity for note in unpaired_extremes(ts.select(frame, x="rain", y="sea"))] == ["info"]
