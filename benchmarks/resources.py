"""Time, peak memory and disk of a report from an empty cache: `python benchmarks/resources.py FOLDER [PARAMS]`.

Memory is that of all the run's processes together, shared pages counted once.
"""

import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
from harness import gigabytes


def main(folder: Path, *params: str) -> None:
    folder.mkdir(parents=True)
    command = [str(Path(sys.executable).with_name("altival")), "report", *params, "--out", str(folder / "report")]
    start, together, largest = time.perf_counter(), 0, 0
    run = subprocess.Popen(command, env=os.environ | {"ALTIVAL_CACHE": str(folder / "cache")})
    while run.poll() is None:
        with suppress(psutil.Error):
            family = [psutil.Process(run.pid), *psutil.Process(run.pid).children(recursive=True)]
            sizes = [process.memory_full_info().pss for process in family]
            together, largest = max(together, sum(sizes)), max(largest, *sizes)
        time.sleep(2)  # reading the sizes is work too
    print(f"exit status {run.returncode}; {time.perf_counter() - start:.0f} s")
    print(f"memory: {together / 1e9:.2f} GB in all, {largest / 1e9:.2f} GB in one process")
    print(f"disk: {gigabytes(folder / 'cache'):.2f} GB of cache, {1e3 * gigabytes(folder / 'report'):.1f} MB of report")


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute(), *sys.argv[2:])
