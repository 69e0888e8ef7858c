"""`altival init`: a commented parameter file for some folders of products."""

import glob
import json
import os
from collections import defaultdict
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from altival.errors import InputError, fold
from altival.missions import clock, satellites
from altival.readers import files, numbering
from altival.readers.pieces import Options, read_file
from altival.report.notebooks import NOTEBOOKS, standard_chapters
from altival.study import cache, inventory, standard
from altival.study.scheduler import Scheduler, cores

Facts = dict[str, dict[str, Any]]


def write_starter(folders: list[Path], out: Path, with_notebooks: bool) -> str:
    """Write the parameter file, and perhaps copies of the notebooks. Gives what to tell the user."""
    folders, out = [folder.expanduser().absolute() for folder in folders], out.expanduser().absolute()
    copies = {
        path: out.parent / "notebooks" / path.name for path in sorted(NOTEBOOKS.glob("*.ipynb")) if with_notebooks
    }
    for target in (out, *copies.values()):
        if target.exists():
            raise InputError(f"{target} exists already, and is left alone: choose another place with --out")
    if any(out.resolve().is_relative_to(folder.resolve()) for folder in folders):
        raise InputError(f"{out} would be inside a data folder: run this elsewhere, or choose a place with --out")
    scheduler = Scheduler(cores(), quiet=False)
    try:
        found = inventory.remembered(
            files.expand(folders), inventory.look, Options(), cache.default_folder(), scheduler
        )
    finally:
        scheduler.close()
    refused = {path: facts["refused"] for path, (_, facts) in found.items() if "refused" in facts}
    groups: dict[tuple[str | None, str], Facts] = defaultdict(dict)
    for path, (_, facts) in found.items():
        if path not in refused:
            groups[facts["satellite"], "" if facts["satellite"] else json.loads(facts["layout"])[0]][path] = facts
    causes = [f"{path}: {cause}" for path, cause in list(refused.items())[:5]]
    if not groups:
        raise InputError("\n  ".join([f"none of the {len(found)} files can be read:", *causes]))

    lines = ["# Written by `altival init`. Only `missions` is required; `altival check` validates this file."]
    lines += [
        "title: Calibration and validation report",
        "missions:  # the first is assessed, and the others are its references",
    ]
    names: list[str] = []
    for (satellite, _), group in sorted(groups.items(), key=lambda item: (item[0][0] != "envisat", -len(item[1]))):
        lines += _mission(satellite, group, list(found), names)
    lines += ["# region: [-80, 0, 20, 70]  # west, east, south, north; without it, all other seas count as missing"]
    lines += [
        "# commentary: commentary.md  # your own words, shown on the front page",
        "chapters:" if copies else "# chapters:",
    ]
    lines += [f"  notebooks/{name}.ipynb: {{}}" for name in standard_chapters() if copies] or [
        "#   ssh_performance: {box_degrees: 3}"
    ]
    out.parent.mkdir(parents=True, exist_ok=True)
    out.write_text("\n".join(lines) + "\n", "utf-8", "surrogateescape")
    for source, target in copies.items():
        target.parent.mkdir(exist_ok=True)
        text = source.read_text("utf-8").replace("parameters_file = None", f"parameters_file = {f'../{out.name}'!r}", 1)
        target.write_text(text, "utf-8")
    told = (
        [f"Left out {len(refused)} files that cannot be read:", *(f"  {cause}" for cause in causes)] if refused else []
    )
    shown = os.path.relpath(out) if out.is_relative_to(Path.cwd()) else out
    return "\n".join([*told, f"Wrote {shown}, with {', '.join(names)}. Next: altival report {shown}"])


def _mission(satellite: str | None, group: Facts, everything: list[str], names: list[str]) -> list[str]:
    guesses = [] if satellite else numbering.guess_satellite(read_file(next(iter(group)), Options(), only=())[0].track)
    spelled = "".join(filter(str.isalnum, next(iter(group)).lower()))
    guesses = [guess for guess in guesses if guess in spelled] or guesses  # two share a track in a tandem phase
    name = satellite or (guesses[0] if len(guesses) == 1 else "mission")
    names.append(name if name not in names else f"{name}_{len(names) + 1}")
    layouts = [json.loads(layout) for layout in sorted({facts["layout"] for facts in group.values()})]
    first, last = (
        clock.text(pick(facts[end] for facts in group.values()), "D") for pick, end in ((min, "start"), (max, "stop"))
    )
    cycles = sorted({cycle for facts in group.values() for cycle in facts["cycles"]})
    about = f"{len(group)} files, {', '.join(sorted({layout[0] for layout in layouts}))}, {first} to {last}"
    lines = [
        f"  {names[-1]}:  # {about}",
        "    files:",
        *(f"      - {json.dumps(place, ensure_ascii=False)}" for place in _places(group, everything)),
    ]
    if satellite:
        lines.append(f"    # cycles: [{cycles[0]}, {cycles[-1]}]  # first and last; the files hold {fold(cycles)[:60]}")
    elif len(guesses) == 1:
        lines.append(f"    satellite: {name}  # the files do not say; their ground track is this one's")
    else:
        lines.append(
            f"    # satellite: {(guesses or ['envisat'])[0]}  # the files do not say: "
            f"one of {', '.join(guesses or satellites.SATELLITES)}"
        )
    offered = standard.offered({variable for layout in layouts for variable in layout[1]})
    if choices := {term: sources for term, sources in offered.items() if len(sources) > 1}:
        lines += [
            "    # standard:",
            *(f"    #   {term}: {sources[0]}  # {' | '.join(sources)}" for term, sources in choices.items()),
        ]
    return lines


def _places(group: Facts, everything: list[str]) -> list[str]:
    """The shortest way to name these files and no others: their folder, a glob in it, or a list."""
    root, paths = os.path.commonpath([os.path.dirname(path) for path in group]), sorted(group)  # noqa: PTH120
    others = [path for path in everything if path not in group and path.startswith(root + os.sep)]
    if not others and len(files.expand(root)) == len(paths):
        return [root]
    names = [Path(path).name for path in paths]
    start, end = os.path.commonprefix(names), os.path.commonprefix([name[::-1] for name in names])[::-1]  # noqa: RUF071
    pattern = f"{glob.escape(start)}*{glob.escape(end)}"
    if len(paths) > 1 and not any(fnmatchcase(Path(path).name, pattern) for path in others):
        found = f"{glob.escape(root)}/**/{pattern}"
        if all(fnmatchcase(name, pattern) for name in names) and files.expand(found) == paths:
            return [found]
    return paths
