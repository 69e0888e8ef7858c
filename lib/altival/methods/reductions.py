"""Means, spreads and slopes of values in memory, with 90 % intervals.

Neighbours share their errors, so an interval comes from the scatter between runs of values. The values must therefore
be in order of time. An error that lasts throughout them leaves no scatter, and is not in the interval.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from altival.errors import InputError
from altival.methods import noise, trend
from altival.methods.noise import jackknife_in_time
from altival.methods.statistics import checked_edges, fitted_slope, jackknife
from altival.missions import clock

_BLOCKS = 10
_FEWEST, _RUNS = 4, 36
"""The fewest means that give an interval; and the most runs of equal length in which they are taken."""


def total(data: xr.DataArray | xr.Dataset) -> xr.Dataset:
    """The `count`, `mean` and `std` of values, with the 90 % `error` of the mean, and `std_error`.

    Given the Dataset of `rows.series`, they are those of all the values behind it: ask per day if there are few
    cycles. The errors come from the scatter in time, which may have a memory, so they cannot show an error that lasts
    throughout. From two years on, the seasons do not widen `error`. Under four values or times there are no errors.

    >>> float(total(xr.DataArray([1, 3, np.nan, 5]))["std"])
    2.0
    """
    series = data if isinstance(data, xr.Dataset) else xr.Dataset({"count": data.notnull(), "mean": data})
    if not {"count", "mean"} <= series.keys() or series["mean"].ndim != 1:
        raise InputError("a total needs values along one dimension, or a series of count, mean and std")
    (along,) = series["mean"].dims
    series = series.isel({along: np.isfinite(series["mean"].values)})
    timed = series[along].dtype.kind == "M"
    series = series.sortby(along) if timed else series
    count, means = series["count"].values.astype(float), series["mean"].values.astype(float)
    level = means[0] if len(means) else 0
    within = (count - 1) * np.where(count > 1, series["std"].values if "std" in series else np.nan, 0) ** 2
    sums = [count, count * (means - level), count * (means - level) ** 2 + within]
    if isinstance(data, xr.DataArray):
        sums = _sums(_tenths(len(means)), *sums[1:])
    (mean, error), (std, std_error) = jackknife_in_time(_mean, sums), jackknife_in_time(_std, sums)
    if timed:
        error = _error_in_time(clock.years(clock.seconds(series[along].values)), means - level - mean, count)
    found = {"mean": level + mean, "std": std, "error": error, "std_error": std_error}
    described = _described(found, count.sum(), (), series["mean"].attrs)
    return described.assign_coords(time=series[along].values) if timed else described


def _error_in_time(years: np.ndarray, means: np.ndarray, count: np.ndarray) -> float:
    if len(count) < _FEWEST:
        return np.nan
    run = np.arange(len(count)) // math.ceil(len(count) / _RUNS)
    size = np.bincount(run, count)
    years, means = np.bincount(run, count * years) / size, np.bincount(run, count * means) / size
    seasonal = len(years) >= 12 and np.ptp(years) >= trend.SHORTEST
    columns = trend.design(years, 0, trend.PERIODS[:2] if seasonal else ())
    return noise.interval(years, means, columns, size / size.sum(), trend.weights_of(size))


def binned(values: xr.DataArray, against: xr.DataArray, edges: Sequence[float], fewest: int = 30) -> xr.Dataset:
    """The same in bins of another variable, which becomes the dimension. A bin includes its lower edge.

    One with under `fewest` values has only its `count`.

    >>> binned(xr.DataArray([1, 3, 8]), xr.DataArray([0, 0.5, 1]), [0, 1, 2], fewest=2)["mean"].values.tolist()
    [2.0, nan]
    """
    bounds = checked_edges(edges)
    y, x = _known(values, against)
    level, size = y[0] if len(y) else 0, len(bounds) - 1
    inside = (x >= bounds[0]) & (x < bounds[-1])
    block = (np.digitize(x, bounds) - 1) * _BLOCKS + _tenths(len(x))
    block, y = block[inside], y[inside] - level
    sums, place = _sums(block, y, y**2), np.unique(block) // _BLOCKS
    (mean, error), (std, std_error) = jackknife(_mean, sums, place, size), jackknife(_std, sums, place, size)
    count = np.bincount(block // _BLOCKS, minlength=size)
    found = {"mean": level + mean, "std": std, "error": error, "std_error": std_error}
    found = {name: np.where(count >= fewest, numbers, np.nan) for name, numbers in found.items()}
    along = "x" if against.name in (None, "count", *found) else str(against.name)
    coordinates = {along: (along, (bounds[1:] + bounds[:-1]) / 2, against.attrs), "samples": (along, count)}
    return _described(found, count, (along,), values.attrs).assign_coords(coordinates)


def slope(values: xr.DataArray, against: xr.DataArray) -> xr.Dataset:
    """The least-squares `slope` of values in order of time against others, its 90 % `error`, and the `count` of pairs.

    Between values of one unit it is shown in per cent.

    >>> float(slope(xr.DataArray([1, 3, 5]), xr.DataArray([0, 1, 2]))["slope"])
    2.0
    """
    y, x = (column - column[:1] for column in _known(values, against))
    value, error = jackknife_in_time(fitted_slope, _sums(_tenths(len(x)), y, x, x * x, x * y))
    above, below = values.attrs.get("units", "1"), against.attrs.get("units", "1")
    unit = {"units": "1", "show": "%"} if above == below else {"units": f"{above}/({below})"}
    return xr.Dataset({"slope": ((), value, unit), "error": ((), error, unit), "count": len(x)})


def _known(*arrays: xr.DataArray) -> list[np.ndarray]:
    """The values at the places where every array has one."""
    if any(array.ndim != 1 or array.shape != arrays[0].shape for array in arrays):
        raise InputError(f"values along one and the same dimension are needed, not {[dict(a.sizes) for a in arrays]}")
    columns = np.array([array.values for array in arrays], float)
    return list(columns[:, np.isfinite(columns).all(axis=0)])


def _tenths(size: int) -> np.ndarray:
    return np.arange(size) * _BLOCKS // max(size, 1)


def _sums(block: np.ndarray, *columns: np.ndarray) -> list[np.ndarray]:
    """For each block that has values: their count, then the sum of each column."""
    count = np.bincount(block)
    return [count[count > 0].astype(float), *(np.bincount(block, column)[count > 0] for column in columns)]


def _mean(n: Any, first: Any, _squares: Any) -> Any:
    return first / n


def _std(n: Any, first: Any, squares: Any) -> Any:
    return np.sqrt(np.maximum(squares - first**2 / n, 0) / (n - 1))


def _described(found: dict[str, Any], count: Any, dimensions: tuple[str, ...], attributes: dict) -> xr.Dataset:
    kept = {key: attributes[key] for key in ("long_name", "units", "show") if key in attributes}
    variables = {"count": (dimensions, np.asarray(count, np.int64), {"long_name": "Count", "units": "1"})}
    names = {"error": {"long_name": "±"}, "std_error": {"long_name": "±"}}
    return xr.Dataset(variables | {key: (dimensions, found[key], kept | names.get(key, {})) for key in found})
