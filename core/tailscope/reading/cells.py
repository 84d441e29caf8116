"""A table before its columns are understood: what every kind of file is first turned into."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from tailscope.arrays import Flags, Floats

# An Arrow array of floats, of timestamps, or of trimmed text with null for an empty cell.
Column: TypeAlias = Any
Integers: TypeAlias = NDArray[np.int64]

NO_ROWS = "The file holds no rows of data. Check that it is the right file, and complete."
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}


@dataclass
class RawTable:
    """Named columns, with the units and the free text found above them."""

    columns: dict[str, Column]
    units: dict[str, str] = field(default_factory=dict)
    preamble: str = ""
    unnamed: frozenset[str] = frozenset()
    # The rows before which an empty row was taken out, and whether those stand for missing observations.
    empty_rows: Integers = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    empty_is_missing: bool = False
    # The first rows as they are written, and the agency whose own layout the file is in.
    first_rows: str = ""
    provider: str = ""

    @classmethod
    def named(
        cls, names: list[str], columns: list[Column], units: Iterable[str] = (), preamble: str = ""
    ) -> "RawTable":
        """Give each column a name of its own: the file's, or its position if it has none."""
        by_name: dict[str, Column] = {}
        seen: Counter[str] = Counter()
        for position, (name, column) in enumerate(zip(names, columns, strict=True), 1):
            label = stem = " ".join(name.strip().splitlines()) or f"Column {position}"
            while label in by_name:
                seen[stem] += 1
                label = f"{stem} ({seen[stem] + 1})"
            by_name[label] = column
        unnamed = frozenset(label for label, name in zip(by_name, names, strict=True) if not name.strip())
        return cls(by_name, {n: u for n, u in zip(by_name, units, strict=False) if u}, preamble, unnamed)

    @property
    def height(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def with_name(self, column: str, name: str) -> "RawTable":
        """Name a column, unless the file has named it."""
        if column not in self.unnamed or name in self.columns:
            return self
        return replace(self, columns={name if key == column else key: c for key, c in self.columns.items()})


def is_text(column: Column) -> bool:
    return bool(pa.types.is_string(column.type))


def tidy(column: Column) -> Column:
    """Text without the space around it, and null where nothing is left."""
    trimmed = pc.utf8_trim(column, " \t\r\n\xa0\u202f\u2009\u3000\u200b\ufeff\0")
    return pc.if_else(pc.equal(trimmed, ""), None, trimmed)


def as_text(column: Column) -> Column:
    if pa.types.is_floating(column.type):
        try:
            return column.cast(pa.int64()).cast(pa.string())
        except pa.ArrowInvalid:
            pass
    return column.cast(pa.string())


def sample(column: Column, size: int = 200) -> list[str]:
    """Filled cells from all along the column, as text."""
    filled = column.drop_null()
    if len(filled) > size:
        filled = filled.take(np.linspace(0, len(filled) - 1, size).astype(np.int64))
    return list(as_text(filled).to_pylist())


def distinct(column: Column) -> tuple[Column, Integers]:
    """The distinct texts of a column, with '' for empty, and each row's position among them."""
    encoded = as_text(column).fill_null("").dictionary_encode()
    return encoded.dictionary, encoded.indices.to_numpy()


def matches(column: Column, pattern: str) -> Flags:
    found = pc.match_substring_regex(as_text(column), pattern).fill_null(False)
    return np.asarray(found.to_numpy(zero_copy_only=False))


def narrow(text: str) -> str:
    """Full-width digits and signs as ordinary ones."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def plain(text: str) -> str:
    """Lower case without accents."""
    if text.isascii():
        return text.lower()
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)).lower()


@lru_cache(maxsize=4096)
def words(name: str) -> str:
    """A column's name as plain words, without any part in brackets: 'StationID (x)' gives 'station id'."""
    bare = re.sub(r"\([^()]*\)|\[[^\[\]]*\]", " ", narrow(name[:200]))
    return " ".join(re.findall(r"[^\W_]+", plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare))))


def plain_numbers(column: Column) -> Floats:
    """Floats from a column that should hold simple numbers, such as years, with NaN for all else."""
    if is_text(column):
        try:
            column = column.cast(pa.float64())
        except pa.ArrowInvalid:
            simple = pc.if_else(matches(column, r"^-?\d+([.,]\d*)?([eE][-+]?\d+)?$"), column, None)
            column = pc.replace_substring(simple, ",", ".")
    return np.array(column.cast(pa.float64()).to_numpy(zero_copy_only=False))


def placed(column: Column, positions: Integers, length: int) -> Column:
    """A column of `length` rows with the cells of `column` at `positions`, and empty elsewhere."""
    source = np.full(length, -1)
    source[positions] = np.arange(len(positions))
    return column.take(pa.array(source, mask=source < 0))
