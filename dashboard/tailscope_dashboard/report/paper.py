"""A report has no controls, so it leaves out whatever tells the reader to work those of the live page."""

import re
from collections.abc import Iterable
from dataclasses import replace

from tailscope_dashboard.plots.chart import Exhibit, Grid, Remark
from tailscope_dashboard.state.scene import Scene

_PARTS = r"sidebar|tabs?|sliders?|buttons?|More settings|beside the plot"
_GESTURES = (
    r"click|hover|drag|press|choose|select|pick|switch|turn o(?:n|ff)|(?:set|give) (?:an?|the|it)|change Kind"
)
# A gesture counts only where an order can start, so "years that set the record" is safe.
_LIVE = re.compile(rf"\b(?:{_PARTS})\b|(?:^|, (?:or |and )?)(?:{_GESTURES})\b", re.IGNORECASE)
_SENTENCE_END = re.compile(r"(?<=[.?!])\s+")
_CLAUSE_END = re.compile(r"([:;] |, (?:but|so) )")


class Paper:
    """`names` are the user's own words. A column called "Click rate" is no instruction."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self._names = sorted(set(names) - {""}, key=len, reverse=True)

    @classmethod
    def of(cls, scene: Scene) -> "Paper":
        values, source = scene.analysis.values, scene.dataset.source
        names = [str(name) for table in source.parts for name in (table.name, *table.frame.columns)]
        names += [mark["label"] for mark in values.get("summary.marks", ())]
        return cls([*names, values.get("summary.label", ""), *scene.data.names.values()])

    def text(self, text: str) -> str:
        """Each sentence ends before its first clause that names a control or a gesture."""
        masked = text
        for name in filter(text.__contains__, self._names):
            masked = re.sub(rf"(?<!\w){re.escape(name)}(?!\w)", "x" * len(name), masked)
        kept, start = [], 0
        for end in [*(found.end() for found in _SENTENCE_END.finditer(masked)), len(text)]:
            parts = _CLAUSE_END.split(masked[start:end])
            live = next((place for place in range(0, len(parts), 2) if _LIVE.search(parts[place])), None)
            if live is None:
                kept.append(text[start:end].strip())
            elif live:
                kept.append(f"{text[start : start + len(''.join(parts[: live - 1]))]}.")
            start = end
        return " ".join(kept)

    def texts(self, texts: Iterable[str]) -> list[str]:
        return [kept for kept in dict.fromkeys(map(self.text, texts)) if kept]

    def exhibit(self, exhibit: Exhibit) -> Exhibit:
        if isinstance(exhibit, Remark):
            return replace(exhibit, paragraphs=self.texts(exhibit.paragraphs))
        if isinstance(exhibit, Grid):
            exhibit = replace(exhibit, cells=exhibit.cells.map(self._cell))
        return replace(exhibit, caption=self.text(exhibit.caption))

    def _cell(self, cell: object) -> object:
        """Only sentences can be instructions. A file's separator may well be "tab"."""
        return self.text(cell) if isinstance(cell, str) and cell.endswith(".") else cell
