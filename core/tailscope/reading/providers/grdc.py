"""The Global Runoff Data Centre's older files, with an original value, a corrected one and a flag."""

from dataclasses import replace

from tailscope.reading.cells import Cells
from tailscope.reading.options import Reading
from tailscope.reading.providers.provider import Provider, failed
from tailscope.reading.units import unit_of_file


def _with_units(cells: Cells, _: Reading) -> Cells:
    return replace(cells, units=dict.fromkeys(cells.columns, unit_of_file(cells.preamble)))


GRDC = Provider(
    "Global Runoff Data Centre",
    signature=("Original", "Calculated", "Flag"),
    prepare=_with_units,
    missing={".*": (-999,)},
    flag_column="Flag",
    flags=(failed(r"^99(\.0*)?$"),),
)
