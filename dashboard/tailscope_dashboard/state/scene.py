"""An analysis at one moment, with all that a tab needs to draw it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

from tailscope import FitError, InputError
from tailscope.assessment.stages import Stages
from tailscope.diagnostics import suggest_block
from tailscope.notes import Note, named
from tailscope.resampling import Bootstrap
from tailscope_dashboard.state.data_settings import FILE, SIMULATION, Data, Resampling
from tailscope_dashboard.state.datasets import Dataset, Library
from tailscope_dashboard.state.files import DataFile
from tailscope_dashboard.state.progress import Jobs, Progress
from tailscope_dashboard.state.record_view import RecordView
from tailscope_dashboard.state.settings import Settings

Group = TypeVar("Group", bound=Settings)
Summary = TypeVar("Summary")


@dataclass(frozen=True, eq=False)
class Analysis:
    """Everything that is saved. `values` and `pinned` hold settings by their flat names."""

    values: Mapping[str, Any]
    files: tuple[DataFile, ...] = ()
    pinned: Mapping[str, Any] | None = None
    results: DataFile | None = None

    def get(self, group: type[Group]) -> Group:
        """The group's settings, to read. `editable` gives a copy to change."""
        if group not in self._groups:
            self._groups[group] = self.editable(group)
        settings: Group = self._groups[group]
        return settings

    def editable(self, group: type[Group]) -> Group:
        return group(**group.among(self.values))

    @cached_property
    def _groups(self) -> dict[type, Any]:
        return {}

    @property
    def uses_files(self) -> bool:
        return bool(self.files) and self.values.get("data.source") == FILE

    def to_share(self) -> "Analysis":
        """Without the uploads that it does not show, which a link or a saved file must not give away."""
        shows_results = self.values.get("data.source") == FILE or self.values.get("page.tab") == "batch"
        files = self.files if needs_files(self.values, self.pinned) else ()
        return replace(self, files=files, results=self.results if shows_results else None)


def needs_files(values: Mapping[str, Any], pinned: Mapping[str, Any] | None) -> bool:
    return FILE in (values.get("data.source"), (pinned or {}).get("data.source"))


class Scene:
    """Without `jobs` nothing is resampled. `draw` numbers the further samples of a simulation."""

    def __init__(self, analysis: Analysis, library: Library, jobs: Jobs | None = None, draw: int = 0) -> None:
        self.analysis, self.library, self._jobs, self._draw = analysis, library, jobs, draw
        self.requested: list[Progress[Any]] = []

    @cached_property
    def dataset(self) -> Dataset:
        return self.library.dataset(self.analysis.values, self.analysis.files, self._draw)

    @property
    def data(self) -> RecordView:
        return self.dataset.data

    @property
    def stage(self) -> Stages:
        return self.data.stage

    @property
    def truth(self) -> Any:
        return self.dataset.truth

    @cached_property
    def identity(self) -> object:
        """What changes when other data is shown. Dragging a simulation or the climate does not change it."""
        return (
            Data.among(self.analysis.values) | {"climate": self.analysis.values.get("data.climate") is None},
            self.analysis.files,
            self.analysis.values.get("simulation.family"),
        )

    @cached_property
    def pinned(self) -> "Scene | None":
        if self.analysis.pinned is None:
            return None
        scene = Scene(
            replace(self.analysis, values=self.analysis.pinned, pinned=None), self.library, self._jobs
        )
        scene.requested = self.requested
        return scene

    @property
    def other_samples(self) -> list["Scene"]:
        values = self.analysis.values
        draws = int(values.get("simulation.draws", 0)) if values.get("data.source") == SIMULATION else 0
        return [
            Scene(replace(self.analysis, pinned=None), self.library, draw=draw + 1) for draw in range(draws)
        ]

    @property
    def resampling(self) -> dict[str, Any]:
        """A block of None is left to the data."""
        return Resampling.among(self.analysis.values)

    @property
    def level(self) -> float:
        return float(self.resampling["level"])

    @property
    def suggested_block(self) -> int:
        try:
            return 1 if self.data.record.kind == "annual" else self.data.fit_both(suggest_block).block
        except (FitError, InputError):
            return 1

    def resampled(
        self, start: Callable[..., Bootstrap[Summary]], *args: Any, **options: Any
    ) -> Summary | None:
        """The result so far of the job that `start` makes, which is asked for if it is new."""
        progress = self._progress(start, *args, **options)
        return None if progress is None else progress.result

    def _progress(
        self, start: Callable[..., Bootstrap[Summary]], *args: Any, **options: Any
    ) -> Progress[Summary] | None:
        if self._jobs is None:
            return None
        options = self.resampling | options
        progress = self._jobs.get(
            start, *args, **options | {"block": round(options["block"] or self.suggested_block)}
        )
        if progress not in self.requested:
            self.requested.append(progress)
        return progress

    def named(self, message: str | Exception) -> Note:
        """The core's message with the columns' names in it, if there is a record."""
        return named(message, **(self.data.names if "dataset" in vars(self) else {}))

    def resampled_in_full(
        self, start: Callable[..., Bootstrap[Summary]], *args: Any, **options: Any
    ) -> Summary | None:
        """Nothing until the job has ended, for figures that would be quoted while they still moved."""
        progress = self._progress(start, *args, **options)
        return progress.result if progress and progress.finished else None

    def runner(self, wanted: bool) -> dict[str, Any]:
        """The keywords with which a verdict finds its intervals in the background, if they are wanted."""
        return {"run": self.resampled_in_full if wanted else lambda *args, **options: None, **self.resampling}

    @property
    def resampling_notes(self) -> list[str]:
        notes = [f"No uncertainty could be found. {job.error}" for job in self.requested if job.error]
        for job in self.requested:
            notes += getattr(job.result, "notes", ()) if job.finished else ()
        return notes
