"""Rows on whole reports and on workers, in seconds by the clock. They need a machine that does nothing else."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import yaml
from harness import Bench, Row, gigabytes, in_turns, same


def report(bench: Bench) -> Iterator[Row]:
    versions, works = (bench.release, bench.main), []
    for version in versions:
        cache, out = version.cache("report", empty=True), version.cache("report_out", empty=True)
        parameters = bench.study_for(version)
        works.append(partial(version.altival, cache, "report", parameters, "--out", out))
    cold = in_turns(works, [version.folder for version in versions])
    yield Row("The report from nothing, s", cold[1], "release", cold[0], 0.7)
    yield Row("Its cache, GB", gigabytes(cache), "1.2 GB", 1.2, 1)

    changes = (
        ("nothing", {}, 0),
        ("one note", {"notes": {"ssh_performance-sla_map": "A note."}}, 0),
        ("one chapter's parameter", {"chapters": {"ssh_performance": {"box_degrees": 3}}}, 1),
    )
    for what, change, allowed in changes:
        if change:
            parameters.write_text(yaml.safe_dump(yaml.safe_load(parameters.read_text()) | change, sort_keys=False))
        before = _notebooks(out)
        seconds = bench.main.altival(cache, "report", parameters, "--out", out).wall
        yield Row(f"Again with {what} changed, s", seconds, "from nothing", cold[1], None if change else 0.05)
        executed = sum(content != before.get(name) for name, content in _notebooks(out).items())
        yield Row("The chapters that ran", executed, "all", len(before), allowed / len(before))


def _notebooks(out: Path) -> dict[str, bytes]:
    """An executed notebook holds the time at which it ran."""
    return {path.name: path.read_bytes() for path in (out / "notebooks").glob("*.ipynb")}


def workers(bench: Bench) -> Iterator[Row]:
    parameters, main = bench.envisat("workers", "cycles: [20, 37], simulate: {}"), bench.main
    one, two = (main.workload(main.cache("workers", empty=True), "prepare", parameters, n).found for n in (1, 2))
    main.cache("workers", empty=True)
    same("the crossovers' spread", two["std"], one["std"], 0)
    yield Row("18 full cycles on two workers, s", two["wall"], "on one", one["wall"], 1 / 1.8)

    few = bench.envisat("workers", "cycles: [20, 21], simulate: {}")

    def apart(name: str) -> float:
        seconds = main.workload(main.cache(name, empty=True), "prepare", few).found["wall"]
        main.cache(name, empty=True)
        return seconds

    with ThreadPoolExecutor(2) as pool:
        before, together, after = apart("a"), max(pool.map(apart, "ab")), apart("a")
    yield Row("What the machine allows: two separate processes at once, s", together, "in turn", before + after, None)
