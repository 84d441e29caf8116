"""Files of one record come back as the frame that they were cut from, and other files never do."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tailscope import InputError, read_table
from tailscope.reading import read_series_table
from tailscope.reading.joining import find_records
from tailscope.reading.several_files import expand_patterns, pack_files

DAYS = pd.date_range("2001", "2004-12-31", name="time")


def gauge(seed=0, times=DAYS):
    return pd.DataFrame({"level (m)": np.random.default_rng(seed).gumbel(2, 0.3, len(times)).round(3)}, times)


TIDE = gauge()


def yearly(frame=TIDE, stem="tide"):
    return {f"{stem}_{year}.csv": part.to_csv() for year, part in frame.groupby(frame.index.year)}


def zipped(members):
    with zipfile.ZipFile(stored := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stored.getvalue()


def packed(files):
    return pack_files([(name, text.encode()) for name, text in files.items()])


def assert_holds(table, frame):
    assert list(table.frame.index) == list(frame.index)
    np.testing.assert_array_equal(table.frame, frame)


def test_a_list_a_pattern_a_zip_and_an_upload_give_the_whole_record(tmp_path):
    for name, text in yearly().items():
        (tmp_path / name).write_text(text)
    archive = zipped({"README.txt": "Tides.", **yearly()})
    paths = sorted(tmp_path.iterdir(), reverse=True)
    for source in (paths, tmp_path / "tide_*.csv", f"{tmp_path}/tide_200?.csv", archive, packed(yearly())):
        assert_holds(table := read_table(source), TIDE)
        assert table.units == {"level (m)": "m"}
        assert "Joined 4 files in time, from tide_2001.csv to tide_2004.csv." in table.notes
        assert {note.severity for note in table.notes} == {"info"}
    assert read_table(paths).name == "tide_2001.csv to tide_2004.csv"
    assert_holds(read_series_table(archive), TIDE)


def test_a_member_can_still_be_read_alone():
    archive = zipped(yearly())
    assert_holds(one := read_table(archive, member="tide_2002.csv"), TIDE.loc["2002"])
    assert "all" in one.choices[0].alternatives
    assert_holds(read_table(archive, member="largest"), TIDE.loc["2004"])
    assert_holds(read_table(archive, member="all"), TIDE)


def test_a_name_with_brackets_is_no_pattern_and_a_pattern_must_match(tmp_path):
    (path := tmp_path / "tide[1].csv").write_text(TIDE.to_csv())
    assert expand_patterns([path]) == [path]
    with pytest.raises(InputError, match=r"no file .*\*\.nc"):
        read_table(tmp_path / "*.nc")


def test_overlaps_are_settled_and_said():
    early, late = TIDE.loc[:"2003-01-10"].copy(), TIDE.loc["2003":].copy()
    early.loc["2003-01-02"] = np.nan
    agreed = read_table(packed({"a1.csv": early.to_csv(), "a2.csv": late.to_csv()}))
    assert_holds(agreed, TIDE)
    assert any("overlap at 10 times" in note and "agree" in note for note in agreed.notes)
    late.loc["2003-01-05"] = 3.5
    files = packed({"a1.csv": early.to_csv(), "a2.csv": late.to_csv()})
    assert_holds(table := read_table(files), TIDE)
    (doubt,) = (choice for choice in table.choices if choice.uncertain)
    assert "differ at 1 of them, first at 2003-01-05" in doubt.reason
    assert_holds(read_table(files, repeats="last"), late.combine_first(early))


def rain(seed):
    """Dry on 19 days of 20, so that two gauges mostly agree."""
    return gauge(seed).where(np.random.default_rng(seed).random((len(DAYS), 1)) < 0.05, 0)


@pytest.mark.parametrize(
    ("one", "other", "cause"),
    [
        (TIDE, gauge(1), "same dates with other values"),
        (rain(1), rain(2), "same dates with other values"),
        (TIDE[::50], gauge(1)[7::50], "same dates with other values"),
        (TIDE.loc["2001"], TIDE.loc["2002"].set_axis(["level (ft)"], axis=1), "has the columns"),
        (TIDE, gauge(1, pd.date_range("2005", periods=900, freq="h", name="time")), "steps of 1 hour"),
        (TIDE, gauge(1).reset_index(drop=True), "no dates"),
    ],
    ids=["stations", "dry stations", "events", "columns", "steps", "undated"],
)
def test_two_records_are_never_joined(one, other, cause):
    files = {"a.csv": one.to_csv(), "b.csv": other.to_csv(index=other.index.name is not None)}
    with pytest.raises(InputError, match=cause):
        read_table(packed(files))
    assert "only the largest" in read_table(zipped(files)).notes[0]
    assert find_records([read_table(text.encode(), name=name) for name, text in files.items()]) == [[0], [1]]


def test_a_row_of_units_must_agree():
    files = {
        f"{year}.csv": f"time,level\n,{unit}\n" + TIDE.loc[year].to_csv(header=False)
        for year, unit in (("2001", "m"), ("2002", "ft"))
    }
    with pytest.raises(InputError, match="in m in one, and in ft in the other"):
        read_table(packed(files))


def test_one_file_settles_what_another_leaves_open():
    parts = {"1.csv": TIDE.loc["2001-01"], "2.csv": TIDE.loc["2001-02-03":"2001-02-03"]}
    table = read_table(packed({name: part.to_csv(date_format="%m/%d/%Y") for name, part in parts.items()}))
    assert_holds(table, pd.concat(parts.values()))
    assert not any(choice.uncertain for choice in table.choices)


def test_every_year_gives_the_same_station():
    def long(year, short):
        rows = {
            name: gauge(seed).loc[year][: 300 if name == short else None] for seed, name in enumerate("AB")
        }
        return pd.concat(rows, names=["station"]).to_csv()

    table = read_table(packed({"2003.csv": long("2003", "A"), "2004.csv": long("2004", "B")}))
    assert_holds(table, pd.concat([TIDE.loc["2003"][:300], TIDE.loc["2004"]]))


def test_a_dead_year_is_named_and_passed_over_but_an_absent_file_is_not(tmp_path):
    marked = TIDE.copy()
    marked.loc["2002"] = -999
    assert_holds(table := read_table(packed(yearly(marked))), TIDE[TIDE.index.year != 2002])
    assert (table.notes[0].severity, "tide_2002.csv" in table.notes[0]) == ("caution", True)
    for name, text in yearly().items():
        (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=r"Cannot open .*tide_2005"):
        read_table([*tmp_path.iterdir(), tmp_path / "tide_2005.csv"])


def test_a_damaged_year_and_another_stations_name_are_pointed_out():
    table = read_table(zipped(yearly() | {"tide_2002.csv": "Service unavailable"}))
    assert "tide_2002.csv" in table.choices[0].reason
    assert table.choices[0].uncertain
    mixed = read_table(packed(yearly(TIDE.loc["2001"], "8518750") | yearly(TIDE.loc["2002"], "8531680")))
    assert any(note.severity == "caution" and "one station" in note for note in mixed.notes)


def test_the_yearly_files_of_two_gauges_are_two_records():
    files = yearly(TIDE, "8518750") | yearly(gauge(1), "8531680")
    tables = [read_table(text.encode(), name=name) for name, text in files.items()]
    assert find_records(tables) == [[0, 1, 2, 3], [4, 5, 6, 7]]
    future = read_table(gauge(1, DAYS + pd.DateOffset(years=80)).to_csv().encode())
    assert find_records([tables[0], future]) == [[0], [1]]


def test_netcdf_files_join_by_a_pattern_and_in_a_zip(tmp_path):
    for year, part in TIDE.groupby(TIDE.index.year):
        xr.Dataset({"pr": ("time", part.iloc[:, 0])}, {"time": part.index}).to_netcdf(
            tmp_path / f"pr_{year}.nc"
        )
    assert_holds(read_table(tmp_path / "pr_*.nc"), TIDE)
    assert_holds(read_table(zipped({path.name: path.read_bytes() for path in tmp_path.iterdir()})), TIDE)
