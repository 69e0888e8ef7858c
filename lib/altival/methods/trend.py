"""Trends, fitted together with periodic terms, and their uncertainty."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from scipy import special

from altival.errors import InputError
from altival.missions import clock

PERIODS = (1.0, 0.5, 60 / 365.25)
"""Years: annual, semi-annual and 60 days."""
SHORTEST = 2.0
"""No trend is given from fewer years."""


def design(years: np.ndarray, degree: int = 1, periods: Sequence[float] = PERIODS) -> np.ndarray:
    """Columns: powers of the centred time, then a cosine and a sine for each period that the sampling resolves."""
    step = np.median(np.diff(years)) if len(years) > 1 else np.inf
    waves = [wave(2 * np.pi * years / period) for period in periods if period > 2.2 * step for wave in (np.cos, np.sin)]
    return np.stack([(years - years.mean()) ** power for power in range(degree + 1)] + waves, axis=1)


def long_enough(series: xr.DataArray) -> bool:
    """Whether a series has the two years, and the points, that a trend needs."""
    years = clock.years(clock.seconds(series["time"].values[np.isfinite(series.values)]))
    return len(years) >= 12 and np.ptp(years) + np.median(np.abs(np.diff(years))) >= SHORTEST - 0.01


def fit_trend(series: xr.DataArray) -> xr.Dataset:
    """Fit a trend, with annual, semi-annual and 60-day terms, to a series along `time`.

    Gives `trend` and `trend_error` per year, in the series' unit. The error is the half-width of a 90 % interval from
    the residuals, taken as red (first-order autoregressive) plus white noise. Also `annual_amplitude`, `fitted`,
    and `adjusted`: the series less its periodic terms. Missing values are left out.

    >>> time = np.arange("2003-01", "2009-01", dtype="datetime64[M]").astype("datetime64[ns]")
    >>> years = clock.years(clock.seconds(time))
    >>> round(float(fit_trend(xr.DataArray(3 * years + np.sin(2 * np.pi * years), {"time": time})).trend), 6)
    3.0
    """
    if not isinstance(series, xr.DataArray):
        raise InputError(f"a trend needs an xarray DataArray along 'time', not a {type(series).__name__}")
    if series.dims != ("time",) or series["time"].dtype.kind != "M":
        raise InputError(f"a trend needs a series along dates named 'time', not along {series.dims}")
    series = series.sortby("time")
    if not long_enough(series):
        raise InputError(f"a trend needs at least {SHORTEST:g} years of data and 12 values")
    good = np.isfinite(series.values)
    years, values = clock.years(clock.seconds(series["time"].values[good])), series.values[good].astype(float)
    columns = design(years)
    operator = np.linalg.pinv(columns)
    coefficients = operator @ values
    fitted, periodic = np.full((2, len(good)), np.nan)
    fitted[good], periodic[good] = columns @ coefficients, columns[:, 2:] @ coefficients[2:]
    unit = series.attrs.get("units", "1")
    rate = {"units": f"{unit}/yr"}
    return xr.Dataset(
        {
            "trend": ((), coefficients[1], rate),
            "trend_error": ((), interval(years, values, columns, operator[1]), rate),
            "annual_amplitude": (
                (),
                np.hypot(*coefficients[2:4]) if len(coefficients) > 2 else np.nan,
                {"units": unit},
            ),
            "fitted": series.copy(data=fitted),
            "adjusted": series.copy(data=series.values - periodic),
        }
    )


def interval(years: np.ndarray, values: np.ndarray, columns: np.ndarray, estimator: np.ndarray) -> float:
    """Half the 90 % interval of `estimator @ values`, a least-squares coefficient.

    Each noise model on a grid of correlation times and white shares gives a Student distribution for the error.
    They are mixed by their restricted likelihood, so that the interval allows for how little a short series says
    about its own autocorrelation.
    """
    free = len(years) - columns.shape[1]
    residuals = values - columns @ np.linalg.lstsq(columns, values)[0]
    if free < 1 or not residuals.any():
        return np.nan if free < 1 else 0.0
    step = np.median(np.diff(years)) or np.ptp(years) / len(years)
    longest = max(np.ptp(years) / 8, step)
    lags, whites = np.meshgrid(np.geomspace(step / 3, longest, 14), [0.0, 0.3, 0.6])
    decay, white = np.exp(-np.diff(years, prepend=-np.inf)[:, None] / lags.ravel()), np.maximum(whites.ravel(), 1e-6)
    whitened, log_determinant = _whiten(np.column_stack([columns, residuals]), decay, white)
    diagonal = np.abs(np.diagonal(np.linalg.qr(whitened, mode="r"), axis1=1, axis2=2))
    scale = diagonal[:, -1] ** 2 / free
    likelihood = -0.5 * (log_determinant + free * np.log(scale)) - np.log(diagonal[:, :-1]).sum(axis=1)
    prior = np.where(lags.ravel() == lags.min(), 5, 1)  # white noise has one place on the grid, and is common
    weights = prior * np.exp(likelihood - likelihood.max())

    carried, cross = np.zeros((2, len(white)))
    for i in range(1, len(years)):
        carried = (carried + estimator[i - 1]) * decay[i]
        cross += estimator[i] * carried
    errors = np.sqrt(scale * (estimator @ estimator + 2 * (1 - white) * cross))
    widths = np.geomspace(errors.min(), 7 * errors.max(), 400)
    return float(np.interp(0.95, special.stdtr(free, widths[:, None] / errors) @ weights / weights.sum(), widths))


def _whiten(series: np.ndarray, decay: np.ndarray, white: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The Kalman filter's scaled innovations under each noise model of unit variance, and their log variances' sum."""
    state, spread = np.zeros((len(white), series.shape[1])), np.zeros(len(white))
    out, log_determinant = np.empty((len(white), *series.shape)), np.zeros(len(white))
    for i, row in enumerate(series):
        state, spread = state * decay[i, :, None], spread * decay[i] ** 2 + (1 - white) * (1 - decay[i] ** 2)
        innovation, variance = row - state, spread + white
        out[:, i] = innovation / np.sqrt(variance)[:, None]
        state, spread = state + (spread / variance)[:, None] * innovation, spread * white / variance
        log_determinant += np.log(variance)
    return out, log_determinant
