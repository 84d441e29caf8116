"""The versions of links and saved analyses, and how an older one is brought up to date."""

from collections.abc import Mapping
from typing import Any

VERSION = 2
# A link leaves out what was the default. So each format lists the defaults that the next one changed, and
# the new settings that would otherwise change what it shows.
OLD_DEFAULTS: dict[int, dict[str, Any]] = {
    1: {
        "page.tab": "record",
        "data.by_position": True,
        **{f"{tab}.period": 0 for tab in ("summary", "spectral", "isolines", "curves")},
    },
}


def upgraded(values: Mapping[str, Any], version: int) -> dict[str, Any]:
    """Today's settings for what `values` meant in this version."""
    for each in range(version, VERSION):
        values = {**OLD_DEFAULTS[each], **values}
    return dict(values)
