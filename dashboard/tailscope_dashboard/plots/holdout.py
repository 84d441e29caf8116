"""Would it have held? Levels from the earlier years, drawn across the later ones."""

import numpy as np
import pandas as pd

from tailscope import wording
from tailscope.assessment.holdout import Holdout
from tailscope_dashboard.plots import colours
from tailscope_dashboard.plots.chart import Chart, Grid, Scale, line, points
from tailscope_dashboard.plots.scales import time_scale, value_scale
from tailscope_dashboard.state.record_view import RecordView

OUTCOMES = {
    "held": "It held, as far as this record can tell",
    "too often": "Passed too often: the level was too mild, or the climate has changed",
    "too seldom": "Passed too seldom: the level was too extreme, or the climate has changed",
}


def holdout_chart(data: RecordView, found: Holdout) -> Chart:
    maxima, lead = found.maxima, found.scores[0]
    values = data.real(maxima.values)
    if maxima.times is None:
        places, across = maxima.years.astype(float), Scale("Year of the record")
    else:
        places, across = maxima.times.to_numpy("datetime64[ms]").astype(float), time_scale(data, "Year")
    told = zip(maxima.years, data.say_yearly(maxima.values, maxima.years), strict=True)
    text = np.array([f"{year}: {value}" for year, value in told])
    seen = np.arange(len(values)) < found.seen
    passed = np.append(np.zeros(found.seen, dtype=bool), lead.passed)
    layers = [
        points(name, places[rows], values[rows], colour, text[rows].tolist(), size=size)
        for name, rows, colour, size in (
            ("Years fitted", seen, colours.DATA, 6),
            ("Later years", ~seen & ~passed, colours.ISOLINES, 6),
            ("Later years beyond the bold line", passed, colours.RETURN_CURVES, 11),
        )
    ]
    for score in found.scores:
        ends, width = places[[found.seen, -1]], 3.5 if score is lead else 1.2
        layers.append(line(score.name, ends, [score.level] * 2, colours.METHODS[score.name], size=width))
    caption = (
        f"Each dot is a year's {'highest' if data.axis().sign > 0 else 'lowest'} value. Each line is a "
        f"{found.period}-year level, set from the first {found.seen} years alone. About "
        f"{round(found.expected)} of the {found.unseen} later years should pass it, and "
        f"{lead.passed.sum()} passed the bold one."
    )
    return Chart("Would it have held?", across, value_scale(data), layers, caption)


def holdout_grid(data: RecordView, found: Holdout) -> Grid:
    levels = data.level_cells([each.level for each in found.scores])
    cells = {
        "Model": [each.name for each in found.scores],
        f"{found.period}-year level from the earlier years": [
            wording.with_unit(level, data.axis().unit) for level in levels
        ],
        "Later years beyond it": [f"{each.passed.sum()} of {found.unseen}" for each in found.scores],
        "Outcome": [OUTCOMES[found.verdict(each)] for each in found.scores],
    }
    caption = (
        f"One record can tell little. By luck alone, a right level is passed in anything from "
        f"{found.allowed[0]} to {found.allowed[1]} of these years, so only a gross error shows, and the "
        "100-year level cannot be tested at all. The manual tests the best estimate on many long records."
    )
    return Grid("How each model fared", pd.DataFrame(cells), caption)
