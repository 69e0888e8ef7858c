"""Missing measurements: the nominal track over ocean, less what is present."""

from functools import lru_cache

import numpy as np

from altival.missions import Columns, maps
from altival.missions.satellites import SATELLITES, Phase, Satellite

Region = tuple[float, float, float, float] | None


def expected(satellite: Satellite, cycle: int, step: float, region: Region = None) -> np.ndarray:
    """The times, `step` apart, at which the nominal track of a cycle is over ocean."""
    phase = satellite.phase_of(cycle)
    if phase is None:
        return np.empty(0)
    repeats = phase.cycle_passes == phase.repeat_passes
    offsets = _ocean_offsets(satellite.name, phase, phase.first_cycle if repeats else cycle, step, region)
    return phase.span(cycle)[0] + offsets


@lru_cache(maxsize=4)
def _ocean_offsets(name: str, phase: Phase, cycle: int, step: float, region: Region) -> np.ndarray:
    start, stop = phase.span(cycle)
    offsets = np.arange(step / 2, stop - start, step)
    if region is not None:  # first a coarse look, a minute apart, with room to spare
        stride = max(1, int(60 / step))
        coarse = SATELLITES[name].nominal(phase, start + offsets[::stride])
        near = (coarse["lat"] > region[2] - 5) & (coarse["lat"] < region[3] + 5)
        offsets = offsets[np.repeat(near, stride)[: len(offsets)]]
    place = SATELLITES[name].nominal(phase, start + offsets)
    ocean = maps.lookup(maps.grid("surface_type"), place["lat"], place["lon"]) == maps.OCEAN
    return offsets[ocean & maps.within(region, place["lat"], place["lon"])]


def delay(satellite: Satellite, phase: Phase, track: Columns) -> float:
    """By how many seconds the satellite runs behind its nominal orbit."""
    rows = np.flatnonzero(np.abs(track["lat"]) < 55)
    rows = rows[:: 1 + len(rows) // 500]
    if not len(rows):
        return 0.0
    now, next_second = (satellite.nominal(phase, track["time"][rows] + ahead)["lat"] for ahead in (0, 1))
    return float(np.median((now - track["lat"][rows]) / (next_second - now)))


def missing(wanted: np.ndarray, present: np.ndarray, step: float) -> np.ndarray:
    """Which of the wanted times fall in a gap between records, more than half a step from either.

    A gap is 1.75 steps or more, because some products round their times.

    >>> missing(np.arange(6) + 0.1, np.array([0, 1, 4, 5.0]), 1).tolist()
    [False, False, True, True, False, False]
    """
    edges = np.r_[-np.inf, present, np.inf]
    gaps = np.flatnonzero(np.diff(edges) > 1.75 * step)
    change = np.zeros(len(wanted) + 1, np.int8)
    np.add.at(change, np.searchsorted(wanted, edges[gaps] + step / 2), 1)
    np.add.at(change, np.searchsorted(wanted, edges[gaps + 1] - step / 2), -1)
    return np.cumsum(change[:-1], dtype=np.int8) > 0


def gaps(lost: np.ndarray, present: np.ndarray, step: float) -> Columns:
    """The missing times, gathered by the gap between records that holds them: `start`, `stop` and `ocean` seconds."""
    _, first, count = np.unique(np.searchsorted(present, lost), return_index=True, return_counts=True)
    return {"start": lost[first] - step / 2, "stop": lost[first + count - 1] + step / 2, "ocean": count * step}
