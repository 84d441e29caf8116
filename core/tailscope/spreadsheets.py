"""CSV files that are safe to open in a spreadsheet."""

import re
from functools import lru_cache
from os import PathLike
from typing import IO, Any

import pandas as pd

# A spreadsheet set to another separator starts a new cell after a semicolon, a tab or a line end.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@＝＋－＠])")
_GUARD = re.compile(r"(^|[;\t\r\n])'(?=[\s\"']*[=+\-@＝＋－＠])")


def write_csv(frame: pd.DataFrame, target: str | PathLike[str] | IO[Any], *, index: bool = False) -> None:
    """Write UTF-8 CSV in which no text cell or header can run as a formula. Numbers stay numbers.

    Text that starts with =, +, - or @ gets an apostrophe in front. A file starts with a byte-order mark,
    without which Excel garbles m³/s and accents.
    """
    safe = frame.reset_index(allow_duplicates=True) if index else frame.copy(deep=False)
    for position, dtype in enumerate(safe.dtypes):
        if dtype.kind not in "biufcmM":
            safe.isetitem(position, safe.iloc[:, position].astype(object).map(_as_text).to_numpy())
    safe = safe.rename(columns=_as_text)
    safe.to_csv(target, index=False, encoding="utf-8-sig", lineterminator="\r\n")


def _as_text(cell: Any) -> Any:
    kept = not isinstance(cell, str) and (pd.api.types.is_number(cell) or pd.isna(cell) is True)
    return cell if kept else _guarded(str(cell))


# A series' name and its context repeat on every row.
@lru_cache(maxsize=64)
def _guarded(text: str) -> str:
    return _FORMULA.sub(r"\1'", text)


def original_text(cell: str) -> str:
    """The text as it was before `write_csv` guarded it."""
    return _GUARD.sub(r"\1", cell)
