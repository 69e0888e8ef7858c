"""Lines and points along time or any other axis: series, histograms, spectra, profiles, scatter plots."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from importlib import import_module
from typing import Any

import matplotlib.dates
import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from altival.missions.vocabulary import shown
from altival.plots.figure import BACKDROP, FAINT, WARNING, Figure, Look, hvplot_of, plain, titled

_MOST_EVENTS = 45


class Series(Figure):
    """One line for each one-dimensional array, broken at gaps.

    `points` names the lines drawn as dots (True: all), `errors` gives half-widths for bands, `events` is a table of
    things to mark, and `limits` are levels to rule across. `along` names the horizontal axis, and `trim` cuts it to
    where some line is not negligible.
    """

    def __init__(
        self,
        lines: Mapping[str, xr.DataArray] | xr.DataArray,
        unit: str | None = None,
        label: str | None = None,
        *,
        points: bool | Sequence[str] = False,
        errors: Mapping[str, xr.DataArray] | None = None,
        events: pd.DataFrame | None = None,
        limits: Mapping[str, float] | None = None,
        log: bool = False,
        along: str | None = None,
        trim: bool = False,
    ) -> None:
        lines = {"": lines} if isinstance(lines, xr.DataArray) else lines
        lines = {str(name): line for name, line in lines.items() if np.isfinite(line.values).any()}
        self.data = pd.DataFrame()
        if not lines:
            return
        first = next(iter(lines.values()))
        axis = first[first.dims[0]]
        self.timed, self.log, self.limits = axis.dtype.kind == "M", log, dict(limits or {})
        self.unit = shown(first.attrs, unit)[1]
        self.y_title = titled(label or first.attrs.get("long_name", ""), self.unit)
        x_factor, x_unit = shown(axis.attrs)
        self.x_title = (
            "Date (UTC)" if self.timed else titled(along or axis.attrs.get("long_name", str(axis.name)), x_unit)
        )
        self.points = set(lines) if points is True else set(points or ())
        behind = [line.attrs["samples"] for line in lines.values() if line.attrs.get("samples")]
        self.counts = behind or [int(line.count()) for line in lines.values()]
        self.counted = ("samples" if behind else "points") + " a line" * (len(lines) > 1)
        self.cycle_title = first["cycle"].attrs.get("long_name", "Cycle") if "cycle" in first.coords else "Cycle"
        self.binned = first.dims[0] == "bin"
        parts = []
        for name, line in lines.items():
            x, factor = line[line.dims[0]].values, shown(line.attrs, unit or first.attrs.get("show"))[0]
            part = {"line": name, "x": x if self.timed else x * x_factor, "y": line.values * factor}
            part |= {"error": errors[name].values * factor} if errors and name in errors else {}
            part |= {"cycle": line["cycle"].values} if "cycle" in line.coords and line["cycle"].ndim else {}
            parts.append(pd.DataFrame(part))
        self.table = pd.concat(parts, ignore_index=True)
        if trim:
            seen = self.table["x"][self.table["y"] > self.table["y"].max() / 1000]
            margin = 1.01 * self.table["x"].diff().abs().median()
            self.table = self.table[self.table["x"].between(seen.min() - margin, seen.max() + margin)]
        names = {"x": "time" if self.timed else self.x_title, "y": self.y_title or "value"}
        self.data = self.table.dropna(subset="y").rename(columns=names)
        self.events = self._in_view(events) if events is not None and self.timed else None
        self.size = (8, 3.3 + 0.2 * ((len(lines) + len(self.limits) + 2) // 3))

    @property
    def sample_size(self) -> str:
        return " to ".join(dict.fromkeys(f"{end(self.counts):,}" for end in (min, max))) + f" {self.counted}"

    def _in_view(self, events: pd.DataFrame) -> pd.DataFrame:
        start, stop = self.table["x"].min(), self.table["x"].max()
        seen = events[(events["stop"] >= start) & (events["start"] <= stop)]
        seen = seen.loc[(seen["stop"] - seen["start"]).nlargest(_MOST_EVENTS).index].sort_values("start")
        return seen.assign(start=seen["start"].clip(lower=start), stop=seen["stop"].clip(upper=stop))

    def _lines(self, look: Look) -> Iterator[tuple[str, pd.DataFrame, str, str]]:
        """Each line's rows, with an empty one in each gap, its colour and its dash."""
        groups = list(self.table.groupby("line", sort=False))
        behind = [
            name for name, rows in groups if name in self.points and len(rows) > 300 and name not in look.missions
        ]
        front = [name for name, _ in groups if name not in behind or len(groups) == len(behind)]
        styles = dict.fromkeys(behind, (BACKDROP, "solid")) | dict(zip(front, look.styles(front)))
        for name, rows in groups:
            colour, dash = styles[name]
            if self.timed and len(rows) > 2 and name not in self.points:
                steps = rows["x"].diff()
                gaps = rows[steps > 1.8 * steps.median()]
                rows = pd.concat([gaps[["x"]], rows]).sort_values("x", kind="stable")
            yield name, rows, colour, dash

    def _y_range(self) -> tuple[float, float] | None:
        """Limits that leave out wild values, where a few of many would flatten the rest."""
        y = self.table["y"].dropna()
        low, high = y.quantile([0.005, 0.995])
        if self.log or len(y) < 300 or not self.timed or not 0 < 4 * (high - low) < y.max() - y.min():
            return None
        low, high = min([low, *self.limits.values()]), max([high, *self.limits.values()])
        return low - 0.4 * (high - low), high + 0.4 * (high - low)

    def _cycle_ticks(self) -> tuple[np.ndarray, list[str]]:
        """Where to write the cycle numbers of the first line."""
        rows = self.table[self.table["line"] == self.table["line"].iloc[0]]
        if not self.timed or "cycle" not in rows or rows["cycle"].isna().all():
            return np.empty(0, "datetime64[ns]"), []
        middles = rows.groupby("cycle")["x"].mean()
        wanted = MaxNLocator(9, integer=True, steps=[1, 2, 5, 10]).tick_values(middles.index.min(), middles.index.max())
        middles = middles if len(middles) < 9 else middles[middles.index.isin(wanted)]
        return middles.to_numpy(), [f"{cycle:.0f}" for cycle in middles.index]

    def _stepped(self, rows: pd.DataFrame) -> bool:
        """A histogram with few bins is drawn as steps."""
        return self.binned and len(rows) < 60

    def draw(self, canvas: Canvas, look: Look) -> None:
        axes = canvas.subplots()
        for name, rows, colour, dash in self._lines(look):
            few, dots = rows["y"].count() <= 80, name in self.points
            style: dict[str, Any] = (
                {"ls": "none", "marker": "o", "ms": 4 if few else 1.6}
                if dots
                else {"ls": dash, "lw": 1.3 if len(rows) < 500 else 0.7}
            )
            style |= {"marker": "o", "ms": 2.8} if few and not dots and self.timed else {}
            style |= {"drawstyle": "steps-mid"} if self._stepped(rows) else {}
            if not dots:
                alone = _alone(rows)
                axes.plot(alone["x"], alone["y"], ls="none", marker="o", ms=2, color=colour)
            axes.plot(rows["x"], rows["y"], color=colour, label=f"\u200b{name}" if name else None, **style)
            if "error" in rows and rows["error"].notna().any():
                axes.fill_between(
                    rows["x"], rows["y"] - rows["error"], rows["y"] + rows["error"], color=colour, alpha=0.2, lw=0
                )
        for index, (name, level) in enumerate(self.limits.items()):
            axes.axhline(
                level,
                color=WARNING if name else FAINT,
                lw=0.8,
                ls=("--", ":", "-.")[index % 3],
                label=name.strip() or None,
            )
        axes.set(xlabel=self.x_title, ylabel=textwrap.fill(self.y_title, 32))
        axes.grid()
        if self.log:
            axes.set(xscale="log", yscale="log")
            for axis in (axes.xaxis, axes.yaxis):
                low, high = axis.get_view_interval()
                axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,)))
                axis.set(major_formatter=FuncFormatter(lambda value, _: f"{value:g}"), minor_formatter=NullFormatter())
        if self.timed:
            self._draw_time_axis(axes)
        if limits := self._y_range():
            axes.set_ylim(limits)
            beyond = int((~self.table["y"].dropna().between(*limits)).sum())
            axes.text(
                0.995, 0.01, f"{beyond} beyond the scale", transform=axes.transAxes, ha="right", size=7, color=FAINT
            )
        if labels := axes.get_legend_handles_labels()[1]:
            fits = sum(len(label) + 8 for label in labels) < 118
            columns = len(labels) if fits else max(1, min(4, 118 // (max(map(len, labels)) + 8)))
            canvas.legend(loc="outside lower center", ncols=columns, fontsize=8.5)

    def _draw_time_axis(self, axes: Any) -> None:
        locator = matplotlib.dates.AutoDateLocator(minticks=4, maxticks=9)
        axes.xaxis.set(major_locator=locator, major_formatter=matplotlib.dates.ConciseDateFormatter(locator))
        places, numbers = self._cycle_ticks()
        if numbers:
            top = axes.secondary_xaxis("top")
            top.set_xticks(matplotlib.dates.date2num(places), numbers, color="#555555", size=8)
            top.set_xlabel(self.cycle_title, color="#555555", size=8)
        if self.events is not None and len(self.events):
            span, free = self.table["x"].max() - self.table["x"].min(), None
            for index, event in enumerate(self.events.itertuples()):
                name = f"Events ({', '.join(dict.fromkeys(self.events['kind']))})" if index == 0 else None
                axes.axvline(event.start, color=FAINT, lw=0.6, ls=":", label=name)
                axes.axvspan(event.start, event.stop, color="#000000", alpha=0.07, lw=0)
                if len(self.events) <= 14 and (free is None or event.start >= free):
                    text = textwrap.shorten(event.text.split(";")[0], 30, placeholder="…")
                    where = {"xycoords": ("data", "axes fraction"), "xytext": (2, 0), "textcoords": "offset points"}
                    axes.annotate(text, (event.start, 0.98), rotation=90, va="top", size=6, color="#666666", **where)
                    free = event.start + span / 55

    def view(self, look: Look) -> Any:
        import holoviews as hv

        layers = []
        for name, rows, colour, dash in self._lines(look):
            rows = rows.astype({"y": "float32"})
            cycle = ["cycle"] if "cycle" in rows and rows["cycle"].notna().any() else []
            tips = [("Date", "@x{%F %H:%M}") if self.timed else ("x", "@x"), (plain(name) or "Value", "@y{0.[0000]}")]
            common: dict[str, Any] = {"x": "x", "y": "y", "color": colour, "label": plain(name), "hover_cols": cycle}
            common["hover_tooltips"] = tips + [("Cycle", "@cycle")] * len(cycle)
            plot = hvplot_of(rows[["x", "y", *cycle]].reset_index(drop=True))
            if "error" in rows and rows["error"].notna().any():
                band = rows.dropna(subset=["y", "error"])
                layers.append(
                    hv.Spread((band["x"], band["y"], band["error"])).opts(color=colour, alpha=0.2, line_width=0)
                )
            if name in self.points or rows["y"].count() == 1:
                layers.append(plot.scatter(size=30 if len(rows) <= 80 else 5, **common))
            else:
                line = plot.line(line_dash=dash, line_width=1.8 if len(rows) < 500 else 1, **common)
                layers.append(line.opts(interpolation="steps-mid") if self._stepped(rows) else line)
                if len(alone := _alone(rows)):
                    layers.append(hv.Scatter((alone["x"], alone["y"])).opts(color=colour, size=4))
        options = {"xlabel": plain(self.x_title), "ylabel": plain(textwrap.fill(self.y_title, 38)), "show_grid": True}
        options |= {"ylim": self._y_range()} if self._y_range() else {}
        return hv.Overlay(layers).opts(legend_position="bottom", logx=self.log, logy=self.log, padding=0.04, **options)

    def finish(self, plot: Any, look: Look) -> None:
        models: Any = import_module("bokeh.models")  # its type stubs lack most of it

        def milliseconds(times: Any) -> list[float]:
            return np.asarray(times, "datetime64[ms]").astype(float).tolist()

        for name, level in self.limits.items():
            plot.add_layout(models.Span(location=level, line_color=WARNING if name else FAINT, line_dash="dashed"))
            note = {"x": 4, "x_units": "screen", "y": level, "text_font_size": "10px", "text_color": WARNING}
            plot.add_layout(models.Label(text=plain(name), **note))
            if not self._y_range():  # keep the level in view
                pad = 0.06 * (plot.y_range.end - plot.y_range.start)
                ends = min(plot.y_range.start, level - pad), max(plot.y_range.end, level + pad)
                plot.y_range.update(start=ends[0], end=ends[1], reset_start=ends[0], reset_end=ends[1])
        places, numbers = self._cycle_ticks()
        if numbers:
            ticks = milliseconds(places)
            axis = models.LinearAxis(
                ticker=ticks, major_label_overrides=dict(zip(ticks, numbers)), axis_line_color=None
            )
            axis.update(
                axis_label=plain(self.cycle_title),
                axis_label_text_font_style="normal",
                axis_label_text_font_size="11px",
            )
            plot.add_layout(axis, "above")
        if self.events is not None and len(self.events):
            times = {end: milliseconds(self.events[end]) for end in ("start", "stop")}
            source = models.ColumnDataSource(times | {"text": list(self.events["text"])})
            plot.vstrip(x0="start", x1="stop", source=source, fill_color="black", fill_alpha=0.07, line_color=None)
            marks = plot.vspan(x="start", source=source, line_color=FAINT, line_dash="dotted")
            plot.add_tools(models.HoverTool(renderers=[marks], tooltips=[("Event", "@text")], visible=False))
        for legend in plot.legend:
            longest = max((len(str(name)) for name in self.table["line"].unique()), default=0)
            legend.update(
                ncols=max(1, 90 // (longest + 8)), border_line_color=None, label_text_font_size="12px", name="legend"
            )
            legend.update(location="center", margin=0, padding=2, spacing=6)


def _alone(rows: pd.DataFrame) -> pd.DataFrame:
    """The points between two gaps, which a line would not show."""
    return rows[rows["y"].notna() & rows["y"].shift(1).isna() & rows["y"].shift(-1).isna()]
