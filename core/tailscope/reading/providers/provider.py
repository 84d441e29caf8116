"""How to describe what an agency knows about its files and does not write in them.

Column patterns are regular expressions that must match a whole name, in any case, with _ for a space.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import islice
from typing import Literal, TypeVar

from tailscope.arrays import Floats
from tailscope.reading.cells import RawTable
from tailscope.reading.options import Reading

_Fact = TypeVar("_Fact")
Reader = Callable[[bytes, Reading], RawTable | None]


@dataclass(frozen=True)
class Flag:
    """What the flags in which `pattern` is found say about a value.

    A "failed" value counts as missing, and an "unusual" peak is set aside. Other kinds only get a note.
    """

    pattern: str
    kind: Literal["failed", "unusual", "trace", "accumulated", "censored", "regulated", "daily_mean"]
    meaning: str
    columns: str = ".*"
    # Whether it is believed even against nearly all of a column.
    unmistakable: bool = False


def failed(pattern: str) -> Flag:
    return Flag(pattern, "failed", "Values flagged by the provider's quality check")


def accumulated(pattern: str, columns: str) -> Flag:
    meaning = "Values accumulated over several days, which are kept and may overstate a single day"
    return Flag(pattern, "accumulated", meaning, columns)


@dataclass(frozen=True)
class Provider:
    """An agency's conventions, on top of what the general reader finds by itself."""

    title: str
    # A file is the agency's if it has all these columns, or one of its `readers` takes it.
    signature: tuple[str, ...] = ()
    confirm: Callable[[RawTable], bool] | None = None
    # For text that is no ordinary table: how a line near its start begins, and how to read it.
    readers: Mapping[bytes, Reader] = field(default_factory=dict)
    # Brings the cells into a shape that the general reader understands.
    prepare: Callable[[RawTable, Reading], RawTable] | None = None
    codes: str = ""
    units: Mapping[str, str] = field(default_factory=dict)
    tenths: Mapping[str, str] = field(default_factory=dict)
    # If the layout is also published in whole units: are these columns in tenths? None if nothing shows it.
    in_tenths: Callable[[RawTable, Mapping[str, Floats]], bool | None] | None = None
    missing: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    trace: Mapping[str, float] = field(default_factory=dict)
    # The name of a column's flags, with {} for its own name less any unit, and the flags that matter.
    flag_column: str = ""
    flags: tuple[Flag, ...] = ()
    remark: str = ""


def is_named(pattern: str, name: str) -> bool:
    return bool(pattern and re.fullmatch(pattern, name.replace(" ", "_"), re.IGNORECASE))


def lookup(facts: Mapping[str, _Fact], name: str) -> _Fact | None:
    return next((fact for pattern, fact in facts.items() if is_named(pattern, name)), None)


def find_column(cells: RawTable, pattern: str) -> str:
    """The first column with such a name, or ''."""
    fits = re.compile(pattern, re.IGNORECASE).fullmatch
    return next((name for name in islice(cells.columns, 200) if fits(name.replace(" ", "_"))), "")
