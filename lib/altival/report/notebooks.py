"""The chapters' notebooks: finding them, checking their parameters, and running them with papermill."""

import ast
import json
import os
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from altival.errors import InputError, unknown
from altival.pipeline.settings import BUNDLED
from altival.report import ipynb, kernels
from altival.report.parameters import Parameter, checked, declared
from altival.study.study import Study

NOTEBOOKS = BUNDLED / "notebooks"


@dataclass(frozen=True)
class Notebook:
    name: str
    path: Path
    title: str
    parameters: dict[str, Any]
    topics: list[tuple[str, tuple[str, ...]]]  # each `chapter.needs(topic, *needs)` in its code

    @property
    def bundled(self) -> bool:
        return self.path.resolve().parent == NOTEBOOKS.resolve()


def standard_chapters() -> dict[str, Path]:
    """The bundled notebooks that are chapters, in the order that their metadata gives."""
    places = {path: ipynb.read(path)[1].get("altival", {}).get("chapter") for path in NOTEBOOKS.glob("*.ipynb")}
    return {
        path.stem: path for path in sorted((path for path in places if places[path]), key=lambda path: places[path])
    }


def chosen(study: Study, only: list[str] | None = None) -> list[Notebook]:
    """The study's chapters, checked.

    `chapters` in the parameter file gives parameters by name, and adds notebooks by path; one called as a standard
    chapter replaces it, and `false` leaves a chapter out.
    """
    paths, values = standard_chapters(), {}
    for key, parameters in study.settings.chapters.items():
        name = Path(key).stem
        if key.endswith(".ipynb"):
            paths[name] = study.path.parent / Path(os.path.expandvars(key)).expanduser()
        elif key not in paths:
            raise InputError(f"{study.path}: chapters: {unknown('chapter', key, paths)}")
        values[name] = parameters
    notebooks = [
        _load(name, path, values.get(name) or {}, study.settings.cycle)
        for name, path in paths.items()
        if values.get(name) is not False
    ]
    for figure in study.settings.notes:
        if not any(figure.startswith(f"{name}-") for name in paths):
            raise InputError(f"{study.path}: notes: '{figure}' is not a figure's name, such as overview-headlines")
    for name in only or []:
        if name not in (names := [notebook.name for notebook in notebooks]):
            raise InputError(f"--only: {unknown('chapter', name, names)}")
    return notebooks


def _load(name: str, path: Path, parameters: dict[str, Any], cycle: int | None) -> Notebook:
    if not name.replace("-", "_").isidentifier() or name == "index":
        raise InputError(f"{path}: a chapter's name must be letters, digits, hyphens or underscores, and not 'index'")
    cells = ipynb.read(path)[0]
    defaults, topics = dict[str, Parameter](), []
    for cell in (cell for cell in cells if cell.kind == "code"):
        if "parameters" in cell.tags:
            defaults |= declared(cell.source)
        for node in ast.walk(parse(cell.source)):
            if isinstance(node, ast.Call) and ast.unparse(node.func) == "chapter.needs":
                words = [str(argument.value) for argument in node.args if isinstance(argument, ast.Constant)]
                topics += [(words[0], tuple(words[1:]))] if len(words) == len(node.args) > 0 else []
    if "parameters_file" not in defaults:
        raise InputError(f"{path}: it needs a cell tagged `parameters` that sets `parameters_file`")
    del defaults["parameters_file"]
    defaults.pop("output_dir", None)  # the report has its own
    parameters = checked(defaults, parameters, name)
    if cycle is not None and "cycle" in defaults:
        parameters = parameters | {"cycle": cycle}
    return Notebook(name, path, ipynb.title_of(cells) or name, parameters, topics)


def parse(source: str) -> ast.Module:
    """A cell with IPython's own syntax, or a mistake, is left for the kernel to judge."""
    try:
        return ast.parse(source)
    except SyntaxError:
        return ast.parse("")


def _literal(path: Path) -> str:
    """papermill takes braces in a path for a template."""
    return str(path).replace("{", "{{").replace("}", "}}")


def execute(notebook: Notebook, study: Study, folder: Path, template: kernels.Template) -> str | None:
    """Run a notebook into `folder`. Gives the cause if it fails. A user's own has a fresh kernel, as in JupyterLab."""
    import papermill

    with tempfile.TemporaryDirectory(prefix="altival-") as scratch:
        environment = {"ALTIVAL_REPORT": str(folder), "ALTIVAL_CHAPTER": notebook.name, "IPYTHONDIR": scratch}
        judged = {"cycle": study.settings.cycle, "year": study.settings.year}
        environment["ALTIVAL_JUDGED"] = json.dumps({str(study.path): judged})
        try:
            executed = papermill.execute_notebook(
                _literal(notebook.path),
                _literal(folder / "notebooks" / f"{notebook.name}.ipynb"),
                {"parameters_file": str(study.path)} | notebook.parameters,
                kernel_name="python3",
                language="python",
                progress_bar=False,
                request_save_on_cell_execute=False,
                start_timeout=300,
                shutdown_kernel="immediate",  # a graceful end takes longer, and at times prints a traceback
                kernel_manager_class=kernels.manager(scratch, environment, template if notebook.bundled else None),
            )
        except papermill.PapermillExecutionError as error:
            return f"{error.ename}: {error.evalue}"
        except RuntimeError as error:
            return f"its kernel died, perhaps for lack of memory ({error})"
    exited = any(output.output_type == "error" for cell in executed.cells for output in cell.get("outputs", []))
    return "it exited before its end" if exited else None
