"""A batch result on the page: its sortable table, and loading the series of a row."""

from collections.abc import Mapping
from html import escape
from pathlib import PurePosixPath
from typing import Any

import panel as pn
from bokeh.models.widgets.tables import NumberFormatter
from panel.io import JSCode

from tailscope.batch import BatchResults
from tailscope.reading.containers.grids.runs import RUN_JOINT
from tailscope_dashboard.page.frames import column
from tailscope_dashboard.page.window import Window
from tailscope_dashboard.plots.results import series_name
from tailscope_dashboard.state.files import DataFile
from tailscope_dashboard.storage.results import open_series

ROWS_A_PAGE = 15
# Tabulator leaves parts of its grid without a role, which loses a screen reader. Its counter sets them.
PAGE_COUNTER = """function (size, row, page, rows, pages) {
  const roles = {tableholder: "rowgroup", table: "none", footer: "row", "footer-contents": "gridcell"}
  for (const [part, role] of Object.entries(roles)) {
    this.table.element.querySelector(`.tabulator-${part}`).role = role
  }
  return `Page ${page} of ${pages}`
}"""


class BatchTable:
    """A row names its file, but only a file that was uploaded or named on the command line is ever read."""

    def __init__(self, window: Window, inputs: Mapping[str, DataFile]) -> None:
        self._window, self._workspace, self._inputs = window, window.workspace, inputs
        self._awaited: int | None = None
        self.view = column(margin=(12, 0, 0, 0), styles={"contain": "inline-size"})
        self._show()
        self._workspace.listen(self._changed)

    def load(self, row: int) -> None:
        analysis = self._workspace.analysis
        assert analysis.results is not None
        results = analysis.results.batch
        name = results.source(row).file
        known = {**self._inputs, **{file.name: file for file in analysis.files}}
        file = known.get(name) or known.get(PurePosixPath(name).name)
        self._awaited = None if file else row
        if file is None:
            advice = "Upload that file, and it will be loaded."
            if RUN_JOINT in name and results.source(row).location:
                advice = "Start tailscope with the result and then those files, and it can be loaded."
            self._window.notice.warn(f"This series comes from {name}. {advice}")
            return

        def opened(found: tuple[DataFile, dict[str, Any]]) -> None:
            self._workspace.open_file(found[0], {**found[1], "batch.row": row, "page.tab": "batch"})
            self._window.notice.tell(f"All tabs now show {series_name(results, row)}.")

        self._window.in_background(lambda: open_series(results, row, file), opened)

    def _changed(self, names: set[str]) -> None:
        if "results" in names:
            self._awaited = None
            self._show()
        elif "files" in names and self._awaited is not None:
            self.load(self._awaited)

    def _show(self) -> None:
        file = self._workspace.analysis.results
        self.view.objects = [] if file is None else [self._table(file.batch)]

    def _table(self, results: BatchResults) -> pn.widgets.Tabulator:
        frame = results.frame.loc[:, [name for name in results.frame if (results.frame[name] != "").any()]]
        # Headings are HTML to Tabulator, so columns go by number and their names are escaped.
        titles = {
            f"c{number}": escape(results.levels.get(name, name.replace("_", " ")))
            for number, name in enumerate(frame.columns)
        }
        frame = frame.set_axis(list(titles), axis=1)
        numeric = frame.select_dtypes("float").columns
        frame[numeric] = frame[numeric].map(lambda value: float(f"{value:.5g}"))
        table = pn.widgets.Tabulator(
            frame,
            titles=titles,
            formatters={
                name: NumberFormatter(format="0,0.[0000000000]", nan_format="–")
                if name in numeric
                else {"type": "plaintext"}
                for name in titles
            },
            show_index=False,
            disabled=True,
            pagination="remote",
            page_size=ROWS_A_PAGE,
            configuration={"paginationCounter": JSCode(PAGE_COUNTER)},
            layout="fit_data",
            sizing_mode="stretch_width",
            margin=0,
            stylesheets=[".tabulator { font-size: 13px; } .tabulator-row { cursor: pointer; }"],
        )
        table.on_click(lambda event: self.load(int(event.row)))
        return table
