"""Availability from lists of gaps."""

from typing import Any

import numpy as np
import pandas as pd

from altival.errors import InputError


def _utc(times: Any) -> np.ndarray:
    return pd.to_datetime(times, utc=True, format="mixed").tz_localize(None).to_numpy("datetime64[ns]")


def seconds_lost(gaps: pd.DataFrame, start: Any, stop: Any) -> float:
    """The time of a period that lies in any gap: overlaps count once, and gaps are cut at the period's edges."""
    first, last = _utc([start, stop])
    begins, ends = (np.clip(_utc(list(gaps[name])), first, last) for name in ("start", "stop"))
    if np.isnat(begins).any() or np.isnat(ends).any():
        raise InputError("every gap needs a start and a stop")
    order = np.argsort(begins)
    reached = np.maximum.accumulate(np.r_[first, ends[order]])
    lost = reached[1:] - np.maximum(begins[order], reached[:-1])
    return float(np.maximum(lost / np.timedelta64(1, "s"), 0).sum())


def availability(gaps: pd.DataFrame, start: Any, stop: Any) -> float:
    """The percentage of the period from `start` to `stop` (UTC) that is outside all gaps.

    >>> gaps = pd.DataFrame({"start": ["2006-05-22", "2006-05-23"], "stop": ["2006-05-24", "2006-05-25"]})
    >>> availability(gaps, "2006-05-23", "2006-05-31")
    75.0
    """
    first, last = _utc([start, stop])
    if not first < last:
        raise InputError(f"the period must end after it starts, not run from {start} to {stop}")
    return 100 * (1 - seconds_lost(gaps, start, stop) / float((last - first) / np.timedelta64(1, "s")))
