"""Formulas are parsed, never run, and a wrong one is told where it is wrong."""

import numpy as np
import pandas as pd
import pytest

import tailscope as ts
from tailscope.assessment.risk import risk
from tailscope.assessment.risk.formula import parse_formula

X, Y = np.array([0.5, 2.0, 7.0]), np.array([3.0, 1.5, 0.25])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x + 0.3 * y", X + 0.3 * Y),
        ("X − Y × 2 ÷ 4", X - Y / 2),
        ("x - y - 1", X - Y - 1),
        ("x / y / 2", X / Y / 2),
        ("-x^2", -(X**2)),
        ("2 ** x ** -y", 2 ** (X**-Y)),
        ("(x + y) * .5e1", (X + Y) * 5),
        ("max(x, y, 2.5) - min(x, y)", np.maximum(np.maximum(X, Y), 2.5) - np.minimum(X, Y)),
        ("sqrt(abs(x - y)) + log(x) * exp(-y)", np.sqrt(abs(X - Y)) + np.log(X) * np.exp(-Y)),
    ],
)
def test_a_formula_means_what_it_does_in_numpy(text, expected):
    np.testing.assert_allclose(parse_formula(text)(X, Y), expected, rtol=1e-14)


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("x + 0.3y", "character 8 .*To multiply"),
        ("x + 0,3 * y", "character 6 .*decimals with a point"),
        ("x + rain", "character 5 .*“rain”.*name is unknown"),
        ("(x + y", "the end .*still open"),
        ("x + y)", "character 6 .*closes none"),
        ("x +", "the end .*is wanted"),
        ("", "the end .*is wanted"),
        ("max(x)", "character 1 .*two values or more"),
        ("2 * log(x, 10)", "character 5 .*one value"),
        ("sqrt x", "character 6 .*bracket is wanted"),
        ("x > 3", "character 3 .*sign is unknown"),
        ("x.real", "character 2"),
        ("__import__('os')", "character 1 .*name is unknown"),
        ("1e999 * x", "character 1 .*beyond"),
        ("2 + 2", "neither x nor y"),
        ("(" * 30 + "x" + ")" * 30, "nested"),
        ("x+" * 200 + "x", "401 characters"),
    ],
)
def test_a_wrong_formula_is_told_its_place(text, told):
    with pytest.raises(ts.InputError, match=told):
        parse_formula(text)


@pytest.mark.parametrize("text", ["x + y ^ 0", "x + 1 ^ y", "max(x, y)", "min(y, x)"])
def test_a_missing_value_stays_missing_and_is_no_fault(text):
    found = parse_formula(text).checked(X, np.array([1.0, np.nan, 2.0]))
    assert np.isnan(found).tolist() == [False, True, False]


@pytest.fixture(scope="module")
def record():
    days, random = pd.date_range("2001", "2010-12-31"), np.random.default_rng(0)
    rain = random.exponential(8, len(days)) * (random.random(len(days)) < 0.4)
    return ts.select(pd.DataFrame({"x": random.gumbel(1, 0.2, len(days)), "y": rain}, days), x="x", y="y")


def test_a_formula_that_is_undefined_names_the_function_and_the_first_row(record):
    dry = record.times[record.y == 0]
    told = f"character 5 .*log has no value.* {len(dry):,} rows, the first on {dry[0]:%Y-%m-%d}, .*y is 0"
    with pytest.raises(ts.InputError, match=told):
        risk(record, "x + log(y)")


def random_formula(random, depth):
    if not depth or random.random() < 0.2:
        return str(random.choice(["x", "y", "x", "y", "0", "1", "2", "0.3", "50", "1e-9", "1e90"]))
    first, second = (random_formula(random, depth - 1) for _ in range(2))
    shapes = ["{}+{}", "{}-{}", "{}*{}", "({})/({})", "({})^({})", "max({},{})", "min({},{})", "-{}"]
    return random.choice([*shapes, "abs({})", "sqrt({})", "log({})", "exp({})"]).format(first, second)


def test_any_formula_gives_a_value_or_an_input_error(record):
    random, values = np.random.default_rng(1), 0
    for _ in range(300):
        text = random_formula(random, 3)
        if random.random() < 0.25:
            place = random.integers(len(text) + 1)
            text = text[:place] + random.choice(list("()*^,.e '\"[]\\\n\0é٣²")) + text[place:]
        try:
            found = risk(record, text, add={"x": {2025: 0, 2075: 0.5}}, start=2025)
        except ts.InputError:
            continue
        height = found.height(0.1)
        assert np.isfinite(height), text
        assert 0 <= found.lifetime_interval(np.clip(height, -1e100, 1e100)).lower <= 1, text
        values += 1
    assert values > 50
