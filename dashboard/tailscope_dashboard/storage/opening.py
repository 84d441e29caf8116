"""What the command line asks to open. This is the only place where a path becomes a file of the page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from tailscope import InputError
from tailscope_dashboard.state.data_settings import FILE
from tailscope_dashboard.state.files import DataFile
from tailscope_dashboard.state.scene import Analysis
from tailscope_dashboard.storage.saved import is_analysis, read_analysis


@dataclass(frozen=True, eq=False)
class Start:
    """What every new window opens on. `inputs` are the files that a batch result's rows may load."""

    analysis: Analysis
    problems: Sequence[str] = ()
    inputs: Mapping[str, DataFile] = field(default_factory=dict)


def open_paths(paths: Sequence[Path], options: Mapping[str, str]) -> Start:
    if not paths:
        return Start(Analysis({}))
    for path in paths:
        if not path.exists():
            raise InputError(f"There is no file {path}. Check its name, or see tailscope --help.")
    first = paths[0]
    if is_analysis(first.name, first):
        if len(paths) > 1:
            raise InputError(f"{first.name} is a saved analysis and holds its own data. Give it alone.")
        return Start(*read_analysis(first.name, first))
    if (results := DataFile(first.name, first)).is_batch_result():
        return Start(
            Analysis({"page.tab": "batch"}, results=results.read_batch()),
            (),
            _inputs(results, first, paths[1:]),
        )
    if len(paths) > 2:
        raise InputError(
            f"{len(paths)} files were given, and two can be paired. For more, use tailscope batch."
        )
    files = tuple(
        DataFile(path.name, path, {} if number else options).read() for number, path in enumerate(paths)
    )
    return Start(Analysis({"data.source": FILE}, files))


def _inputs(results: DataFile, path: Path, given: Sequence[Path]) -> dict[str, DataFile]:
    """The files that were given, or else those that lie beside the result under the names that it lists."""
    named = set(results.batch.frame["file"])
    beside = [each for each in path.resolve().parent.iterdir() if each.name in named]
    inputs = {each.name: DataFile(each.name, each) for each in given or beside}
    # Files of one name are listed with their folders.
    for each in given:
        inputs |= {
            name: DataFile(name, each)
            for name in named
            if f"/{each.resolve().as_posix()}".endswith(f"/{name}")
        }
    return inputs
