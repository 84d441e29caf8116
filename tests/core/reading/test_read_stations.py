import numpy as np
import pandas as pd
import pytest

from tailscope.errors import InputError
from tailscope.reading import read_series_table, read_table

WIDE = pd.DataFrame(
    np.random.default_rng(0).gamma(2, 5, (30, 3)).round(2),
    pd.date_range("2001-01-01", periods=30, unit="us", name="time"),
    ["007", "12", "300"],
)


def long_table(key="station", value="flow"):
    return WIDE.reset_index().melt("time", var_name=key, value_name=value)


def csv(frame):
    return frame.to_csv(index=False).encode()


def doubts(table):
    return {choice.option: choice for choice in table.choices if choice.uncertain}


@pytest.mark.parametrize("key", ["station", "site_no", "id", "river"])
def test_a_long_table_gives_one_station_and_offers_the_others(key):
    data = csv(long_table(key))
    table = read_table(data)
    assert table.frame.to_dict("list") == {"flow": WIDE["007"].tolist()}
    assert list(doubts(table)["station"].alternatives) == ["007", "12", "300", "all"]
    assert "3 stations" in table.notes[0]
    chosen = read_table(data, station="300")
    assert chosen.frame["flow"].tolist() == WIDE["300"].tolist()
    assert not doubts(chosen)
    with pytest.raises(InputError, match="007"):
        read_table(data, station="8")


def test_wide_and_shuffled_long_tables_give_the_same_series():
    long = read_series_table(csv(long_table().sample(frac=1, random_state=0)))
    pd.testing.assert_frame_equal(long.frame[WIDE.columns], WIDE, check_freq=False)
    pd.testing.assert_frame_equal(read_series_table(csv(WIDE.reset_index())).frame, WIDE, check_freq=False)


def test_several_measurements_keep_their_names_and_units():
    table = read_series_table(csv(long_table(value="flow (m3/s)").assign(stage=1.5)))
    assert list(table.frame)[:2] == ["007: flow (m3/s)", "007: stage"]
    assert table.units["12: flow (m3/s)"] == "m³/s"


def test_variables_down_the_rows_become_columns():
    pd.testing.assert_frame_equal(
        read_table(csv(long_table("variable", "value"))).frame, WIDE, check_freq=False
    )


def test_stations_that_do_not_overlap_are_not_joined_unasked():
    data = csv(WIDE.reset_index()[["time", "12"]].assign(station=["A"] * 10 + ["B"] * 20))
    assert len(read_table(data).frame) == 20
    assert len(read_table(data, station_column="none").frame) == 30


def test_stations_without_dates():
    data = csv(long_table().drop(columns="time"))
    np.testing.assert_array_equal(read_series_table(data).frame, WIDE)


def test_series_named_like_ids_are_all_kept():
    names = ["station 1", "site_2", "gauge", "station", "id 5", "status"]
    frame = pd.DataFrame(np.tile(WIDE, 2), WIDE.index, names)
    assert list(read_series_table(csv(frame.reset_index())).frame)[:5] == names[:5]


REPEATED = b"date,v\n" + b"".join(b"2020-01-%02d,1\n" % day for day in range(1, 10)) + b"2020-01-02,5\n"


@pytest.mark.parametrize(
    ("rule", "values"),
    [
        ("first", [1]),
        ("last", [5]),
        ("mean", [3]),
        ("max", [5]),
        ("min", [1]),
        ("sum", [6]),
        ("keep", [1, 5]),
    ],
)
def test_repeated_timestamps_follow_the_chosen_rule(rule, values):
    assert read_table(REPEATED, repeats=rule).frame.loc[["2020-01-02"], "v"].tolist() == values


def test_repeats_are_queried_unless_they_are_exact_copies():
    assert "2020-01-02" in doubts(read_table(REPEATED))["repeats"].reason
    copies = read_table(REPEATED.replace(b",5", b",1"))
    assert len(copies.frame) == 9
    assert not doubts(copies)
    assert "duplicates" in " ".join(copies.notes)


def test_several_peaks_in_each_year_are_all_kept():
    table = read_table(b"year,peak\n2001,5.5\n2001,7\n2002,6\n2002,9\n2002,4\n")
    assert table.frame["peak"].tolist() == [5.5, 7, 6, 9, 4]
    assert list(doubts(table)) == ["repeats"]


def test_an_unknown_option_is_named():
    with pytest.raises(InputError, match="delimiter"):
        read_series_table(REPEATED, delimiter=",")


def test_grid_cells_are_told_apart_by_their_coordinates():
    rows = "".join(
        f"2020-01-0{day},{lat},{lon},{day * lat + lon}\n"
        for day in range(1, 5)
        for lat in (1.5, 2.5)
        for lon in (7, 8)
    )
    frame = read_series_table(f"time,lat,lon,tas\n{rows}".encode()).frame
    assert list(frame) == ["1.5, 7", "1.5, 8", "2.5, 7", "2.5, 8"]
    assert frame["2.5, 7"].tolist() == [9.5, 12, 14.5, 17]


def test_station_numbers_above_undated_values_are_a_header():
    assert list(read_series_table(csv(WIDE.set_axis(["10001", "10002", "10007"], axis=1))).frame) == [
        "10001",
        "10002",
        "10007",
    ]
