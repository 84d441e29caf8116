"""Taking results away: a plot, its numbers, the code, a report, or the whole analysis."""

import base64
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as mui

from tailscope import InputError
from tailscope_dashboard.hooks.components import BrowserPart
from tailscope_dashboard.page.controls.widgets import FIELD, button, literal
from tailscope_dashboard.page.tab_view.view import TabView
from tailscope_dashboard.page.window import Window
from tailscope_dashboard.plots import markup
from tailscope_dashboard.plots.chart import Chart, Grid
from tailscope_dashboard.report import write_report
from tailscope_dashboard.scripts import write_script
from tailscope_dashboard.state.cover import Cover
from tailscope_dashboard.state.progress import Jobs
from tailscope_dashboard.storage.saved import SUFFIX, write_analysis
from tailscope_dashboard.tabs.drawing import draw


class Exports(BrowserPart):
    def __init__(self, window: Window, current: Callable[[], TabView]) -> None:
        super().__init__()
        self._window, self._current = window, current

    def report(self, busy: Any) -> None:
        """Ask for a title, remarks and an appendix, which are kept with the other settings."""
        workspace, fields = self._window.workspace, {}
        for name, typed in Cover.among(workspace.analysis.values).items():
            words = {"label": Cover.param[name].label, "description": Cover.param[name].doc, "value": typed}
            if name == "remarks":
                field: Any = mui.TextAreaInput(rows=5, sizing_mode="stretch_width", margin=(9, 0), **words)
            elif choices := getattr(Cover.param[name], "names", None):
                field = mui.Select(options=dict(choices), **FIELD, **words)
            else:
                field = mui.TextInput(**FIELD, **words)
            fields[f"{Cover.key}.{name}"] = field
        for name, field in fields.items():
            field.param.watch(lambda event, name=name: workspace.change({name: event.new}), "value")

        def download() -> None:
            self._window.close_dialog()
            self._write_report(busy)

        about = "Page one is a brief for a lay reader, and the methods follow. It prints, and works offline."
        self._window.show_dialog(
            "Report",
            self._window.text(markup.element("p", about, "caption")),
            *fields.values(),
            button("Download the report", "Save it as one HTML file.", download, icon="download"),
        )

    def _write_report(self, busy: Any) -> None:
        analysis = self._window.workspace.analysis
        self._window.notice.tell("Writing the report, with its uncertainty. You can go on working.")
        self._save("tailscope-report.html", lambda: write_report(analysis).encode(), busy)

    def analysis(self, busy: Any) -> None:
        self._save(f"analysis{SUFFIX}", partial(write_analysis, self._window.workspace.analysis), busy)

    def code(self, busy: Any) -> None:
        def show(script: str) -> None:
            save = partial(self._download, "tailscope_script.py", script.encode())
            download = button("Download the script", "Save it as a Python file.", save, icon="download")
            self._window.show_dialog(
                "The code", self._window.text(markup.element("pre", script)), download, width="md"
            )

        scene = self._window.workspace.scene(Jobs())
        self._window.in_background(partial(write_script, type(self._current().tab), scene), show, busy=busy)

    def plots(self, busy: Any) -> None:
        # Bands are finished first, so that a file never holds half of one.
        view = self._current()
        kind, scene = type(view.tab), self._window.workspace.scene(view.jobs.to_the_end())

        def exhibits() -> list[Chart | Grid]:
            drawing = draw(kind, scene)
            if drawing.view is None:
                raise InputError(f"There is nothing to export. {drawing.problem}")
            return [each for each in drawing.exhibits() if isinstance(each, Chart | Grid)]

        self._window.in_background(exhibits, self._choose, busy=busy)

    def _choose(self, exhibits: list[Chart | Grid]) -> None:
        options = {literal(f"{number + 1}. {each.title}"): number for number, each in enumerate(exhibits)}
        chosen = mui.Select(label="Plot or table", description="What to save.", options=options, **FIELD)

        def save(kind: str) -> None:
            exhibit = exhibits[chosen.value]
            name = "-".join(re.findall(r"[a-z0-9]+", exhibit.title.lower()))[:60] or "plot"
            self._save(f"{name}.{kind}", partial(_file, exhibit, kind), buttons[kind])

        def offer(*_: object) -> None:
            buttons["png"].visible = buttons["svg"].visible = isinstance(exhibits[chosen.value], Chart)

        purposes = {
            "png": "A picture for slides.",
            "svg": "A drawing for print.",
            "csv": "The numbers, with units.",
        }
        buttons = {
            kind: button(kind.upper(), purpose, partial(save, kind), icon="download", margin=(10, 10, 0, 0))
            for kind, purpose in purposes.items()
        }
        offer()
        chosen.param.watch(offer, "value")
        self._window.show_dialog("Export", chosen, pn.Row(*buttons.values(), margin=0))

    def _save(self, name: str, content: Callable[[], bytes], busy: Any) -> None:
        self._window.in_background(content, partial(self._download, name), busy=busy)

    def _download(self, name: str, content: bytes) -> None:
        self.send({"name": name, "content": base64.b64encode(content).decode()})


def _file(exhibit: Chart | Grid, kind: str) -> bytes:
    # Matplotlib takes half a second to import, which the page's start need not pay.
    from tailscope_dashboard.plots.files import numbers, picture

    return picture(exhibit, kind) if isinstance(exhibit, Chart) and kind != "csv" else numbers(exhibit)
