"""The sliders that an audience asks about: a period or some heights, and the climate while one is chosen."""

from tailscope.timing.warming import latest_year, year_of_warming
from tailscope_dashboard.page.controls.sliders import SliderControl, control
from tailscope_dashboard.page.frames import column
from tailscope_dashboard.page.window import Window
from tailscope_dashboard.state.data_settings import Data
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.state.settings import Measure, Settings, Slider, slider
from tailscope_dashboard.tabs.drawing import Drawing
from tailscope_dashboard.tabs.groups import GROUPS
from tailscope_dashboard.tabs.tab import Tab
from tailscope_dashboard.tabs.trend import YEARS, Trend


def _as_year(value: float, scene: Scene | None) -> str:
    return "today" if value == latest_year() else f"{value:.0f}"


class ClimateYear(Settings):
    """Stands in for the year or the warming that is typed in the sidebar."""

    key = Data.key
    climate = slider(
        latest_year(), steps=YEARS, label="Climate", doc="The year whose climate is shown.", reading=_as_year
    )


def lead_slider(tab: Tab) -> str:
    sliders = (name for name in tab.main if name in tab.param and isinstance(tab.param[name], Slider))
    return tab.presented or next(sliders, "")


class PresentedSliders:
    """They are built when a tab is first presented."""

    def __init__(self, tab: Tab, window: Window) -> None:
        self._tab, self._window = tab, window
        measures = [name for name in tab.main if name in tab.param and isinstance(tab.param[name], Measure)]
        self._names = list(filter(None, dict.fromkeys([lead_slider(tab), *measures])))
        self._sliders: dict[str, SliderControl] = {}
        self._climate: SliderControl | None = None
        self._year = ClimateYear()
        self._year.param.watch(self._move_climate, "climate")
        self.view = column(visible=False, styles={"zoom": "calc(var(--zoom) * 0.9)"})

    def describe(self, drawing: Drawing) -> None:
        look, year = self._window.look, self._chosen_year()
        names = [name for name in self._names if name not in drawing.hidden]
        for name in names:
            if name not in self._sliders:
                key, _, short = name.rpartition(".")
                made = control(self._window.workspace.live(GROUPS[key]) if key else self._tab, short, look)
                assert isinstance(made, SliderControl)
                self._sliders[name] = made
            automatic = drawing.view.automatic.get(name) if drawing.view else None
            self._sliders[name].describe(drawing.scene if drawing.has_record else None, automatic)
        if year is not None:
            self._year.climate = year
            self._climate = self._climate or SliderControl(self._year, "climate", look)
        shown = [self._climate if year is not None else None, *map(self._sliders.get, names)]
        if (views := [each.view for each in shown if each is not None]) != self.view.objects:
            self.view.objects = views

    def _chosen_year(self) -> float | None:
        """None where the climate is as recorded, or where the tab has a slider of its own for it."""
        data = self._window.workspace.live(Data)
        year = data.climate if data.warming is None else year_of_warming(data.warming)
        if year is None or not self._tab.needs_record or isinstance(self._tab, Trend):
            return None
        return float(min(max(year, YEARS[0]), YEARS[-1]))

    def _move_climate(self, event: object) -> None:
        if self._year.climate != self._chosen_year():
            self._window.workspace.change({"data.climate": round(self._year.climate), "data.warming": None})
