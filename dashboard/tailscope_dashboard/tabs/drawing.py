"""Drawing a tab: its own view, and what every tab gets on top of it."""

import contextlib
import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from tailscope import FitError, InputError, select, wording
from tailscope_dashboard.plots.chart import Chart, Exhibit, Grid, Remark
from tailscope_dashboard.plots.marks import with_events, with_ghosts, with_pinned
from tailscope_dashboard.state.data_settings import Data
from tailscope_dashboard.state.events import marked_events
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.state.settings import in_words
from tailscope_dashboard.tabs.tab import Tab, View

UNEXPECTED = (
    "Tailscope met a fault of its own here; the terminal that started it has the details. "
    "Your data and settings are kept, so try another setting."
)
# Rows times resamples: a band of this size takes about a second.
QUICK_BAND = 50_000 * 250
logger = logging.getLogger("tailscope")


@dataclass(eq=False)
class Drawing:
    """A tab's `view`, or else the `problem` that prevents it."""

    scene: Scene
    view: View | None = None
    problem: str = ""
    has_record: bool = False
    hidden: set[str] = field(default_factory=set)
    options: dict[str, list[str]] = field(default_factory=dict)
    # Whether a band that the user has neither shown nor hidden is drawn.
    unasked_band: bool = False
    # What was pinned, for a picture that shows it.
    pinned: str = ""

    def details(self, abandoned: Callable[[], bool] = lambda: False) -> list[Exhibit]:
        exhibits: list[Exhibit] = []
        for title, detail in self.view.details.items() if self.view else ():
            if abandoned():
                break
            try:
                made = detail()
                exhibits += [
                    _marked(each, self.scene) for each in (made if isinstance(made, Sequence) else [made])
                ]
            except Exception as error:
                exhibits.append(Remark(title, [_explained(error, self.scene)]))
        return exhibits

    def exhibits(self) -> list[Exhibit]:
        if self.view is None:
            return []
        exhibits = [self.view.main, *filter(None, [self.view.beside]), *self.details()]
        return [
            each if isinstance(each, Remark) else replace(each, context=each.context or self._context(each))
            for each in exhibits
        ]

    def _context(self, exhibit: Chart | Grid) -> str:
        """What lets an exhibit stand alone: the record, its columns, and what was pinned."""
        assert self.view is not None
        if not self.view.context or isinstance(exhibit, Grid):
            return self.view.context
        names, told = list(self.scene.data.names.values()), self.view.context
        if not any(name in f"{exhibit.title} {exhibit.x.label} {exhibit.y.label}" for name in names):
            told += f" · {wording.listed(names)}"
        if exhibit is self.view.main:
            told += f"\n{self.view.sentence}"
        if any(layer.name.startswith("Pinned") for layer in exhibit.layers):
            told += f"\n{self.pinned}"
        return told


def draw(kind: type[Tab], scene: Scene, presenting: bool = False, crowded: bool = False) -> Drawing:
    tab, drawing = scene.analysis.editable(kind), Drawing(scene)
    viewer = kind.for_audience if presenting else kind.view
    try:
        drawing.has_record = kind.needs_record and scene.data is not None
        drawing.hidden, drawing.options = tab.hidden(scene), tab.options(scene)
        if getattr(tab, "band", False) is None and not crowded:
            drawing.unasked_band = scene.data.record.rows * scene.resampling["resamples"] <= QUICK_BAND
            tab.param.update(band=drawing.unasked_band)
        view = viewer(tab, scene)
        if kind.needs_record and kind.speaks_of_one_climate:
            view = replace(view, sentence=scene.data.in_climate(view.sentence))
        main = view.main
        if isinstance(main, Chart) and kind.overlays_pin:
            main = with_ghosts(
                main, _other_samples(partial(viewer, tab), scene), "Other samples", size=1.5, alpha=0.6
            )
        if scene.pinned is not None and kind.overlays_pin:
            then = replace(scene.pinned.analysis, values=_comparable(kind, scene, view))
            key = repr(then.values), then.files, presenting
            pinned = scene.library.stage.remember(
                kind, key, lambda: _pinned(kind, viewer, Scene(then, scene.library))
            )
            view = replace(view, pinned=pinned[0])
            if isinstance(main, Chart) and pinned[1] is not None:
                main = with_pinned(main, pinned[1])
        if scene.pinned is not None:
            with contextlib.suppress(FitError, InputError):
                drawing.pinned = _pinned_context(kind, scene, view.pinned if kind.overlays_pin else "")
        drawing.view = replace(
            view,
            main=_marked(main, scene),
            context=scene.data.context if kind.needs_record else "",
            offered_climate=view.offered_climate or _offered_climate(view, scene),
            pinned=view.pinned and f"Pinned{_what_differs(kind, scene)}: {view.pinned}",
            beside=view.beside and _with_marks(view.beside, scene),
            notes=[scene.named(note) for note in dict.fromkeys([*view.notes, *scene.resampling_notes])],
            automatic={**({"block": scene.suggested_block} if scene.requested else {}), **view.automatic},
        )
    except Exception as error:
        drawing.problem = _explained(error, scene)
    return drawing


def _offered_climate(view: View, scene: Scene) -> int | None:
    """Today's year, if a trend is warned of and the record can be moved."""
    if all(getattr(note, "kind", "") != "trend" for note in view.notes):
        return None

    def today() -> int | None:
        with contextlib.suppress(FitError, InputError):
            climate = select(scene.dataset.source.table, scene.dataset.selection, climate="today").climate
            return climate.year if climate else None
        return None

    return scene.stage.remember(_offered_climate, (), today)


def _explained(error: Exception, scene: Scene) -> str:
    if isinstance(error, FitError | InputError):
        return scene.named(error)
    logger.error("A tab could not be drawn", exc_info=error)
    return UNEXPECTED


def _marked(exhibit: Exhibit, scene: Scene) -> Exhibit:
    return _with_marks(exhibit, scene) if isinstance(exhibit, Chart) else exhibit


def _with_marks(chart: Chart, scene: Scene) -> Chart:
    marks = (chart.place or chart.x.shows or chart.y.shows) and scene.analysis.values.get("summary.marks")
    return with_events(chart, marked_events(scene.data, marks), scene.data) if marks else chart


def _pinned_context(kind: type[Tab], scene: Scene, sentence: str) -> str:
    assert scene.pinned is not None
    if (context := scene.pinned.data.context) == scene.data.context:
        return f"Pinned{_what_differs(kind, scene)}: {sentence or context}"
    return f"Pinned: {context}. {sentence}".strip()


def _what_differs(kind: type[Tab], scene: Scene) -> str:
    """The pinned period, and the pinned settings of the selection and this tab that have since changed."""
    assert scene.pinned is not None
    now, then, told = scene.analysis.values, scene.pinned.analysis.values, []
    for group in (Data, kind) if kind.overlays_pin else (Data,):
        current = group.among(now)
        for name, value in group.among(then).items():
            if value == current[name] or name in ("band", "axes", *set(kind.unlisted) - {"p"}):
                continue
            if name not in ("start", "end"):
                told.append(f"{group.param[name].label}: {in_words(group.param[name], value) or 'default'}")
                continue
            with contextlib.suppress(FitError, InputError):
                if (times := scene.pinned.data.record.times) is not None:
                    told.append(f"{times[0].year}–{times[-1].year}")
    return f" ({'; '.join(list(dict.fromkeys(told))[:4])})" if told else ""


def _comparable(kind: type[Tab], scene: Scene, view: View) -> Mapping[str, Any]:
    """The pinned settings. Two automatic periods would differ with the records' lengths, so they are tied."""
    assert scene.pinned is not None
    now, then, period = scene.analysis.values, scene.pinned.analysis.values, f"{kind.key}.period"
    chosen = [values.get(name) for values in (now, then) for name in (period, f"{kind.key}.p")]
    tied = "period" in view.automatic and all(each is None for each in chosen)
    return {**then, period: view.automatic["period"]} if tied else then


def _pinned(kind: type[Tab], viewer: Callable[[Tab, Scene], View], plain: Scene) -> tuple[str, Chart | None]:
    try:
        view = viewer(plain.analysis.get(kind), plain)
    except (FitError, InputError) as error:
        return str(error), None
    return view.sentence, view.main if isinstance(view.main, Chart) else None


def _other_samples(view_of: Callable[[Scene], View], scene: Scene) -> list[Chart]:
    charts = []
    for other in scene.other_samples:
        with contextlib.suppress(FitError, InputError):
            charts.append(view_of(other).main)
    return [chart for chart in charts if isinstance(chart, Chart)]
