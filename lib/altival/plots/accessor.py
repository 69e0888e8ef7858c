"""`.hvplot` on xarray and pandas objects. hvplot is imported on first use, and its plots remember their data."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import pandas as pd
import xarray as xr

from altival.plots.lines import labelled_dimension

_ALONG_ONE_AXIS = ("line", "scatter", "step", "area", "errorbars")


@dataclass
class Origin:
    """What hvplot was given. It keeps few attributes itself, and does not tell its defaults from the user's choices."""

    data: Any
    options: dict[str, Any]


def origin_of(element: Any) -> Origin | None:
    found = (getattr(dimension, "altival_origin", None) for dimension in element.dimensions())
    return next(filter(None, found), None)


def install() -> None:
    for kind in (xr.DataArray, xr.Dataset, pd.DataFrame, pd.Series):
        setattr(kind, "hvplot", property(lambda data: plotter()(_named(data))))  # noqa: B010


def _named(data: Any) -> Any:
    """HoloViews refuses a DataArray that has no name."""
    return data.rename("value") if isinstance(data, xr.DataArray) and data.name is None else data


@cache
def load_extension() -> None:
    """Put Bokeh's scripts into the notebook, so that plots show offline."""
    import holoviews as hv

    hv.extension("bokeh", logo=False, inline=True)


@cache
def plotter() -> type:
    import holoviews as hv
    import hvplot

    if "bokeh" not in hv.Store.renderers:
        hv.renderer("bokeh")

    class Plotter(hvplot.hvPlot):
        def __call__(self, x: Any = None, y: Any = None, kind: str | None = None, **options: Any) -> Any:
            data = self._data
            if isinstance(data, xr.DataArray | xr.Dataset) and x is None and kind in _ALONG_ONE_AXIS:
                x = _along(data, options)
            plot = super().__call__(x, y, kind, **options)
            if isinstance(plot, hv.Element | hv.Overlay | hv.NdOverlay):
                for element in plot.traverse(specs=[hv.Element]):
                    for dimension in element.dimensions():  # these outlast `relabel`, `opts` and overlays
                        dimension.altival_origin = Origin(data, options)
            return plot

    return Plotter


def _along(data: xr.DataArray | xr.Dataset, options: dict[str, Any]) -> str | None:
    """The dimension to draw along. Left alone, hvplot takes any coordinate, such as `cycle` beside `time`."""
    taken = [*_listed(options.get("by")), *_listed(options.get("groupby"))]
    if not taken and len(data.dims) == 2:
        options["by"] = labelled_dimension(data)
        taken = [options["by"]]
    free = [str(name) for name in data.dims if name not in taken]
    return free[0] if len(free) == 1 else None


def _listed(names: Any) -> list[str]:
    return [names] if isinstance(names, str) else list(names or [])
