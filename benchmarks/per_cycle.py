"""Rows on the work below the notebooks, in CPU seconds: reading and asking."""

import os
from collections.abc import Iterator
from pathlib import Path

from harness import Bench, Row, same

SLOWER = 1.25
"""No query may take more than this many times the release's time."""


def queries(bench: Bench) -> Iterator[Row]:
    found = []
    for version in (bench.main, bench.release):
        version.workload(version.cache("report"), "prepare", bench.study_for(version))
        runs = [version.workload(version.cache("report"), "queries", bench.study_for(version)).found for _ in range(2)]
        found.append({what: min(run[what] for run in runs) for what in runs[0]})
    ours, theirs = found
    same("the mean anomaly", ours.pop("level"), theirs["level"], 1e-4)
    for what, seconds in ours.items():
        yield Row(f"{what}, s", seconds, "release", theirs[what], SLOWER)
    slowest = max(seconds for what, seconds in ours.items() if "swapped" in what)
    yield Row("The slowest of those swaps, s", slowest, "a second", 1, 1)


def ingest(bench: Bench) -> Iterator[Row]:
    files = bench.products("v3")
    parameters = bench.envisat("v3", f"files: {files}")
    ours, theirs, own = [], [], []
    for _ in range(2):  # in turns, as the machine's speed changes
        theirs.append(bench.release.workload(bench.release.cache("v3"), "ingest", parameters).found)
        ours.append(bench.main.workload(bench.main.cache("v3"), "ingest", parameters).found)
        for folder in ("given", "summary"):
            bench.main.cache(f"v3/{folder}", empty=True)
        own.append(bench.main.workload(bench.main.cache("v3"), "own_source", parameters, files).found)
    same("the number of records", ours[0]["records"], theirs[0]["records"], 0)
    same("the products that a source of one's own opens", own[0]["opened"], 0, 0)
    seconds, released, added = (min(found["cpu"] for found in runs) for runs in (ours, theirs, own))
    yield Row("Ingest of a cycle of netCDF-4 products, s", seconds, "release", released, 0.5)
    yield Row("A source of one's own on that cycle, no product opened, s", added, "its ingest", seconds, 0.25)
    yield Row("The same, s", added, "reading and editing the stored cycle alone", min(f["editing"] for f in own), None)


def real_products(bench: Bench) -> Iterator[Row]:
    """Simulated files are not compressed, so the floor that zlib sets is measured on real ones."""
    what = "Reading real Sentinel-6 products, s"
    if not (samples := os.environ.get("ALTIVAL_SAMPLES")):
        yield Row(what, None, "ALTIVAL_SAMPLES is not set", None, None)
        return
    folder = Path(samples, "sentinel6_2023").absolute()
    ours, theirs = (
        version.workload(version.cache("real"), "read", folder).found for version in (bench.main, bench.release)
    )
    same("the mean anomaly", ours["sla"], theirs["sla"], 1e-4)
    yield Row(what, ours["cpu"], "release", theirs["cpu"], 0.5)
    floor = bench.main.workload(bench.main.cache("real"), "inflate", folder).found["cpu"]
    yield Row(what, ours["cpu"], "inflating their chunks alone", floor, None)
