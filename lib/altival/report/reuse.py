"""Which chapters of the last report still hold: those whose notebook, parameters, code and input are all unchanged."""

import ast
import hashlib
import os
import re
import shutil
import sys
import zlib
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any

from altival import __version__
from altival.cache.entries import digest
from altival.pipeline.settings import PRESENTATION
from altival.readers import files
from altival.report import folder as output
from altival.report import ipynb
from altival.report.notebooks import Notebook, parse
from altival.study.study import Study

_LIBRARIES = ("numpy", "scipy", "xarray", "pandas", "numba", "h5py", "papermill", "hvplot", "bokeh", "cartopy")
_LIBRARIES += ("holoviews", "matplotlib", "duckdb", "pyarrow")  # type: ignore[assignment]
_MAY_IMPORT = {"altival", "numpy", "pandas", "xarray", "holoviews", "scipy", "IPython", "itertools", "fnmatch"}
_MAY_READ = re.compile(r"(?!altival\.open$)(.*\.)?(read|load|open|fromfile|genfromtxt)\w*$|exec$|eval$")


def versions() -> dict[str, str]:
    return {"altival": __version__, "python": sys.version.split()[0]} | {name: version(name) for name in _LIBRARIES}


def named_paths(settings: Any) -> Iterator[str]:
    """Every path and glob in some settings."""
    if isinstance(settings, dict | list | tuple):
        for item in [*settings, *settings.values()] if isinstance(settings, dict) else settings:
            yield from named_paths(item)
    elif isinstance(settings, str) and settings.startswith(os.sep):
        yield settings


def fingerprints(study: Study, chapters: list[Notebook]) -> dict[str, str]:
    """A digest of all that each chapter is made from."""
    shared = [versions(), _code(), _input(study)]
    marks = {}
    for chapter in chapters:
        commentary = study.settings.commentary if b"commentary" in chapter.path.read_bytes() else None
        own = [chapter.parameters, chapter.path.read_bytes(), commentary and Path(commentary).read_bytes()]
        marks[chapter.name] = digest([shared, own])
    return marks


def _code() -> str:
    package, found = Path(__file__).parents[1], hashlib.sha256()
    for path in sorted(package.rglob("*")):
        if path.is_file() and not {"__pycache__", "bundled"} & set(path.relative_to(package).parts):
            found.update(path.read_bytes())
    return found.hexdigest()


def _input(study: Study) -> list[Any]:
    """The settings; the products, through the entries made of them; and each file within what else is named."""
    settings = study.settings.model_dump(exclude={"chapters", "cache", "commentary", *PRESENTATION})
    others = settings | {"missions": {name: entry | {"files": ()} for name, entry in settings["missions"].items()}}
    named = [path for path in named_paths(others) if Path(path).exists() or re.search(r"[*?\[]", path)]
    marks = [(path, files.signature(path)) for pattern in named for path in files.expand(pattern)]
    products = [(list(mission.summaries.values()), mission.refused) for mission in study.missions.values()]
    return [settings, marks, products]


def reads_only_the_study(notebook: Notebook) -> bool:
    """True of the bundled notebooks, unless one was changed to read something else. A user's own may read anything."""
    if not notebook.bundled:
        return False
    for cell in ipynb.read(notebook.path)[0]:
        if cell.kind != "code":
            continue
        if re.search(r"(?m)^\s*[%!]", cell.source):
            return False
        for node in ast.walk(parse(cell.source)):
            imported = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            imported += [node.module or ""] if isinstance(node, ast.ImportFrom) else []
            if {name.split(".")[0] for name in imported} - _MAY_IMPORT:
                return False
            if isinstance(node, ast.Call) and (node.args or node.keywords) and _MAY_READ.match(ast.unparse(node.func)):
                return False
    return True


def checksums(folder: Path, names: list[str]) -> dict[str, int]:
    return {name: zlib.crc32((folder / name).read_bytes()) for name in names if (folder / name).is_file()}


class Earlier:
    """The report that is in the output folder, if any."""

    def __init__(self, out: Path) -> None:
        self.out, self.manifest = out, output.manifest(out) or {}

    def _intact(self, names: list[str]) -> bool:
        recorded = self.manifest.get("checksums", {})
        return checksums(self.out, names) == {name: recorded.get(name) for name in names}

    def _files(self, chapter: str) -> list[str]:
        others = [name for name in self.manifest["chapters"] if name.startswith(f"{chapter}-")]
        own = re.compile(rf"(figures|data|assets/plots)/{chapter}-[^/]*|notebooks/{chapter}\.ipynb")
        paths = filter(own.fullmatch, self.manifest["files"])
        return [path for path in paths if not any(Path(path).name.startswith(f"{other}-") for other in others)]

    def holds(self, chapter: str, fingerprint: str) -> bool:
        record = self.manifest.get("chapters", {}).get(chapter, {})
        same = record.get("fingerprint") == fingerprint and record.get("status") in ("ok", "kept")
        return same and self._intact(self._files(chapter))

    def is_whole(self, fingerprint: str) -> bool:
        return self.manifest.get("fingerprint") == fingerprint and self._intact(self.manifest["files"])

    def carry_over(self, chapter: str, folder: Path) -> str:
        """Copy a chapter's files. Gives the date on which it was computed."""
        for path in self._files(chapter):
            shutil.copyfile(self.out / path, folder / path)
        return self.manifest["chapters"][chapter]["made"]
