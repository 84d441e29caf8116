"""Page one, for a lay reader. It holds a version of each moving part for every stop of its slider."""

import contextlib
import datetime
from collections.abc import Iterable, Mapping, Sequence
from importlib.metadata import version

from tailscope import FitError, InputError, wording
from tailscope.notes import Note
from tailscope_dashboard.plots import markup
from tailscope_dashboard.report import outlook, paper
from tailscope_dashboard.report.answers import Answers
from tailscope_dashboard.report.figures import Figures
from tailscope_dashboard.report.picture import picture
from tailscope_dashboard.state.cover import Cover, usual_title
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.tabs.drawing import Drawing
from tailscope_dashboard.tabs.levels import ReturnLevels
from tailscope_dashboard.tabs.levels.design import TITLE, levels_grid
from tailscope_dashboard.tabs.summary import Summary
from tailscope_dashboard.tabs.tab import Tab

PICTURE_HEIGHT = 250
# Longer remarks would crowd the answer off the page, so they get a page of their own.
MOST_LINES, LINE = 6, 105


class Brief:
    """Its slider moves the return period. `opening` is the stop at which it opens."""

    def __init__(self, scene: Scene) -> None:
        self.scene, self.answers, self._cover = scene, Answers(scene), scene.analysis.get(Cover)
        self.opening, self.context = self.answers.opening, scene.data.context
        if scene.data.years("x") != scene.data.years(scene.data.columns[-1]):
            self.context += f" · both {scene.data.years('x', 'y') or 'in no year'}"
        self.remarks = [line.strip() for line in self._cover.remarks.splitlines() if line.strip()]
        self.remarks_fit = sum(-(-len(line) // LINE) for line in self.remarks) <= MOST_LINES

    @property
    def title(self) -> str:
        return self._cover.title.strip() or self.usual_title()

    def usual_title(self) -> str:
        return usual_title(self.scene.data)

    def ask_for_ranges(self) -> None:
        self.answers.ask_for_ranges()

    def caveats(self) -> list[Note]:
        return outlook.caveats(self.answers, self.answers.periods[self.opening])

    def rests_on(self) -> list[type[Tab]]:
        """The tabs that give its answer."""
        return [ReturnLevels]

    def has_joint_curve(self) -> bool:
        return self.answers.pair is not None

    def page(self, drawings: Mapping[type[Tab], Drawing], figures: Figures) -> str:
        made = f"Made with Tailscope {version('tailscope')} on {datetime.date.today()}."
        remarks = self.remarks if self.remarks_fit else ["The author's remarks are on the next page."]
        parts = [
            markup.element("h1", self.title),
            markup.element("p", self.context, "caption context"),
            f'<div class="remarks">{markup.paragraphs(remarks)}</div>' * bool(remarks),
            *self.body(drawings, figures),
            markup.element("p", f"{self.scene.dataset.source.credit} {made}".strip(), "caption made"),
        ]
        overleaf = f'<div class="remarks overleaf"><h2>Remarks</h2>{markup.paragraphs(self.remarks)}</div>'
        return f'<main class="brief">{"".join(parts)}</main>{overleaf * (not self.remarks_fit)}'

    def body(self, drawings: Mapping[type[Tab], Drawing], figures: Figures) -> list[str]:
        answers, periods = self.answers, self.answers.periods
        charts = [picture(answers, period) for period in periods]
        readings = [f"{wording.period(each)} {self.scene.data.period_unit}s" for each in periods]
        return [
            self.slider("Return period", readings) * bool(answers.leads),
            self.moving(map(self._answer, periods), "answer", ' aria-live="polite"'),
            self.moving((self.main_caveat(outlook.caveats(answers, each)) for each in periods), "caveat"),
            "<figure>",
            self.moving(map(markup.heading, charts)),
            figures.moving(charts, self.opening, PICTURE_HEIGHT),
            markup.element("p", charts[self.opening].caption, "caption"),
            "</figure>",
            self._table(),
            self.event(drawings[Summary]),
            self.moving(headed("Trend", outlook.trend(answers, period)) for period in periods),
        ]

    def moving(self, versions: Iterable[str], kind: str = "", attributes: str = "") -> str:
        stops = "".join(
            f"<div{' hidden' * (number != self.opening)}>{each}</div>" for number, each in enumerate(versions)
        )
        return f'<div class="moving {kind}"{attributes}>{stops}</div>'

    def slider(self, label: str, readings: Sequence[str]) -> str:
        """The script shows it, because without scripts it would move nothing."""
        shown = self.moving(markup.element("b", each) for each in readings)
        return (
            f'<div class="slider" hidden><label for="slider">{label}</label><input id="slider" type="range" '
            f'min="0" max="{len(readings) - 1}" value="{self.opening}" autocomplete="off">{shown}</div>'
        )

    def _answer(self, period: float) -> str:
        answers = self.answers
        return (
            markup.paragraphs(answers.sentences(period), "sentence")
            + markup.element("p", answers.chances(period), "chances")
            + markup.element("p", answers.not_for_sizing(period), "chances")
            + markup.element("p", answers.comparison(period), "caption")
        )

    def _table(self) -> str:
        scene, leads = self.scene, self.answers.leads.values()
        methods = wording.listed(list(dict.fromkeys(wording.in_sentence(each.label) for each in leads)))
        caption = (
            f"Levels are by the {methods}. In brackets is the {scene.level:.0%} range, within which the "
            "true level very likely lies. A return period is an average wait, not a timetable."
        )
        with contextlib.suppress(FitError, InputError):
            if leads:
                grid = levels_grid(scene, {each.axis.name: each for each in leads}, TITLE, caption)
                listed = scene.data.design_periods
                rows = " ".join(
                    str(listed.index(each) if each in listed else -1) for each in self.answers.periods
                )
                return f'<figure class="design" data-rows="{rows}">{markup.heading(grid)}</figure>'
        return ""

    @property
    def asks_about_event(self) -> bool:
        asked = self.scene.analysis.get(Summary)
        return bool(asked.when.strip()) or asked.x is not None or asked.y is not None

    def event(self, summary: Drawing) -> str:
        if summary.view is None or not self.answers.leads:
            return ""
        chosen = self.asks_about_event
        heading = "The event asked about" if chosen else "The most extreme on record"
        told = headed(heading, paper.text(summary.view.sentence))
        return told + markup.element("p", summary.view.pinned * chosen, "caption")

    def main_caveat(self, caveats: Sequence[Note]) -> str:
        """Every serious one, or else the weightiest."""
        notes = [note for note in caveats if paper.text(note)]
        shown = [note for note in notes if note.severity == "serious"][:3] or notes[:1]
        if self._cover.appendix == "none":
            # No other page will tell the rest.
            return headed("Caveats", " ".join(paper.texts(notes)))
        more = " The appendix has further notes." * (len(notes) > len(shown) + 1)
        return headed("Main caveat", " ".join(paper.texts(shown)) + more)


def headed(heading: str, text: str) -> str:
    return f"<p>{markup.element('b', f'{heading}.')} {markup.element('span', text)}</p>" if text else ""
