"""From a record to its fits, each with its verdict."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from tailscope import wording
from tailscope.assessment.models import MODELS, USUAL, ModelOptions
from tailscope.assessment.stages import Stages
from tailscope.assessment.verdicts import Verdict, judge
from tailscope.errors import FitError
from tailscope.inputs import check_choice
from tailscope.notes import Note, joined
from tailscope.records.record import Record
from tailscope.records.steps.events import without_overlap

# Levels disagree if they differ by this share of their distance from a typical value.
DISAGREEMENT = 0.25


@dataclass(frozen=True, eq=False, repr=False)
class Assessment:
    """The verdicts on one column, to loop over or to look up by a model's key, such as "gpd"."""

    verdicts: tuple[Verdict, ...]

    def __iter__(self) -> Iterator[Verdict]:
        return iter(self.verdicts)

    def __getitem__(self, key: str) -> Verdict:
        by_key = {each.model.key: each for each in self}
        return by_key[check_choice("method", key, by_key)]

    def __repr__(self) -> str:
        return "\n".join(map(repr, self))

    @property
    def fitted(self) -> list[Verdict]:
        """Those that give levels: the best estimate, then the sound ones, then those set aside."""
        fitted = (each for each in self if each.fit is not None)
        return sorted(fitted, key=lambda each: (not each.leads, bool(each.doubt)))

    @property
    def lead(self) -> Verdict:
        """The one to quote: the first of `fitted`. It stands in for a model that `leads` but was refused."""
        if not (fitted := self.fitted):
            raise FitError(joined(self.doubts) or "No method was asked for. Choose at least one.")
        return fitted[0]

    @property
    def doubts(self) -> list[Note]:
        """Why any model is refused or set aside."""
        return [
            joined([f"No {wording.in_sentence(each.name)}:", each.doubt], "refused", "info")
            if each.fit is None
            else joined([f"{each.name} does not suit this data.", each.doubt], "unsuited")
            for each in self
            if each.doubt
        ]

    @property
    def notes(self) -> list[Note]:
        """What the sound models say of their own fits."""
        sound = [each for each in self if not each.doubt]
        return [
            note.prefixed(f"{each.name}: ")
            for each in sound
            for note in each.notes
            if note.severity != "info"
        ]

    def cautions(self, years: float) -> list[Note]:
        found = [(each, note) for each in self.fitted for note in each.cautions(years)]
        # One remark on the record's length is enough.
        far = [note for _, note in found if note.kind == "extrapolation"][:1]
        return far + [note.prefixed(f"{each.name}: ") for each, note in found if note.kind != "extrapolation"]

    def remarks(self, years: float | None = None) -> list[Note]:
        """What bears on the leading model's level: its own notes, and why no better one leads."""
        lead = self.lead
        passed_over = Assessment(tuple(each for each in self if each is lead or each.leads))
        own = [note for note in lead.notes if note.severity != "info"]
        return [*passed_over.doubts, *own, *([] if years is None else lead.cautions(years))]

    def disagreement(self, periods: Sequence[float]) -> tuple[float, float, float] | None:
        """The period nearest to 100 years at which the sound models part, and the range of their levels."""
        if len(sound := [each for each in self if not each.doubt]) < 2:
            return None
        levels = np.array([each.return_level(periods) for each in sound])
        typical = sound[0].axis.real(float(np.nanmedian(sound[0].record.values(sound[0].column))))
        apart = np.flatnonzero(np.ptp(levels, axis=0) > DISAGREEMENT * np.abs(levels - typical).min(axis=0))
        row = min(map(int, apart), key=lambda each: abs(np.log(periods[each] / 100)), default=None)
        return None if row is None else (periods[row], levels[:, row].min(), levels[:, row].max())


def assess(
    record: Record,
    column: str = "x",
    *,
    methods: Iterable[str] = USUAL,
    per_year: float | None = None,
    stage: Stages | None = None,
    **options: Any,
) -> Assessment:
    """Fit each of the `methods` to a column of the record, and say which to trust.

    `options` are the best estimate's `prior`, the GPD's `quantile` and those of `fit_log_histospline`. A
    verdict does not depend on which other methods are asked for. For a record without dates, `per_year=1`
    makes periods count observations.

    >>> from tailscope import select, simulate
    >>> assess(select(simulate("gpd", size=20_000).frame, per_year=365.25))["gpd"].status
    'sound'
    """
    record = without_overlap(record)
    chosen, per_year, verdicts = ModelOptions(**options), record.per_year_of(column) or per_year, []
    for model in (MODELS[check_choice("method", key, MODELS)] for key in methods):
        key = (record, column, per_year, *(getattr(chosen, name) for name in model.options))
        make = partial(judge, model, record, column, chosen, per_year)
        verdicts.append(stage.remember(model, key, make) if stage else make())
    return Assessment(tuple(verdicts))
