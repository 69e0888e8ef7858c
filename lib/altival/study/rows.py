"""Rows: a summary table over a mission's cycles, reduced one cycle at a time."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from altival.errors import InputError, unknown
from altival.methods import statistics
from altival.methods.series import box_coordinates
from altival.missions import Columns, clock, concatenate, maps, take, vocabulary
from altival.missions.vocabulary import NONE, TERMS
from altival.study.cache import Entry

SELECTIONS = ("all", "deep", "stable")
Weights = dict[str, float]
Grouping = str | tuple[str, np.ndarray] | None
_CHANGE = {"long_name": "Variance change (negative is better)", "units": "m2", "show": "cm2"}


class Chunk(dict):
    """One cycle's columns, read as they are asked for. A column that the cycle lacks is NaN."""

    def __init__(self, cycle: int, entry: Entry, table: str) -> None:
        self.cycle, self._entry, self._table = cycle, entry, table
        self.names, self.size = entry.names(table), entry.length(table)

    def __missing__(self, name: str) -> np.ndarray:
        if name in self.names:
            self[name] = self._entry.column(self._table, name)
        elif name == "cycle":
            self[name] = np.full(self.size, self.cycle)
        elif name == "ascending":
            self[name] = self["pass_number"] % 2
        else:
            self[name] = np.full(self.size, 1 if name == "n" else np.nan)
        return self[name]


@dataclass(frozen=True)
class Rows:
    """Select with `where`, change the standard with `using`, then reduce with `series`, `boxes` or `total`.

    Reductions give a Dataset of `count`, `mean` and `std`. A value is a variable's name, or a sum such as "sla + dac".
    """

    entries: Mapping[int, Entry]
    table: str
    standards: Mapping[str, Mapping[str, str]]  # by the prefix of their swap columns
    per: str = "cycle"
    degrees: float = 0  # of the boxes that the rows stand for
    tests: tuple[Callable[[Chunk], np.ndarray], ...] = ()
    swaps: Weights = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Rows '{self.table}' of {len(self.entries)} cycles: {', '.join(self.names)}>"

    @property
    def names(self) -> list[str]:
        """The columns that some cycle has."""
        found = {name: None for entry in self.entries.values() for name in entry.names(self.table)}
        return [name for name in found if not name.startswith(("n.", "var.", "cov."))]

    def where(
        self,
        selection: str = "all",
        *,
        direction: str | None = None,
        hemisphere: str | None = None,
        cycles: int | Sequence[int] | None = None,
        period: Sequence[Any] | None = None,
        region: Any = None,
        max_days: float | None = None,
        **equal: Any,
    ) -> "Rows":
        """Keep a selection (all, deep, stable), a direction, a hemisphere, a cycle or range of them, and so on."""
        tests: list[Callable[[Chunk], np.ndarray]] = []
        if level := _choice("selection", selection, SELECTIONS):
            tests.append(lambda chunk: chunk["selection"] >= level)
        if direction:
            equal["ascending"] = _choice("direction", direction, ("descending", "ascending"))
        if hemisphere:
            north = _choice("hemisphere", hemisphere, ("south", "north"))
            tests.append(lambda chunk: (_column(chunk, "lat") >= 0) == north)
        if region:
            tests.append(lambda chunk: maps.within(region, _column(chunk, "lat"), _column(chunk, "lon")))
        if period:
            start, stop = clock.seconds(list(period))
            tests.append(lambda chunk: (_column(chunk, "time") >= start) & (chunk["time"] < stop))
        if max_days:
            tests.append(lambda chunk: np.abs(_column(chunk, "lag")) <= max_days * clock.DAY)
        if equal:
            tests.append(lambda chunk: np.all([np.isin(chunk[name], value) for name, value in equal.items()], axis=0))
        first, last = (-np.inf, np.inf) if cycles is None else np.broadcast_to(cycles, 2)
        entries = {cycle: entry for cycle, entry in self.entries.items() if first <= cycle <= last}
        return replace(self, entries=entries, tests=(*self.tests, *tests))

    def near(self, places: pd.DataFrame, kilometres: float) -> "Rows":
        """Keep what lies within a distance of any of some places, given by `lat` and `lon`."""

        def test(chunk: Chunk) -> np.ndarray:
            keep, lat, lon = np.zeros(chunk.size, bool), _column(chunk, "lat"), chunk["lon"]
            for north, east in zip(places["lat"], places["lon"]):
                band = np.flatnonzero(np.abs(lat - north) < kilometres / 110)
                keep[band] |= maps.distance(lat[band], lon[band], north, east) < kilometres
            return keep

        return replace(self, tests=(*self.tests, test))

    def alternatives(self, prefix: str = "swap") -> list[dict[str, str]]:
        """Each single change of standard that these rows allow, as the keywords of `using`."""
        return [dict([name.split(".")[1:]]) for name in self.names if name.startswith(f"{prefix}.")]

    def using(self, other: Mapping[str, str] | None = None, **sources: str) -> "Rows":
        """Under another standard, on the points that have it. `other` changes the reference mission's."""
        swaps = dict(self.swaps)
        for prefix, changes in (("swap", sources), ("swap_other", other or {})):
            for term, source in changes.items():
                swaps |= {name: 0.0 for name in swaps if name.startswith(f"{prefix}.{term}.")}
                swaps |= self._swap(prefix, term, source)
        return replace(self, swaps=swaps)

    def on_points_of(self, other: "Rows") -> "Rows":
        """Under this standard, but only on the points that the other's covers too."""
        return replace(self, swaps=dict.fromkeys(other.swaps, 0.0) | self.swaps)

    def total(self, value: str, fill: float | None = None) -> xr.Dataset:
        """Over all the rows. `fill` stands for the value in the cycles that lack it, as a criterion not applied does."""
        sums = self._sums(lambda chunk: {"all": np.zeros(chunk.size, np.int8)}, self._moments(value, fill=fill))
        return _dataset({name: values.sum() for name, values in sums.items()}, (), {}, value)

    def series(self, value: str, per: str | None = None, fill: float | None = None) -> xr.Dataset:
        """Along time, per `cycle`, `month`, `day` or `pass`. The default suits the length of the study."""
        sums = self._sums(_units(per or self.per), self._moments(value, fill=fill), timed=True)
        return _dataset(sums, ("time",), _time_coordinates(sums), value).sortby("time")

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
        coordinates = _time_coordinates(times) | box_coordinates(degrees)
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
        change = (new["std"] ** 2 - old["std"] ** 2).where(new["count"] >= 5)
        return change.drop_attrs(deep=False).assign_attrs(_CHANGE, samples=new["mean"].samples)

    def _jackknife(self, measure: Callable, estimate: Callable, per: Grouping, name: str, attrs: dict) -> xr.Dataset:
        """Blocks are the days of a cycle, the passes of a day, or the cycles of a bin. `all` pools a long study's cycles."""
        if isinstance(per, tuple):
            column, edges = per
            outer, inner = (lambda chunk: {"key": np.digitize(_column(chunk, column), edges)}), _units("cycle")
        else:
            unit = self.per if per is None or (per == "all" and self.per == "cycle") else per
            outer, inner = _units(unit), _units("day" if unit in ("cycle", "month") else "pass")
        timed, keys = not isinstance(per, tuple), []

        def blocks(chunk: Chunk) -> Columns:
            keys[:] = found = outer(chunk)
            return found | {f"block.{key}": values for key, values in inner(chunk).items()}

        sums = self._sums(blocks, measure, timed)
        group, example = statistics.groups(*(sums[key] for key in keys or ["n"]))
        parts = [values for key, values in sums.items() if key not in ("time", "cycle", *keys) and not key.startswith("block.")]
        value, error = statistics.jackknife(estimate, parts, group) if len(group) else (np.empty(0), np.empty(0))
        count = np.bincount(group, sums["n"]).astype(int)
        attrs = attrs | {"samples": int(count.sum())}
        if per == "all":
            pooled = statistics.pool(value, error, count)
            return xr.Dataset({name: ((), pooled[0], attrs), "error": ((), pooled[1], attrs), "count": count.sum()})
        if isinstance(per, tuple):
            centres = np.r_[np.nan, (np.asarray(edges[:-1]) + edges[1:]) / 2, np.nan][sums["key"][example]]
            along, coordinates = column, {column: (column, centres, vocabulary.attributes(column))}
        else:
            along = "time"
            coordinates = _time_coordinates({"n": count, "time": np.bincount(group, sums["time"]), "cycle": sums["cycle"][example]})
        found = xr.Dataset({name: (along, value, attrs), "error": (along, error, attrs), "count": (along, count)}, coordinates)
        return found.isel({along: found[along].notnull().values}).sortby(along)

    def _swap(self, prefix: str, term: str, source: str) -> Weights:
        if term not in TERMS:
            raise InputError(unknown("term", term, TERMS))
        current = self.standards.get(prefix, {}).get(term, NONE)
        if source == current:
            return {}
        offered = [change[term] for change in self.alternatives(prefix) if term in change]
        if source not in offered and any(entry.length(self.table) for entry in self.entries.values()):
            raise InputError(unknown(f"source of {term}", source, [current, *offered]))
        return {f"{prefix}.{term}.{source}": 1.0}

    def _weights(self, value: str) -> Weights:
        """A value as a weighted sum of columns."""
        if match := re.fullmatch(r"(.+) ([-+]) (.+)", value):
            first, second, sign = self._weights(match[1]), self._weights(match[3]), float(f"{match[2]}1")
            return {name: first.get(name, 0) + sign * second.get(name, 0) for name in first | second}
        if value in ("sla", "ssh"):
            return {"sla": 1.0} | self.swaps
        same_points, pair = dict.fromkeys(self.swaps, 0.0), vocabulary.term_of(value)
        if pair and self.table in ("boxes", "sla_by_pass", "sla_by_box") and "swap" in self.standards:
            term, source = pair
            source = self.standards["swap"].get(term, source) if value == term else source
            base = {} if term in ("altitude", "range", "mss") or term not in self.standards["swap"] else {f"term.{term}": 1.0}
            return same_points | base | {name: TERMS[term].sign for name in self._swap("swap", term, source)}
        if vocabulary.describe(value) is None and "." not in value and self.names and value not in self.names:
            raise InputError(unknown("value", value, self.names))
        return same_points | {value: 1.0}

    def _moments(self, value: str, spread: bool = True, fill: float | None = None) -> Callable[[Chunk], Columns]:
        weights = self._weights(value) if fill is None else {value: 1.0}
        used = sorted(name for name, weight in weights.items() if weight)

        def measure(chunk: Chunk) -> Columns:
            mean = np.zeros(chunk.size)
            for name, weight in weights.items():
                mean += chunk[name] if weight == 1 else weight * chunk[name]
            if fill is not None and value not in chunk.names:
                mean[:] = fill
            counted = f"n.{value}" if f"n.{value}" in chunk.names else "n"
            sums = {"n": chunk[counted], "sum": mean * chunk[counted] if counted in chunk.names else mean}
            if not spread:
                return sums
            variance: Any = 0
            if f"var.{value}" in chunk.names:
                variance = chunk[f"var.{value}"]
            elif "n" in chunk.names:  # rows that stand for many records: without covariances there is no spread
                for a, b in combinations_with_replacement(used, 2):
                    variance = variance + (2 - (a == b)) * weights[a] * weights[b] * chunk[f"cov.{a}.{b}"].astype(float)
            return sums | {"squares": sums["n"] * (variance + mean**2)}

        return measure

    def _box(self, degrees: float) -> Callable[[Chunk], Columns]:
        if self.degrees and degrees % self.degrees:
            raise InputError(f"these boxes must be a multiple of {self.degrees:g} degrees wide, not {degrees:g}")
        return lambda chunk: {"box": statistics.box_index(_column(chunk, "lat"), chunk["lon"], degrees)}

    def _chunks(self) -> Iterator[tuple[Chunk, np.ndarray]]:
        for cycle, entry in self.entries.items():
            chunk = Chunk(cycle, entry, self.table)
            if chunk.size:
                keep = np.ones(chunk.size, bool)
                for test in self.tests:
                    keep &= test(chunk)
                yield chunk, keep

    def _measured(self, measure: Callable[[Chunk], Columns]) -> Iterator[tuple[Chunk, np.ndarray | slice, Columns]]:
        for chunk, keep in self._chunks():
            sums = measure(chunk)
            keep &= ~np.isnan(sums["sum"])
            if keep.any():
                rows = slice(None) if keep.all() else np.flatnonzero(keep)
                yield chunk, rows, take(sums, rows)

    def _sums(self, keys: Callable[[Chunk], Columns], measure: Callable[[Chunk], Columns], timed: bool = False) -> Columns:
        """The measured columns, added up by key. With `timed`, also the summed time, and a cycle of each key."""
        parts: list[Columns] = []
        for chunk, rows, sums in self._measured(measure):
            found = take(keys(chunk), rows)
            if timed:
                sums["time"] = sums["n"] * _column(chunk, "time")[rows]
            part = _add_up(found | sums, list(found))
            parts.append(part | ({"cycle": np.full(len(part["n"]), chunk.cycle)} if timed else {}))
            if len(parts) > 16:
                parts = [_add_up(concatenate(parts), list(found))]
        if not parts:
            return {name: np.empty(0, int) for name in ("n", "sum", "squares", "time", "cycle", "box", "key")}
        return _add_up(concatenate(parts), list(found))


def _add_up(table: Columns, keys: list[str]) -> Columns:
    group, example = statistics.groups(*(table[key] for key in keys))
    return {
        name: values[example] if name in keys or name == "cycle" else np.bincount(group, values)
        for name, values in table.items()
    }


def _column(chunk: Chunk, name: str) -> np.ndarray:
    if name not in chunk.names:
        raise InputError(f"these rows have no {name}")
    return chunk[name]


def _choice(kind: str, name: str, choices: Sequence[str]) -> int:
    if name not in choices:
        raise InputError(unknown(kind, name, choices))
    return choices.index(name)


def _units(per: str | np.ndarray) -> Callable[[Chunk], Columns]:
    if not isinstance(per, str):
        edges = np.r_[clock.seconds(per), np.inf]
        return lambda chunk: {"key": np.searchsorted(edges, chunk["time"], side="right") % (len(edges) - 1) - 1}
    units: dict[str, Callable[[Chunk], Columns]] = {
        "all": lambda chunk: {"all": np.zeros(chunk.size, np.int8)},
        "cycle": lambda chunk: {"cycle": chunk["cycle"]},
        "part": lambda chunk: {"cycle": chunk["cycle"], "key": _column(chunk, "part")},
        "pass": lambda chunk: {"cycle": chunk["cycle"], "key": _column(chunk, "pass_number")},
        "day": lambda chunk: {"key": np.floor(_column(chunk, "time") / clock.DAY).astype(np.int32)},
        "month": lambda chunk: {"key": clock.months(_column(chunk, "time"))},
    }
    _choice("unit of time", per, list(units))
    return units[per]


def _time_coordinates(sums: Mapping[str, Any]) -> dict[str, Any]:
    return {"time": clock.dates(np.rint(sums["time"] / sums["n"])), "cycle": ("time", np.asarray(sums["cycle"], int))}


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
