"""What several test files share."""

import json
import os
import subprocess
import sys
from pathlib import Path

import netCDF4
import numpy as np

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "parameters" / "examples"
PROGRAM = str(Path(sys.executable).with_name("altival"))


def altival_command(*arguments, cwd=None, status=0, environment=None, **options):
    done = subprocess.run(
        [PROGRAM, *map(str, arguments)],
        cwd=cwd,
        env=os.environ | (environment or {}),
        capture_output=True,
        text=True,
        **options,
    )
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, done.stderr
    return done


def metrics(folder):
    return {key: entry["value"] for key, entry in json.loads((folder / "metrics.json").read_text()).items()}


def write_netcdf(path, variables, attributes=None, form="NETCDF4", unlimited=False):
    """`variables` maps a name to raw values, or to (raw values, attributes). Dimensions are named by their size."""
    with netCDF4.Dataset(path, "w", format=form) as file:
        file.setncatts(attributes or {})
        for name, entry in variables.items():
            values, about = entry if isinstance(entry, tuple) else (entry, {})
            values, about = np.asarray(values), dict(about)
            for size in values.shape:
                if f"n{size}" not in file.dimensions:
                    file.createDimension(f"n{size}", None if unlimited and not file.dimensions else size)
            dimensions = [f"n{size}" for size in values.shape]
            variable = file.createVariable(name, values.dtype, dimensions, fill_value=about.pop("_FillValue", None))
            variable.setncatts(about)
            variable.set_auto_maskandscale(False)
            variable[...] = values
    return path


def plain_pass(count=60, start=2e8, **changes):
    """The variables of a short CF pass whose anomaly is 0.25 m."""
    step = np.arange(count)
    return {
        "time": (start + step * 1.0, {"units": "seconds since 2000-01-01"}),
        "lat": (step * 0.05, {"units": "degrees_north"}),
        "lon": (200 + step * 0.02, {"units": "degrees_east"}),
        "sla": (np.full(count, 0.25), {"units": "m"}),
    } | changes


def write_notebook(path, *cells):
    import nbformat

    parameters = nbformat.v4.new_code_cell("parameters_file = None\nsize = 1", metadata={"tags": ["parameters"]})
    start = "import altival\nfrom altival import plots\n"
    start += "study = altival.open(parameters_file)\nchapter = altival.Chapter(study)"
    code = [nbformat.v4.new_code_cell(source) for source in (start, *cells)]
    nbformat.write(
        nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(f"# {path.stem}"), parameters, *code]), path
    )
    return path


def only(*chapters):
    """The YAML that leaves out every standard chapter but these."""
    names = [path.stem for path in (ROOT / "notebooks").glob("*.ipynb") if path.stem not in ("explore", *chapters)]
    return "chapters:\n" + "".join(f"  {name}: false\n" for name in names)
