"""What the command line asks to open. This is the only place where a path becomes a file of the page."""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from tailscope import InputError, select
from tailscope.reading.containers.grids.files import is_grid
from tailscope.reading.containers.grids.runs import RUN_JOINT, find_runs, run_name, undated_name
from tailscope.reading.several_files import expand_patterns
from tailscope_dashboard.state.data_settings import FILE, NO_COLUMN
from tailscope_dashboard.state.files import DataFile, as_records
from tailscope_dashboard.state.scene import Analysis
from tailscope_dashboard.storage.formats import with_named_columns
from tailscope_dashboard.storage.identity import identify
from tailscope_dashboard.storage.links import Link
from tailscope_dashboard.storage.saved import is_analysis, read_analysis, remarks_on
from tailscope_dashboard.tabs.data import DataTab
from tailscope_dashboard.tabs.levels import ReturnLevels

MOST_YEARS = 20_000
MOST_OPEN = 20


@dataclass(frozen=True, eq=False)
class Start:
    """What every new window opens on. `inputs` are the files that a batch result's rows may load.

    `others` are open too, but not in view.
    """

    analysis: Analysis
    problems: Sequence[str] = ()
    inputs: Mapping[str, DataFile] = field(default_factory=dict)
    others: Sequence[DataFile] = ()

    def __post_init__(self) -> None:
        # Known now, as they were read, since they may change on disk while the server runs.
        for file in filter(None, (*self.analysis.files, self.analysis.results, *self.others)):
            identify(file)

    def on(self, link: Link, whole: bool) -> tuple[Analysis, Link | None]:
        """The analysis for a link, and the link again if it names files that must first be found.

        A `whole` link replaces all settings. Any other adds to them.
        """
        given = self.analysis
        analysis = (
            replace(given, values=link.values, pinned=link.pinned)
            if whole
            else replace(given, values={**given.values, **link.values}, pinned=link.pinned or given.pinned)
        )
        files = link.files if link.files != tuple(map(identify, given.files)) else ()
        results = link.results if link.results != (given.results and identify(given.results)) else None
        own = tuple(with_named_columns(file, link.values, link.pinned) for file in given.files)
        analysis = replace(analysis, files=() if files else own, results=None if results else given.results)
        return analysis, replace(link, files=files, results=results) if files or results else None


def open_paths(paths: Sequence[Path], options: Mapping[str, str], on_page: bool = False) -> Start:
    """The page can hold more records than two, and leaves a single file's Y until a tab needs one."""
    if not (paths := expand_patterns(paths)):
        return Start(Analysis({}))
    for path in paths:
        if not path.exists():
            raise InputError(f"There is no file {path}. Check its name, or see tailscope --help.")
    first = paths[0]
    if is_analysis(first.name, first):
        if len(paths) > 1:
            raise InputError(f"{first.name} is a saved analysis and holds its own data. Give it alone.")
        analysis, problems = read_analysis(first.name, first)
        return Start(analysis, [*problems, *remarks_on(first)])
    if (results := DataFile(first.name, first)).is_batch_result():
        return Start(
            Analysis({"page.tab": "batch"}, results=results.read_batch()),
            (),
            _inputs(results, first, paths[1:]),
        )
    records = _records(paths, options)
    if len(records) > (MOST_OPEN if on_page else 2):
        raise InputError(
            f"These files hold {len(records)} records that cannot be joined in time, and two can be paired.",
            "For more, use tailscope batch.",
        )
    records = [file.read() for file in records]
    files, others = (records[:1], records[1:]) if records[2:] else (records, [])
    alone = {"data.y": NO_COLUMN} if on_page and len(files) == 1 else {}
    values = {"data.source": FILE, **alone, **opening_tab(files[0])}
    return Start(Analysis(values, tuple(files)), others=others)


def opening_tab(file: DataFile) -> dict[str, str]:
    """Doubts about a file's reading come first. Annual maxima open on the tab that is made for them."""
    if any(choice.uncertain for choice in file.table.choices):
        return {"page.tab": DataTab.key}
    with contextlib.suppress(InputError):
        if len(file.table.frame) <= MOST_YEARS and select(file.table).kind == "annual":
            return {"page.tab": ReturnLevels.key}
    return {}


def _records(paths: Sequence[Path], options: Mapping[str, str]) -> list[DataFile]:
    """The options are the first's. More grids than can be paired are one run, whatever their names."""
    if len(set(paths)) < len(paths):
        return [DataFile(path.name, path, {} if place else options) for place, path in enumerate(paths)]
    runs = find_runs(paths)
    if len(runs) > 2 and all(map(is_grid, paths)):
        runs = [tuple(paths)]
    files = []
    for run in runs:
        like_first = undated_name(run[0].name) == undated_name(runs[0][0].name)
        files.append(_file(run, run_name([path.name for path in run]), options if like_first else {}))
    grids = [file for file, run in zip(files, runs, strict=True) if is_grid(run[0])]
    tables = as_records([file for file in files if file not in grids])
    first, *rest = [*grids, *tables] if files[0] in grids else [*tables, *grids]
    return [first, *(replace(file, options={}) if file.options else file for file in rest)]


def _file(run: tuple[Path, ...], name: str, options: Mapping[str, str]) -> DataFile:
    return DataFile(name, run if len(run) > 1 else run[0], options)


def _inputs(results: DataFile, path: Path, given: Sequence[Path]) -> dict[str, DataFile]:
    """The files that were given, or else those that lie beside the result under the names that it lists."""
    ends = {name: name.split(RUN_JOINT) for name in set(results.batch.frame["file"])}
    spans = [pair for pair in ends.values() if len(pair) == 2]
    stems = {undated_name(first) for first, _ in spans}
    beside = [each for each in path.resolve().parent.iterdir() if each.name in ends]
    inputs = {each.name: DataFile(each.name, each) for each in given or beside}
    # Files of one name are listed with their folders.
    for each in given:
        inputs |= {name: DataFile(name, each) for name in ends if _is_called(each, name)}
    parts = [
        each for each in given or sorted(path.resolve().parent.iterdir()) if undated_name(each.name) in stems
    ]
    for run in find_runs(parts):
        for first, last in spans:
            within = [[i for i, each in enumerate(run) if _is_called(each, end)] for end in (first, last)]
            if all(within):
                name = run_name([first, last])
                inputs[name] = _file(run[within[0][0] : within[1][0] + 1], name, {})
    return inputs


def _is_called(path: Path, name: str) -> bool:
    return f"/{path.resolve().as_posix()}".endswith(f"/{name}")
