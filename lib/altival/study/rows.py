"""Rows: a summary table over a mission's cycles, and the statistics that it gives."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from altival.cache.query import Sql, sql
from altival.errors import InputError
from altival.methods import noise, statistics
from altival.methods.series import box_coordinates, percentages
from altival.missions import Columns, clock, take, vocabulary
from altival.study import cubes, grouping
from altival.study.grouping import Keys, Split
from altival.study.selection import Selection

Grouping = str | tuple[str, np.ndarray] | None
_CHANGE = {"long_name": "Variance change, negative is better", "units": "m2", "show": "cm2"}
_FEWEST = 5
"""Points that a slope or a change in variance needs."""
_FEWEST_BLOCKS = 8
"""Of a jackknife over a whole study, unless there are not so many passes."""
_DATES = ("time", "start", "stop")


class Rows(Selection):
    """Select with `where`, change the standard with `using`, then reduce with `series`, `boxes` or `total`.

    Reductions give a Dataset of `count`, `mean` and `std`. A value is a variable's name, or a sum such as "sla + dac".
    `by` adds a dimension: `selection`, `direction`, `hemisphere`, `basin`, or for the table `tracking` `surface`.
    """

    def total(self, value: str, fill: float | None = None, *, by: str | None = None) -> xr.Dataset:
        """Over all the rows. `fill` stands for the value in the cycles that lack it: 0 for a criterion not applied."""
        split = grouping.split(self, by)
        sums = self._sums(value, grouping.in_time(self, "all") | split.keys, fill=fill)
        return self._dataset(sums, np.zeros(len(sums["n"]), int), {}, split, value)

    def series(
        self, value: str, per: str | None = None, fill: float | None = None, *, by: str | None = None
    ) -> xr.Dataset:
        """Along time, per `cycle`, `month`, `day` or `pass`. The default suits the length of the study."""
        keys, split = grouping.in_time(self, self._unit(per)), grouping.split(self, by)
        sums = self._sums(value, keys | split.keys, fill=fill, timed=True)
        place, coordinates = self._along_time(sums, keys)
        return _counted(self._dataset(sums, place, coordinates, split, value))

    def boxes(self, value: str, degrees: float, *, by: str | None = None) -> xr.Dataset:
        """In geographic boxes."""
        split = grouping.split(self, by)
        sums = self._sums(value, {"box": grouping.in_boxes(self, degrees)} | split.keys)
        return self._dataset(sums, sums["box"], box_coordinates(degrees), split, value)

    def binned(self, value: str, against: str, edges: Sequence[float], *, by: str | None = None) -> xr.Dataset:
        """In bins of another variable, which becomes the dimension. A bin includes its lower edge."""
        values, split = self.exact(against), grouping.split(self, by)
        sums = self._sums(value, {"bin": grouping.in_bins(values, edges)} | split.keys, sql("{} IS NOT NULL", values))
        sums = take(sums, sums["bin"] >= 0)
        return self._dataset(sums, sums["bin"], {against: self._centres(against, edges)}, split, value)

    def cube(self, value: str, degrees: float, per: str | np.ndarray = "cycle") -> xr.DataArray:
        """Box means on (time, lat, lon). `per` may also be `part` of a cycle (about nine days), or edges in time."""
        keys, shape = grouping.in_time(self, per), statistics.box_shape(degrees)
        inside = [] if isinstance(per, str) else [sql("{} >= 0", keys["key"])]
        grouping.check_boxes(self, degrees)
        sums = cubes.layers(self, value, keys, degrees, *inside)
        place, coordinates = self._along_time(sums, keys)
        means = cubes.stacked(sums, place, len(coordinates["time"]))
        attributes = self._attributes(value) | {"samples": int(sums["n"].sum())}
        coordinates |= box_coordinates(degrees)
        return xr.DataArray(means.reshape(-1, *shape), coordinates, ("time", "lat", "lon"), attrs=attributes)

    def histogram(self, value: str, edges: np.ndarray, *, by: str | None = None) -> xr.DataArray:
        """The percentage of records in each bin."""
        values, split = self.exact(value), grouping.split(self, by)
        keys = {"bin": grouping.in_bins(values, edges)} | split.keys
        found = self.ask(keys, {"n": sql("count(*)")}, sql("{} IS NOT NULL", values))
        counts = split.add_up(found, "n", found["bin"] + 1, len(edges))
        shares = percentages(
            counts[..., 1:], counts.sum(axis=-1), np.asarray(edges), self._attributes(value), split.dimensions
        )
        return shares.assign_coords(split.coordinates | {"samples": (shares.dims, counts[..., 1:])})

    def frame(self, *columns: str) -> pd.DataFrame:
        """The rows themselves, on the points of their standard. With no names, all that `to_xarray` gives."""
        names = columns or self._shown()
        values = {name: self.key(name) if name in ("cycle", *self.table.keys) else self.value(name) for name in names}
        covered = [sql("{} IS NOT NULL", self.value("sla"))] if self.swaps else []
        found = self.ask({}, values, *covered)
        return pd.DataFrame({name: clock.dates(found[name]) if name in _DATES else found[name] for name in values})

    def to_xarray(self) -> xr.Dataset:
        """The rows as a CF Dataset, under their `where` and `using`. A row that stands for many has their count `n`."""
        table, along = self.frame(), self.table.dimension
        variables = {name: (along, table[name].to_numpy(), self._describe(name)) for name in table}
        about = {"Conventions": "CF-1.8", "title": f"{self.mission}: a row is {self.table.row}"}
        if self.table.differences:
            itself = "ascending less descending" if self.table.name == "crossovers" else "a cycle less the one before"
            about["difference"] = f"{self.mission} less {self.other}" if self.other else itself
        about |= {"selected": "; ".join(self.asked)} if self.asked else {}
        about |= {"comment": "SIMULATED DATA"} if self.simulated else {}
        changed = [name.split(".", 1)[1].replace(".", ": ") for name, weight in self.swaps.items() if weight]
        about |= {"standard_changed": ", ".join(changed)} if changed else {}
        return xr.Dataset(variables, attrs=about).set_coords([name for name in ("time", "lat", "lon") if name in table])

    def slope(self, value: str, against: str, per: str | None = None) -> xr.Dataset:
        """The least-squares `slope` of a value against a column, and its 90 % `error`, along time or `per="all"`.

        The error is from the scatter between passes, days or cycles, since the points of one pass are not independent.
        """
        x, y = self.exact(against), self.exact(value)
        products = {"sum": y, "x": x, "xx": sql("{0} * {0}", x), "xy": sql("{} * {}", x, y)}
        attributes = {"long_name": "Time-tag bias", "units": "s", "show": "ms"} if against == "altitude_rate" else {}
        return self._jackknife(products, sql("1"), statistics.fitted_slope, per, "slope", attributes)

    def variance_change(self, value: str, base: "Rows", per: Grouping = None) -> xr.Dataset:
        """The `change` in variance from `base` to this standard on the points of both, and its 90 % `error`.

        Along time; or over `per="all"`; or in bins, with `per=(column, edges)`. Negative is better.
        """
        new, old = self._beside(base)
        products: dict[str, Sql] = {}
        for side, rows in (("new", new), ("old", old)):
            mean, variance = rows.value(value), rows.variance(value)
            if variance is None:
                raise InputError(f"a row is {self.table.row}, with no variance of {value}: use the table sla_by_box")
            products |= {side: mean, f"{side}_squares": sql("{0} * {0} + {1}", mean, variance)}

        def estimate(n: Any, new: Any, new_squares: Any, old: Any, old_squares: Any) -> Any:
            return (new_squares - old_squares) / n - (new**2 - old**2) / n**2

        return new._jackknife(products, new.count(value), estimate, per, "change", _CHANGE)

    def variance_map(self, value: str, base: "Rows", degrees: float) -> xr.DataArray:
        """The same change in each box that has five points."""
        new, old = (rows.boxes(value, degrees) for rows in self._beside(base))
        change = (new["std"] ** 2 - old["std"] ** 2).where(new["count"] >= _FEWEST)
        return change.drop_attrs(deep=False).assign_attrs(
            _CHANGE, samples=int(new["count"].where(change.notnull()).sum())
        )

    def _beside(self, base: "Rows") -> tuple["Rows", "Rows"]:
        """Both sides of a comparison, on the points of both."""
        new, old = self.on_points_of(base), base.on_points_of(self)
        if set(new.tests) != set(old.tests) or new.entries.keys() != old.entries.keys():
            raise InputError("the two sides of a comparison must have the same `where`")
        fuller = new if len(new.columns) >= len(old.columns) else old
        return replace(fuller, swaps=new.swaps), replace(fuller, swaps=old.swaps)

    def _unit(self, per: str | None) -> str:
        return per or (self.per if self.per in self.table.per else "cycle")

    def _sums(self, value: str, keys: Keys, *tests: Sql, fill: float | None = None, timed: bool = False) -> Columns:
        """By key: the count `n`, the `sum`, and the `squares` if the table has a spread."""
        mean, variance = self.value(value, fill), self.variance(value)
        products = {"sum": mean} | ({"squares": sql("{0} * {0} + {1}", mean, variance)} if variance else {})
        return self._added(products, self.count(value), keys, timed, sql("{} IS NOT NULL", mean), *tests)

    def _added(self, products: dict[str, Sql], count: Sql, keys: Keys, timed: bool, *tests: Sql) -> Columns:
        """With `timed`, also the summed time and the first cycle."""
        products = products | ({"time": self.key("time")} if timed else {})
        template = "sum({} * {})" if self.table.grouped else "sum({1})"
        sums = {"n": sql("sum({})::DOUBLE", count)} | {
            name: sql(template, count, part) for name, part in products.items()
        }
        sums |= {"cycle": sql("min({})", self.key("cycle"))} if timed and "cycle" not in keys else {}
        return self.ask(keys, sums, *tests)

    def _along_time(self, sums: Columns, keys: Keys) -> tuple[np.ndarray, dict[str, Any]]:
        """Each sum's place in time, and the coordinates of those places."""
        group, example = statistics.groups(*(sums[key] for key in keys))
        time = np.bincount(group, sums["time"]) / np.bincount(group, sums["n"])
        first = np.full(len(example), np.iinfo(np.int64).max)
        np.minimum.at(first, group, sums["cycle"].astype(np.int64))
        order = np.argsort(time, kind="stable")
        cycle = "time", first[order], {"long_name": f"Cycle of {self.mission}"}
        return np.argsort(order)[group], {"time": clock.dates(np.rint(time[order])), "cycle": cycle}

    def _dataset(self, sums: Columns, place: np.ndarray, coordinates: dict, split: Split, value: str) -> xr.Dataset:
        grid = xr.Dataset(coords=coordinates)
        along = [name for name in coordinates if name in grid.dims]
        shape = [grid.sizes[name] for name in along]

        def total(name: str) -> np.ndarray:
            found = split.add_up(sums, name, place.astype(np.int64), int(np.prod(shape)))
            return found.reshape(*found.shape[:-1], *shape) if shape else found[..., 0]

        count = total("n")
        with np.errstate(invalid="ignore", divide="ignore"):
            mean = total("sum") / count
            squares = total("squares") if "squares" in sums else np.nan
            std = np.sqrt(np.where(count > 1, np.maximum(squares - count * mean**2, 0) / (count - 1), np.nan))
        attributes, dimensions = (
            self._attributes(value) | {"samples": int(sums["n"].sum())},
            (*split.dimensions, *along),
        )
        variables = {
            "count": (dimensions, count.astype(np.int64), {"long_name": "Count", "units": "1"}),
            "mean": (dimensions, mean, attributes),
            "std": (dimensions, std, attributes | {"long_name": f"{attributes['long_name']}, standard deviation"}),
        }
        return xr.Dataset(variables, coordinates | split.coordinates)

    def _jackknife(
        self, products: dict[str, Sql], count: Sql, estimate: Callable, per: Grouping, name: str, attributes: dict
    ) -> xr.Dataset:
        """Blocks are the days of a cycle, the passes of a day, or else the longest unit of which there are enough."""
        known = [sql("{} IS NOT NULL", part) for part in products.values()]
        if isinstance(per, tuple):
            keys, units = {"key": grouping.in_bins(self.exact(per[0]), per[1])}, ["cycle", "day", "pass"]
            known.append(sql("{} IS NOT NULL", self.exact(per[0])))
        else:
            per = self._unit(per)
            keys = grouping.in_time(self, per)
            units = {"all": ["cycle", "day", "pass"], "cycle": ["day"], "month": ["day"]}.get(per, ["pass"])
        units = [unit for unit in units if unit in self.table.per] or ["cycle"]
        for unit in units if len(self.entries) >= _FEWEST_BLOCKS else units[1:] or units:
            blocks = {f"block.{key}": values for key, values in grouping.in_time(self, unit).items()}
            sums = self._added(products, count, keys | blocks, True, *known)
            sums = take(sums, sums["key"] >= 0) if isinstance(per, tuple) else sums
            if len(statistics.groups(*(sums[key] for key in blocks))[1]) >= _FEWEST_BLOCKS:
                break

        if isinstance(per, tuple):
            place, along, coordinates = sums["key"], per[0], {per[0]: self._centres(*per)}
        else:
            along, (place, coordinates) = "time", self._along_time(sums, keys)
        size = 1 if per == "all" else len(coordinates[along][1] if isinstance(per, tuple) else coordinates[along])
        if per == "all":
            sums = _about_own_means(sums) if name == "slope" and unit == "cycle" else sums
            in_order = take(sums, np.argsort(sums["time"] / sums["n"]))
            value, error = np.array([noise.jackknife_in_time(estimate, [in_order[key] for key in ("n", *products)])]).T
        else:
            value, error = statistics.jackknife(estimate, [sums[key] for key in ("n", *products)], place, size)
        points = np.bincount(place, sums["n"], size).astype(int)
        value, error = (np.where(points < _FEWEST, np.nan, values) for values in (value, error))
        attributes = attributes | {"samples": int(points[points >= _FEWEST].sum())}
        variables = {name: (along, value, attributes), "error": (along, error, attributes), "count": (along, points)}
        if per == "all":
            return xr.Dataset(variables).isel(time=0)
        return _counted(xr.Dataset(variables, coordinates).isel({along: points > 0}))

    def _centres(self, name: str, edges: Any) -> tuple:
        return name, (np.asarray(edges[:-1], float) + edges[1:]) / 2, self._describe(name)

    def _shown(self) -> list[str]:
        """The columns that mean something outside the cache."""
        names = [name.removeprefix("term.") for name in self.names if not name.startswith("swap") and name != "day"]
        if "surface" in self.table.values and "surface" in names:
            names[names.index("surface")] = "ssh"
        elif self.table.differences and "sla" in names:
            names[names.index("sla")] = "ssh"
        return [*names, "cycle"]

    def _describe(self, name: str) -> dict[str, Any]:
        if name in _DATES:
            return {}
        if name in ("cycle", "n", *self.table.keys):
            return vocabulary.attributes(name) or _OF_KEYS.get(name, {})
        return self._attributes(name)

    def _attributes(self, value: str) -> dict[str, Any]:
        """A column that the vocabulary does not know is a share."""
        parts = [vocabulary.attributes(part.strip()) for part in re.split(" [-+] ", value)]
        if value.startswith(("cold_tb", "hot_tb")):
            return {"long_name": f"{value.split('_')[0].capitalize()} reference", "units": "K"}
        if not parts[0]:
            return _OF_KEYS.get(value, {"long_name": "Share", "units": "1", "show": "%"})
        if self.table.differences and len(parts) == 1:
            return parts[0] | {
                "long_name": f"{'Height' if value in ('sla', 'ssh') else parts[0]['long_name']} difference"
            }
        return parts[0] | {"long_name": parts[0]["long_name"] if " - " not in value else "Difference"}


def _counted(result: xr.Dataset) -> xr.Dataset:
    """With its count as the coordinate `samples`, so that a figure of any part of it can say how many it draws."""
    return result.assign_coords(samples=result["count"].variable)


def _about_own_means(sums: Columns) -> Columns:
    """The sums of a slope, with each cycle's means taken out: the seasons move both, and would pass for a slope."""
    n, x, y = sums["n"], sums["x"], sums["sum"]
    return sums | {"x": 0 * x, "sum": 0 * y, "xx": sums["xx"] - x * x / n, "xy": sums["xy"] - x * y / n}


_OF_KEYS = {
    "n": {"long_name": "Records", "units": "1"},
    "lag": {"long_name": "Time of the first leg less that of the second", "units": "s"},
    "selection": {"long_name": "Selection (0 shallow, 1 deep, 2 stable)", "units": "1"},
    "ocean": {"long_name": "Time over ocean", "units": "s"},
}
