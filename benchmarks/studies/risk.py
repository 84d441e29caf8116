"""Loads of two columns: heights on years that a fit never saw, and lifetime ranges against the truth."""

import numpy as np
import pandas as pd
from common import NO_SHARED, SHARED, table
from scipy import stats
from scipy.optimize import brentq

import tailscope as ts

YEARS, LIFE, WEIGHT = 40, 50, 0.3
DAYS = pd.date_range("1981", periods=round(YEARS * 365.25))
ALLOWANCE = {"add": {"x": {2025: 0, 2075: 0.5}}, "multiply": {"y": {2025: 1, 2075: 1.2}}}
MARGINS = {
    "Gumbel sea, heavy-tailed waves": (stats.gumbel_r(1, 0.15), stats.genpareto(0.1, 0, 0.4)),
    "Normal sea, Weibull waves": (stats.norm(1, 0.3), stats.weibull_min(1.5, 0, 1.5)),
}
LINKS = {"Independent": ("gaussian", 0), "Gaussian, 0.6": ("gaussian", 0.6), "Student t₄, 0.6": ("t", 0.6)}
FREEDOM = 4
LOADS = ("x + y", "x + 0.3 * y", "max(x, y)", "sqrt(x^2 + y^2)")


def sample(margins, link, seed):
    (kind, correlation), random = link, np.random.default_rng(seed)
    scores = random.multivariate_normal([0, 0], [[1, correlation], [correlation, 1]], len(DAYS))
    if kind == "t":
        shares = stats.t(FREEDOM).cdf(scores / np.sqrt(random.chisquare(FREEDOM, (len(DAYS), 1)) / FREEDOM))
    else:
        shares = stats.norm.cdf(scores)
    return pd.DataFrame({"x": margins[0].ppf(shares[:, 0]), "y": margins[1].ppf(shares[:, 1])}, DAYS)


def true_chance(margins, link, height, moved):
    """The chance within the life, from that of x given y, summed over y."""
    (kind, correlation), normal = link, np.linspace(-6, 8, 700)
    law = stats.t(FREEDOM) if kind == "t" else stats.norm()
    beyond, way = stats.norm.sf(normal), moved * np.arange(LIFE)[:, None] / 50
    y, given = margins[1].isf(beyond), law.isf(beyond)
    needed = law.isf(margins[0].sf(height - 0.5 * way - WEIGHT * (1 + 0.2 * way) * y).clip(1e-30, 1 - 1e-16))
    spread = np.sqrt((1 - correlation**2) * ((FREEDOM + given**2) / (FREEDOM + 1) if kind == "t" else 1))
    within = (stats.t(FREEDOM + 1) if kind == "t" else law).sf((needed - correlation * given) / spread)
    daily = np.trapezoid(within * stats.norm.pdf(normal), normal)
    return -np.expm1(365.25 * np.log1p(-daily).sum())


def true_height(margins, link, chance, moved):
    return brentq(lambda height: true_chance(margins, link, height, moved) - chance, 2.5, 30, xtol=1e-4)


def coverage(samples):
    rows, chances = [], np.array([0.1, 0.5])
    for margins_name, margins in MARGINS.items():
        for link_name, link in LINKS.items():
            records = [ts.select(sample(margins, link, seed), x="x", y="y") for seed in range(samples)]
            cells = []
            for moved in (False, True):
                heights = [true_height(margins, link, each, moved) for each in chances]
                options = ALLOWANCE if moved else {}
                risks = (ts.risk(each, f"x + {WEIGHT} * y", start=2025, **options) for each in records)
                limits = [each.lifetime_interval(heights) for each in risks]
                held = np.mean([(each.lower <= chances) & (chances <= each.upper) for each in limits], axis=0)
                cells.append(" / ".join(f"{share:.0%}" for share in held))
            rows.append([margins_name, link_name, *cells])
    return table(["Columns", "Link", "No allowance", "With an allowance"], rows)


def unseen_years():
    if not SHARED.is_dir():
        return NO_SHARED
    import backtest

    rows = []
    for kind in ("rain at two towns", "heat by day and night"):
        pairs = [
            pd.concat(each, axis=1, keys=["x", "y"]).dropna() for each in backtest.pairs(backtest.LONG, kind)
        ]
        rows.append([kind.capitalize(), *(_passed(backtest, pairs, load) for load in LOADS)])
    return table(["Pair", *(f"`{load}`" for load in LOADS)], rows)


def _passed(backtest, pairs, load):
    """As `backtest.load_score`, for any load."""
    periods, passed, tested = np.array([10, 50]), 0, 0
    for number, both in enumerate(pairs):
        years = backtest.annual_maxima(both.x + both.y).index.to_numpy()
        for fitted, unseen, _ in backtest.shuffled(years, number, draws=2 * (len(years) >= 60)):
            risk = ts.risk(ts.select(both[both.index.year.isin(fitted)], x="x", y="y"), load)
            maxima = backtest.annual_maxima(pd.Series(risk.load(both.x, both.y), both.index))
            passed += (maxima[unseen].to_numpy()[:, None] > risk.return_level(periods)).sum(axis=0)
            tested += len(unseen)
    return " / ".join(f"{each:.2f}" for each in passed * periods / tested)


def run(scale):
    samples = max(round(100 * scale), 2)
    return "\n\n".join(
        [
            "### Times passed over times promised, at 10 / 50 years",
            unseen_years(),
            f"### 95% ranges that hold a true lifetime chance of 10% / 50%, in {samples} records",
            coverage(samples),
        ]
    )
