"""Pieces to one track, in which each moment is measured once."""

import re
from collections import Counter
from typing import Any

import numpy as np

from altival.missions import Columns, clock, concatenate, take
from altival.readers import numbering
from altival.readers.pieces import AGREEMENT, Piece

_BREAK = 600.0


def merge(pieces: list[Piece]) -> tuple[Columns, dict[str, Any]]:
    """The track, and an account of where it came from and what was dropped.

    Where files overlap in time the best one wins: by latency, then by version, then by the later path.
    """
    pieces = sorted(pieces, key=_rank, reverse=True)
    step = clock.typical_step(max((piece.track["time"] for piece in pieces), key=len))
    keep = _uncovered([piece.track["time"] for piece in pieces], step)
    kept = [(piece, rows) for piece, rows in zip(pieces, keep) if rows.any()]
    kept.sort(key=lambda pair: pair[0].track["time"][0])
    track = concatenate([piece.track if rows.all() else take(piece.track, rows) for piece, rows in kept])
    if (np.diff(track["time"]) < 0).any():
        track = take(track, np.argsort(track["time"], kind="stable"))
    repeated = np.diff(track["time"], prepend=-np.inf) < step / 4
    if repeated.any():
        track = take(track, ~repeated)
    if (free := track["pass_number"] == 0).any():
        track["pass_number"] = track["pass_number"].copy()
        track["pass_number"][free] = numbering.free_passes({name: track[name][free] for name in ("time", "lat")})

    used = [piece for piece, _ in kept]
    standards = Counter(tuple(piece.product.standard.items()) for piece in used)
    dropped = {
        "no time or position": sum(piece.unplaced for piece in pieces),
        "also held by a preferred file": sum(int((~rows).sum()) for rows in keep),
        "repeated": int(repeated.sum()),
    }
    return track, {
        "step": step,
        "formats": sorted({piece.product.format for piece in used}),
        "versions": _versions(used),
        "standard": dict(standards.most_common(1)[0][0]),
        "mixed_standards": len(standards) > 1,
        "on_track": all(piece.on_track for piece in used),
        "simulated": any(piece.product.simulated for piece in used),
        "dropped": dropped,
        "agreement": agreement(track) if any("range" in piece.names for piece in used) else None,
    }


def agreement(track: Columns) -> dict[str, float] | None:
    """How our sum compares with the product's own anomaly: records, share that agree, median difference."""
    if "sla_product" not in track or "sla" not in track:
        return None
    difference = track["sla"] - track["sla_product"]
    difference = difference[np.isfinite(difference)]
    if not len(difference):
        return None
    share = float(np.mean(np.abs(difference) <= AGREEMENT))
    return {"records": len(difference), "share": share, "median": float(np.median(np.abs(difference)))}


def _rank(piece: Piece) -> tuple:
    parts = re.findall(r"\d+|[A-Za-z]+", piece.product.version)
    return piece.product.latency, [part.zfill(12) for part in parts], piece.path, len(piece.track)


def _uncovered(times: list[np.ndarray], step: float) -> list[np.ndarray]:
    """For files in order of rank, the records outside every better file's unbroken stretches."""
    stretches = []
    for rank, time in enumerate(times):
        breaks = np.flatnonzero(np.diff(time) > _BREAK)
        stretches += [(start, stop, rank) for start, stop in zip(time[np.r_[0, breaks + 1]], time[np.r_[breaks, -1]])]
    keep = [np.ones(len(time), bool) for time in times]
    margin = 0.6 * step
    active: list[tuple[float, float, int]] = []
    for stretch in sorted(stretches):
        active = [other for other in active if other[1] + margin > stretch[0]]
        for other in active:
            (start, stop, _), (_, _, worse) = sorted([stretch, other], key=lambda item: item[2])
            keep[worse][slice(*np.searchsorted(times[worse], [start - margin, stop + margin]))] = False
        active.append(stretch)
    return keep


def _versions(pieces: list[Piece]) -> list[tuple[float, str]]:
    """When each processor version comes into use."""
    latencies = [" (near real time)", " (interim)", ""]
    changes: list[tuple[float, str]] = []
    for piece in pieces:
        version = (piece.product.version + latencies[piece.product.latency]).strip()
        if not changes or changes[-1][1] != version:
            changes.append((float(piece.track["time"][0]), version))
    return changes
