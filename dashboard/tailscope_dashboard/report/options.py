"""Page one when there are options: will each hold? Its slider then tries other heights."""

import contextlib
from collections.abc import Mapping
from dataclasses import replace

from tailscope import FitError, InputError, wording
from tailscope.notes import Note
from tailscope_dashboard.plots import markup
from tailscope_dashboard.plots.marks import with_pinned
from tailscope_dashboard.report import outlook, paper
from tailscope_dashboard.report.brief import PICTURE_HEIGHT, Brief, headed
from tailscope_dashboard.report.figures import HALF_WIDTH, WIDTH, Figures
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.state.settings import round_steps
from tailscope_dashboard.tabs.drawing import Drawing
from tailscope_dashboard.tabs.levels import ReturnLevels
from tailscope_dashboard.tabs.risk import RiskTab, chances_chart, drawn, pairs_chart, question, telling
from tailscope_dashboard.tabs.risk.question import HEIGHTS, Option, Question
from tailscope_dashboard.tabs.summary import Summary
from tailscope_dashboard.tabs.tab import Tab

STOPS = 36


class OptionsBrief(Brief):
    """The slider opens on the height that meets the target."""

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        self.asked = asked = question(scene)
        marked = [asked.safe_height, *(option.height for option in asked.options)]
        self.heights = sorted({*round_steps(asked.stops, STOPS), *marked})
        self.opening = self.heights.index(asked.safe_height)

    def usual_title(self) -> str:
        return f"Will it hold? {wording.listed([self.asked.names[each] for each in self.asked.columns])}"

    def ask_for_ranges(self) -> None:
        """A risk's ranges need no resampling."""

    def caveats(self) -> list[Note]:
        return outlook.ranked(self.scene, telling.notes(self.asked))

    def rests_on(self) -> list[type[Tab]]:
        return [RiskTab, *[ReturnLevels] * (self.asked.kind == "x")]

    def has_joint_curve(self) -> bool:
        return len(self.asked.columns) == 2 and self.answers.pair is not None

    def body(self, drawings: Mapping[type[Tab], Drawing], figures: Figures) -> list[str]:
        asked = self.asked
        lead = (
            markup.element("p", telling.chances_sentence(asked, asked.options), "sentence")
            + markup.element("p", telling.needed_sentence(asked, with_range=True), "sentence")
            + markup.element("p", self.scene.data.in_climate(telling.assumptions(asked)), "chances")
            + markup.element("p", self._comparison(), "caption")
        )
        return [
            f'<div class="answer">{lead}</div>',
            f'<figure class="options">{markup.heading(telling.options_grid(asked))}</figure>',
            f'<div class="caveat">{self.main_caveat(self.caveats())}</div>',
            self.slider(
                "Try another height", [telling.amount(asked, *self._told(each)) for each in self.heights]
            ),
            self.moving(map(self._tried, self.heights), "tried", ' aria-live="polite"'),
            self._pictures(figures),
            self._design_events(),
            headed("The most extreme on record", telling.worst_sentence(asked)),
            self.event(drawings[Summary]) if self.asks_about_event else "",
            markup.element(
                "p", "A chance is no timetable, and no freeboard or safety factor is included.", "caption"
            ),
        ]

    def _told(self, height: float) -> tuple[float, bool]:
        return height, height != self.asked.safe_height

    def _tried(self, height: float) -> str:
        asked, risk, level = self.asked, self.asked.risk, self.scene.level
        limits, passed = risk.lifetime_interval(height, level=level), risk.passed(height)
        told = (
            f"The chance of being {telling.passing(asked)} within {wording.counted(risk.life, 'year')} is "
            f"{telling.chance(risk.lifetime_chance(height))} ({level:.0%} range "
            f"{telling.chance_range(float(limits.lower), float(limits.upper))}). The record passed it in "
            f"{passed.years:,} of {passed.of:,} years."
        )
        return headed(f"At {telling.amount(asked, *self._told(height))}", told)

    def _pictures(self, figures: Figures) -> str:
        asked, pair = self.asked, len(self.asked.columns) == 2
        charts = []
        for height in self.heights:
            tried = drawn(asked, [*asked.options, Option("", *self._told(height), len(HEIGHTS))])
            chart = chances_chart(asked, tried)
            if (pinned := self._pinned) and self._comparison():
                chart = with_pinned(
                    chart, chances_chart(pinned, drawn(pinned, pinned.options)), "For comparison"
                )
            charts.append(replace(chart, caption=telling.on_ranges(asked, len(tried))))
        first = (
            f"<figure>{self.moving(map(markup.heading, charts))}"
            f"{figures.moving(charts, self.opening, PICTURE_HEIGHT, HALF_WIDTH if pair else WIDTH)}"
            f"{markup.element('p', charts[0].caption, 'caption')}</figure>"
        )
        return f'<div class="exhibits">{first}{figures.place(pairs_chart(asked))}</div>' if pair else first

    def _design_events(self) -> str:
        asked, data, told = self.asked, self.scene.data, []
        for option in asked.options if len(asked.columns) == 2 else ():
            with contextlib.suppress(FitError):
                event = asked.risk.event_at(option.height, moved=False)
                pair = " with ".join(
                    f"{asked.names[c]} {data.quantity(v, c)}"
                    for c, v in zip(data.columns, event, strict=True)
                    if v is not None
                )
                told.append(f"{telling.label(asked, option)}: {pair}.")
        return headed(
            f"The likeliest way to be {telling.passing(asked)} in {asked.risk.start}", " ".join(told)
        )

    @property
    def _pinned(self) -> Question | None:
        return None if self.scene.pinned is None else question(self.scene.pinned)

    def _comparison(self) -> str:
        """The pinned options with their own heights, where their answer differs."""
        with contextlib.suppress(FitError, InputError):
            if (pinned := self._pinned) is not None and pinned.has_options:
                then = telling.chances_sentence(pinned, pinned.options)
                if then != telling.chances_sentence(self.asked, self.asked.options):
                    context = pinned.data.context if pinned.data.context != self.scene.data.context else ""
                    what = f" ({context})" * bool(context)
                    return f"For comparison{what}: {then} {paper.text(telling.assumptions(pinned))}"
        return ""
