"""How much memory uploads may take, in one window and on the whole server."""

from collections.abc import Callable
from typing import ClassVar, TypeVar

from tailscope import InputError
from tailscope_dashboard.page.workspace import Workspace
from tailscope_dashboard.state.files import DataFile

Result = TypeVar("Result")

# So that no one window can take the room of a whole class.
WINDOW_SHARE = 1 / 4


def megabytes(size: float) -> str:
    return f"{size / 1e6:,.0f} MB" if size >= 1e8 else f"{size / 1e6:.3g} MB"


class Account:
    """One window's uploads: those in use, those being read and those still on their way."""

    server_limit: ClassVar[float] = 4e9
    _open: ClassVar[set["Account"]] = set()

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        # Files from the command line are no uploads, and all windows share them.
        self._given = [file.content for file in self._in_use() if file]
        self._arriving: dict[int, int] = {}
        self._reading: list[int] = []
        self._open.add(self)

    @classmethod
    def window_limit(cls) -> int:
        return int(cls.server_limit * WINDOW_SHARE)

    def receive(self, place: int, size: int) -> None:
        """Count `size` bytes as waiting at one button. They may yet replace the files in use."""
        self._arriving[place] = size
        if size:
            self._make_room(self._pending())

    def holding(self, file: DataFile, work: Callable[[], Result]) -> Callable[[], Result]:
        """The same work, with `file` counted from now until it is done."""
        size = len(file.content) if isinstance(file.content, bytes) else 0
        self._reading.append(size)

        def counted() -> Result:
            try:
                return work()
            finally:
                self._reading.remove(size)

        return counted

    def check(self, *files: DataFile | None) -> None:
        """Refuse unless there is room for these files in place of those in use."""
        self._make_room(sum(map(self._size, files)))

    def close(self) -> None:
        self._open.discard(self)

    def _make_room(self, size: int) -> None:
        if size > self.window_limit():
            raise InputError(
                f"This window's files would take {megabytes(size)} of memory, and its limit is "
                f"{megabytes(self.window_limit())}. Keep only the columns or years that you need."
            )
        others = self._open - {self}
        taken = sum(other._pending() + sum(map(other._size, other._in_use())) for other in others)
        if size + taken > self.server_limit:
            raise InputError(
                "The server has no room for this file, since all windows together may upload "
                f"{megabytes(self.server_limit)}. Try a smaller file, or wait until others close theirs."
            )

    def _in_use(self) -> tuple[DataFile | None, ...]:
        return *self._workspace.analysis.files, self._workspace.analysis.results

    def _pending(self) -> int:
        return sum(self._arriving.values()) + sum(self._reading)

    def _size(self, file: DataFile | None) -> int:
        """A packed file counts for the table that it became."""
        if file is None or not isinstance(file.content, bytes):
            return 0
        if any(file.content is content for content in self._given):
            return 0
        frames = [vars(file)[read].frame for read in ("table", "batch") if read in vars(file)]
        return max(len(file.content), sum(int(frame.memory_usage().sum()) for frame in frames))
