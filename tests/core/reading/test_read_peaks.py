"""Lists of peaks, in which not every value is a year's ordinary maximum."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tailscope.errors import InputError
from tailscope.reading import read_series_table, read_table

MISREAD = Path(__file__).parents[2] / "formats" / "misread"
PEAKS_HEADER = "agency_cd\tsite_no\tpeak_dt\tpeak_va\tpeak_cd\n5s\t15s\t10d\t8s\t33s\n"


def peaks(site, years, codes=None):
    codes = codes or {}
    return "".join(f"USGS\t{site}\t{y}-04-{y % 9 + 10}\t{y + 1000}\t{codes.get(y, '')}\n" for y in years)


def test_unusual_peaks_leave_the_fit_and_stay_in_view():
    table = read_table(MISREAD / "usgs_peak_codes.txt")
    assert (table.frame["peak_va"].count(), table.frame["peak_va"].max()) == (28, 9500)
    aside = table.set_aside.query("column == 'peak_va'")
    assert list(zip(aside["time"].dt.year, aside["value"], strict=True)) == [(1940, 98000), (1943, 1900)]
    assert "dam failure" in aside["reason"].iloc[0]
    cautions = sorted(note.kind for note in table.notes_on("peak_va") if note.severity == "caution")
    assert cautions == ["censored", "censored", "regulated", "set_aside", "set_aside"]
    assert "censored" not in [note.kind for note in table.notes_on("gage_ht")]
    assert read_table(MISREAD / "usgs_peak_codes.txt", peaks="keep").set_aside.empty


def test_each_site_of_a_peak_file_has_its_own_historic_peaks():
    rows = peaks("01000001", range(1950, 1970)) + peaks("01000002", [1889, *range(1960, 1970)], {1889: "2,7"})
    data = (PEAKS_HEADER + rows).encode()
    first, second, every = read_table(data), read_table(data, station="01000002"), read_series_table(data)
    offered = next(choice for choice in first.choices if choice.option == "station").alternatives
    assert list(offered) == ["01000001", "01000002", "all"]
    assert first.set_aside.empty
    assert "Historic" not in " ".join([*first.notes, *every.notes_on("01000001")])
    assert second.set_aside[["column", "value"]].to_numpy().tolist() == [["peak_va", 2889]]
    assert every.set_aside["column"].tolist() == ["01000002"]
    assert "Historic" in " ".join(every.notes_on("01000002"))
    assert every.frame.count().tolist() == [20, 10]


def test_daily_values_of_several_sites_each_under_its_own_header():
    def site(number, names, days):
        header = "\t".join(f"{name}\t{name}_cd" for name in names)
        rows = "".join(
            f"USGS\t{number}\t2020-01-{day:02}" + f"\t{day * 1.5}\tA" * len(names) + "\n" for day in days
        )
        widths = "5s\t15s\t20d" + "\t14n\t10s" * len(names)
        return f"# Data for site {number}\n#\nagency_cd\tsite_no\tdatetime\t{header}\n{widths}\n{rows}"

    data = site("01000001", ["111_00060_00003"], range(1, 9))
    data = (data + site("01000002", ["222_00065_00003", "223_00060_00003"], range(3, 8))).encode()
    assert read_table(data).units == {"00060_00003": "ft³/s"}
    second = read_table(data, station="01000002")
    assert second.units == {"00060_00003": "ft³/s", "00065_00003": "ft"}
    assert second.frame["00060_00003"].tolist() == [4.5, 6, 7.5, 9, 10.5]
    assert read_table(data, station="all").frame.count().tolist() == [8, 5, 5]


def test_watstore_cards_with_codes_blanks_and_partial_dates():
    cards = [
        "301000001       1889      805007              21.50",
        "301000001       193603     4100",
        "301000001       19370412       7              19.00",
        "301000001       19380921  350002C             12.25 1",
        "301000002       19380921    120",
    ]
    table = read_table("\n".join(["Z01000001   USGS", "I01000001  1936", *cards[:4]]).encode())
    assert table.frame.index.strftime("%Y%m%d").tolist() == ["18890101", "19360301", "19370412", "19380921"]
    np.testing.assert_array_equal(table.frame["discharge"], [np.nan, 4100, np.nan, 35000])
    assert table.set_aside["value"].tolist() == [80500, 21.5, 19]
    assert read_table("\n".join(cards).encode(), station="01000002").frame["discharge"].tolist() == [120]


def test_rejected_years_are_set_aside():
    table = read_table(MISREAD / "winfap_rejected.AM")
    assert table.set_aside.query("column == 'flow'")["value"].tolist() == [212.5, 3.1, 2.4]
    assert read_table(MISREAD / "winfap_rejected.AM", peaks="keep").frame["flow"].count() == 30


def test_a_list_of_peaks_carries_its_stated_period_and_gaps():
    data = (MISREAD / "winfap_pot.PT").read_bytes()
    attrs = read_table(data).frame.attrs
    assert attrs["period"] == ("1980-10-01", "2005-10-01")
    assert attrs["gaps"] == (("1984-02-01", "1984-11-16"), ("1999-01-10", "1999-08-21"))
    section = b"[POT Rejected]\n01 Oct 1980,01 Apr 1981\n[End]\n[POT Values]"
    rejected = read_table(data.replace(b"[POT Values]", section))
    assert rejected.frame.attrs["gaps"][-1] == ("1980-10-01", "1981-04-02")
    assert rejected.frame["flow"].count() == 87
    with pytest.raises(InputError, match="Febr"):
        read_table(data.replace(b"01 Feb 1984", b"41 Febr 1984"))


@pytest.mark.parametrize("undated", [1, 3, 14])
@pytest.mark.parametrize(
    ("header", "bare", "full"),
    [("date", "{}", "{}-05-20"), ("date", "{}", "20/05/{}"), ("Date", "{}", "20 May {}")],
)
def test_peaks_dated_by_their_year_alone_are_kept(undated, header, bare, full):
    years = range(1900, 1920)
    rows = [
        f"{(bare if k < undated else full).format(year)},{50 + k * 7 % 11}" for k, year in enumerate(years)
    ]
    frame = read_table("\n".join([f"{header},peak", *rows]).encode()).frame
    assert frame.index.year.tolist() == list(years)
    assert frame.index.month.tolist() == [1] * undated + [5] * (20 - undated)


def test_peaks_with_blank_months_and_days_are_kept():
    rows = [
        f"{year},{'' if year == 1900 else 5},{'' if year < 1902 else 20},{year % 7}.5"
        for year in range(1900, 1920)
    ]
    frame = read_table("\n".join(["year,month,day,peak", *rows]).encode()).frame
    assert list(frame.index[:3]) == list(pd.to_datetime(["1900-01-01", "1901-05-01", "1902-05-20"]))


def test_a_years_total_among_its_months_is_not_a_peak():
    months = "".join(f"2001-{month:02}-15,{month}.5\n" for month in range(1, 13))
    assert read_table(f"date,rain\n{months}2001,84\n".encode()).frame["rain"].max() == 12.5
