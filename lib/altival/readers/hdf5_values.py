"""The stored numbers of a netCDF-4 variable whose header is recognised, straight from the file.

Only the usual storage is followed: contiguous, or a vector in a few chunks that may be shuffled and deflated. The
header's checksums must hold, and every size must agree with the others. All else is left to HDF5.
"""

import math
import struct
import zlib

import numpy as np
from numba import njit

from altival.readers.hdf5_headers import FAILURES, Header, Read, Unfamiliar, block

_DEFLATE, _SHUFFLE = 1, 2
_CONTIGUOUS, _CHUNKED = (b"\x03\x01", b"\x04\x01"), b"\x03\x02"  # a layout's version and class
_MOST_BYTES = 2**24
"""Of a variable or a chunk. Over more, HDF5's own calls are no longer what takes the time."""


def stored(read: Read, header: Header) -> np.ndarray | None:
    dtype = header.answers.dtype
    if dtype is None or not all(map(_checksum_holds, header.blocks)):
        return None
    try:
        shape = _shape(header.space)
        size = math.prod(shape) * dtype.itemsize
        if not 0 < size <= _MOST_BYTES:
            return None
        if header.layout.startswith(_CONTIGUOUS):
            address, length = struct.unpack_from("<QQ", header.layout, 2)
            data = read(size, address) if length == size else b""
        else:
            data = _from_chunks(read, header, shape, dtype.itemsize)
        return np.frombuffer(data, dtype).reshape(shape)
    except (*FAILURES, zlib.error):
        return None


def _shape(space: bytes) -> tuple[int, ...]:
    version, rank = space[:2]
    if version not in (1, 2) or not rank:
        raise Unfamiliar
    return struct.unpack_from(f"<{rank}Q", space, 8 if version == 1 else 4)


def _from_chunks(read: Read, header: Header, shape: tuple[int, ...], width: int) -> bytes:
    """A B-tree of one leaf lists the chunks. Each must be there, with all the filters applied."""
    filters = header.answers.filters
    form, axes, tree, length, element = struct.unpack_from("<2sBQII", header.layout)
    if (form, axes, len(shape), element) != (_CHUNKED, 2, 1, width) or not 0 < length * width <= _MOST_BYTES:
        raise Unfamiliar
    if filters not in ((), (_DEFLATE,), (_SHUFFLE, _DEFLATE)):
        raise Unfamiliar
    count = math.ceil(shape[0] / length)
    leaf = block(read, tree, 24 + 32 * count, b"TREE\x01\x00" + struct.pack("<H", count))
    parts = []
    for number, (size, skipped, first, _, address) in enumerate(struct.iter_unpack("<IIQQQ", leaf[24:])):
        if skipped or first != number * length or size > _MOST_BYTES:
            raise Unfamiliar
        data = _inflated(read(size, address), length * width) if filters else read(size, address)
        if len(data) != length * width:
            raise Unfamiliar
        parts.append(_unshuffled(data, width) if _SHUFFLE in filters else data)
    return b"".join(parts)[: shape[0] * width]


def _unshuffled(data: bytes, width: int) -> bytes:
    values = np.empty((len(data) // width, width), np.uint8)
    for place, plane in enumerate(np.frombuffer(data, np.uint8).reshape(width, -1)):
        values[:, place] = plane
    return values.tobytes()


def _inflated(data: bytes, size: int) -> bytes:
    stream = zlib.decompressobj()
    found = stream.decompress(data, size + 1)
    return found if stream.eof else b""


@njit(cache=True)
def _checksum_holds(data: bytes) -> bool:
    """Whether a block ends with the lookup3 hash (Jenkins, 2006) of what comes before."""
    size, word = len(data) - 4, 0xFFFFFFFF
    if size <= 0:
        return False
    a = b = c = (0xDEADBEEF + size) & word
    for at in range(0, size, 12):
        a, b, c = a + _word(data, at, size), b + _word(data, at + 4, size), c + _word(data, at + 8, size)
        if at + 12 < size:
            for bits in (4, 6, 8, 16, 19, 4):
                a, b, c = b & word, (c + b) & word, ((a - c) ^ _rotated(c & word, bits)) & word
    for bits in (14, 11, 25, 16, 4, 14, 24):
        a, b, c = b, ((c ^ b) - _rotated(b & word, bits)) & word, a
    return b == _word(data, size, size + 4)


@njit(cache=True, inline="always")
def _word(data: bytes, at: int, end: int) -> int:
    value = 0
    for k in range(min(4, end - at)):
        value |= int(data[at + k]) << 8 * k
    return value


@njit(cache=True, inline="always")
def _rotated(word: int, bits: int) -> int:
    return (word << bits | word >> 32 - bits) & 0xFFFFFFFF
