"""The tabs, in the order of the page. A new method needs its line here."""

from tailscope_dashboard.tabs.batch import Batch
from tailscope_dashboard.tabs.data import DataTab
from tailscope_dashboard.tabs.isolines import Isolines
from tailscope_dashboard.tabs.levels import ReturnLevels
from tailscope_dashboard.tabs.log_histospline import LogHistospline
from tailscope_dashboard.tabs.return_curves import ReturnCurves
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
    Thresholds,
    TailDensity,
    LogHistospline,
    SpectralMeasure,
    Isolines,
    ReturnCurves,
    Summary,
)
TABS_WITH_RESULTS: tuple[type[Tab], ...] = (*TABS, Batch)
