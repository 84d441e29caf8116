"""Taking files from the browser. Nothing changes until a file has been read whole."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as mui

from tailscope.records.reading import Choice, ChoiceNeeded
from tailscope.records.reading.limits import MAX_FILE_BYTES
from tailscope_dashboard.analysis.data_settings import FILE, NO_COLUMN, Data
from tailscope_dashboard.analysis.files import DataFile
from tailscope_dashboard.analysis.groups import DEFAULTS
from tailscope_dashboard.analysis.saved import is_analysis, read_analysis
from tailscope_dashboard.analysis.scene import Analysis
from tailscope_dashboard.page.controls import FIELD, Fold, button, literal
from tailscope_dashboard.page.window import Window
from tailscope_dashboard.plots import markup

FIRST_STEPS = (
    ("How rare was it?", "The Summary tab answers in plain words."),
    ("One column", "Drag the sliders on Tail density and Log-histospline."),
    ("Two at once", "Try Isolines, Return curves and Spectral measure."),
    ("New to extremes?", "Take one of the Lessons, at the top."),
)
KEPT = "Nothing was changed."
PROMINENT = ("member", "sheet", "station", "variable", "location")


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
    def __init__(self, window: Window) -> None:
        self._window, self._workspace = window, window.workspace
        self.first = self._input(
            "Upload a file",
            "Choose or drop a record in any usual format, a saved analysis or a batch result.",
            0,
        )
        self.second = self._input("Add a second file", "Pair another record by time, or compare its tail.", 1)
        self.second.variant = "text"

    def _open(self, file: DataFile, place: int, busy: Any) -> None:
        """Read `file` as the record, or as the second file if `place` is 1."""

        def opened(read: DataFile) -> None:
            if place:
                self._workspace.change({"data.y": ""}, files=(self._workspace.analysis.files[0], read))
            else:
                self._workspace.open_file(read, self._awaited(read))
            self._announce(read)

        self._read(file, opened, busy)

    def read_again(self, place: int, option: str, value: str, failed: Callable[[], None]) -> None:
        def replace_file(read: DataFile) -> None:
            files = list(self._workspace.analysis.files)
            files[place] = read
            columns = self._workspace.library.source({"data.source": FILE}, tuple(files)).table.frame.columns
            values = self._workspace.analysis.values
            lost = {name: "" for name in ("data.x", "data.y") if values[name] not in (*columns, NO_COLUMN)}
            self._workspace.change(lost, files=tuple(files))

        self._read(
            self._workspace.analysis.files[place].with_option(option, value), replace_file, None, failed
        )

    def _input(self, label: str, help_line: str, place: int) -> Any:
        widget = mui.FileInput(
            label=label,
            uploaded_label=label,
            description=help_line,
            max_file_size=MAX_FILE_BYTES,
            size="small",
            variant="outlined",
            sizing_mode="stretch_width",
            margin=(6, 0, 2, 0),
        )
        widget.param.watch(lambda event: self._received(widget, place), "value")
        return widget

    def _received(self, widget: Any, place: int) -> None:
        name, content = widget.filename, widget.value
        if content is None:
            return
        # Cleared, so that the same file can be given again.
        widget.clear()
        file = DataFile(str(name), bytes(content))
        if is_analysis(file.name, file.content):
            read = partial(read_analysis, file.name, file.content)
            self._window.in_background(read, self._restore, self._refuse, widget)
        elif file.is_batch_result():
            show = partial(self._workspace.change, {"page.tab": "batch", "batch.row": -1})
            self._window.in_background(file.read_batch, lambda read: show(results=read), self._refuse, widget)
        else:
            self._open(file, place, widget)

    def _restore(self, saved: tuple[Analysis, list[str]]) -> None:
        self._workspace.restore(saved[0])
        self._window.notice.warn(" ".join([*saved[1], "All else was restored."]) if saved[1] else "")

    def _read(
        self,
        file: DataFile,
        then: Callable[[DataFile], None],
        busy: Any,
        failed: Callable[[], None] = lambda: None,
    ) -> None:
        def otherwise(error: Exception) -> None:
            failed()
            if not isinstance(error, ChoiceNeeded):
                self._refuse(error)
                return
            widget, option = choice_widget(error.choice), error.choice.option

            def answer() -> None:
                dialog.open = False
                self._read(file.with_option(option, widget.value), then, busy)

            question = self._window.text(markup.paragraphs([str(error)]))
            go_on = button("Read the file", "Read it with this choice.", answer, variant="contained")
            dialog = self._window.show_dialog("One question about the file", question, widget, go_on)

        self._window.in_background(file.read, then, otherwise, busy)

    def _refuse(self, error: Exception) -> None:
        self._window.notice.warn(f"{error} {KEPT}")

    def _awaited(self, file: DataFile) -> dict[str, Any]:
        """The settings of a link that was made for an uploaded file, if this looks like that file."""
        analysis = self._workspace.analysis
        if analysis.files or analysis.get(Data).source != FILE:
            return {}
        named = {analysis.values["data.x"], analysis.values["data.y"]} - {"", NO_COLUMN}
        return dict(analysis.values) if named <= set(file.table.frame.columns) else {}

    def _announce(self, file: DataFile) -> None:
        doubts = [choice.reason for choice in file.table.choices if choice.uncertain]
        if doubts:
            self._workspace.change({"page.tab": DEFAULTS["page.tab"]})
            self._window.notice.warn(" ".join([*doubts, "Check the choices beside the plot."]))
        else:
            self._window.notice.tell(f"Read {len(file.table.frame):,} rows from {file.name}.")


class ReadingChoices:
    """The reader's guesses about the open files, each of which can be overridden."""

    def __init__(self, window: Window, uploads: Uploads) -> None:
        self._window, self._uploads = window, uploads
        self.view = pn.Column(sizing_mode="stretch_width", margin=0)
        self._show()
        window.workspace.listen(lambda changed: self._show() if changed & {"files", "data.source"} else None)

    def _show(self) -> None:
        analysis = self._window.workspace.analysis
        parts: list[Any] = [] if analysis.uses_files else [self._window.text(markup.definitions(FIRST_STEPS))]
        for place, file in enumerate(analysis.files if analysis.uses_files else ()):
            doubts = [
                choice for choice in file.table.choices if choice.uncertain or choice.option in PROMINENT
            ]
            others = [choice for choice in file.table.choices if choice not in doubts]
            parts += [
                self._window.text(markup.element("p", file.name, "section")),
                *self._widgets(place, doubts),
            ]
            if others:
                build = partial(self._widgets, place, others)
                parts.append(Fold("Change how it is read", "Override any guess of the reader.", build).view)
        self.view.objects = parts

    def _widgets(self, place: int, choices: list[Choice]) -> list[Any]:
        read_again = partial(self._uploads.read_again, place, failed=self._show)
        return [choice_widget(choice, partial(read_again, choice.option)) for choice in choices]
