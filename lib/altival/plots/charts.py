"""Bars, density plots and timelines."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from altival.errors import InputError
from altival.missions.vocabulary import shown
from altival.plots import drawing as parts
from altival.plots.drawing import Axis, Drawing, Limits, checked, filled
from altival.plots.figure import Figure
from altival.plots.look import INK, OTHER_COLOURS, titled

_MOST_IN_KEY = 10
"""Of a lane's periods, for those too short for their text to be listed under a timeline."""


def _lanes(names: Any) -> Axis:
    """Names down the side, the first on top."""
    return Axis(limits=(len(names) - 0.4, -0.6), ticks=dict(enumerate(map(str, names))), grid=False)


class Bars(Figure):
    """One horizontal bar for each value of a Series or DataArray, with optional half-widths as whiskers."""

    options = ("xlim",)

    def __init__(
        self,
        values: pd.Series | xr.DataArray,
        unit: str | None = None,
        label: str | None = None,
        errors: pd.Series | xr.DataArray | None = None,
        *,
        xlim: Limits | None = None,
    ) -> None:
        if values.ndim != 1:
            raise InputError(f"bars need values along one dimension, not {values.ndim}")
        self.factor, self.unit = 1.0, unit or ""
        if isinstance(values, xr.DataArray):
            self.factor, self.unit = shown(values.attrs, unit)
            label, values = label or values.attrs.get("long_name"), values.to_series()
        self.column, self.xlim = titled(label or "Value", self.unit), xlim
        table = pd.DataFrame({"name": values.index.astype(str), self.column: values.to_numpy(float) * self.factor})
        table["error"] = np.nan if errors is None else np.asarray(errors, float) * self.factor
        self.data = table[np.isfinite(table[self.column])]

    def describe(self) -> Drawing:
        values, errors = self.data[self.column].to_numpy(), self.data["error"].to_numpy()
        rows, gap = np.arange(len(values)), np.full(len(values), np.nan)
        tips = [f"{name}: {value:.4g}" for name, value in zip(self.data["name"].values, values)]
        colours = [OTHER_COLOURS[4]] * len(rows)
        layers: list[parts.Layer] = [parts.Rectangles(0 * values, values, rows - 0.33, rows + 0.33, colours, tips)]
        if np.isfinite(errors).any():
            ends = np.column_stack([values - errors, values + errors, gap]).ravel()
            layers.append(parts.Line(ends, np.repeat(rows, 3), width=0.9))
        layers.append(parts.Rule(0, vertical=True))
        x = Axis(self.column, limits=checked(self.xlim, "xlim"))
        return Drawing(x, _lanes(self.data["name"].values), layers, (8, 1.1 + 0.25 * max(len(rows), 3)))


class Density(Figure):
    """How often two estimates of one quantity take each pair of values, with the line on which they agree."""

    options = ("xlim", "ylim", "clim", "cmap")

    def __init__(
        self,
        x: xr.DataArray,
        y: xr.DataArray,
        bins: int = 90,
        *,
        xlim: Limits | None = None,
        ylim: Limits | None = None,
        clim: Limits | None = None,
        cmap: Any = None,
    ) -> None:
        if x.shape != y.shape:
            raise InputError(f"a density needs pairs, and these have {x.size} and {y.size} values")
        self.xlim, self.ylim, self.clim, self.cmap = xlim, ylim, clim, cmap
        factor, self.unit = shown(x.attrs)
        both = np.isfinite(x.values + y.values)
        a = x.values[both] * factor
        b = y.values[both] * shown(y.attrs, x.attrs.get("show") or x.attrs.get("units"))[0]
        low, high = np.percentile(np.r_[a, b], [0.02, 99.98]) if both.any() else (0, 1)
        margin = (high - low) / bins or 0.5  # so that a constant lies inside
        edges = np.linspace(low - margin, high + margin, bins + 1) + 1e-7
        counts = np.histogram2d(b, a, [edges, edges])[0]
        self.titles = [titled(values.attrs.get("long_name", ""), self.unit) for values in (x, y)]
        middles = (edges[1:] + edges[:-1]) / 2
        centres = {name: (name, middles, {"long_name": title}) for name, title in zip("xy", self.titles)}
        self.counts = np.where(counts > 0, counts, np.nan).astype(np.float32)
        self.data = xr.Dataset({"count": (("y", "x"), self.counts)}, centres)
        self.ends, self.samples = (edges[0], edges[-1]), int(counts.sum())

    @property
    def empty(self) -> bool:
        return not self.samples

    @property
    def sample_size(self) -> str:
        return f"{self.samples:,} samples"

    def describe(self) -> Drawing:
        x = Axis(self.titles[0], limits=filled(checked(self.xlim, "xlim"), *self.ends), grid=False)
        y = Axis(self.titles[1], limits=filled(checked(self.ylim, "ylim"), *self.ends), grid=False)
        low, high = filled(checked(self.clim, "clim"), 1, max(float(np.nanmax(self.counts)), 2))
        if not 0 < low < high:
            raise InputError("clim: a density's colours are logarithmic, so its limits must be above 0, and rise")
        scale = parts.Scale("Records", parts.palette(self.cmap or "viridis"), low, high, log=True)
        agreement = parts.Line(np.array(self.ends), np.array(self.ends), INK, width=0.6)
        grid = parts.Grid(self.counts, (*self.ends, *self.ends))
        return Drawing(x, y, [grid, agreement], (5.6, 4.6), scale=scale, equal=True)


class Timeline(Figure):
    """Periods from `start` to `stop`, in lanes named by a column, each with its `text` where that fits."""

    options = ("xlim",)

    def __init__(self, periods: pd.DataFrame, lane: str, *, xlim: Limits | None = None) -> None:
        columns = [lane, "start", "stop", "text"]
        if len(periods) and (missing := [column for column in columns if column not in periods]):
            raise InputError(f"a timeline needs the column {', '.join(missing)}")
        self.data = periods.reindex(columns=columns).rename(columns={lane: "lane"}).reset_index(drop=True)
        self.xlim = xlim

    def describe(self) -> Drawing:
        """An instant gets a visible width, and neighbours in a lane get different shades."""
        rows = pd.DataFrame(self.data)
        first, last = map(pd.Timestamp, filled(checked(self.xlim, "xlim"), rows["start"].min(), rows["stop"].max()))
        least = (last - first) / 400 or pd.Timedelta(hours=1)
        y, lanes = pd.factorize(rows["lane"])
        start = rows["start"].clip(lower=first)
        stop = np.maximum(rows["stop"].clip(upper=last), rows["start"] + least)
        shade = np.where(rows.groupby("lane").cumcount() % 2, "#b9dff2", OTHER_COLOURS[4])
        colours = np.where(stop - start < 4 * least, OTHER_COLOURS[0], shade).tolist()
        texts = rows["text"].fillna("").astype(str)
        boxes = parts.Rectangles(start.to_numpy(), stop.to_numpy(), y - 0.33, y + 0.33, colours, list(texts))
        brief = texts.str.split(";").str[0]
        fits = ((brief.str.len() <= 0.28 * (stop - start) / least) & (texts != rows["lane"])).to_numpy()
        labels = parts.Labels((start + (stop - start) / 2).to_numpy()[fits], y[fits], list(brief[fits]))
        x = Axis("Date (UTC)", "time", (first - 4 * least, last + 4 * least))
        entries = rows["lane"].astype(str) + rows["start"].dt.strftime(", %Y-%m-%d: ") + texts
        tells_more = (texts != "") & (texts != rows["lane"]) & (texts != rows["start"].dt.strftime("%Y-%m-%d"))
        in_key = ~fits & tells_more & (rows.groupby("lane")["lane"].transform("size") <= _MOST_IN_KEY)
        key = list(entries[in_key & (rows["stop"] >= first) & (rows["start"] <= last)])
        return Drawing(x, _lanes(lanes), [boxes, labels], (8, 1.0 + 0.34 * max(len(lanes), 2)), key=key)
