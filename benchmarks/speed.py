"""`make bench`: each speed target as a ratio, beside the release or a peer, after checking that both give one answer.

Simulated files and caches stay in the folder, which grows to about 10 GB.
"""

import argparse
from pathlib import Path

import against_rads
import growth
import per_cycle
import whole_report
from harness import ROOT, Bench, Row

PARTS = {
    part.__name__: part
    for part in (
        whole_report.report,
        per_cycle.queries,
        per_cycle.ingest,
        per_cycle.real_products,
        against_rads.rads,
        whole_report.workers,
        growth.cycles,
        growth.files,
        growth.events,
    )
}


def line(row: Row) -> str:
    if row.ours is None or row.other is None:
        return f"| {row.what} | not measured | {row.against} | | | |"
    ratio = row.ours / row.other
    verdict = "" if row.target is None else f"{row.target:.3g}: " + ("met" if ratio <= row.target else "**missed**")
    return f"| {row.what} | {row.ours:.3g} | {row.against} | {row.other:.3g} | {ratio:.2f} | {verdict} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(PARTS)}; by default all")
    parser.add_argument("--folder", type=Path, default=ROOT / "outputs/bench")
    parser.add_argument("--study", type=Path, default=ROOT / "parameters/default.yaml", help="for the first two")
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in PARTS]:
        parser.error(f"there is no {unknown[0]}; choose from {', '.join(PARTS)}")
    options.folder.mkdir(parents=True, exist_ok=True)
    bench = Bench(options.folder.resolve(), options.study.resolve())
    print("| Work | Ours | Against | Its | Ratio | Target |\n|---|--:|---|--:|--:|---|")
    for name in options.names or PARTS:
        for row in PARTS[name](bench):
            print(line(row), flush=True)


if __name__ == "__main__":
    main()
