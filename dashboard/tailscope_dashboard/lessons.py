"""Five short lessons, one per method, on simulated data with the truth drawn."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Step:
    task: str
    notice: str
    values: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Lesson:
    title: str
    about: str
    start: Mapping[str, Any]
    steps: Sequence[Step]

    def values(self, step: int) -> dict[str, Any]:
        return {"data.source": "simulation", **self.start, **self.steps[step].values}


LESSONS = (
    Lesson(
        "Tail density: bumps that are not there",
        "Why a plain kernel fails on heavy tails, and what the boundary does to it.",
        {
            "page.tab": "density",
            "simulation.family": "frechet",
            "simulation.size": 2000,
            "density.log": True,
            "density.origin": 0.05,
        },
        (
            Step(
                "Drag Bandwidth down to 0.5 and up to 3.",
                "The plain kernel raises a bump on each large value, though the dashed truth has none. "
                "The log-kernel's kernels widen with the value, so it stays closer.",
            ),
            Step(
                "Press Draw again a few times, then raise Bandwidth.",
                "The bumps move from sample to sample: they are noise. Wider kernels steady them, but blur "
                "the peak.",
                {"density.bandwidth": 0.5},
            ),
            Step(
                "Drag Origin u₀ from 100% down to 1%.",
                "With a far origin the logarithm is almost a straight line, and the log-kernel is as bumpy "
                "as the plain one.",
                {"density.origin": 1},
            ),
        ),
    ),
    Lesson(
        "Log-histospline: bias, variance and the boundary",
        "What a threshold trades off, and why empty bins matter.",
        {"page.tab": "histospline", "simulation.family": "egpd", "simulation.size": 20_000},
        (
            Step(
                "Drag GPD threshold from 50% up to 99.9%.",
                "Low down, ordinary values pull the GPD off the dashed truth: bias. High up, few values "
                "are left and it swings: variance.",
                {"histospline.quantile": 0.5, "sim_egpd.kappa": 0.3},
            ),
            Step(
                "Press Draw again a few times, then drag Smoothing λ to the right.",
                "With more smoothing the samples agree better with each other, and all miss the truth "
                "together.",
            ),
            Step(
                "Drag Range extension up from 0%.",
                "This is the boundary effect. A histogram that stops at the largest value hides that "
                "nothing larger was seen, so the tail comes out too heavy. Empty bins pull it back.",
                {"histospline.extension": 0, "histospline.smoothing": 0.1},
            ),
        ),
    ),
    Lesson(
        "Spectral measure: the mean constraint",
        "What the angles of extreme pairs say, and why they must average one half.",
        {
            "page.tab": "spectral",
            "simulation.family": "logistic",
            "simulation.size": 1000,
            "spectral.model": False,
        },
        (
            Step(
                "Drag the dependence slider in the sidebar.",
                "When extremes come together, the angles gather at ½. As the link weakens they move to the "
                "ends.",
            ),
            Step(
                "Drag Concentration ν from end to end, then press Auto.",
                "Small values flatten the peak and large ones chase single angles. Cross-validation lands "
                "between.",
                {"spectral.concentration": 2000},
            ),
            Step(
                "Drag Threshold and watch the mean angle in the sentence; then choose Euclidean likelihood.",
                "With equal weights the mean drifts from ½, which no true measure does. The Euclidean "
                "weights restore it exactly.",
                {
                    "spectral.estimator": "empirical",
                    "simulation.family": "asymmetric_logistic",
                    "spectral.quantile": 0.98,
                },
            ),
        ),
    ),
    Lesson(
        "Isolines: the cost of the wrong class",
        "What it costs to assume that extremes come together, or that they do not.",
        {
            "page.tab": "isolines",
            "simulation.family": "gaussian",
            "simulation.size": 20_000,
            "isolines.log": True,
        },
        (
            Step(
                "Drag Probability p down to 0.00001.",
                "In this Gaussian sample the link fades. With that class, the bold isoline stays near the "
                "dashed truth.",
                {"isolines.dependence": "independent"},
            ),
            Step(
                "Drag Probability p down again.",
                "Now the class is wrong. The corner runs ever further past the truth: a defence built to "
                "it costs too much.",
                {"isolines.dependence": "dependent", "sim_gaussian.rho": 0.4},
            ),
            Step(
                "Switch Dependence class between its two choices, and drag Probability p.",
                "Here extremes do come together. Taking their link to fade pulls the corner inside the "
                "truth: the unsafe error.",
                {
                    "simulation.family": "student_t",
                    "sim_student_t.rho": 0.2,
                    "isolines.dependence": "independent",
                    "isolines.p": 1e-5,
                },
            ),
        ),
    ),
    Lesson(
        "Return curves: rough or smooth",
        "How the threshold and the estimator shape a curve far beyond the data.",
        {
            "page.tab": "curves",
            "simulation.family": "gaussian",
            "simulation.size": 5000,
            "curves.log": True,
            "curves.p": 1e-4,
        },
        (
            Step(
                "Drag Threshold from 50% up to 99.5%.",
                "The faint curves come from other samples. Low down they agree, and miss the dashed truth "
                "together: bias. High up they scatter: variance.",
                {"curves.quantile": 0.5, "simulation.draws": 4},
            ),
            Step(
                "Drag Polynomial degree, and compare with the Hill estimator.",
                "One smooth function for all rays irons out the kinks. High degrees bring some back.",
                {"curves.method": "composite", "curves.quantile": 0.98},
            ),
            Step(
                "Drag Sample size n in the sidebar.",
                "Only more data cuts bias and variance at once: it lets the threshold rise and still "
                "leaves enough beyond it.",
                {"simulation.draws": 3, "simulation.size": 1000},
            ),
        ),
    ),
)
