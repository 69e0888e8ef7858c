"""What all figure kinds share: colours, units, limits, and the two ways out."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure as Canvas
from PIL import Image

# Okabe and Ito's colours for the missions, and Paul Tol's for everything else: both sets are colour-blind-safe.
MISSION_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
OTHER_COLOURS = ("#332288", "#DDAA33", "#44AA99", "#882255", "#88CCEE", "#999933", "#CC6677", "#555555")
DASHES = ("solid", "dashed", "dotted", "dashdot")
BACKDROP = "#b4bcc8"
"""For a cloud of points behind lines."""
LAND, INK, FAINT, WARNING = "#d8d5cf", "#222222", "#888888", "#b3261e"
SIMULATED = "SIMULATED DATA"
DPI = 175
_STYLE = {
    "font.size": 9,
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": FAINT,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e8e8e8",
    "legend.frameon": False,
    "timezone": "UTC",
}


@dataclass(frozen=True)
class Look:
    """What a figure needs to know of its report. With `shared_coast`, the page supplies the world's coastline."""

    missions: Sequence[str] = ()
    simulated: bool = False
    shared_coast: bool = False

    def styles(self, names: Iterable[str]) -> list[tuple[str, str]]:
        """A colour and a dash for each line. A mission keeps its colour: "Jason-1" and "Jason-1, ascending" alike."""
        owners = [next((m for m in self.missions if name == m or name.startswith(f"{m}, ")), None) for name in names]
        styles = []
        for index, owner in enumerate(owners):
            nth = owners[:index].count(owner)
            if owner is None:
                styles.append(
                    (OTHER_COLOURS[nth % len(OTHER_COLOURS)], DASHES[nth // len(OTHER_COLOURS) % len(DASHES)])
                )
            else:
                styles.append(
                    (MISSION_COLOURS[self.missions.index(owner) % len(MISSION_COLOURS)], DASHES[nth % len(DASHES)])
                )
        return styles


class Figure:
    """`data` holds the numbers drawn. `samples` counts the measurements behind them, where that is known."""

    data: pd.DataFrame | xr.Dataset
    unit: str = ""
    samples: int | None = None
    size: tuple[float, float] = (8, 3.4)

    @property
    def empty(self) -> bool:
        return not len(self.data)

    @property
    def sample_size(self) -> str:
        """For the caption."""
        return f"{self.samples:,} samples" if self.samples else ""

    def draw(self, canvas: Canvas, look: Look) -> None:
        raise NotImplementedError

    def view(self, look: Look) -> Any:
        """The HoloViews object, without what `interactive` adds."""
        raise NotImplementedError

    def finish(self, plot: Any, look: Look) -> None:
        """Last touches on the Bokeh figure."""

    def save(self, path: Path, look: Look) -> None:
        """Write a PNG for print."""
        with matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
            canvas = Canvas(self.size, DPI, layout="constrained")
            self.draw(canvas, look)
            if look.simulated:
                canvas.suptitle(SIMULATED, x=0.995, ha="right", color=WARNING, fontsize=8, fontweight="bold")
            agg = FigureCanvasAgg(canvas)
            agg.draw()
        _with_palette(np.asarray(agg.buffer_rgba())).save(path, dpi=(DPI, DPI))

    def interactive(self, look: Look) -> Any:
        import holoviews.plotting.bokeh  # noqa: F401

        def hook(plot: Any, _: Any) -> None:
            figure = plot.state
            figure.toolbar.logo, figure.toolbar.active_scroll, figure.toolbar.autohide = None, None, True
            figure.output_backend = "canvas"  # browsers allow few WebGL contexts
            figure.axis.axis_label_text_font_style = "normal"
            if figure.title:
                figure.title.update(align="right", text_color=WARNING, text_font_size="11px")
            self.finish(figure, look)

        options = {"responsive": True, "height": round(self.size[1] * 105), "toolbar": "right", "hooks": [hook]}
        return self.view(look).opts(title=SIMULATED * look.simulated, backend="bokeh", **options)

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> Any:
        return self.interactive(Look())._repr_mimebundle_(include, exclude)


def _with_palette(pixels: np.ndarray) -> Image.Image:
    """A third of the size: the commonest colours stay exact, and those of the edges go to the nearest of a few more."""
    found = Image.fromarray(pixels).getcolors(pixels.size) or []
    colours = np.array([colour for _, colour in sorted(found, reverse=True)], np.uint8)
    levels = colours[:, :3].astype(int)
    chosen: list[int] = []
    nearest, distance = np.zeros(len(colours), np.uint8), np.full(len(colours), np.inf)
    while len(chosen) < 80 and distance.max() > 0:
        common = np.flatnonzero(distance[:60] > (0 if len(chosen) < 32 else 300))
        chosen.append(int(common[0] if len(common) else distance.argmax()))
        apart = ((levels - levels[chosen[-1]]) ** 2).sum(axis=1)
        nearest[apart < distance], distance = len(chosen) - 1, np.minimum(distance, apart)
        if len(chosen) >= 32 and distance.max() < 600:
            break
    table = np.zeros(2**24, np.uint8)
    table[colours.view("<u4").ravel() & 0xFFFFFF] = nearest
    picture = Image.fromarray(table[pixels.view("<u4")[..., 0] & 0xFFFFFF])
    picture.putpalette(colours[chosen, :3].tobytes())
    return picture


def hvplot_of(data: pd.DataFrame | xr.DataArray) -> Any:
    """hvplot's accessor, without the notebook set-up that importing `hvplot.pandas` starts."""
    import holoviews as hv
    import hvplot

    if "bokeh" not in hv.Store.renderers:
        hv.renderer("bokeh")
    return hvplot.hvPlot(data, responsive=True, height=300)


def titled(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def plain(text: object) -> str:
    """Text that Bokeh will not take for mathematics."""
    return str(text).replace("$$", "$\u200b$").replace("\\[", "\\\u200b[").replace("\\(", "\\\u200b(")


def colour_scale(values: np.ndarray, centred: bool) -> tuple[list[str], float, float]:
    """Twenty-one colours, and limits that leave out the extreme 2 %, or a wilder tail; about zero if `centred`."""
    known = values[np.isfinite(values)]
    low, high = np.percentile(np.abs(known) if centred else known, [1, 98 if centred else 99]) if len(known) else (0, 1)
    if centred and len(known):
        high = min(high, 4 * np.percentile(np.abs(known), 75)) or high
    elif high == low and len(known):
        low, high = min(known.min(), 0), known.max()
    low, high = (-(high or 1), high or 1) if centred else (low, high if high > low else low + 1)
    colours = matplotlib.colormaps["RdBu_r" if centred else "viridis"](np.linspace(0.03, 0.97, 21))
    return [matplotlib.colors.to_hex(colour) for colour in colours], float(low), float(high)
