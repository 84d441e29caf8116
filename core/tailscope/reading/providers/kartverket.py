"""The Norwegian Mapping Authority's tide gauges: lines of metadata, then levels without a header."""

from tailscope.reading.cells import Cells
from tailscope.reading.options import Reading
from tailscope.reading.providers.provider import Provider


def _named(cells: Cells, _: Reading) -> Cells:
    # The fifth field holds minutes and seconds, as mm.ss.
    for position, name in enumerate(("year", "month", "day", "hour", "minute", "level"), 1):
        cells = cells.with_name(f"Column {position}", name)
    return cells


KARTVERKET = Provider(
    "Kartverket",
    confirm=lambda cells: "_REFERENCE_LEVEL" in cells.preamble and len(cells.unnamed) >= 6,
    prepare=_named,
)
