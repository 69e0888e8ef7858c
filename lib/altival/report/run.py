"""`altival report`: check, compute, run the chapters, and write the output folder."""

import json
import logging
import os
import re
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor, as_completed
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from altival.assessment import accounts
from altival.cache import entries as cache
from altival.cache.progress import progress
from altival.errors import InputError, check_utf8
from altival.pipeline.settings import PRESENTATION
from altival.report import folder as output
from altival.report import notebooks, reuse
from altival.report.closing import closing
from altival.report.document import Document, Part
from altival.report.kernels import Template
from altival.report.notebooks import Notebook
from altival.report.pages import DOWNLOADS, write_site
from altival.report.pdf import as_pdf
from altival.study.study import Study

FORMAT = 1
_MOST_KERNELS = 4


def report(study: Study, out: Path, only: list[str], strict: bool, force: bool = False) -> dict[str, Any]:
    """Write the report of a study to `out`, and give its manifest. A failed chapter is in that; all else raises."""
    only = [Path(name).stem for name in only]  # a chapter may be named as in the parameter file, by its path
    chapters = notebooks.chosen(study, only)
    for path in (out, study.path, *(chapter.path for chapter in chapters)):
        check_utf8(path, "the report or of what it is made from")
    study.check_outside_data(out, "the report")
    if study.cache.resolve().is_relative_to(out):
        raise InputError(f"the cache {study.cache} is inside {out}: choose another place for one of them")
    output.check(out)
    _check_refused(study, strict, early=True)
    with Template() as template:
        return _make(study, out, chapters, only, strict, force, template)


def _make(
    study: Study, out: Path, chapters: list[Notebook], only: list[str], strict: bool, force: bool, template: Template
) -> dict[str, Any]:
    earlier, asked = reuse.Earlier(out), [chapter for chapter in chapters if not only or chapter.name in only]
    if force or not earlier.manifest:
        _prepare(study, asked, template)
    marks = reuse.fingerprints(study, chapters)
    _check_refused(study, strict, early=False)
    holding = {name for name, mark in marks.items() if earlier.holds(name, mark)}
    to_run = [c for c in asked if force or c.name not in holding or not reuse.reads_only_the_study(c)]
    whole = cache.digest([marks, study.settings.model_dump(exclude={"cache"}), only, out.name])
    if not to_run and earlier.is_whole(whole):
        return earlier.manifest

    with output.staged(out) as folder:
        if to_run:
            _prepare(study, to_run, template)
        study.scheduler.close()
        for name in ("figures", "data", "notebooks", "assets/plots"):
            (folder / name).mkdir(parents=True)
        made = f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC"
        errors, metrics = _execute(to_run, study, folder, template)
        document, scrub = Document.of(study, made), _Scrubber(study, folder)
        for number, chapter in enumerate(chapters, 1):
            part = Part(chapter.name, chapter.title, "not run", number)
            if chapter in to_run:
                part.status, part.made = "failed" if errors[chapter.name] else "ok", made
                part.error = scrub(errors[chapter.name] or "") or None
            elif chapter.name in holding:
                part.status, part.made = "ok" if chapter in asked else "kept", earlier.carry_over(chapter.name, folder)
            if (path := folder / "notebooks" / f"{chapter.name}.ipynb").exists():
                path.write_text(scrub(path.read_text("utf-8")), "utf-8")
                part.read(path)
            document.parts.append(part)
        manifest: dict[str, Any] = _manifest(study, document, chapters, marks) | {"fingerprint": whole}
        _write_outputs(study, document, folder, metrics)
        files = [*sorted([*output.listing(folder), "report.pdf"]), "report.zip"]
        manifest |= {"stray_notes": list(document.stray_notes), "files": files}
        _write_manifest(folder, manifest, scrub)
        with ThreadPoolExecutor(1) as pool:
            zipped = pool.submit(_zip, folder, out.name)
            pdf = as_pdf(document, folder)
            zipped.result()
        (folder / "report.pdf").write_bytes(pdf)
        _write_manifest(folder, manifest | {"checksums": reuse.checksums(folder, manifest["files"])}, scrub)
    return output.manifest(out) or manifest


def _prepare(study: Study, chapters: list[Notebook], template: Template) -> None:
    if sum(chapter.bundled for chapter in chapters) > 1:
        template.start()
    study.prepare({chapter.name for chapter in chapters})


def _write_outputs(study: Study, document: Document, folder: Path, metrics: dict[str, Any]) -> None:
    metrics = {key: value for part in document.parts for key, value in part.metrics.items()} | metrics
    output.write_json(folder / "metrics.json", dict(sorted(metrics.items())))
    if document.summary:
        output.write_json(folder / "findings.json", document.summary["findings"])
    document.closing = closing(study, document)
    write_site(document, folder)


def _write_manifest(folder: Path, manifest: dict[str, Any], scrub: "_Scrubber") -> None:
    (folder / "manifest.json").write_text(scrub(json.dumps(manifest, indent=1, ensure_ascii=False)), "utf-8", "replace")


def _check_refused(study: Study, strict: bool, early: bool) -> None:
    for mission in study.missions.values() if strict else ():
        for path, cause in (mission.source.inventory.refused if early else mission.refused).items():
            raise InputError(f"{path}: {cause} (--strict)")


def _execute(
    chapters: list[Notebook], study: Study, folder: Path, template: Template
) -> tuple[dict[str, str | None], dict[str, Any]]:
    """Each chapter's error; and the study's own metrics, which are computed while the chapters run."""
    if not chapters:
        return {}, accounts.metrics(study)
    for name in ("papermill", "traitlets"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    longest_first = sorted(chapters, key=lambda chapter: -chapter.path.stat().st_size)
    with (
        progress("Chapters", len(chapters), study.scheduler.quiet) as advance,
        ThreadPoolExecutor(min(study.scheduler.workers, _MOST_KERNELS)) as pool,
    ):
        running = {
            pool.submit(notebooks.execute, chapter, study, folder, template): chapter.name for chapter in longest_first
        }
        try:
            metrics = accounts.metrics(study)
            for _ in as_completed(running):
                advance()
        finally:
            pool.shutdown(cancel_futures=True)
    return {name: future.result() for future, name in running.items()}, metrics


class _Scrubber:
    """Takes local folders, and with them user names, out of what is shared."""

    def __init__(self, study: Study, folder: Path) -> None:
        settings = study.settings.model_dump(exclude=PRESENTATION)
        named = (re.split(r"[*?\[]", path)[0] for path in reuse.named_paths(settings))
        home = os.path.expanduser("~")  # noqa: PTH111 (Path.home raises for a user who has none)
        known = [*map(os.path.dirname, named), study.path.parent, folder, study.cache, home, Path.cwd()]
        known += [sys.prefix, sys.base_prefix, Path(__file__).parents[2], notebooks.NOTEBOOKS, *sys.path]
        folders = {
            spelling
            for path in map(str, known)
            if path.count(os.sep) > 0 and len(path) > 1
            for spelling in (path, json.dumps(path)[1:-1])
        }
        self._pattern = re.compile(
            r"(?<![\w.<])(" + "|".join(map(re.escape, sorted(folders, key=len, reverse=True))) + r")(/|\b)"
        )

    def __call__(self, text: str) -> str:
        return self._pattern.sub("", text)


def _manifest(study: Study, document: Document, chapters: list[Notebook], marks: dict[str, str]) -> dict[str, Any]:
    return {
        "generator": output.GENERATOR,
        "format": FORMAT,
        "made": document.made,
        "simulated": study.simulated,
        "versions": reuse.versions(),
        "settings": study.settings.model_dump(mode="json", exclude={"cache"}),
        "missions": {name: accounts.resolved(mission) for name, mission in study.missions.items()},
        "summary": {key: value for key, value in (document.summary or {}).items() if key in ("statements", "has")},
        "chapters": {
            part.name: {
                "status": part.status,
                "error": part.error,
                "made": part.made,
                "parameters": chapter.parameters,
                "fingerprint": marks[part.name],
            }
            for part, chapter in zip(document.parts, chapters)
        },
    }


def _zip(folder: Path, name: str) -> None:
    """The site, without the PDF: that would double it, and can be sent on its own."""
    files = output.listing(folder)
    with zipfile.ZipFile(folder / "report.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=6) as archive:
        for path in files:
            if path.endswith(".html"):
                archive.writestr(f"{name}/{path}", (folder / path).read_text("utf-8").replace(DOWNLOADS, ""))
            else:
                archive.write(folder / path, f"{name}/{path}", zipfile.ZIP_STORED if path.endswith(".png") else None)
