"""The work that is timed in a process of its own: `python workloads.py NAME ARGUMENT...`.

What runs on both sides uses only names that the release has too.
"""

import json
import sys
import time
from collections.abc import Callable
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
CHAPTERS = ("ssh_performance", "jason_cross_calibration")


def timed(work: Callable[[], Any], repeats: int = 1) -> float:
    """The least CPU time."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def prepare(parameters: str, workers: str = "1") -> dict[str, float]:
    """All the per-cycle work of a report, without the imports."""
    import altival

    open_study = altival.open
    start, cpu = time.perf_counter(), time.process_time()
    with open_study(parameters, workers=int(workers)) as study:
        study.prepare(CHAPTERS)
        found = {"wall": time.perf_counter() - start, "cpu": time.process_time() - cpu}
        return found | {"std": float(study.assessed.crossovers().total("ssh")["std"])}


def queries(parameters: str) -> dict[str, float]:
    """On a warm cache. Each is asked once before it is timed."""
    start = time.process_time()
    import altival

    mission = altival.open(parameters, workers=1).assessed
    level = float(mission.rows("boxes").total("sla")["mean"])
    found = {"level": level, "Importing, opening a study and a first query": time.process_time() - start}
    valid, boxes = (mission.rows(table).using(wet_tropo="model") for table in ("valid", "boxes"))
    crossovers = mission.crossovers().using(wet_tropo="model")
    asked = {
        "A swapped series on `valid`": lambda: valid.series("sla"),
        "A swapped series on `boxes`": lambda: boxes.series("sla"),
        "A swapped series on crossovers": lambda: crossovers.series("ssh"),
        "A swapped `cube` of the whole mission": lambda: boxes.cube("sla", 2, "part"),
    }
    return found | {what: timed(query, 4) for what, query in asked.items()}


def ingest(parameters: str) -> dict[str, float]:
    """From the files to the cycle's entry in the cache."""
    import altival

    (store,) = altival.open(parameters, workers=1).assessed.source.stores.values()
    return {"cpu": timed(store.build), "records": store.meta["records"]}


def own_source(parameters: str, products: str) -> dict[str, float]:
    """A function as a source, as far as its anomaly on a mission that has been edited; and the products opened."""
    import altival

    mission = altival.open(parameters, workers=1).assessed
    mission.rows("boxes").total("sla")
    opened: list[str] = []
    sys.addaudithook(lambda event, arguments: opened.append(str(arguments[0])) if event == "open" else None)

    def compare() -> None:
        mine = mission.with_source("ssb", "mine", lambda records: -0.035 * records["swh"])
        mine.rows("boxes").using(ssb="mine").total("sla")

    found = {"cpu": timed(compare), "editing": timed(lambda: mission.pipeline.edited(mission.cycles[0]))}
    return found | {"opened": sum(path.startswith(products) for path in opened)}


def read(folder: str) -> dict[str, float]:
    import altival

    return {"cpu": timed(lambda: altival.read(folder), 3), "sla": float(altival.read(folder)["sla"].mean())}


def inflate(folder: str) -> dict[str, float]:
    """zlib alone, on the chunks of the variables that are read."""
    import zlib
    from unittest import mock

    import h5py

    import altival
    from altival.readers.netcdf import NetCDF

    paths, chunks = sorted(Path(folder).rglob("*.nc")), []
    with mock.patch.object(NetCDF, "values", autospec=True, side_effect=NetCDF.values) as spy:
        altival.read(paths[0])
    names = {call.args[1] for call in spy.call_args_list}
    for path in paths:
        with h5py.File(path) as file:
            for stored in (file[name].id for name in names if file[name].compression == "gzip"):
                places = [stored.get_chunk_info(k).chunk_offset for k in range(stored.get_num_chunks())]
                chunks += [stored.read_direct_chunk(place)[1] for place in places]
    return {"cpu": timed(lambda: list(map(zlib.decompress, chunks)), 3)}


def imports() -> dict[str, float]:
    """What a process pays before it reads a file: the libraries, and loading the compiled search."""
    import numpy as np
    import xarray as xr

    import altival

    times = np.datetime64("2005-01-01", "ns") + np.arange(20) * np.timedelta64(1, "s")
    altival.crossovers(xr.Dataset(dict.fromkeys(("lat", "lon"), ("time", np.arange(20) / 20)), {"time": times}))
    return {}


def simulate_without_land(*arguments: str) -> dict[str, float]:
    """`altival simulate` on a globe of open ocean."""
    from unittest import mock

    import numpy as np

    from altival.cli import app
    from altival.missions import maps
    from altival.simulate.ocean import Truth

    everywhere = {"surface_type": maps.OCEAN, "bathymetry": -4000, "coast_distance": 500}
    with (
        mock.patch.object(maps, "grid", lambda name: np.full((1, 1), everywhere[name])),
        mock.patch.object(Truth, "ice", property(lambda truth: np.zeros(len(truth.time), bool))),
    ):
        app(["simulate", *arguments], standalone_mode=False)
    return {}


def crossovers_from_files(files: str) -> dict[str, float]:
    import numpy as np

    import altival

    track = altival.read(files, only=list(RADS_LIMITS))
    good = np.ones(track.sizes["time"], bool)
    for name, (low, high) in RADS_LIMITS.items():
        good &= (track[name].values >= low - 1e-9) & (track[name].values <= high + 1e-9)
    track = track[["lat", "lon", "sla"]]
    found = altival.crossovers(track.isel(time=good))
    return _statistics(found["lat"].values, found["sla"].values) | {"records": int(good.sum())}


def crossovers_of_rads(path: str) -> dict[str, float]:
    import netCDF4

    with netCDF4.Dataset(path) as found:
        return _statistics(found["lat"][:], found["sla"][:])


def _statistics(lat: Any, sla: Any) -> dict[str, float]:
    """RADS misses the crossings within three records of a pass's ends, so the two are compared away from those."""
    inner = sla[abs(lat) < 81]
    return {"count": len(inner), "std": float((inner[:, 0] - inner[:, 1]).std())}


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
