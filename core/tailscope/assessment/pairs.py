"""Which of the joint methods suit a pair."""

import contextlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from tailscope.assessment.stages import Stages
from tailscope.curves import JointCurve
from tailscope.distributions.dependence import DependenceSuggestion, suggest_dependence
from tailscope.errors import FitError, InputError
from tailscope.inputs import complete_pairs
from tailscope.methods.isolines import Isolines
from tailscope.methods.return_curves import ReturnCurves
from tailscope.notes import Note, named
from tailscope.records.record import Record

AGAINST_THE_DATA = {
    "dependent": "It takes extremes to come together, but here their link fades: it makes joint events too "
    "common.",
    "independent": "It lets the link fade, but here extremes come together: it makes joint events too rare.",
}


@dataclass(frozen=True, eq=False)
class JointVerdict:
    name: str
    fit: JointCurve | None
    doubt: str = ""


def assess_pair(
    record: Record, fitters: Mapping[str, Callable[[], JointCurve]], stage: Stages
) -> list[JointVerdict]:
    link, verdicts, names = None, [], (record.axis("x").name, record.axis("y").name)
    with contextlib.suppress(FitError, InputError):
        link = stage.remember(suggest_dependence, ("pair",), lambda: suggest_dependence(*record.pair))
    for name, fitter in fitters.items():
        try:
            fit = fitter()
        except (FitError, InputError) as error:
            verdicts.append(JointVerdict(name, None, named(error, *names)))
            continue
        verdicts.append(JointVerdict(name, fit, "" if link is None else _doubt(fit, link)))
    return verdicts


def window_notes(record: Record) -> list[Note]:
    """The papers' methods see each extreme of Y on several rows, beside milder values of X."""
    text = (
        "With a window, this method sees a weaker link than there is, and can make rare pairs several times "
        "too rare. Rely on the best estimate."
    )
    return [Note(text, "within")] * bool(record.within)


def _doubt(fit: JointCurve, link: DependenceSuggestion) -> str:
    # Return curves assume no class, and on real pairs they do best even where extremes come together.
    if isinstance(fit, ReturnCurves):
        return ""
    # Isolines may take either class, so only clear evidence tells against the one that was chosen.
    assumed = (
        (fit.dependence if link.clear else link.dependence) if isinstance(fit, Isolines) else "dependent"
    )
    return "" if assumed == link.dependence else AGAINST_THE_DATA[assumed]


def passed_together(record: Record, p: float) -> tuple[int, int]:
    """How often Y passed its own level of chance `p` when X passed its own, and how often X did."""
    x, y = complete_pairs(*record.pair)
    beyond_x, beyond_y = (column > np.quantile(column, 1 - p) for column in (x, y))
    return int(np.count_nonzero(beyond_x & beyond_y)), int(np.count_nonzero(beyond_x))
