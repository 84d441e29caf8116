"""The agencies whose conventions are known. To add one, describe it in a module and list it here."""

import re
from dataclasses import replace

from tailscope.reading import limits
from tailscope.reading.cells import Cells
from tailscope.reading.options import Reading
from tailscope.reading.providers import (
    ana,
    dwd,
    ecad,
    eccc,
    ghcn,
    grdc,
    kartverket,
    knmi,
    meteo_france,
    ndbc,
    noaa,
    nrfa,
    rijkswaterstaat,
    usgs,
)
from tailscope.reading.providers.provider import Layout, Provider, find_column

PROVIDERS = {
    "gsom": ghcn.SUMMARIES,
    "gsod": noaa.SUMMARY_OF_THE_DAY,
    "ghcn": ghcn.DAILY,
    "isd": noaa.HOURLY,
    "coops": noaa.TIDES,
    "ndbc": ndbc.NDBC,
    "usgs": usgs.USGS,
    "eccc": eccc.ECCC,
    "ana": ana.HIDROWEB,
    "grdc": grdc.GRDC,
    "ecad": ecad.ECAD,
    "knmi": knmi.KNMI,
    "rws": rijkswaterstaat.RIJKSWATERSTAAT,
    "dwd": dwd.DWD,
    "meteo-france": meteo_france.METEO_FRANCE,
    "nrfa": nrfa.NRFA,
    "kartverket": kartverket.KARTVERKET,
}
GENERAL = Provider("None")
_OPENING_BYTES = 50_000


def has_own_layout(text: bytes) -> bool:
    layouts = (layout for provider in PROVIDERS.values() for layout in provider.layouts)
    return any(_opens(layout, text) for layout in layouts)


def read_own_layout(text: bytes, reading: Reading) -> Cells | None:
    """The cells of a text in a layout of some agency's own, or None for an ordinary table."""
    for key, provider in PROVIDERS.items():
        for layout in provider.layouts:
            if _opens(layout, text):
                limits.check_shape(text.count(b"\n") - 1, 1)
                if cells := layout.read(text, reading):
                    return replace(cells, provider=key)
    return None


def find_provider(cells: Cells, reading: Reading) -> Provider:
    guess = cells.provider or next((key for key in PROVIDERS if _describes(PROVIDERS[key], cells)), "none")
    titles = {"none": GENERAL.title} | {key: provider.title for key, provider in PROVIDERS.items()}
    provider = PROVIDERS.get(reading.choose("provider", "Provider's conventions", guess, titles), GENERAL)
    if provider.remark:
        reading.note(provider.remark, "units")
    return provider


def _opens(layout: Layout, text: bytes) -> bool:
    return bool(re.search(b'\n"?' + layout.opening, b"\n" + text[:_OPENING_BYTES].lstrip()))


def _describes(provider: Provider, cells: Cells) -> bool:
    if not all(find_column(cells, pattern) for pattern in provider.signature):
        return False
    return provider.confirm(cells) if provider.confirm else bool(provider.signature)
