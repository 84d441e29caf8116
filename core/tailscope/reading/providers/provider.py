"""How to describe what an agency knows about its files and does not write in them.

Column patterns are regular expressions that must match a whole name, in any case, with _ for a space.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeVar

_Fact = TypeVar("_Fact")


@dataclass(frozen=True)
class Provider:
    """An agency's conventions, on top of what the general reader finds by itself."""

    title: str
    # A file is the agency's if it has all these columns, this text above them, and such station ids.
    signature: tuple[str, ...] = ()
    preamble: str = ""
    station_ids: str = ""
    codes: str = ""
    units: Mapping[str, str] = field(default_factory=dict)
    tenths: Mapping[str, str] = field(default_factory=dict)
    # True if the same layout is also published in whole units.
    tenths_vary: bool = False
    missing: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    trace: Mapping[str, float] = field(default_factory=dict)
    # The name of a column's flags, with {} for its own name, and the flags that matter.
    flags: str = ""
    failed: str = ""
    traced: str = ""
    # Columns whose cells hold a value, a comma and its flag.
    packed: str = ""
    # Finds, above a table without a header, the name of its measurement.
    name_line: str = ""
    remark: str = ""
    # For a column of codes: the pattern of those that the user should know about, and what they mean.
    cautions: Mapping[str, tuple[str, str]] = field(default_factory=dict)


def is_named(pattern: str, name: str) -> bool:
    return bool(pattern and re.fullmatch(pattern, name.replace(" ", "_"), re.IGNORECASE))


def lookup(facts: Mapping[str, _Fact], name: str) -> _Fact | None:
    return next((fact for pattern, fact in facts.items() if is_named(pattern, name)), None)
