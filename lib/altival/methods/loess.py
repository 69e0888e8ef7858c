"""Loess on the sphere: a plane fitted around each box, with tricube weights."""

from functools import lru_cache

import numpy as np
import scipy
import xarray as xr

from altival.missions import maps


def _tricube(share: np.ndarray) -> np.ndarray:
    return (1 - np.minimum(share, 1) ** 3) ** 3


def reach(wavelength: float) -> float:
    """The radius of the window that halves a plane wave of this length."""
    radii = np.linspace(0, 1, 400)
    weights = _tricube(radii) * radii
    turn = scipy.optimize.brentq(lambda x: weights @ scipy.special.j0(x * radii) / weights.sum() - 0.5, 0.1, 6)
    return turn * wavelength / (2 * np.pi)


def loess(boxes: xr.DataArray, kilometres: float = 2500) -> xr.DataArray:
    """Smooth each map on (..., lat, lon) so that a wave of this length is halved. Empty boxes stay empty."""
    values = boxes.values.reshape(-1, boxes.shape[-2] * boxes.shape[-1]).T
    seen = np.isfinite(values).any(axis=1).reshape(boxes.shape[-2:])
    used = np.flatnonzero(np.outer(seen.any(axis=1), seen.any(axis=0)))  # so that like maps share their neighbours
    out = np.full(values.shape, np.nan)
    if len(used):
        lat, lon = (grid.ravel()[used] for grid in np.meshgrid(boxes["lat"], boxes["lon"], indexing="ij"))
        places = lat.tobytes(), lon.tobytes(), kilometres
        known, data = np.isfinite(values[used]), np.nan_to_num(values[used])
        total, x, y, xx, xy, yy = _geometry(places, known.tobytes())
        w, wx, wy = _neighbours(*places)[:3]
        mean = w @ data / total
        xv, yv = wx @ data / total - x * mean, wy @ data / total - y * mean
        fitted = mean - (x * (yy * xv - xy * yv) + y * (xx * yv - xy * xv)) / (xx * yy - xy * xy)
        out[used] = np.where(known, fitted, np.nan)
    return boxes.copy(data=out.T.reshape(boxes.shape))


@lru_cache(maxsize=1)
def _geometry(places: tuple[bytes, bytes, float], known: bytes) -> tuple[np.ndarray, ...]:
    """For each box and map: the weight of the known neighbours, their centre, and their second moments about it."""
    w, wx, wy, wxx, wxy, wyy = _neighbours(*places)
    ones = np.frombuffer(known, bool).reshape(w.shape[0], -1).astype(float)
    total = np.maximum(w @ ones, 1e-12)
    x, y = wx @ ones / total, wy @ ones / total
    # A little ridge keeps the plane level where the neighbours lie along one line, as they do by a coast.
    xx, xy, yy = wxx @ ones / total - x * x + 1e-3, wxy @ ones / total - x * y, wyy @ ones / total - y * y + 1e-3
    return total, x, y, xx, xy, yy


@lru_cache(maxsize=2)
def _neighbours(latitudes: bytes, longitudes: bytes, kilometres: float) -> list["scipy.sparse.csr_array"]:
    """The weights times 1, x, y, xx, xy and yy, with x and y east and north of each box, in window radii."""
    lat, lon = np.frombuffer(latitudes), np.frombuffer(longitudes)
    points, radius = maps.unit_vectors(lat, lon), reach(kilometres) / maps.EARTH_RADIUS
    tree = scipy.spatial.KDTree(points)
    pairs = tree.sparse_distance_matrix(tree, radius, output_type="ndarray")
    pairs = pairs[np.argsort(pairs["i"].astype(np.min_scalar_type(len(lat))), kind="stable")]
    layout = pairs["j"].astype(np.int32), np.searchsorted(pairs["i"], np.arange(len(lat) + 1)).astype(np.int32)
    east = maps.unit_vectors(0 * lat, lon + 90)
    x, y = (
        np.einsum("ij,ij->i", axis[pairs["i"]], points[pairs["j"]]) / radius for axis in (east, np.cross(points, east))
    )
    weight = _tricube(pairs["v"] / radius) * np.cos(np.radians(lat))[pairs["j"]]
    return [scipy.sparse.csr_array((weight * part, *layout)) for part in (1, x, y, x * x, x * y, y * y)]
