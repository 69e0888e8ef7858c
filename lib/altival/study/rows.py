"""Rows: a summary table over a mission's cycles, and the statistics that it gives."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from altival.errors import InputError
from altival.methods import statistics
from altival.methods.series import box_coordinates
from altival.missions import Columns, clock, concatenate, take, vocabulary
from altival.study.selection import Chunk, Selection, choice, required

Grouping = str | tuple[str, np.ndarray] | None
_CHANGE = {"long_name": "Variance change, negative is better", "units": "m2", "show": "cm2"}
_FEWEST = 5
"""Points that a slope or a change in variance needs."""


class Rows(Selection):
    """Select with `where`, change the standard with `using`, then reduce with `series`, `boxes` or `total`.

    Reductions give a Dataset of `count`, `mean` and `std`. A value is a variable's name, or a sum such as "sla + dac".
    """

    def total(self, value: str, fill: float | None = None) -> xr.Dataset:
        """Over all the rows. `fill` stands for the value in the cycles that lack it: 0 for a criterion not applied."""
        sums = self._sums(lambda chunk: {"all": np.zeros(chunk.size, np.int8)}, self._moments(value, fill=fill))
        return _dataset({name: values.sum() for name, values in sums.items()}, (), {}, value)

    def series(self, value: str, per: str | None = None, fill: float | None = None) -> xr.Dataset:
        """Along time, per `cycle`, `month`, `day` or `pass`. The default suits the length of the study."""
        sums = self._sums(_units(per or self.per), self._moments(value, fill=fill), timed=True)
        return _dataset(sums, ("time",), self._time_coordinates(sums), value).sortby("time")

    def boxes(self, value: str, degrees: float) -> xr.Dataset:
        """In geographic boxes."""
        sums = self._sums(self._box(degrees), self._moments(value))
        shape, grid = statistics.box_shape(degrees), {}
        for name in ("n", "sum", "squares"):
            grid[name] = np.bincount(sums.get("box", []), sums[name], shape[0] * shape[1]).reshape(shape)
        return _dataset(grid, ("lat", "lon"), box_coordinates(degrees), value)

    def cube(self, value: str, degrees: float, per: str | np.ndarray = "cycle") -> xr.DataArray:
        """Box means on (time, lat, lon). `per` may also be `part` of a cycle (about nine days), or edges in time."""
        shape, measure, box = statistics.box_shape(degrees), self._moments(value, spread=False), self._box(degrees)
        size, period = shape[0] * shape[1], _units(per)
        totals: dict[tuple, list] = {}
        for chunk, rows, sums in self._measured(measure):
            keys = take(period(chunk), rows)
            group, example = statistics.groups(*keys.values())
            cell = group * size + box(chunk)["box"][rows]
            parts = [np.bincount(cell, sums[name], len(example) * size).reshape(-1, size) for name in ("n", "sum")]
            parts.append(np.bincount(group, sums["n"] * chunk["time"][rows]))
            for k, row in enumerate(example):
                total = totals.setdefault(tuple(key[row] for key in keys.values()), [0, 0, 0, chunk.cycle])
                total[:3] = (total[i] + parts[i][k].astype(np.float32 if i < 2 else float) for i in range(3))
        ordered = [totals[key] for key in sorted(totals) if key[0] >= 0 or isinstance(per, str)]
        with np.errstate(invalid="ignore"):
            means = np.array([total / count for count, total, _, _ in ordered]).reshape(-1, *shape)
        counts = np.array([entry[0].sum(dtype=float) for entry in ordered])
        times = {"n": counts, "time": np.array([entry[2] for entry in ordered]), "cycle": [e[3] for e in ordered]}
        coordinates = self._time_coordinates(times) | box_coordinates(degrees)
        attributes = _attributes(value) | {"samples": int(counts.sum())}
        return xr.DataArray(means, coordinates, ("time", "lat", "lon"), attrs=attributes)

    def histogram(self, value: str, edges: np.ndarray) -> xr.DataArray:
        """The percentage of rows in each of equal bins."""
        counts, total = np.zeros(len(edges) - 1), 0
        for _, _, sums in self._measured(self._moments(value, spread=False)):
            counts += statistics.histogram(sums["sum"] / sums["n"], edges[0], edges[1] - edges[0], len(counts))
            total += len(sums["n"])
        return percentages(counts, total, edges, _attributes(value))

    def frame(self, *columns: str) -> pd.DataFrame:
        """The rows themselves."""
        parts = [take({name: chunk[name] for name in columns}, keep) for chunk, keep in self._chunks()]
        table = pd.DataFrame(concatenate(parts) or dict.fromkeys(columns, np.empty(0)))
        return table.assign(**{name: clock.dates(table[name]) for name in ("time", "start", "stop") if name in table})

    def slope(self, value: str, against: str, per: str | None = None) -> xr.Dataset:
        """The least-squares `slope` of a value against a column, and its 90 % `error`, along time or `per="all"`.

        The error is from the scatter between passes, since the points of one pass are not independent.
        """
        y = self._moments(value, spread=False)

        def measure(chunk: Chunk) -> Columns:
            a, b = chunk[against].astype(float), y(chunk)["sum"]
            return {"n": chunk["n"], "sum": b + 0 * a, "x": a, "xx": a * a, "xy": a * b}

        def estimate(n: Any, y: Any, x: Any, xx: Any, xy: Any) -> Any:
            return (xy - x * y / n) / (xx - x * x / n)

        return self._jackknife(measure, estimate, per, "slope", {})

    def variance_change(self, value: str, base: "Rows", per: Grouping = None) -> xr.Dataset:
        """The `change` in variance from `base` to this standard on the points of both, and its 90 % `error`.

        Along time; or over `per="all"`; or in bins, with `per=(column, edges)`. Negative is better.
        """
        ours, theirs = self.on_points_of(base)._moments(value), base.on_points_of(self)._moments(value)

        def measure(chunk: Chunk) -> Columns:
            old = theirs(chunk)
            return ours(chunk) | {"old": old["sum"], "old_squares": old["squares"]}

        def estimate(n: Any, new: Any, squares: Any, old: Any, old_squares: Any) -> Any:
            return (squares - old_squares) / n - (new**2 - old**2) / n**2

        return self._jackknife(measure, estimate, per, "change", _CHANGE)

    def variance_map(self, value: str, base: "Rows", degrees: float) -> xr.DataArray:
        """The same change in each box that has five points."""
        new, old = self.on_points_of(base).boxes(value, degrees), base.on_points_of(self).boxes(value, degrees)
        change = (new["std"] ** 2 - old["std"] ** 2).where(new["count"] >= _FEWEST)
        return change.drop_attrs(deep=False).assign_attrs(_CHANGE, samples=new["mean"].samples)

    def _jackknife(self, measure: Callable, estimate: Callable, per: Grouping, name: str, attrs: dict) -> xr.Dataset:
        """Blocks are the days of a cycle, the passes of a day, or the cycles of a bin. `all` pools the cycles."""
        if isinstance(per, tuple):
            column, edges = per
            outer, inner = (lambda chunk: {"key": np.digitize(required(chunk, column), edges)}), _units("cycle")
        else:
            unit = self.per if per is None or (per == "all" and self.per == "cycle") else per
            outer, inner = _units(unit), _units("day" if unit in ("cycle", "month") else "pass")
        timed = not isinstance(per, tuple)
        keys: list[str] = []

        def blocks(chunk: Chunk) -> Columns:
            keys[:] = found = outer(chunk)
            return found | {f"block.{key}": values for key, values in inner(chunk).items()}

        sums = self._sums(blocks, measure, timed)
        group, example = statistics.groups(*(sums[key] for key in keys or ["n"]))
        parts = [
            values
            for key, values in sums.items()
            if key not in ("time", "cycle", *keys) and not key.startswith("block.")
        ]
        value, error = statistics.jackknife(estimate, parts, group) if len(group) else (np.empty(0), np.empty(0))
        count = np.bincount(group, sums["n"]).astype(int)
        value, error = (np.where(count < _FEWEST, np.nan, values) for values in (value, error))
        attrs = attrs | {"samples": int(count.sum())}
        if per == "all":
            pooled = statistics.pool(value, error, count)
            return xr.Dataset({name: ((), pooled[0], attrs), "error": ((), pooled[1], attrs), "count": count.sum()})
        if isinstance(per, tuple):
            centres = np.r_[np.nan, (np.asarray(edges[:-1]) + edges[1:]) / 2, np.nan][sums["key"][example]]
            along, coordinates = column, {column: (column, centres, vocabulary.attributes(column))}
        else:
            along = "time"
            coordinates = self._time_coordinates(
                {"n": count, "time": np.bincount(group, sums["time"]), "cycle": sums["cycle"][example]}
            )
        found = xr.Dataset(
            {name: (along, value, attrs), "error": (along, error, attrs), "count": (along, count)}, coordinates
        )
        return found.isel({along: found[along].notnull().values}).sortby(along)

    def _time_coordinates(self, sums: Mapping[str, Any]) -> dict[str, Any]:
        cycle = "time", np.asarray(sums["cycle"], int), {"long_name": f"Cycle of {self.mission}"}
        return {"time": clock.dates(np.rint(sums["time"] / sums["n"])), "cycle": cycle}

    def _box(self, degrees: float) -> Callable[[Chunk], Columns]:
        if self.degrees and degrees % self.degrees:
            raise InputError(f"these boxes must be a multiple of {self.degrees:g} degrees wide, not {degrees:g}")
        return lambda chunk: {"box": statistics.box_index(required(chunk, "lat"), chunk["lon"], degrees)}


def _units(per: str | np.ndarray) -> Callable[[Chunk], Columns]:
    if not isinstance(per, str):
        edges = np.r_[clock.seconds(per), np.inf]
        return lambda chunk: {"key": np.searchsorted(edges, chunk["time"], side="right") % (len(edges) - 1) - 1}
    units: dict[str, Callable[[Chunk], Columns]] = {
        "all": lambda chunk: {"all": np.zeros(chunk.size, np.int8)},
        "cycle": lambda chunk: {"cycle": chunk["cycle"]},
        "part": lambda chunk: {"cycle": chunk["cycle"], "key": required(chunk, "part")},
        "pass": lambda chunk: {"cycle": chunk["cycle"], "key": required(chunk, "pass_number")},
        "day": lambda chunk: {"key": np.floor(required(chunk, "time") / clock.DAY).astype(np.int32)},
        "month": lambda chunk: {"key": clock.months(required(chunk, "time"))},
    }
    choice("unit of time", per, list(units))
    return units[per]


def _attributes(value: str) -> dict[str, Any]:
    """A column that the vocabulary does not know is a share."""
    parts = [vocabulary.attributes(part.strip()) for part in re.split(" [-+] ", value)]
    if not parts[0]:
        return {"long_name": "Share", "units": "1", "show": "%"}
    return parts[0] | {"long_name": parts[0]["long_name"] if " - " not in value else "Difference"}


def _dataset(sums: Mapping[str, Any], dimensions: tuple[str, ...], coordinates: dict, value: str) -> xr.Dataset:
    count = np.asarray(sums["n"], float)
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = sums["sum"] / count
        std = np.sqrt(np.where(count > 1, np.maximum(sums["squares"] - count * mean**2, 0) / (count - 1), np.nan))
    attributes = _attributes(value) | {"samples": int(count.sum())}
    variables = {
        "count": (dimensions, count.astype(np.int64), {"long_name": "Count", "units": "1"}),
        "mean": (dimensions, mean, attributes),
        "std": (dimensions, std, attributes | {"long_name": f"{attributes['long_name']}, standard deviation"}),
    }
    return xr.Dataset(variables, coordinates)


def percentages(counts: np.ndarray, total: int, edges: np.ndarray, quantity: Mapping[str, Any]) -> xr.DataArray:
    """A histogram along its bins' centres, which have the attributes of their quantity."""
    centres = {"bin": ("bin", (edges[1:] + edges[:-1]) / 2, dict(quantity))}
    share = 100 * counts / total if total else np.full(len(counts), np.nan)
    return xr.DataArray(share, centres, attrs={"long_name": "Share per bin", "units": "%", "samples": int(total)})
