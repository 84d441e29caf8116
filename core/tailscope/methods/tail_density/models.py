"""The parametric models that the paper ranks, fitted to a whole record (sections 3.1 and 3.2)."""

import math
from dataclasses import dataclass, field

from tailscope.distributions.families import FAMILIES, FamilyFit, fit_family
from tailscope.errors import FitError, InputError
from tailscope.methods.tail_density.base import KernelFit
from tailscope.notes import Note

_FAMILIES = {
    1: ("frechet", "gumbel", "gpd"),
    2: ("bilogistic", "asymmetric_negative_logistic", "husler_reiss"),
}
_SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class DevianceTest:
    """Twice the Fréchet's gain in log likelihood over the Gumbel, against χ² with one degree of freedom."""

    deviance: float
    p_value: float

    @property
    def keeps_frechet(self) -> bool:
        return self.p_value < _SIGNIFICANCE


@dataclass(frozen=True, eq=False)
class TailModels:
    """Fitted families by title. They depend on neither threshold nor bandwidth, so fit them once."""

    fits: dict[str, FamilyFit] = field(repr=False)
    deviance_test: DevianceTest | None
    notes: tuple[Note, ...]


def fit_tail_models(fit: KernelFit) -> TailModels:
    """Fit the paper's three families to the record behind a tail density, by maximum likelihood.

    One variable gets Fréchet, Gumbel and GPD. Two get bilogistic, asymmetric negative logistic and
    Hüsler-Reiss, with GEV margins. A family that cannot be fitted is left out, with a note.
    """
    columns = fit.columns
    fits: dict[str, FamilyFit] = {}
    notes: list[Note] = []
    for family in _FAMILIES[len(columns)]:
        title = FAMILIES[family].title
        try:
            fits[family] = fit_family(family, *columns)
            notes += [note.prefixed(f"{title}: ") for note in fits[family].notes]
        except (FitError, InputError) as error:
            notes.append(Note(error.note.prefixed(f"{title} is left out. "), "left_out", "info"))
    if not fits:
        raise FitError(notes[0])

    test = None
    if "frechet" in fits and "gumbel" in fits:
        deviance = max(2 * (fits["frechet"].log_likelihood - fits["gumbel"].log_likelihood), 0.0)
        test = DevianceTest(deviance, math.erfc(math.sqrt(deviance / 2)))
        if not test.keeps_frechet:
            note = (
                f"The Fréchet fits no better than the Gumbel (p = {test.p_value:.2f}), so it is not ranked."
            )
            notes.append(Note(note, "left_out", "info"))
    return TailModels({FAMILIES[family].title: fitted for family, fitted in fits.items()}, test, tuple(notes))
