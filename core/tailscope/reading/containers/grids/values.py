"""Stored numbers to measurements: packing, fill values and valid ranges (CF conventions, 2.5.1 and 8.1)."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from tailscope.arrays import Flags, Floats
from tailscope.reading.options import MISSING_OR_KEEP, Reading
from tailscope.reading.values.suspects import blank_marks, blank_suspects, declared_marks

_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")


@dataclass(frozen=True, eq=False)
class Storage:
    """How one variable's values are stored, by its type and attributes."""

    dtype: np.dtype[Any]
    attributes: Mapping[str, Any]

    def unpacked(self, stored: np.ndarray) -> Floats:
        """Real values, with NaN for the fill values that the file declares."""
        stored = self._signed_as_declared(stored)
        values = self._scaled(stored)
        if fills := [*self._numbers("_FillValue"), *self._numbers("missing_value")]:
            values[np.isin(stored, fills)] = np.nan
        return values

    def measurements(self, stored: np.ndarray, name: str, reading: Reading) -> Floats:
        """As `unpacked`, and without values that were never written or lie outside the valid range."""
        values = self.unpacked(stored)
        unwritten = self._unwritten(stored)
        if unwritten.any() and (count := int(np.count_nonzero(unwritten & ~np.isnan(values)))):
            values[unwritten] = np.nan
            reading.tally("missing", "Steps that were never written, counted as missing", name, count)
        low, high = self._valid_range
        outside = (values < low) | (values > high)
        if outside.any():
            rule = reading.choose("flagged", "Values outside the valid range", "missing", MISSING_OR_KEEP)
            span = f"{low:.7g} to {high:.7g}".replace("-inf to", "up to").replace("to inf", "or more")
            fate = "counted as missing" if rule == "missing" else "kept"
            event = f"Values outside the file's valid range ({span}), {fate}"
            reading.tally("flagged", event, name, outside.sum(), "caution")
            values[outside & (rule == "missing")] = np.nan
        return values

    def _numbers(self, attribute: str) -> np.ndarray:
        """An attribute's numbers, as precise as the stored ones. Some files write them as text."""
        given = self.attributes.get(attribute, ())
        numbers = np.ravel([*map(float, _NUMBER.findall(given))] if isinstance(given, str) else given)
        if numbers.dtype.kind not in "fiu":
            return np.empty(0)
        if self.dtype.kind == "f" and attribute not in ("scale_factor", "add_offset"):
            with np.errstate(over="ignore"):
                return numbers.astype(self.dtype)
        return self._signed_as_declared(numbers) if numbers.dtype == self.dtype else numbers

    def _signed_as_declared(self, stored: np.ndarray) -> np.ndarray:
        """Classic NetCDF has no unsigned types, so an attribute says when one is meant."""
        kind = {"true": "u", "false": "i"}.get(str(self.attributes.get("_Unsigned")).lower())
        return stored.astype(f"{kind}{stored.itemsize}") if kind and stored.dtype.kind in "iu" else stored

    @cached_property
    def _packing(self) -> list[float]:
        # Going through text keeps a 32-bit 0.1 from becoming 0.10000000149.
        return [
            float(str([*self._numbers(name), usual][0]))
            for name, usual in (("scale_factor", 1), ("add_offset", 0))
        ]

    def _scaled(self, stored: np.ndarray) -> Floats:
        scale, offset = self._packing
        values: Floats = np.array(stored, dtype=float)
        if (scale, offset) == (1, 0):
            return values
        decimal = self.dtype.kind in "iu" and (round(scale, 6), round(offset, 6)) == (scale, offset)
        return np.round(values * scale + offset, 6) if decimal else values * scale + offset

    @cached_property
    def _valid_range(self) -> tuple[float, float]:
        """In real values. Limits are packed like the data, unless they are floats beside whole numbers."""
        both = np.sort(self._numbers("valid_range"))
        given = (both[:1], both[1:]) if len(both) == 2 else map(self._numbers, ("valid_min", "valid_max"))
        ends = [-np.inf, np.inf]
        step = float(np.diff(self._scaled(np.arange(2)))[0])
        for side, limit in enumerate(given):
            if len(limit) and limit.dtype.kind == "f" and self.dtype.kind != "f":
                # Packing moves a value at the limit by up to half a step.
                ends[side] = float(limit[0]) + (side - 0.5) * abs(step) * (step != 1)
            elif len(limit):
                ends[side if step > 0 else 1 - side] = float(self._scaled(limit)[0])
        return ends[0], ends[1]

    def _unwritten(self, stored: np.ndarray) -> Flags:
        """NetCDF's own fill for each type, which files need not declare. Bytes have none to spare."""
        from netCDF4 import default_fillvals

        fill = default_fillvals.get(f"{self.dtype.kind}{self.dtype.itemsize}")
        if self.dtype.kind == "f":
            usual = np.float64(default_fillvals["f8"])
            return np.asarray((stored > usual * (1 - 1e-6)) & (stored < usual * (1 + 1e-6)))
        if self.dtype.itemsize == 1 or "_FillValue" in self.attributes or self._may_hold(fill):
            return np.zeros(stored.shape, dtype=bool)
        return np.asarray(stored == fill)

    def _may_hold(self, fill: Any) -> bool:
        """Whether the file says that its real values reach the fill, as when packing uses the whole type."""
        value = self._scaled(self._signed_as_declared(np.array([fill], self.dtype)))[0]
        actual, half_step = self._numbers("actual_range"), np.ptp(self._scaled(np.arange(2))) / 2
        return bool(len(actual) == 2 and actual.min() - half_step <= value <= actual.max() + half_step)


def blank_undeclared(values: Floats, name: str, reading: Reading) -> None:
    """Set to NaN, in place, the user's marks for a missing value and the usual ones, such as -999."""
    marks = declared_marks("", reading)
    for mark in marks:
        with np.errstate(over="ignore"):
            values[values == float(np.float32(mark))] = mark
    blank_marks(name, values, marks, reading)
    blank_suspects({name: values}, reading)
