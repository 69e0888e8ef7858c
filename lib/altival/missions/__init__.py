"""Facts, as data: the variable vocabulary, satellites and their orbits, events and static maps."""

from pathlib import Path
from typing import Any

import numpy as np
import yaml

DATA = Path(__file__).parent / "data"

Columns = dict[str, np.ndarray]
"""Arrays of one length, by name. `time` is in seconds since 2000 (see `clock`); NaN marks what is missing."""


def load(name: str) -> Any:
    """The content of one of the YAML files that ship with the package."""
    return yaml.load((DATA / name).read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))


def take(columns: Columns, rows: np.ndarray | slice) -> Columns:
    """The same rows of every column."""
    if isinstance(rows, np.ndarray) and rows.dtype == bool:
        rows = np.flatnonzero(rows)
    return {name: values[rows] for name, values in columns.items()}


def concatenate(parts: list[Columns]) -> Columns:
    """Tables end to end. A column that a part lacks is NaN there."""
    parts = [part for part in parts if part]
    if len(parts) == 1:
        return parts[0]
    sizes = [len(next(iter(part.values()))) for part in parts]
    examples = {name: values for part in parts for name, values in part.items()}
    return {
        name: np.concatenate(
            [
                part[name] if name in part else np.full((size, *example.shape[1:]), np.nan, np.float32)
                for part, size in zip(parts, sizes)
            ]
        )
        for name, example in examples.items()
    }
