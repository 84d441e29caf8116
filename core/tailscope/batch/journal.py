"""The finished chunks of a run, kept beside its output until that is written."""

import json
import sqlite3
import zlib
from contextlib import suppress
from pathlib import Path

from tailscope.batch.fitting import Row
from tailscope.errors import InputError


class Journal:
    """Rows by key, in SQLite, which stores a chunk whole or not at all however the run ends.

    A key covers the settings and the state of the input, so other runs' rows are never found.
    Without a path, the rows go to a temporary file.
    """

    def __init__(self, path: Path | None) -> None:
        self.path = path
        try:
            self._store = sqlite3.connect(path or "", timeout=0)
        except sqlite3.Error:
            raise InputError(
                f"{path} cannot be written. Choose an output in a folder you may write to."
            ) from None
        try:
            self._store.execute("PRAGMA locking_mode = EXCLUSIVE")
            with self._store:
                self._store.execute("BEGIN EXCLUSIVE")
                self._store.execute("CREATE TABLE IF NOT EXISTS chunks (key TEXT PRIMARY KEY, rows BLOB)")
        except sqlite3.Error as error:
            self._store.close()
            raise self._explained(error) from None

    def find(self, key: str) -> list[Row] | None:
        try:
            found = self._store.execute("SELECT rows FROM chunks WHERE key = ?", (key,)).fetchone()
            # SQLite does not notice a changed digit, but the checksum of the packed rows does.
            return None if found is None else list(json.loads(zlib.decompress(found[0])))
        except (sqlite3.Error, zlib.error, TypeError) as error:
            raise self._explained(error) from None

    def add(self, key: str, rows: list[Row]) -> None:
        packed = zlib.compress(json.dumps(rows).encode(), 1)
        try:
            with self._store:
                self._store.execute("INSERT OR REPLACE INTO chunks VALUES (?, ?)", (key, packed))
        except sqlite3.Error as error:
            raise self._explained(error) from None

    def close(self, *, finished: bool) -> None:
        empty = False
        # Whatever ended the run must not be hidden by a second fault here.
        with suppress(sqlite3.Error):
            empty = self._store.execute("SELECT 1 FROM chunks LIMIT 1").fetchone() is None
        self._store.close()
        if self.path and (finished or empty):
            self.path.unlink(missing_ok=True)

    def _explained(self, error: Exception) -> InputError:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code == sqlite3.SQLITE_BUSY:
            return InputError("Another run is writing this output. Wait for it, or choose another.")
        if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN) or not self.path:
            return InputError(f"Progress cannot be saved ({error}). Free some disk space and run again.")
        return InputError(f"{self.path} cannot be used to resume ({error}). Delete it to start afresh.")
