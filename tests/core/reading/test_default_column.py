import numpy as np
import pandas as pd
import pytest

from tailscope import select
from tailscope.columns import default_column, measurement_columns

DAYS = pd.date_range("2001-01-01", periods=1500)
COUNT = np.arange(len(DAYS))
RNG = np.random.default_rng(3)
FLOW = RNG.lognormal(3, 1, len(DAYS))
LABELS = {
    "constant": np.full(len(DAYS), 51.25),
    "text": ["a"] * len(DAYS),
    "dates": DAYS,
    "row number": COUNT + 7,
    "countdown": -COUNT,
    "row number with gaps": np.cumsum(RNG.choice([1, 2, 9], len(DAYS), p=[0.9, 0.05, 0.05])),
    "elapsed": COUNT * 0.25,
    "year": DAYS.year,
    "month": DAYS.month,
    "day of the year": DAYS.day_of_year,
    "day of the week": DAYS.day_of_week,
    "six-hourly": COUNT % 4 * 6,
    "packed": DAYS.strftime("%Y%m%d").astype(int),
    "decimal year": np.round(2001 + COUNT / 365.25, 4),
    "quality": RNG.choice([10, 90, 140], len(DAYS)),
    "yes or no": RNG.integers(0, 2, len(DAYS)),
}
MEASUREMENTS = {
    "rain": np.round(RNG.gamma(0.2, 10, len(DAYS))),
    "rare snow": RNG.choice([0, 25, 51, 76], len(DAYS), p=[0.97, 0.01, 0.01, 0.01]),
    "wind force": RNG.integers(0, 11, len(DAYS)),
    "sorted": np.sort(FLOW),
    "slow stage": np.round(200 + 20 * np.sin(COUNT / 58)),
    "recessions": 300 - COUNT % 40 + COUNT // 40 % 7,
    "steady rise": COUNT * 0.01 + RNG.normal(0, 0.3, len(DAYS)),
}


@pytest.mark.parametrize("index", [DAYS, None], ids=["dated", "undated"])
@pytest.mark.parametrize("kind", [*LABELS, *MEASUREMENTS])
def test_a_first_column_is_judged_by_its_values_alone(kind, index):
    frame = pd.DataFrame({"a": np.asarray((LABELS | MEASUREMENTS)[kind]), "b": FLOW}, index)
    assert default_column(frame) == ("b" if kind in LABELS else "a")
    assert measurement_columns(frame) == (["b"] if kind in LABELS else ["a", "b"])


@pytest.mark.parametrize(
    ("name", "highest", "measured"),
    [
        ("peak_doy", 366, False),
        ("WeatherType", 12, False),
        ("month", 12, False),
        ("rain_month", 300, True),
        ("hot days per year", 40, True),
        ("max 1 hour", 80, True),
        ("travel time", 80, True),
    ],
)
def test_a_name_counts_only_if_the_values_agree(name, highest, measured):
    frame = pd.DataFrame({name: np.random.default_rng(4).integers(1, highest, 60), "b": FLOW[:60]})
    assert default_column(frame) == (name if measured else "b")


def test_some_column_is_always_chosen():
    frame = pd.DataFrame({"name": "a", "n": COUNT, "one": 1})
    assert (default_column(frame), measurement_columns(frame)) == ("n", ["name", "n", "one"])
    assert default_column(pd.DataFrame({"empty": np.nan, "b": FLOW})) == "b"


def test_select_takes_the_default_column():
    frame = pd.DataFrame({"n": COUNT, "flow": FLOW}, DAYS)
    assert select(frame).x_axis.name == "flow"
    assert select(frame, x="n").x_axis.name == "n"
