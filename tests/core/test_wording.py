import math

import pytest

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


@pytest.mark.parametrize(
    ("limits", "text"),
    [
        ((337.74, 271.2, 452.9), "340 (270 to 450)"),
        ((4.6883, 4.61, 4.79), "4.69 (4.61 to 4.79)"),
        ((8734.0, 4100.0, 23_900.0), "8,700 (4,100 to 24,000)"),
    ],
)
def test_a_level_keeps_only_the_digits_that_its_interval_supports(limits, text):
    assert wording.with_interval(*limits) == text


def test_periods_read_as_frequencies():
    assert [wording.once_in(period) for period in (0.25, 1, 47.2, math.inf)] == [
        "4 times a year",
        "once a year",
        "once in 47 years",
        "less than once in a million years",
    ]
    assert wording.period_range(47.2, 113) == "once in 47 to 110 years"
