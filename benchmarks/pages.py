"""How long each page of a report takes to draw in Chromium: `python benchmarks/pages.py REPORT_FOLDER`."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import browser

WATCH = """
window.moments = [];
new MutationObserver(changes => changes.forEach(change => {
  if (change.target.classList.contains("drawn")) moments.push(performance.now());
})).observe(document, {subtree: true, attributeFilter: ["class"]});
"""


def main(folder: Path) -> None:
    print("| Page | Plots | Loaded, s | First plot interactive, s | All, s |\n|---|--:|--:|--:|--:|")
    with browser.chromium() as chromium:
        chromium.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument", {"source": WATCH})
        for page in sorted(folder.glob("*.html")):
            browser.open_page(chromium, page)
            loaded = chromium.execute_script("return performance.getEntriesByType('navigation')[0].loadEventEnd")
            moments = chromium.execute_script("return moments")
            seconds = " | ".join(f"{time / 1e3:.1f}" for time in (loaded, *moments[:1], *moments[-1:]))
            print(f"| {page.stem} | {len(moments)} | {seconds} |")


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute())
