"""Drawings for print, with matplotlib."""

from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PathCollection
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure as Canvas
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from PIL import Image

from altival.plots import drawing as parts
from altival.plots import frame
from altival.plots.drawing import Drawing
from altival.plots.lettering import Paper
from altival.plots.look import FAINT, INK, SIMULATED, WARNING, Look
from altival.plots.ticks import numbers

DPI = 175
_STYLE: Any = {
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "font.size": 9,
    "text.parse_math": False,
    "text.hinting": "no_hinting",  # it is slow, and made for coarser pixels than these
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": FAINT,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-99, 99),  # no power of ten apart from the ticks
    "grid.color": "#e8e8e8",
    "legend.frameon": False,
    "timezone": "UTC",
    "pdf.fonttype": 42,
}
_MARKERS = {"circle": "o", "up": "^", "down": "v"}
_UNSMOOTHED = {"interpolation": "nearest", "interpolation_stage": "data"}


def style() -> AbstractContextManager:
    return matplotlib.rc_context(_STYLE)


def render(drawing: Drawing, look: Look) -> Canvas:
    canvas = Canvas(drawing.size, DPI)
    Paper(canvas)
    axes = canvas.add_axes((0.1, 0.2, 0.85, 0.6), facecolor=drawing.background or "white")
    colouring = _colouring(drawing.scale) if drawing.scale else {}
    for axis, set_scale in ((drawing.x, axes.set_xscale), (drawing.y, axes.set_yscale)):
        if axis.kind == "log":
            set_scale("log")
    for order, layer in enumerate(drawing.layers):
        draw(axes, layer, colouring, 2 + order / 1000)
    for axis, set_limits in ((drawing.x, axes.set_xlim), (drawing.y, axes.set_ylim)):
        if axis.limits:
            set_limits(axis.limits)
    axes.set_aspect("auto")  # an image has set it, and the frame sees to it
    frame.surround(axes, drawing, colouring, 0.17 if look.simulated else 0)
    _add_footer(canvas, axes, drawing)
    if look.simulated:
        mark_simulated(canvas)
    return canvas


def mark_simulated(canvas: Canvas) -> None:
    canvas.text(0.99, 0.985, SIMULATED, ha="right", va="top", color=WARNING, fontsize=8, fontweight="bold")


def write(canvas: Canvas, path: Path) -> None:
    """A PNG gets a palette, which makes it a third of the size."""
    if path.suffix.lower() != ".png":
        canvas.savefig(path, dpi=300)
        return
    canvas.set_dpi(DPI)
    agg: Any = canvas.canvas if type(canvas.canvas) in (Paper, FigureCanvasAgg) else FigureCanvasAgg(canvas)
    agg.draw()
    picture = Image.fromarray(np.asarray(agg.buffer_rgba())).convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
    colours = np.reshape(picture.getpalette() or [], (-1, 3))
    colours[colours.min(axis=1) >= 240] = 255  # the paper stays white
    picture.putpalette(colours.ravel().tolist())
    picture.save(path, dpi=(DPI, DPI))


def draw(axes: Any, layer: parts.Layer, colouring: dict[str, Any], order: float) -> None:
    name = getattr(layer, "name", "")
    common = {"zorder": order, "label": f"\u200b{name}" if name else None}  # matplotlib hides "_name"
    match layer:
        case parts.Line():
            dots = {"marker": "o", "ms": layer.dots} if layer.dots else {}
            steps = f"steps-{layer.steps}" if layer.steps else "default"
            axes.plot(layer.x, layer.y, c=layer.colour, ls=layer.dash, lw=layer.width, ds=steps, **dots, **common)
        case parts.Points():
            colour = {"color": layer.colour} if layer.values is None else {"c": layer.values, **colouring}
            edge = {"edgecolors": INK, "lw": 0.3 if layer.outlined else 0, "rasterized": len(layer.x) > 5000}
            axes.scatter(layer.x, layer.y, layer.size**2, marker=_MARKERS[layer.marker], **colour, **edge, **common)
        case parts.Band():
            axes.fill_between(layer.x, layer.low, layer.high, color=layer.colour, alpha=0.2, lw=0, **common)
        case parts.Rectangles():
            left, right = numbers(layer.left), numbers(layer.right)
            height = layer.top - layer.bottom
            axes.barh(layer.bottom, right - left, height, left, align="edge", color=layer.colours, **common)
        case parts.Grid():
            axes.imshow(layer.values, origin="lower", extent=layer.extent, **_UNSMOOTHED, **colouring, **common)
        case parts.Rule():
            rule = axes.axvline if layer.vertical else axes.axhline
            rule(layer.level, color=layer.colour, lw=0.8, ls=layer.dash, **common)
        case parts.Shapes() if layer.paths:
            codes = np.full(sum(map(len, layer.paths)), Outline.LINETO)
            codes[np.cumsum([0, *map(len, layer.paths[:-1])])] = Outline.MOVETO
            outline = Outline(np.concatenate(layer.paths), codes)
            patch = PathPatch(outline, fc=layer.fill or "none", ec=FAINT, lw=layer.width, **common)
            patch.set_in_layout(False)
            axes.add_artist(patch)  # add_patch would walk every segment for its limits
        case parts.Labels():
            for x, y, text in zip(numbers(layer.x), layer.y, layer.texts):
                axes.text(x, y, text, ha="center", va="center", size=6.5, in_layout=False)
        case parts.Events():
            across = {"transform": axes.get_xaxis_transform()}
            start, stop = numbers(layer.start), numbers(layer.stop)
            axes.vlines(start, 0, 1, color="#555555", lw=0.8, ls=":", **across, **common)
            axes.broken_barh(list(zip(start, stop - start)), (0, 1), color="black", alpha=0.07, lw=0, **across)


def _colouring(scale: parts.Scale) -> dict[str, Any]:
    norm = LogNorm if scale.log else Normalize
    return {"cmap": ListedColormap(scale.colours), "norm": norm(scale.low, scale.high)}


def _add_footer(canvas: Canvas, axes: Any, drawing: Drawing) -> None:
    height, lines = drawing.size[1], drawing.key_lines
    if drawing.names:
        handles, labels = axes.get_legend_handles_labels()
        entries = dict(zip(labels, handles))
        place: dict[str, Any] = {"loc": "lower center", "bbox_to_anchor": (0.5, parts.KEY_LINE * len(lines) / height)}
        legend = canvas.legend(
            entries.values(), entries, ncols=drawing.legend_columns, fontsize=8.5, borderaxespad=0.2, **place
        )
        for handle in legend.legend_handles:
            if isinstance(handle, PathCollection):
                handle.set_sizes([25])
    canvas.text(0.012, 0.05 / height, "\n".join(lines), size=7, color="#555555", va="bottom", linespacing=1.35)
