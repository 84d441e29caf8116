"""A pin holds settings, not results. So when its files are read anew, it also notes how they were read."""

from collections.abc import Mapping, Sequence
from typing import Any

from tailscope.read_options import READ_OPTIONS
from tailscope_dashboard.state.data_settings import FILE
from tailscope_dashboard.state.files import DataFile

Pin = Mapping[str, Any] | None
READING = "data.reading"
PLACES = ("", "second file's ")
ALONE = "first file alone"


def pin_without_files(pinned: Pin) -> Pin:
    """The pin, unless it would pass to whichever file came next."""
    return None if pinned is None or pinned.get("data.source") == FILE else pinned


def before_reading_again(pinned: Pin, file: DataFile, place: int, option: str) -> Pin:
    """The pin, held to the way that `file` is read now, since `option` is about to change."""
    if pinned is None or pin_without_files(pinned):
        return pinned
    noted = pinned.get(READING, [])
    if _options(noted, place) or (place and ALONE in noted):
        return pinned
    guessed = {choice.option: choice.value for choice in file.table.choices if choice.option == option}
    added = [f"{PLACES[place]}{name}={value}" for name, value in {**guessed, **file.options}.items()]
    return {**pinned, READING: [*noted, *added]}


def before_pairing(pinned: Pin, files: Sequence[DataFile]) -> Pin:
    """The pin, as a new second file is about to join `files` or replace one of them."""
    if pinned is None or pin_without_files(pinned) or ALONE in pinned.get(READING, []):
        return pinned
    return None if files[1:] else {**pinned, READING: [*pinned.get(READING, []), ALONE]}


def as_pinned(files: tuple[DataFile, ...], noted: tuple[str, ...]) -> tuple[DataFile, ...]:
    return tuple(
        DataFile(file.name, file.content, options) if (options := _options(noted, place)) else file
        for place, file in enumerate(files[:1] if ALONE in noted else files)
    )


def _options(noted: Sequence[str], place: int) -> dict[str, str]:
    given = dict(each.split("=", 1) for each in noted if "=" in each)
    return {name: given[key] for name in READ_OPTIONS if (key := PLACES[place] + name) in given}
