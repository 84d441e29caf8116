"""What to design for: levels by return period, with the chance of each within a design life."""

import contextlib
from collections.abc import Mapping

import numpy as np
import pandas as pd

from tailscope import FitError, InputError, wording
from tailscope.assessment.assess import Assessment
from tailscope.assessment.verdicts import Verdict
from tailscope.distributions.lifetime import chance_in_lifetime
from tailscope.notes import joined
from tailscope_dashboard.plots.chart import Grid
from tailscope_dashboard.state.record_view import DESIGN_PERIODS
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.tabs import common

TITLE = "What should we design for?"


def design_grid(scene: Scene, found: Assessment) -> Grid:
    """All the models of one column."""
    data = scene.data
    caption = [f"Levels of {found.lead.axis.name}, with {scene.level:.0%} ranges."]
    if data.has_years:
        with contextlib.suppress(FitError, InputError):
            yearly = data.quantity(found.lead.return_level(1), "y" if found.lead.column == "y" else "x")
            caption.append(f"{yearly} is passed once a year on average.")
    if len({each.model.yearly for each in found.fitted}) > 1:
        counting = [wording.in_sentence(each.name) for each in found.fitted if not each.model.yearly]
        caption.append(
            f"With the {wording.listed(counting)}, every {data.counted} beyond a level counts, and not just "
            "the year, so levels come out more extreme at short periods."
        )
    caption += [*found.doubts, *Assessment(tuple(found.fitted[1:])).notes]
    if apart := found.disagreement(_periods(scene)):
        sound = sorted(
            (each for each in found if not each.doubt), key=lambda each: each.return_level(apart[0])
        )
        ends = " to ".join(data.level_words(sound[end], apart[0]) for end in (0, -1))
        caption.append(f"The methods disagree: the {apart[0]:,}-year level runs from {ends}.")
    caption += found.cautions(DESIGN_PERIODS[-1])
    return levels_grid(scene, {each.label: each for each in found.fitted}, TITLE, joined(caption))


def levels_grid(scene: Scene, verdicts: Mapping[str, Verdict], title: str, caption: str) -> Grid:
    """A column of levels under each heading. The chances are those of the first."""
    periods, life, lead = _periods(scene), common.design_life(scene), next(iter(verdicts.values()))
    chances = [chance_in_lifetime(period, life, annual=lead.model.yearly) for period in periods]
    heading = f"Chance within {wording.counted(life, 'year')}"
    numbers: dict[str, object] = {"Return period (years)": periods, heading: chances}
    cells = {
        "Return period (years)": [f"{each:,}" for each in periods],
        heading: list(map(wording.chance, chances)),
    }
    for name, each in verdicts.items():
        levels = each.return_level(periods)
        unit = f" ({each.axis.unit})" if each.axis.unit and not name.endswith(f"{each.axis.unit})") else ""
        numbers[name + unit] = levels
        if limits := each.interval(periods, **scene.runner(True)):
            numbers |= {f"{name}, lower{unit}": limits.lower, f"{name}, upper{unit}": limits.upper}
        cells[name + unit] = scene.data.level_cells(levels, limits, each.column)
    if scene.truth is not None:
        numbers["Truth"] = true_levels = common.true_levels(scene, lead, np.array(periods))
        cells["Truth"] = scene.data.level_cells(true_levels)
    return Grid(title, pd.DataFrame(cells), caption, pd.DataFrame(numbers))


def _periods(scene: Scene) -> tuple[int, ...]:
    if not scene.data.has_years:
        raise InputError("The data has no dates.", "Set the observations per year, under Events and years.")
    return scene.data.design_periods
