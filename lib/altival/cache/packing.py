"""A column of floats as whole numbers of its step, and back.

A column that SQL reads holds those numbers, with null for what is missing. A column that is only ever read whole may
hold their differences instead, of the order that leaves least: an orbit then takes a quarter of the room.
"""

import math
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numba import njit

_ORDERS = 6
_LARGEST = 2.0**62
"""A value of more steps than this is stored as missing."""
_LARGEST_DIFFERENCED = 2.0**53
_SAMPLES, _SAMPLE_LENGTH = 12, 48


class Stored(NamedTuple):
    """A column that has a `step` is kept as whole numbers of it. `pieces` are offsets, sizes and checksums.

    With `differences`, an order and an origin, it is kept as differences of that order of the numbers less the origin.
    They count 0, -1, 1, -2... from 1, and 0 is a missing value.
    """

    dtype: str
    step: float
    pieces: list[tuple[int, int, int]]
    differences: tuple[int, int] | None = None


def pack(values: np.ndarray, step: float, differenced: bool) -> tuple[Any, Stored]:
    """The Arrow array, and how to read it."""
    if values.dtype.kind != "f":
        return pa.array(values), Stored(values.dtype.str, 0, [])
    values = np.ascontiguousarray(values)
    if not step:
        return _array(values, np.isfinite(values)), Stored(values.dtype.str, 0, [])
    numbers, known = np.empty(len(values), np.int32), np.empty(len(values), bool)
    largest = _count_steps(values, 1 / step, numbers, known)
    if largest >= 2**30:
        numbers = np.empty(len(values), np.int64)
        _count_steps(values, 1 / step, numbers, known)
    dtype = "<f4" if largest < 32000 else "<f8"
    if not differenced or largest >= _LARGEST_DIFFERENCED or not known.any():
        return _array(numbers, known), Stored(dtype, step, [])
    order, origin = _best_order(numbers, known)
    codes = np.empty(len(values), np.uint32)
    if _difference(numbers, known, order, origin, codes) >= 2**32:
        codes = np.empty(len(values), np.uint64)
        _difference(numbers, known, order, origin, codes)
    return pa.array(codes), Stored(dtype, step, [], (order, origin))


def unpack(column: Any, stored: Stored) -> np.ndarray:
    """A column of an Arrow table as floats, with NaN for what is missing; or as the whole numbers that it was."""
    if not stored.step:
        return column.to_numpy().astype(stored.dtype)
    array = column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
    known, data = array.buffers()
    rows = slice(array.offset, array.offset + len(array))
    numbers = np.frombuffer(data, array.type.to_pandas_dtype(), rows.stop)[rows]
    values = np.empty(len(array), stored.dtype)
    if stored.differences:
        _add_up(numbers, *stored.differences, values.dtype.type(1 / stored.step), values)
        return values
    np.divide(numbers, 1 / stored.step, out=values, dtype=values.dtype, casting="unsafe")
    if array.null_count:
        np.putmask(values, np.unpackbits(~np.frombuffer(known, np.uint8), bitorder="little")[rows].view(bool), np.nan)
    return values


def _array(values: np.ndarray, known: np.ndarray) -> Any:
    bits = None if known.all() else pa.py_buffer(np.packbits(known, bitorder="little"))
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [bits, pa.py_buffer(values)])


@njit(cache=True)
def _count_steps(values: np.ndarray, per_unit: float, numbers: np.ndarray, known: np.ndarray) -> int:
    """Fill `numbers` and `known`, and give the largest size."""
    largest = 0
    for row in range(len(values)):
        steps = np.rint(np.float64(values[row]) * per_unit)
        usable = abs(steps) < _LARGEST
        number = np.int64(steps if usable else 0.0)
        numbers[row], known[row] = number, usable
        largest = max(largest, abs(number))  # type: ignore[assignment]
    return largest


@njit(cache=True)
def _best_order(numbers: np.ndarray, known: np.ndarray) -> tuple[int, int]:
    """The order whose differences take the fewest bits on a few stretches, and a typical number as the origin."""
    bits, last = np.zeros(_ORDERS), np.zeros(_ORDERS, np.int64)
    total, count = 0.0, 0
    for row in range(0, len(numbers), 1 + len(numbers) // 256):
        if known[row]:
            total, count = total + numbers[row], count + 1
    origin = int(total / max(count, 1))
    for start in range(0, len(numbers), max(len(numbers) // _SAMPLES + 1, _SAMPLE_LENGTH)):
        seen = 0
        for row in range(start, min(start + _SAMPLE_LENGTH, len(numbers))):
            if known[row]:
                seen, rest = seen + 1, np.int64(numbers[row]) - origin
                for order in range(_ORDERS):
                    bits[order] += math.log2(1 + abs(rest)) if seen > _ORDERS else 0
                    last[order], rest = rest, rest - last[order]
    best = 0
    for order in range(_ORDERS):
        best = order if bits[order] < bits[best] else best
    return best, origin


@njit(cache=True)
def _difference(numbers: np.ndarray, known: np.ndarray, order: int, origin: int, codes: np.ndarray) -> int:
    """Fill `codes`, and give the largest."""
    last, largest = np.zeros(_ORDERS, np.int64), 0
    for row in range(len(numbers)):
        code = 0
        if known[row]:
            rest = np.int64(numbers[row]) - origin
            for k in range(order):
                last[k], rest = rest, rest - last[k]
            code = ((rest << 1) ^ (rest >> 63)) + 1  # type: ignore[assignment]
        codes[row], largest = code, max(largest, code)
    return largest


@njit(cache=True)
def _add_up(codes: np.ndarray, order: int, origin: int, per_unit: float, values: np.ndarray) -> None:
    """The five running sums of the highest order have names, and are no array: that keeps them in registers."""
    a = b = c = d = e = np.int64(0)
    for row in range(len(codes)):
        code = np.int64(codes[row]) - 1
        if code < 0:
            values[row] = np.nan
            continue
        step = (code >> 1) ^ -(code & 1)
        a = step + (a if order > 0 else 0)
        b = a + (b if order > 1 else 0)
        c = b + (c if order > 2 else 0)
        d = c + (d if order > 3 else 0)
        e = d + (e if order > 4 else 0)
        values[row] = e + origin
    values /= per_unit
