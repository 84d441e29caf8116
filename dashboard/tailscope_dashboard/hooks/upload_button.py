"""Material's upload button, made to ask for room as a file arrives and to give each refusal as a sentence."""

from collections.abc import Callable
from typing import Any

import panel_material_ui as mui

from tailscope import InputError


# Material finds a component's JavaScript by the name of its class.
class FileInput(mui.FileInput):
    """`growing` hears how many bytes wait here, and may refuse them with an InputError."""

    def __init__(
        self,
        growing: Callable[[str, int], None],
        received: Callable[[list[tuple[str, bytes]]], None],
        refused: Callable[[Exception], None],
        too_large: str,
        **params: Any,
    ) -> None:
        # The icon is fixed, because Material's own would tick a file that is then refused.
        super().__init__(icon="cloud_upload", multiple=True, **params)  # type: ignore[no-untyped-call]
        self._growing, self._received, self._refused = growing, received, refused
        self._too_large = too_large
        self._files: list[tuple[str, list[bytes]]] = []
        self._open = False

    def _handle_msg(self, msg: Any) -> None:
        try:
            if msg["status"] == "initializing":
                self._files, self._open = [], True
            elif msg["status"] == "upload_event":
                self._add(str(msg["name"]), bytes(msg["data"]), is_first=msg["chunk"] == 1)
            else:
                # This empties the browser's field, so that the same file can be given again.
                self._send_msg({"status": "finished"})
                self._end(failed=msg["status"] == "error")
        except InputError as error:
            self._stop()
            self._refused(error)

    def _add(self, name: str, piece: bytes, is_first: bool) -> None:
        if self._open:
            if is_first or not self._files:
                self._files.append((name, []))
            self._files[-1][1].append(piece)
            self._growing(name, sum(len(each) for _, pieces in self._files for each in pieces))

    def _end(self, failed: bool) -> None:
        if failed and self._open:
            raise InputError("The browser could not read that file. Check that it is a file, not a folder.")
        if failed:
            # The browser checks the size before it starts to send.
            raise InputError(self._too_large)
        if not self._open:
            return
        if not self._files:
            raise InputError("That file is empty. Check that it was saved or downloaded in full.")
        files = [(name, b"".join(pieces)) for name, pieces in self._files]
        self._stop()
        self._received(files)

    def _stop(self) -> None:
        self._files, self._open = [], False
        self._growing("", 0)
