"""The files of a cache entry: a Parquet file for each table, then a header with the entry's facts and checksums.

DuckDB does not verify Parquet's page checksums, so the header has one for each column, checked before its first use.
"""

import json
import os
import time
import uuid
import zlib
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from altival.cache.packing import Stored, pack, unpack

Columns = dict[str, np.ndarray]
Tables = Mapping[str, Columns]
Steps = Mapping[str, Mapping[str, float]]
_FOOTER = ""
"""The name under which a file's footer is checked, as its columns are."""
_ROW_GROUP = 2**20


class Damaged(Exception):
    """A file is absent, cut short or altered."""


def write_atomically(path: Path, *parts: Any) -> None:
    """Write under a temporary name and rename, so that a reader sees all of the file or none."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with temporary.open("wb") as file:
            file.writelines(parts)
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def write(path: Path, tables: Tables, meta: dict[str, Any], steps: Steps, differenced: Collection[str] = ()) -> None:
    """The header comes last, so an entry that has one is whole."""
    index = {
        name: _write_table(_place(path, name), columns, steps.get(name, {}), name in differenced)
        for name, columns in tables.items()
    }
    lengths = {name: len(next(iter(columns.values()), ())) for name, columns in tables.items()}
    header = json.dumps({"meta": meta, "lengths": lengths, "index": index}).encode()
    write_atomically(path, b"%08x" % zlib.crc32(header), header)


def _place(path: Path, table: str) -> Path:
    return path.with_name(f"{path.name}.{table}.parquet")


def _write_table(path: Path, columns: Columns, steps: Mapping[str, float], differenced: bool) -> str:
    """Gives the table's index as text, which a reader parses only if it asks for that table."""
    arrays, index = {}, {}
    for name, values in columns.items():
        arrays[name], index[name] = pack(values, steps.get(name, 0), differenced)
    if not any(map(len, arrays.values())):
        return _as_text(index)
    schema = pa.schema([pa.field(name, array.type, array.null_count > 0) for name, array in arrays.items()])
    encodings = {field.name: "DELTA_BINARY_PACKED" for field in schema if pa.types.is_integer(field.type)}
    encodings |= {field.name: "BYTE_STREAM_SPLIT" for field in schema if field.type == pa.float32()}
    encodings |= {name: "BYTE_STREAM_SPLIT" for name, stored in index.items() if stored.differences}
    sink, written = pa.BufferOutputStream(), list[Any]()
    pq.write_table(
        pa.table(arrays, schema),
        sink,
        row_group_size=_ROW_GROUP,
        max_rows_per_page=_ROW_GROUP,
        data_page_size=8 * _ROW_GROUP,
        write_batch_size=2**16,
        use_dictionary=False,
        column_encoding=encodings,
        compression="zstd",
        compression_level=1,
        write_statistics=False,
        write_page_checksum=True,
        store_schema=False,
        metadata_collector=written,
    )
    data, end = memoryview(sink.getvalue()), 0
    for group in map(written[0].row_group, range(written[0].num_row_groups)):
        for number, stored in enumerate(index.values()):
            chunk = group.column(number)
            start, end = chunk.data_page_offset, chunk.data_page_offset + chunk.total_compressed_size
            stored.pieces.append((start, end - start, zlib.crc32(data[start:end])))
    index[_FOOTER] = Stored("", 0, [(end, len(data) - end, zlib.crc32(data[end:]))])
    write_atomically(path, data)
    return _as_text(index)


def _as_text(index: Mapping[str, Stored]) -> str:
    return json.dumps({name: stored if stored.differences else stored[:3] for name, stored in index.items()})


class EntryFiles:
    """An entry's header, and its tables on demand."""

    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            data = path.read_bytes()
        except FileNotFoundError as error:
            raise Damaged(path) from error
        if not data or data[:8] != b"%08x" % zlib.crc32(data[8:]):
            raise Damaged(path)
        with suppress(OSError):
            os.utime(path, ns=(time.time_ns(), path.stat().st_mtime_ns))  # pruning goes by the access time
        content = json.loads(data[8:])
        self.meta: dict[str, Any] = content["meta"]
        self.lengths: dict[str, int] = content["lengths"]
        self._texts: dict[str, str] = content["index"]
        self._indexes: dict[str, dict[str, Stored]] = {}
        self._unchecked: dict[str, dict[str, Stored]] = {}

    def index(self, table: str) -> dict[str, Stored]:
        """A table's columns, by name. A table that is absent has none."""
        if table not in self._indexes:
            found = {name: Stored(*stored) for name, stored in json.loads(self._texts.get(table, "{}")).items()}
            self._unchecked[table] = found
            self._indexes[table] = {name: stored for name, stored in found.items() if name != _FOOTER}
        return self._indexes[table]

    def checked(self, table: str, names: Collection[str]) -> Path:
        """The table's file, once the bytes of these columns are known to be sound."""
        self.index(table)
        path, unchecked = _place(self._path, table), self._unchecked[table]
        due = {name: stored for name in (_FOOTER, *names) if (stored := unchecked.get(name))}
        if not due:
            return path
        try:
            with path.open("rb", buffering=0) as file:
                for name, stored in due.items():
                    for offset, size, checksum in stored.pieces:
                        file.seek(offset)
                        if zlib.crc32(file.read(size + (name == _FOOTER))) != checksum:
                            raise Damaged(path)
                    unchecked.pop(name, None)
        except FileNotFoundError as error:
            raise Damaged(path) from error
        return path

    def table(self, table: str, names: list[str]) -> Columns:
        index = self.index(table)
        if not self.lengths.get(table) or not names:
            return {name: np.empty(0, index[name].dtype) for name in names}
        try:
            with pq.ParquetFile(self.checked(table, ()), page_checksum_verification=True) as file:
                return {name: unpack(file.read([name], use_threads=False).column(0), index[name]) for name in names}
        except (OSError, pa.ArrowException) as error:
            raise Damaged(self._path) from error
