"""Taking files from the browser. Nothing changes until a file has been read whole."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel_material_ui as mui

from tailscope.reading import Choice, ChoiceNeeded
from tailscope.reading.limits import MAX_FILE_BYTES
from tailscope_dashboard.hooks.upload_button import FileInput
from tailscope_dashboard.page.controls.widgets import FIELD, button, literal
from tailscope_dashboard.page.files.allowance import Account, megabytes
from tailscope_dashboard.page.files.browser_storage import BrowserStorage
from tailscope_dashboard.page.files.restoring import Restoring
from tailscope_dashboard.page.files.stored_uploads import StoredUploads
from tailscope_dashboard.page.window import Window
from tailscope_dashboard.plots import markup
from tailscope_dashboard.state.data_settings import FILE, NO_COLUMN, Data
from tailscope_dashboard.state.files import DataFile
from tailscope_dashboard.state.pinned_reading import before_pairing, before_reading_again
from tailscope_dashboard.state.scene import Analysis
from tailscope_dashboard.storage.identity import identify
from tailscope_dashboard.storage.links import Link
from tailscope_dashboard.storage.opening import Start
from tailscope_dashboard.storage.saved import is_analysis, read_analysis
from tailscope_dashboard.tabs.data import DataTab
from tailscope_dashboard.workspace import UNNAMED


def choice_widget(choice: Choice, answer: Callable[[str], None] | None = None) -> Any:
    """A control for one of the reader's guesses."""
    words = {
        "label": literal(choice.label),
        "description": literal(choice.reason or "Change it if the guess is wrong."),
    }
    if choice.alternatives:
        options: dict[str, str] = {}
        for value, label in choice.alternatives.items():
            options[literal(label if literal(label) not in options else f"{label} ({value})")] = value
        chosen = choice.value if choice.value in choice.alternatives else next(iter(choice.alternatives))
        widget: Any = mui.Select(
            options=options, value=chosen, searchable=len(options) > 20, **FIELD, **words
        )
    else:
        widget = mui.TextInput(value=choice.value, **FIELD, **words)
    if answer is not None:
        widget.param.watch(lambda event: answer(event.new), "value")
    return widget


class Uploads:
    def __init__(self, window: Window, start: Start) -> None:
        self._window, self._workspace = window, window.workspace
        self._account = Account(window.workspace, start.analysis)
        window.on_close(self._account.close)
        storage = BrowserStorage(window.document)
        self.stored = StoredUploads(window, storage, self._account)
        self.restoring = Restoring(window, storage, self._account, start, self._open)
        self.first = self._input(
            "Upload a file",
            "Choose or drop a record in any usual format, a saved analysis or a batch result.",
            0,
        )
        self.second = self._input("Add a second file", "Pair another record by time, or compare its tail.", 1)
        self.second.variant = "text"

    def _open(self, file: DataFile, place: int) -> None:
        """Read `file` as the record, or as the second file if `place` is 1."""

        def opened(read: DataFile) -> None:
            files = (*self._workspace.analysis.files[:place], read)
            self._account.check(*files, self._workspace.analysis.results)
            awaited, pinned = self._workspace.awaited, self._workspace.own.pinned
            if place:
                pinned, now = self._workspace.analysis.pinned, self._workspace.analysis.files
                self._workspace.change({"data.y": ""}, files=files, pinned=before_pairing(pinned, now))
                self._announce(
                    read, f" Where the times match, its first column is now Y.{self._unpinned(pinned)}"
                )
                return
            self._workspace.show_own()
            values = self._unnamed(read)
            self._workspace.open_file(read, values)
            if awaited and awaited.files:
                other = f"This is not the {awaited.files[0].name} of the link, so it opens afresh."
                self._announce(read, warning=other)
            else:
                self._announce(read, self._unpinned(pinned), UNNAMED.format(read.name) if values else "")

        self._read(file, opened)

    def _unpinned(self, before: object) -> str:
        return (
            " The pin went with the earlier file." if before and not self._workspace.analysis.pinned else ""
        )

    def read_again(self, place: int, option: str, value: str, failed: Callable[[], None]) -> None:
        def replace_file(read: DataFile) -> None:
            files = list(self._workspace.analysis.files)
            pinned = before_reading_again(self._workspace.analysis.pinned, files[place], place, option)
            files[place] = read
            self._account.check(*files, self._workspace.analysis.results)
            values = self._workspace.analysis.values
            columns = self._workspace.library.source(values, tuple(files)).table.frame.columns
            lost = {name: "" for name in ("data.x", "data.y") if values[name] not in (*columns, NO_COLUMN)}
            self._workspace.change(lost, files=tuple(files), pinned=pinned)
            self._window.notice.tell(f"Read {len(read.table.frame):,} rows from {read.name}.")

        self._read(self._workspace.analysis.files[place].with_option(option, value), replace_file, failed)

    def _input(self, label: str, help_line: str, place: int) -> Any:
        def growing(name: str, size: int) -> None:
            self._account.receive(place, size)
            self._window.notice.warn(f"Receiving {name}…" if size else "")

        largest = min(MAX_FILE_BYTES, Account.window_limit())
        return FileInput(
            growing,
            lambda files: self._received(place, *files[0]),
            self._refuse,
            f"That file is larger than the limit of {megabytes(largest)}. "
            "Keep only the columns or years that you need, or split the file.",
            max_file_size=largest,
            label=label,
            uploaded_label=label,
            description=help_line,
            size="small",
            variant="outlined",
            sizing_mode="stretch_width",
            margin=(6, 0, 2, 0),
        )

    def _received(self, place: int, name: str, content: bytes) -> None:
        file = self._account.count(DataFile(name, content))

        def recognise() -> Callable[[], None]:
            if is_analysis(name, content):
                saved = read_analysis(name, content)
                return partial(self._restore, saved, Link.to(saved[0]))
            identify(file)
            if file.is_batch_result():
                return partial(self._show_results, file.read_batch())
            return partial(self._take, file, place)

        self._window.in_background(recognise, lambda take: take(), self._refuse)

    def _take(self, file: DataFile, place: int) -> None:
        self.stored.welcome(identify(file))
        self.restoring.take(file, place)

    def _show_results(self, results: DataFile) -> None:
        self._account.check(*self._workspace.analysis.files, results)
        self.stored.welcome(identify(results))
        self._workspace.show_own()
        self._workspace.change({"page.tab": "batch", "batch.row": -1}, results=results)
        self._window.notice.hide()

    def _restore(self, saved: tuple[Analysis, list[str]], link: Link) -> None:
        self._account.check(*saved[0].files, saved[0].results)
        self.stored.welcome(*link.named)
        self._workspace.show_own()
        self._workspace.wait_for(None)
        self._workspace.restore(saved[0])
        self._window.notice.warn(" ".join([*saved[1], "All else was restored."]) if saved[1] else "")

    def _read(
        self,
        file: DataFile,
        then: Callable[[DataFile], None],
        failed: Callable[[], None] = lambda: None,
    ) -> None:
        def otherwise(error: Exception) -> None:
            failed()
            if not isinstance(error, ChoiceNeeded):
                self._refuse(error)
                return
            self._window.notice.hide()
            widget, option = choice_widget(error.choice), error.choice.option

            def answer() -> None:
                dialog.open = False
                self._read(file.with_option(option, widget.value), then)

            question = self._window.text(markup.paragraphs([str(error)]))
            go_on = button("Read the file", "Read it with this choice.", answer, variant="contained")
            dialog = self._window.show_dialog("One question about the file", question, widget, go_on)

        self._window.notice.warn(f"Reading {file.name}…")
        self._window.in_background(self._account.count(file).read, then, otherwise)

    def _refuse(self, error: Exception) -> None:
        self._window.notice.warn(f"{error} Nothing was changed.")

    def _unnamed(self, file: DataFile) -> dict[str, Any]:
        """The settings of a link that does not name its file, as in format 1, if this one looks like it."""
        analysis = self._workspace.analysis
        if analysis.files or self._workspace.awaited or analysis.get(Data).source != FILE:
            return {}
        named = {analysis.values["data.x"], analysis.values["data.y"]} - {"", NO_COLUMN}
        return dict(analysis.values) if named <= set(file.table.frame.columns) else {}

    def _announce(self, file: DataFile, more: str = "", warning: str = "") -> None:
        doubts = [choice.reason for choice in file.table.choices if choice.uncertain]
        if doubts:
            self._workspace.change({"page.tab": DataTab.key})
            self._window.notice.warn(
                " ".join([warning, *doubts, "Check the choices beside the plot."]).strip()
            )
        elif warning:
            self._window.notice.warn(warning)
        else:
            self._window.notice.tell(f"Read {len(file.table.frame):,} rows from {file.name}.{more}")
