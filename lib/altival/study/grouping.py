"""The keys by which rows are added up, and the dimensions that they become."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from altival.cache import query
from altival.cache.query import Sql, sql
from altival.errors import InputError, choice
from altival.methods import statistics
from altival.missions import Columns, clock, regions
from altival.pipeline.tasks.summary import SURFACES
from altival.study.selection import SELECTIONS, Selection

Keys = dict[str, Sql]


def in_time(rows: Selection, per: str | np.ndarray) -> Keys:
    """For a unit of time, or for edges in time."""
    if not isinstance(per, str):
        return {"key": in_bins(rows.key("time"), clock.seconds(per))}
    choice("unit of time", per, ("all", "cycle", "month", "day", "pass", "part"))
    if per == "all":
        return {"key": sql("0::INTEGER")}
    if per not in rows.table.per:
        raise InputError(f"these rows give no series per {per}: a row is {rows.table.row}")
    if per in ("cycle", "part", "pass"):
        within = {"part": "part", "pass": "pass_number"}.get(per)
        return {"cycle": rows.key("cycle")} | ({"key": rows.key(within)} if within else {})
    days = sql("floor({} / 86400)::INTEGER", rows.key("time"))
    return {"key": days if per == "day" else sql("datediff('month', DATE '2000-01-01', DATE '2000-01-01' + {})", days)}


def in_bins(values: Sql, edges: Sequence[float] | np.ndarray) -> Sql:
    """The bin of each value, which includes its lower edge; -1 beyond the edges."""
    edges = statistics.checked_edges(edges)
    if np.allclose(np.diff(edges), edges[1] - edges[0], rtol=1e-9):  # a packed value on an edge goes above it
        place = sql("floor(({} - {}) / {} + 1e-6)", values, edges[0], edges[1] - edges[0])
        return sql("CASE WHEN {0} BETWEEN 0 AND {1} THEN {0} ELSE -1 END::INTEGER", place, len(edges) - 2)

    def search(found: np.ndarray, _: np.ndarray) -> np.ndarray:
        return np.searchsorted(edges, found, side="right") % len(edges) - 1

    return query.call(tuple(edges), search, values, sql("0"))


def check_boxes(rows: Selection, degrees: float) -> None:
    if rows.table.degrees and degrees % rows.table.degrees:
        raise InputError(f"these boxes must be a multiple of {rows.table.degrees:g} degrees wide, not {degrees:g}")


def in_boxes(rows: Selection, degrees: float) -> Sql:
    """The box of each row, counted as `statistics.box_index` does."""
    lat, lon, (height, width) = rows.key("lat"), rows.key("lon"), statistics.box_shape(degrees)
    check_boxes(rows, degrees)
    template = "least(floor(({0} + 90) / {2})::INTEGER, {3} - 1) * {4} + floor(({1} + 180) / {2})::INTEGER % {4}"
    return sql(template, lat, lon, float(degrees), height, width)


@dataclass(frozen=True)
class Split:
    """One more dimension, named as `by`; or none. `members` says which of its key's codes count under each label."""

    name: str | None = None
    keys: Keys = field(default_factory=dict)
    labels: tuple[str, ...] = ("",)
    members: tuple[tuple[int, ...], ...] = ((0,),)

    @property
    def dimensions(self) -> tuple[str, ...]:
        return (self.name,) if self.name else ()

    @property
    def coordinates(self) -> dict[str, Any]:
        return {self.name: list(self.labels)} if self.name else {}

    def add_up(self, sums: Columns, name: str, place: np.ndarray, size: int) -> np.ndarray:
        """A column's totals on ([label,] place)."""
        if not self.name:
            return np.bincount(place, sums[name], size)
        inside = [np.isin(sums["by"], codes) for codes in self.members]
        return np.stack([np.bincount(place[rows], sums[name][rows], size) for rows in inside])


def split(rows: Selection, by: str | None) -> Split:
    if by is None:
        return Split()
    choice("dimension for `by`", by, ("selection", "direction", "hemisphere", "basin", "surface"))
    if by == "selection":  # each lies within the one before
        return Split(by, {"by": rows.key("selection")}, SELECTIONS, ((0, 1, 2), (1, 2), (2,)))
    if by == "direction":
        return Split(by, {"by": rows.key("ascending")}, ("ascending", "descending"), ((1,), (0,)))
    if by == "hemisphere":
        return Split(by, {"by": sql("({} >= 0)::INTEGER", rows.key("lat"))}, ("north", "south"), ((1,), (0,)))
    if by == "surface":
        return Split(by, {"by": rows.key("surface")}, SURFACES, tuple((code,) for code in range(len(SURFACES))))
    basin = query.call("basin", regions.basin_numbers, rows.key("lat"), rows.key("lon"))
    return Split(by, {"by": basin}, tuple(regions.BASINS), tuple((number,) for number in range(len(regions.BASINS))))
