"""The agencies whose conventions are known. To add one, describe it in a module and list it here."""

import re
from dataclasses import replace
from itertools import islice

import pyarrow.compute as pc

from tailscope.reading.cells import Cells, as_text, matches, sample
from tailscope.reading.options import Reading
from tailscope.reading.providers import europe, ghcn, noaa, usgs
from tailscope.reading.providers.provider import Provider, is_named

PROVIDERS = {**ghcn.PROVIDERS, **noaa.PROVIDERS, **usgs.PROVIDERS, **europe.PROVIDERS}
GENERAL = Provider("None")


def find_provider(cells: Cells, reading: Reading) -> Provider:
    guess = next((key for key, provider in PROVIDERS.items() if _describes(provider, cells)), "none")
    titles = {"none": GENERAL.title} | {key: provider.title for key, provider in PROVIDERS.items()}
    provider = PROVIDERS.get(reading.choose("provider", "Provider's conventions", guess, titles), GENERAL)
    if provider.remark:
        reading.note(provider.remark, "units")
    for name, (pattern, meaning) in provider.cautions.items():
        if name in cells.columns and (count := matches(cells.columns[name], pattern).sum()):
            reading.note(f"{meaning}: {count:,} in {name}.", "flagged", "caution")
    return provider


def apply_layout(cells: Cells, provider: Provider) -> Cells:
    """Name a nameless measurement, and part '+0123,1', which would read as a decimal, from its flag."""
    found = (
        provider.name_line and "Column 2" in cells.unnamed and re.search(provider.name_line, cells.preamble)
    )
    columns = {found[1] if found and name == "Column 2" else name: c for name, c in cells.columns.items()}
    for name in (name for name in cells.columns if is_named(provider.packed, name)):
        text = as_text(columns[name])
        columns[name] = pc.replace_substring_regex(text, ",.*", "")
        columns[provider.flags.format(name)] = pc.replace_substring_regex(text, "^[^,]*,?", "")
    return replace(cells, columns=columns)


def _describes(provider: Provider, cells: Cells) -> bool:
    found = []
    for pattern in provider.signature:
        found.append(next((name for name in islice(cells.columns, 200) if is_named(pattern, name)), None))
        if found[-1] is None:
            return False
    if provider.station_ids and not all(
        re.fullmatch(provider.station_ids, text) for text in sample(cells.columns[found[0] or ""], 3)
    ):
        return False
    return bool(re.search(provider.preamble, cells.preamble))
