"""Recognising a netCDF-4 variable by the bytes of its header.

Asking HDF5 about a variable takes several times as long as reading a pass's values, and a product's files repeat its
type and attributes byte for byte. So HDF5's answers are kept under those bytes. They are not decoded here: bytes that
are new, damaged or laid out in another way are left to HDF5.
"""

import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

Read = Callable[[int, int], bytes]
"""So many of the file's bytes, at an offset."""
_SPACE, _LAYOUT, _ATTRIBUTE, _CONTINUATION, _ATTRIBUTE_INFO = 0x01, 0x08, 0x0C, 0x10, 0x15
_DESCRIBING = (0x03, 0x07, 0x0B)  # the type, the external files and the filters
_SHARED, _NOWHERE = 2, b"\xff" * 8
_SELF_CONTAINED = (0, 1, 3)  # integers, floats and text of a fixed length; other types point into the file
_MOST_BLOCKS, _LARGEST_BLOCK = 32, 2**16
_message_start = struct.Struct("<BHB").unpack_from


class Unfamiliar(Exception):
    """Not the layout that the netCDF library writes."""


FAILURES = (Unfamiliar, struct.error, IndexError, OverflowError, ValueError, OSError)


@dataclass
class Answers:
    """What HDF5 has said of a variable with some header. The type and filters are known once it has read one."""

    attributes: dict[str, Any] = field(default_factory=dict)
    dtype: np.dtype | None = None
    filters: tuple[int, ...] = ()


class Header(NamedTuple):
    """`space` and `layout` are the messages that differ from file to file, and `blocks` the bytes that held them."""

    answers: Answers
    space: bytes
    layout: bytes
    blocks: list[bytes]


def usual_layout(head: bytes) -> bool:
    """Whether a file's addresses and lengths take eight bytes."""
    return (head[9:11] if head[8:9] >= b"\x02" else head[13:15]) == b"\x08\x08"


def recognise(read: Read, address: int) -> Header | None:
    """The header of the object at an address."""
    try:
        return _header(read, address)
    except FAILURES:
        return None


def _header(read: Read, address: int) -> Header:
    head = block(read, address, 40, b"OHDR\x02")
    start = 6 + (16 if head[5] & 32 else 0) + (4 if head[5] & 16 else 0)
    width, prefix = 1 << (head[5] & 3), 6 if head[5] & 4 else 4
    length = int.from_bytes(head[start : start + width], "little")
    blocks, at = [block(read, address, start + width + length + 4, b"OHDR")], start + width
    telling, space, layout = [], b"", b""
    for data in blocks:  # it grows by the continuations
        last = len(data) - 4 - prefix
        while at <= last:
            kind, size, flags = _message_start(data, at)
            at += prefix + size
            body = data[at - size : at]
            if flags & _SHARED or len(blocks) > _MOST_BLOCKS:
                raise Unfamiliar
            if kind == _ATTRIBUTE:
                telling.append(_telling_part(body))
            elif kind == _CONTINUATION:
                address, length = struct.unpack_from("<QQ", body)
                blocks.append(block(read, address, length, b"OCHK"))
            elif kind in _DESCRIBING:
                telling.append(bytes([kind]) + body)
            elif kind == _SPACE:
                space = body
            elif kind == _LAYOUT:
                layout = body
            elif kind == _ATTRIBUTE_INFO:
                telling += map(_telling_part, _from_heap(read, body))
        at = 4
    return Header(_answers(tuple(telling)), space, layout, blocks)


@lru_cache(maxsize=4096)
def _answers(_: tuple[bytes, ...]) -> Answers:
    return Answers()


@lru_cache(maxsize=4096)
def _telling_part(message: bytes) -> bytes:
    """An attribute's whole message; or up to its name, if its value lies elsewhere."""
    version, flags, size = struct.unpack_from("<BBH", message)
    if version not in (1, 3) or flags:
        raise Unfamiliar
    start, room = (9, size) if version == 3 else (8, size + -size % 8)
    return message if message[start + room] & 15 in _SELF_CONTAINED else message[: start + size]


def block(read: Read, address: int, size: int, signature: bytes) -> bytes:
    data = read(size, address) if size <= _LARGEST_BLOCK else b""
    if len(data) != size or not data.startswith(signature):
        raise Unfamiliar
    return data


def _from_heap(read: Read, info: bytes) -> Iterator[bytes]:
    """Over eight attributes lie in a fractal heap, and a B-tree lists them. Only a tree of one leaf is followed."""
    places = info[4:] if info[1] & 1 else info[2:]
    if places.startswith(_NOWHERE):
        return
    heap, tree = struct.unpack_from("<QQ", places)
    record_size, depth, leaf, count = struct.unpack_from("<HH2xQH", block(read, tree, 26, b"BTHD\x00\x08"), 10)
    header = block(read, heap, 142, b"FRHP\x00\x08\x00\x00\x00")  # with identifiers of 8 bytes, and no filter
    width, size, bits, root, rows = struct.unpack_from("<HQ8xH2xQH", header, 110)
    if depth or record_size != 17 or bits != 40:
        raise Unfamiliar
    records = block(read, leaf, 6 + 17 * count, b"BTLF\x00\x08")
    children = block(read, root, 18 + 8 * width, b"FHIB")[18:] if rows else root.to_bytes(8, "little")
    blocks: dict[int, bytes] = {}
    for kind, low, high, length, flags in struct.iter_unpack("<BIBHB8x", records[6:]):
        if kind or high or flags or not size:
            raise Unfamiliar
        number, offset = divmod(low, size)
        if number not in blocks:  # of the heap's first row
            blocks[number] = block(read, struct.unpack_from("<Q", children, 8 * number)[0], size, b"FHDB")
        yield blocks[number][offset : offset + length]
