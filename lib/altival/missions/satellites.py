"""Satellites: their instruments, editing limits, cycles and nominal orbits."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from altival.errors import InputError, unknown
from altival.missions import Columns, clock, load, maps
from altival.missions.ellipsoid import FLATTENING, RADIUS

_J2 = 1.08263e-3
_OFF_TRACK_KM = 1000  # real equator crossings stray by over a minute (SARAL), which is 500 km
Limits = dict[str, tuple[float | None, float | None]]


@dataclass(frozen=True)
class Phase:
    """A period in one orbit. Passes are indexed from the first of the reference cycle; even indices ascend."""

    start: float
    stop: float
    pass_seconds: float
    repeat_passes: int
    nodal_days: int
    cycle_passes: int
    first_cycle: int
    origin: float  # when pass 0 crosses the equator
    origin_lon: float
    first_orbit: int | None

    def index(self, time: Any) -> Any:
        """The index of the pass that holds a time."""
        return np.floor((time - self.origin) / self.pass_seconds + 0.5).astype(np.int64)

    def numbers(self, index: Any) -> tuple[Any, Any]:
        """The cycle and pass number of a pass index."""
        return self.first_cycle + index // self.cycle_passes, index % self.cycle_passes + 1

    def behind(self, other: "Phase") -> float | None:
        """By how many seconds this orbit follows another along the same ground track; None if the tracks differ."""
        if (self.pass_seconds, self.repeat_passes) != (other.pass_seconds, other.repeat_passes):
            return None
        index = 2 * round((self.origin - other.origin) / (2 * self.pass_seconds))
        lon = other.origin_lon + index * (180 - 360 * self.nodal_days / self.repeat_passes)
        if abs((lon - self.origin_lon + 180) % 360 - 180) > 0.05:
            return None
        return self.origin - other.origin - index * self.pass_seconds

    def orbit(self, time: Any) -> Any:
        """The absolute orbit number, which changes at the ascending node; NaN where its count is not known."""
        return (self.first_orbit or np.nan) + np.floor((time - self.origin) / (2 * self.pass_seconds))

    def span(self, cycle: int) -> tuple[float, float]:
        """When a cycle starts and stops, whether or not the phase holds all of it."""
        start = self.origin + ((cycle - self.first_cycle) * self.cycle_passes - 0.5) * self.pass_seconds
        return start, start + self.cycle_passes * self.pass_seconds


@dataclass(frozen=True)
class Satellite:
    name: str
    label: str
    limits: Limits
    step: float = 1.0
    names: list[str] = field(default_factory=list)
    inclination: float = np.nan
    radius: float = np.nan
    eccentricity: float = 0.0
    frequencies: list[float] = field(default_factory=list)
    low_band: str | None = None
    low_band_outages: list[tuple[float, float]] = field(default_factory=list)
    gim_offset: float = 0.0
    ice_peakiness: float | None = None
    anomaly_db: float | None = None
    gates: tuple[int, float] | None = None  # number, and width in nanoseconds
    phases: list[Phase] = field(default_factory=list)

    def phase_at(self, time: float) -> Phase | None:
        """The orbit phase at a time."""
        return next((phase for phase in self.phases if phase.start <= time < phase.stop), None)

    def phase_of(self, cycle: int) -> Phase | None:
        """The orbit phase that holds part of a cycle."""
        spans = ((phase, phase.span(cycle)) for phase in self.phases)
        return next((phase for phase, (start, stop) in spans if start < phase.stop and stop > phase.start), None)

    def span(self, cycle: int) -> tuple[float, float] | None:
        """When a cycle starts and stops.

        >>> clock.text(satellite("envisat").span(10)[0])
        '2002-09-30 21:34:21'
        """
        phase = self.phase_of(cycle)
        if phase is None:
            return None
        start, stop = phase.span(cycle)
        return max(start, phase.start), min(stop, phase.stop)

    def low_band_works(self, time: np.ndarray) -> np.ndarray:
        """Whether the second frequency may be used at each time."""
        works = np.ones(len(time), bool)
        for start, stop in self.low_band_outages:
            works &= (time < start) | (time >= stop)
        return works

    def follows(self, track: Columns) -> bool:
        """Whether records lie on the nominal ground track, judged on a few of them."""
        rows = np.arange(9) * (len(track["time"]) - 1) // 8
        near: list[float] = []
        for phase in self.phases:
            these = rows[(track["time"][rows] >= phase.start) & (track["time"][rows] < phase.stop)]
            if len(these):
                place = self.nominal(phase, track["time"][these])
                near += list(maps.distance(place["lat"], place["lon"], track["lat"][these], track["lon"][these]))
        return bool(near and sorted(near)[len(near) // 2] < _OFF_TRACK_KM)

    def nominal(self, phase: Phase, time: np.ndarray) -> Columns:
        """Nadir, altitude above WGS84 and altitude rate on the nominal orbit: a frozen ellipse with the J2 term."""
        turns = (time - phase.origin) / phase.pass_seconds
        sin_u, cos_u = np.sin(np.pi * (turns % 2)), np.cos(np.pi * (turns % 2))
        sin_i, cos_i = np.sin(np.radians(self.inclination)), np.cos(np.radians(self.inclination))
        spin = 360 * phase.nodal_days / phase.repeat_passes
        lon = phase.origin_lon + np.degrees(np.arctan2(cos_i * sin_u, cos_u)) - spin * turns
        radius, sin_lat = self.radius * 1e3, sin_i * sin_u
        squash = 1 - 2 * FLATTENING * RADIUS / radius
        twice = (RADIUS * FLATTENING - _J2 * RADIUS**2 / (2 * radius)) * sin_i**2
        level = radius - RADIUS + _J2 * RADIUS**2 / (4 * radius) * sin_i**2
        once = radius * self.eccentricity
        return {
            "lat": np.degrees(np.arctan(sin_lat / (np.sqrt(1 - sin_lat**2) * squash))),
            "lon": (lon + 180) % 360 - 180,
            "altitude": level - once * sin_u + twice * sin_u**2,
            "altitude_rate": (2 * twice * sin_u - once) * cos_u * np.pi / phase.pass_seconds,
        }


def _time(date: Any) -> float:
    return np.inf if date is None else float(clock.seconds(date))


def _phase(
    start: Any, repeat: list, reference: list, stop: Any = None, cycle_passes: int = 0, first_orbit: int | None = None
) -> Phase:
    days, passes, nodal_days = repeat
    cycle, number, time, lon = reference
    length = days * clock.DAY / passes
    origin, origin_lon = _time(time) - (number - 1) * length, lon - (number - 1) * (180 - 360 * nodal_days / passes)
    return Phase(
        _time(start),
        _time(stop),
        length,
        passes,
        nodal_days,
        cycle_passes or passes,
        cycle,
        origin,
        origin_lon,
        first_orbit,
    )


def _satellite(name: str, entry: dict[str, Any]) -> Satellite:
    parsed = {
        "limits": _TABLE["default_limits"] | entry.get("limits", {}),
        "phases": [_phase(**phase) for phase in entry.get("phases", [])],
        "low_band_outages": [(_time(start), _time(stop)) for start, stop in entry.get("low_band_outages", [])],
    }
    return Satellite(name=name, **entry | parsed)


_TABLE = load("satellites.yaml")
SATELLITES = {name: _satellite(name, entry) for name, entry in _TABLE["satellites"].items()}
UNKNOWN = _satellite("unknown", {"label": "Unknown satellite"})


def recognise(spelling: object) -> str | None:
    """Our name for a satellite as a product spells it.

    >>> recognise("OSTM/Jason-2"), recognise("Seasat")
    ('jason2', None)
    """
    plain = re.sub(r"[^a-z0-9]", "", str(spelling).lower())
    return next((name for name, entry in SATELLITES.items() if plain == name or plain in entry.names), None)


def satellite(name: str | None) -> Satellite:
    """A satellite by name. None gives one with the default limits and no known orbit."""
    if name is None:
        return UNKNOWN
    if found := recognise(name):
        return SATELLITES[found]
    raise InputError(unknown("satellite", name, SATELLITES))
