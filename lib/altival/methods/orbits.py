"""Orbit solutions, interpolated to the times of the measurements."""

from collections.abc import Sequence

import numpy as np
from numba import njit

from altival.errors import InputError
from altival.missions import Columns, clock, ellipsoid, maps

NODES = 10
"""Of the Lagrange polynomial, five on each side."""
_WRONG_KM = 50


def positions(arcs: Sequence[Columns], time: np.ndarray, manoeuvres: Sequence[tuple[float, float]] = ()) -> np.ndarray:
    """Earth-fixed positions at sorted UTC times. Where arcs overlap, the one whose ends are further away is used.

    A position is missing where its nodes would reach past an arc's end, across a gap, or into a manoeuvre.
    """
    tai = time + clock.tai_minus_utc(time)
    out, margin = np.full((len(time), 3), np.nan), np.zeros(len(time))
    for arc in arcs:
        nodes = arc["tai"]
        if len(nodes) < NODES:
            continue
        rows = np.arange(*np.searchsorted(tai, [nodes[NODES // 2 - 1], nodes[-NODES // 2]]))
        first = np.searchsorted(nodes, tai[rows], side="right") - NODES // 2
        starts, ends = nodes[: 1 - NODES], nodes[NODES - 1 :]
        unbroken = ends - starts < (NODES - 0.5) * np.median(np.diff(nodes))
        for start, stop in manoeuvres:
            leap = clock.tai_minus_utc(start)
            unbroken &= (ends < start + leap) | (starts > stop + leap)
        inside = np.minimum(tai[rows] - nodes[0], nodes[-1] - tai[rows])
        better = unbroken[first] & (inside > margin[rows])
        rows = rows[better]
        out[rows], margin[rows] = _lagrange(nodes, arc["position"], tai[rows], first[better]), inside[better]
    return out


@njit(cache=True)
def _lagrange(nodes: np.ndarray, values: np.ndarray, x: np.ndarray, first: np.ndarray) -> np.ndarray:
    out = np.zeros((len(x), 3))
    for row in range(len(x)):
        for i in range(first[row], first[row] + NODES):
            above = below = 1.0
            for j in range(first[row], first[row] + NODES):
                if j != i:
                    above *= x[row] - nodes[j]
                    below *= nodes[i] - nodes[j]
            for axis in range(3):
                out[row, axis] += above / below * values[i, axis]
    return out


def altitude_along(arcs: Sequence[Columns], track: Columns, manoeuvres: Sequence[tuple[float, float]]) -> np.ndarray:
    """An orbit's altitude above WGS84 at a track's times. Its nadir must follow the track.

    ODR heights are above GRS80 or, in later software, the TOPEX ellipsoid, and the files do not say which. The two
    are 0.7 m apart, so the product's own altitude settles it.
    """
    nadir = ellipsoid.geodetic(positions(arcs, track["time"], manoeuvres))
    rows = np.flatnonzero(np.isfinite(nadir["altitude"]))[::100]
    apart = maps.distance(nadir["lat"][rows], nadir["lon"][rows], track["lat"][rows], track["lon"][rows])
    if len(rows) and np.median(apart) > _WRONG_KM:
        raise InputError(
            f"the orbit files for {clock.text(track['time'][rows[0]], 'D')} put the nadir {np.median(apart):.0f} km "
            "from the records: they are of another satellite, or their time system is not the one that they state"
        )
    if len(rows) and "altitude" in track and all(arc.get("geodetic", False) for arc in arcs):
        excess = nadir["altitude"][rows] - track["altitude"][rows]
        if np.mean(np.abs(excess - 0.7) < 0.2) > 0.5:
            return nadir["altitude"] - 0.7
    return nadir["altitude"]
