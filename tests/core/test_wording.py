import math
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tailscope import wording


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (1234.5, "1,230"),
        (0.000123456, "0.000123"),
        (-2.0, "−2"),
        (999.7, "1,000"),
        (1.5e-9, "1.5×10⁻⁹"),
        (math.nan, "–"),
    ],
)
def test_numbers_read_plainly(value, text):
    assert wording.number(value) == text


def read(text):
    return float(text.replace("×10", "e").translate(str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789", ",")))


LEVELS = st.floats(1e-3, 1e7) | st.floats(-1e4, -1e-3)
SPANS = st.floats(0, 1e4)
PERIODS = st.floats(-4, 12).map(lambda power: 10**power) | st.just(math.inf)


@pytest.mark.parametrize(
    ("value", "span", "text"),
    [(386.6, 900, "387"), (11.02, 20, "11.0"), (302.14, 45, "302.1"), (0.16249, 180, "0.162"), (0, 5, "0")],
)
def test_a_level_has_three_figures_that_tell(value, span, text):
    assert wording.level(value, span) == text


@given(LEVELS, SPANS, LEVELS, LEVELS)
def test_a_level_reads_the_same_with_any_range(value, span, lower, upper):
    text = wording.level(value, span)
    assert read(text) == pytest.approx(value, rel=0.00501)
    assert wording.with_interval(value, lower, upper, span=span).startswith(f"{text} (")


@given(LEVELS, SPANS, LEVELS, LEVELS)
def test_a_level_and_its_limits_have_as_many_figures(value, span, lower, upper):
    texts = re.fullmatch(r"(.*) \((.*) to (.*)\)", wording.with_interval(value, lower, upper, span=span))
    digits = wording.figures(value, span)
    exact = [float(f"{each:.{digits - 1}e}") for each in (value, *sorted((lower, upper)))]
    assert list(map(read, texts.groups())) == exact


def test_a_limit_far_beyond_the_record_gets_no_more_figures():
    assert wording.with_interval(160.2, 102.4, 519.3, span=100) == "160 (102 to 519)"
    assert wording.with_interval(311.42, 309.87, 314.06, span=45) == "311.4 (309.9 to 314.1)"


@given(LEVELS, st.lists(st.floats(-6, 0), min_size=1, max_size=9), SPANS)
def test_different_levels_of_a_table_read_differently_and_in_order(first, powers, span):
    levels = (first + abs(first) * np.cumsum([0, *np.power(10.0, powers)])).tolist()
    digits = wording.figures_apart(levels, span)
    shown = [read(wording.level(value, span, count)) for value, count in zip(levels, digits, strict=True)]
    assert (np.diff(shown) > 0).all()


def test_only_levels_that_would_read_alike_get_more_figures():
    assert wording.figures_apart([9.5, 10.96, 11.04, 12.0]) == [3, 4, 4, 3]
    assert wording.figures_apart([99.2, 99.97, 100.0, 100.0], 90) == [3, 4, 3, 3]


@pytest.mark.parametrize(
    ("value", "text"), [(1250.5, "1,250.5"), (123_456.7, "123,457"), (7.09941, "7.099"), (25.0, "25")]
)
def test_a_recorded_value_keeps_its_whole_units(value, text):
    assert wording.recorded(value) == text


def test_periods_read_as_frequencies():
    assert [wording.once_in(period) for period in (0.25, 1, 47.2345678, 475, 2.33, math.inf)] == [
        "4 times a year",
        "once a year",
        "once in 47 years",
        "once in 475 years",
        "once in 2.33 years",
        "less than once in 100,000 years",
    ]
    assert wording.period_range(47.2345678, 113.45678) == "once in 47 to 110 years"
    assert wording.wait_range(0.045, 0.051) == "20 to 22 a year"
    assert wording.wait_range(40, 1e9) == "40 years or more"
    assert wording.wait_range(0.5, 3) == "2 a year to 1 in 3 years"


@given(PERIODS, PERIODS)
def test_no_period_is_a_fraction_of_a_year_or_astronomical(first, second):
    ends = sorted((first, second))
    texts = [wording.wait_range(*ends), wording.period_range(*ends), wording.in_steps(first, "day")]
    for text in (*texts, wording.wait(first), wording.once_in(first), wording.in_years(first)):
        assert not re.search(r"million|∞|×|(?<![\d,])0\.\d|\d,\d{3},\d{3}|\b1 (years|times)", text), text


@given(st.floats(1.1, 1e5))
def test_a_period_reads_the_same_in_every_phrase(period):
    text = wording.wait(period)
    assert read(text.split()[0]) == pytest.approx(period, rel=0.05)
    assert wording.once_in(period) == f"once in {text}"
    assert wording.in_steps(period, "day") == f"on 1 day in {text}"
