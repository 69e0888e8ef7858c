"""Units and time references as files spell them."""

import re
from datetime import UTC, datetime
from functools import lru_cache

from altival.errors import InputError
from altival.missions import clock

_LENGTHS = {"m": 1, "meter": 1, "metre": 1, "cm": 0.01, "centimeter": 0.01, "centimetre": 0.01}
_LENGTHS |= {"mm": 1e-3, "millimeter": 1e-3, "millimetre": 1e-3, "km": 1e3, "kilometer": 1e3, "kilometre": 1e3}
_SPEEDS = {length + per: size for length, size in _LENGTHS.items() for per in ("/s", "s-1", "s^-1", ".s-1", "/sec")}
_DEGREES = {"degree": 1, "deg": 1, "radian": 57.29577951308232, "rad": 57.29577951308232}
_FACTORS: dict[str, dict[str, float]] = {
    "m": _LENGTHS,
    "km": {name: size / 1e3 for name, size in _LENGTHS.items()},
    "m/s": _SPEEDS | {"knot": 1852 / 3600, "kt": 1852 / 3600},
    "degrees_north": _DEGREES | {f"degree{s}{end}": 1 for s in ("", "s") for end in ("_north", "north", "_n", "n")},
    "degrees_east": _DEGREES | {f"degree{s}{end}": 1 for s in ("", "s") for end in ("_east", "east", "_e", "e")},
    "dB": {"db": 1, "decibel": 1},
}
_DURATIONS = {"day": 86400, "d": 86400, "hour": 3600, "h": 3600, "minute": 60, "min": 60, "second": 1, "sec": 1}
_DURATIONS |= {"s": 1}
_FRACTIONS = {"millisecond": 1e-3, "ms": 1e-3, "microsecond": 1e-6, "us": 1e-6, "nanosecond": 1e-9, "ns": 1e-9}
_SINCE = re.compile(
    r"\s*(\w+) since (\d{1,4})-(\d\d?)-(\d\d?)(?:[ T]+(\d\d?):(\d\d?)(?::(\d\d?(?:\.\d*)?))?)?"
    r"\s*(?:UTC|GMT|Z|([+-]?)(\d\d?):?(\d\d)?)?\s*",
    re.IGNORECASE,
)


@lru_cache(maxsize=256)
def factor(theirs: str, ours: str) -> float:
    """What turns a value in a file's unit into ours. Units with a single usual spelling are taken as they are.

    >>> factor("Millimetres", "m"), factor("m", "km")
    (0.001, 0.001)
    """
    if ours not in _FACTORS:
        return 1
    plain = theirs.lower().replace(" ", "")
    for spelling in (plain, plain.removesuffix("s")):
        if spelling in _FACTORS[ours]:
            return _FACTORS[ours][spelling]
    raise InputError(f"its unit '{theirs}' cannot be converted to {ours}")


@lru_cache(maxsize=256)
def time_reference(units: str, calendar: str = "standard") -> tuple[float, float]:
    """The scale and offset that turn a CF time into seconds since 2000.

    >>> time_reference("days since 2000-01-02 00:00:00 UTC")
    (86400, 86400.0)
    """
    match = _SINCE.fullmatch(units)
    scales = _DURATIONS | _FRACTIONS
    scale = match and (scales.get(match[1].lower()) or scales.get(match[1].lower().removesuffix("s")))
    if not match or not scale:
        raise InputError(f"its unit '{units}' is not a time such as 'seconds since 2000-01-01'")
    mixed = calendar.lower() in ("standard", "gregorian") and int(match[2]) > 1582
    if not mixed and calendar.lower() != "proleptic_gregorian":
        raise InputError(f"its calendar '{calendar}' from the year {match[2]} is not supported")
    year, month, day, hour, minute = (int(part or 0) for part in match.groups()[1:6])
    origin = datetime(year, month, day, hour, minute, tzinfo=UTC) - datetime(2000, 1, 1, tzinfo=UTC)
    zone = (int(match[9] or 0) * 3600 + int(match[10] or 0) * 60) * (-1 if match[8] == "-" else 1)
    return scale, origin.days * clock.DAY + origin.seconds + float(match[7] or 0) - zone
