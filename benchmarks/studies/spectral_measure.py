"""Figures 2 and 3 of de Carvalho et al. (2013), and the accuracy of the bands and joint curves."""

import numpy as np

from tailscope.distributions.families import fit_family
from tailscope.distributions.margins import uniform_scores
from tailscope.distributions.simulation import simulate
from tailscope.methods.spectral_measure import fit_spectral_measure
from tailscope.methods.spectral_measure.weights import ESTIMATORS

ALPHAS = {0.8: (0.75, 0.8, 0.85, 0.9, 0.95, 0.98, 0.995), 0.4: (0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98, 0.995)}
GRID = (np.arange(2000) + 0.5) / 2000
FAMILIES = ("logistic", "asymmetric_logistic", "bilogistic", "husler_reiss", "student_t", "gaussian")
# Points of the true curve: on the rays w = ¼, ½ and ¾ of the exponential scale.
POINTS = [50, 100, 150]


def table(title, header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join([f"### {title}", "", *("| " + " | ".join(map(str, line)) + " |" for line in lines)])


def errors_of_one_sample(x, y, quantiles, truth):
    """For each quantile: each integrated squared error, then the share of negative weights."""
    radii, rows = x + y, []
    for quantile in quantiles:
        angles = np.sort((x / radii)[radii > np.quantile(radii, quantile)])
        if not angles[0] < 0.5 < angles[-1]:
            rows.append([np.nan] * 4)
            continue
        weights = {name: weigh(angles) for name, weigh in ESTIMATORS.items()}
        steps = [np.append(0, np.cumsum(each))[np.searchsorted(angles, GRID)] for each in weights.values()]
        rows.append([*(np.mean((each - truth) ** 2) for each in steps), np.mean(weights["euclidean"] < 0)])
    return rows


def paper_figures(samples):
    rows = []
    for alpha, quantiles in ALPHAS.items():
        fitted, ranked = [], []
        for seed in range(samples):
            sample = simulate("logistic", size=1000, seed=seed, margins="frechet", alpha=alpha)
            truth, columns = sample.truth.spectral.cdf(GRID), sample.frame.to_numpy().T
            by_fit = [1 / fit_family("frechet", each).model.sf(each) for each in columns]
            by_rank = [1 / (1 - uniform_scores(each)) for each in columns]
            fitted.append(errors_of_one_sample(*by_fit, quantiles, truth))
            ranked.append(errors_of_one_sample(*by_rank, quantiles, truth))
        one_sided = np.isnan(fitted)[:, :, 0].mean(axis=0)
        means = zip(quantiles, np.nanmean(fitted, axis=0), np.nanmean(ranked, axis=0), one_sided, strict=True)
        for quantile, errors, rank_errors, skipped in means:
            logs = [f"{each:.2f}" for each in np.log([*errors[:3], rank_errors[0]])]
            rows.append([alpha, quantile, *logs, f"{errors[3]:.2%}", f"{skipped:.1%}"])
    header = ["α", "Quantile", "Euclidean", "Empirical likelihood", "Empirical", "Euclidean, by ranks"]
    title = f"Log mean integrated squared error and negative weights ({samples} samples of 1,000)"
    return table(title, [*header, "Negative weights", "One-sided samples"], rows)


def defaults(samples):
    rows, p = [], 1e-3
    for family in FAMILIES:
        chi, ratios, covered = [], [], []
        for seed in range(samples):
            sample = simulate(family, size=5000, seed=seed)
            fit, truth = fit_spectral_measure(sample.frame["X"], sample.frame["Y"]), sample.truth
            points, bands = truth.curve(p)[POINTS], fit.bands(resamples=100, seed=seed)
            chi.append(fit.chi)
            ratios.append(fit.probability(*points.T) / p)
            covered.append([*covers(bands, truth.spectral), covers_curve(fit, points, p, seed)])
        median = " / ".join(f"{each:.2f}" for each in np.median(ratios, axis=0))
        shares = [f"{each:.2f}" for each in np.mean(covered, axis=0)]
        rows.append([family, f"{truth.chi:.3f}", f"{np.mean(chi):.3f}", median, *shares])
    header = [
        "Family",
        "χ",
        "Mean estimate",
        "Estimated / true p",
        "Density",
        "Distribution",
        "Pickands",
        "Curve",
    ]
    return table(f"Defaults, and coverage of 95% bands ({samples} samples of 5,000)", header, rows)


def covers(bands, truth):
    """The share of angles from 0.1 to 0.9 at which each band holds the truth."""
    for name in ("pdf", "cdf", "pickands"):
        band = getattr(bands, name)
        (w, lower), upper = band.lower[19:180].T, band.upper[19:180, 1]
        true = getattr(truth, name)(w)
        yield np.mean((lower <= true) & (true <= upper))


def covers_curve(fit, points, p, seed):
    band = fit.band(p, resamples=50, seed=seed)

    def beyond(curve, point):
        return np.any((curve >= point).all(axis=1))

    def within(curve, point):
        return np.any((curve <= point).all(axis=1))

    return np.mean([not beyond(band.lower, point) and not within(band.upper, point) for point in points])


def run(scale: float = 1.0) -> str:
    return "\n\n".join([paper_figures(max(10, round(1000 * scale))), defaults(max(2, round(60 * scale)))])
