"""netCDF files, classic or HDF5, unpacked to float64."""

import math
from collections.abc import Iterable, Set
from functools import cached_property, reduce
from operator import or_
from typing import Any

import numpy as np

from altival.errors import InputError
from altival.readers import units
from altival.readers.classic import Header
from altival.readers.files import MAX_VALUES, Content

_DEFAULT_FILLS = {"i2": -32767, "i4": -2147483647, "u2": 65535, "u4": 4294967295}  # for floats it is beyond 1e30


def _decimal(value: Any) -> float:
    """A packing attribute as its writer meant it: float32 0.0001 is 0.0001, which matters at orbit height."""
    return float(str(value)) if isinstance(value, np.float32) else float(value)


class Unusable(InputError):
    """One variable cannot be used, though the file is sound."""


class NetCDF:
    """Variables go by their path, such as `data_01/ku/ssha`."""

    names: Set[str]

    def attribute(self, name: str, of: str | None = None, default: Any = None) -> Any:
        """An attribute of a variable, or of the file."""
        raise NotImplementedError

    def shape(self, name: str) -> tuple[int, ...]:
        raise NotImplementedError

    def dimensions(self, name: str) -> tuple[object, ...]:
        """Marks that are equal for two axes along one dimension."""
        raise NotImplementedError

    def has(self, name: str) -> bool:
        """Whether this is a variable. In netCDF-4, `names` also holds groups and bare dimensions."""
        return name in self.names

    def variables(self) -> list[str]:
        """The variables of every group."""
        return list(self.names)

    def _header_names(self) -> Iterable[str]:
        raise NotImplementedError

    def header(self, *names: str) -> str:
        """The first of some global attributes that the file has, in any letter case, as text."""
        return next((self.text(self._spellings[name]) for name in names if name in self._spellings), "")

    @cached_property
    def _spellings(self) -> dict[str, str]:
        return {name.lower(): name for name in sorted(self._header_names())}

    def _raw(self, name: str) -> np.ndarray:
        raise NotImplementedError

    def _checked_shape(self, name: str) -> tuple[int, ...]:
        if math.prod(shape := self.shape(name)) > MAX_VALUES:
            raise InputError(f"variable '{name}' declares more than the limit of {MAX_VALUES:,} values")
        return shape

    def close(self) -> None:
        """Release the file."""

    def text(self, name: str, of: str | None = None) -> str:
        """An attribute as text; empty where it is absent."""
        return str(self.attribute(name, of, ""))

    def values(self, name: str, unit: str = "1") -> np.ndarray:
        """A variable in the given unit, or in seconds since 2000 for `s`, with NaN at its fill values.

        Valid ranges are not applied: real products contradict them, and editing has limits of its own.
        """
        raw = np.atleast_1d(self._raw(name))
        if raw.dtype.kind not in "iuf":
            raise Unusable(f"variable '{name}' is not numeric")
        raw, missing = self._with_missing(name, raw)
        try:
            factor = self._factor(name, unit)
        except InputError as error:
            raise Unusable(f"variable '{name}': {error}") from None
        values = raw.astype(np.float64)
        if (scale := _decimal(self.attribute("scale_factor", name, 1)) * factor) != 1:
            values *= scale
        if offset := _decimal(self.attribute("add_offset", name, 0)) * factor:
            values += offset
        if missing is not None:
            np.putmask(values, missing, np.nan)
        if unit != "s":
            return values
        try:
            return units.seconds(values, self.text("units", name), self.text("calendar", name))
        except InputError as error:
            raise Unusable(f"variable '{name}': {error}") from None

    def _with_missing(self, name: str, raw: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
        """The stored numbers, unsigned if they are marked so, and where they are fill, if they can be."""
        stored = raw
        if raw.dtype.kind == "i" and self.text("_Unsigned", name).lower() == "true":
            raw = raw.view(raw.dtype.str.replace("i", "u"))
        marks = [self.attribute("_FillValue", name, _DEFAULT_FILLS.get(raw.dtype.str[1:]))]
        if (others := self.attribute("missing_value", name)) is not None:
            marks += list(np.atleast_1d(others))
        marks = [mark for mark in marks if mark is not None and not isinstance(mark, str)]
        if raw.dtype.kind == "f":
            missing = reduce(or_, [raw == raw.dtype.type(mark) for mark in marks], ~(np.abs(raw) < 1e30))
            return np.where(missing, 0, raw), missing
        found = [raw == mark for mark in marks] + [stored == mark for mark in marks if raw is not stored]
        return raw, reduce(or_, found) if found else None

    def _factor(self, name: str, unit: str) -> float:
        if unit in ("1", "s"):
            return 1
        theirs = self.text("units", name)
        if not theirs and unit in ("m", "km"):
            raise InputError("it has no unit")
        return units.factor(theirs or unit, unit)


class _Classic(NetCDF):
    def __init__(self, content: Content) -> None:
        self._header = Header(content.read())
        self.names = self._header.variables.keys()

    def attribute(self, name: str, of: str | None = None, default: Any = None) -> Any:
        return (self._header if of is None else self._header.variables[of][0]).attributes.get(name, default)

    def shape(self, name: str) -> tuple[int, ...]:
        return self._header.shape(name)

    def dimensions(self, name: str) -> tuple[object, ...]:
        return self._header.variables[name][0].dimensions

    def _header_names(self) -> Iterable[str]:
        return self._header.attributes

    def _raw(self, name: str) -> np.ndarray:
        self._checked_shape(name)
        return self._header.values(name)


def is_netcdf(content: Content) -> bool:
    return content.head.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF"))


def open_netcdf(content: Content) -> NetCDF:
    if not content.head.startswith(b"\x89HDF"):
        return _Classic(content)
    from altival.readers.hdf5 import Hdf5  # with h5py and numba, which classic files do not need

    return Hdf5(content)
