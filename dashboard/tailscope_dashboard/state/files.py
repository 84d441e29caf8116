"""A file that the user gave, kept whole so that it can be read again in another way, or saved."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from tailscope import InputError, read_table
from tailscope.batch import BatchResults, is_result, read_results
from tailscope.reading.containers.archives import pack_run, unpack_run
from tailscope.reading.limits import MAX_FILE_BYTES
from tailscope.table import Table

# These choose among the parts of a file, so guesses made for one part do not carry over to another.
PART_OPTIONS = ("member", "sheet")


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
    def run_names(self) -> list[str]:
        """The files of a run that is split over several; none for one file."""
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
