"""An analysis as the query of a web address. Only settings that differ from their defaults are written."""

import json
from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qsl, quote, urlencode

from tailscope_dashboard.storage.formats import VERSION, upgraded
from tailscope_dashboard.tabs.groups import DEFAULTS, checked, is_text

PINNED = "pin."
Values = Mapping[str, Any]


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
    own = {name: text for name, text in fields.items() if "." in name}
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
