"""Which of the joint methods suit a pair."""

import contextlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from tailscope.assessment.stages import Stages
from tailscope.curves import JointCurve
from tailscope.distributions.dependence import suggest_dependence
from tailscope.errors import FitError, InputError
from tailscope.methods.isolines import Isolines
from tailscope.methods.return_curves import ReturnCurves
from tailscope.notes import named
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
        link = stage.remember(
            suggest_dependence, ("pair",), lambda: suggest_dependence(record.x, record.values("y"))
        )
    for name, fitter in fitters.items():
        try:
            fit = fitter()
        except (FitError, InputError) as error:
            verdicts.append(JointVerdict(name, None, named(error, *names)))
            continue
        # Isolines may take either class, so only clear evidence tells against the one that was chosen.
        assumed = fit.dependence if isinstance(fit, Isolines) else "dependent"
        judged = link and not isinstance(fit, ReturnCurves) and (link.clear or not isinstance(fit, Isolines))
        verdicts.append(
            JointVerdict(
                name, fit, AGAINST_THE_DATA[assumed] if link and judged and assumed != link.dependence else ""
            )
        )
    return verdicts
