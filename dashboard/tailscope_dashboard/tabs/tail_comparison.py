"""The candidates that an observed tail is compared with, and their ranking."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from tailscope import FitError, InputError, compare_tails, fit_tail_density, select
from tailscope.reading.units import unit_clash
from tailscope.table import Table
from tailscope_dashboard.plots.chart import Exhibit
from tailscope_dashboard.plots.tail_density import comparison_chart, comparison_grid
from tailscope_dashboard.state.scene import Scene

MOST_BY_DEFAULT = 24
Candidates = tuple[tuple[str, ...], ...]


def comparison(scene: Scene, fit: Any, candidates: Any, quantile: float) -> list[Exhibit]:
    key = fit, quantile, tuple(candidates.items()) if isinstance(candidates, dict) else candidates
    found = scene.stage.remember(
        compare_tails, key, lambda: compare_tails(fit, candidates=candidates, quantile=quantile)
    )
    return [comparison_grid(found), comparison_chart(scene.data, found)]


def other_samples(
    scene: Scene, fit: Any, for_x: Sequence[str], for_y: Sequence[str] | None
) -> dict[str, Any]:
    """The named columns, selected and estimated as the record is. `for_y` is None for one variable."""
    names, options = _candidates(scene, for_x, for_y), {"selector": fit.selector, "origin": fit.origin}
    return scene.stage.remember(
        other_samples, (names, *options.values()), lambda: _samples(scene, names, **options)
    )


def unit_notes(scene: Scene, for_x: Sequence[str], for_y: Sequence[str] | None) -> list[str]:
    offered = columns_on_offer(scene)
    clashes = [
        unit_clash(scene.data.axis(column).unit, offered[name][0].units.get(offered[name][1], ""), name)
        for column, names in zip(scene.data.columns, (for_x, for_y or ()), strict=False)
        for name in names
        if name in offered and not scene.dataset.selection.remove_cycle
    ]
    return list(filter(None, clashes))


def _candidates(scene: Scene, for_x: Sequence[str], for_y: Sequence[str] | None) -> Candidates:
    offered = columns_on_offer(scene)
    for_x = [name for name in for_x if name in offered]
    if for_y is not None:
        for_y = [name for name in for_y if name in offered]
        if not for_x or len(for_x) != len(for_y):
            advice = "Choose candidates for X, and as many for Y in the same order, beside the plot."
            raise InputError("There are no pairs to compare with.", advice)
        return tuple(zip(for_x, for_y, strict=True))
    table, x = scene.dataset.source.table, scene.data.axis().column
    alike = [
        name
        for name, (part, column) in offered.items()
        if name != x and part.units.get(column, "") == table.units.get(x, "")
    ]
    if not (for_x or alike):
        raise InputError("No other column has the unit of X.", "Choose candidates, or add a second file.")
    return tuple((name,) for name in for_x or alike[:MOST_BY_DEFAULT])


def columns_on_offer(scene: Scene) -> dict[str, tuple[Table, str]]:
    """Each file's columns as they were read: a candidate need not share the dates of X."""
    columns: dict[str, tuple[Table, str]] = {}
    for table in scene.dataset.source.parts:
        for column in table.frame.columns:
            columns[f"{column} ({table.name})" if column in columns else column] = table, column
    return columns


def _samples(scene: Scene, candidates: Candidates, **options: Any) -> dict[str, Any]:
    offered, samples = columns_on_offer(scene), {}
    for names in candidates:
        tables, columns = zip(*(offered[name] for name in names), strict=True)
        if tables[0] is not tables[-1]:
            raise InputError(
                f"{' and '.join(names)} are in different files.", "Choose each pair from one file."
            )
        try:
            chosen = (
                {"x": columns[0], "y": columns[1]}
                if len(columns) == 2
                else {"x": columns[0], "y": None, "low_y": False, "daily_y": None}
            )
            record = select(tables[0], replace(scene.dataset.selection, **chosen))
            samples[" and ".join(names)] = fit_tail_density(record.x, record.y, **options)
        except (InputError, FitError) as error:
            raise InputError(f"{' and '.join(names)} cannot be compared, so leave it out. {error}") from None
    return samples
