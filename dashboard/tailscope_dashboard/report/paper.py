"""A report has no controls, so it leaves out the advice that takes one."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from tailscope.notes import Note
from tailscope_dashboard.plots.chart import Exhibit, Grid, Remark


def text(words: Any) -> Any:
    return words.finding if isinstance(words, Note) else words


def texts(notes: Iterable[str]) -> list[str]:
    return [kept for kept in dict.fromkeys(map(text, notes)) if kept]


def exhibit(shown: Exhibit) -> Exhibit:
    if isinstance(shown, Remark):
        return replace(shown, paragraphs=texts(shown.paragraphs))
    if isinstance(shown, Grid):
        shown = replace(shown, cells=shown.cells.map(text))
    return replace(shown, caption=text(shown.caption))
