"""The versions of links and saved analyses, and how an older one is brought up to date."""

from collections.abc import Mapping
from typing import Any

VERSION = 2
JOINT_TABS = ("summary", "spectral", "isolines", "curves")
# A link leaves out what was the default. So each format lists the defaults that the next one changed, and
# the new settings that would otherwise change what it shows.
OLD_DEFAULTS: dict[int, dict[str, Any]] = {
    1: {
        "page.tab": "record",
        "data.by_position": True,
        **{f"{tab}.period": 0 for tab in JOINT_TABS},
        **{f"{tab}.band": False for tab in ("histospline", "spectral", "isolines", "curves")},
    },
}


def upgraded(values: Mapping[str, Any], version: int) -> dict[str, Any]:
    """Today's settings for what `values` meant in this version."""
    for each in range(version, VERSION):
        values = {**OLD_DEFAULTS[each], **values}
    # Format 1 had linear axes unless asked, but already made room for low extremes.
    if version == 1 and not (values.get("data.low_x") or values.get("data.low_y")):
        names = (f"{tab}.axes" for tab in JOINT_TABS)
        values = {**values, **{name: "linear" for name in names if values.get(name, "auto") == "auto"}}
    return dict(values)
