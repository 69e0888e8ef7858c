"""Maps of boxes or of points: the whole globe, a region, or a polar cap."""

import textwrap
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure as Canvas
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from altival.missions import maps
from altival.missions.vocabulary import shown
from altival.plots.figure import FAINT, INK, LAND, Figure, Look, colour_scale, hvplot_of, plain, titled

_MOST_POINTS = 15_000
_PIXELS = 1400


class Map(Figure):
    """A global grid on (lat, lon), or a table with `lat`, `lon` and, to colour by, a column of numbers or of names.

    The view closes in on regional data. `centred` gives a diverging scale about zero; `pole` is north or south;
    without `land`, only its outline hides the boxes under it.
    """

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
    ) -> None:
        self.pole, self.column, self.centred, self.grid = pole, column, centred, None
        self.fill = LAND if land else None
        if isinstance(data, xr.DataArray):
            factor, self.unit = shown(data.attrs, unit)
            self.title, self.samples = label or data.attrs.get("long_name", ""), data.attrs.get("samples")
            kept = {name: data.attrs[name] for name in ("units",) if name in data.attrs} | {"long_name": self.title}
            data = data.transpose("lat", "lon").reset_coords(drop=True)
            data = data.where(data["lat"] * (1 if pole == "north" else -1) > 48) if pole else data
            self.data = data.astype(np.float32).drop_attrs(deep=False).assign_attrs(kept).to_dataset(name="value")
            self.grid = (data.values * factor).astype(np.float32)
            rows, columns = np.nonzero(np.isfinite(self.grid))
            self.places = pd.DataFrame({"lat": data["lat"].values[rows], "lon": data["lon"].values[columns]})
            self.values = self.grid[rows, columns]
        else:
            self.unit, self.title = unit or "", label or column or ""
            self.data = data = data.dropna(subset=["lat", "lon", *([column] if column else [])])
            self.places = data.iloc[:: 1 + len(data) // _MOST_POINTS].assign(
                lon=lambda rows: (rows["lon"] + 180) % 360 - 180
            )
            self.values = self.places[column].to_numpy() if column else np.full(len(self.places), "")
        self.named = self.values.dtype.kind not in "iuf"
        self.extent = self._extent()
        sparse = self.grid is not None and not self.extent and len(self.values) < self.grid.size / (30 if pole else 5)
        self.sea = "#f7f7f5" if not centred else "#aab0b6" if sparse else "#eeeeec"  # so that pale tracks show
        self.size = (5.6, 4.6) if pole else (8, 4.4)

    @property
    def empty(self) -> bool:
        return not len(self.places)

    def _extent(self) -> tuple[float, float, float, float] | None:
        """West, east, south and north of regional data; None for the globe."""
        lat, lon = self.places["lat"], self.places["lon"]
        if self.empty or self.pole or np.ptp(lon) > 130 or np.ptp(lat) > 70:
            return None
        cell = 0 if self.grid is None else 180 / len(self.grid)
        pad = max(0.12 * np.ptp(lon), 0.12 * np.ptp(lat), 1.0, cell)
        wider = max(0, (1.5 * (np.ptp(lat) + 2 * pad) - np.ptp(lon) - 2 * pad) / 2)
        return (
            max(lon.min() - pad - wider, -180),
            min(lon.max() + pad + wider, 180),
            max(lat.min() - pad, -90),
            min(lat.max() + pad, 90),
        )

    def _dot(self) -> float:
        return 30 if len(self.places) < 300 else 6 if len(self.places) < 3000 else 1.5

    def _picture(self, kind: str) -> np.ndarray:
        """The grid, in a projection's pixels."""
        assert self.grid is not None
        lon, lat, inside = _pixels(kind)
        return np.where(inside, maps.lookup(self.grid, lat, lon), np.nan)

    def draw(self, canvas: Canvas, look: Look) -> None:
        kind = self.pole or ("region" if self.extent else "globe")
        projection = _projection(kind)
        axes: Any = canvas.add_subplot(projection=projection)
        frame = self.extent or _frame(kind)
        axes.set(xlim=frame[:2], ylim=frame[2:], facecolor=self.sea)
        on_top = self.grid is not None
        axes.add_artist(  # add_patch would walk every segment for its limits
            PathPatch(
                _land(kind),
                fc=self.fill or "none",
                ec=FAINT,
                lw=0.3,
                zorder=2 if on_top else 1,
                transform=axes.transData,
            )
        )
        if self.extent:
            from cartopy.mpl.ticker import LatitudeFormatter, LongitudeFormatter

            for axis, formatter in ((axes.xaxis, LongitudeFormatter()), (axes.yaxis, LatitudeFormatter())):
                axis.set_visible(True)
                axis.set_major_formatter(formatter)
        else:
            axes.add_artist(
                PathPatch(_graticule(kind), fc="none", ec=FAINT, lw=0.25, alpha=0.6, zorder=3, transform=axes.transData)
            )
        x, y = _project(kind, *self.places[["lon", "lat"]].to_numpy(float)[: 0 if on_top else None].T).T
        dots = {
            "s": self._dot(),
            "lw": 0.3 * (self._dot() > 10),
            "edgecolors": INK,
            "zorder": 4,
            "transform": axes.transData,
        }
        if self.named:
            names = list(dict.fromkeys(self.values))
            for name, (colour, _) in zip(names, look.styles(names)):
                axes.scatter(x[self.values == name], y[self.values == name], c=colour, label=f"\u200b{name}", **dots)
            if self.column:
                canvas.legend(
                    loc="outside lower center", ncols=min(len(names), 4), markerscale=(30 / self._dot()) ** 0.5
                )
            return
        colours, low, high = colour_scale(self.values, self.centred)
        scale = {"cmap": ListedColormap(colours), "norm": Normalize(low, high)}
        if self.grid is None:
            drawn = axes.scatter(x, y, c=self.values, **dots, **scale)
        else:
            picture = self.grid if self.extent else self._picture(kind)
            where = (-180, 180, -90, 90) if self.extent else frame
            drawn = axes.imshow(
                picture, origin="lower", extent=where, interpolation="nearest", transform=projection, **scale
            )
            axes.set(xlim=frame[:2], ylim=frame[2:])
        extend = ("neither", "min", "max", "both")[int(self.values.min() < low) + 2 * int(self.values.max() > high)]
        canvas.colorbar(
            drawn, shrink=0.7, pad=0.02, extend=extend, label=textwrap.fill(titled(self.title, self.unit), 44)
        )

    def view(self, look: Look) -> Any:
        import holoviews as hv

        west, east, south, north = _frame(self.pole) if self.pole else self.extent or (-180, 180, -90, 90)
        frame = {"xlim": (west, east), "ylim": (south, north), "xlabel": "Longitude (°)", "ylabel": "Latitude (°)"}
        places = _project(self.pole or "region", *self.places[["lon", "lat"]].to_numpy(float).T)
        points = pd.DataFrame(places.astype(np.float32), columns=["lon", "lat"]).assign(value=self.values)
        if self.named:
            names = list(dict.fromkeys(self.values))
            layers = [
                hvplot_of(points[points["value"] == name][["lon", "lat"]].reset_index(drop=True)).points(
                    "lon", "lat", color=colour, size=self._dot() * 2, label=plain(name)
                )
                for name, (colour, _) in zip(names, look.styles(names))
            ]
            return hv.Overlay(layers).opts(legend_position="bottom", **frame)
        colours, low, high = colour_scale(self.values, self.centred)
        scale = {"cmap": colours, "clim": (low, high), "colorbar": True, "clabel": plain(titled(self.title, self.unit))}
        if self.grid is None:
            return hvplot_of(points).points("lon", "lat", c="value", size=self._dot() * 2, **scale, **frame)
        if self.pole:
            picture = self._picture(self.pole)[::3, ::3]
            axes = {"y": np.linspace(south, north, len(picture)), "x": np.linspace(west, east, len(picture))}
            return hvplot_of(xr.DataArray(picture, axes, name="value")).image("x", "y", **scale, **frame)
        grid = self.data["value"].copy(data=self.grid).drop_attrs()
        half = 180 / len(self.grid)
        grid = grid.sel(lat=slice(south - half, north + half), lon=slice(west - half, east + half))
        return hvplot_of(grid).image("lon", "lat", **scale, **frame)

    def finish(self, plot: Any, look: Look) -> None:
        from bokeh.models import ColumnDataSource

        if self.pole:  # its axes are the projection's metres
            rings = [np.asarray(ring).round(-3) for ring in _land(self.pole).to_polygons()]
            source = ColumnDataSource({"xs": [ring[:, 0] for ring in rings], "ys": [ring[:, 1] for ring in rings]})
            plot.axis.visible = False
            plot.hover.tooltips = [("Value", "@value" if self.grid is None else "@image")]
        elif look.shared_coast and not self.extent:
            source = ColumnDataSource({"xs": [], "ys": []}, name="coast")
        else:
            source = ColumnDataSource(coast(self.extent))
        land = plot.patches("xs", "ys", source=source, fill_color=self.fill, line_color=FAINT, line_width=0.5)
        land.level = "glyph" if self.grid is not None else "underlay"
        plot.background_fill_color, plot.name = self.sea, "map"
        for legend in plot.legend:
            legend.update(ncols=4, border_line_color=None, location="center", name="legend")
        for bar in plot.right:
            if hasattr(bar, "title_text_font_style"):
                bar.update(title_text_font_style="normal", width=12)


def coast(extent: tuple[float, float, float, float] | None = None) -> dict[str, list]:
    """Land polygons for Bokeh: coarse for the globe, finer and clipped for a region."""
    rings = maps.outlines("50m" if extent and extent[1] - extent[0] < 50 else "110m")
    if extent:
        low, high = np.array(extent[::2]) - 10, np.array(extent[1::2]) + 10
        rings = [np.clip(ring, low, high) for ring in rings if ((ring > low) & (ring < high)).all(axis=1).any()]
        rings = [
            ring[((ring > low) & (ring < high)).any(axis=1) | np.r_[True, np.diff(ring, axis=0).any(axis=1)]]
            for ring in rings
        ]
    return {
        "xs": [ring[:, 0].round(2).tolist() for ring in rings],
        "ys": [ring[:, 1].round(2).tolist() for ring in rings],
    }


def coastline() -> Any:
    """The world's coasts as a HoloViews layer, for a notebook's own maps."""
    import holoviews as hv

    return hv.Path(maps.outlines("110m"), ["lon", "lat"]).opts(color=FAINT, line_width=0.7, apply_ranges=False)


@cache
def _projection(kind: str) -> Any:
    import cartopy.crs as ccrs

    kinds = {
        "globe": ccrs.Robinson,
        "region": ccrs.PlateCarree,
        "north": ccrs.NorthPolarStereo,
        "south": ccrs.SouthPolarStereo,
    }
    return kinds[kind]()


def _project(kind: str, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    if kind == "region":
        return np.column_stack([lon, lat])
    lat = np.clip(lat, *{"north": (0, 90), "south": (-90, 0)}.get(kind, (-90, 90)))
    return _projection(kind).transform_points(_projection("region"), np.clip(lon, -179.999, 179.999), lat)[:, :2]


def _frame(kind: str) -> tuple[float, ...]:
    if kind == "globe":
        return (*_projection(kind).x_limits, *_projection(kind).y_limits)
    reach = np.hypot(*_project(kind, np.zeros(1), np.array([50.0 if kind == "north" else -50.0]))[0])
    return -reach, reach, -reach, reach


@cache
def _pixels(kind: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each pixel's longitude and latitude, and whether it is on the globe: worked out once, not for every map."""
    left, right, bottom, top = _frame(kind)
    across = _PIXELS if kind == "globe" else _PIXELS // 2
    x, y = np.meshgrid(np.linspace(left, right, across), np.linspace(bottom, top, _PIXELS // 2))
    lon, lat = _projection("region").transform_points(_projection(kind), x, y)[..., :2].transpose(2, 0, 1)
    inside = np.isfinite(lon + lat)
    return np.where(inside, lon, 0), np.where(inside, lat, 0), inside


def _path(kind: str, lines: list[np.ndarray]) -> Path:
    codes = np.concatenate([np.r_[Path.MOVETO, np.full(len(line) - 1, Path.LINETO)] for line in lines])
    return Path(_project(kind, *np.concatenate(lines).T), codes)


@cache
def _land(kind: str) -> Path:
    rings = maps.outlines("50m" if kind == "region" else "110m")
    side = {"north": 1, "south": -1}.get(kind)
    return _path(kind, [ring for ring in rings if side is None or (ring[:, 1] * side).max() > 30])


@cache
def _graticule(kind: str) -> Path:
    along = np.linspace(-1, 1, 91)
    meridians = [np.column_stack([np.full(91, lon), 90 * along]) for lon in range(-180, 180, 60)]
    latitudes = {"north": (60, 70, 80), "south": (-60, -70, -80)}.get(kind, (-60, -30, 0, 30, 60))
    return _path(kind, meridians + [np.column_stack([180 * along, np.full(91, lat)]) for lat in latitudes])
