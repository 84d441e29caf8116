"""The one store of a browser window: its live settings, its files and its pinned result."""

import contextlib
import json
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeVar
from urllib.parse import urlencode

from tailscope import InputError
from tailscope.timing.dates import date_text
from tailscope_dashboard.state.data_settings import FILE, NO_COLUMN, OF_QUANTITY, Data, Resampling
from tailscope_dashboard.state.datasets import NO_FILE, Library
from tailscope_dashboard.state.files import DataFile
from tailscope_dashboard.state.pinned_reading import READING, pin_without_files
from tailscope_dashboard.state.progress import Jobs
from tailscope_dashboard.state.scene import Analysis, Scene
from tailscope_dashboard.state.settings import Settings
from tailscope_dashboard.storage.links import Link, read_lesson
from tailscope_dashboard.storage.opening import Start, opening_tab
from tailscope_dashboard.tabs.groups import DEFAULTS, GROUPS

Group = TypeVar("Group", bound=Settings)

# These are in the units of a column or name other columns, so they mean nothing for other data.
OF_THE_COLUMNS = (
    *("histospline.lower_bound", "summary.x", "summary.y", "trend.value"),
    *("density.others_x", "density.others_y", "isolines.dependence"),
)
OF_THE_SOURCE = (
    *(name for name in Data.defaults() if name != "data.source"),
    *OF_THE_COLUMNS,
    *("batch.row", "summary.when", "summary.label", "summary.marks", "resampling.block", "trend.when"),
)
NEW_COLUMNS = {
    f"data.{name}"
    for name in ("x", "y", "low_x", "low_y", "daily", "duration", "duration_by", "remove_cycle")
}
UNNAMED = "The link does not say which file it was made for. Its settings are now applied to {}."


class Workspace:
    """`analysis` is an unchanging copy of the present state, replaced at each change.

    `awaited` is the link whose files have not come yet. `lesson` numbers the lesson and step in view.
    """

    def __init__(self, analysis: Analysis) -> None:
        self.analysis = replace(analysis, values={**DEFAULTS, **analysis.values})
        self.library = Library()
        self._groups: dict[str, Settings] = {}
        self._listeners: list[Callable[[set[str]], None]] = []
        self._restoring = False
        self.awaited: Link | None = None
        self.lesson: tuple[int, int] | None = None
        self._aside: Analysis | None = None

    @classmethod
    def opened(cls, start: Start, arguments: Mapping[str, str]) -> tuple["Workspace", list[str]]:
        """The workspace for a web address, and a sentence on each thing in it that could not be used."""
        query, problems = urlencode(arguments), list(start.problems)
        link = Link.read(query, problems)
        analysis, awaited = start.on(link, whole="v" in arguments)
        workspace = cls(analysis)
        workspace.awaited = awaited
        if awaited and awaited.files:
            workspace.library.absent = f"Bringing back {' and '.join(each.name for each in awaited.files)}…"
        problems += workspace.drop_unusable()
        if lesson := read_lesson(query, problems):
            workspace.show_lesson(lesson[0], lesson[1].values, lesson[1].pinned)
        problems += ["The other settings were kept."] if problems else []
        if "v" in arguments and analysis.uses_files and not link.files:
            problems.append(UNNAMED.format(analysis.files[0].name))
        return workspace, problems

    @property
    def own(self) -> Analysis:
        """The user's analysis, also while a lesson stands in front of it."""
        if self._aside is None:
            return self.analysis
        values = {**self._aside.values, "page.presenting": self.analysis.values["page.presenting"]}
        return replace(self.analysis, values=values, pinned=self._aside.pinned)

    def show_lesson(
        self, place: tuple[int, int], values: Mapping[str, Any], pinned: Mapping[str, Any] | None = None
    ) -> None:
        self._aside, self.lesson = self.own, place
        values = {**values, "page.presenting": self._aside.values["page.presenting"]}
        self.restore(replace(self._aside, values=values, pinned=pinned))
        self._tell({"lesson"})

    def show_own(self) -> None:
        if self.lesson is not None:
            own, self._aside, self.lesson = self.own, None, None
            self.restore(own)
            self._tell({"lesson"})

    def wait_for(self, link: Link | None, why: str = NO_FILE) -> None:
        """`why` stands in place of every result that needs the link's files."""
        self.awaited, self.library.absent = link, why
        self._tell({"awaited"})

    def live(self, group: type[Group]) -> Group:
        """The group's settings as parameters, which controls set and watch."""
        if group.key not in self._groups:
            settings = self._groups[group.key] = self.analysis.editable(group)
            settings.param.watch(lambda *events: self._set(group.key, events), group.names())
        found = self._groups[group.key]
        assert isinstance(found, group)
        return found

    @property
    def resampling(self) -> Resampling:
        return self.live(Resampling)

    def listen(self, listener: Callable[[set[str]], None]) -> None:
        """Call `listener` after each change, with the names of the settings and other parts that changed."""
        self._listeners.append(listener)

    def scene(self, jobs: Jobs) -> Scene:
        return Scene(self.analysis, self.library, jobs)

    def change(self, values: Mapping[str, Any], **parts: Any) -> None:
        # A climate is chosen by its year or by its warming, and the later choice stands.
        for chosen, other in (("data.climate", "data.warming"), ("data.warming", "data.climate")):
            if values.get(chosen) is not None:
                values = {other: None, **values}
        self.restore(replace(self.analysis, values={**self.analysis.values, **values}, **parts))

    def select(self, options: Mapping[str, Any]) -> None:
        """Set options of `Selection`. Any dates to exclude join those that are left out already."""
        values = {f"data.{name}": json.loads(json.dumps(value)) for name, value in options.items()}
        if "data.exclude" in values:
            values["data.exclude"] = [*self.analysis.values["data.exclude"], *values["data.exclude"]]
        self.change(values)

    def restore(self, analysis: Analysis) -> None:
        before, self.analysis = self.analysis, replace(analysis, values={**DEFAULTS, **analysis.values})
        changed = {name for name, value in self.analysis.values.items() if value != before.values[name]}
        self._restoring = True
        try:
            for key in {name.partition(".")[0] for name in changed} & self._groups.keys():
                self._groups[key].param.update(**GROUPS[key].among(self.analysis.values))
        finally:
            self._restoring = False
        changed |= {
            part
            for part in ("files", "pinned", "results")
            if getattr(analysis, part) != getattr(before, part)
        }
        self._tell(changed)

    def _tell(self, changed: set[str]) -> None:
        for listener in self._listeners if changed else ():
            listener(changed)

    def drop_unusable(self) -> list[str]:
        """Reset the columns and dates that the data rules out, as a link's may be, and name each."""
        values, problems = self.analysis.values, {}
        with contextlib.suppress(InputError):
            table = self.library.source(values, self.analysis.files).table
            for name in ("data.x", "data.y"):
                if values[name] not in (*table.frame.columns, "", NO_COLUMN if name == "data.y" else ""):
                    problems[name] = f"{name} was given as {values[name][:60]}, but there is no such column."
        for name in ("data.start", "data.end", "summary.when", "trend.when"):
            try:
                date_text(values[name].strip() or "2000")
            except InputError:
                problems[name] = f"{name} was given as {values[name][:60]}, but that is not a date."
        if values[READING]:
            problems[READING] = f"{READING} is only for a pin."
        self.change({name: DEFAULTS[name] for name in problems})
        return list(problems.values())

    def open_file(self, file: DataFile, values: Mapping[str, Any]) -> None:
        self.show_own()
        pinned = self.analysis.pinned if "data.source" in values else pin_without_files(self.analysis.pinned)
        self.wait_for(None)
        fresh = {name: DEFAULTS[name] for name in OF_THE_SOURCE}
        self.change(
            {**fresh, **opening_tab(file), **values, "data.source": FILE}, files=(file,), pinned=pinned
        )

    def _set(self, key: str, events: tuple[Any, ...]) -> None:
        if self._restoring:
            return
        values = {f"{key}.{event.name}": event.new for event in events}
        outdated: tuple[str, ...] = ()
        if "data.source" in values or "simulation.family" in values:
            outdated = OF_THE_SOURCE
        elif values.keys() & NEW_COLUMNS:
            moved = "data.y" in values or ("data.x" in values and self._swaps_y(values["data.x"]))
            columns = "x" * ("data.x" in values) + "y" * moved
            outdated = (*OF_THE_COLUMNS, *(f"data.{name}" for each in columns for name in OF_QUANTITY[each]))
        elif values.keys() & {"summary.when", "summary.x", "summary.y"}:
            # A name that was given to a marked event must not pass to the next one.
            named = [mark["label"] for mark in self.analysis.values["summary.marks"]]
            outdated = ("summary.label",) if self.analysis.values["summary.label"] in named else ()
        self.change({**{name: DEFAULTS[name] for name in outdated}, **values})

    def _swaps_y(self, x: str) -> bool:
        values = self.analysis.values
        with contextlib.suppress(InputError):
            source = self.library.source(values, self.analysis.files)
            return not values["data.y"] and source.usual_y(x) != source.usual_y(values["data.x"])
        return False
