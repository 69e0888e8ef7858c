"""Statistics by group, and geographic boxes."""

from collections.abc import Callable, Sequence

import numpy as np
from numba import njit
from scipy.special import stdtrit

from altival.errors import InputError

MAX_BOXES = 10_000_000


def groups(*keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Number the distinct combinations of whole-number keys, in order: each row's group, and one row of each group.

    >>> [array.tolist() for array in groups(np.array([5, 3, 5]), np.array([0, 0, 0]))]
    [[1, 0, 1], [1, 2]]
    """
    combined, size = np.zeros(len(keys[0]), np.int64), 1
    if not len(combined):
        return combined, combined
    for key in keys:
        low = int(key.min())
        extent = int(key.max()) - low + 1
        if extent > 2**20:
            _, key = np.unique(key, return_inverse=True)
            low, extent = 0, int(key.max()) + 1
        if extent > 1:
            combined *= extent
            combined += key.astype(np.int64, copy=False)
            combined -= low
            size *= extent
    if size > 2**22 + 4 * len(combined) or size > 64 * len(combined):
        _, example, group = np.unique(combined, return_index=True, return_inverse=True)
        return group, example
    return _number(combined, size)


@njit(cache=True)
def _number(keys: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    slots = np.full(size, -1, np.int32)
    for row, key in enumerate(keys):
        slots[key] = row
    used = np.flatnonzero(slots >= 0)
    example = slots[used].astype(np.int64)
    slots[used] = np.arange(len(used))
    return slots[keys].astype(np.int64), example


@njit(cache=True)
def moments(group: np.ndarray, size: int, values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Count, mean and variance (about the mean, divided by the count) of each group, leaving out NaN."""
    count, total, squares = np.zeros(size, np.int32), np.zeros(size), np.zeros(size)
    for row in range(len(group)):
        value, k = np.float64(values[row]), group[row]
        if value == value:
            count[k] += 1
            total[k] += value
            squares[k] += value * value
    for k in range(size):
        total[k] = total[k] / count[k] if count[k] else np.nan
        squares[k] = max(squares[k] / count[k] - total[k] ** 2, 0) if count[k] else np.nan
    return count, total, squares


@njit(cache=True, fastmath={"contract", "reassoc"})
def covariances(group: np.ndarray, size: int, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The means of each group's columns, and their covariance matrix in its lower triangle."""
    width = rows.shape[1]
    count, total, products = np.zeros(size), np.zeros((size, width)), np.zeros((size, width, width))
    for row in range(len(group)):
        k = group[row]
        count[k] += 1
        for i in range(width):
            value = np.float64(rows[row, i])
            total[k, i] += value
            for j in range(i + 1):
                products[k, i, j] += value * rows[row, j]
    for k in range(size):
        for i in range(width):
            for j in range(i + 1):
                products[k, i, j] = products[k, i, j] / count[k] - total[k, i] * total[k, j] / count[k] ** 2
        for i in range(width):
            total[k, i] /= count[k]
    return total, products


@njit(cache=True)
def histogram(values: np.ndarray, first: float, width: float, bins: int) -> np.ndarray:
    """Counts in equal bins. A packed value that lies on an edge goes to the bin above it."""
    counts = np.zeros(bins, np.int64)
    for value in values:
        place = (value - first) / width + 1e-3
        if 0 <= place < bins:
            counts[int(place)] += 1
    return counts


def box_shape(degrees: float) -> tuple[int, int]:
    """Rows and columns of a global grid, from 90 S and 180 W.

    >>> box_shape(3)
    (60, 120)
    """
    if not 0 < degrees <= 90 or abs(180 / degrees - round(180 / degrees)) > 1e-6 or 64800 / degrees**2 > MAX_BOXES:
        raise InputError(f"a box of {degrees} degrees must divide 180, and give at most {MAX_BOXES:,} boxes")
    return round(180 / degrees), round(360 / degrees)


def box_index(lat: np.ndarray, lon: np.ndarray, degrees: float) -> np.ndarray:
    """The box of each point, counted row by row."""
    rows, columns = box_shape(degrees)
    lat, lon = np.broadcast_arrays(np.asarray(lat, float), np.asarray(lon, float))
    return _box_index(lat.ravel(), lon.ravel(), float(degrees), rows, columns).reshape(lat.shape)


@njit(cache=True, error_model="numpy")
def _box_index(lat: np.ndarray, lon: np.ndarray, degrees: float, rows: int, columns: int) -> np.ndarray:
    index = np.empty(len(lat), np.int32)
    for k in range(len(lat)):
        row, column = min(int((lat[k] + 90) / degrees), rows - 1), int((lon[k] + 180) / degrees)
        index[k] = row * columns + (column if 0 <= column < columns else column % columns)
    return index


def box_centres(index: np.ndarray, degrees: float) -> tuple[np.ndarray, np.ndarray]:
    """Latitude and longitude of boxes."""
    row, column = np.divmod(index, box_shape(degrees)[1])
    return (row + 0.5) * degrees - 90, (column + 0.5) * degrees - 180


def checked_edges(edges: Sequence[float] | np.ndarray) -> np.ndarray:
    edges = np.asarray(edges, float)
    if edges.ndim != 1 or len(edges) < 2 or not (np.diff(edges) > 0).all():
        raise InputError("the edges of bins must be two or more rising numbers")
    return edges


def fitted_slope(n: np.ndarray, y: np.ndarray, x: np.ndarray, xx: np.ndarray, xy: np.ndarray) -> np.ndarray:
    """By least squares, from the count and the sums."""
    return (xy - x * y / n) / (xx - x * x / n)


def jackknife(
    estimate: Callable, sums: Sequence[np.ndarray], group: np.ndarray, size: int
) -> tuple[np.ndarray, np.ndarray]:
    """For each of `size` groups, `estimate(*totals)` and half its 90 % interval, by leaving out one block at a time.

    `sums` holds each block's sums. Points within a block may be correlated; blocks are taken to be independent.
    Under four blocks there is no interval.
    """
    group = group.astype(np.int64)
    blocks, totals = np.bincount(group, minlength=size), [np.bincount(group, part, size) for part in sums]
    with np.errstate(invalid="ignore", divide="ignore"):
        value = estimate(*totals)
        without = estimate(*(total[group] - part for total, part in zip(totals, sums)))
        spread = np.sqrt((blocks - 1) * moments(group, size, without - value[group])[2])
    return np.where(np.isfinite(value), value, np.nan), np.where(blocks < 4, np.nan, spread * stdtrit(blocks - 1, 0.95))
