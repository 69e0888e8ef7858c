"""What every format's reader returns, and the helpers that describe a netCDF layout."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from altival.missions import maps, vocabulary
from altival.readers.netcdf import NetCDF

Field = Callable[[], np.ndarray]
Fields = dict[str, Field]
NEAR_REAL_TIME, INTERIM, FINAL = range(3)
SIMULATED = "altival simulation"
"""The mark inside every simulated file."""
_CLASSES = [maps.OCEAN, maps.LAND, maps.LAKE, maps.LAKE, maps.LAND_ICE, maps.LAND_ICE, maps.LAND]


@dataclass
class Product:
    """One file's variables, under our names and read on demand, and what its header says."""

    format: str
    fields: Fields
    high_rate: Fields = field(default_factory=dict)
    standard: dict[str, str] = field(default_factory=dict)
    satellite: str | None = None
    numbers: tuple[int, int] | None = None  # cycle and pass
    version: str = ""
    latency: int = FINAL
    topex_ellipsoid: bool = False
    simulated: bool = False


def first(file: NetCDF, choices: str, prefix: str = "") -> str | None:
    """The first of some blank-separated variable names that the file has."""
    for name in choices.split():
        if prefix + name in file.names:
            return prefix + name
    return None


def mapped(file: NetCDF, layout: Mapping[str, str], prefix: str = "") -> Fields:
    """The fields of a layout `{ours: theirs}` that the file has.

    `theirs` lists other spellings between blanks, and the parts of a sum between plus signs.
    """
    fields: Fields = {}
    for ours, theirs in layout.items():
        parts = [first(file, choices, prefix) for choices in theirs.split("+")]
        if all(parts):
            variable = vocabulary.describe(ours)
            fields[ours] = partial(_total, file, parts, variable.unit if variable else "1")
    return fields


def _total(file: NetCDF, names: list, unit: str) -> np.ndarray:
    values = file.values(names[0], unit)
    for name in names[1:]:
        values = values + file.values(name, unit)
    return values


def recoded(file: NetCDF, ours: str, choices: str, codes: list[int], prefix: str = "") -> Fields:
    """A flag whose value `n` becomes `codes[n]`. Any other value, fill included, is missing."""
    name = first(file, choices, prefix)
    return {ours: lambda: recode(file.values(name), codes)} if name else {}


def recode(values: np.ndarray, codes: list[int]) -> np.ndarray:
    """See `recoded`.

    >>> recode(np.array([1, 0, np.nan, 7]), [320, 80]).tolist()
    [80.0, 320.0, nan, nan]
    """
    known = (values >= 0) & (values < len(codes))
    return np.array([*codes, np.nan])[np.where(known, values, -1).astype(int)]


def surface(file: NetCDF, types: str, classes: str, prefix: str = "") -> Fields:
    """The surface type, from the four-valued flag or else from the seven classes, in which 1 is land."""
    return recoded(file, "surface_type", types, [0, 1, 2, 3], prefix) or recoded(
        file, "surface_type", classes, _CLASSES, prefix
    )


def radiometer_land(file: NetCDF, choices: str, prefix: str = "") -> Fields:
    """Land is the radiometer surface flag's last meaning, of two to four."""
    name = first(file, choices, prefix)
    count = len(file.text("flag_meanings", name).split()) if name else 0
    return recoded(file, "radiometer_land", choices, [0] * max(count - 1, 1) + [1], prefix)


def model_wind(file: NetCDF, east: str, north: str, prefix: str = "") -> Fields:
    """The model's wind speed, from its components."""
    u, v = first(file, east, prefix), first(file, north, prefix)
    return {"wind_model": lambda: np.hypot(file.values(u, "m/s"), file.values(v, "m/s"))} if u and v else {}


def header_numbers(file: NetCDF) -> tuple[int, int] | None:
    """The cycle and pass attributes, where both are there and the pass is not 0."""
    cycle, number = file.text("cycle_number"), file.text("pass_number")
    return (int(cycle), int(number)) if cycle.isdigit() and number.isdigit() and int(number) else None


def on_topex(file: NetCDF, default: bool = False) -> bool:
    """Whether the header names the TOPEX ellipsoid rather than WGS84."""
    for name in ("ellipsoid_axis", "ellipsoid_semi_major_axis", "semi_major_ellipsoid_axis"):
        if axis := file.text(name):
            return float(axis.split()[0]) < 6378136.8
    return default


def latency_of(text: str) -> int:
    """The latency that a title or a product name states.

    >>> latency_of("IGDR - Reduced dataset") == latency_of("L2 LR Short Time Critical") == INTERIM
    True
    """
    if text.startswith("OGDR") or "Near Real" in text or "_NR_" in text:
        return NEAR_REAL_TIME
    return INTERIM if text.startswith("IGDR") or "Short Time" in text or "_ST_" in text else FINAL


def available(fields: Mapping[str, object], **preferences: str) -> dict[str, str]:
    """A standard: for each term the first of its preferred sources that is there, else its plain variable.

    Optional terms come in only when they are named.
    """
    standard = {}
    for term, entry in vocabulary.TERMS.items():
        choices = preferences.get(term, "").split() + ([] if entry.optional else [vocabulary.PRODUCT])
        if source := next((name for name in choices if vocabulary.variable_of(term, name) in fields), None):
            standard[term] = source
    return standard
