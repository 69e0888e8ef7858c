"""Cycle and pass numbers, from the nominal orbit where the satellite is on it."""

import numpy as np

from altival.missions import Columns, clock
from altival.missions.satellites import SATELLITES, Satellite

FREE_CYCLE = 10 * clock.DAY


def guess_satellite(track: Columns) -> list[str]:
    """The satellites on whose track the records lie: two of them during a tandem phase."""
    return [name for name, satellite in SATELLITES.items() if satellite.follows(track)]


def fits(satellite: Satellite, time: float, cycle: int, number: int) -> bool:
    """Whether a file's numbers for a time are the orbit's, to within two minutes."""
    phase = satellite.phase_at(time)
    return phase is None or any((cycle, number) == phase.numbers(phase.index(time + shift)) for shift in (-120, 120))


def from_orbit(satellite: Satellite, track: Columns) -> tuple[np.ndarray, np.ndarray]:
    """Number records by their time, and near the turning points by their direction. 0 outside every phase."""
    time, lat = track["time"], track["lat"]
    cycle, number = np.zeros((2, len(time)), np.int32)
    rising = _rising(time, lat)
    for phase in satellite.phases:
        rows = slice(*np.searchsorted(time, [phase.start, phase.stop]))
        index = phase.index(time[rows])
        beyond_equator = (time[rows] - phase.origin) / phase.pass_seconds - index
        wrong = (rising[rows] * (1 - 2 * (index % 2)) < 0) & (np.abs(beyond_equator) > 0.44)
        cycle[rows], number[rows] = phase.numbers(index + np.where(wrong, np.sign(beyond_equator), 0).astype(int))
    return cycle, number


def free_cycle(time: np.ndarray) -> np.ndarray:
    """With no known orbit, a cycle is ten days, counted from 1985."""
    return ((time - clock.seconds("1985-01-01")) // FREE_CYCLE).astype(np.int32)


def free_passes(track: Columns) -> np.ndarray:
    """With no known orbit, count each cycle's passes as they come, odd ones ascending."""
    time, rising = track["time"], _rising(track["time"], track["lat"])
    known = np.maximum.accumulate(np.where(rising != 0, np.arange(len(time)), 0))
    descending = rising[known] < 0
    turns = np.diff(descending.astype(int), prepend=1) != 0
    count = np.cumsum(np.where(turns, 1, 2 * (np.diff(time, prepend=-np.inf) > 2400)))
    first = np.searchsorted(free_cycle(time), free_cycle(time))
    return (count - (count[first] - 1) // 2 * 2).astype(np.int32)


def _rising(time: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """The sign of the change in latitude around each record; 0 where it has no neighbour within two minutes."""
    change = np.where(np.diff(time) < 120, np.diff(lat), 0)
    return np.sign(np.append(change, 0) + np.append(0, change))
