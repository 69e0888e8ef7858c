"""The work that `speed.py` times in a process of its own: `python workloads.py NAME ARGUMENT...`."""

import json
import sys
import time
from pathlib import Path
from typing import Any

# RADS' own limits for Envisat, so that both sides cross the same records.
RADS_LIMITS = {
    "sla": (-3, 3),
    "wet_tropo_radiometer": (-0.6, 0.05),
    "iono_smoothed": (-0.4, 0.04),
    "dac": (-1, 1),
    "dry_tropo": (-2.4, -2.1),
    "swh": (-0.5, 8),
    "sigma0": (6, 27),
    "range_rms": (0, 0.4),
    "range_count": (16.5, 20.5),
    "swh_rms": (0, 2.1),
    "peakiness": (1.4, 1.9),
    "radiometer_land": (0, 0),
}


def edited_as_rads(files: str) -> Any:
    import numpy as np

    import altival

    track = altival.read(files, only=list(RADS_LIMITS))
    limits = RADS_LIMITS.items()
    good = np.all([(track[n].values >= low - 1e-9) & (track[n].values <= high + 1e-9) for n, (low, high) in limits], 0)
    return track[["lat", "lon", "sla"]].isel(time=good)


def statistics(lat: Any, sla: Any) -> dict[str, float]:
    """RADS misses the crossings within three records of a pass's ends, so the two are compared away from those."""
    inner = sla[abs(lat) < 81]
    return {"all": len(sla), "count": len(inner), "std": float((inner[:, 0] - inner[:, 1]).std())}


def crossover_statistics(track: Any) -> dict[str, float]:
    import altival

    found = altival.crossovers(track)
    return statistics(found["lat"].values, found["sla"].values)


def from_files(files: str) -> dict[str, float]:
    return crossover_statistics(edited_as_rads(files))


def prepare(parameters: str, workers: str) -> dict[str, float]:
    """All the per-cycle work of a report, timed without the imports."""
    import altival

    study_of, start = altival.open, time.perf_counter()
    with study_of(parameters, workers=int(workers)) as study:
        study.prepare()
        seconds = time.perf_counter() - start
        spread = float(study.assessed.crossovers().total("ssh")["std"])
    peak = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]  # getrusage inherits the parent's
    return {"seconds": seconds, "std": spread, "megabytes": int(peak) * 1024 / 1e6}


def check(parameters: str, folder: str) -> dict[str, float]:
    """How many times `altival check` opens a file in a folder."""
    from altival.cli import app

    opened: list[str] = []
    sys.addaudithook(lambda event, arguments: opened.append(str(arguments[0])) if event == "open" else None)
    app(["check", parameters, "--workers", "1"], standalone_mode=False)
    return {"opened": len({path for path in opened if path.startswith(folder)})}


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
