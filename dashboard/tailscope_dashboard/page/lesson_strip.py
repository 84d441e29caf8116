"""The strip that leads through a lesson. Leaving it brings back the analysis that was open."""

from collections.abc import Callable
from functools import partial

from tailscope_dashboard.lessons import LESSONS, Lesson
from tailscope_dashboard.page.controls.widgets import button
from tailscope_dashboard.page.frames import pane, row
from tailscope_dashboard.page.sidebar import draw_again
from tailscope_dashboard.page.theme import NARROW
from tailscope_dashboard.page.window import Window
from tailscope_dashboard.plots import markup
from tailscope_dashboard.state.data_settings import Simulation

STYLE = f"""
:host {{ padding: 6px 18px; background: rgb(31 127 208 / 12%); }}
{NARROW} {{ :host {{ flex-wrap: wrap; justify-content: end; row-gap: 6px; }} }}
"""
WHOLE_ROW_IF_NARROW = f"{NARROW} {{ :host {{ flex-basis: 100% !important; }} }}"


class LessonStrip:
    def __init__(self, window: Window, on_toggle: Callable[[], None]) -> None:
        self._window, self._workspace, self._on_toggle = window, window.workspace, on_toggle
        self._lesson: Lesson | None = None
        self._step = 0
        self._text = window.look.text(html_attributes={"aria-live": "polite"})
        # The text is there from the start, or its first change could reach the browser before it does.
        text = pane(self._text, WHOLE_ROW_IF_NARROW)
        self.view = row(text, visible=False, stylesheets=[STYLE])
        number, step = self._workspace.lesson or (len(LESSONS), 0)
        if number < len(LESSONS) and step < len(LESSONS[number].steps):
            # The page was reloaded during this step.
            self._open(LESSONS[number])
            self._describe(step)
        else:
            self._workspace.show_own()

    def choose(self) -> None:
        def start(lesson: Lesson) -> None:
            dialog.open = False
            self._start(lesson)

        choices = [
            button(lesson.title, lesson.about, partial(start, lesson), sizing_mode="stretch_width")
            for lesson in LESSONS
        ]
        introduction = (
            "Each takes a few minutes, on simulated data with the truth drawn. Your analysis is kept."
        )
        dialog = self._window.show_dialog(
            "Lessons", self._window.text(markup.paragraphs([introduction])), *choices
        )

    def _start(self, lesson: Lesson) -> None:
        self._open(lesson)
        self._go(0)
        self._on_toggle()

    def _open(self, lesson: Lesson) -> None:
        if len(self.view) == 1:
            # These have no tooltips, which would cover the lesson.
            style = {"margin": (0, 0, 0, 8), "align": "center"}
            again = partial(draw_again, self._workspace.live(Simulation))
            self._back = button("Back", "", partial(self.step, -1), **style)
            self._next = button("Next", "", partial(self.step, 1), variant="contained", **style)
            self.view.objects = [
                self.view[0],
                button("Draw again", "", again, **style),
                self._back,
                self._next,
                button("Leave", "", self._leave, variant="text", **style),
            ]
        self._lesson, self.view.visible = lesson, True

    def step(self, by: int) -> None:
        self._go(self._step + by)

    def _go(self, number: int) -> None:
        assert self._lesson is not None
        if number >= len(self._lesson.steps):
            self._leave()
            return
        self._describe(max(number, 0))
        self._workspace.show_lesson(
            (LESSONS.index(self._lesson), self._step), self._lesson.values(self._step)
        )

    def _describe(self, number: int) -> None:
        assert self._lesson is not None
        lesson, self._step = self._lesson, number
        step = lesson.steps[self._step]
        self._text.text = (
            markup.element("h3", f"{lesson.title}: step {self._step + 1} of {len(lesson.steps)}")
            + f"<span>{markup.element('b', step.task)} {markup.element('span', step.notice)}</span>"
        )
        self._back.visible = self._step > 0
        self._next.label = "Finish" if self._step == len(lesson.steps) - 1 else "Next"

    def _leave(self) -> None:
        self._workspace.show_own()
        self._lesson = None
        self.view.visible = False
        self._on_toggle()
