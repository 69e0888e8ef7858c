"""`altival report` in this process and with blank pictures, which takes a third of the time.

Every cell runs and every figure is described. tests/test_reports.py runs the real kernels, and draws.
"""

from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_output
from PIL import Image

import altival
from altival.plots.figure import Figure
from altival.report import chapter, kernels, notebooks, run


def report(parameters, out, *only):
    """Gives the output folder. A chapter that fails raises."""
    with pytest.MonkeyPatch.context() as patch, altival.open(parameters) as study:
        patch.setattr(notebooks, "execute", _execute)
        patch.setattr(kernels.Template, "start", lambda template: None)
        patch.setattr(Figure, "save", _save)
        patch.setattr(Figure, "interactive", False)
        run.report(study, Path(out).resolve(), list(only), strict=False)
    return Path(out)


def _save(figure, path):
    Image.new("P", (8, 4)).save(path)
    return figure.describe().size


def _execute(notebook, study, folder, template):
    book, names, outputs = nbformat.read(notebook.path, 4), {}, []
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ALTIVAL_REPORT", str(folder))
        patch.setenv("ALTIVAL_CHAPTER", notebook.name)
        patch.setattr(chapter, "display", lambda data, raw: outputs.append(new_output("display_data", data)))
        for cell in (cell for cell in book.cells if cell.cell_type == "code"):
            exec(compile(cell.source, f"{notebook.name}: {cell.source[:60]!r}", "exec"), names)
            cell.outputs = outputs.copy()
            outputs.clear()
            if "parameters" in cell.metadata.get("tags", []):
                names |= notebook.parameters | {"parameters_file": str(study.path)}
    nbformat.write(book, folder / "notebooks" / f"{notebook.name}.ipynb")
