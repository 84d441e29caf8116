"""The best estimates on years that they never saw: real stations, and simulations with a known truth."""

import time
from functools import partial

import numpy as np
import pandas as pd
from common import NO_SHARED, SHARED, table
from scipy.ndimage import maximum_filter1d
from scipy.signal import lfilter
from scipy.special import ndtr
from scipy.stats import genextreme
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

    rows = [
        [kind.capitalize(), *(_cell(backtest.score(job, kind)) for job in (estimate, unlabelled))]
        for kind in backtest.KINDS
    ]
    single = table(["", "With a unit", "With no name or unit"], rows)

    def curve(frame, period):
        return best_joint_estimate(select(frame, x="x", y="y")).curve(period)

    rows = [
        [kind.capitalize(), *(f"{ratio:.2f}" for ratio in backtest.joint_score(curve, kind).passed)]
        for kind in ("rain at two towns", "heat by day and night")
    ]
    return single + "\n\n" + table(["Pairs", "Passed, 10", "Passed, 50"], rows)


REGIONS = {
    "Alike": {},
    "Alike, sharing most storms": {"shared": 0.85},
    "Alike, three neighbours": {"stations": 4},
    "Unalike": {"shapes": 0.12, "dispersions": 0.3},
    "Alike, but for the site's shape": {"site": (0.3, 0.3)},
    "Alike, but for the site's dispersion": {"site": (0.1, 0.45)},
}


def region(random, stations=21, shared=0.4, shapes=0.0, dispersions=0.0, site=None):
    """Forty annual maxima of each station, the site first, and its true distribution."""
    shape, scale = random.normal(0.1, shapes, stations), random.lognormal(np.log(0.3), dispersions, stations)
    shape[0], scale[0] = site or (shape[0], scale[0])
    scores = random.normal(size=(40, stations + 1))
    scores = np.sqrt(shared) * scores[:, :1] + np.sqrt(1 - shared) * scores[:, 1:]
    values = np.maximum(genextreme.ppf(ndtr(scores), -shape, 1, scale), 0.01)
    frame = pd.DataFrame(values, pd.date_range("1981-07-01", periods=40, freq="12MS")).add_prefix("Flow ")
    return frame, genextreme(-shape[0], 1, scale[0])


def regions_table(samples):
    rows = []
    for number, (name, options) in enumerate(REGIONS.items()):
        cells = []
        for years in (10, 30):
            found = []
            for sample in range(samples):
                frame, truth = region(np.random.default_rng([5, number, sample]), **options)
                best = best_estimate(frame.iloc[-years:, 0], neighbours=frame.iloc[:, 1:])
                limits = best.interval(100)
                found.append(
                    [truth.sf(best.return_level(100)), limits.lower <= truth.isf(0.01) <= limits.upper]
                )
            chance, covered = np.mean(found, axis=0)
            cells.append(f"{100 * chance:.2f}, {covered:.0%}")
        rows.append([name, *cells])
    return table([f"{samples} regions: passed, covered", "10 years at the site", "30 years"], rows)


def world_tables():
    if not (SHARED / "world").exists():
        return NO_SHARED
    import backtest_world as world

    names = pd.read_csv(SHARED / "world" / "index.csv").name
    alone = [[name, _cell(world.alone(world.best_estimate, name))] for name in names]
    pooled = [
        [name, *(_cell(world.pooled(world.best_estimate, name, years)) for years in (10, 30))]
        for name in world.NETWORKS
    ]
    return table(["", "Alone"], alone) + "\n\n" + table(["Pooled", "10 years", "30 years"], pooled)


def _cell(score):
    return f"{score.passed[10]:.2f}, {score.passed[100]:.2f} / {score.loss[100]:.3f}"


def speed():
    days, random = pd.date_range("1971", "2020-12-31"), np.random.default_rng(0)
    rain = {f"rain {each}": SERIES["Wet spells, shape 0.3"][1](random, len(days)) for each in range(31)}
    frame = pd.DataFrame(rain, days)
    record, others = select(frame), frame.iloc[:, 1:]
    selected = select(frame, neighbours=list(others))

    def cpu(job, times=9):
        def once():
            start = time.process_time()
            job()
            return time.process_time() - start

        return np.median([once() for _ in range(times)])

    alone, read, unread = (
        cpu(lambda each=each, given=given: best_estimate(each, neighbours=given).return_level(100))
        / cpu(yardstick, 5)
        for each, given in ((record, None), (selected, None), (record, others))
    )
    return (
        f"A fit of 50 daily years takes {alone:.3f} yardsticks. With 30 neighbours it takes {read:.3f}, "
        f"or {unread:.3f} if their annual maxima must first be found."
    )


def run(scale: float = 1.0) -> str:
    samples, fewer = (max(2, round(count * scale)) for count in (200, 100))
    parts = simulated_table(samples), labelled_table(fewer), simulated_pairs_table(fewer)
    return "\n\n".join([world_tables(), station_tables(), regions_table(samples), *parts, speed()])
