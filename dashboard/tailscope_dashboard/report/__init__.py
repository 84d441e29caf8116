"""The report: one HTML file that needs no network. Page one is a brief, and the rest its appendix."""

from collections.abc import Sequence
from dataclasses import replace
from importlib.resources import files

from tailscope import InputError
from tailscope_dashboard.hooks.bokeh_defaults import remember_defaults
from tailscope_dashboard.plots import markup
from tailscope_dashboard.report.appendix import appendix, appendix_tabs, reading_doubts
from tailscope_dashboard.report.brief import Brief
from tailscope_dashboard.report.figures import Figures
from tailscope_dashboard.report.options import OptionsBrief
from tailscope_dashboard.state.datasets import Library
from tailscope_dashboard.state.progress import Jobs
from tailscope_dashboard.state.scene import Analysis, Scene
from tailscope_dashboard.tabs import TABS
from tailscope_dashboard.tabs.data import DataTab
from tailscope_dashboard.tabs.drawing import draw
from tailscope_dashboard.tabs.risk import RiskTab, question
from tailscope_dashboard.tabs.summary import Summary
from tailscope_dashboard.tabs.tab import Tab
from tailscope_dashboard.tabs.trend import Trend

__all__ = ["reading_doubts", "write_report"]


def write_report(analysis: Analysis, library: Library | None = None) -> str:
    remember_defaults()
    bands = {f"{kind.key}.band": True for kind in TABS if "band" in kind.names()}
    analysis = replace(analysis, values={**analysis.values, **bands})
    library = library or Library()
    if problem := draw(DataTab, Scene(analysis, library)).problem:
        raise InputError(problem)
    _check_dates(Scene(analysis, library))
    kind = _kind_of_brief(Scene(analysis, library))
    shown = appendix_tabs(kind(Scene(analysis, library)))
    tabs = [tab for tab in TABS if tab in shown or tab is Summary]
    jobs = _finished_jobs(kind, tabs, analysis, library)
    drawings = {tab: draw(tab, Scene(analysis, library, jobs)) for tab in tabs}
    brief, figures = kind(Scene(analysis, library, jobs)), Figures()
    body = brief.page(drawings, figures) + appendix(brief, drawings, figures)
    style = _packaged("plots", "text.css") + _packaged("report", "report.css")
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><link rel="icon" href="data:,">'
        f'<meta name="viewport" content="width=720">{markup.element("title", brief.title)}'
        f'<style>{style}</style></head><body class="report">{figures.embedded(body)}'
        f"<script>{_packaged('report', 'report.js')}</script></body></html>"
    )


def _check_dates(scene: Scene) -> None:
    """A tab answers a mistyped date with an error, which on paper would pass for a finding."""
    tabs: list[Summary | Trend] = [scene.analysis.get(Summary), scene.analysis.get(Trend)]
    for tab in tabs:
        if tab.when.strip() and scene.data.record.times is not None and "when" not in tab.hidden(scene):
            try:
                scene.data.record.value_at(tab.when.strip())
            except InputError as error:
                where = f"{tab.param['when'].label} on the {tab.title} tab ({tab.key}.when)"
                raise InputError(f"No report was written. {error} Correct or clear {where}.") from None


def _kind_of_brief(scene: Scene) -> type[Brief]:
    """Options that cannot be judged must not quietly give way to a brief about something else."""
    if not question(scene).has_options:
        return Brief
    if problem := draw(RiskTab, scene).problem:
        raise InputError(f"No report was written. {problem} That is on the Risk tab, which has options set.")
    return OptionsBrief


def _finished_jobs(
    kind: type[Brief], tabs: Sequence[type[Tab]], analysis: Analysis, library: Library
) -> Jobs:
    """A first drawing only gathers the resampling jobs, so that they can run together."""
    jobs = Jobs()
    for tab in tabs:
        draw(tab, Scene(analysis, library, jobs)).details()
    kind(Scene(analysis, library, jobs)).ask_for_ranges()
    jobs.finish()
    return jobs.to_the_end()


def _packaged(folder: str, name: str) -> str:
    return files(f"tailscope_dashboard.{folder}").joinpath(name).read_text(encoding="utf-8")
