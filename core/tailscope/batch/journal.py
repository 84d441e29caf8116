"""The finished chunks of a run, kept beside its output until that is written."""

import json
import sqlite3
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
                self._store.execute("CREATE TABLE IF NOT EXISTS chunks (key TEXT PRIMARY KEY, rows TEXT)")
        except sqlite3.Error as error:
            self._store.close()
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                raise InputError(
                    "Another run is writing this output. Wait for it, or choose another."
                ) from None
            raise InputError(
                f"{path} cannot be used to resume ({error}). Delete it to start afresh."
            ) from None

    def find(self, key: str) -> list[Row] | None:
        found = self._store.execute("SELECT rows FROM chunks WHERE key = ?", (key,)).fetchone()
        return None if found is None else list(json.loads(found[0]))

    def add(self, key: str, rows: list[Row]) -> None:
        try:
            with self._store:
                self._store.execute("INSERT OR REPLACE INTO chunks VALUES (?, ?)", (key, json.dumps(rows)))
        except sqlite3.Error as error:
            raise InputError(
                f"Progress cannot be saved ({error}). Free some disk space and run again."
            ) from None

    def close(self, *, finished: bool) -> None:
        empty = self._store.execute("SELECT 1 FROM chunks LIMIT 1").fetchone() is None
        self._store.close()
        if self.path and (finished or empty):
            self.path.unlink(missing_ok=True)
