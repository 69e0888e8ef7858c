"""What the rows of `speed.py` share: the two versions, timed processes, and simulated input."""

import io
import json
import os
import shutil
import signal
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import psutil
import yaml

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "d61617d"
_SMALL_STUDY = """
missions:
  envisat: {cycles: [50, 52], simulate: {thin: 40}}
  jason1: {cycles: [168, 169], simulate: {thin: 40}}
crossovers: {method: spline}
"""


class Row(NamedTuple):
    """A target is the largest `ours / other` that meets it. With no `other`, `against` says why."""

    what: str
    ours: float | None
    against: str
    other: float | None
    target: float | None


class Run(NamedTuple):
    wall: float
    cpu: float
    megabytes: float  # of the largest process
    output: str

    @property
    def found(self) -> dict[str, float]:
        """What a workload gave."""
        return json.loads(self.output.splitlines()[-1])


def run(folder: Path, *command: object, **environment: str) -> Run:
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start, words = time.perf_counter(), list(map(str, command))
        child = subprocess.Popen(words, cwd=folder, env=os.environ | environment, stdout=output, stderr=errors)
        _, status, usage = os.wait4(child.pid, 0)
        wall, child.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if child.returncode:
            sys.exit(f"{' '.join(words)} failed:\n{errors.read()}")
        return Run(wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6, output.read())


def in_turns(works: list[Callable[[], object]], folders: list[Path]) -> list[float]:
    """The seconds by the clock that each work takes with the machine to itself, whatever its speed does meanwhile.

    Each starts a process in its folder. They take turns of five seconds, while the other's processes are stopped.
    """
    seconds = [0.0] * len(works)
    with ThreadPoolExecutor(len(works)) as pool:
        running: dict[int, Future] = {}
        try:
            while len(running) < len(works) or not all(future.done() for future in running.values()):
                for number, (work, folder) in enumerate(zip(works, folders)):
                    _signal_all(folder, signal.SIGCONT)
                    start = time.perf_counter()
                    running[number] = running.get(number) or pool.submit(work)
                    wait([running[number]], timeout=5)
                    seconds[number] += time.perf_counter() - start
                    _signal_all(folder, signal.SIGSTOP)
        finally:
            for folder in folders:
                _signal_all(folder, signal.SIGCONT)
    for future in running.values():
        future.result()
    return seconds


def _signal_all(folder: Path, number: int) -> None:
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            if Path(process.cwd()) == folder:
                process.send_signal(number)


def same(what: str, ours: float, theirs: float, tolerance: float) -> None:
    if not abs(ours - theirs) <= tolerance:
        sys.exit(f"the two sides disagree on {what}: {ours} and {theirs}")


@dataclass
class Version:
    """A source tree, run with this environment's libraries. It has a cache for each name that is asked for."""

    root: Path
    folder: Path

    def cache(self, name: str, empty: bool = False) -> Path:
        if empty:
            shutil.rmtree(self.folder / name, ignore_errors=True)
        self.folder.mkdir(parents=True, exist_ok=True)
        return self.folder / name

    def python(self, cache: Path, *arguments: object) -> Run:
        environment = {"PYTHONPATH": str(self.root / "lib"), "ALTIVAL_CACHE": str(cache)}
        return run(self.folder, sys.executable, *arguments, **environment)

    def altival(self, cache: Path, *arguments: object) -> Run:
        return self.python(cache, "-c", "from altival.cli import main; main()", *arguments)

    def workload(self, cache: Path, *arguments: object) -> Run:
        return self.python(cache, ROOT / "benchmarks/workloads.py", *arguments)


@dataclass
class Bench:
    folder: Path
    study: Path

    @cached_property
    def main(self) -> Version:
        return self._compiled(Version(ROOT, self.folder / "main"))

    @cached_property
    def release(self) -> Version:
        root = self.folder / RELEASE
        if not root.exists():
            archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
            with tarfile.open(fileobj=io.BytesIO(archive)) as tar:
                tar.extractall(root, filter="data")
        return self._compiled(Version(root, self.folder / "release"))

    def _compiled(self, version: Version) -> Version:
        """numba compiles once for an installation, which is no part of any row."""
        version.workload(version.cache("small"), "prepare", self.parameters("small", _SMALL_STUDY))
        return version

    def study_for(self, version: Version) -> Path:
        """A copy of the study, to change at will. The release's has no `year`, which it does not know."""
        path = shutil.copytree(self.study.parent, version.cache("parameters", empty=True)) / self.study.name
        settings = yaml.safe_load(path.read_text())
        if version is self.release:
            settings.pop("year", None)
        path.write_text(yaml.safe_dump(settings, sort_keys=False))
        return path

    def parameters(self, name: str, text: str) -> Path:
        path = self.folder / f"{name}.yaml"
        path.write_text(text)
        return path

    def envisat(self, name: str, settings: str) -> Path:
        return self.parameters(name, f"missions:\n  envisat: {{{settings}}}\n")

    def products(self, form: str, thin: int = 1, land: bool = True) -> Path:
        """A simulated cycle of Envisat as files, made once."""
        out = self.folder / f"{form}_{thin}{'' if land else '_no_land'}"
        if not (out / "parameters.yaml").exists():
            shutil.rmtree(out, ignore_errors=True)
            source = self.envisat("source", f"cycles: [50, 50], simulate: {{thin: {thin}}}")
            arguments = source, "--out", out, "--format", form, "--workers", 1
            if land:
                self.main.altival(self.main.cache("source", empty=True), "simulate", *arguments)
            else:
                self.main.workload(self.main.cache("source", empty=True), "simulate_without_land", *arguments)
        return out / "envisat"


def gigabytes(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e9
