"""The HTML site. It opens from the disk, and asks the network for nothing."""

import json
import shutil
from importlib.util import find_spec
from pathlib import Path

import jinja2
from markupsafe import Markup

from altival import __version__
from altival.plots.maps import coast
from altival.report.document import MARKDOWN, Document

SITE = Path(__file__).parent / "site"
DOWNLOADS = Markup('<a href="report.pdf">PDF</a> · <a href="report.zip">Zip</a> · ')
"""The links that the pages in the zip leave out."""


def write_site(document: Document, folder: Path) -> None:
    """A page for each chapter, and `index.html`: the overview if there is one, with the contents."""
    bokeh = find_spec("bokeh")
    shutil.copyfile(
        Path(str(bokeh and bokeh.origin)).parent / "server/static/js/bokeh.min.js", folder / "assets/bokeh.min.js"
    )
    for name in ("report.css", "report.js"):
        shutil.copyfile(SITE / name, folder / "assets" / name)
    (folder / "assets/coast.js").write_text(f"altival.coast={json.dumps(coast(), separators=(',', ':'))};")
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(SITE), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    templates.filters["markdown"] = lambda text: Markup(MARKDOWN.render(text))
    front = next((part for part in document.parts if part.name == "overview" and part.status != "not run"), None)
    for page, part in [("index.html", front), *((part.page, part) for part in document.parts)]:
        text = templates.get_template("page.html").render(
            document=document, part=part, front=page == "index.html", version=__version__, downloads=DOWNLOADS
        )
        (folder / page).write_text(text, "utf-8")
