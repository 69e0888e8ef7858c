"""The Chapter: how a notebook hands its prose, figures, tables and metrics to the report."""

import html
import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from IPython.display import display

from altival import __version__
from altival.errors import InputError
from altival.plots.figure import SIMULATED, Figure, Look
from altival.plots.lines import Series
from altival.report.needs import lacking
from altival.study.study import Study

BLOCK = "application/vnd.altival+json"
"""The media type of what a Chapter leaves in a notebook's output for the site to show."""
ROWS_SHOWN = 40


class Chapter:
    """In JupyterLab or under plain papermill it displays; under `altival report` it also writes the files.

    All text given to it stays text: none is read as Markdown or HTML.
    """

    def __init__(self, study: Study) -> None:
        self.study, self._used = study, set[str]()
        self._folder = Path(os.environ["ALTIVAL_REPORT"]) if "ALTIVAL_REPORT" in os.environ else None
        self._prefix = os.environ.get("ALTIVAL_CHAPTER", "")
        self._look = Look([mission.label for mission in study.missions.values()], study.simulated, bool(self._folder))
        if not self._folder:
            import holoviews as hv

            hv.extension("bokeh", logo=False, inline=True)
            if study.simulated:
                self.say(f"{SIMULATED}: this study holds simulated missions, not measurements.")

    def needs(self, topic: str, *needs: str) -> bool:
        """Whether the input offers all that a topic needs. If not, one line says what to supply.

        `altival check` reads these calls, so write their arguments out.
        """
        if supply := lacking(needs, self.study.offers):
            self._emit("absent", text=f"{topic}: not shown. It needs {supply}.")
        return not supply

    def say(self, text: str) -> None:
        """A paragraph, for prose that holds computed numbers."""
        self._emit("paragraph", text=text)

    def heading(self, text: str) -> None:
        """A subheading, for sections made in a loop."""
        self._emit("heading", text=text)

    def metric(self, key: str, value: Any, unit: str) -> None:
        """A number for metrics.json. A missing one is left out."""
        if np.isfinite(float(value)):
            display({BLOCK: {"kind": "metric", "key": key, "value": float(value), "unit": unit}}, raw=True)

    def view(self, figure: Figure) -> Any:
        """A figure as a HoloViews object in this study's colours, for a panel of one's own."""
        return figure.interactive(self._look)

    def figure(self, name: str, figure: Figure, caption: str) -> None:
        """A numbered figure. One without values becomes a line that says so; a series of single points, a table."""
        if figure.empty:
            self._emit("absent", text=f"No values for: {caption}")
            return
        if isinstance(figure, Series) and figure.timed and not figure.data["line"].duplicated().any():
            self.table(name, pd.DataFrame(figure.data).set_index("line").rename_axis(""), caption)
            return
        facts = filter(None, [figure.unit and f"Unit: {figure.unit}", figure.sample_size])
        caption = " ".join([caption, *(f"{fact}." for fact in facts)])
        name = self._name(name)
        if not self._folder:
            display(self.view(figure))
            self._emit("paragraph", text=caption)
            return
        figure.save(self._folder / "figures" / f"{name}.png", self._look)
        (self._folder / "assets" / "plots" / f"{name}.js").write_text(
            f"altival.add({json.dumps(name)},{self._json(figure)});"
        )
        block = {"name": name, "caption": caption, "data": self._save(name, figure.data, caption), "size": figure.size}
        self._emit("figure", f'<img src="../figures/{name}.png" width="720"><p>{html.escape(caption)}</p>', **block)

    def table(
        self, name: str, table: pd.DataFrame, caption: str, digits: int | Mapping[str, int] = 2, link: str | None = None
    ) -> None:
        """A numbered table, with a named index as its first column. `link` is a column of figures' names."""
        if not len(table):
            self._emit("absent", text=f"Nothing to list for: {caption}")
            return
        name = self._name(name)
        table = table.reset_index() if any(level is not None for level in table.index.names) else table
        table = table.rename(columns=str)
        places = digits if isinstance(digits, Mapping) else dict.fromkeys(table, digits)
        shown = table.head(ROWS_SHOWN)
        text = pd.DataFrame(
            {column: [_cell(value, places.get(column, 2)) for value in shown[column]] for column in shown}
        )
        block: dict[str, Any] = {"name": name, "caption": caption, "total": len(table), "columns": list(text)}
        block |= {"rows": text.to_numpy().tolist(), "numeric": [table[column].dtype.kind in "iuf" for column in table]}
        block |= {"link": list(text).index(link), "prefix": f"{self._prefix}-"} if link else {}
        block |= {"data": self._save(name, table, caption)} if self._folder else {}
        self._emit("table", f"<p>{html.escape(caption)}</p>{text.to_html(index=False, border=0)}", **block)

    def _name(self, name: str) -> str:
        name = "-".join(filter(None, [self._prefix, re.sub(r"[^\w-]+", "_", name).strip("_").lower()]))
        if self._folder and name in self._used:
            raise InputError(f"two figures or tables are called {name}")
        self._used.add(name)
        return name

    def _emit(self, kind: str, markup: str | None = None, **block: Any) -> None:
        tag = {"heading": "h3", "absent": "em"}.get(kind, "p")
        display(
            {BLOCK: {"kind": kind} | block, "text/html": markup or f"<{tag}>{html.escape(block['text'])}</{tag}>"},
            raw=True,
        )

    def _json(self, figure: Figure) -> str:
        import holoviews as hv
        from bokeh.embed import json_item

        return json.dumps(json_item(hv.render(self.view(figure), "bokeh")), separators=(",", ":"))

    def _save(self, name: str, data: pd.DataFrame | xr.Dataset, caption: str) -> str:
        """The numbers, as CF netCDF or CSV."""
        path = (self._folder or Path()) / "data" / f"{name}.{'nc' if isinstance(data, xr.Dataset) else 'csv'}"
        if isinstance(data, xr.Dataset):
            about = {"Conventions": "CF-1.8", "title": caption, "source": f"altival {__version__}"}
            about |= {"comment": SIMULATED} if self.study.simulated else {}
            encoding = {key: {"zlib": True} for key in data} | {key: {"_FillValue": None} for key in data.coords}
            data.assign_attrs(about).to_netcdf(path, encoding=encoding)
        else:
            text = {column: data[column].map(_inert) for column in data if data[column].dtype.kind in "OUT"}
            safe = data.assign(**text).rename(columns=_inert)
            safe.to_csv(path, index=False, float_format="%.8g", date_format="%Y-%m-%dT%H:%M:%S", lineterminator="\n")
        return path.name


def _inert(value: Any) -> Any:
    """Text that a spreadsheet will not take for a formula."""
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value


def _cell(value: Any, digits: int) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d %H:%M:%S}".removesuffix(" 00:00:00")
    if isinstance(value, float | np.floating):
        return f"{value:z,.{digits}f}"
    return f"{value:,}" if isinstance(value, int | np.integer) and abs(int(value)) >= 10_000 else str(value)
