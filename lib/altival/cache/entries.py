"""Cache entries: each knows how to build itself, and is named by everything that it depends on."""

import dataclasses
import hashlib
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel

from altival.cache import parquet
from altival.cache.packing import Stored
from altival.cache.parquet import Columns, Damaged, EntryFiles

T = TypeVar("T")
_PLAIN, _SEQUENCES, _NAMED = (str, int, float, type(None)), (list, tuple), (Mapping, BaseModel)
_PACKAGE = Path(__file__).parents[1]
_METHOD_IMPORT = re.compile(rb"altival\.methods(\.\w+| import (?:\([^)]*|.*))")


@dataclass
class Result:
    """What a task gives: tables, facts that fit in JSON, and the resolution of the columns that may be rounded."""

    tables: dict[str, Columns] = field(default_factory=dict)
    meta: dict[str, Any] = field(default_factory=dict)
    steps: dict[str, dict[str, float]] = field(default_factory=dict)
    differenced: Collection[str] = ()  # tables that SQL never reads, which can be packed more tightly


@cache
def code_version() -> str:
    """A digest of the code and data that entries are made with."""
    folders = ("missions", "readers", "simulate", "pipeline/tasks", "cache")
    paths = sorted(path for folder in folders for path in (_PACKAGE / folder).rglob("*"))
    texts = [path.read_bytes() for path in paths if path.suffix in (".py", ".yaml", ".csv", ".npz")]
    methods = {path.stem.encode(): path for path in (_PACKAGE / "methods").glob("*.py")}
    for text in texts:  # it grows by the methods that are imported
        for imported in _METHOD_IMPORT.findall(text):
            texts += [methods.pop(name).read_bytes() for name in re.findall(rb"\w+", imported) if name in methods]
    return hashlib.sha256(b"".join(texts)).hexdigest()


class Entry:
    """The result of `task(*arguments)`. Arguments that are entries are its dependencies, read by the task."""

    def __init__(self, folder: Path, task: Callable[..., Result], *arguments: Any) -> None:
        self.task, self.arguments = task, arguments
        self.needs: list[Entry] = []
        self.path = folder / task.__name__ / digest([task.__name__, arguments], self.needs)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_files"}

    def build(self) -> None:
        result = self.task(*self.arguments)
        parquet.write(self.path, result.tables, result.meta, result.steps, result.differenced)

    @cached_property
    def _files(self) -> EntryFiles:
        return EntryFiles(self.path)

    def forget(self) -> None:
        """Look at the files anew the next time."""
        vars(self).pop("_files", None)

    def _read(self, read: Callable[[EntryFiles], T]) -> T:
        """Read, after building the entry if it is absent or damaged."""
        try:
            return read(self._files)
        except Damaged:
            self.forget()
            self.build()
            return read(self._files)

    @property
    def meta(self) -> dict[str, Any]:
        return self._read(lambda files: files.meta)

    def index(self, table: str) -> Mapping[str, Stored]:
        return self._read(lambda files: files.index(table))

    def names(self, table: str) -> Collection[str]:
        return self.index(table).keys()

    def length(self, table: str) -> int:
        return self._read(lambda files: files.lengths.get(table, 0))

    def file(self, table: str, names: Collection[str]) -> Path:
        """A table's Parquet file, with these columns checked."""
        return self._read(lambda files: files.checked(table, names))

    def column(self, table: str, name: str) -> Any:
        return self.table(table, [name])[name]

    def table(self, table: str, only: Collection[str] | None = None) -> Columns:
        """A table's columns, or those of `only` that it has."""
        names = [name for name in self.names(table) if only is None or name in only]
        return self._read(lambda files: files.table(table, names))


def digest(value: Any, entries: list[Entry] | None = None) -> str:
    """A name for a value under today's code. Entries met on the way are added to `entries`."""
    words = [code_version()]
    _describe(value, words, [] if entries is None else entries)
    return hashlib.sha256("\0".join(words).encode("utf-8", "surrogateescape")).hexdigest()[:32]


def _describe(value: Any, words: list[str], entries: list[Entry]) -> None:
    if isinstance(value, _PLAIN):
        words.append(repr(value))
    elif isinstance(value, _SEQUENCES):
        words.append(repr([item if isinstance(item, _PLAIN) else ... for item in value]))
        for item in value:
            if not isinstance(item, _PLAIN):
                _describe(item, words, entries)
    elif isinstance(value, Entry):
        entries.append(value)
        words.append(value.path.name)
    elif dataclasses.is_dataclass(value) and not isinstance(value, type):
        _describe([getattr(value, item.name) for item in dataclasses.fields(value) if item.compare], words, entries)
    elif isinstance(value, _NAMED):
        named = vars(value) if isinstance(value, BaseModel) else value
        _describe([*named, *named.values()], words, entries)
    else:
        words.append(repr(value))
