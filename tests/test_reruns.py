"""Running a report again: what is reused, what never is, the authors' notes, the exit status, and pruning."""

import json
import os
import time

import pytest

import altival
from altival.cache import upkeep
from altival.report import notebooks, reuse
from made_up import missions, orbit
from support import ROOT, write_notebook

OTHERS = {path.stem: False for path in (ROOT / "notebooks").glob("*.ipynb") if path.stem not in ("overview", "explore")}


def marks(path):
    study = altival.open(path)
    return reuse.fingerprints(study, notebooks.chosen(study))


def gauge(folder, level):
    (folder / "data").mkdir(parents=True, exist_ok=True)
    (folder / "filelist.txt").write_text("    1;  10.000000;   20.000000; ISLAND ; 999; 001; N\n")
    (folder / "data/1.rlrdata").write_text(
        "".join(f"{2005 + (m + 0.5) / 12:11.4f};{level:6}; 0;000\n" for m in range(30))
    )
    return {"psmsl": str(folder)}


def test_a_chapter_depends_on_every_input_and_on_no_note(tmp_path, params):
    settings = {"missions": missions(tmp_path, first=orbit().assign(sla=0.0)), "gauges": gauge(tmp_path / "g", 7000)}
    first = marks(params(**settings))
    assert marks(params(**settings, title="Other", authors="Us", notes={"overview-data": "A note."})) == first
    one = marks(params(**settings, chapters={"msl_study": {"gia": True}}))
    assert [name for name in first if one[name] != first[name]] == ["msl_study"]
    gauge(tmp_path / "g", 7001)
    second = marks(params(**settings))
    missions(tmp_path, first=orbit().assign(sla=0.1))
    third = marks(params(**settings))
    assert len({*first.values(), *second.values(), *third.values()}) == 3 * len(first)


def test_only_a_bundled_notebook_that_reads_nothing_else_is_reused(tmp_path, params, monkeypatch):
    write_notebook(tmp_path / "own.ipynb", "1")
    write_notebook(tmp_path / "reads.ipynb", "import pandas as pd\npd.read_csv('x')")
    entries = missions(tmp_path, first=orbit().assign(sla=0.0))
    *bundled, own, reads = notebooks.chosen(
        altival.open(params(missions=entries, chapters={"own.ipynb": {}, "reads.ipynb": {}}))
    )
    assert [chapter.name for chapter in [*bundled, own] if not reuse.reads_only_the_study(chapter)] == ["own"]
    monkeypatch.setattr(notebooks, "NOTEBOOKS", tmp_path)
    assert (reuse.reads_only_the_study(own), reuse.reads_only_the_study(reads)) == (True, False)


@pytest.mark.slow
def test_a_note_runs_no_chapter_and_damage_or_force_does(tmp_path, params, cli):
    track = orbit()
    entries = missions(tmp_path, first=track.assign(sla=0.0))
    settings = {"missions": entries, "chapters": OTHERS, "issue": 1.2}
    out, executed = tmp_path / "out", tmp_path / "out/notebooks/overview.ipynb"

    def report(*flags, **more):
        done = cli("report", params(**settings, **more), "--out", "out", "--workers", 1, *flags)
        return done, executed.read_text()

    done, first = report()
    assert done.returncode == 0, done.stdout
    assert "Verdict: " in done.stdout
    assert json.loads((out / "findings.json").read_text()) == []
    written = (out / "index.html").stat().st_mtime_ns
    assert (report()[1], (out / "index.html").stat().st_mtime_ns) == (first, written)
    done, again = report(notes={"overview-headlines": "The *rise* is <b>ours</b>.", "overview-gone": "Not lost."})
    assert again == first
    assert "The <em>rise</em> is &lt;b&gt;ours" in (out / "index.html").read_text()
    assert "Issue 1.2" in (out / "index.html").read_text()
    assert "Not lost." in (out / "conclusion.html").read_text()
    assert "no figure overview-gone" in done.stdout
    (out / "data/overview-headlines.csv").write_text("damaged")
    mended = report()[1]
    assert (mended != first, "damaged" in (out / "data/overview-headlines.csv").read_text()) == (True, False)
    assert report("--force")[1] != mended


@pytest.mark.slow
def test_fail_on_has_a_status_of_its_own_and_the_summary_comes_last(tmp_path, params, cli):
    track = orbit(days=3)
    track = track.assign(sla=0.1 * (track["pass_number"] % 3 - 1))
    entries = missions(tmp_path, first=track)
    for limit, status in ((20, 0), (5, 3)):
        path = params(missions=entries, chapters=OTHERS | {"overview": {"most_spread": limit}})
        done = cli("report", path, "--out", "out", "--workers", 1, "--fail-on", "limit")
        assert done.returncode == status, done.stdout
    assert "Not met: crossover spread" in "".join(done.stdout.splitlines()[-10:])


@pytest.mark.slow
def test_a_notebook_that_exits_early_has_failed(tmp_path, params, cli):
    write_notebook(tmp_path / "own.ipynb", "import sys\nsys.exit()", "chapter.metric('done', 1, '1')")
    path = params(missions=missions(tmp_path, first=orbit().assign(sla=0.0)), chapters={"own.ipynb": {}})
    done = cli("report", path, "--out", "out", "--only", "own", "--workers", 1)
    assert (done.returncode, "exited before its end" in done.stdout) == (1, True)


def age(folder, days):
    for path in folder.glob("*/*"):
        os.utime(path, (time.time() - days * 86400,) * 2)


def test_pruning_spares_what_is_in_use_and_what_is_not_ours(tmp_path, params):
    cache = tmp_path / "cache"
    path = params(cache=cache, missions=missions(tmp_path, first=orbit().assign(sla=0.1)))
    with altival.open(path) as study:
        study.assessed.crossovers()
    (cache / "summary/thesis.txt").write_text("mine")
    age(cache, 80)
    upkeep.forget_the_unused(cache)
    assert {"store", "summary", "crossovers"} <= {entry.kind for entry in upkeep.held(cache)}
    with altival.open(path) as study:
        rows = study.assessed.rows("boxes")
        assert "crossovers" in {entry.kind for entry in upkeep.prune(cache, most_bytes=0)}
        assert "summary" in {entry.kind for entry in upkeep.held(cache)}
        assert float(rows.total("sla")["mean"]) == pytest.approx(0.1, abs=1e-4)
    age(cache, 100)
    upkeep.forget_the_unused(cache)
    assert [path.name for path in cache.glob("*/*")] == ["thesis.txt"]


def test_pruning_by_size_takes_the_least_recently_used(tmp_path, cli):
    (tmp_path / "c/summary").mkdir(parents=True)
    for days, letter in enumerate("abc", 1):
        (tmp_path / "c/summary" / (letter * 32)).write_bytes(bytes(400_000))
        os.utime(tmp_path / "c/summary" / (letter * 32), (time.time() - days * 86400,) * 2)
    done = cli("cache", "--max-size", "1MB", env=os.environ | {"ALTIVAL_CACHE": str(tmp_path / "c")})
    assert "2 entries, 0.8 MB" in done.stdout
    assert sorted(path.name[0] for path in (tmp_path / "c/summary").iterdir()) == ["a", "b"]
