"""Drawing a tab: its own view, and what every tab gets on top of it."""

import contextlib
import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from tailscope import FitError, InputError, select, wording
from tailscope_dashboard.plots.chart import Chart, Exhibit, Grid, Remark
from tailscope_dashboard.plots.marks import with_events, with_ghosts
from tailscope_dashboard.state.events import marked_events
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.tabs import pins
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
                for each in made if isinstance(made, Sequence) else [made]:
                    exhibits.append(_marked(each, self.scene))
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
        if any(layer.pinned for layer in exhibit.layers):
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
        if isinstance(view.main, Chart) and kind.overlays_pin:
            others = _other_samples(partial(viewer, tab), scene)
            view = replace(view, main=with_ghosts(view.main, others, "Other samples", size=1.5, alpha=0.6))
        if scene.pinned is not None:
            view = pins.with_pin(view, kind, viewer, scene) if kind.overlays_pin else view
            with contextlib.suppress(FitError, InputError):
                drawing.pinned = pins.pinned_context(kind, scene, view.pinned if kind.overlays_pin else "")
        drawing.view = replace(
            view,
            main=_marked(view.main, scene),
            context=scene.data.context if kind.needs_record else "",
            offered_climate=view.offered_climate or _offered_climate(view, scene),
            pinned=view.pinned and pins.pinned_sentence(kind, scene, view.pinned),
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
    has_place = chart.place or chart.convert or chart.x.shows or chart.y.shows
    marks = has_place and scene.analysis.values.get("summary.marks")
    return with_events(chart, marked_events(scene.data, marks), scene.data) if marks else chart


def _other_samples(view_of: Callable[[Scene], View], scene: Scene) -> list[Chart]:
    charts = []
    for other in scene.other_samples:
        with contextlib.suppress(FitError, InputError):
            charts.append(view_of(other).main)
    return [chart for chart in charts if isinstance(chart, Chart)]
