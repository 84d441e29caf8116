"""Beside the Data tab's plot: how the files are read."""

from functools import partial
from typing import Any

from tailscope.reading import Choice
from tailscope_dashboard.page.controls.widgets import Fold
from tailscope_dashboard.page.files.uploads import Uploads, choice_widget
from tailscope_dashboard.page.frames import column
from tailscope_dashboard.page.window import Window
from tailscope_dashboard.plots import markup

PROMINENT = ("member", "sheet", "station", "variable", "location", "peaks", "outliers")


class ReadingChoices:
    """The reader's guesses about the open files, each of which can be overridden."""

    def __init__(self, window: Window, uploads: Uploads) -> None:
        self._window, self._uploads = window, uploads
        self.view = column()
        self._show()
        window.workspace.listen(lambda changed: self._show() if changed & {"files", "data.source"} else None)

    def _show(self) -> None:
        analysis = self._window.workspace.analysis
        parts: list[Any] = []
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
