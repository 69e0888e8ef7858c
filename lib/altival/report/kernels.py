"""Starting a chapter's kernel on this interpreter: afresh, or forked from a template that has done the imports."""

import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from multiprocessing import Pipe
from typing import Any, Self

import psutil  # ipykernel depends on it

from altival.cache.scheduler import ALLOCATOR

COLLECT_EVERY = 30_000
"""Plots make many small objects, and at Python's own threshold the collector walks all the libraries too often."""
_FRESH = f"import gc; gc.set_threshold({COLLECT_EVERY}); import ipykernel.kernelapp as app; app.launch_new_instance()"
_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1"} | ALLOCATOR


class Template:
    """The process of `template.py`. Only Linux has it: elsewhere the system's libraries are not safe to fork."""

    def __init__(self) -> None:
        self._process: subprocess.Popen | None = None
        self._lock = threading.Lock()

    def start(self) -> None:
        """It does its imports meanwhile."""
        if self._process or sys.platform != "linux":
            return
        self._connection, theirs = Pipe()
        no_thread = {"JE_ARROW_MALLOC_CONF": "background_thread:false"}
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "altival.report.template", str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                env=os.environ | _ENVIRONMENT | no_thread,
                pass_fds=[theirs.fileno()],
                start_new_session=True,
            )

    def fork(self, environment: dict[str, str], arguments: list[str]) -> "_Forked | None":
        """None if it was not started, or has died."""
        with self._lock, suppress(EOFError, OSError):
            if self._process:
                self._connection.send((environment, arguments))
                return _Forked(self._connection.recv())
        return None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._process:
            self._connection.close()
            self._process.kill()
            self._process.wait()


class _Forked:
    """What jupyter_client asks of a `subprocess.Popen`, for a process that is not our child."""

    stdin = stdout = stderr = None

    def __init__(self, pid: int) -> None:
        self.pid = pid

    def poll(self) -> int | None:
        with suppress(psutil.NoSuchProcess):
            if psutil.Process(self.pid).status() != psutil.STATUS_ZOMBIE:
                return None
        return 1

    wait = poll  # it is called once `poll` says that the process has ended

    def send_signal(self, number: int) -> None:
        with suppress(ProcessLookupError):
            os.kill(self.pid, number)

    def kill(self) -> None:
        self.send_signal(signal.SIGKILL)


def manager(scratch: str, environment: dict[str, str], template: Template | None) -> type:
    """A class of kernel manager for papermill. Its sockets are in the folder `scratch`, if its path is short."""
    from jupyter_client.kernelspec import KernelSpec
    from jupyter_client.manager import AsyncKernelManager
    from jupyter_client.provisioning import LocalProvisioner

    python, arguments = [sys.executable, "-P", "-c", _FRESH], ["-f", "{connection_file}", "--log-level=CRITICAL"]
    spec = KernelSpec(argv=python + arguments, language="python", env=environment | _ENVIRONMENT)

    class Provisioner(LocalProvisioner):
        async def launch_kernel(self, cmd: list[str], **options: Any) -> Any:
            forked: Any = template and template.fork(environment, cmd[len(python) :])
            if not forked:
                return await super().launch_kernel(cmd, **options)
            self.process, self.pid, self.pgid = forked, forked.pid, forked.pid
            return self.connection_info

    class Manager(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            place = {"transport": "ipc", "ip": f"{scratch}/k", "connection_file": f"{scratch}/kernel.json"}
            super().__init__(**options | (place if len(scratch) < 90 else {}))
            self.provisioner = Provisioner(kernel_spec=spec, parent=self)

        @property
        def kernel_spec(self) -> KernelSpec:
            return spec

    return Manager
