"""The Chapter: how a notebook hands its prose, figures, tables and metrics to the report."""

import html
import json
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from IPython import get_ipython
from IPython.display import display

from altival.assessment.assessment import Assessment
from altival.errors import InputError, unknown
from altival.plots import accessor
from altival.plots.convert import as_figure
from altival.plots.figure import FORMATS, Figure
from altival.plots.lines import Series
from altival.plots.look import SIMULATED, Look
from altival.report import kernel
from altival.report.data_files import write_data
from altival.report.document import BLOCK
from altival.report.needs import lacking
from altival.report.quantities import cell_texts, converted, in_words, tabulated
from altival.report.standalone import Page
from altival.study.study import Study

ROWS_SHOWN = 40


class Chapter:
    """It displays what it is given. Under `altival report`, or with `output_dir`, it also writes the files.

    Making one checks the notebook's parameters, and puts `.hvplot` on xarray and pandas objects. `name` starts the
    names of the files in `output_dir`; by default it is the notebook's. All text given to a Chapter stays text: none
    is read as Markdown or HTML.
    """

    def __init__(self, study: Study, output_dir: str | os.PathLike | None = None, *, name: str | None = None) -> None:
        kernel.check_parameters()
        accessor.install()
        self.study, self._used = study, set[str]()
        self._look = Look([mission.label for mission in study.missions.values()], study.simulated)
        self._in_report = "ALTIVAL_REPORT" in os.environ
        self._folder: Path | None = None
        self._page: Page | None = None
        self._prefix = ""
        if self._in_report:
            self._folder, self._prefix = Path(os.environ["ALTIVAL_REPORT"]), os.environ.get("ALTIVAL_CHAPTER", "")
            return
        if get_ipython():
            accessor.load_extension()
        if study.simulated:
            self.say(f"{SIMULATED}: this study holds simulated missions, not measurements.")
        if output_dir is not None:
            self._folder = Path(str(output_dir)).expanduser().absolute()
            self._page = Page(study, self._folder, name and _slug(name))
            self._prefix = self._page.name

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

    def result(self, text: str, figure: str | None = None) -> None:
        """What a section found. The chapter's page repeats it at the top, and the report's conclusion gathers them.

        `figure` names the figure or table that shows it: one of this chapter, or `chapter-name`.
        """
        self._emit("result", text=text, links=[figure] if figure else [], prefix=f"{self._prefix}-")

    def summary(self, assessment: Assessment) -> None:
        """The verdict and the summary of an `altival.Assessment`. Its findings go to findings.json."""
        record = assessment.record()
        lines = (
            f"<p><b>{html.escape(line['topic'])}.</b> {html.escape(line['text'])}</p>" for line in record["statements"]
        )
        self._emit("summary", "".join(lines), **record)

    def heading(self, text: str) -> None:
        """A subheading, for sections made in a loop."""
        self._emit("heading", text=text)

    def show(self, value: Any, error: Any = None, unit: str | None = None, digits: int | None = None) -> str:
        """One value as text for a sentence: "6.21 cm", "3.2 ± 0.8 mm/yr", or "not known"."""
        return in_words(value, error, unit, digits)

    def metric(self, key: str, value: Any, unit: str) -> None:
        """A number for metrics.json. A DataArray is converted from its `units`; a missing number is left out."""
        number = converted(value, unit)[0]
        if np.isfinite(number):
            display({BLOCK: {"kind": "metric", "key": key, "value": number, "unit": unit}}, raw=True)

    def styled(self, figure: Any, *, unit: str | None = None, label: str | None = None, **options: Any) -> Figure:
        """Any figure in this study's look, to display or to `save`. It takes the options of `figure`."""
        return as_figure(figure, self._look, unit, label, **options)

    def view(self, figure: Any, **options: Any) -> Any:
        """A figure in this study's look as a HoloViews object, for a panel of one's own."""
        return self.styled(figure, **options).view()

    def figure(self, name: str, figure: Any, caption: str, *, formats: Sequence[str] = (), **options: Any) -> None:
        """A numbered figure from `altival.plots`, hvplot, HoloViews or matplotlib.

        One without values becomes a line that says so; a series of single points, a table. `formats` adds pdf or svg
        files to the PNG. The options, such as `events`, `unit`, `label` and `ylim`, are listed in docs/figures.md.
        """
        formats = [formats] if isinstance(formats, str) else formats
        for form in formats:
            if form not in FORMATS:
                raise InputError(f"formats: {unknown('format', form, FORMATS)}")
        figure = self.styled(figure, **options)
        if figure.empty:
            self._emit("absent", text=f"No values for: {caption}")
            return
        if isinstance(figure, Series) and figure.single_points:
            self.table(name, pd.DataFrame(figure.data).set_index("line").rename_axis(""), caption)
            return
        facts = filter(None, [figure.unit and f"Unit: {figure.unit}", figure.sample_size])
        caption = " ".join([caption, *(f"{fact}." for fact in facts)])
        name, markup = self._name(name), f"<p>{html.escape(caption)}</p>"
        if self._in_report:
            markup = f'<img src="../figures/{name}.png" width="720">{markup}'
        elif get_ipython():
            display(figure)
        if self._folder:
            self._emit("figure", markup, **self._write_figure(self._folder, name, figure, caption, formats))
        else:
            self._emit("paragraph", text=caption)

    def _write_figure(
        self, folder: Path, name: str, figure: Figure, caption: str, formats: Sequence[str]
    ) -> dict[str, Any]:
        size = figure.save(folder / "figures" / f"{name}.png")
        others = [form for form in formats if form != "png"]
        for form in others:
            figure.save(folder / "figures" / f"{name}.{form}")
        if figure.interactive:
            from altival.plots.sketches import as_json

            on_page = figure.changed(look=Look(self._look.missions, self._look.simulated, shared_coast=True))
            item = as_json(on_page.sketch())
            (folder / "assets" / "plots" / f"{name}.js").write_text(f"altival.add({json.dumps(name)},{item});")
        data = write_data(folder / "data", name, figure.data, caption, self.study.simulated)
        block = {"name": name, "caption": caption, "data": data, "size": [float(side) for side in size]}
        return block | {"formats": others, "still": not figure.interactive}

    def table(
        self,
        name: str,
        table: pd.DataFrame | xr.Dataset | xr.DataArray,
        caption: str,
        digits: int | Mapping[str, int] | None = None,
        link: str | None = None,
        *,
        columns: Mapping[str, str] | None = None,
        unit: str | Mapping[str, str] | None = None,
    ) -> None:
        """A numbered table, with a named index or the dimensions as its first columns.

        `columns` picks variables and gives their headings, and `unit` says what to show them in. `digits` are the
        decimals, for all or by heading. `link` is a column of figures' names.
        """
        places: dict[str, int] = {}
        if isinstance(table, xr.Dataset | xr.DataArray):
            table, places = tabulated(table, columns, unit)
        elif len(table):
            table = _picked(table, columns)
        if not len(table):
            self._emit("absent", text=f"Nothing to list for: {caption}")
            return
        name = self._name(name)
        if digits is not None:
            places |= digits if isinstance(digits, Mapping) else dict.fromkeys(table, digits)
        shown = table.head(ROWS_SHOWN)
        text = pd.DataFrame({column: cell_texts(shown[column], places.get(column, 2)) for column in shown})
        block: dict[str, Any] = {"name": name, "caption": caption, "total": len(table), "columns": list(text)}
        block |= {"rows": text.to_numpy().tolist(), "numeric": [table[column].dtype.kind in "iuf" for column in table]}
        block |= {"link": list(text).index(link), "prefix": f"{self._prefix}-"} if link else {}
        if self._folder:
            block["data"] = write_data(self._folder / "data", name, table, caption, self.study.simulated)
        self._emit("table", f"<p>{html.escape(caption)}</p>{text.to_html(index=False, border=0)}", **block)

    def _name(self, name: str) -> str:
        name = "-".join(filter(None, [self._prefix, _slug(name)]))
        if self._in_report and name in self._used:
            raise InputError(f"two figures or tables are called {name}")
        self._used.add(name)
        return name

    def _emit(self, kind: str, markup: str | None = None, **block: Any) -> None:
        tag = {"heading": "h3", "absent": "em"}.get(kind, "p")
        markup, block = markup or f"<{tag}>{html.escape(block['text'])}</{tag}>", {"kind": kind} | block
        display({BLOCK: block, "text/html": markup}, raw=True)
        if self._page:
            self._page.add(block)


def _slug(name: str) -> str:
    return re.sub(r"[^\w-]+", "_", name).strip("_").lower()


def _picked(table: pd.DataFrame, columns: Mapping[str, str] | None) -> pd.DataFrame:
    for column in columns or {}:
        if column not in table:
            raise InputError(f"columns: {unknown('column', column, map(str, table))}")
    table = table[list(columns)].rename(columns=columns) if columns else table
    table = table.reset_index() if any(level is not None for level in table.index.names) else table
    return table.rename(columns=str)
