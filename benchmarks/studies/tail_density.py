"""The simulation studies of Béranger, Duong, Perkins-Kirkpatrick and Sisson (2017): Tables 1-3, Figure 2."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from tailscope.distributions.families import FAMILIES
from tailscope.distributions.simulation import simulate
from tailscope.methods.tail_density import SELECTORS, compare_tails, fit_tail_density, fit_tail_models

SAMPLES = 400
ESTIMATORS = ("histogram", "log-kernel", "plain kernel", "GPD")

# The paper's figures, in the order of ESTIMATORS.
TABLE_1 = {"frechet": (0.74, 0.89, 0.80, 0.92), "gumbel": (1, 1, 0, 1), "gpd": (0.19, 0.98, 0, 0.95)}
TABLE_2 = {
    "bilogistic": (0.69, 0.62, 0.74),
    "asymmetric_negative_logistic": (0.83, 0.15, 0.85),
    "husler_reiss": (0.89, 0.99, 0.81),
}
# For each true family, a row for each fitted one, in the order of TABLE_2.
TABLE_3 = {
    "bilogistic": ((0.024, 0.002, 0.007), (0.026, 0.003, 0.009), (0.030, 0.004, 0.012)),
    "asymmetric_negative_logistic": ((0.045, 0.002, 0.015), (0.040, 0.004, 0.011), (0.060, 0.012, 0.030)),
    "husler_reiss": ((0.021, 0.007, 0.008), (0.022, 0.007, 0.009), (0.019, 0.003, 0.006)),
}


def run(scale: float = 1.0) -> str:
    samples = max(2, round(scale * SAMPLES))
    return "\n\n".join([*_one_variable(samples), *_two_variables(samples)])


def _one_variable(samples: int) -> list[str]:
    chosen, errors = [], []
    for family, paper in TABLE_1.items():
        title, correct, losses = FAMILIES[family].title, [], []
        for seed in range(samples):
            simulation = simulate(family, size=2000, seed=seed)
            fits = {name: fit_tail_density(simulation.frame["X"], selector=name) for name in SELECTORS}
            ranked = compare_tails(fits["plugin"]).table.dropna(subset="Rank")
            correct.append(_l2(ranked).idxmin() == title)
            truth = {"truth": simulation.truth}
            loss = {
                name: _l2(compare_tails(fit, candidates=truth).table).iloc[0] for name, fit in fits.items()
            }
            others = loss["plugin"][["plain kernel", "histogram", "GPD"]]
            losses.append([*(loss[name]["log-kernel"] for name in SELECTORS), *others])
        chosen.append([title, *_beside(np.mean(correct, axis=0), paper, 2)])
        errors.append([title, *(f"{error:.1f}" for error in np.median(np.log(losses), axis=0))])
    setting = f"{samples} samples of 2,000 values, above the 0.95 quantile"
    return [
        _table(
            f"Table 1: how often the L2 index picks the true family (paper's in brackets); {setting}",
            ["True family", *ESTIMATORS],
            chosen,
        ),
        _table(
            f"Figure 2: median log L2 error against the true tail density; {setting}",
            [
                "True family",
                *(f"log-kernel, {name}" for name in SELECTORS),
                "plain kernel",
                "histogram",
                "GPD",
            ],
            errors,
        ),
    ]


def _two_variables(samples: int) -> list[str]:
    chosen, indices = [], []
    titles = [FAMILIES[family].title for family in TABLE_2]
    for title, (family, paper) in zip(titles, TABLE_2.items(), strict=True):
        tables = []
        for seed in range(samples):
            simulation = simulate(family, size=4000, seed=seed, margins="standard")
            fit = fit_tail_density(simulation.frame["X"], simulation.frame["Y"])
            models = {name: fitted.model for name, fitted in fit_tail_models(fit).fits.items()}
            tables.append(_l2(compare_tails(fit, candidates={**models, "truth": simulation.truth}).table))
        correct = [table.drop("truth").idxmin() == title for table in tables]
        chosen.append([title, *_beside(np.mean(correct, axis=0), paper, 2)])
        means = pd.concat(tables).groupby("Candidate").mean()
        for fitted, figures in zip(titles, TABLE_3[family], strict=True):
            indices.append([title, fitted, *_beside(means.loc[fitted], figures, 4)])
        indices.append([title, "the true density", *(f"{mean:.4f}" for mean in means.loc["truth"])])
    setting = f"{samples} samples of 4,000 pairs with Gumbel margins, above both 0.9 quantiles"
    return [
        _table(
            f"Table 2: how often the L2 index picks the true family (paper's in brackets); {setting}",
            ["True family", *ESTIMATORS[:3]],
            chosen,
        ),
        _table(
            f"Table 3: mean L2 index (paper's in brackets); {setting}",
            ["True family", "Compared with", *ESTIMATORS[:3]],
            indices,
        ),
    ]


def _l2(table: pd.DataFrame) -> pd.DataFrame:
    return table.filter(like="L2 ").rename(columns=lambda name: name.removeprefix("L2 "))


def _beside(ours: Iterable[float], paper: Iterable[float], digits: int) -> list[str]:
    return [f"{our:.{digits}f} ({their:.{min(digits, 3)}f})" for our, their in zip(ours, paper, strict=True)]


def _table(caption: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return f"### {caption}\n\n" + "\n".join(f"| {' | '.join(line)} |" for line in lines)
