"""Along-track smoothing: a cubic smoothing spline within unbroken segments."""

import numpy as np
from numba import njit

GROUND_SPEED = 6.3
"""km/s, between Jason's 5.8 and Envisat's 6.7: turns a filter's length into a duration."""


def segments(time: np.ndarray, max_gap: float) -> np.ndarray:
    """The bounds of the unbroken stretches: stretch k is `bounds[k]:bounds[k + 1]`.

    >>> segments(np.array([0, 1, 2, 9, 10]), 3).tolist()
    [0, 3, 5]
    """
    return np.r_[0, np.flatnonzero(np.diff(time) > max_gap) + 1, len(time)]


def stiffness(period: float, step: float) -> float:
    """The spline's penalty that halves a wave of this period: its gain is 1 / (1 + (period / wave's period)^4)."""
    return (period / (2 * np.pi)) ** 4 / step


@njit(cache=True)
def spline(x: np.ndarray, y: np.ndarray, penalty: float) -> np.ndarray:
    """The values f that minimise sum (y - f)^2 + penalty * integral f''^2, by Reinsch's banded system."""
    n = len(x) - 2
    if n < 1:
        return np.full(len(x), y.mean()) if len(x) else y.copy()
    inverse = 1 / (x[1:] - x[:-1])
    d, e, f, z = np.zeros(n + 2), np.zeros(n + 2), np.zeros(n + 2), np.zeros(n + 4)
    for i in range(n):  # L D L' of the pentadiagonal matrix, and forward substitution; indices -1 and -2 read zeros
        p, q = inverse[i], inverse[i + 1]
        r = inverse[i + 2] if i + 1 < n else 0.0
        diagonal = (x[i + 2] - x[i]) / 3 + penalty * (p * p + (p + q) ** 2 + q * q)
        beside = (x[i + 2] - x[i + 1]) / 6 - penalty * q * (p + 2 * q + r)
        d[i] = diagonal - e[i - 1] ** 2 * d[i - 1] - f[i - 2] ** 2 * d[i - 2]
        e[i] = (beside - e[i - 1] * f[i - 1] * d[i - 1]) / d[i]
        f[i] = penalty * q * r / d[i]
        z[i] = (y[i + 2] - y[i + 1]) * q - (y[i + 1] - y[i]) * p - e[i - 1] * z[i - 1] - f[i - 2] * z[i - 2]
    fitted = y.astype(np.float64)
    for i in range(n - 1, -1, -1):
        z[i] = z[i] / d[i] - e[i] * z[i + 1] - f[i] * z[i + 2]
        fitted[i] -= penalty * inverse[i] * z[i]
        fitted[i + 1] += penalty * (inverse[i] + inverse[i + 1]) * z[i]
        fitted[i + 2] -= penalty * inverse[i + 1] * z[i]
    return fitted


def low_pass(time: np.ndarray, values: np.ndarray, good: np.ndarray, step: float, kilometres: float) -> np.ndarray:
    """Filter the good values so that a wave of this length is halved, and fill gaps of up to half that length."""
    period, rows = kilometres / GROUND_SPEED, np.flatnonzero(good & np.isfinite(values))
    if not len(rows):
        return np.full(len(time), np.nan)
    x, reach = time[rows], max(period / 2, 1.5 * step)
    fitted = _by_segment(x, values[rows].astype(float), segments(x, reach), stiffness(period, step))
    return _spread(time, rows, fitted, reach)


@njit(cache=True)
def _by_segment(x: np.ndarray, y: np.ndarray, bounds: np.ndarray, penalty: float) -> np.ndarray:
    for k in range(len(bounds) - 1):
        first, last = bounds[k], bounds[k + 1]
        y[first:last] = spline(x[first:last], y[first:last], penalty)
    return y


@njit(cache=True)
def _spread(time: np.ndarray, rows: np.ndarray, fitted: np.ndarray, reach: float) -> np.ndarray:
    out = np.full(len(time), np.nan)
    out[rows] = fitted
    for k in range(len(rows) - 1):
        first, last = rows[k], rows[k + 1]
        if time[last] - time[first] <= reach:
            for i in range(first + 1, last):
                out[i] = fitted[k] + (fitted[k + 1] - fitted[k]) * (time[i] - time[first]) / (time[last] - time[first])
    return out
