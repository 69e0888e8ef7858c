"""Kernels that are forked from a template."""

import os
import time

import nbformat
import psutil
import pytest

import altival
from altival.report import kernels, notebooks
from support import write_notebook

pytestmark = pytest.mark.slow
_WHO = "import os, sys; print(os.getppid(), os.environ['ALTIVAL_CHAPTER'], hasattr(sys, 'mark')); sys.mark = 1"


def test_chapters_share_a_template_but_nothing_else_and_outlive_its_death(tmp_path, params, monkeypatch):
    study = altival.open(params(missions={"envisat": {"cycles": [50, 50], "simulate": {}}}))
    (tmp_path / "notebooks").mkdir()
    monkeypatch.setattr(notebooks, "NOTEBOOKS", tmp_path)

    def run(name, code=_WHO):
        notebook = notebooks.Notebook(name, write_notebook(tmp_path / f"{name}.ipynb", code), name, {}, [])
        error = notebooks.execute(notebook, study, tmp_path, template)
        return error or nbformat.read(tmp_path / f"notebooks/{name}.ipynb", 4).cells[-1].outputs[0].text.split()

    with kernels.Template() as template:
        template.start()
        parent, *first = run("first")
        assert int(parent) != os.getpid()
        assert first == ["first", "False"]
        assert "its kernel died" in run("killed", "import os; os.kill(os.getpid(), 9)")
        assert run("second") == [parent, "second", "False"]

        process = psutil.Process(int(parent))
        assert (process.num_threads(), process.children()) == (1, [])
        waiting = template.fork({"IPYTHONDIR": str(tmp_path)}, ["-f", str(tmp_path / "k.json"), "--transport=ipc"])
        while not (tmp_path / "k.json").exists():
            assert waiting.poll() is None
            time.sleep(0.1)
        time.sleep(1)
        process.kill()
        assert run("afresh") == [str(os.getpid()), "afresh", "False"]
        assert waiting.poll() is not None
