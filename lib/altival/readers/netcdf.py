"""netCDF files, classic or HDF5, unpacked to float64."""

import io
import math
from collections.abc import Iterator, Set
from typing import Any

import numpy as np

from altival.errors import InputError
from altival.readers import units
from altival.readers.classic import Header
from altival.readers.files import MAX_VALUES, Content

_DEFAULT_FILLS = {"i2": -32767, "i4": -2147483647, "u2": 65535, "u4": 4294967295}  # for floats it is beyond 1e30


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.reshape(-1)[0]
    return value.decode("utf-8", "replace").strip("\0 ") if isinstance(value, bytes) else value


def _decimal(value: Any) -> float:
    """A packing attribute as its writer meant it: float32 0.0001 is 0.0001, which matters at orbit height."""
    return float(str(value)) if isinstance(value, np.float32) else float(value)


class NetCDF:
    """Variables go by their path, such as `data_01/ku/ssha`."""

    names: Set[str]

    def attribute(self, name: str, of: str | None = None, default: Any = None) -> Any:
        """An attribute of a variable, or of the file."""
        raise NotImplementedError

    def shape(self, name: str) -> tuple[int, ...]:
        raise NotImplementedError

    def _raw(self, name: str, shape: tuple[int, ...]) -> np.ndarray:
        raise NotImplementedError

    def close(self) -> None:
        """Release the file."""

    def text(self, name: str, of: str | None = None) -> str:
        """An attribute as text; empty where it is absent."""
        return str(self.attribute(name, of, ""))

    def values(self, name: str, unit: str = "1") -> np.ndarray:
        """A variable in the given unit, or in seconds since 2000 for `s`, with NaN at its fill values.

        Valid ranges are not applied: real products contradict them, and editing has limits of its own.
        """
        if math.prod(shape := self.shape(name)) > MAX_VALUES:
            raise InputError(f"variable '{name}' declares more than the limit of {MAX_VALUES:,} values")
        raw = np.atleast_1d(self._raw(name, shape))
        if raw.dtype.kind not in "iuf":
            raise InputError(f"variable '{name}' is not numeric")
        fill = self.attribute("_FillValue", name, _DEFAULT_FILLS.get(raw.dtype.str[1:]))
        other = self.attribute("missing_value", name)
        missing = raw == fill
        if other is not None and not isinstance(other, str):
            missing |= np.isin(raw, np.asarray(other, raw.dtype if raw.dtype.kind == "f" else None))
        if raw.dtype.kind == "i" and raw.itemsize == 1 and self.text("_Unsigned", name) == "true":
            raw = raw.view(np.uint8)
        factor, origin = self._conversion(name, unit)
        scale = _decimal(self.attribute("scale_factor", name, 1)) * factor
        origin += _decimal(self.attribute("add_offset", name, 0)) * factor
        if raw.dtype.kind == "f":
            missing |= ~(np.abs(raw) < 1e30)
            raw = np.where(missing, 0, raw)
        values = np.multiply(raw, scale, dtype=np.float64)
        if origin:
            values += origin
        values[missing] = np.nan
        return values

    def _conversion(self, name: str, unit: str) -> tuple[float, float]:
        if unit == "1":
            return 1, 0
        theirs = self.text("units", name)
        try:
            if unit == "s":
                return units.time_reference(theirs, self.text("calendar", name) or "standard")
            if not theirs and unit in ("m", "km"):
                raise InputError("it has no unit")
            return units.factor(theirs or unit, unit), 0
        except InputError as error:
            raise InputError(f"variable '{name}': {error}") from None


class _Classic(NetCDF):
    def __init__(self, content: Content) -> None:
        self._header = Header(content.read())
        self.names = self._header.variables.keys()

    def attribute(self, name: str, of: str | None = None, default: Any = None) -> Any:
        return (self._header if of is None else self._header.variables[of][0]).attributes.get(name, default)

    def shape(self, name: str) -> tuple[int, ...]:
        return self._header.shape(name)

    def _raw(self, name: str, shape: tuple[int, ...]) -> np.ndarray:
        return self._header.values(name)


class _Links(Set):
    """The paths in an HDF5 file, listed a group at a time. Iteration gives the top level."""

    def __init__(self, file: Any) -> None:
        self._file = file
        self._groups = {"": self._list(file["/"])}

    @staticmethod
    def _list(group: Any) -> dict[str, None]:
        links: list[bytes] = []
        if hasattr(group.id, "links"):
            group.id.links.iterate(links.append)
        return dict.fromkeys(link.decode("utf-8", "replace") for link in links)

    def __contains__(self, path: object) -> bool:
        group, _, name = str(path).lstrip("/").rpartition("/")
        if group not in self._groups:
            self._groups[group] = self._list(self._file[group]) if group in self else {}
        return name in self._groups[group]

    def __iter__(self) -> Iterator[str]:
        return iter(self._groups[""])

    def __len__(self) -> int:
        return len(self._groups[""])


class _Hdf5(NetCDF):
    """h5py's low-level calls, with the types given: working them out costs more than reading these small variables."""

    def __init__(self, content: Content) -> None:
        import h5py

        self._h5py = h5py
        self._file = h5py.File(io.BytesIO(content.unpacked) if content.unpacked else content.path, "r", locking=False)
        self._id = self._file.id
        self._open: dict[str | None, Any] = {}
        self.names = _Links(self._file)

    def _object(self, name: str | None) -> Any:
        if name not in self._open:
            self._open[name] = self._h5py.h5o.open(self._id, (name or "/").encode())
        return self._open[name]

    def _numpy_type(self, stored: Any) -> str | None:
        """Numbers and fixed-length text only."""
        h5t, kind = self._h5py.h5t, stored.get_class()
        if kind == h5t.STRING:
            return None if stored.is_variable_str() else f"S{stored.get_size()}"
        if kind not in (h5t.INTEGER, h5t.FLOAT):
            return None
        letter = "f" if kind == h5t.FLOAT else "ui"[stored.get_sign()]
        return f"{'<>'[stored.get_order() == h5t.ORDER_BE]}{letter}{stored.get_size()}"

    def attribute(self, name: str, of: str | None = None, default: Any = None) -> Any:
        item = self._object(of)
        if not self._h5py.h5a.exists(item, name.encode()):
            return default
        attribute = self._h5py.h5a.open(item, name.encode())
        if (shape := attribute.shape) is None:
            return default
        stored = attribute.get_type()
        kind = self._numpy_type(stored)
        value = np.empty(shape, kind or attribute.dtype)
        attribute.read(value, stored if kind else None)
        return _plain(value)

    def shape(self, name: str) -> tuple[int, ...]:
        return getattr(self._object(name), "shape", None) or ()

    def _raw(self, name: str, shape: tuple[int, ...]) -> np.ndarray:
        item = self._object(name)
        stored = item.get_type() if isinstance(item, self._h5py.h5d.DatasetID) else None
        if stored is None or not (kind := self._numpy_type(stored)):
            raise InputError(f"variable '{name}' is not numeric")
        raw = np.empty(shape, kind)
        item.read(self._h5py.h5s.ALL, self._h5py.h5s.ALL, raw, stored)
        return raw

    def close(self) -> None:
        self._open.clear()
        self._file.close()


def is_netcdf(content: Content) -> bool:
    return content.head.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF"))


def open_netcdf(content: Content) -> NetCDF:
    return _Hdf5(content) if content.head.startswith(b"\x89HDF") else _Classic(content)
