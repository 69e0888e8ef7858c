"""Figures that are none of our kinds. matplotlib or HoloViews draws them, and the report adds what it can."""

from copy import deepcopy
from typing import Any

import matplotlib.dates
import numpy as np
import pandas as pd
from matplotlib.collections import PathCollection, QuadMesh
from matplotlib.container import BarContainer
from matplotlib.transforms import Bbox, BboxTransform

from altival.plots import frame, paper
from altival.plots.drawing import KEY_LINE, Axis, Drawing, Limits, palette
from altival.plots.events import marked
from altival.plots.figure import Figure
from altival.plots.look import FAINT


class Printed(Figure):
    """A matplotlib figure. It stays a picture on the page."""

    options = ("events", "xlim", "ylim", "clim", "cmap")
    interactive = False
    events: pd.DataFrame | None = None
    xlim: Limits | None = None
    ylim: Limits | None = None
    clim: Limits | None = None
    cmap: Any = None

    def __init__(self, canvas: Any) -> None:
        self.canvas = canvas
        tables = [table for axes in _panels(canvas) for table in _numbers(axes)]
        self.data = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=["x", "y"])
        self.known = any(table.iloc[:, -1].notna().any() for table in tables)
        self.unread = not tables and any(axes.has_data() or axes.texts for axes in canvas.axes)

    @property
    def empty(self) -> bool:
        return not self.known and not self.unread

    def _canvas(self) -> Any:
        """A copy, so that the user's own is not marked."""
        return _closed(deepcopy(self.canvas))

    def for_paper(self) -> Any:
        canvas, key = self._canvas(), list[str]()
        for axes in _panels(canvas):
            key = self._adapt(axes) or key
        if self.title:
            canvas.suptitle(self.title, x=0.01, ha="left", size=10)
        width, height = self.size or canvas.get_size_inches()
        lines = Drawing(Axis(), Axis(), [], (width, height), key=key).key_lines
        footer, header = KEY_LINE * len(lines) + 0.05, 0.2
        height += 0 if self.size else footer + header
        canvas.set_size_inches(width, height)
        room = (0, footer / height, 1, 1 - header / height)
        if type(canvas.get_layout_engine()).__name__ == "ConstrainedLayoutEngine":
            canvas.get_layout_engine().set(rect=(0, room[1], 1, room[3] - room[1]))
        elif canvas.axes:
            canvas.set_layout_engine("none")
            _fit(canvas, room[1], room[3])
        canvas.text(0.012, 0.05 / height, "\n".join(lines), size=7, color="#555555", va="bottom")
        if self.look.simulated:
            paper.mark_simulated(canvas)
        return canvas

    def _adapt(self, axes: Any) -> list[str]:
        """Gives the key to the events."""
        for name in {"top", "right"} & set(axes.spines):
            axes.spines[name].set_color(FAINT)
        if self.xlim:
            axes.set_xlim(self.xlim)
        if self.ylim:
            axes.set_ylim(self.ylim)
        for coloured in (artist for artist in [*axes.images, *axes.collections] if artist.get_array() is not None):
            if self.clim:
                coloured.set_clim(*self.clim)
            if self.cmap:
                coloured.set_cmap(matplotlib.colors.ListedColormap(palette(self.cmap)))
        missions = [line for line in axes.lines if line.get_label() in self.look.missions]
        for line, (colour, _) in zip(missions, self.look.styles([line.get_label() for line in missions])):
            line.set_color(colour)
        if legend := axes.get_legend():
            colours = {line.get_label(): line.get_color() for line in missions}
            for handle, text in zip(legend.legend_handles, legend.texts):
                if text.get_text() in colours:
                    handle.set_color(colours[text.get_text()])
        if self.events is None or not _timed(axes):
            return []
        limits = axes.get_xlim()
        layers, key = marked(self.events, *_times(limits))
        for layer in layers:
            paper.draw(axes, layer, {}, 1)
            height = frame.number_events(axes, layer)
            for side in ("left", "center", "right"):
                axes.set_title(axes.get_title(side), loc=side, pad=6 + 72 * height)
        axes.set_xlim(limits)
        return key

    def view(self) -> Any:
        return self.__panel__()

    def __panel__(self) -> Any:
        import panel as pn

        return pn.pane.Matplotlib(self.for_paper(), dpi=100)


class Viewed(Printed):
    """A HoloViews object, drawn by HoloViews' own backends in the units of its data."""

    interactive = True

    def __init__(self, view: Any) -> None:
        import holoviews as hv

        self.original = view
        elements = view.traverse(specs=[hv.Dataset])
        tables = [_frame(element) for element in elements]
        self.data = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=["x", "y"])
        self.known = any(table.iloc[:, -1].notna().any() for table in tables)
        self.unread = not tables and len(view) > 0

    def _canvas(self) -> Any:
        import holoviews as hv
        import hvplot

        backend = hv.Store.current_backend
        hv.renderer("matplotlib")
        hv.Store.set_current_backend(backend)
        canvas = _closed(hvplot.render(self.original, backend="matplotlib"))
        width, height = canvas.get_size_inches()
        canvas.set_size_inches(8, np.clip(8 * height / width, 3.4, 5 if len(_panels(canvas)) == 1 else 10))
        for axes in _panels(canvas):
            axes.set_aspect("auto")
            if _timed(axes):
                locator = matplotlib.dates.AutoDateLocator(minticks=3, maxticks=6)
                axes.xaxis.set(major_locator=locator, major_formatter=matplotlib.dates.ConciseDateFormatter(locator))
        return canvas

    def sketch(self) -> Any:
        """HoloViews' own models."""
        import holoviews as hv
        from bokeh.models import ContinuousColorMapper, Plot

        from altival.plots import screen

        drawn = hv.render(self.original, "bokeh")
        for plot in drawn.select({"type": Plot}):
            plot.update(output_backend="canvas", sizing_mode="stretch_both", min_height=200)
            plot.toolbar.logo = None
            screen.adapt(plot, self.look, self.events, self.xlim, self.ylim)
        for mapper in drawn.select({"type": ContinuousColorMapper}):
            if self.clim:
                mapper.low, mapper.high = self.clim
            if self.cmap:
                mapper.palette = palette(self.cmap)
        drawn.update(sizing_mode="stretch_width", height=420)
        return drawn

    def view(self) -> Any:
        return self.original

    def __panel__(self) -> Any:
        return Figure.__panel__(self)


def _fit(canvas: Any, bottom: float, top: float) -> None:
    """Shrink the panels together until they and their labels lie between two heights of the figure."""
    for _ in range(2):  # labels do not shrink with their panels
        boxes = [axes.get_tightbbox() for axes in canvas.axes if axes.get_visible()]
        used = Bbox.union([box for box in boxes if box]).transformed(canvas.transFigure.inverted())
        ceiling = top - 0.06 if canvas.get_suptitle() else top
        move = BboxTransform(used, Bbox.from_extents(0.015, bottom + 0.01, 0.985, ceiling))
        for axes in canvas.axes:
            axes.set_position(axes.get_position(original=True).transformed(move))


def _frame(element: Any) -> pd.DataFrame:
    return pd.DataFrame({dimension.name: element.dimension_values(dimension) for dimension in element.dimensions()})


def _closed(canvas: Any) -> Any:
    """Out of pyplot's hands, which would show it a second time."""
    if canvas.canvas.manager is not None:
        import matplotlib.pyplot as plt

        plt.close(canvas)
    return canvas


def adopted(canvas: Any) -> Printed:
    return Printed(_closed(canvas))


def _panels(canvas: Any) -> list[Any]:
    return [axes for axes in canvas.axes if axes.get_label() != "<colorbar>" and axes.has_data()]


def _timed(axes: Any) -> bool:
    converter = axes.xaxis.get_converter()
    periods = hasattr(axes, "freq") or hasattr(axes.xaxis, "freq")  # pandas counts periods on its regular series
    return "Date" in type(converter).__name__ and not periods


def _times(numbers: Any) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(matplotlib.dates.num2date(numbers)).tz_localize(None)


def _numbers(axes: Any) -> list[pd.DataFrame]:
    """What a panel's lines, points, bars and grids hold."""
    found: list[tuple[Any, dict[str, Any]]] = []
    for line in axes.lines:
        if line.get_transform() == axes.transData:
            found.append((line, {"x": np.asarray(line.get_xdata()), "y": line.get_xydata()[:, 1]}))
    for bars in (bars for bars in axes.containers if isinstance(bars, BarContainer)):
        across = int(bars.orientation == "horizontal")
        found.append((bars, {"x": [bar.get_center()[across] for bar in bars], "y": bars.datavalues}))
    for drawn in axes.collections:
        if isinstance(drawn, QuadMesh):
            corners = np.asarray(drawn.get_coordinates())
            places = ((corners[1:, 1:] + corners[:-1, :-1]) / 2).reshape(-1, 2)
        elif isinstance(drawn, PathCollection):
            places = np.ma.filled(drawn.get_offsets(), np.nan)
        else:
            continue
        columns = {"x": places[:, 0], "y": places[:, 1]}
        if (values := drawn.get_array()) is not None and values.size == len(places):
            columns["value"] = np.ma.filled(values.astype(float), np.nan).ravel()
        found.append((drawn, columns))
    for image in (image for image in axes.images if image.get_array().ndim == 2):
        values = np.ma.filled(image.get_array().astype(float), np.nan)
        rows, across = np.indices(values.shape)  # type: ignore[assignment]
        found.append((image, {"row": rows.ravel(), "column": np.ravel(across), "value": values.ravel()}))
    panel = axes.get_title() or axes.get_ylabel()
    return [pd.DataFrame({"panel": panel, "line": str(by.get_label()).lstrip("_"), **own}) for by, own in found]
