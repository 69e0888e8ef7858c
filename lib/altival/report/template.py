"""A process that imports what the bundled chapters use, and then forks a kernel for each: `python -m` runs it.

A request is a kernel's environment and arguments, and the answer its process number. It ends with its connection,
and its kernels end with it.
"""

import gc
import os
import signal
import sys
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection

_MODULES = """
    ipykernel.kernelapp altival.report.chapter altival.analysis altival.assessment.instrument altival.plots.screen
    altival.assessment.operations bokeh.embed dask.array netCDF4 scipy.stats shapely
"""
"""Not cartopy, which keeps PROJ's database open; nor DuckDB, whose older versions start a thread."""


def serve(connection: Connection) -> None:
    _warm_up()
    signal.signal(signal.SIGCHLD, _reap)
    with suppress(EOFError, ConnectionError):
        while True:
            environment, arguments = connection.recv()
            process = os.fork()
            if not process:
                connection.close()
                _become_kernel(environment, arguments)
            connection.send(process)


def _warm_up() -> None:
    """Nothing here may start a thread or keep a file open, since neither survives a fork as it was."""
    gc.disable()
    os.environ["JPY_PARENT_PID"] = str(os.getpid())  # ipykernel reads it on import
    for name in _MODULES.split():
        import_module(name)
    import numpy as np

    from altival.methods import statistics
    from altival.plots import accessor

    accessor.plotter()
    statistics.groups(np.zeros(1, int))  # numba takes a second to load its first function
    gc.freeze()
    gc.enable()


def _reap(*_: object) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def _become_kernel(environment: dict[str, str], arguments: list[str]) -> None:
    from ipykernel.kernelapp import launch_new_instance

    from altival.report.kernels import COLLECT_EVERY

    try:
        os.setsid()
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        os.environ.update(environment)
        sys.argv[1:] = arguments
        gc.set_threshold(COLLECT_EVERY)
        launch_new_instance()
    finally:
        os._exit(1)


if __name__ == "__main__":
    serve(Connection(int(sys.argv[1])))
