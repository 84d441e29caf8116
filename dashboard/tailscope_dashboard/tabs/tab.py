"""What every tab is: some settings, and a way to turn them and the data into a sentence and exhibits."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

from tailscope.notes import Note, Remedy
from tailscope_dashboard.plots.chart import Chart, Exhibit
from tailscope_dashboard.state.datasets import Source
from tailscope_dashboard.state.record_view import RecordView
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.state.settings import Settings

# Cautions that bear on any answer, wherever a tab lists them.
HEADLINE_KINDS = (
    "doubt",
    "summed",
    "unpaired",
    "trend",
    "trend_left",
    "climate_extrapolation",
    "climate_few_years",
)
MOST_REMEDIES = 3
Detail = Callable[[], Exhibit | Sequence[Exhibit]]


@dataclass(frozen=True, eq=False)
class View:
    """A tab's content. `details` are worked out later, so that the main plot need not wait for them.

    `automatic` holds the values chosen for sliders left on automatic, and `changes` what each of the
    tab's buttons would set.
    """

    sentence: str
    main: Exhibit
    notes: Sequence[str] = ()
    details: Mapping[str, Detail] = field(default_factory=dict)
    beside: Chart | None = None
    automatic: Mapping[str, float] = field(default_factory=dict)
    changes: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    # The sentence under the pinned settings.
    pinned: str = ""
    # What was fitted: the record, its years and its season.
    context: str = ""
    # The year to whose climate a button offers to move the record.
    offered_climate: int | None = None

    @property
    def remedies(self) -> list[Remedy]:
        """Those of the notes that stand beside the sentence."""
        found = [remedy for note in self.warnings()[0] for remedy in note.remedies][:MOST_REMEDIES]
        today = Remedy("Answer in today's climate", {"climate": self.offered_climate})
        return found + [today] * (self.offered_climate is not None)

    def warnings(self, serious_only: bool = False) -> tuple[list[Note], list[Note]]:
        """The notes to show beside the sentence, and the others. A tab lists those on its answer first."""
        notes = [note if isinstance(note, Note) else Note(note) for note in self.notes]
        serious = [note for note in notes if note.severity == "serious"]
        cautions = [] if serious_only else [note for note in notes if note.severity == "caution"]
        wanted = [note for note in cautions if note.kind in HEADLINE_KINDS or note.remedies]
        # One of each kind is enough there.
        first = serious + [
            note
            for place, note in enumerate(wanted)
            if all(each.kind != note.kind for each in wanted[:place])
        ]
        if cautions and not serious and cautions[0] not in first:
            first.insert(0, cautions[0])
        return first, [note for note in notes if note not in first]


@dataclass(frozen=True)
class Action:
    """A button. `done` is said once it has been pressed."""

    label: str
    help: str
    done: str = ""


class Tab(Settings):
    """The settings named in `main` stand beside the plot."""

    title: ClassVar[str]
    main: ClassVar[tuple[str, ...]]
    explanation: ClassVar[tuple[str, ...]]
    citations: ClassVar[tuple[str, ...]] = ()
    actions: ClassVar[Mapping[str, Action]] = {}
    # Settings that buttons or clicks change, and that have no control.
    unlisted: ClassVar[tuple[str, ...]] = ()
    # Other tabs' settings, by their flat names, that go under More settings. `main` may name some too.
    borrowed: ClassVar[tuple[str, ...]] = ()
    # True where uncertainty is found without being asked for.
    always_resamples: ClassVar[bool] = False
    # False where the tab has no answer to compare, or compares in its own way.
    overlays_pin: ClassVar[bool] = True
    # False where the sentence is about the record as it was, or names its climates itself.
    speaks_of_one_climate: ClassVar[bool] = True
    needs_record: ClassVar[bool] = True
    needs: ClassVar[tuple[Literal["series", "pair", "dates"], ...]] = ()
    # The slider that an audience asks about, if that is not the first in `main`. It may be another tab's.
    presented: ClassVar[str] = ""

    @classmethod
    def unfit(cls, source: Source, data: RecordView) -> str:
        """Why the tab cannot apply to this record whatever its settings, if it cannot."""
        if "series" in cls.needs and data.record.kind == "annual":
            return "This needs all the observations, and the record holds one maximum a year."
        if "pair" in cls.needs and len(source.table.frame.columns) < 2:
            return "This looks at two columns together, and the data has one. Add a second file."
        return "This needs dates, and the data has none." * (
            "dates" in cls.needs and data.record.times is None
        )

    def view(self, scene: Scene) -> View:
        """Raises InputError or FitError, with the next step, if the tab cannot work on this data."""
        raise NotImplementedError

    def for_audience(self, scene: Scene) -> View:
        """The view when presenting, whose main plot must follow the `presented` slider."""
        return self.view(scene)

    def script(self, scene: Scene) -> str:
        """Python that leaves every number of the sentence in the list `numbers`, given `ts` and `record`."""
        raise NotImplementedError

    def hidden(self, scene: Scene) -> set[str]:
        """The settings that do not apply just now."""
        return set()

    def options(self, scene: Scene) -> dict[str, list[str]]:
        """The names on offer for each setting that depends on the data."""
        return {}

    def picked(self, scene: Scene, row: int) -> dict[str, Any]:
        """The settings to change when the point of this row is clicked."""
        return {}
