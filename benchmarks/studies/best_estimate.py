"""The best estimates on years that they never saw: real stations, and simulations with a known truth."""

import time
from functools import partial

import numpy as np
import pandas as pd
from common import NO_SHARED, SHARED, table
from scipy.ndimage import maximum_filter1d
from scipy.signal import lfilter
from scipy.special import ndtr
from speed import yardstick

from tailscope import best_estimate, best_joint_estimate, select

YEARS, DAYS = 50, 365
PERIODS = np.array([10.0, 100.0])


def pareto(chances, shape):
    return -np.log(chances) if shape == 0 else (chances**-shape - 1) / shape


def persistent(random, size, memory):
    noise = random.normal(size=size + 500)
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)[500:]


def wet(random, size):
    return persistent(random, size, 0.45) > 0.5


def seasons(size):
    return 10 * np.sin(2 * np.pi * np.arange(size) / DAYS)


# Name: rows a year, and a function from a generator and a size to values.
SERIES = {
    **{
        f"Annual maxima, shape {shape}": (1, lambda r, n, shape=shape: pareto(r.exponential(size=n), shape))
        for shape in (-0.4, -0.2, 0, 0.2, 0.5)
    },
    **{
        f"Daily, shape {shape}": (DAYS, lambda r, n, shape=shape: pareto(r.random(n), shape))
        for shape in (-0.4, -0.2, 0, 0.2, 0.5)
    },
    **{
        f"Clustered, shape {shape}": (DAYS, lambda r, n, s=shape: pareto(ndtr(persistent(r, n, 0.8)), s))
        for shape in (-0.4, 0, 0.3)
    },
    "Four-day storms, shape 0.2": (DAYS, lambda r, n: maximum_filter1d(pareto(r.random(n), 0.2), 4)),
    "Normal": (DAYS, lambda r, n: r.normal(size=n)),
    "Normal, memory 0.98": (DAYS, lambda r, n: persistent(r, n, 0.98)),
    "Normal, seasonal, rounded": (DAYS, lambda r, n: np.round(3 * persistent(r, n, 0.7) + seasons(n), 1)),
    "Student t₃": (DAYS, lambda r, n: r.standard_t(3, n)),
    "Student t₆": (DAYS, lambda r, n: r.standard_t(6, n)),
    "Student t₄, seasonal": (DAYS, lambda r, n: 2 * r.standard_t(4, n) + seasons(n)),
    "Wet spells, gamma": (DAYS, lambda r, n: r.gamma(0.7, size=n) * wet(r, n)),
    **{
        f"Wet spells, shape {shape}": (DAYS, lambda r, n, s=shape: pareto(r.random(n), s) * wet(r, n))
        for shape in (0, 0.2, 0.3)
    },
}


def yearly(size):
    return seasons(size) / 10


def maxima_of(random, size, shape):
    return 50 + 15 * pareto(random.exponential(size=size), shape)


def clustered(random, size, memory):
    return ndtr(persistent(random, size, memory))


SHAPES = -0.4, -0.2, 0, 0.2, 0.3, 0.5
# Name: the unit, rows a year, and a function from a generator, a size and a shape to values.
LABELLED = {
    **{f"Annual maxima, {unit}": (unit, 1, maxima_of) for unit in ("mm", "°C", "m³/s")},
    **{
        f"Independent days, {unit}": (unit, DAYS, lambda r, n, s: pareto(r.random(n), s))
        for unit in ("mm", "°C")
    },
    "Wet spells, mm": ("mm", DAYS, lambda r, n, s: pareto(r.random(n), s) * wet(r, n)),
    "A wet season, mm": (
        "mm",
        DAYS,
        lambda r, n, s: (
            pareto(r.random(n), s) * (r.random(n) < 0.3 + 0.2 * yearly(n)) * (1 + 0.4 * yearly(n))
        ),
    ),
    "Seasons and clusters, °C": (
        "°C",
        DAYS,
        lambda r, n, s: 15 + seasons(n) + 2.5 * pareto(-np.log(clustered(r, n, 0.6)), s),
    ),
    "Seasons and clusters, m³/s": (
        "m³/s",
        DAYS,
        lambda r, n, s: pareto(clustered(r, n, 0.7), s) * (1 + 0.5 * yearly(n)),
    ),
    "Clusters and dry days, m³/s": (
        "m³/s",
        DAYS,
        lambda r, n, s: np.maximum(pareto(clustered(r, n, 0.8), s) - 0.5, 0),
    ),
}


def linked(random, size, correlation, memory=0.0):
    first, other = (persistent(random, size, memory) for _ in range(2))
    return np.column_stack([first, correlation * first + np.sqrt(1 - correlation**2) * other])


PAIRS = {
    "Independent": lambda r, n: linked(r, n, 0),
    "Normal, correlation 0.7": lambda r, n: linked(r, n, 0.7),
    "The same, memory 0.8": lambda r, n: linked(r, n, 0.7, 0.8),
    "Student t₄, correlation 0.7": lambda r, n: linked(r, n, 0.7) / np.sqrt(r.chisquare(4, (n, 1)) / 4),
}


def true_maxima(draw, per_year):
    """The sorted maxima of so many years that they stand for the truth."""
    random, years = np.random.default_rng(0), 1_000_000 // (per_year + 10)
    parts = [draw(random, per_year * years).reshape(years, -1).max(axis=1) for _ in range(20)]
    return np.sort(np.concatenate(parts))


def passed(maxima, levels):
    return np.mean(1 - np.searchsorted(maxima, levels, "right") / len(maxima), axis=0) * PERIODS


def simulated(draw, per_year, name, seed, samples):
    """Passed at 10 and at 100 years, and the share of 100-year intervals that cover."""
    maxima, levels, covered = true_maxima(draw, per_year), [], []
    truth = np.quantile(maxima, 0.99)
    for sample in range(samples):
        values = draw(np.random.default_rng([*seed, sample]), YEARS * per_year)
        best = best_estimate(select(pd.DataFrame({name: values}), per_year=per_year))
        levels.append(best.return_level(PERIODS))
        limits = best.interval(100)
        covered.append(limits.lower <= truth <= limits.upper)
    return *(f"{ratio:.2f}" for ratio in passed(maxima, levels)), f"{np.mean(covered):.0%}"


def labelled_table(samples):
    rows = []
    for number, (name, (unit, per_year, draw)) in enumerate(LABELLED.items()):
        cells = []
        for place, shape in enumerate(SHAPES):
            seed = 4, number, place
            found = simulated(partial(shaped, draw, shape), per_year, f"Value ({unit})", seed, samples)
            cells.append(", ".join(found[1:]))
        rows.append([name, *cells])
    return table([f"{samples} records of {YEARS} years, by shape", *map(str, SHAPES)], rows)


def shaped(draw, shape, random, size):
    return draw(random, size, shape)


def simulated_table(samples):
    rows = [
        [name, *simulated(draw, per_year, "x", (2, number), samples)]
        for number, (name, (per_year, draw)) in enumerate(SERIES.items())
    ]
    return table([f"{samples} records of {YEARS} years", "Passed, 10", "Passed, 100", "Covered, 100"], rows)


def simulated_pairs_table(samples):
    """Curves are judged where they cross the diagonal."""

    def crossing(curve):
        return np.interp(0, curve[:, 0] - curve[:, 1], curve[:, 0])

    rows = []
    for number, (name, draw) in enumerate(PAIRS.items()):
        maxima, levels, covered = true_maxima(lambda r, n, draw=draw: draw(r, n).min(axis=1), DAYS), [], []
        for sample in range(samples):
            values = draw(np.random.default_rng([3, number, sample]), YEARS * DAYS)
            record = select(pd.DataFrame(values, columns=["x", "y"]), x="x", y="y", per_year=DAYS)
            both = best_joint_estimate(record)
            levels.append([crossing(both.curve(period)) for period in PERIODS])
            band = both.band(100, resamples=100)
            covered.append(crossing(band.lower) <= np.quantile(maxima, 0.99) <= crossing(band.upper))
        rows.append([name, *(f"{ratio:.2f}" for ratio in passed(maxima, levels)), f"{np.mean(covered):.0%}"])
    return table([f"{samples} pairs of {YEARS} years", "Passed, 10", "Passed, 100", "Covered, 100"], rows)


def station_tables():
    if not (SHARED / "long").exists():
        return NO_SHARED
    import backtest

    def estimate(daily, periods, low, year):
        return best_estimate(select(daily.to_frame(), low_x=low)).return_level(periods)

    def unlabelled(daily, periods, low, year):
        return estimate(daily.rename("Value"), periods, low, year)

    def from_maxima(daily, periods, low, year):
        years = daily.groupby(daily.index.year)
        maxima = (years.min() if low else years.max()).reset_index(drop=True)
        return best_estimate(select(maxima.to_frame(), per_year=1, low_x=low)).return_level(periods)

    def half(parity):
        return lambda years, number: backtest.shuffled(years, number) if number % 2 == parity else ()

    rows = []
    for kind in backtest.KINDS:
        cells = []
        for job in (estimate,), (unlabelled,), (from_maxima,), (estimate, half(0)), (estimate, half(1)):
            score = backtest.score(job[0], kind, *job[1:])
            cells.append(f"{score.passed[10]:.2f}, {score.passed[100]:.2f} / {score.loss[100]:.3f}")
        # The few rivers were all used in tuning.
        rows.append([kind.capitalize(), *cells[:3], *(["", ""] if "flow" in kind else cells[3:])])
    headings = "With a unit", "With no name or unit", "From annual maxima alone", "Tuned on", "Held out"
    single = table(["", *headings], rows)

    def curve(frame, period):
        return best_joint_estimate(select(frame, x="x", y="y")).curve(period)

    rows = [
        [kind.capitalize(), *(f"{ratio:.2f}" for ratio in backtest.joint_score(curve, kind).passed)]
        for kind in ("rain at two towns", "heat by day and night")
    ]
    return single + "\n\n" + table(["Pairs", "Passed, 10", "Passed, 50"], rows)


def speed():
    days = pd.date_range("1971", "2020-12-31")
    rain = SERIES["Wet spells, shape 0.3"][1](np.random.default_rng(0), len(days))
    record = select(pd.DataFrame({"rain": rain}, days))

    def cpu(job):
        start = time.process_time()
        job()
        return time.process_time() - start

    fit = np.median([cpu(lambda: best_estimate(record).return_level(100)) for _ in range(9)])
    return (
        f"A fit of 50 daily years takes {fit / np.median([cpu(yardstick) for _ in range(5)]):.3f} yardsticks."
    )


def run(scale: float = 1.0) -> str:
    samples, fewer = (max(2, round(count * scale)) for count in (400, 100))
    parts = simulated_table(samples), labelled_table(fewer), simulated_pairs_table(fewer)
    return "\n\n".join([station_tables(), *parts, speed()])
