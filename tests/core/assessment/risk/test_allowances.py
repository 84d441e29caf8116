"""Allowances as people write and paste them."""

import pytest

import tailscope as ts
from tailscope.assessment.risk.allowances import Allowance, read_allowance

RISE = {2025: 0, 2050: 0.2, 2100: 0.75}


@pytest.mark.parametrize(
    ("text", "unit", "add", "multiply"),
    [
        ("+0.5 m by 2075", "m", {2025: 0, 2075: 0.5}, {}),
        ("0.5 in 2075", "m", {2025: 0, 2075: 0.5}, {}),
        ("500mm by 2075.", "m above datum", {2025: 0, 2075: 0.5}, {}),
        ("+6 in by 2075", "ft", {2025: 0, 2075: 0.5}, {}),
        ("+2 °C by the 2080s", "°F", {2025: 0, 2080: 3.6}, {}),
        ("+2,000 by 2080", "cfs", {2025: 0, 2080: 2000}, {}),
        ("+2000 by 2080", "", {2025: 0, 2080: 2000}, {}),
        ("0 in 1990, +0.5 by 2075", "", {1990: 0, 2075: 0.5}, {}),
        ("+20% by 2080", "mm", {}, {2025: 1, 2080: 1.2}),
        ("−15 % by 2050 and -30% by 2080", "m³/s", {}, {2025: 1, 2050: 0.85, 2080: 0.7}),
        ("2020: 0, 2080: +20%", "mm", {}, {2020: 1, 2080: 1.2}),
        ("2050\t0.2\n2100\t0.75\n", "m", RISE, {}),
        ("2050,0.2 2100,0.75", "m", RISE, {}),
        ("2050;0,2 2100;0,750", "m", RISE, {}),
        ("2050,20,2100,75", "cm", {2025: 0, 2050: 20, 2100: 75}, {}),
        ("Year Rise (cm) 2050 20 2100 75", "m", RISE, {}),
        ("Year 2050 2100\nRise in mm 200 750", "m", RISE, {}),
        ("Year, Rise (in) 2050, 12 2100, 24", "ft", {2025: 0, 2050: 1, 2100: 2}, {}),
        ("+0.2 m by 2050, +75 cm by 2100", "m", RISE, {}),
        (" ", "m", {}, {}),
    ],
)
def test_an_allowance_is_read_in_the_columns_unit(text, unit, add, multiply):
    found = read_allowance(text, unit, 2025)
    assert (dict(found.add), dict(found.multiply)) == (pytest.approx(add), pytest.approx(multiply))


@pytest.mark.parametrize(
    ("text", "unit", "told"),
    [
        ("+0.5 m", "m", "0 years and 1 amount"),
        ("2050 0.1 0.2 2100 0.5 0.9", "m", "2 years and 4 amounts"),
        ("minus 20% by 2080", "mm", "“minus”"),
        ("20% less by 2080", "mm", "“less”"),
        ("8 mm/yr until 2080", "m", "cannot be turned"),
        ("+50 cm by 2075", "", "no unit to turn that into"),
        ("+0.1 m by 2050, +20% by 2080", "m", "mixes"),
        ("2050 0.1 2050 0.2", "m", "2050 twice"),
        ("-100% by 2080", "mm", "100% or more"),
    ],
)
def test_an_allowance_that_could_be_misread_is_refused(text, unit, told):
    with pytest.raises(ts.InputError, match=told):
        read_allowance(text, unit, 2025)


def test_it_is_linear_between_its_years_and_level_beyond_them():
    factors, amounts = Allowance.of(RISE, {2030: 1, 2040: 2}).at([2000, 2035, 2075, 2200])
    assert factors.tolist() == [1, 1.5, 2, 2]
    assert amounts.tolist() == pytest.approx([0, 0.08, 0.475, 0.75])


def test_half_of_a_percentage_is_half_the_change():
    assert read_allowance("+20% by 2080", "mm", 2025).times(0.5).words("mm") == "+10% by 2080"
