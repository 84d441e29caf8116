"""A changing climate: the test for a trend, forecasts of real stations, coverage, and the speed of refits."""

import json
import statistics
import time

import numpy as np
import pandas as pd
from common import NO_SHARED, ROOT, SHARED, table
from scipy import signal, stats
from speed import yardstick

import tailscope as ts
from tailscope.distributions.families.univariate import Egpd, Gev
from tailscope.records.climate.slopes import estimate_slope
from tailscope.records.trend import find_trend
from tailscope.timing.warming import latest_year, warming_in

PERIODS = np.array([10, 100])
# Name: the column, its distribution today, whether it scales, and the slope.
CASES = {
    "Heat, no trend": ("Heat (°C)", Gev(26, 3.5, -0.2), False, 0.0),
    "Heat, 1 °C per °C": ("Heat (°C)", Gev(26, 3.5, -0.2), False, 1.0),
    "Heat, 4 °C per °C": ("Heat (°C)", Gev(26, 3.5, -0.2), False, 4.0),
    "Rain, no trend": ("Rain (mm)", Egpd(0.5, 8.0, 0.1), True, 0.0),
    "Rain, 7% per °C": ("Rain (mm)", Egpd(0.5, 8.0, 0.1), True, 0.07),
    "Rain, 25% per °C": ("Rain (mm)", Egpd(0.5, 8.0, 0.1), True, np.log(1.25)),
}


def alarms(peaks: np.ndarray, years: np.ndarray) -> list[bool]:
    """Whether each test finds a trend. A refused fit finds none."""
    warming = warming_in(years)
    slopes = [estimate_slope(each, warming, False, "", None) for each in (peaks, np.log(peaks))]
    try:
        ratio = ts.fit_trend(peaks, warming, "scale").p_value
    except ts.FitError:
        ratio = 1
    return [p < 0.05 for p in (find_trend(peaks, years, "", 1).p_value, *(s.p_value for s in slopes), ratio)]


def trend_tests(samples: int) -> str:
    """Fifty GEV maxima, whose normal scores have a lag-one correlation, and which scale with warming."""
    years, random, rows = np.arange(1971.0, 2021), np.random.default_rng(20), []
    for memory, growth in ((0, 0), (0.3, 0), (0.5, 0), (0, 0.3)):
        for shape in (-0.2, 0.1, 0.4):
            shocks = random.normal(size=(samples, 70)) * np.sqrt(1 - memory**2)
            scores = signal.lfilter([1], [1, -memory], shocks)[:, -len(years) :]
            peaks = stats.genextreme.ppf(stats.norm.cdf(scores), -shape, 100, 20)
            shares = np.mean([alarms(each * (1 + growth) ** warming_in(years), years) for each in peaks], 0)
            rows.append([f"{growth:.0%}, {memory}, {shape}", *(f"{share:.0%}" for share in shares)])
    tests = ["Mann-Kendall", "Least squares", "Least squares of logs", "GEV likelihood ratio"]
    return table([f"Growth per °C, correlation, shape; {samples} records", *tests], rows)


def forecasts() -> str:
    if not (SHARED / "long").exists():
        return NO_SHARED
    import backtest

    def as_recorded(daily, periods, low, year):
        return backtest.best_estimate(daily, periods, low, None)

    def unseen_by_tuning(years, number):
        return backtest.forward(years, number) if number % 2 else ()

    runs = {
        "As recorded": (as_recorded, backtest.forward),
        "Moved": (backtest.best_estimate, backtest.forward),
        "Moved, stations not tuned on": (backtest.best_estimate, unseen_by_tuning),
    }
    kinds, rows = list(backtest.KINDS)[:4], []
    for name, (estimator, split) in runs.items():
        scores = [backtest.score(estimator, kind, split, periods=(10, 50)) for kind in kinds]
        rows.append([name, *(f"{s.passed[10]:.2f}, {s.passed[50]:.2f} / {s.loss[50]:.3f}" for s in scores)])
    return table(["10- and 50-year `passed` / 50-year loss", *(kind.capitalize() for kind in kinds)], rows)


def covered(name: str, years: int, seed: int) -> list[np.ndarray]:
    """Whether each method's 95% intervals hold today's true levels. The record ends five years ago."""
    column, today, scaled, slope = CASES[name]
    days = pd.date_range(str(latest_year() - 4 - years), f"{latest_year() - 5}-12-31")
    change = slope * (warming_in(days.year) - warming_in(latest_year()))
    values = np.ravel(today.sample(np.random.default_rng([seed, list(CASES).index(name)]), len(days)))
    frame = pd.DataFrame({column: values * np.exp(change) if scaled else values + change}, days)
    yearly, daily = today.isf(-np.expm1(np.log1p(-1 / PERIODS) / 365.25)), today.isf(1 / (365.25 * PERIODS))
    record = ts.select(frame, climate="today")
    verdicts, maxima = ts.assess(record, methods=["gpd", "gev"]), ts.select(frame).annual_maxima()

    def plain():
        fit = ts.fit_trend(maxima.values, warming_in(maxima.years), "scale" if scaled else "shift")
        return fit.interval(PERIODS, at=warming_in(latest_year()), resamples=200)

    found = []
    for interval, truth in (
        (lambda: ts.best_estimate(record).interval(PERIODS), yearly),
        (lambda: verdicts["gpd"].interval(PERIODS, resamples=100, block=1), daily),
        (lambda: verdicts["gev"].interval(PERIODS, resamples=100), yearly),
        (plain, yearly),
        (lambda: ts.fit_gpd(record.x, per_year=365.25).interval(PERIODS, resamples=100), daily),
    ):
        try:
            limits = interval()
            found.append((limits.lower <= truth) & (truth <= limits.upper))
        except ts.FitError:
            found.append(np.zeros(len(PERIODS), dtype=bool))
    return found


def coverage(samples: int) -> str:
    rows = []
    for name, years in (*((name, 50) for name in CASES), *((name, 30) for name in list(CASES)[1::3])):
        shares = np.mean([covered(name, years, seed) for seed in range(samples)], axis=0)
        rows.append(
            [f"{name}, {years} years", *(", ".join(f"{share:.0%}" for share in each) for each in shares)]
        )
    methods = ["Best estimate", "GPD", "GEV", "`fit_trend`", "GPD, slope taken as known"]
    return table([f"Today's 10- and 100-year level, {samples} records", *methods], rows)


def speed() -> str:
    if not (path := SHARED / "data" / "fremantle.csv").exists():
        return NO_SHARED
    data, ratios = pd.read_csv(path), []
    peer = json.loads((ROOT / "tests/reference/trends.json").read_text())["timings"]["jobs"]
    for _ in range(9):
        start = time.process_time()
        yardstick()
        middle = time.process_time()
        ts.fit_trend(data.sea_level_m, data[["t", "soi"]]).slope_interval(resamples=1000)
        ratios.append((time.process_time() - middle) / (middle - start))
    ours, job = statistics.median(ratios), peer["gev_trend_bootstrap"]
    theirs = job["cpu_seconds"] / job["yardstick_cpu_seconds"]
    return f"A fit and 1,000 refits: {ours:.2f} yardsticks, {theirs / ours:.0f} times as fast as extRemes."


def run(scale: float) -> str:
    samples = max(10, round(200 * scale))
    return "\n\n".join([trend_tests(5 * samples), forecasts(), coverage(samples), speed()])
