"""Six short lessons, one per method and one on a changing climate, on simulated data with the truth drawn."""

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


# Seeds are chosen so that each effect is plain to see. tests/dashboard/test_lessons.py checks the claims.
LESSONS = (
    Lesson(
        "Tail density: bumps that are not there",
        "Why a plain kernel fails on heavy tails, and how the logarithm helps.",
        {
            "page.tab": "density",
            "simulation.family": "frechet",
            "simulation.size": 2000,
            "density.log": True,
            "density.origin": 0.05,
        },
        (
            Step(
                "Drag Bandwidth up to 2.",
                "The plain kernel keeps its bumps at the largest values, though the dashed truth has none. "
                "The log-kernel widens where values are sparse, and follows the truth.",
            ),
            Step(
                "Drag Seed in the sidebar, then Bandwidth up to 2.",
                "Too narrow a log-kernel has bumps too. They move from sample to sample, so they are noise. "
                "Wider kernels smooth them away.",
                {"density.bandwidth": 0.3},
            ),
            Step(
                "Drag Origin u₀ from 100% down to 1%.",
                "From a far origin the logarithm is almost straight, so the log-kernel is bumpy like the "
                "plain one. A near origin smooths the tail.",
                {"density.origin": 1},
            ),
        ),
    ),
    Lesson(
        "Log-histospline: bias, variance and the boundary",
        "What a threshold trades off, and why empty bins matter.",
        {
            "page.tab": "histospline",
            "simulation.family": "egpd",
            "simulation.size": 20_000,
            "sim_egpd.kappa": 0.4,
        },
        (
            Step(
                "Drag GPD threshold from 50% up to 95%.",
                "At 50%, ordinary values pull the GPD's 100-year level to twice the truth: bias. By 95% the "
                "GPD is close to the dashed line.",
                {"histospline.quantile": 0.5},
            ),
            Step(
                "Drag Seed in the sidebar up to 20 or so, and watch the GPD.",
                "At 99.9% it rests on 20 values, and its 1,000-year level swings widely: variance. The "
                "log-histospline needs no threshold, and moves less.",
                {"histospline.quantile": 0.999, "histospline.period": 1000},
            ),
            Step(
                "Press Draw again, then drag Smoothing λ up to 1.",
                "The faint curves come from other samples. With little smoothing they fan out: variance. At "
                "1 they bunch together, all above the truth: bias.",
                {"histospline.smoothing": 1e-4, "simulation.draws": 3},
            ),
            Step(
                "Drag Range extension up from 0%.",
                "A histogram that stops at the largest value hides that nothing larger was seen, so levels "
                "come out too high: the boundary effect. A few empty bins cure it.",
                {"histospline.extension": 0, "histospline.smoothing": 0.02},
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
                "Drag Independence α in the sidebar from 0.2 up to 0.8.",
                "An angle is X's share of an extreme pair. When extremes come together, the angles gather "
                "at ½. As the link weakens they move to the ends.",
                {"sim_logistic.alpha": 0.2, "simulation.size": 5000, "simulation.seed": 1},
            ),
            Step(
                "Drag Concentration ν down to 2, then press Auto.",
                "A large ν chases single angles, and a small one loses the peak. Auto chooses by "
                "cross-validation, and lands near the dashed truth.",
                {"spectral.concentration": 2000},
            ),
            Step(
                "Set Weights to Euclidean likelihood.",
                "True angles always average ½. With equal weights these lean right: see the mean angle "
                "below. The new weights shift the curve left, to a mean of exactly ½.",
                {
                    "spectral.estimator": "empirical",
                    "spectral.concentration": 10,
                    "sim_logistic.alpha": 0.6,
                    "simulation.seed": 42,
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
            "sim_gaussian.rho": 0.4,
            "simulation.size": 50_000,
            "simulation.seed": 2,
            "isolines.axes": "log",
            "isolines.period": 2000,
        },
        (
            Step(
                "Drag Return period up to 2,000 years.",
                "In this Gaussian sample the link between extremes fades, and the fit assumes so. The bold "
                "isoline stays near the dashed truth, even beyond the data.",
                {"isolines.dependence": "independent", "isolines.period": 3},
            ),
            Step(
                "Set Dependence class to Independent, and back.",
                "The sample is the same. Dependent is the wrong class, and puts the bold corner at twice "
                "the true levels: a defence built to it costs too much.",
                {"isolines.dependence": "dependent"},
            ),
            Step(
                "Set Dependence class to Dependent.",
                "In this new sample the link is weak, but it lasts. Independent puts the bold corner 30% "
                "below the true levels: a defence built to it fails too often.",
                {
                    "simulation.family": "logistic",
                    "sim_logistic.alpha": 0.9,
                    "isolines.dependence": "independent",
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
            "simulation.seed": 9,
            "curves.axes": "log",
            "curves.period": 25,
        },
        (
            Step(
                "Drag Threshold from 50% up to 99.5%.",
                "The faint curves come from other samples. At 50% they agree, but all lie inside the dashed "
                "truth: bias. At 99.5% they scatter on both sides: variance.",
                {"curves.quantile": 0.5, "simulation.draws": 4, "simulation.seed": 10},
            ),
            Step(
                "Set Estimator to Composite likelihood.",
                "The Hill estimator fits each direction on its own, so its curve has kinks. One smooth "
                "function for all directions irons them out.",
                {"curves.quantile": 0.98},
            ),
            Step(
                "Drag Sample size n in the sidebar up to 100,000.",
                "With 1,000 pairs the samples disagree widely. With 100,000 they close in on the truth: "
                "more data lets a high threshold keep enough values.",
                {"simulation.draws": 3, "simulation.size": 1000},
            ),
        ),
    ),
    Lesson(
        "A changing climate: yesterday's record, today's risk",
        "Why a trend makes old levels too low, and how little one record tells of it.",
        {
            "page.tab": "trend",
            "simulation.family": "warming",
            "simulation.size": 25_000,
            "simulation.seed": 5,
        },
        (
            Step(
                "Drag Compare with from the past up to +3 °C.",
                "The levels climb with global warming, and the 100-year line keeps near the green truth. The "
                "band widens as the climate leaves those on record.",
            ),
            Step(
                "Under Climate, set Climate of the year to 2025.",
                "Most of the record is from cooler years, so levels up to 100 years lie below today's dashed "
                "truth. Moved to today's climate, their range holds it.",
                {"page.tab": "levels"},
            ),
            Step(
                "Drag Seed. Under Climate, turn on Steady the slope, and drag again.",
                "On 16 years alone, the slope swings from sample to sample, and may even fall. The prior "
                "halves those swings.",
                {"simulation.size": 6000, "data.trend_prior": False},
            ),
            Step(
                "Drag True slope down to 0.",
                "Now no trend can be told. That does not prove that there is none: the sentence says how "
                "steep a one could still hide in the record.",
            ),
        ),
    ),
)
