"""How much memory uploads may take, in one window and on the whole server."""

import gc
from collections.abc import Iterable
from typing import ClassVar
from weakref import WeakSet

from tailscope import InputError
from tailscope_dashboard.state.files import DataFile
from tailscope_dashboard.state.scene import Analysis
from tailscope_dashboard.storage.identity import identify
from tailscope_dashboard.workspace import Workspace

# So that no one window can take the room of a whole class.
WINDOW_SHARE = 1 / 4


def megabytes(size: float) -> str:
    return f"{size / 1e6:,.0f} MB" if size >= 1e8 else f"{size / 1e6:.3g} MB"


class Account:
    """One window's uploads: those on their way, and every file that anything still holds."""

    server_limit: ClassVar[float] = 4e9
    _open: ClassVar[set["Account"]] = set()

    def __init__(self, workspace: Workspace, given: Analysis) -> None:
        self._workspace = workspace
        # Files from the command line are no uploads, and all windows share them.
        self._given = [file.content for file in (*self._in_use(), *given.files, given.results) if file]
        self._arriving: dict[int, int] = {}
        self._files: WeakSet[DataFile] = WeakSet()
        self._open.add(self)

    @classmethod
    def window_limit(cls) -> int:
        return int(cls.server_limit * WINDOW_SHARE)

    @property
    def uploads(self) -> list[tuple[DataFile, bytes]]:
        """Those that are open, each with its content."""
        return self._uploads_among(self._in_window())

    def receive(self, place: int, size: int) -> None:
        """Count `size` bytes as waiting at one button. They may yet replace the files in use."""
        self._arriving[place] = size
        if size:
            self._make_room(sum(self._arriving.values()), ())

    def count(self, file: DataFile) -> DataFile:
        """Count `file` for as long as it is being read, awaits an answer, is in use or lies in a cache."""
        self._files.add(file)
        return file

    def check(self, *files: DataFile | None) -> None:
        """Refuse unless there is room for these files in place of those in use."""
        self._make_room(sum(self._sizes(files).values()), files)
        self._files.update(file for file in files if file)

    def make_way(self) -> list[DataFile]:
        """Close the oldest files that are not in use, until the rest fit. The browser still keeps them."""
        in_use, closed = {identify(file).digest for file in self._in_use() if file}, []
        for digest, file in list(self._workspace.open_files.items()):
            room = min(self.window_limit(), self.server_limit - self._taken(()))
            if (
                digest not in in_use
                and self._sizes([file])
                and sum(self._sizes(self._in_window()).values()) > room
            ):
                self._workspace.release(digest)
                closed.append(file)
        return closed

    def close(self) -> None:
        self._open.discard(self)

    def _make_room(self, size: int, files: tuple[DataFile | None, ...]) -> None:
        if size > self.window_limit():
            raise InputError(
                f"This window's files would take {megabytes(size)} of memory, and its limit is "
                f"{megabytes(self.window_limit())}. Keep only the columns or years that you need."
            )
        if size + self._taken(files) > self.server_limit:
            # A refused file lingers in its error's traceback.
            gc.collect()
        if size + self._taken(files) > self.server_limit:
            raise InputError(
                "The server has no room for this file, since all windows together may upload "
                f"{megabytes(self.server_limit)}. Try a smaller file, or wait until others close theirs."
            )

    def _taken(self, files: tuple[DataFile | None, ...]) -> int:
        """The bytes of all uploads, but for these files and those that they would replace."""
        apart = self._sizes([*files, *self._in_window()])
        own = sum(size for key, size in self._sizes(self._files).items() if key not in apart)
        return own + sum(
            sum(other._arriving.values()) + sum(other._sizes([*other._files, *other._in_window()]).values())
            for other in self._open - {self}
        )

    def _in_use(self) -> tuple[DataFile | None, ...]:
        return *self._workspace.analysis.files, self._workspace.analysis.results

    def _in_window(self) -> list[DataFile | None]:
        return list(dict.fromkeys([*self._in_use(), *self._workspace.open_files.values()]))

    def _uploads_among(self, files: Iterable[DataFile | None]) -> list[tuple[DataFile, bytes]]:
        held = [(file, file.content) for file in files if file and isinstance(file.content, bytes)]
        return [(file, content) for file, content in held if all(content is not each for each in self._given)]

    def _sizes(self, files: Iterable[DataFile | None]) -> dict[int, int]:
        """By upload, however often it has been read. A packed file counts for the table that it became."""
        sizes: dict[int, int] = {}
        for file, content in self._uploads_among(files):
            frames = [vars(file)[read].frame for read in ("table", "batch") if read in vars(file)]
            table = sum(int(frame.memory_usage().sum()) for frame in frames)
            sizes[id(content)] = max(sizes.get(id(content), 0), len(content), table)
        return sizes
