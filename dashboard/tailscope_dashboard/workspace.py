"""The one store of a browser window: its live settings, its files and its pinned result."""

import contextlib
import json
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeVar
from urllib.parse import urlencode

from tailscope import InputError
from tailscope.records.pairing import paired_names
from tailscope.timing.dates import date_text
from tailscope_dashboard.state.data_settings import FILE, NO_COLUMN, OF_QUANTITY, Data, Resampling
from tailscope_dashboard.state.datasets import NO_FILE, Library
from tailscope_dashboard.state.events import after_typing
from tailscope_dashboard.state.files import DataFile
from tailscope_dashboard.state.pinned_reading import READING, before_pairing, pin_without_files
from tailscope_dashboard.state.progress import Jobs
from tailscope_dashboard.state.scene import Analysis, Scene
from tailscope_dashboard.state.settings import Settings
from tailscope_dashboard.state.two_files import OF_Y, without_second
from tailscope_dashboard.storage.identity import identify
from tailscope_dashboard.storage.links import Link, read_lesson
from tailscope_dashboard.storage.opening import Start, opening_tab
from tailscope_dashboard.storage.saved import OLDER
from tailscope_dashboard.tabs.groups import DEFAULTS, GROUPS, is_of_the_window
from tailscope_dashboard.tabs.risk.question import HEIGHTS

Group = TypeVar("Group", bound=Settings)

# These are in the units of a column or name other columns, so they mean nothing for other data.
OF_THE_COLUMNS = (
    *("histospline.lower_bound", "summary.x", "summary.y", "trend.value"),
    *("density.others_x", "density.others_y", "isolines.dependence"),
)
# Heights and allowances outlive a change of the other column, since Y is often chosen after them.
RISK_OF_X = tuple(
    f"risk.{name}"
    for name in (*HEIGHTS, "called", "limit_x", "allowance_x", "weight", "load_name", "load_unit", "harm")
)
RISK_OF_Y = ("risk.limit_y", "risk.allowance_y", "risk.weight")
# Another family of a simulation is tried with the same methods, so their settings stay.
OF_THE_FAMILY = (
    *(name for name in Data.defaults() if name != "data.source"),
    *(*OF_THE_COLUMNS, *RISK_OF_X, *RISK_OF_Y),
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
    `open_files` holds every file that the window has open, by its digest.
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
        self.open_files: dict[str, DataFile] = {}
        # Each record as it was last seen: a file by its digest, and any other source by its name.
        self._last_seen: dict[str, Analysis] = {}
        self._remember()

    @classmethod
    def opened(cls, start: Start, arguments: Mapping[str, str]) -> tuple["Workspace", list[str]]:
        """The workspace for a web address, and a sentence on each thing in it that could not be used."""
        query, problems = urlencode(arguments), [each for each in start.problems if each != OLDER]
        link = Link.read(query, problems)
        analysis, awaited = start.on(link, whole="v" in arguments)
        workspace = cls(start.analysis if analysis.files else analysis)
        workspace.restore(analysis)
        workspace.add_files(*start.others)
        workspace.awaited = awaited
        if awaited and awaited.files:
            workspace.library.absent = f"Bringing back {' and '.join(each.name for each in awaited.files)}…"
        problems += workspace.drop_unusable()
        if "v" not in arguments and "data.y" not in arguments:
            workspace.offer_y()
        if lesson := read_lesson(query, problems):
            workspace.show_lesson(lesson[0], lesson[1].values, lesson[1].pinned)
        problems += ["The other settings were kept."] if problems else []
        # A reload has a whole link, and need not say this again.
        problems += [OLDER] if OLDER in start.problems and "v" not in arguments else []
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
        changed = {name for name in NEW_COLUMNS & values.keys() if values[name] != self.analysis.values[name]}
        if changed:
            moved = "data.y" in changed or ("data.x" in changed and self._swaps_y(values["data.x"]))
            columns = "x" * ("data.x" in changed) + "y" * moved
            outdated = (*OF_THE_COLUMNS, *(f"data.{name}" for each in columns for name in OF_QUANTITY[each]))
            outdated += RISK_OF_X * bool(changed - {"data.y", "data.low_y"})
            outdated += RISK_OF_Y * (moved or "data.low_y" in changed)
            values = {**{name: DEFAULTS[name] for name in outdated}, **values}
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
        self._remember()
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
            source = self.library.source(values, self.analysis.files)
            columns = (*source.table.frame.columns, *source.paired_names)
            for name in ("data.x", "data.y"):
                if values[name] not in (*columns, "", NO_COLUMN if name == "data.y" else ""):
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

    def offer_y(self, key: str = "") -> str:
        """Choose a Y for a file that has none, if this tab or else the one in view needs one, and say so."""
        values, tab = self.analysis.values, GROUPS[key or self.analysis.values["page.tab"]]
        if (
            not self.analysis.uses_files
            or values["data.y"] != NO_COLUMN
            or "pair" not in getattr(tab, "needs", ())
        ):
            return ""
        source = self.library.source(values, self.analysis.files)
        if (y := source.partner(values["data.x"])) == NO_COLUMN:
            copy = source.usual_y(values["data.x"])
            return f"{copy} only repeats X, so it was not taken as Y." * (copy != NO_COLUMN)
        # No setting was made for an earlier Y, so none is outdated.
        chosen = {"page.tab": tab.key, "data.y": "" if y == source.usual_y(values["data.x"]) else y}
        self.restore(replace(self.analysis, values={**values, **chosen}))
        return f"This tab looks at two columns, so Y is now {y}. You can change it in the sidebar."

    def add_files(self, *files: DataFile) -> None:
        """List these as open, without showing them."""
        self.open_files |= {identify(file).digest: file for file in files}
        self._tell({"open_files"} if files else set())

    def last_seen(self, digest: str) -> Analysis | None:
        return self._last_seen.get(digest)

    def open_file(self, file: DataFile, values: Mapping[str, Any]) -> None:
        """Show a file with no selection but `values`. Those of a link bring their pin with them."""
        self.show_own()
        pinned = self.analysis.pinned if "data.source" in values else None
        self.wait_for(None)
        self._show(Analysis(_fresh(FILE), (file,), pinned), {**opening_tab(file), **values})

    def return_to(self, digest: str) -> None:
        """Show an open file as it was last seen."""
        self.show_own()
        self.wait_for(None)
        self._show(self._last_seen.get(digest) or Analysis(_fresh(FILE), (self.open_files[digest],)))

    def open_saved(self, analysis: Analysis) -> None:
        """It takes the place of all that the window has open."""
        self.show_own()
        self.wait_for(None)
        self.open_files, self._last_seen = {}, {}
        self.restore(analysis)
        self._tell({"open_files"})

    def with_second(self, file: DataFile) -> Analysis:
        """The file in view with another beside it, whose like column is Y if they can be paired."""
        now, files = self.own, (self.own.files[0], file)
        values = without_second(now.values, now.files) if now.files[1:] else now.values
        values = {**DEFAULTS, **values, "pairing.by_day": True}
        y = paired_names(files[0].table, file.table)[1].get(values["data.x"], "")
        paired = {**values, **{name: DEFAULTS[name] for name in (*OF_Y, *OF_THE_COLUMNS)}, "data.y": y}
        values = values if self.library.source(paired, files).unpaired else paired
        return replace(now, values=values, files=files, pinned=before_pairing(now.pinned, now.files))

    def unpair(self) -> None:
        self.restore(_first_alone(self.analysis))

    def close_file(self, digest: str) -> None:
        """Remove a file. A record that was paired with it goes on alone, and another file takes its place."""
        self.show_own()
        for key, seen in self._last_seen.items():
            if _digests(seen)[1:] == [digest]:
                self._last_seen[key] = _first_alone(seen)
        if _digests(self.analysis)[1:] == [digest]:
            self.unpair()
        if _digests(self.analysis)[:1] == [digest]:
            others = [each for each in self.open_files if each != digest]
            if self.analysis.uses_files and others:
                self.return_to(others[-1])
            else:
                if self.analysis.uses_files:
                    self._show_source(DEFAULTS["data.source"])
                self.change({}, files=(), pinned=pin_without_files(self.analysis.pinned))
        if self.analysis.results and identify(self.analysis.results).digest == digest:
            self.change({}, results=None)
        self.release(digest)

    def release(self, digest: str) -> None:
        """Let go of a file that is not in use."""
        self.open_files.pop(digest, None)
        self._last_seen = {key: seen for key, seen in self._last_seen.items() if digest not in _digests(seen)}
        self._tell({"open_files"})

    def _remember(self) -> None:
        if self.lesson is not None:
            return
        now, digests = replace(self.analysis, results=None), _digests(self.analysis)
        self.open_files |= zip(digests, now.files, strict=True)
        if now.uses_files:
            self._last_seen[digests[0]] = replace(
                now, pinned=None if pin_without_files(now.pinned) else now.pinned
            )
        else:
            self._last_seen[now.values["data.source"]] = Analysis(now.values)

    def _show_source(self, name: str) -> None:
        now = self.analysis
        seen = self._last_seen.get(_digests(now)[0] if name == FILE and now.files else name)
        self._show(Analysis(seen.values if seen else _fresh(name), now.files, now.pinned))

    def _show(self, record: Analysis, values: Mapping[str, Any] | None = None) -> None:
        """Turn to another record, with its own settings. A pin on an example stays, to compare."""
        now = self.analysis
        own = {name: value for name, value in record.values.items() if not is_of_the_window(name)}
        stays = {name: value for name, value in now.values.items() if is_of_the_window(name)}
        pinned = record.pinned or pin_without_files(now.pinned)
        self.restore(
            replace(now, values={**own, **stays, **(values or {})}, files=record.files, pinned=pinned)
        )

    def _set(self, key: str, events: tuple[Any, ...]) -> None:
        if self._restoring:
            return
        values = {f"{key}.{event.name}": event.new for event in events}
        outdated: tuple[str, ...] = ()
        if "data.source" in values and self.lesson is None:
            self._show_source(values["data.source"])
            return
        if "data.source" in values or "simulation.family" in values:
            outdated = OF_THE_FAMILY
        elif key in ("data", "summary", "trend"):
            table = None
            with contextlib.suppress(InputError):
                table = self.library.source(self.analysis.values, self.analysis.files).table
            values = after_typing(values, self.analysis.values, table)
        self.change({**{name: DEFAULTS[name] for name in outdated}, **values})

    def _swaps_y(self, x: str) -> bool:
        values = self.analysis.values
        with contextlib.suppress(InputError):
            source = self.library.source(values, self.analysis.files)
            return not values["data.y"] and source.usual_y(x) != source.usual_y(values["data.x"])
        return False


def _fresh(source: str) -> dict[str, Any]:
    """A file's second column may be anything, so it becomes Y only when one is needed."""
    return {"data.source": source, "data.y": NO_COLUMN if source == FILE else ""}


def _digests(analysis: Analysis) -> list[str]:
    return [identify(file).digest for file in analysis.files]


def _first_alone(analysis: Analysis) -> Analysis:
    values = without_second(analysis.values, analysis.files) if analysis.uses_files else analysis.values
    return replace(
        analysis, values=values, files=analysis.files[:1], pinned=pin_without_files(analysis.pinned)
    )
