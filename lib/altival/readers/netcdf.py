"""netCDF files, classic or HDF5, read with the quickest library for each and unpacked to float64."""

import io
import math
from collections.abc import Iterator, Set
from typing import Any

import numpy as np

from altival.errors import InputError
from altival.readers import units
from altival.readers.files import MAX_VALUES, Content

_DEFAULT_FILLS = {"i2": -32767, "i4": -2147483647, "u2": 65535, "u4": 4294967295, "f4": 9.969209968386869e36}
_DEFAULT_FILLS["f8"] = _DEFAULT_FILLS["f4"]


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

    def _raw(self, name: str) -> np.ndarray:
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
        if math.prod(self.shape(name)) > MAX_VALUES:
            raise InputError(f"variable '{name}' declares more than the limit of {MAX_VALUES:,} values")
        raw = self._raw(name)
        if raw.dtype.kind not in "iuf":
            raise InputError(f"variable '{name}' is not numeric")
        fill = self.attribute("_FillValue", name, _DEFAULT_FILLS.get(raw.dtype.str[1:]))
        other = self.attribute("missing_value", name)
        with np.errstate(all="ignore"):
            missing = raw == fill
            if other is not None and not isinstance(other, str):
                missing = missing | np.isin(raw, np.asarray(other).astype(raw.dtype))
            if raw.dtype.kind == "i" and raw.itemsize == 1 and self.text("_Unsigned", name) == "true":
                raw = raw.view(np.uint8)
            factor, origin = self._conversion(name, unit)
            values = np.array(raw, np.float64, ndmin=1)
            values *= _decimal(self.attribute("scale_factor", name, 1)) * factor
            values += _decimal(self.attribute("add_offset", name, 0)) * factor + origin
        if raw.dtype.kind == "f":
            missing = missing | np.isinf(values)
        values[np.atleast_1d(missing)] = np.nan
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
        from scipy.io import netcdf_file

        self._file = netcdf_file(_Bounded(content.read()), mmap=False)
        self.names = self._file.variables.keys()

    def attribute(self, name: str, of: str | None = None, default: Any = None) -> Any:
        return _plain((self._file if of is None else self._file.variables[of])._attributes.get(name, default))

    def shape(self, name: str) -> tuple[int, ...]:
        return self._file.variables[name].data.shape

    def _raw(self, name: str) -> np.ndarray:
        return self._file.variables[name].data


class _Bounded(io.BytesIO):
    """Bytes that refuse a short read, which scipy would otherwise take for fewer records."""

    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        self._size = len(data)

    def read(self, size: int | None = -1, /) -> bytes:
        data = super().read(size)
        if size and len(data) < size - 3:  # the last variable may lack its padding
            raise InputError(f"truncated: its header promises more than its {self._size:,} bytes")
        return data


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
    """h5py's low-level calls, which cost a third of the usual ones on these small variables."""

    def __init__(self, content: Content) -> None:
        import h5py

        self._h5py = h5py
        self._file = h5py.File(io.BytesIO(content.unpacked) if content.unpacked else content.path, "r", locking=False)
        self._open: dict[str | None, tuple[Any, set[bytes]]] = {}
        self.names = _Links(self._file)

    def _object(self, name: str | None) -> tuple[Any, set[bytes]]:
        if name not in self._open:
            item = self._h5py.h5o.open(self._file.id, (name or "/").encode())
            attributes: set[bytes] = set()
            self._h5py.h5a.iterate(item, attributes.add, order=self._h5py.h5.ITER_NATIVE)
            self._open[name] = item, attributes
        return self._open[name]

    def attribute(self, name: str, of: str | None = None, default: Any = None) -> Any:
        item, attributes = self._object(of)
        if name.encode() not in attributes:
            return default
        attribute = self._h5py.h5a.open(item, name.encode())
        if (shape := attribute.shape) is None:
            return default
        value = np.empty(shape, attribute.dtype)
        attribute.read(value)
        return _plain(value)

    def shape(self, name: str) -> tuple[int, ...]:
        return getattr(self._object(name)[0], "shape", None) or ()

    def _raw(self, name: str) -> np.ndarray:
        item = self._object(name)[0]
        if not isinstance(item, self._h5py.h5d.DatasetID):
            raise InputError(f"'{name}' is a group, not a variable")
        raw = np.empty(item.shape, item.dtype)
        item.read(self._h5py.h5s.ALL, self._h5py.h5s.ALL, raw)
        return raw

    def close(self) -> None:
        self._open.clear()
        self._file.close()


def is_netcdf(content: Content) -> bool:
    return content.head.startswith((b"CDF", b"\x89HDF"))


def open_netcdf(content: Content) -> NetCDF:
    """Open classic netCDF (32- or 64-bit offsets) or netCDF-4."""
    if content.head.startswith(b"\x89HDF"):
        return _Hdf5(content)
    if content.head[:4] in (b"CDF\x01", b"CDF\x02"):
        return _Classic(content)
    raise InputError("not classic netCDF or netCDF-4 (convert CDF-5 with `nccopy -k nc4`)")
