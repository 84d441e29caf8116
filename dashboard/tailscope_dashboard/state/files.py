"""A file that the user gave, kept whole so that it can be read again in another way, or saved."""

import contextlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from tailscope import InputError, read_table
from tailscope.batch import BatchResults, is_result, read_results
from tailscope.reading.containers.archives import load, pack_run, unpack_run
from tailscope.reading.containers.grids.runs import run_name, undated_name
from tailscope.reading.joining import find_records
from tailscope.reading.limits import MAX_FILE_BYTES
from tailscope.reading.several_files import ALL, pack_files
from tailscope.table import Table

# These choose among the parts of a file, so guesses made for one part do not carry over to another.
PART_OPTIONS = ("member", "sheet")
# These say which of a file's records is read, and so are named beside every result.
TITLED = {"member": "{}", "sheet": "sheet {}", "station": "station {}", "location": "at {}"}


@dataclass(frozen=True, eq=False)
class DataFile:
    """`content` is a path, or the paths of one run, only from the command line: the page supplies bytes."""

    name: str
    content: bytes | Path | tuple[Path, ...] = field(repr=False)
    options: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def table(self) -> Table:
        return read_table(self.content, name=self.name, **self.options)

    @cached_property
    def batch(self) -> BatchResults:
        return read_results(self.as_bytes() if isinstance(self.content, tuple) else self.content, self.name)

    @property
    def title(self) -> str:
        """Such as "river.xlsx, sheet Lower"."""
        chosen = [
            TITLED[choice.option].format(choice.value)
            for choice in self.table.choices
            if choice.option in TITLED and len(choice.alternatives) != 1 and choice.value != ALL
        ]
        return ", ".join([self.table.name, *chosen])

    @property
    def run_names(self) -> list[str]:
        """The files of a record that is split over several; none for one file."""
        if isinstance(self.content, tuple):
            return [path.name for path in self.content]
        return [name for _, name in unpack_run(self.content)] if isinstance(self.content, bytes) else []

    def is_batch_result(self) -> bool:
        if isinstance(self.content, bytes):
            return is_result(self.name, self.content)
        return (
            isinstance(self.content, Path)
            and self.content.is_file()
            and self.content.stat().st_size <= MAX_FILE_BYTES
            and is_result(self.name, self.as_bytes())
        )

    def read_batch(self) -> "DataFile":
        _ = self.batch
        return self

    def read(self) -> "DataFile":
        """The same file, once it has proved readable."""
        _ = self.table
        return self

    def with_option(self, option: str, value: str) -> "DataFile":
        kept = {
            name: earlier
            for name, earlier in self.options.items()
            if option not in PART_OPTIONS or name in PART_OPTIONS[: PART_OPTIONS.index(option)]
        }
        return DataFile(self.name, self.content, {**kept, option: value})

    def as_bytes(self) -> bytes:
        if isinstance(self.content, bytes):
            return self.content
        try:
            return pack_run(self.content) if isinstance(self.content, tuple) else self.content.read_bytes()
        except OSError:
            raise InputError(
                f"{self.name} is a folder or has been moved, so it cannot be stored. Open it as one file."
            ) from None


def joined(files: Sequence[DataFile]) -> DataFile:
    """The parts of one record as one file, which is read in the way of the first."""
    if len(files) == 1:
        return files[0]
    options = {name: value for file in reversed(files) for name, value in file.options.items()}
    paths = tuple(file.content for file in files if isinstance(file.content, Path))
    if len(paths) == len(files):
        return DataFile(run_name(sorted(path.name for path in paths)), paths, options)
    parts = []
    for file in files:
        content = file.as_bytes()
        parts += [(name, load(each)) for each, name in unpack_run(content)] or [(file.name, content)]
    return DataFile(run_name(sorted(name for name, _ in parts)), pack_files(parts), options)


def as_records(files: Sequence[DataFile]) -> list[DataFile]:
    """Files that came together, with those of each record joined, in the order of their first files."""
    tables = {}
    for place, file in enumerate(files if files[1:] else ()):
        with contextlib.suppress(InputError):
            tables[place] = file.table
    places = list(tables)
    records = [[places[each] for each in record] for record in find_records(list(tables.values()))]
    # A file that cannot be read goes with its namesakes, whose reading will ask about it or name it.
    unread = defaultdict(list)
    for place in (place for place in range(len(files)) if place not in tables):
        unread[undated_name(files[place].name)].append(place)
    for record in (record for record in records if record[1:]):
        record += unread.pop(undated_name(files[record[0]].name), [])
    return [joined([files[place] for place in record]) for record in sorted([*records, *unread.values()])]
