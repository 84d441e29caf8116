"""Which agency a file comes from. To add one, describe it in `agencies`."""

import re
from dataclasses import replace

from tailscope.reading import limits
from tailscope.reading.cells import RawTable
from tailscope.reading.options import Reading
from tailscope.reading.providers.agencies import PROVIDERS
from tailscope.reading.providers.provider import Provider, Reader, find_column

GENERAL = Provider("None")
_OPENING_BYTES = 50_000


def own_readers(text: bytes) -> list[tuple[str, Reader]]:
    """The readers, each with its agency, of a text that opens like no ordinary table."""
    head = b"\n" + text[:_OPENING_BYTES].lstrip()
    readers = ((key, *pair) for key, provider in PROVIDERS.items() for pair in provider.readers.items())
    return [(key, read) for key, opening, read in readers if re.search(b'\n"?' + opening, head)]


def read_own_layout(text: bytes, reading: Reading) -> RawTable | None:
    """The cells of a text in a layout of some agency's own, or None for an ordinary table."""
    for key, read in own_readers(text):
        limits.check_shape(text.count(b"\n") - 1, 1)
        if cells := read(text, reading):
            return replace(cells, provider=key)
    return None


def find_provider(cells: RawTable, reading: Reading) -> Provider:
    guess = cells.provider or next((key for key in PROVIDERS if _describes(PROVIDERS[key], cells)), "none")
    titles = {"none": GENERAL.title} | {key: provider.title for key, provider in PROVIDERS.items()}
    provider = PROVIDERS.get(reading.choose("provider", "Provider's conventions", guess, titles), GENERAL)
    if provider.remark:
        reading.note(provider.remark, "units")
    return provider


def _describes(provider: Provider, cells: RawTable) -> bool:
    if not all(find_column(cells, pattern) for pattern in provider.signature):
        return False
    return provider.confirm(cells) if provider.confirm else bool(provider.signature)
