"""What every figure can do: give its numbers, be saved, and be shown."""

import os
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
import xarray as xr

from altival.errors import InputError
from altival.plots import paper
from altival.plots.drawing import Drawing
from altival.plots.look import Look

FORMATS = ("png", "pdf", "svg")


class Figure:
    """`data` holds the numbers drawn. A kind says what it shows in `describe`, and names its `options`."""

    data: pd.DataFrame | xr.Dataset
    unit: str = ""
    title: str = ""
    size: tuple[float, float] | None = None  # in print, in inches
    look = Look()
    options: tuple[str, ...] = ()
    interactive = True

    @property
    def empty(self) -> bool:
        return not len(self.data)

    @property
    def sample_size(self) -> str:
        """For the caption."""
        return ""

    def describe(self) -> Drawing:
        raise NotImplementedError

    def changed(self, **options: Any) -> Self:
        """A copy with other options, such as `ylim` or `look`. None leaves one as it is."""
        figure = copy(self)
        for name, value in options.items():
            if value is None:
                continue
            if name not in (*self.options, "look", "title", "size"):
                raise InputError(
                    f"this figure takes no `{name}`; it takes {', '.join(('title', 'size', *self.options))}"
                )
            if name == "size" and not (np.shape(value) == (2,) and all(2 <= side <= 40 for side in value)):
                raise InputError(f"size is (width, height), each from 2 to 40 inches; not {value!r}")
            setattr(figure, name, value)
        return figure

    def save(self, path: str | os.PathLike) -> tuple[float, float]:
        """Write a PNG, PDF or SVG file, by the path's ending. Gives its size in inches."""
        path = Path(path)
        if path.suffix[1:].lower() not in FORMATS:
            raise InputError(f"{path.name}: a figure is saved as {', '.join(FORMATS)}")
        if self.empty:
            raise InputError(f"{path.name}: the figure has no values")
        with paper.style():
            canvas = self.for_paper()
            paper.write(canvas, path)
        return canvas.get_figwidth(), canvas.get_figheight()

    def for_paper(self) -> Any:
        """A matplotlib figure."""
        drawing = replace(self.describe(), title=self.title)
        if self.size:
            drawing.frame = self.size  # the footer's height depends on the width
            drawing.frame = self.size[0], max(self.size[1] - drawing.footer, 1.6)
        return paper.render(drawing, self.look)

    def for_screen(self) -> Any:
        """A Bokeh figure."""
        from altival.plots.sketches import as_model

        return as_model(self.sketch())

    def sketch(self) -> Any:
        """The same as `sketches.as_json` takes it."""
        from altival.plots import screen

        if self.empty:
            return screen.nothing()
        return screen.render(replace(self.describe(), title=self.title), self.look)

    def view(self) -> Any:
        """A HoloViews object, for a Panel layout."""
        from altival.plots import screen

        return screen.in_holoviews(self.for_screen)

    def __panel__(self) -> Any:
        import panel as pn

        return pn.pane.Bokeh(self.for_screen(), sizing_mode="stretch_width")

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> Any:
        from altival.plots.accessor import load_extension

        load_extension()
        return self.__panel__()._repr_mimebundle_(include, exclude)
