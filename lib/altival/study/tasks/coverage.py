"""A cycle's missing measurements."""

import numpy as np

from altival.methods import coverage as method
from altival.missions import clock, satellites
from altival.schema import Region
from altival.study.cache import Entry, Result
from altival.study.tasks.summary import reduce

SEGMENT_SECONDS = 10


def coverage(
    name: str, cycle: int, store: Entry | None, step: float, period: tuple[float, float], region: Region | None
) -> Result:
    """Tables: the missing share by pass and day; the `gaps`; and the `segments` of track that lack records."""
    satellite = satellites.satellite(name)
    phase, span = satellite.phase_of(cycle), satellite.span(cycle)
    if phase is None or span is None:
        return Result()
    track = store.table("track", ("time", "lat")) if store else {}
    present = track.get("time", np.empty(0))
    late = method.delay(satellite, phase, track) if track else 0.0
    nominal = method.expected(satellite, cycle, step, region)
    nominal = nominal[
        slice(*np.searchsorted(nominal, [max(span[0], period[0] - late), min(span[1], period[1] - late)]))
    ]
    if not len(nominal):
        return Result()
    wanted = nominal + late
    lost = method.missing(wanted, present, step)
    keys = {"pass_number": phase.numbers(phase.index(nominal))[1], "day": (wanted // clock.DAY).astype(np.int32)}
    width = max(SEGMENT_SECONDS, step)
    segment = np.unique(((nominal[lost] - phase.span(cycle)[0]) / width).astype(np.int32))
    place = satellite.nominal(phase, phase.span(cycle)[0] + (segment + 0.5) * width)
    tables = {
        "coverage": reduce(keys, {"missing": lost.astype(np.float32)}, wanted),
        "gaps": method.gaps(wanted[lost], present, step),
        "segments": {"segment": segment, "lat": place["lat"], "lon": place["lon"]},
    }
    return Result(tables, steps={"segments": {"lat": 0.01, "lon": 0.01}})
