"""Page one, for a lay reader. It holds a version of each moving part for every stop of its slider."""

import contextlib
import datetime
from collections.abc import Iterable, Mapping
from importlib.metadata import version

from tailscope import FitError, InputError, wording
from tailscope_dashboard.plots import markup
from tailscope_dashboard.report import outlook, paper
from tailscope_dashboard.report.answers import Answers
from tailscope_dashboard.report.figures import Figures
from tailscope_dashboard.report.picture import picture
from tailscope_dashboard.state.cover import Cover, usual_title
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.tabs.drawing import Drawing
from tailscope_dashboard.tabs.levels.design import TITLE, levels_grid
from tailscope_dashboard.tabs.summary import Summary
from tailscope_dashboard.tabs.tab import Tab

PICTURE_HEIGHT = 250
# Longer remarks would crowd the answer off the page, so they get a page of their own.
MOST_LINES, LINE = 6, 105


class Brief:
    def __init__(self, scene: Scene) -> None:
        cover = scene.analysis.get(Cover)
        self.scene, self.answers = scene, Answers(scene)
        self.title = cover.title.strip() or usual_title(scene.data)
        self.context = scene.data.context
        if scene.data.years("x") != scene.data.years(scene.data.columns[-1]):
            self.context += f" · both {scene.data.years('x', 'y') or 'in no year'}"
        self.remarks = [line.strip() for line in cover.remarks.splitlines() if line.strip()]
        self.remarks_fit = sum(-(-len(line) // LINE) for line in self.remarks) <= MOST_LINES

    def page(self, drawings: Mapping[type[Tab], Drawing], figures: Figures) -> str:
        answers, periods = self.answers, self.answers.periods
        made = f"Made with Tailscope {version('tailscope')} on {datetime.date.today()}."
        remarks = self.remarks if self.remarks_fit else ["The author's remarks are on the next page."]
        charts = [picture(answers, period) for period in periods]
        parts = [
            markup.element("h1", self.title),
            markup.element("p", self.context, "caption context"),
            f'<div class="remarks">{markup.paragraphs(remarks)}</div>' * bool(remarks),
            self._slider(),
            self._moving(map(self._answer, periods), "answer", ' aria-live="polite"'),
            self._moving((self._caveat(period) for period in periods), "caveat"),
            "<figure>",
            self._moving(map(markup.heading, charts)),
            figures.moving(charts, answers.opening, PICTURE_HEIGHT),
            markup.element("p", charts[answers.opening].caption, "caption"),
            "</figure>",
            self._table(),
            self._event(drawings[Summary]),
            self._moving(_headed("Trend", outlook.trend(answers, period)) for period in periods),
            markup.element("p", f"{self.scene.dataset.source.credit} {made}".strip(), "caption made"),
        ]
        return f'<main class="brief">{"".join(parts)}</main>'

    def _moving(self, versions: Iterable[str], kind: str = "", attributes: str = "") -> str:
        stops = "".join(
            f"<div{' hidden' * (number != self.answers.opening)}>{each}</div>"
            for number, each in enumerate(versions)
        )
        return f'<div class="moving {kind}"{attributes}>{stops}</div>'

    def _slider(self) -> str:
        """The script shows it, because without scripts it would move nothing."""
        answers, unit = self.answers, self.scene.data.period_unit
        if not answers.leads:
            return ""
        readings = (markup.element("b", f"{wording.period(each)} {unit}s") for each in answers.periods)
        return (
            '<div class="slider" hidden><label for="period">Return period</label>'
            f'<input id="period" type="range" min="0" max="{len(answers.periods) - 1}" '
            f'value="{answers.opening}" autocomplete="off">{self._moving(readings)}</div>'
        )

    def _answer(self, period: float) -> str:
        answers = self.answers
        return (
            markup.paragraphs(answers.sentences(period), "sentence")
            + markup.element("p", answers.chances(period), "chances")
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

    def _event(self, summary: Drawing) -> str:
        if summary.view is None or not self.answers.leads:
            return ""
        asked = self.scene.analysis.get(Summary)
        chosen = asked.when.strip() or asked.x is not None or asked.y is not None
        heading = "The event asked about" if chosen else "The most extreme on record"
        return _headed(heading, paper.text(summary.view.sentence))

    def _caveat(self, period: float) -> str:
        """Every serious one, or else the weightiest."""
        notes = [note for note in outlook.caveats(self.answers, period) if paper.text(note)]
        shown = [note for note in notes if note.severity == "serious"][:3] or notes[:1]
        more = " The appendix has further notes." * (len(notes) > len(shown) + 1)
        return _headed("Main caveat", " ".join(paper.texts(shown)) + more)


def _headed(heading: str, text: str) -> str:
    return f"<p>{markup.element('b', f'{heading}.')} {markup.element('span', text)}</p>" if text else ""
