"""The WGS84 ellipsoid. PROJ's inverse is not used: it is millimetres off at orbit height."""

import numpy as np

from altival.missions import Columns

RADIUS = 6378137.0
FLATTENING = 1 / 298.257223563


def above_topex(lat: np.ndarray) -> np.ndarray:
    """By how much WGS84 lies above the TOPEX ellipsoid, in metres."""
    return 0.7 + 0.01368 * np.sin(np.radians(lat)) ** 2


def cartesian(lat: np.ndarray, lon: np.ndarray, height: np.ndarray, flattening: float = FLATTENING) -> np.ndarray:
    """Earth-fixed positions, one row each."""
    lat, lon, e2 = np.radians(lat), np.radians(lon), flattening * (2 - flattening)
    normal = RADIUS / np.sqrt(1 - e2 * np.sin(lat) ** 2)
    across = (normal + height) * np.cos(lat)
    return np.stack([across * np.cos(lon), across * np.sin(lon), (normal * (1 - e2) + height) * np.sin(lat)], axis=-1)


def geodetic(position: np.ndarray) -> Columns:
    """`lat`, `lon` and `altitude` of Earth-fixed positions."""
    x, y, z = position.T
    across, e2 = np.hypot(x, y), FLATTENING * (2 - FLATTENING)
    lifted = z / (1 - e2)
    for _ in range(3):
        sin = lifted / np.hypot(across, lifted)
        lifted = z + e2 * RADIUS * sin / np.sqrt(1 - e2 * sin**2)
    sin, cos = lifted / np.hypot(across, lifted), across / np.hypot(across, lifted)
    altitude = across * cos + z * sin - RADIUS * np.sqrt(1 - e2 * sin**2)
    return {"lat": np.degrees(np.arctan2(sin, cos)), "lon": np.degrees(np.arctan2(y, x)), "altitude": altitude}
