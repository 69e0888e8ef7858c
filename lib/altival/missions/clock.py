"""Time. Inside the library it is UTC seconds since 2000-01-01, with 86,400 s in every day, as in the products."""

from typing import Any

import numpy as np

DAY = 86400.0
YEAR = 365.25 * DAY
EPOCH = np.datetime64("2000-01-01", "ns")
_LEAPS = {
    "1991-01": 26, "1992-07": 27, "1993-07": 28, "1994-07": 29, "1996-01": 30, "1997-07": 31,
    "1999-01": 32, "2006-01": 33, "2009-01": 34, "2012-07": 35, "2015-07": 36, "2017-01": 37,
}  # fmt: skip


def seconds(dates: Any) -> Any:
    """Seconds since 2000 of dates (datetime64, naive UTC datetimes or ISO text).

    >>> float(seconds("2000-01-02"))
    86400.0
    """
    return (np.asarray(dates, "datetime64[ns]") - EPOCH) / np.timedelta64(1, "s")


def dates(time: Any) -> Any:
    """The inverse of `seconds`, to the microsecond."""
    return EPOCH + np.rint(np.asarray(time, float) * 1e6).astype("timedelta64[us]")


def text(time: float, unit: Any = "s") -> str:
    """A time as people read it.

    >>> text(90.0), text(90.0, "D")
    ('2000-01-01 00:01:30', '2000-01-01')
    """
    return str(np.datetime_as_string(dates(time), unit)).replace("T", " ")


def years(time: Any) -> Any:
    """Decimal years."""
    return 2000 + np.asarray(time) / YEAR


def months(time: np.ndarray) -> np.ndarray:
    """Calendar months since January 2000.

    >>> months(seconds(["2000-01-31", "2001-02-01"])).tolist()
    [0, 13]
    """
    return (dates(time).astype("datetime64[M]") - np.datetime64("2000-01")).astype(np.int32)


def tai_minus_utc(time: Any) -> Any:
    """TAI - UTC in seconds at a UTC time, from 1990 on."""
    return np.array([25, *_LEAPS.values()])[np.searchsorted(seconds(list(_LEAPS)), time, side="right")]


def typical_step(time: np.ndarray, default: float = 1.0) -> float:
    """The spacing of sorted records, leaving out gaps and repeats.

    A mean rather than a median, because some products round their times.

    >>> typical_step(np.array([0, 0, 2, 4, 6, 60.0]))
    2.0
    """
    steps = np.diff(time[:200_000])
    steps = steps[steps > 1e-3]
    if not len(steps):
        return default
    usual = np.quantile(steps, 0.25)
    return float(steps[steps < 2.2 * usual].mean())
