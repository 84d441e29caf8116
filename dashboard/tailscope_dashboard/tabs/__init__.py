"""The tabs. A new one needs its line in `TABS`, and its key under one of the `QUESTIONS`."""

from collections.abc import Sequence

from tailscope_dashboard.tabs.batch import Batch
from tailscope_dashboard.tabs.data import DataTab
from tailscope_dashboard.tabs.isolines import Isolines
from tailscope_dashboard.tabs.levels import ReturnLevels
from tailscope_dashboard.tabs.log_histospline import LogHistospline
from tailscope_dashboard.tabs.return_curves import ReturnCurves
from tailscope_dashboard.tabs.risk import RiskTab
from tailscope_dashboard.tabs.spectral import SpectralMeasure
from tailscope_dashboard.tabs.summary import Summary
from tailscope_dashboard.tabs.tab import Tab
from tailscope_dashboard.tabs.tail_density import TailDensity
from tailscope_dashboard.tabs.thresholds import Thresholds
from tailscope_dashboard.tabs.trend import Trend

TABS: tuple[type[Tab], ...] = (
    DataTab,
    ReturnLevels,
    Trend,
    RiskTab,
    Thresholds,
    TailDensity,
    LogHistospline,
    SpectralMeasure,
    Isolines,
    ReturnCurves,
    Summary,
)
TABS_WITH_RESULTS: tuple[type[Tab], ...] = (*TABS, Batch)
# The order of the page.
QUESTIONS = {
    "What was seen?": ("record", "batch"),
    "How high, how rare?": ("levels", "summary", "trend"),
    "Will it hold?": ("risk",),
    "The methods": ("thresholds", "density", "histospline", "spectral", "isolines", "curves"),
}


def by_question(tabs: Sequence[type[Tab]]) -> dict[str, list[type[Tab]]]:
    known = {tab.key: tab for tab in tabs}
    groups = {question: [known[key] for key in keys if key in known] for question, keys in QUESTIONS.items()}
    return {question: group for question, group in groups.items() if group}


def in_page_order(tabs: Sequence[type[Tab]]) -> list[type[Tab]]:
    return [tab for group in by_question(tabs).values() for tab in group]
