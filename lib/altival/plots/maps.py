"""Maps of boxes or of points: the whole globe, a region, or a polar cap."""

from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from altival.errors import InputError, unknown
from altival.missions import maps, regions
from altival.missions.vocabulary import shown
from altival.plots.cells import Cells, cells_of, ordered, position_names
from altival.plots.drawing import Axis, Drawing, Grid, Layer, Limits, Points, Shapes, checked, colour_scale, filled
from altival.plots.figure import Figure
from altival.plots.look import FAINT, LAND, titled
from altival.plots.projections import POLAR_EDGE, Extent, Plane, land_within, plane
from altival.plots.samples import samples_of

_MOST_POINTS = 15_000
_GLOBE = (-180, 180, -90, 90)
_WIDE = (8, 3.75)


class Map(Figure):
    """A grid on (lat, lon), or a table with `lat`, `lon` and, to colour by, a column of numbers or of names.

    The view closes in on regional data, or on `xlim` and `ylim`. `centred` gives a diverging scale about zero.
    `projection` is robinson, platecarree, north, south or a cartopy CRS; `pole` is another name for it.
    Without `land`, only its outline hides the boxes under it.
    """

    options = ("xlim", "ylim", "clim", "cmap", "centred", "projection", "central_longitude", "land")

    def __init__(
        self,
        data: xr.DataArray | pd.DataFrame,
        unit: str | None = None,
        label: str | None = None,
        *,
        column: str | None = None,
        centred: bool = False,
        pole: str | None = None,
        land: bool = True,
        xlim: Limits | None = None,
        ylim: Limits | None = None,
        clim: Limits | None = None,
        cmap: Any = None,
        projection: Any = None,
        central_longitude: float | None = None,
    ) -> None:
        self.centred, self.land, self.clim, self.cmap = centred, land, clim, cmap
        self.xlim, self.ylim = xlim, ylim
        self.projection, self.central_longitude = projection or pole, central_longitude
        self.grid: xr.DataArray | None = None
        if isinstance(data, xr.DataArray):
            self._take_grid(ordered(data), unit, label)
        elif isinstance(data, pd.DataFrame):
            self._take_table(data.rename(columns=position_names(data)), unit, label, column)
        else:
            raise InputError(f"a map is made of a DataArray or a DataFrame, not of a {type(data).__name__}")

    def _take_grid(self, grid: xr.DataArray, unit: str | None, label: str | None) -> None:
        self.factor, self.unit = shown(grid.attrs, unit)
        self.grid, self.label = grid, label or grid.attrs.get("long_name", "")
        kept = {"units": grid.attrs["units"]} if "units" in grid.attrs else {}
        bare = grid.reset_coords(drop=True).astype(np.float32).drop_attrs(deep=False)
        self.data = bare.assign_attrs(kept, long_name=self.label).to_dataset(name="value")
        rows, columns = np.nonzero(np.isfinite(grid.values))
        self.lat, self.lon = grid["lat"].values[rows], grid["lon"].values[columns]
        self.values = grid.values[rows, columns] * self.factor

    def _take_table(self, table: pd.DataFrame, unit: str | None, label: str | None, column: str | None) -> None:
        self.factor, self.unit, self.label = 1, unit or "", label or column or ""
        needed = ["lat", "lon", *([column] if column else [])]
        for name in needed:
            if name not in table and len(table):
                raise InputError(f"a map: {unknown('column', name, map(str, table))}")
        table = table if len(table) else pd.DataFrame(columns=needed)
        self.data = table = table[~table[needed].isin([np.inf, -np.inf]).any(axis=1)].dropna(subset=needed)
        self.lat, self.lon = table["lat"].to_numpy(float), (table["lon"].to_numpy(float) + 180) % 360 - 180
        if (np.abs(self.lat) > 90).any():
            raise InputError("a map's latitudes must lie between -90 and 90")
        self.values = table[column].to_numpy() if column else np.full(len(table), "")

    @property
    def _name(self) -> Any:
        """The projection, however it was spelt."""
        if not isinstance(self.projection, str):
            return self.projection
        name = "".join(filter(str.isalpha, self.projection.lower().replace("é", "e")))
        if name == "polar":
            return "south" if len(self.lat) and self.lat.mean() < 0 else "north"
        return name

    def _in_view(self) -> np.ndarray:
        if self._name in ("north", "south"):
            return self.lat * (1 if self._name == "north" else -1) >= POLAR_EDGE
        if self.xlim or self.ylim:
            return regions.within(self._asked(), self.lat, self.lon)
        return np.ones(len(self.lat), bool)

    def _drawn(self) -> np.ndarray:
        """Which values are in view. Of too many points, every so-manieth is kept."""
        drawn = np.flatnonzero(self._in_view())
        return drawn if self.grid is not None else drawn[:: 1 + len(drawn) // _MOST_POINTS]

    @property
    def empty(self) -> bool:
        return not self._in_view().any()

    @property
    def sample_size(self) -> str:
        in_view = self._in_view()
        if self.grid is None:
            drawn = len(self._drawn())
            return f"{drawn:,} points" if drawn == in_view.sum() else f"{drawn:,} of {in_view.sum():,} points are drawn"
        cells = np.isfinite(self.grid.values)
        cells[cells.nonzero()] = in_view
        samples = samples_of(self.grid, cells)
        return f"{samples:,} samples" if samples else f"{in_view.sum():,} boxes"

    def _asked(self) -> Extent:
        centre = self.central_longitude or 0
        west, east = filled(checked(self.xlim, "xlim"), centre - 180, centre + 180)
        south, north = filled(checked(self.ylim, "ylim"), -90, 90)
        if not -90 <= south < north <= 90:
            raise InputError(f"ylim: latitudes rise from -90 to 90, and these are {south} and {north}")
        return west, east if east > west else east + 360, south, north

    def _region(self) -> Extent | None:
        """West, east, south and north of what was asked for, or of regional data; None for the globe."""
        if self.xlim or self.ylim:
            return self._asked()
        west, east = maps.extent_in_longitude(self.lon)
        width, height = (east - west) % 360, np.ptp(self.lat)
        if width > 130 or height > 70 or self.central_longitude is not None:
            return None
        pad = max(0.12 * width, 0.12 * height, 1.0, 0 if self.grid is None else self._cells()[0].step)
        wider = pad + max(0, (1.5 * (height + 2 * pad) - width - 2 * pad) / 2)
        return west - wider, west + width + wider, max(self.lat.min() - pad, -90), min(self.lat.max() + pad, 90)

    def sketch(self) -> Any:
        """By default in plain degrees, so that the reader can zoom in and read positions."""
        return Figure.sketch(self.changed(projection=self.projection or "platecarree"))

    def describe(self) -> Drawing:
        name, region, centre = self._name, self._region(), self.central_longitude or 0
        if name == "platecarree" or (name is None and region):
            drawing = self._in_degrees(region or (centre - 180, centre + 180, -90, 90))
        elif self.xlim or self.ylim:
            raise InputError("xlim and ylim are degrees, for a map in the projection platecarree")
        else:
            drawing = self._projected(plane(name or "robinson", centre))
        if self.values.dtype.kind in "iuf" or self.grid is not None:
            values, title = self.values[self._drawn()].astype(float), titled(self.label, self.unit)
            drawing.scale = colour_scale(title, values, self.centred, self.clim, self.cmap)
        return drawing

    def _in_degrees(self, extent: Extent) -> Drawing:
        west, east, south, north = extent
        around = (west - 10, east + 10, south - 10, north + 10)
        rings = land_within(around, "50m" if east - west < 50 else "110m")
        land = Shapes(rings, LAND if self.land else None, shared=extent == _GLOBE)
        if self.grid is None:
            drawn = self._drawn()
            layers = [land, *self._points((self.lon[drawn] - west) % 360 + west, self.lat[drawn])]
        else:
            rows, columns = self._cells()
            lon, left, right = columns.raster(west, east, 720)
            lat, bottom, top = rows.raster(south, north, 360)
            values = self._padded()[np.ix_(rows.holding(lat), columns.holding(lon))]
            layers = [Grid(values, (left, right, bottom, top)), land]
        x, y = Axis("", "longitude", (west, east), grid=False), Axis("", "latitude", (south, north), grid=False)
        return Drawing(x, y, layers, _WIDE, background=self._sea, equal=True)

    def _projected(self, on: Plane) -> Drawing:
        land = Shapes(on.land, LAND if self.land else None)
        layers: list[Layer] = [Shapes([on.outline], self._sea, width=0.8)]
        if self.grid is None:
            drawn = self._drawn()
            layers += [land, *self._points(*on.project(self.lon[drawn], self.lat[drawn]).T)]
        else:
            assert self.grid is not None
            places = _pixel_cells(on, tuple(self.grid["lat"].values), tuple(self.grid["lon"].values))
            layers += [Grid(self._padded().take(places), on.frame), land]
        layers.append(Shapes(on.graticule, width=0.2, closed=False))
        left, right, bottom, top = np.array(on.frame) + 0.003 * np.ptp(on.frame[:2]) * np.array([-1, 1, -1, 1])
        x, y = Axis("", "hidden", (left, right), grid=False), Axis("", "hidden", (bottom, top), grid=False)
        frame = _WIDE if right - left > 1.4 * (top - bottom) else (5.6, 4.6)
        return Drawing(x, y, layers, frame, equal=True)

    @property
    def _sea(self) -> str:
        """Darker under a diverging scale, so that no value can be told from a value near zero."""
        return "#aab0b6" if self.centred else "#eeeeec"

    def _cells(self) -> tuple[Cells, Cells]:
        assert self.grid is not None
        return cells_of(self.grid["lat"].values, self.grid["lon"].values)

    def _padded(self) -> np.ndarray:
        """The values as shown, with an empty last row and column for the places that no cell holds."""
        assert self.grid is not None
        values = np.where(np.isfinite(self.grid.values), self.grid.values * self.factor, np.nan).astype(np.float32)
        return np.pad(values, (0, 1), constant_values=np.nan)

    def _points(self, x: np.ndarray, y: np.ndarray) -> list[Layer]:
        values = self.values[self._drawn()]
        size, outlined = float(np.interp(len(x), [100, 400, 3000, 6000], [5.5, 3, 2, 1.3])), len(x) < 120
        if values.dtype.kind in "iuf":
            return [Points(x, y, size=size, values=values, outlined=outlined)]
        values = values.astype(str)
        names = [str(name) for name in dict.fromkeys(values)]
        return [
            Points(x[values == name], y[values == name], colour, name, size, outlined=outlined)
            for name, (colour, _) in zip(names, self.look.styles(names))
        ]


@lru_cache(maxsize=4)
def _pixel_cells(on: Plane, latitudes: tuple[float, ...], longitudes: tuple[float, ...]) -> np.ndarray:
    """For each pixel of a plane, its place in the flattened values of `Map._padded`."""
    lon, lat, inside = on.pixels
    rows, columns = cells_of(np.array(latitudes), np.array(longitudes))
    shape = len(latitudes) + 1, len(longitudes) + 1
    return np.where(inside, np.ravel_multi_index((rows.holding(lat), columns.holding(lon)), shape, mode="wrap"), -1)


def coast() -> dict[str, list]:
    """The world's land, as a page holds it for all its maps."""
    rings = maps.outlines("110m")
    return {"xs": [ring[:, 0].tolist() for ring in rings], "ys": [ring[:, 1].tolist() for ring in rings]}


def coastline() -> Any:
    """The world's coasts as a HoloViews layer, for a notebook's own maps."""
    import holoviews as hv

    return hv.Path(maps.outlines("110m"), ["lon", "lat"]).opts(color=FAINT, line_width=0.7, apply_ranges=False)
