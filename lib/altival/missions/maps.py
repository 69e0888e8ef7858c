"""Static maps: sea floor, surface type, distance to coast and coastlines. See `data/build_maps.py` for their origin."""

from functools import cache

import numpy as np

from altival.missions import DATA, Columns

OCEAN, LAKE, LAND_ICE, LAND = range(4)
EARTH_RADIUS = 6371.0
STATIC = ("bathymetry", "coast_distance")


@cache
def grid(name: str) -> np.ndarray:
    """`bathymetry` (m, sea floor negative), `surface_type` or `coast_distance` (km), from 90 S and 180 W."""
    with np.load(DATA / "maps.npz") as maps:
        return maps[name]


def lookup(field: np.ndarray, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """The cell of a global grid that holds each point.

    >>> lookup(grid("surface_type"), np.array([0.0, 47.0]), np.array([-150.0, 5.0]))
    array([0, 3], dtype=int8)
    """
    rows, columns = field.shape
    row = np.minimum(((lat + 90) * (rows / 180)).astype(np.int32), rows - 1)
    column = ((lon + 180) * (columns / 360)).astype(np.int32)
    return field.ravel().take(row * columns + column - column // columns * columns)  # % is ten times slower


def add_static_fields(track: Columns) -> None:
    """Give a track the depth and the distance to the coast, where its product does not."""
    for name in STATIC:
        own = track.get(name)
        if own is None or np.isnan(own).any():
            static = lookup(grid(name), track["lat"], track["lon"]).astype(np.float32)
            track[name] = static if own is None else np.where(np.isnan(own), static, own)


@cache
def outlines(scale: str) -> list[np.ndarray]:
    """The rings of the land polygons as (lon, lat) arrays; `scale` is `110m` or `50m`."""
    with np.load(DATA / "maps.npz") as maps:
        return np.split(maps[f"land_{scale}"] / 100, maps[f"breaks_{scale}"])


def distance(lat: np.ndarray, lon: np.ndarray, other_lat: np.ndarray, other_lon: np.ndarray) -> np.ndarray:
    """Great-circle distance in km.

    >>> round(float(distance(0, 179.5, 0, -179.5)))
    111
    """
    lat, other_lat, across = np.radians(lat), np.radians(other_lat), np.radians(other_lon - lon)
    haversine = np.sin((other_lat - lat) / 2) ** 2 + np.cos(lat) * np.cos(other_lat) * np.sin(across / 2) ** 2
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def unit_vectors(lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """Points on the unit sphere, one row each."""
    lat, lon = np.radians(np.asarray(lat, float)), np.radians(np.asarray(lon, float))
    cos_lat = np.cos(lat)
    return np.stack([cos_lat * np.cos(lon), cos_lat * np.sin(lon), np.sin(lat)], axis=-1)


def extent_in_longitude(lon: np.ndarray) -> tuple[float, float]:
    """West and east of some longitudes: the circle less its widest empty gap.

    >>> extent_in_longitude(np.array([-170.0, 160, 175]))
    (160.0, -170.0)
    """
    ordered = np.unique((lon + 180) % 360 - 180)
    widest = np.diff(ordered, append=ordered[0] + 360).argmax()
    return float(ordered[(widest + 1) % len(ordered)]), float(ordered[widest])
