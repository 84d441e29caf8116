from importlib.resources import files

import numpy as np
import pandas as pd
import pytest

import tailscope_data
from tailscope.reading import read_table

# A storm can hold the tide under its datum all day.
LOWEST = {"Sea level": -1}
each_example = pytest.mark.parametrize("example", tailscope_data.EXAMPLES.values(), ids=lambda e: e.key)


@each_example
def test_an_example_matches_its_entry_in_the_catalogue(example):
    frame = tailscope_data.load(example.key)
    assert set(frame) == set(example.units) >= {example.x, example.y}
    assert set(frame.dtypes) == {np.dtype(float)}
    assert isinstance(frame.index, pd.DatetimeIndex)
    assert frame.index.is_monotonic_increasing
    assert frame.index.is_unique
    assert all(
        frame[name].min() >= LOWEST.get(name, -60 * (unit == "°C")) for name, unit in example.units.items()
    )
    assert np.isfinite(frame.max()).all()
    assert str(frame.index[0].year) in example.description
    assert str(frame.index[-1].year) in example.description
    assert f"`{example.key}.parquet`" in (files(tailscope_data) / "SOURCES.md").read_text(encoding="utf-8")


@each_example
def test_the_reader_takes_an_example_as_it_is(example):
    table = read_table((files(tailscope_data) / f"{example.key}.parquet").read_bytes())
    frame = tailscope_data.load(example.key)
    assert table.frame.index.equals(frame.index)
    np.testing.assert_array_equal(table.frame[frame.columns], frame)
    assert not table.notes


def test_the_delawares_largest_flood_is_that_of_august_1955():
    assert tailscope_data.load("delaware")["Delaware at Port Jervis"].idxmax() == pd.Timestamp("1955-08-19")


def test_the_harbours_highest_seas_are_hurricanes_sandy_and_donna():
    highest = tailscope_data.load("harbour")["Sea level"].nlargest(2)
    assert highest.index.strftime("%Y-%m-%d").tolist() == ["2012-10-29", "1960-09-12"]


def test_the_examples_stay_small():
    assert (
        sum(len((files(tailscope_data) / f"{key}.parquet").read_bytes()) for key in tailscope_data.EXAMPLES)
        < 3e6
    )


def test_an_unknown_example_lists_the_known_ones():
    with pytest.raises(KeyError, match="delaware"):
        tailscope_data.load("../secret")
