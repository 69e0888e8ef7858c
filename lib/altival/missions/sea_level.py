"""The definition of sea level: a sum of terms, each from the source that a standard names."""

from collections.abc import Mapping

import numpy as np

from altival.missions import Columns
from altival.missions.vocabulary import NONE, TERMS, variable_of

Standard = Mapping[str, str]
REQUIRED = [term for term, entry in TERMS.items() if not entry.optional]


def term(track: Columns, name: str, source: str) -> np.ndarray:
    """A term from a source. One that the track lacks is missing, never zero."""
    values = track.get(variable_of(name, source))
    return np.full(len(track["time"]), 0 if source == NONE else np.nan) if values is None else values


def anomaly(track: Columns, standard: Standard, product_standard: Standard) -> Columns:
    """`sla` and `ssh` by a standard, as far as the track allows.

    With altitude and range, a required term that the standard leaves unnamed makes the height missing.
    Without them, the stored anomaly is moved by the terms in which the two standards differ.

    >>> track = {"time": np.zeros(1), "sla_product": np.array([0.5]), "dac": np.array([0.25]), "dac_ib": np.zeros(1)}
    >>> anomaly(track, {"dac": "ib"}, {"dac": "product"})
    {'sla': array([0.75])}
    """
    mss = term(track, "mss", standard["mss"]) if standard.get("mss", NONE) != NONE else None
    if "altitude" in standard and "range" in standard:
        ssh = np.zeros(len(track["time"]))
        for name, entry in TERMS.items():
            if name != "mss" and (name in standard or not entry.optional):
                values = term(track, name, standard.get(name, "unnamed"))
                (np.add if entry.sign > 0 else np.subtract)(ssh, values, out=ssh)
        if "sla_product" not in track or all(name in standard for name in REQUIRED):
            return {"ssh": ssh} if mss is None else {"ssh": ssh, "sla": ssh - mss}
    if "sla_product" not in track:
        return {}
    sla = track["sla_product"].astype(float)
    for name in TERMS:
        ours, theirs = standard.get(name, NONE), product_standard.get(name, NONE)
        if ours != theirs:
            sla += TERMS[name].sign * (term(track, name, ours) - term(track, name, theirs))
    return {"sla": sla} if mss is None else {"sla": sla, "ssh": sla + mss}
