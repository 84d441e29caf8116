"""Time and memory of each method from 10⁴ to 10⁶ rows, each in a fresh process."""

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import pairwise

import numpy as np
from common import seconds, table

import tailscope as ts
from tailscope.diagnostics import dependence_stability, threshold_stability

SIZES = (10**4, 10**5, 10**6)
ROUNDS = 5
JOBS = {
    "GPD": lambda x, y: ts.fit_gpd(x, per_year=365.25).return_level(100),
    "Log-histospline": lambda x, y: ts.fit_log_histospline(x, per_year=365.25).return_level(100),
    "Tail density, 1-D": lambda x, y: (fit := ts.fit_tail_density(x)).curves(fit.threshold_at(0.95)),
    "Tail density, 2-D": lambda x, y: (fit := ts.fit_tail_density(x, y)).contours(fit.threshold_at(0.95)),
    "Spectral measure": lambda x, y: ts.fit_spectral_measure(x, y).pdf(np.linspace(0.01, 0.99, 99)),
    "Isolines": lambda x, y: ts.fit_isolines(x, y).curve(1e-5),
    "Return curve, Hill": lambda x, y: ts.fit_return_curves(x, y).curve(1e-5),
    "Return curve, composite and constrained": lambda x, y: ts.fit_return_curves(
        x, y, method="composite", constrained=True
    ).curve(1e-5),
    "Threshold diagnostics": lambda x, y: (threshold_stability(x), dependence_stability(x, y)),
}


def sample(size: int) -> tuple[np.ndarray, np.ndarray]:
    first, second = np.random.default_rng(0).normal(size=(2, size))
    return np.exp(0.7 * first), np.exp(0.7 * (0.6 * first + 0.8 * second))


def measure(name: str) -> tuple[list[float], float]:
    """The median CPU time at each size, and the process's peak memory in MB for a million rows."""
    JOBS[name](*sample(10**6))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    jobs = [partial(JOBS[name], *sample(size)) for size in SIZES]
    # The sizes take turns, so that a change in the machine's speed touches them all.
    rounds = [[seconds(job, 1, time.process_time) for job in jobs] for _ in range(ROUNDS)]
    return np.median(rounds, axis=0).tolist(), peak


def run() -> str:
    rows = []
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        for name, (times, peak) in zip(JOBS, pool.map(measure, JOBS), strict=True):
            worst = max(after / before for before, after in pairwise(times))
            rows.append(
                (
                    name,
                    *(f"{1000 * each:,.{each < 0.01:d}f}" for each in times),
                    f"{worst:.1f}×",
                    f"{peak:.0f}",
                )
            )
    return table(("Method", "10⁴ rows (ms)", "10⁵", "10⁶", "Worst step", "Peak at 10⁶ (MB)"), rows)
