"""The 100-year level by log-histospline, GPD and GEV: its error, and the coverage of its interval."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.signal import lfilter
from scipy.special import gammainccinv, ndtr, ndtri

from tailscope.arrays import Floats
from tailscope.distributions.families.univariate import Egpd, Gev, Gpd
from tailscope.distributions.gev import fit_gev
from tailscope.distributions.gpd import fit_gpd
from tailscope.distributions.return_levels import ReturnLevels
from tailscope.errors import FitError
from tailscope.methods.log_histospline import fit_log_histospline

PER_YEAR = 365
YEARS = 50
PERIOD = 100
# With 79 refits the 2.5% points are exactly the second from each end.
RESAMPLES = 79

Fit = Callable[[Floats], ReturnLevels]
histospline = partial(fit_log_histospline, per_year=PER_YEAR)
gpd = partial(fit_gpd, per_year=PER_YEAR)


@dataclass(frozen=True)
class Climate:
    """Daily values: zero on dry days, and otherwise drawn through `isf` and then recorded."""

    isf: Callable[[Floats], Floats]
    wet: float = 1.0
    recorded: Callable[[Floats], Floats] = np.asarray
    persistence: float = 0.0

    @property
    def level(self) -> float:
        return float(self.isf(np.array([1 / (PERIOD * PER_YEAR * self.wet)]))[0])

    def records(self, count: int, years: int = YEARS) -> Iterator[Floats]:
        for seed in range(count):
            noise = np.random.default_rng([2022, seed]).standard_normal(years * PER_YEAR)
            normal = lfilter([math.sqrt(1 - self.persistence**2)], [1, -self.persistence], noise)
            chance, values = ndtr(normal) / self.wet, np.zeros(len(noise))
            values[chance < 1] = self.isf(chance[chance < 1])
            yield self.recorded(values)


def _to_step(step: float) -> Callable[[Floats], Floats]:
    return lambda values: step * np.round(values / step)


def _to_three_figures(values: Floats) -> Floats:
    step = 10 ** (np.floor(np.log10(values)) - 2)
    return np.asarray(step * np.round(values / step))


def _burr(c: float, k: float) -> Callable[[Floats], Floats]:
    return lambda p: 50 * (p ** (-1 / k) - 1) ** (1 / c)


def _gamma(probabilities: Floats) -> Floats:
    return np.asarray(12 * gammainccinv(0.7, probabilities), dtype=float)


def _with_hurricanes(probabilities: Floats) -> Floats:
    """One day in 1,000 comes from a distribution six times as large."""
    usual, values = Egpd(0.8, 8.5, 0.1), np.geomspace(1e-8, 1e4, 5000)
    survival = 0.999 * usual.sf(values) + 0.001 * usual.sf(values / 6)
    return np.exp(np.interp(-np.log(probabilities), -np.log(survival), np.log(values)))


PAPERS = Egpd(0.8, 8.5, 0.2).isf
# The defaults were tuned on other samples of those marked *, and never on the rest.
CLIMATES = {
    "The paper's EGPD, ξ 0.2 *": Climate(PAPERS),
    "EGPD, ξ 0.2, 28% wet, to 0.01 inch *": Climate(Egpd(0.8, 12, 0.2).isf, 0.28, _to_step(0.254)),
    "Fréchet, ξ 0.25 *": Climate(Gev(1, 0.25, 0.25).isf),
    "Lognormal, to three figures *": Climate(lambda p: 100 * np.exp(-0.9 * ndtri(p)), 1, _to_three_figures),
    "EGPD, ξ 0.15, 60% wet, to 1 mm": Climate(Egpd(1.5, 6, 0.15).isf, 0.6, _to_step(1)),
    "GPD, ξ 0.25": Climate(Gpd(0, 1, 0.25).isf),
    "Burr, ξ 0.22, to three figures": Climate(_burr(3, 1.5), 1, _to_three_figures),
    "Inverse gamma, ξ 0.33": Climate(lambda p: 1 / gammainccinv(3, 1 - p)),
    "Gamma, ξ 0, 40% wet, to 0.1 mm": Climate(_gamma, 0.4, _to_step(0.1)),
    "EGPD with rare hurricanes": Climate(_with_hurricanes),
}


def _table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows)]
    return "\n".join([f"### {title}", "", *lines])


def _errors(fit: Fit, records: Sequence[Floats], truth: float) -> tuple[str, float]:
    """The bias and RMSE in words, with any failures, and the RMSE as a share of the truth."""
    errors = []
    for record in records:
        try:
            errors.append(fit(record).return_level(PERIOD) / truth - 1)
        except FitError:
            continue
    if len(errors) < len(records) / 2:
        return f"{len(records) - len(errors)} fits fail", math.nan
    rmse = math.sqrt(np.mean(np.square(errors)))
    failed = f" ({len(records) - len(errors)} failed)" if len(errors) < len(records) else ""
    return f"{np.mean(errors):+z.0%} / {rmse:.0%}{failed}", rmse


def _coverage(fit: Fit, records: Iterable[Floats], truth: float, block: int = 1) -> str:
    """The share of intervals that hold the truth, and the share that lie wholly below it."""
    limits = []
    for seed, record in enumerate(records):
        try:
            interval = fit(record).interval(PERIOD, resamples=RESAMPLES, seed=seed, block=block)
            limits.append((interval.lower, interval.upper))
        except FitError:
            limits.append((math.nan, math.nan))
    lower, upper = np.array(limits).T
    return f"{np.mean((lower <= truth) & (truth <= upper)):.0%} ({np.mean(upper < truth):.0%})"


def _accuracy(samples: int, intervals: int) -> str:
    rows = []
    for name, climate in CLIMATES.items():
        cells = [name]
        for years in (YEARS, 10):
            records = list(climate.records(samples, years))
            (ours, rmse), (theirs, gpd_rmse) = (
                _errors(fit, records, climate.level) for fit in (histospline, gpd)
            )
            ratio = f"{rmse / gpd_rmse:.2f}"
            if years == YEARS:
                cells += [ours, theirs, ratio, _coverage(histospline, records[:intervals], climate.level)]
            else:
                cells.append(f"{ours}, ratio {ratio}")
        rows.append(cells)
    return _table(
        f"100-year level from 50 years: bias / RMSE of {samples} samples, coverage of {intervals}",
        ["Daily values", "Log-histospline", "GPD", "RMSE ratio", "Coverage (too low)", "From 10 years"],
        rows,
    )


def _corrections(samples: int) -> str:
    steps: dict[str, Fit] = {
        "Cross-validated λ alone": partial(histospline, extension=0, rounding=False, tail_check=False),
        "With empty bins": partial(histospline, rounding=False, tail_check=False),
        "And rounding": partial(histospline, tail_check=False),
        "And the tail check": histospline,
    }
    climates = dict(list(CLIMATES.items())[:2])
    columns = []
    for climate in climates.values():
        records = list(climate.records(samples))
        columns.append([_errors(fit, records, climate.level)[0] for fit in steps.values()])
    title = f"What each correction does: bias / RMSE of {samples} samples"
    return _table(title, ["Fit", *climates], zip(steps, *columns, strict=True))


def _dependence(samples: int) -> str:
    climate = Climate(PAPERS, persistence=0.85)
    rows = [
        [name, *(_coverage(fit, climate.records(samples), climate.level, block) for block in (1, 30))]
        for name, fit in (("Log-histospline", histospline), ("GPD", gpd))
    ]
    title = f"Coverage (too low) when neighbouring days have correlation 0.85, {samples} samples"
    return _table(title, ["Model", "Blocks of 1 day", "Blocks of 30 days"], rows)


def _parametric(samples: int) -> str:
    shapes, rows = (-0.4, -0.2, 0.0, 0.3), []

    def coverage(fit: Fit, model: Gev | Gpd, size: int, per_year: float) -> str:
        records = (model.sample(np.random.default_rng([2001, seed]), size)[:, 0] for seed in range(samples))
        return _coverage(fit, records, float(model.isf(np.array(1 / (PERIOD * per_year)))))

    for peaks in (40, 400):
        per_year = peaks / 2
        fit = partial(fit_gpd, per_year=per_year)
        cells = [coverage(fit, Gpd(0, 1, shape), 20 * peaks, per_year) for shape in shapes]
        rows.append([f"GPD, {peaks} peaks in 40 years", *cells])
    for years in (25, 80):
        rows.append(
            [f"GEV, {years} maxima", *(coverage(fit_gev, Gev(0, 1, shape), years, 1) for shape in shapes)]
        )
    title = f"GPD and GEV: coverage (too low) of the 100-year level's 95% interval, {samples} samples"
    return _table(title, ["Model", *(f"ξ = {shape:g}" for shape in shapes)], rows)


def run(scale: float = 1.0) -> str:
    """Markdown tables. `scale` multiplies the number of samples."""

    def count(samples: int) -> int:
        return max(2, round(scale * samples))

    tables = [
        _accuracy(count(400), count(100)),
        _corrections(count(200)),
        _dependence(count(100)),
        _parametric(count(200)),
    ]
    return "\n\n".join(tables)
