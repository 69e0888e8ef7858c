"""Crossovers and collinear differences, from the valid records of a cycle and its neighbours.

Every measured column is a difference, first leg less second. `swap.*` changes the first mission's standard (within one
mission, on both legs), and `swap_other.*` the second mission's.
"""

from collections.abc import Callable

import numpy as np

from altival.cache.entries import Entry, Result
from altival.methods import collinear as repeat
from altival.methods import crossings
from altival.methods.crossings import Leg
from altival.methods.statistics import box_index
from altival.missions import Columns, clock, concatenate, take
from altival.pipeline.tasks.summary import PARAMETERS, height_steps, reduce

_PLACES = ("time", "lat", "lon")
_LABELS = (*_PLACES, "pass_number", "ascending", "selection", "coast_distance")
_MARGIN = 600.0


def crossovers(own: Entry, later: list[Entry], max_days: float, method: str) -> Result:
    """Those whose earlier leg is in this cycle, ascending less descending."""
    if not own.length("valid") or not {"sla", "surface"} & set(own.names("valid")):
        return Result()
    stop = own.column("valid", "time")[-1]
    track = _records([own, *later], (-np.inf, stop + max_days * clock.DAY), _is_label_or_height)
    legs = crossings.find(track, None, max_days * clock.DAY, method, earlier=track["time"] <= stop)
    table = _table(legs, track, track)
    for name in track:
        if name in ("sla", "altitude_rate") or name.startswith("swap."):
            table[name] = legs[0].interpolate(track[name]) - legs[1].interpolate(track[name])
    if "sla" not in track:
        table["sla"] = legs[0].surface(track, track["surface"]) - legs[1].surface(track, track["surface"])
    del table["ascending"]  # each has a leg of both
    table["time"] = np.minimum(table["time"], table["time"] - table["lag"])
    return _result({"crossovers": take(table, np.argsort(table["time"], kind="stable"))})


def dual_crossovers(own: Entry, others: list[Entry], max_days: float, max_hours: float, method: str) -> Result:
    """Those whose first leg is in this cycle: `crossovers` of heights, and of `parameters` within `max_hours`."""
    if not own.length("valid"):
        return Result()
    limits = {"crossovers": max_days * clock.DAY, "parameters": max_hours * 3600}
    longest = max(limits.values())
    track = own.table("valid", _LABELS)
    span = track["time"][0] - longest, track["time"][-1] + longest
    other = _records(others, span, _LABELS.__contains__)
    if not other:
        return Result()
    legs = crossings.find(track, other, longest, method)
    found, tables = _table(legs, track, other), {}
    for name, limit in limits.items():
        wanted = PARAMETERS.__contains__ if name == "parameters" else _is_height
        ours, theirs = track | _records([own], span, wanted), other | _records(others, span, wanted)
        if {"sla", "surface", *PARAMETERS} & ours.keys() & theirs.keys():
            rows = np.flatnonzero(np.abs(found["lag"]) <= limit)
            tables[name] = take(found, rows) | _differences((legs[0][rows], legs[1][rows]), ours, theirs)
        del ours, theirs
    return _result(tables)


def collinear(own: Entry, others: list[Entry], lag: float, tolerance: float, heights: bool) -> Result:
    """Differences to the records that lie on the same track `lag` seconds earlier, give or take `tolerance`.

    They are kept as moments by pass and day, and in `boxes` of 2 degrees. With `heights`, as between two missions,
    the difference of the mean sea surfaces is added to that of the anomalies.
    """
    wanted = (*_LABELS, "sla", "surface", *PARAMETERS)
    track = own.table("valid", wanted)
    other = concatenate([entry.table("valid", wanted) for entry in others if entry.length("valid")])
    if not other or not len(track.get("time", ())):
        return Result()
    rows, leg = repeat.match(track, other, lag, tolerance)
    track = take(track, rows)
    shared = [name for name in ("sla", *PARAMETERS) if name in track and name in other]
    values = {name: track[name] - leg.linear(other[name]) for name in shared}
    if heights and "surface" in track and "surface" in other:
        own_height = track["surface"] + track.get("sla", 0)
        values["sla"] = own_height - repeat.surface(leg, other) - (leg.linear(other["sla"]) if "sla" in other else 0)
    keys = {name: track[name] for name in ("pass_number", "ascending", "selection")}
    keys |= {"day": (track["time"] // clock.DAY).astype(np.int32), "box": box_index(track["lat"], track["lon"], 2)}
    by_pass = reduce({name: keys[name] for name in keys if name != "box"}, values, track["time"], spread=True)
    places = {name: track[name] for name in ("lat", "lon")}
    boxes = reduce({"box": keys["box"]}, values | places, track["time"], spread=True)
    del boxes["var.lat"], boxes["var.lon"]
    steps = {"time": 1.0, "lat": 1e-4, "lon": 1e-4}
    return Result({"collinear": by_pass, "boxes": boxes}, steps={"boxes": steps})


def _is_height(name: str) -> bool:
    """A change of mean sea surface changes no height."""
    return name in ("sla", "surface") or (name.startswith("swap.") and not name.startswith("swap.mss"))


def _is_label_or_height(name: str) -> bool:
    return name in (*_LABELS, "altitude_rate") or _is_height(name)


def _records(entries: list[Entry], span: tuple[float, float], wanted: Callable[[str], bool]) -> Columns:
    """The time and the wanted columns of the valid records in a span, and a little beyond."""
    parts = []
    for entry in entries:
        if entry.length("valid"):
            names = [name for name in entry.names("valid") if name == "time" or wanted(name)]
            part = entry.table("valid", names)
            rows = slice(*np.searchsorted(part["time"], [span[0] - _MARGIN, span[1] + _MARGIN]))
            if rows.stop > rows.start:
                parts.append({name: part.pop(name)[rows].copy() for name in names})
    return concatenate(parts)


def _table(legs: tuple[Leg, Leg], track: Columns, other: Columns) -> Columns:
    time, other_time = legs[0].linear(track["time"]), legs[1].linear(other["time"])
    lat, lon = legs[0].position(track)
    return {
        "time": time,
        "lag": time - other_time,
        "lat": lat,
        "lon": lon,
        "pass_number": legs[0].nearest(track["pass_number"]).astype(np.int16),
        "ascending": legs[0].nearest(track["ascending"]),
        "selection": legs[0].nearest(track["selection"]),
        "coast_distance": legs[0].nearest(track["coast_distance"]),
    }


def _differences(legs: tuple[Leg, Leg], track: Columns, other: Columns) -> Columns:
    shared = [name for name in ("sla", *PARAMETERS) if name in track and name in other]
    table = {name: legs[0].interpolate(track[name]) - legs[1].interpolate(other[name]) for name in shared}
    if "surface" in track and "surface" in other:
        table["sla"] = _height(legs[0], track) - _height(legs[1], other)
    for leg, side, prefix, sign in ((legs[0], track, "swap", 1), (legs[1], other, "swap_other", -1)):
        for name in side:
            if name.startswith("swap."):
                table[prefix + name.removeprefix("swap")] = sign * leg.interpolate(side[name])
    return table


def _height(leg: Leg, track: Columns) -> np.ndarray:
    """With no mean sea surface, `surface` is the whole height."""
    return leg.surface(track, track["surface"]) + (leg.interpolate(track["sla"]) if "sla" in track else 0)


def _result(tables: dict[str, Columns]) -> Result:
    coarse = {"time": 0.01, "lag": 100.0, "lat": 1e-4, "lon": 1e-4, "coast_distance": 1.0, "altitude_rate": 0.01}
    return Result(tables, steps={name: height_steps(table) | coarse for name, table in tables.items()})
