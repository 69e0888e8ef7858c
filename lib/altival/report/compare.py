"""`altival compare`: the metrics and settings that differ between two reports."""

import json
import math
from pathlib import Path
from typing import Any

from altival.errors import InputError
from altival.report.folder import manifest


def differences(first: Path, second: Path) -> tuple[list[list[str]], list[list[str]]]:
    """Rows of (metric, A, B, B - A, unit), and of (setting, A, B)."""
    (metrics_a, settings_a), (metrics_b, settings_b) = _load(first), _load(second)
    metrics = []
    for key in sorted(metrics_a.keys() | metrics_b.keys()):
        a, b = (side.get(key, {}).get("value") for side in (metrics_a, metrics_b))
        if a is None or b is None or not math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-15):
            change = "" if a is None or b is None else f"{b - a:+.4g}"
            values = [
                "absent" if value is None else f"{value:.9g}" if value == round(value) else f"{value:.6g}"
                for value in (a, b)
            ]
            metrics.append([key, *values, change, (metrics_b.get(key) or metrics_a[key])["unit"]])
    metrics.sort(key=lambda row: not row[3])  # those of one side only come last
    keys = sorted(settings_a.keys() | settings_b.keys())
    settings = [[key, settings_a.get(key, "absent"), settings_b.get(key, "absent")] for key in keys]
    return metrics, [row for row in settings if row[1] != row[2]]


def _load(folder: Path) -> tuple[dict[str, Any], dict[str, str]]:
    content = manifest(folder)
    if content is None:
        raise InputError(f"{folder} is not the output folder of `altival report`")
    try:
        metrics = json.loads((folder / "metrics.json").read_bytes())
    except (OSError, ValueError) as error:
        raise InputError(f"{folder / 'metrics.json'} cannot be read: {error}") from None
    for mission in content["missions"].values():
        mission["read"], mission["refused"] = f"{len(mission['read'])} files", f"{len(mission['refused'])} files"
    chapters = {
        name: {key: chapter[key] for key in ("status", "parameters")} for name, chapter in content["chapters"].items()
    }
    found = {"versions": content["versions"], "resolved": content["missions"], "chapters": chapters}
    return metrics, _flat(content["settings"] | {"run": found})


def _flat(value: Any, prefix: str = "") -> dict[str, str]:
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        value = dict(enumerate(value))
    if not isinstance(value, dict):
        return {prefix[1:]: value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)}
    return {key: text for name, item in value.items() for key, text in _flat(item, f"{prefix}.{name}").items()}
