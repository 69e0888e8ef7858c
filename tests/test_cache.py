"""What is computed when, and that the numbers do not depend on how."""

import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

import altival
from altival.assessment import accounts
from altival.cache.entries import digest
from altival.cache.scheduler import Scheduler
from altival.study.study import Study
from support import plain_pass, write_netcdf

TEXT = "cache: cache\nmissions:\n  envisat: {cycles: [50, %d], simulate: {thin: 40%s}%s}\n"


def prepared(folder, last=53, simulate="", mission=""):
    """The study, and how many entries of each kind it had to build."""
    (folder / "p.yaml").write_text(TEXT % (last, simulate, mission))
    before = {path: path.stat().st_mtime_ns for path in (folder / "cache").rglob("*") if path.is_file()}
    study = altival.open(folder / "p.yaml")
    study.prepare()
    built = [
        path.parent.name
        for path in (folder / "cache").rglob("*")
        if path.is_file() and not path.suffix and before.get(path) != path.stat().st_mtime_ns
    ]
    return study, {kind: built.count(kind) for kind in built}


@pytest.mark.slow
def test_only_what_depends_on_a_change_is_computed_again(tmp_path):
    assert prepared(tmp_path)[1]["simulated"] == 4
    assert prepared(tmp_path)[1] == {}
    assert prepared(tmp_path, 54)[1] == {"simulated": 1, "summary": 1, "coverage": 2, "crossovers": 2}
    fault = ", faults: [{kind: step, variable: swh, size: 1, start: 2007-01-01}]"
    assert prepared(tmp_path, 54, fault)[1] == {"simulated": 1, "summary": 1, "coverage": 1, "crossovers": 2}
    assert prepared(tmp_path, 54, mission=", editing: {limits: {swh: [0, 8]}}")[1].keys() == {
        "cycle_variability",
        "measured_variability",
        "summary",
        "crossovers",
    }


def test_only_a_changed_file_is_read_again(tmp_path, monkeypatch):
    from altival.readers.products import pieces

    (tmp_path / "data").mkdir()
    for day in (0, 20):
        write_netcdf(tmp_path / "data" / f"{day}.nc", plain_pass(start=2e8 + day * 86400))
    (tmp_path / "p.yaml").write_text("cache: cache\nmissions: {m: {files: data}}")
    altival.open(tmp_path / "p.yaml").prepare()
    opened, contents = [], pieces.contents
    monkeypatch.setattr(pieces, "contents", lambda path: opened.append(Path(path).name) or contents(path))
    altival.open(tmp_path / "p.yaml").prepare()
    assert opened == []
    write_netcdf(tmp_path / "data" / "0.nc", plain_pass(70))
    assert accounts.metrics(altival.open(tmp_path / "p.yaml"))["m.records.total"]["value"] == 130
    assert set(opened) == {"0.nc"}
    assert sorted(path.name for path in (tmp_path / "data").iterdir()) == ["0.nc", "20.nc"]


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[: len(data) // 2],
        lambda data: b"",
        lambda data: data[: len(data) // 4] + bytes(len(data) - len(data) // 4),
    ],
)
@pytest.mark.slow
def test_damaged_entries_are_rebuilt(tmp_path, damage):
    expected = accounts.metrics(prepared(tmp_path, 52)[0])
    for path in (tmp_path / "cache").rglob("*"):
        if path.is_file():
            path.write_bytes(damage(path.read_bytes()))
    assert accounts.metrics(prepared(tmp_path, 52)[0]) == expected


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    return accounts.metrics(prepared(tmp_path_factory.mktemp("alone"), 57)[0])


@pytest.mark.slow
def test_two_runs_with_workers_share_a_cache_after_a_killed_one(tmp_path, alone):
    (tmp_path / "p.yaml").write_text(TEXT % (57, "", ""))
    command = [sys.executable, "-c", "import altival\nwith altival.open('p.yaml', workers=2) as study: study.prepare()"]
    killed = subprocess.Popen(command, cwd=tmp_path, start_new_session=True)
    headers = "cache/simulated/" + "?" * 32  # an entry is whole once it has one
    while not list(tmp_path.glob(headers)):
        assert killed.poll() is None
        time.sleep(0.02)
    os.killpg(killed.pid, signal.SIGKILL)
    killed.wait()
    done = {path: path.stat().st_mtime_ns for path in tmp_path.glob(headers)}
    runs = [
        subprocess.Popen(command, cwd=tmp_path, env=os.environ | {"TZ": zone, "LC_ALL": "C"})
        for zone in ("Asia/Tokyo", "America/Lima")
    ]
    assert [run.wait() for run in runs] == [0, 0]
    assert all(path.stat().st_mtime_ns == when for path, when in done.items())
    study, built = prepared(tmp_path, 57)
    assert (built, accounts.metrics(study)) == ({}, alone)


@pytest.mark.parametrize("kill", [False, True])
@pytest.mark.slow
def test_a_cluster_gives_the_local_results_even_if_a_worker_is_killed(tmp_path, alone, kill):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    dask, address = str(Path(sys.executable).with_name("dask")), f"tcp://127.0.0.1:{port}"
    quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    commands = [[dask, "scheduler", "--port", str(port), *quiet]]
    commands += [
        [dask, "worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", str(tmp_path), *quiet]
    ] * 2
    processes = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for command in commands]
    try:
        from distributed import Client

        with Client(address, timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
        (tmp_path / "p.yaml").write_text(TEXT % (57, "", ""))
        script = f"from pathlib import Path\nfrom {Study.__module__} import Study\n"
        script += f"from {Scheduler.__module__} import Scheduler\n"
        script += f"with Study(Path('p.yaml').absolute(), Scheduler(1, '{address}')) as study: study.prepare()"
        processes.append(run := subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path))
        while kill and len(list(tmp_path.glob("cache/simulated/[!.]*"))) < 3:
            assert run.poll() is None
            time.sleep(0.01)
        if kill:
            processes[1].kill()
        assert run.wait(300) == 0
    finally:
        for process in processes:
            process.kill()
            process.wait()
    study, built = prepared(tmp_path, 57)
    assert (built, accounts.metrics(study)) == ({}, alone)


def test_values_that_differ_only_in_order_nesting_or_type_have_other_names():
    values = [[1, 2], [2, 1], [[1], 2], [1, [2]], [[1, 2]], [1, "2"], [1, 2.0], [1, None], [1, []], [1, "Ellipsis"]]
    values += [{"a": 1, "b": 2}, {"b": 2, "a": 1}, {"a": 2, "b": 1}, {"a": [1], "b": 2}, {"a": 1, "b": [2]}]
    assert len({digest(value) for value in values}) == len(values)
