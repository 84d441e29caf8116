"""The fits to annual maxima, fits to rounded values, and false alarms of the note that a fit strays."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial

import numpy as np
from common import table
from scipy.signal import lfilter
from scipy.special import ndtr
from scipy.stats import pearson3

from tailscope.arrays import Floats
from tailscope.distributions.families.univariate import Gev, Gpd
from tailscope.distributions.gev import fit_gev, fit_gev_lmoments
from tailscope.distributions.gpd import fit_gpd
from tailscope.distributions.gumbel import fit_gumbel
from tailscope.distributions.pearson import fit_log_pearson3
from tailscope.distributions.return_levels import ReturnLevels
from tailscope.errors import FitError
from tailscope.methods.log_histospline import fit_log_histospline

Fit = Callable[[Floats], ReturnLevels]
Quantiles = Callable[[Floats], Floats]
SHAPES = (-0.25, 0.0, 0.25)
# With 79 refits the 2.5% points are exactly the second from each end.
RESAMPLES = 79


def _chances(samples: int, size: int, correlation: float = 0.0) -> Iterator[Floats]:
    for seed in range(samples):
        noise = np.random.default_rng([2026, seed]).normal(size=size + 500)
        yield ndtr(lfilter([(1 - correlation**2) ** 0.5], [1, -correlation], noise)[500:])


def _fits(fit: Fit, records: Iterable[Floats]) -> list[ReturnLevels]:
    found = []
    for record in records:
        with suppress(FitError):
            found.append(fit(record))
    return found


def _coverage(fit: Fit, isf: Quantiles, size: int, samples: int, step: float = 0.0, per_year: int = 1) -> str:
    """A refusal counts as a miss."""
    records = (isf(chances) for chances in _chances(samples, size))
    fits = _fits(fit, (step * np.round(each / step) if step else each for each in records))
    truth, covered = isf(np.array([0.01 / per_year]))[0], 0
    for seed, each in enumerate(fits):
        with suppress(FitError):
            limits = each.interval(100, resamples=RESAMPLES, seed=seed)
            covered += bool(limits.lower <= truth <= limits.upper)
    return f"{covered / samples:.0%}"


def _log_pearson(skew: float, zeros: float, chances: Floats) -> Floats:
    logs = pearson3.isf(np.minimum(chances / (1 - zeros), 0.999999), skew, 3, 0.25)
    return np.where(chances < 1 - zeros, 10**logs, 0.0)


def _coverages(samples: int) -> str:
    rows = [["Gumbel", "", _coverage(fit_gumbel, Gev(30, 2).isf, 30, samples), ""]]
    for name, fit, step in (
        ("GEV by L-moments", fit_gev_lmoments, 0),
        ("GEV, rounded to one scale", fit_gev, 2),
    ):
        rows.append([name, *(_coverage(fit, Gev(30, 2, shape).isf, 30, samples, step) for shape in SHAPES)])
    for name, zeros in (("Log-Pearson III", 0.0), ("Log-Pearson III, 20% of years zero", 0.2)):
        models = (partial(_log_pearson, skew, zeros) for skew in (-0.6, 0, 0.6))
        rows.append([name, *(_coverage(fit_log_pearson3, model, 30, samples) for model in models)])
    gpd = partial(fit_gpd, quantile=0.5, per_year=10)
    cells = (_coverage(gpd, Gpd(30, 2, shape).isf, 300, samples, 1, 10) for shape in SHAPES)
    rows.append(["GPD, 150 peaks rounded to half a scale", *cells])
    headings = ["Model", "ξ −0.25 or skew −0.6", "0", "ξ 0.25 or skew 0.6"]
    return f"Coverage of the 100-year level from 30 years, {samples} samples\n\n{table(headings, rows)}"


def _alarms(fit: Fit, isf: Quantiles, samples: int, size: int, correlation: float = 0.0) -> str:
    fits = _fits(fit, map(isf, _chances(samples, size, correlation)))
    found = [{note.severity for note in each.notes if note.kind == "strays"} for each in fits]
    noted, serious = np.mean([(bool(each), "serious" in each) for each in found], axis=0)
    return f"{noted:.1%} ({serious:.1%})"


def _false_alarms(samples: int) -> str:
    rows = []
    for size, correlation in ((11_000, 0), (11_000, 0.8), (11_000, 0.95), (80_000, 0.98), (80_000, 0.99)):
        cells = (_alarms(fit_gpd, Gpd(0, 1, shape).isf, samples, size, correlation) for shape in SHAPES)
        rows.append([f"GPD, {size:,} rows, correlation {correlation}", *cells])
    for name, fit in (("GEV", fit_gev), ("GEV by L-moments", fit_gev_lmoments)):
        rows.append(
            [f"{name}, 50 years", *(_alarms(fit, Gev(30, 2, shape).isf, samples, 50) for shape in SHAPES)]
        )
    rows.append(["Gumbel, 50 years", "", _alarms(fit_gumbel, Gev(30, 2).isf, samples, 50), ""])
    cells = (
        _alarms(fit_log_pearson3, partial(_log_pearson, skew, 0), samples, 50) for skew in (-0.6, 0, 0.6)
    )
    rows.append(["Log-Pearson III, 50 years", *cells])
    for correlation in (0, 0.8):
        cell = _alarms(fit_log_histospline, Gpd(0, 1, 0.25).isf, samples, 11_000, correlation)
        rows.append([f"Log-histospline, 11,000 rows, correlation {correlation}", "", "", cell])
    headings = ["Right model", "ξ −0.25 or skew −0.6", "0", "ξ 0.25 or skew 0.6"]
    return f"Fits said to stray (seriously), {samples} samples\n\n{table(headings, rows)}"


def run(scale: float = 1.0) -> str:
    """Markdown tables. `scale` multiplies the number of samples."""
    samples = max(2, round(300 * scale))
    return "\n\n".join([_coverages(samples), _false_alarms(samples)])
