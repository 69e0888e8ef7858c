"""An Agg canvas that sets each text once. A report's figures repeat their ticks and labels, and those cost most."""

from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.font_manager import FontProperties


class Paper(FigureCanvasAgg):
    def get_renderer(self) -> RendererAgg:
        size = *self.get_width_height(physical=True), self.figure.dpi
        renderer = getattr(self, "renderer", None)
        if renderer is None or (renderer.width, renderer.height, renderer.dpi) != size:
            self.renderer = _Renderer(*size)
        return self.renderer


class _Renderer(RendererAgg):
    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> tuple[float, float, float]:
        return _extent(s, prop.copy(), ismath, self.dpi)

    def draw_text(
        self, gc: Any, x: float, y: float, s: str, prop: Any, angle: float, ismath: Any = False, mtext: Any = None
    ) -> None:
        if ismath or angle not in (0, 90) or gc.get_alpha() != 1:
            super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)
            return
        pixels, left, below = _stamp(s, prop.copy(), angle, tuple(gc.get_rgb()), self.dpi)
        self.draw_image(gc, round(x) - left, self.height - round(y) - below, pixels)


@lru_cache(maxsize=4096)
def _extent(text: str, font: FontProperties, ismath: Any, dpi: float) -> tuple[float, float, float]:
    return RendererAgg(1, 1, dpi).get_text_width_height_descent(text, font, ismath)


@lru_cache(maxsize=512)
def _stamp(text: str, font: FontProperties, angle: float, colour: Any, dpi: float) -> tuple[np.ndarray, int, int]:
    """A text's pixels, bottom row first, and how many of them lie left of and below its origin."""
    width, height, descent = _extent(text, font, False, dpi)
    margin = int(font.get_size_in_points() * dpi / 144) + 2
    along, across, under = int(width) + 2 * margin, int(height) + 2 * margin, int(descent) + margin
    size, left, below = ((across, along), across - under, margin) if angle else ((along, across), margin, under)
    scratch = RendererAgg(*size, dpi)
    pen = scratch.new_gc()
    pen.set_foreground(colour)
    scratch.draw_text(pen, left, size[1] - below, text, font, angle)
    return np.asarray(scratch.buffer_rgba())[::-1].copy(), left, below
