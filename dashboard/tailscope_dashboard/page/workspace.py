"""The one store of a browser window: its live settings, its files and its pinned result."""

import contextlib
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from tailscope import InputError
from tailscope.timing.dates import date_text
from tailscope_dashboard.state.data_settings import FILE, NO_COLUMN, Data, Resampling
from tailscope_dashboard.state.datasets import Library
from tailscope_dashboard.state.files import DataFile
from tailscope_dashboard.state.progress import Jobs
from tailscope_dashboard.state.scene import Analysis, Scene
from tailscope_dashboard.state.settings import Settings
from tailscope_dashboard.storage.opening import opening_tab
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


class Workspace:
    """`analysis` is an unchanging copy of the present state, replaced at each change."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis = replace(analysis, values={**DEFAULTS, **analysis.values})
        self.library = Library()
        self._groups: dict[str, Settings] = {}
        self._listeners: list[Callable[[set[str]], None]] = []
        self._restoring = False

    def live(self, group: type[Group]) -> Group:
        """The group's settings as parameters, which controls set and watch."""
        if group.key not in self._groups:
            settings = self._groups[group.key] = self.analysis.get(group)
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
        self.restore(replace(self.analysis, values={**self.analysis.values, **values}, **parts))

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
        self.change({name: DEFAULTS[name] for name in problems})
        return list(problems.values())

    def open_file(self, file: DataFile, values: Mapping[str, Any]) -> None:
        pinned = self.analysis.pinned
        if pinned is not None and pinned.get("data.source") == FILE:
            pinned = None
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
            outdated = OF_THE_COLUMNS
        elif values.keys() & {"summary.when", "summary.x", "summary.y"}:
            # A name that was given to a marked event must not pass to the next one.
            named = [mark["label"] for mark in self.analysis.values["summary.marks"]]
            outdated = ("summary.label",) if self.analysis.values["summary.label"] in named else ()
        self.change({**{name: DEFAULTS[name] for name in outdated}, **values})
