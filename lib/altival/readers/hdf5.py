"""netCDF-4 files, by h5py's low-level calls with the types given: working them out costs more than reading."""

import io
import os
from collections.abc import Iterable, Iterator, Set
from functools import partial
from typing import Any

import h5py
import numpy as np

from altival.readers import hdf5_headers, hdf5_values
from altival.readers.classic import text_of
from altival.readers.files import Content
from altival.readers.hdf5_headers import Header
from altival.readers.netcdf import NetCDF, Unusable

_NOT_AN_AXIS = "_nc4_non_coord_"
_DEEPEST_GROUP = 4
Link = tuple[str, int | None]
"""A name in its group, and the address of its header unless the link is symbolic."""


class _Links(Set):
    """The paths in an HDF5 file, listed a group at a time. Iteration gives the top level."""

    def __init__(self, file: h5py.h5f.FileID) -> None:
        self._file = file
        self._groups = {"": self._list("/")}

    def _list(self, path: str) -> dict[str, Link]:
        """A variable that is named as a dimension, but is not its axis, has a prefix."""
        links: dict[str, Link] = {}

        def add(link: bytes, info: Any) -> None:
            name = link.decode("utf-8", "replace")
            if name.startswith(_NOT_AN_AXIS) or name not in links:
                links[name.removeprefix(_NOT_AN_AXIS)] = name, info.u if info.type == h5py.h5l.TYPE_HARD else None

        group = h5py.h5o.open(self._file, path.encode())
        if isinstance(group, h5py.h5g.GroupID):
            group.links.iterate(add, info=True)
        return links

    def inside(self, group: str) -> dict[str, Link]:
        if group not in self._groups:
            self._groups[group] = self._list(group) if group in self else {}
        return self._groups[group]

    def link(self, path: str) -> Link:
        group, slash, name = path.lstrip("/").rpartition("/")
        name, address = self.inside(group).get(name, (name, None))
        return group + slash + name, address

    def __contains__(self, path: object) -> bool:
        group, _, name = str(path).lstrip("/").rpartition("/")
        return name in self.inside(group)

    def __iter__(self) -> Iterator[str]:
        return iter(self._groups[""])

    def __len__(self) -> int:
        return len(self._groups[""])


class Hdf5(NetCDF):
    """A variable that is recognised from an earlier file needs no call to HDF5: see `hdf5_headers`."""

    def __init__(self, content: Content) -> None:
        unpacked = content.unpacked
        self._file = h5py.File(io.BytesIO(unpacked) if unpacked else content.path, "r", locking=False)
        self._id = self._file.id
        self._read: hdf5_headers.Read = (
            partial(_part_of, unpacked) if unpacked else partial(os.pread, self._id.get_vfd_handle())
        )
        self._usual = hdf5_headers.usual_layout(content.head)
        self._open: dict[str | None, Any] = {}
        self._headers: dict[str | None, Header | None] = {None: None}
        self.names = self._links = _Links(self._id)

    def _object(self, name: str | None) -> Any:
        if name not in self._open:
            self._open[name] = h5py.h5o.open(self._id, (self._links.link(name)[0] if name else "/").encode())
        return self._open[name]

    def _header(self, name: str | None) -> Header | None:
        if name not in self._headers:
            address = self._links.link(str(name))[1]
            self._headers[name] = hdf5_headers.recognise(self._read, address) if address and self._usual else None
        return self._headers[name]

    def attribute(self, name: str, of: str | None = None, default: Any = None) -> Any:
        header = self._header(of)
        kept = header.answers.attributes if header else {}
        if name in kept:
            value = kept[name]
        else:
            value, in_header = self._read_attribute(name, of)
            if in_header:
                kept[name] = value
        return default if value is None else value

    def _read_attribute(self, name: str, of: str | None) -> tuple[Any, bool]:
        """Its value, and whether the header holds all of it."""
        item = self._object(of)
        if not h5py.h5a.exists(item, name.encode()):
            return None, True
        attribute = h5py.h5a.open(item, name.encode())
        if (shape := attribute.shape) is None:
            return None, False
        stored = attribute.get_type()
        kind = _numpy_type(stored)
        value = np.empty(shape, kind or attribute.dtype)
        attribute.read(value, stored if kind else None)
        return _plain(value), kind is not None

    def shape(self, name: str) -> tuple[int, ...]:
        return getattr(self._object(name), "shape", None) or ()

    def dimensions(self, name: str) -> tuple[object, ...]:
        axes = h5py.Dataset(self._object(name)).dims
        return tuple(axis[0].name if len(axis) else f"/{name}" for axis in axes)

    def has(self, name: str) -> bool:
        if name not in self.names or not isinstance(self._object(name), h5py.h5d.DatasetID):
            return False
        return not self.text("NAME", name).startswith("This is a netCDF dimension but not")

    def variables(self) -> list[str]:
        found: list[str] = []
        paths = list(self.names)
        for _ in range(_DEEPEST_GROUP):
            found += filter(self.has, paths)
            groups = [path for path in paths if isinstance(self._object(path), h5py.h5g.GroupID)]
            paths = [f"{group}/{name}" for group in groups for name in self._links.inside(group)]
        return found

    def _header_names(self) -> Iterable[str]:
        names: list[bytes] = []
        h5py.h5a.iterate(self._object(None), names.append)
        return [name.decode("utf-8", "replace") for name in names]

    def _raw(self, name: str) -> np.ndarray:
        header = self._header(name)
        raw = hdf5_values.stored(self._read, header) if header else None
        if raw is not None:
            return raw
        shape, item = self._checked_shape(name), self._object(name)
        stored = item.get_type() if isinstance(item, h5py.h5d.DatasetID) else None
        if stored is None or not (kind := _numpy_type(stored)):
            raise Unusable(f"variable '{name}' is not numeric")
        raw = np.empty(shape, kind)
        item.read(h5py.h5s.ALL, h5py.h5s.ALL, raw, stored)
        if header and header.answers.dtype is None:
            settings = item.get_create_plist()
            header.answers.filters = tuple(settings.get_filter(k)[0] for k in range(settings.get_nfilters()))
            header.answers.dtype = raw.dtype
        return raw

    def close(self) -> None:
        self._open.clear()
        self._file.close()


def _part_of(data: bytes, size: int, offset: int) -> bytes:
    return data[offset : offset + size]


def _numpy_type(stored: Any) -> str | None:
    """Numbers and fixed-length text only."""
    h5t, kind = h5py.h5t, stored.get_class()
    if kind == h5t.STRING:
        return None if stored.is_variable_str() else f"S{stored.get_size()}"
    if kind not in (h5t.INTEGER, h5t.FLOAT):
        return None
    letter = "f" if kind == h5t.FLOAT else "ui"[stored.get_sign()]
    return f"{'<>'[stored.get_order() == h5t.ORDER_BE]}{letter}{stored.get_size()}"


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.reshape(-1)[0]
    return text_of(value) if isinstance(value, bytes) else value
