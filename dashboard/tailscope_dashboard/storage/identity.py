"""How a link names a file: by its content and the way it is read, since two records may share a name."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from weakref import WeakKeyDictionary

from tailscope_dashboard.state.files import DataFile

DIGITS = 20
# A larger file on the server's disk, or a folder, is known by its sizes and times of change.
LARGEST_HASHED = 100_000_000
_digests: "WeakKeyDictionary[DataFile, str]" = WeakKeyDictionary()


@dataclass(frozen=True)
class FileId:
    name: str
    digest: str
    options: Mapping[str, str] = field(default_factory=dict)


def identify(file: DataFile) -> FileId:
    if file not in _digests:
        _digests[file] = digest(file.content if isinstance(file.content, bytes) else _on_disk(file.content))
    return FileId(file.name, _digests[file], dict(file.options))


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:DIGITS]


def _on_disk(content: Path | tuple[Path, ...]) -> bytes:
    try:
        if isinstance(content, Path) and content.is_file() and content.stat().st_size <= LARGEST_HASHED:
            return content.read_bytes()
        tops = content if isinstance(content, tuple) else (content,)
        paths = [path for top in tops for path in (top, *sorted(top.rglob("*")))]
        return repr([(path.name, (found := path.stat()).st_size, found.st_mtime) for path in paths]).encode()
    except OSError:
        return repr(content).encode()
