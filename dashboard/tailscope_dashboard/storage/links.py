"""An analysis as the query of a web address. Only settings that differ from their defaults are written."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl, quote, urlencode

from tailscope.read_options import READ_OPTIONS
from tailscope_dashboard.state.scene import Analysis
from tailscope_dashboard.storage.formats import VERSION, named_as_before_format_3, upgraded
from tailscope_dashboard.storage.identity import FileId, identify
from tailscope_dashboard.tabs.groups import DEFAULTS, checked, is_text

PINNED, LESSON = "pin.", "lesson."
PLACES = ("file.", "second.", "results.")
Values = Mapping[str, Any]


@dataclass(frozen=True)
class Link:
    """An analysis with its files named, not held."""

    values: Values
    pinned: Values | None = None
    files: tuple[FileId, ...] = ()
    results: FileId | None = None

    @classmethod
    def to(cls, analysis: Analysis) -> "Link":
        analysis = analysis.to_share()
        results = identify(analysis.results) if analysis.results else None
        return cls(analysis.values, analysis.pinned, tuple(map(identify, analysis.files)), results)

    @classmethod
    def read(cls, query: str, problems: list[str]) -> "Link":
        values, pinned, found = read_link(query)
        problems += found
        first, second, results = (_file_id(_under(place, query)) for place in PLACES)
        files = tuple(each for each in (first, first and second) if each)
        if dict(parse_qsl(query)).get("v") in ("1", "2"):
            files = tuple(map(named_as_before_format_3, files))
        return cls(values, pinned, files, results)

    @property
    def named(self) -> tuple[FileId, ...]:
        return (*self.files, self.results) if self.results else self.files

    @property
    def query(self) -> str:
        places = {**dict(zip(PLACES, self.files, strict=False)), PLACES[-1]: self.results}
        fields = {
            place + name: text
            for place, file in places.items()
            if file
            for name, text in {"name": file.name, "id": file.digest, **file.options}.items()
        }
        return "&".join(
            filter(None, [write_link(self.values, self.pinned), urlencode(fields, quote_via=quote)])
        )


def write_lesson(place: tuple[int, int], shown: Analysis) -> str:
    """What a link gains while a lesson stands in front of the user's own analysis."""
    fields = [("at", "{}-{}".format(*place)), *parse_qsl(write_link(shown.values, shown.pinned), True)]
    return urlencode({LESSON + name: text for name, text in fields}, quote_via=quote)


def read_lesson(query: str, problems: list[str]) -> tuple[tuple[int, int], Link] | None:
    """The numbers of the lesson and of its step, and what it showed."""
    fields = _under(LESSON, query)
    place = re.fullmatch(r"(\d{1,3})-(\d{1,3})", fields.get("at", ""))
    return ((int(place[1]), int(place[2])), Link.read(urlencode(fields), problems)) if place else None


def _under(prefix: str, query: str) -> dict[str, str]:
    fields = parse_qsl(query, keep_blank_values=True)
    return {name.removeprefix(prefix): text for name, text in fields if name.startswith(prefix)}


def _file_id(fields: Mapping[str, str]) -> FileId | None:
    """A link that was cut short still names a file, which no other can then pass for."""
    options = {name: text for name, text in fields.items() if name in READ_OPTIONS}
    return FileId(fields.get("name", "")[:200] or "a file", fields.get("id", ""), options) if fields else None


def write_link(values: Values, pinned: Values | None) -> str:
    fields = {"v": str(VERSION), **_fields(values)}
    if pinned is not None:
        fields |= {PINNED + name: text for name, text in _fields(pinned).items()}
    return urlencode(fields, quote_via=quote)


def read_link(query: str) -> tuple[dict[str, Any], dict[str, Any] | None, list[str]]:
    """The settings, the pinned settings if any, and a sentence on each value that could not be used."""
    fields = dict(parse_qsl(query, keep_blank_values=True))
    problems = []
    known = {str(each): each for each in range(1, VERSION + 1)}
    if not (version := known.get(fields.pop("v", str(VERSION)), 0)):
        version = VERSION
        problems.append("The link comes from another version of Tailscope, so some settings may be lost.")
    # Names without a group belong to others, such as the theme or a login.
    own = {
        name: text for name, text in fields.items() if "." in name and not name.startswith((*PLACES, LESSON))
    }
    pinned = {name.removeprefix(PINNED): own.pop(name) for name in list(own) if name.startswith(PINNED)}
    values = upgraded(read_fields(own, problems), version)
    return values, upgraded(read_fields(pinned, problems), version) if pinned else None, problems


def _fields(values: Values) -> dict[str, str]:
    return {
        name: value if is_text(name) else json.dumps(value, ensure_ascii=False, separators=(",", ":"))
        for name, value in values.items()
        if value != DEFAULTS[name] or name == "data.source"
    }


def read_fields(fields: Mapping[str, str], problems: list[str]) -> dict[str, Any]:
    """Settings from their text. Each that cannot be used adds a sentence to `problems`."""
    values: dict[str, Any] = {}
    for name, text in fields.items():
        try:
            values[name] = text if is_text(name) else json.loads(text)
        except (ValueError, RecursionError):
            values[name] = text
    return checked(values, problems)
