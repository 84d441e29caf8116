"""Brazil's HidroWeb: a row for each month, with a value and a status for each day."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tailscope.reading.cells import Cells, distinct, plain_numbers
from tailscope.reading.options import Reading, counted
from tailscope.reading.providers.provider import Flag, Provider, accumulated, find_column


def _best_versions(cells: Cells, reading: Reading) -> Cells:
    """A month may be given both raw and checked, and a stage both as readings and as daily means."""
    keys = [find_column(cells, pattern) for pattern in ("EstacaoCodigo", "Data(Hora)?")]
    if not all(keys):
        return cells
    months = [distinct(cells.columns[name])[1] for name in keys]
    rank = np.zeros(len(months[0]))
    for name in filter(None, (find_column(cells, name) for name in ("MediaDiaria", "NivelConsistencia"))):
        rank = 10 * rank + np.nan_to_num(plain_numbers(cells.columns[name])).clip(0, 9)
    best = rank == pd.Series(rank).groupby(months).transform("max").to_numpy()
    if best.all():
        return cells
    rows = counted(int((~best).sum()), "row")
    reading.note(
        f"Dropped {rows} of raw readings for months that also have checked or mean values.", "repeats"
    )
    return replace(cells, columns={name: column.filter(best) for name, column in cells.columns.items()})


HIDROWEB = Provider(
    "ANA HidroWeb",
    signature=("EstacaoCodigo", "NivelConsistencia"),
    prepare=_best_versions,
    codes=".*Status",
    units={"Chuva": "mm", "Cota": "cm", "Vazao": "m³/s"},
    flag_column="{}Status",
    flags=(Flag("^3$", "failed", "Values that the provider calls doubtful"), accumulated("^4$", "Chuva")),
)
