"""To exponential margins and back, when some rows have only one of the two values (§2)."""

import math
from dataclasses import replace

import numpy as np

from tailscope.arrays import Floats
from tailscope.curves.pairs import Margins, Pairs
from tailscope.distributions.margins import Margin, fit_margin, rank_table
from tailscope.notes import COLUMN, Note

# In standard errors of the number of pairs above a quantile of the whole column.
_UNLIKE = 4.0


def paired_margins(pairs: Pairs, quantile: float) -> tuple[Margins, Margins, tuple[Note, ...]]:
    """The margins that take the data to the exponential scale, those that bring curves back, and notes.

    Each is fitted on all of its column's values, unless those with a partner differ from the rest.
    """
    forward, back, notes = [], [], []
    for name, column, paired in zip("xy", pairs.ordered_columns, pairs.ordered, strict=True):
        if _unlike(paired, column, quantile):
            left_out = (
                f"The {len(column) - len(paired):,} values of {COLUMN[name]} without a partner differ from "
                "the rest, so they are left out. The curves describe only the times when both were recorded."
            )
            notes.append(Note(left_out, "unpaired"))
            column = paired
        margin = fit_margin(column, quantile, name=name)
        forward.append(margin)
        back.append(_with_body(margin, paired))
        notes += margin.notes(column=name)
    return (forward[0], forward[1]), (back[0], back[1]), tuple(notes)


def _unlike(paired: Floats, column: Floats, quantile: float) -> bool:
    if len(paired) == len(column):
        return False
    levels = column[(np.array([0.25, 0.5, 0.75, quantile]) * len(column)).astype(np.intp)]
    shares, paired_shares = (np.searchsorted(v, levels, side="right") / len(v) for v in (column, paired))
    errors = np.sqrt(shares * (1 - shares) * (1 / len(paired) - 1 / len(column)))
    # A long record makes even a harmless difference significant.
    allowed = np.maximum(_UNLIKE * errors, 0.1 * (1 - shares))
    return bool((np.abs(paired_shares - shares) > allowed).any())


def _with_body(margin: Margin, paired: Floats) -> Margin:
    """The same tail, above the quantiles of the complete pairs. Equal values share their mean position."""
    levels, ranks = rank_table(paired)
    positions = (ranks - 1) / (len(paired) - 1)
    body = (levels < margin.threshold) & (positions < 1 - margin.rate)
    knots = np.append(levels[body], margin.threshold)
    return replace(margin, knots=knots, scores=np.append(-np.log1p(-positions[body]), -math.log(margin.rate)))
