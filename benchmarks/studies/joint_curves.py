"""Tables 1 and 2 of Cooley et al. (2019), for isolines and for return curves on the same samples."""

import numpy as np

from tailscope.distributions.dependence import suggest_dependence
from tailscope.distributions.simulation import simulate
from tailscope.methods.isolines import fit_isolines
from tailscope.methods.return_curves import fit_return_curves

P = 0.001
RESAMPLES = 100
# At each of these values of one coordinate the other is estimated: first y, then x.
FIXED = {"student_t": [0, 3, 4, 4.5, 5, 5.63], "gaussian": [0, 1, 1.5, 2, 2.5, 2.61]}
TITLES = {
    "student_t": "Table 1: Student t₄, correlation 0.7",
    "gaussian": "Table 2: Gaussian, correlation 0.7",
}
PAPER = {
    "student_t": {
        "truth": [7.09, 6.82, 6.58, 6.38, 6.12, 5.63, 5.63, 6.12, 6.38, 6.58, 6.82, 7.09],
        "mean": [7.20, 6.98, 6.78, 6.61, 6.40, 5.96, 5.93, 6.41, 6.64, 6.80, 7.00, 7.22],
        "sd": [0.51, 0.48, 0.48, 0.49, 0.51, 0.61, 0.60, 0.50, 0.48, 0.48, 0.48, 0.51],
        "coverage": [0.91, 0.91, 0.90, 0.89, 0.91, 0.92, 0.91, 0.92, 0.91, 0.91, 0.92, 0.93],
    },
    "gaussian": {
        "truth": [3.09, 3.08, 3.05, 2.96, 2.71, 2.61, 2.61, 2.71, 2.96, 3.05, 3.08, 3.09],
        "mean": [3.05, 2.99, 2.96, 2.91, 2.71, 2.61, 2.61, 2.70, 2.91, 2.96, 2.98, 3.04],
        "sd": [0.08, 0.08, 0.08, 0.09, 0.12, 0.15, 0.14, 0.12, 0.09, 0.08, 0.08, 0.08],
        "coverage": [0.84, 0.69, 0.73, 0.83, 0.90, 0.90, 0.90, 0.89, 0.81, 0.69, 0.65, 0.78],
    },
}
CLASSES = [
    ("gaussian", {"rho": 0.3}),
    ("gaussian", {"rho": 0.7}),
    ("gaussian", {"rho": 0.9}),
    ("student_t", {"rho": 0.3}),
    ("student_t", {"rho": 0.7}),
    ("logistic", {"alpha": 0.7}),
    ("logistic", {"alpha": 0.9}),
]


def table(title, header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join([f"### {title}", "", *("| " + " | ".join(line) + " |" for line in lines)])


def coordinates(curve, fixed):
    """The curve's y at each fixed x, then its x at each fixed y. A curve that stops short gives its end."""
    return np.append(np.interp(fixed, *curve.T), np.interp(fixed[::-1], *curve[::-1, ::-1].T))


def draw(family, seed):
    return simulate(family, size=10_000, seed=seed, margins="standard").frame.to_numpy().T


def one_sample(family, seed):
    """For each method, the estimates at the paper's points, followed by the limits where a band is taken."""
    x, y = draw(family, seed)
    isolines, hill = fit_isolines(x, y), fit_return_curves(x, y)
    fits = {
        "Isolines": isolines,
        "Return curve, Hill": hill,
        "Return curve, composite": hill.with_options(method="composite"),
        "Return curve, constrained composite": hill.with_options(method="composite", constrained=True),
    }
    if family == "gaussian":
        fits["Isolines, β = 200"] = isolines.with_options(beta=200)
    found = {}
    for name, fit in fits.items():
        curves = [fit.curve(P)]
        if fit in (isolines, hill):
            band = fit.band(P, resamples=RESAMPLES, seed=seed)
            curves += [band.lower, band.upper]
        found[name] = [coordinates(curve, FIXED[family]) for curve in curves]
    return found


def paper_table(family, samples):
    truth = coordinates(simulate(family, margins="standard").truth.curve(P), FIXED[family])
    paper = PAPER[family]
    rows = {
        "True value": truth,
        "Paper: mean error": np.subtract(paper["mean"], paper["truth"]),
        "Paper: SD": paper["sd"],
        "Paper: coverage": paper["coverage"],
    }
    results = [one_sample(family, seed) for seed in range(samples)]
    for name in results[0]:
        estimates, *limits = np.array([result[name] for result in results]).transpose(1, 0, 2)
        rows[f"{name}: mean error"] = estimates.mean(axis=0) - truth
        if limits:
            rows[f"{name}: SD"] = estimates.std(axis=0)
            rows[f"{name}: coverage"] = ((limits[0] <= truth) & (truth <= limits[1])).mean(axis=0)
    # Without a band a sample is cheap, and the mean error needs many to settle its second decimal.
    more = [fit_isolines(*draw(family, seed)).curve(P) for seed in range(5 * samples)]
    errors = [coordinates(curve, FIXED[family]) - truth for curve in more]
    rows[f"Isolines: mean error in {len(more):,} samples"] = np.mean(errors, axis=0)
    header = ["", *(f"x = {x:g}" for x in FIXED[family]), *(f"y = {y:g}" for y in FIXED[family][::-1])]
    lines = [[name, *(f"{value:z.2f}" for value in values)] for name, values in rows.items()]
    return table(f"{TITLES[family]} ({samples} samples)", header, lines)


def class_table(samples):
    rows = []
    for family, parameters in CLASSES:
        ((name, value),) = parameters.items()
        row = [f"{family}, {name} {value}"]
        for size in (1000, 10_000):
            drawn = [simulate(family, size=size, seed=seed, **parameters) for seed in range(samples)]
            found = [suggest_dependence(*each.frame.to_numpy().T) for each in drawn]
            truth = "dependent" if drawn[0].truth.chi else "independent"
            wrong = np.array([each.dependence != truth for each in found])
            row += [f"{1 - wrong.mean():.0%}", f"{np.mean(wrong & [each.clear for each in found]):.0%}"]
        rows.append(row)
    header = ["Family", "Right, n = 1,000", "Wrong but clear", "Right, n = 10,000", "Wrong but clear"]
    return table(f"The suggested dependence class ({samples} samples)", header, rows)


def run(scale: float = 1.0) -> str:
    samples = max(2, round(100 * scale))
    return "\n\n".join([*(paper_table(family, samples) for family in FIXED), class_table(samples // 2)])
