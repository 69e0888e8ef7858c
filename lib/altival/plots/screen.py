"""Drawings for the page and for JupyterLab, with Bokeh."""

import textwrap
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from bokeh.core.property.vectorization import Field, Value

from altival.plots import drawing as parts
from altival.plots.drawing import Axis, Drawing
from altival.plots.events import marked
from altival.plots.look import FAINT, INK, SIMULATED, WARNING, Look
from altival.plots.sketches import Sketch, as_model, as_sketch

_PIXELS = 1.45  # in a point
_MARKERS = {"circle": "circle", "up": "triangle", "down": "inverted_triangle"}
_STEPS = {"pre": "before", "mid": "center", "post": "after"}
_TOOLS = ("PanTool", "BoxZoomTool", "WheelZoomTool", "SaveTool", "ResetTool")
_SIDES = ("renderers", "center", "below", "above", "left", "right")
_XY = {"x": Field("x"), "y": Field("y")}
_OUTLINES = {"xs": Field("xs"), "ys": Field("ys")}
_SMALL = {"text_font_size": "10px", "text_font_style": "normal", "text_color": "#555555"}


def render(drawing: Drawing, look: Look) -> Sketch:
    plot = Sketch(
        "Plot",
        x_range=_range(drawing.x),
        y_range=_range(drawing.y),
        x_scale=Sketch("LogScale" if drawing.x.kind == "log" else "LinearScale"),
        y_scale=Sketch("LogScale" if drawing.y.kind == "log" else "LinearScale"),
        height=round(drawing.size[1] * 105),
        sizing_mode="stretch_width",
        title=Sketch("Title", text=plain(drawing.title)) if drawing.title else None,
        background_fill_color=drawing.background or "white",
        toolbar=Sketch("Toolbar", tools=list(map(Sketch, _TOOLS)), logo=None, autohide=True),
    )
    _add_axis(plot, drawing.x, "below")
    _add_axis(plot, drawing.y, "left")
    if drawing.top:
        _add_axis(plot, drawing.top, "above")
    layers = _Layers(plot, drawing, look)
    for layer in drawing.layers:
        layers.add(layer)
    if layers.named:
        items = [Sketch("LegendItem", label=Value(plain(name)), renderers=own) for name, own in layers.named.items()]
        legend = Sketch("Legend", items=items, ncols=drawing.legend_columns, location="center", click_policy="hide")
        legend.update(
            border_line_color=None, label_text_font_size="12px", margin=0, padding=2, spacing=5, label_height=14
        )
        plot.append("below", legend)
    if drawing.key:
        plot.append("below", Sketch("Title", text=plain("\n".join(drawing.key_lines)), **_SMALL))
    if drawing.scale:
        title = plain(textwrap.fill(drawing.scale.title, 55))
        bar = Sketch("ColorBar", color_mapper=layers.mapper, title=title, title_text_font_style="normal", width=12)
        plot.append("right", bar)
    if look.simulated:
        _mark_simulated(plot)
    return plot


def nothing() -> Sketch:
    return render(Drawing(Axis(kind="hidden"), Axis(kind="hidden"), [], (8, 1), "No values."), Look())


def in_holoviews(make: Callable[[], Any]) -> Any:
    """A HoloViews element that shows a plot of ours in place of its own."""
    import holoviews as hv
    import holoviews.plotting.bokeh

    def fill(host: Any, _: Any) -> None:
        plot = make()
        host.state.update(**{side: list(getattr(plot, side)) for side in _SIDES}, output_backend="canvas")
        for name in ("x_range", "y_range", "x_scale", "y_scale", "height", "title", "background_fill_color"):
            setattr(host.state, name, getattr(plot, name))
        host.state.toolbar.update(tools=list(plot.toolbar.tools), logo=None, active_drag="auto", active_scroll=None)

    return hv.Curve([]).opts(hooks=[fill], responsive=True, height=360, shared_axes=False, backend="bokeh")


def _mark_simulated(plot: Sketch) -> None:
    plot.append("above", Sketch("Title", text=SIMULATED, align="right", text_color=WARNING, text_font_size="11px"))


def plain(text: object) -> str:
    """Text that Bokeh will not take for mathematics."""
    return str(text).replace("$$", "$\u200b$").replace("\\[", "\\\u200b[").replace("\\(", "\\\u200b(")


def _numbers(values: Any) -> np.ndarray:
    """Times become milliseconds."""
    values = np.asarray(values)
    if values.dtype.kind in "MO":
        return (values.astype("datetime64[ms]") - np.datetime64(0, "ms")) / np.timedelta64(1, "ms")
    return values


def _range(axis: Axis) -> Sketch:
    limits = axis.limits or (None, None)
    ends = {name: float(_numbers(end)) for name, end in zip(("start", "end"), limits) if end is not None}
    return Sketch("Range1d", **ends) if len(ends) == 2 else Sketch("DataRange1d", range_padding=0.08, **ends)


def _add_axis(plot: Sketch, described: Axis, side: str) -> None:
    if described.kind == "hidden":
        plot.update(outline_line_color=None)
        return
    kind = {"time": "DatetimeAxis", "log": "LogAxis"}.get(described.kind, "LinearAxis")
    title = described.title or {"longitude": "Longitude (°)", "latitude": "Latitude (°)"}.get(described.kind, "")
    axis = Sketch(kind, axis_label=plain(textwrap.fill(title, 38 if side == "left" else 90)), axis_line_color=FAINT)
    axis.update(axis_label_text_font_style="normal", axis_label_text_font_size="12px", minor_tick_line_color=None)
    if described.kind == "time":
        axis.update(formatter=_date_formatter())
    if described.ticks:
        places = _numbers(list(described.ticks)).tolist()
        labels = dict(zip(places, map(plain, described.ticks.values())))
        axis.update(ticker=Sketch("FixedTicker", ticks=places), major_label_overrides=labels)
    plot.append(side, axis)
    if described.grid:
        plot.append("center", Sketch("Grid", axis=axis, dimension=int(side == "left"), grid_line_color="#e8e8e8"))


@cache
def _date_formatter() -> Sketch:
    """Python's default, which names the months; that of BokehJS does not."""
    return as_sketch(as_model(Sketch("DatetimeAxis")).formatter)


class _Layers:
    """Adds layers to a plot, and keeps what the legend needs."""

    def __init__(self, plot: Sketch, drawing: Drawing, look: Look) -> None:
        self.plot, self.drawing, self.look = plot, drawing, look
        self.named: dict[str, list[Sketch]] = {}
        if scale := drawing.scale:
            mapper = "LogColorMapper" if scale.log else "LinearColorMapper"
            self.mapper: Any = Sketch(
                mapper, palette=scale.colours, low=scale.low, high=scale.high, nan_color="#00000000"
            )

    def add(self, layer: parts.Layer) -> None:
        match layer:
            case parts.Line():
                self._line(layer)
            case parts.Points():
                self._points(layer)
            case parts.Band():
                self._band(layer)
            case parts.Rectangles():
                edges = {"left": Field("x"), "right": Field("x1"), "bottom": Field("y"), "top": Field("y1")}
                glyph = Sketch("Quad", **edges, fill_color=Field("colour"), line_color=None)
                sides = {"x": _numbers(layer.left), "x1": _numbers(layer.right), "y": layer.bottom, "y1": layer.top}
                self._hover(self._glyph(glyph, sides | {"colour": layer.colours, "tip": layer.tips}), [("", "@tip")])
            case parts.Grid():
                left, right, bottom, top = map(float, layer.extent)
                glyph = Sketch("Image", x=left, y=bottom, dw=right - left, dh=top - bottom)
                glyph.update(image=Field("image"), color_mapper=self.mapper)
                place = [] if self.drawing.x.kind == "hidden" else [("At", "$x{0.00}, $y{0.00}")]
                drawn = self._glyph(glyph, {"image": [layer.values.astype(np.float32)]})
                self._hover(drawn, [("Value", "@image"), *place])
            case parts.Rule():
                span, along = ("VSpan", "x") if layer.vertical else ("HSpan", "y")
                glyph = Sketch(span, **{along: Field(along)}, line_color=layer.colour, line_dash=layer.dash)
                self._glyph(glyph, {along: _numbers([layer.level])}, layer.name)
            case parts.Shapes():
                self._shapes(layer)
            case parts.Labels():
                glyph = Sketch(
                    "Text", **_XY, text=Field("text"), text_align="center", text_baseline="middle", text_font_size="9px"
                )
                self._glyph(glyph, {"x": _numbers(layer.x), "y": layer.y, "text": list(map(plain, layer.texts))})
            case parts.Events():
                self._events(layer)

    def _glyph(self, glyph: Sketch, data: dict[str, Any] | Sketch, name: str = "") -> Sketch:
        source = Sketch("ColumnDataSource", data=data) if isinstance(data, dict) else data
        renderer = Sketch("GlyphRenderer", data_source=source, glyph=glyph)
        self.plot.append("renderers", renderer)
        if name:
            self.named.setdefault(name, []).append(renderer)
        return renderer

    def _hover(self, renderer: Sketch, tips: list[tuple[str, str]]) -> None:
        formatters = {"@x": "datetime"} if self.drawing.x.kind == "time" else {}
        tool = Sketch("HoverTool", renderers=[renderer], tooltips=tips, formatters=formatters, visible=False)
        self.plot["toolbar"].append("tools", tool)

    def _values(self, layer: parts.Line | parts.Points) -> tuple[dict[str, Any], list[tuple[str, str]]]:
        """The columns of a line or of points, and what hovering says of them."""
        data = {"x": _numbers(layer.x), "y": np.asarray(layer.y, np.float32)}
        along = ("Date", "@x{%F %H:%M}") if self.drawing.x.kind == "time" else ("At", "@x")
        tips = [along, (plain(layer.name) or "Value", "@y{0.[0000]}")]
        if self.drawing.equal:
            data["x"] = data["x"].astype(np.float32)
            tips = [] if self.drawing.x.kind == "hidden" else [(plain(layer.name) or "At", "@x{0.00}, @y{0.00}")]
        if layer.cycles is not None:
            data["cycle"] = layer.cycles.astype(np.float32)
            tips.append(("Cycle", "@cycle"))
        return data, tips

    def _line(self, layer: parts.Line) -> None:
        data, tips = self._values(layer)
        pen = {"line_color": layer.colour, "line_dash": layer.dash, "line_width": layer.width * _PIXELS}
        glyph = Sketch("Step", **_XY, **pen, mode=_STEPS[layer.steps]) if layer.steps else Sketch("Line", **_XY, **pen)
        drawn = self._glyph(glyph, data, layer.name)
        if layer.dots or layer.steps:  # steps cannot be hovered over
            dots = Sketch("Scatter", **_XY, size=layer.dots * _PIXELS or 8, fill_color=layer.colour, line_color=None)
            dots.update(fill_alpha=1 if layer.dots else 0)
            drawn = self._glyph(dots, drawn["data_source"], layer.name)
        self._hover(drawn, tips)

    def _points(self, layer: parts.Points) -> None:
        data, tips = self._values(layer)
        glyph = Sketch(
            "Scatter", **_XY, size=layer.size * _PIXELS, marker=_MARKERS[layer.marker], fill_color=layer.colour
        )
        glyph.update(line_color=INK if layer.outlined else None, line_width=0.4)
        if layer.values is not None:
            data["value"] = layer.values.astype(np.float32)
            glyph.update(fill_color=Field("value", self.mapper))
            tips.append(("Value", "@value"))
        drawn = self._glyph(glyph, data, layer.name)
        if tips and layer.marker == "circle":  # the others stand for values that lie elsewhere
            self._hover(drawn, tips)

    def _band(self, layer: parts.Band) -> None:
        x, known = _numbers(layer.x), np.flatnonzero(np.isfinite(layer.low + layer.high))
        runs = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
        data = {
            "xs": [np.r_[x[run], x[run][::-1]] for run in runs],
            "ys": [np.r_[layer.low[run], layer.high[run][::-1]].astype(np.float32) for run in runs],
        }
        self._glyph(
            Sketch("Patches", **_OUTLINES, fill_color=layer.colour, fill_alpha=0.2, line_color=None), data, layer.name
        )

    def _shapes(self, layer: parts.Shapes) -> None:
        if layer.shared and self.look.shared_coast:
            source = Sketch("ColumnDataSource", data={"xs": [], "ys": []}, name="coast")
        else:
            paths = [path.astype(np.float32) for path in layer.paths]
            source = Sketch("ColumnDataSource", data={"xs": [p[:, 0] for p in paths], "ys": [p[:, 1] for p in paths]})
        pen = _OUTLINES | {"line_color": FAINT, "line_width": layer.width * _PIXELS}
        self._glyph(
            Sketch("Patches", fill_color=layer.fill, **pen) if layer.closed else Sketch("MultiLine", **pen), source
        )

    def _events(self, layer: parts.Events) -> None:
        source = Sketch(
            "ColumnDataSource", data={"x": _numbers(layer.start), "x1": _numbers(layer.stop), "text": layer.texts}
        )
        strip = Sketch("VStrip", x0=Field("x"), x1=Field("x1"), fill_color="black", fill_alpha=0.07, line_color=None)
        self._glyph(strip, source)
        starts = self._glyph(Sketch("VSpan", x=Field("x"), line_color=FAINT, line_dash="dotted"), source, layer.name)
        self._hover(starts, [("Date", "@x{%F %H:%M}"), ("Event", "@text")])
        for mark in layer.marks:
            place = {"x": float(_numbers(mark.time)), "y": 4 + 12 * mark.row, "y_units": "screen"}
            label = Sketch(
                "Label", text=mark.text, text_align="center", background_fill_color="white", **place, **_SMALL
            )
            self.plot.append("center", label)


def adapt(plot: Any, look: Look, events: Any, xlim: parts.Limits | None, ylim: parts.Limits | None) -> None:
    """Give limits, events and the mark to a plot that HoloViews made."""
    from bokeh.models import DatetimeAxis

    added = Sketch("Plot", toolbar=Sketch("Toolbar"))
    timed = any(isinstance(axis, DatetimeAxis) for axis in plot.below)
    for span, limits in ((plot.x_range, xlim), (plot.y_range, ylim)):
        for end, value in zip(("start", "end"), limits or ()):
            if value is not None:
                setattr(span, end, np.datetime64(value) if isinstance(value, str) else value)
    if timed and events is not None:
        layers, key = marked(events, pd.Timestamp(plot.x_range.start), pd.Timestamp(plot.x_range.end))
        drawing = Drawing(Axis(kind="time"), Axis(), [], key=key)
        for layer in layers:
            _Layers(added, drawing, look).add(layer)
            added.append("below", Sketch("Title", text=plain("\n".join(drawing.key_lines)), **_SMALL))
    if look.simulated:
        _mark_simulated(added)
    made = as_model(added)
    plot.update(**{side: [*getattr(plot, side), *getattr(made, side)] for side in _SIDES})
    plot.add_tools(*made.toolbar.tools)
