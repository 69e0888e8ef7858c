"""A user's own sources and flags. Each gives one value for every record of a stored cycle."""

import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, lru_cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing

from altival.cache.entries import Entry, Result
from altival.errors import InputError
from altival.methods import sampling
from altival.missions import Columns, clock, maps, sea_level, vocabulary
from altival.pipeline.tasks.store import File
from altival.readers import side_files, units

_COMPLETED = (*maps.STATIC, "ssh")
"""Variables that a store may hold, but not as a function gets them."""
_FINER_UNITS = ("cm", "mm")
"""A function gives metres, unless it says one of these: other units come along from the records by arithmetic."""


@dataclass(frozen=True)
class Script:
    """A function in a Python file. `content` is a digest of that file, and of the modules beside it that it imports."""

    path: str
    name: str
    content: str

    def __str__(self) -> str:
        return f"{self.path}:{self.name}"


@dataclass(frozen=True)
class Given:
    """Values that exist in one process only. They are known by their `content`, and `make` gives them again."""

    content: str
    make: Callable[[], np.ndarray] | None = field(compare=False)

    def __reduce__(self) -> tuple:
        return Given, (self.content, None)


def from_files(store: Entry, files: list[File], variable: str, timeless: bool) -> Result:
    """With `timeless`, the one time of a single grid is ignored."""
    fields = [side_files.from_file(file.path, variable) for file in files]
    return _result(sample(fields, store.table("track", ("time", "lat", "lon")), timeless))


def from_script(store: Entry, cycle: int, script: Script, flag: bool) -> Result:
    return _result(evaluate(load(script), str(script), records(store, cycle), flag))


def given(values: Given) -> Result:
    if values.make is None:
        raise InputError("the values of a source of your own have left the cache: call `with_source` again")
    return _result(values.make())


def _result(values: np.ndarray) -> Result:
    return Result({"own": {"values": values}}, steps={"own": {"values": 1e-5}})


def sample(fields: list[side_files.Field], track: Columns, timeless: bool = False) -> np.ndarray:
    """Fields of one kind, which follow each other in time, at a track's records."""
    parts = [field.between(track["time"][0], track["time"][-1]) for field in fields] if not timeless else []
    if timeless or (parts and "time" not in parts[0][0]):
        axes = {name: fields[0].axes[name] for name in ("lat", "lon")}
        return sampling.on_grid(axes, fields[0].load([0] if "time" in fields[0].axes else None), track)
    parts = [(axes, values) for axes, values in parts if len(axes["time"])]
    if not parts:
        return np.full(len(track["time"]), np.nan)
    axes = parts[0][0] | {"time": np.concatenate([axes["time"] for axes, _ in parts])}
    if any(not np.array_equal(other[name], axes[name]) for other, _ in parts for name in axes if name != "time"):
        raise InputError("the grids of one source must all have the same latitudes and longitudes")
    values = np.concatenate([values for _, values in parts])
    if "lat" in axes:
        return sampling.on_grid(axes, values, track)
    return sampling.along_time(axes["time"], values, track["time"])


def records(store: Entry, cycle: int) -> xr.Dataset:
    """What a user's function gets: a cycle before editing, with the heights by the product's own standard.

    A variable is read when it is first used.
    """
    stored, standard = store.index("track"), store.meta["standard"]
    completed = cache(lambda: _completed(store.table("track"), standard, cycle))
    examples = _completed({name: np.empty(0, column.dtype) for name, column in stored.items()}, standard, cycle)
    time = clock.dates(store.column("track", "time"))

    def read(name: str) -> np.ndarray:
        return store.column("track", name) if name in stored and name not in _COMPLETED else completed()[name]

    variables = {}
    for name in (name for name in examples if name != "time"):
        lazy: Any = indexing.LazilyIndexedArray(_Unread(partial(read, name), len(time), examples[name].dtype))
        kept = indexing.MemoryCachedArray(indexing.CopyOnWriteArray(lazy))
        variables[name] = xr.Variable("time", kept, vocabulary.attributes(name))
    return xr.Dataset(variables, {"time": time})


def _completed(track: Columns, standard: dict[str, str], cycle: int) -> Columns:
    maps.add_static_fields(track)
    track["cycle"] = np.full(len(track["time"]), cycle, np.int32)
    if "range" in standard and not sea_level.lacking(track, standard):
        return track | sea_level.summed(track, standard)
    return track | sea_level.stored(track, standard, standard)


class _Unread(BackendArray):
    def __init__(self, read: Callable[[], np.ndarray], length: int, dtype: np.dtype) -> None:
        self.read, self.shape, self.dtype = cache(read), (length,), dtype

    def __getitem__(self, key: Any) -> Any:
        basic = indexing.IndexingSupport.BASIC
        return indexing.explicit_indexing_adapter(key, self.shape, basic, lambda rows: self.read()[rows])


def evaluate(function: Callable, name: str, track: xr.Dataset, flag: bool = False) -> np.ndarray:
    """Metres, or with `flag` True to reject, for each record."""
    try:
        result = function(track)
    except Exception as error:
        raise InputError(f"{name} failed on cycle {int(track['cycle'][0])}: {type(error).__name__}: {error}") from error
    values, count = (
        np.ma.filled(result, np.nan) if np.ma.isMaskedArray(result) else np.asarray(result),
        track.sizes["time"],
    )
    if values.shape not in ((), (count,)) or values.dtype.kind not in ("b" if flag else "iuf"):
        wanted = "True or False" if flag else "metres"
        raise InputError(
            f"{name} must give {wanted} for each of {count} records, not {values.dtype} of shape {values.shape}"
        )
    unit = getattr(result, "attrs", {}).get("units")
    values = np.broadcast_to(values, count)
    return values.copy() if flag else values * (units.factor(unit, "m") if unit in _FINER_UNITS else 1.0)


@lru_cache(maxsize=16)
def load(script: Script) -> Callable:
    function = getattr(run(script.path)[0], script.name, None)
    if not callable(function):
        raise InputError(f"{script.path} has no function {script.name}")
    return function


def run(path: str) -> tuple[Any, list[Path]]:
    """A Python file as a module, and the files of its folder that it imports. Nothing is written beside it."""
    folder, known, wrote = Path(path).parent, set(sys.modules), sys.dont_write_bytecode
    module = ModuleType("altival_script")
    module.__file__ = path
    sys.path.insert(0, str(folder))
    sys.dont_write_bytecode = True
    try:
        sys.modules[module.__name__] = module
        exec(compile(Path(path).read_bytes(), path, "exec"), vars(module))
    except Exception as error:
        raise InputError(f"{path} cannot be run: {type(error).__name__}: {error}") from error
    finally:
        sys.path.remove(str(folder))
        sys.dont_write_bytecode = wrote
    new = {name: Path(getattr(sys.modules[name], "__file__", None) or "/") for name in set(sys.modules) - known}
    beside = {name: file for name, file in new.items() if folder in (file.parent, file.parent.parent)}
    for name in beside:  # so that they are read anew, and noticed, the next time
        del sys.modules[name]
    return module, sorted(beside.values())
