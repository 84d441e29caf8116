"""Tailscope's page and command. `plot` is its only public name."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tailscope.records.selection import Record

__all__ = ["plot"]


def plot(result: object, record: "Record | None" = None, *, p: float = 0.001, quantile: float = 0.95) -> Any:
    """The main plot of any `fit_…` result as a HoloViews overlay, which a notebook shows.

    A record itself gives the live, linked plots of the Data tab.

    The `record` that was fitted adds names, units and dates. `p` is the probability of a joint curve, and
    `quantile` the threshold of a tail density.
    """
    # The commands that draw nothing should not wait for the plotting libraries.
    from tailscope_dashboard.notebook import plot_result

    return plot_result(result, record, p, quantile)
