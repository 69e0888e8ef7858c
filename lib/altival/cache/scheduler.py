"""Building the cache entries that are missing: in this process, in local ones, or on a Dask cluster."""

import ctypes
import logging
import os
import pickle
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from altival.cache.entries import Entry, code_version
from altival.cache.progress import progress
from altival.errors import InputError

_WORTH_A_CLUSTER = 20
"""Fewer entries are built in this process, unless they are large: starting workers takes seconds."""
ALLOCATOR = {
    "MALLOC_TRIM_THRESHOLD_": str(2**28),
    "MALLOC_MMAP_THRESHOLD_": str(2**25),
    "GLIBC_TUNABLES": "glibc.malloc.hugetlb=1",
    "ARROW_DEFAULT_MEMORY_POOL": "system",
}
"""One heap, in large pages, that keeps what is freed. Returning it costs a fault for every page of every array."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Scheduler:
    def __init__(self, workers: int = 1, address: str | None = None, quiet: bool = True) -> None:
        self.workers, self.address, self.quiet = workers, address, quiet
        self._stack = ExitStack()
        self._client: Any = None
        self._gathered: list[tuple[Entry, bool]] | None = None

    @contextmanager
    def together(self, what: str) -> Iterator[None]:
        """Put off building until the end, so that no worker waits between stages that do not need each other."""
        self._gathered = gathered = list[tuple[Entry, bool]]()
        try:
            yield
        finally:
            self._gathered = None
        self.build([entry for entry, _ in gathered], what, any(large for _, large in gathered))

    def build(self, entries: Iterable[Entry], what: str, large: bool = False) -> None:
        """Build what is missing of these entries, after what they need."""
        if self._gathered is not None:
            self._gathered += [(entry, large) for entry in entries]
            return
        todo: dict[str, Entry] = {}
        for entry in entries:
            _collect(entry, todo)
        if not todo:
            return
        alone = self.workers == 1 or len(todo) < (2 if large else _WORTH_A_CLUSTER)
        shared = self.address or self._client or not alone
        with progress(what, len(todo), self.quiet) as advance, self._watched():
            for _ in self._on_cluster(todo) if shared else map(Entry.build, todo.values()):
                advance()

    def map(self, function: Callable, batches: list, what: str, *arguments: Any) -> Iterator[Any]:
        """`function(batch, *arguments)` for each batch, in order."""
        with progress(what, len(batches), self.quiet or len(batches) < 2) as advance, self._watched():
            if len(batches) < 4 or (self.workers == 1 and not self.address):
                results = (function(batch, *arguments) for batch in batches)
            else:
                client = self._client = self._client or self._connect()
                futures = [client.submit(function, batch, *arguments, pure=False) for batch in batches]
                results = (future.result() for future in futures)
            for result in results:
                advance()
                yield result

    def close(self) -> None:
        """Stop the local workers, or leave the cluster."""
        self._stack.close()
        self._client = None

    def _on_cluster(self, todo: dict[str, Entry]) -> Iterator[None]:
        from distributed import as_completed

        client = self._client = self._client or self._connect()
        futures: dict[str, Any] = {}
        for name, entry in todo.items():
            before = [futures[need.path.name] for need in entry.needs if need.path.name in futures]
            key = f"{entry.task.__name__}-{name}-{client.id}"
            futures[name] = client.submit(_build, pickle.dumps(entry), code_version(), *before, key=key)
        for future in as_completed(futures.values(), loop=client.loop):
            yield future.result()

    @contextmanager
    def _watched(self) -> Iterator[None]:
        """Name a lost worker or scheduler. Dask reports the latter under many types, so the client's state decides."""
        try:
            yield
        except Exception as error:
            if self._client is None or isinstance(error, InputError):
                raise
            from distributed import CancelledError, KilledWorker
            from distributed.comm import CommClosedError

            if isinstance(error, KilledWorker):
                raise InputError(
                    "a worker died again and again, perhaps for lack of memory: try fewer workers"
                ) from error
            if self._client.status == "running" and not isinstance(error, CancelledError | CommClosedError):
                raise
            where = f"at {self.address}" if self.address else "on this machine"
            self.close()
            raise InputError(
                f"the Dask scheduler {where} went away. What was done is in the cache: run again to go on"
            ) from None

    def _connect(self) -> Any:
        import dask
        from distributed import Client, LocalCluster

        if self.address:
            for handler in logging.getLogger("distributed").handlers:
                handler.setLevel(logging.CRITICAL + 1)  # it would print tracebacks for a lost connection, which we name
            try:
                return self._stack.enter_context(Client(self.address, timeout=20, set_as_default=False))
            except (OSError, ValueError) as error:
                raise InputError(f"no Dask scheduler answers at {self.address}: {error}") from error
        environment = dask.config.get("distributed.nanny.pre-spawn-environ") | ALLOCATOR
        settings = {
            "distributed.nanny.pre-spawn-environ": environment,
            "distributed.worker.profile.enabled": False,
            "distributed.admin.tick.interval": "500ms",  # each tick makes the task give up the interpreter
            "distributed.admin.system-monitor.interval": "5s",
            "distributed.admin.large-graph-warning-threshold": "1GB",
            "temporary-directory": self._stack.enter_context(tempfile.TemporaryDirectory(prefix="altival-")),
        }
        self._stack.enter_context(dask.config.set(settings))
        cluster = LocalCluster(
            n_workers=self.workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
            memory_limit=0,
            silence_logs=logging.CRITICAL,
        )
        return self._stack.enter_context(Client(self._stack.enter_context(cluster), set_as_default=False))


def _collect(entry: Entry, todo: dict[str, Entry]) -> None:
    if entry.path.name not in todo and not entry.path.exists():
        for need in entry.needs:
            _collect(need, todo)
        todo[entry.path.name] = entry


def _build(pickled: bytes, version: str, *_: None) -> None:
    if version != code_version():
        raise InputError("a worker of the cluster has another version of altival")
    entry = pickle.loads(pickled)
    if not entry.path.exists():
        start = time.monotonic()
        entry.build()
        if time.monotonic() - start > 2 and hasattr(libc := ctypes.CDLL(None), "malloc_trim"):
            libc.malloc_trim(0)  # else the holes that large tasks leave in the heap add up, to half as much again
