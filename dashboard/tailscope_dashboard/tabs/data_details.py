"""The Data tab's further details: χ between many columns, the lags of a pair, and the missing months."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tailscope import Selection, Table, wording
from tailscope.columns import measurement_columns
from tailscope.diagnostics import many_columns
from tailscope.diagnostics.gaps import has_months, missing_by_month
from tailscope.diagnostics.lags import coincidence_by_lag
from tailscope_dashboard.plots import colours, tiles
from tailscope_dashboard.plots.chart import Chart, Exhibit, Grid, Remark, Scale, guide, histogram, points
from tailscope_dashboard.state.data_settings import OF_QUANTITY, Data
from tailscope_dashboard.state.record_view import Column, RecordView
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.tabs.tab import Detail

MATRIX, LAGS = "Whose extremes come together?", "Extremes by lag"
MOST_COLUMNS = 100
PAIRS_LISTED = 6


def details(scene: Scene) -> dict[str, Detail]:
    """Entries for `View.details`. Each is there only if the record has what it needs."""
    data, found = scene.data, dict[str, Detail]()
    if scene.dataset.source.table.frame.shape[1] > 2:
        found[MATRIX] = partial(_matrix, scene)
    if data.windows:
        found[LAGS] = partial(scene.stage, _lags, data)
    for column in data.columns:
        if has_months(data.record, column):
            found[f"Missing months of {column.upper()}"] = partial(scene.stage, _missing, data, column)
    return found


def picked(scene: Scene, row: int) -> dict[str, Any]:
    """The settings that make a cell of the matrix X and Y. Cells count down from -1, unlike rows."""
    if row >= 0:
        return {}
    names, data = scene.dataset.source.table.frame.columns, scene.data
    pair = dict(zip("xy", (str(names[place]) for place in divmod(-1 - row, len(names))), strict=True))
    now = dict(zip("xy", (axis.column for axis in data.record.axes), strict=False))
    # What was said of one column must not pass to another.
    outdated = [name for column in pair if pair[column] != now.get(column) for name in OF_QUANTITY[column]]
    chosen = {name: Data.param[name].default for name in outdated} | pair
    return {f"data.{name}": value for name, value in (chosen | {"low_y": data.axis().sign < 0}).items()}


def _matrix(scene: Scene) -> list[Exhibit]:
    # A click changes X and Y, so the matrix is kept with the table and not with the record.
    table, chosen, stage = scene.dataset.source.table, scene.dataset.selection, scene.library.stage
    names, data = stage(_measured, table), scene.data
    if (x := data.axis().column) not in names:
        names = (x, *names)
    if len(names) < 3:
        return []
    dates = Selection(start=chosen.start, end=chosen.end, months=chosen.months, exclude=chosen.exclude)
    like = x if len(names) > MOST_COLUMNS else None
    chi, chart, pairs = stage(_chi_exhibits, table, names, dates, chosen.low_x, like)
    if pairs.cells["χ"].eq(wording.shape(np.nan)).all():
        return [Remark(MATRIX, ["No two columns share enough extremes to tell."])]
    places = chi.columns.get_indexer(pd.Index([data.axis(column).column for column in data.columns]))
    chart = tiles.with_outline(chart, "Chosen", *places[places >= 0])
    return [chart, pairs]


def _measured(table: Table) -> tuple[str, ...]:
    return tuple(measurement_columns(table.frame))


def _chi_exhibits(
    table: Table, names: tuple[str, ...], dates: Selection, low: bool, like: str | None
) -> tuple[pd.DataFrame, Chart, Grid]:
    frame = many_columns.selected_dates(table.frame[list(names)], dates)
    quantile, title = many_columns.usual_quantile(frame), MATRIX
    if like is not None:
        frame = frame[many_columns.most_like(frame, like, MOST_COLUMNS, quantile, low)]
        title += f" Of {len(names):,} columns, the {MOST_COLUMNS} most like “{like}”"
    chi = many_columns.grouped(many_columns.tail_dependence(frame, quantile=quantile, low=low))
    caption = (
        f"χ is 1 if two columns always have their {'lowest' if low else 'highest'} "
        f"{wording.percent(1 - quantile)} of values in the same rows of the file, and 0 if only by chance. "
        "Alike columns stand side by side, so a group shows as a block."
    )
    places = table.frame.columns.get_indexer(chi.columns)
    codes = -1 - (places * table.frame.shape[1] + places[:, None])
    return chi, tiles.chi_chart(title, chi, codes, caption), _closest_pairs(chi)


def _closest_pairs(chi: pd.DataFrame) -> Grid:
    first, second = np.triu_indices(len(chi), 1)
    pairs = pd.DataFrame(
        {
            "Column": chi.columns[first],
            "Other column": chi.columns[second],
            "χ": chi.to_numpy()[first, second],
        }
    ).sort_values("χ", ascending=False, kind="stable")
    shown = pairs.head(PAIRS_LISTED)
    caption = f"Export gives all {len(pairs):,} pairs." * (len(pairs) > len(shown))
    return Grid(
        "The closest pairs", shown.assign(χ=shown["χ"].map(wording.shape)), caption, pairs, wide=False
    )


def _lags(data: RecordView) -> Chart:
    lags, (x, y) = data.stage(coincidence_by_lag, data.record), data.names.values()
    shares = 100 * lags.shares
    text = [
        f"{_lag_words(day)}\n{share * count:.0f} of {count:,} extreme days ({wording.percent(share, 2)})"
        for day, share, count in zip(lags.days.tolist(), lags.shares, lags.extremes.tolist(), strict=True)
    ]
    edges = np.append(lags.days, lags.days[-1] + 1) - 0.5
    reach = data.record.within.days if data.record.within else 0
    bars = [
        histogram("Lags", edges, shares),
        histogram("Counted as together", edges, shares * (abs(lags.days) <= reach), 0.6),
    ]
    layers = [
        replace(bars[0], in_legend=False, sources=[]),
        *([] if data.record.declustering else [replace(bars[1], colour=colours.ISOLINES, sources=[])]),
        points("Extreme too", lags.days, shares, colours.INK, text, size=6, in_legend=False),
        guide("By chance", edges[[0, -1]], [100 * lags.by_chance] * 2),
    ]
    top = int(np.argmax(shares))
    caption = (
        f"Of the most extreme {wording.percent(1 - lags.quantile)} of days of {x}, the share on which {y} "
        f"was as extreme. "
    )
    highest = f"It is highest {_lag_words(int(lags.days[top])).lower()}."
    caption += highest if lags.clear[top] else "No lag stands out."
    if lags.suggested_days > reach and not data.record.declustering:
        caption += f" Consider Together means: within {wording.counted(lags.suggested_days, 'day')}."
    up = Scale("Extreme too (%)", limits=(0, 1.08 * max(shares[top], 200 * lags.by_chance)))
    return Chart(
        LAGS, Scale(f"Days after an extreme of {x}", limits=(edges[0], edges[-1])), up, layers, caption
    )


def _lag_words(days: int) -> str:
    return (
        f"{wording.counted(abs(days), 'day')} {'later' if days > 0 else 'earlier'}"
        if days
        else "On the same day"
    )


def _missing(data: RecordView, column: Column) -> Chart | Remark:
    missing, title = missing_by_month(data.record, column), f"Missing months of {data.names[column]}"
    if months := data.selection.months:
        missing.loc[:, ~missing.columns.isin(months)] = np.nan
    empty, partial_months = int((missing == 1).sum().sum()), int(((missing > 0) & (missing < 1)).sum().sum())
    if not empty + partial_months:
        return Remark(title, [f"None: every month of {data.years(column)} is complete."])
    caption = (
        f"Of {wording.counted(int(missing.count().sum()), 'month')}, {empty:,} without a value and "
        f"{partial_months:,} with some missing. Gaps matter most in the season of the extremes."
    )
    return tiles.missing_chart(
        title, missing, caption + " Dates left out count as missing." * bool(data.selection.exclude)
    )
