"""What each alternative source changes in a cycle's sea level, on the records that pass editing under it."""

from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from altival.cache.entries import Entry
from altival.methods import editing
from altival.missions import Columns, sea_level, vocabulary
from altival.missions.vocabulary import MONITORED, NONE, TERMS
from altival.pipeline.tasks import edit
from altival.pipeline.tasks.edit import Cycle, Edited, Recipe


@dataclass(frozen=True)
class Earlier:
    """The cycle's summary without some `added` alternatives of the user's.

    If the cache has it, it spares work and changes no result. So it is no part of an entry's name.
    """

    entry: Entry | None = field(default=None, compare=False)
    added: Collection[str] = field(default=(), compare=False)

    def found(self) -> Entry | None:
        return self.entry if self.entry and self.entry.path.exists() else None


def is_inert(variable: str, recipe: Recipe) -> bool:
    """Whether an alternative is nothing else: no criterion reads it, and no table but those of the heights."""
    return variable not in (*MONITORED, *recipe.limits, "dac_ib")


def swaps(edited: Edited, recipe: Recipe, earlier: Earlier) -> tuple[Columns, Columns]:
    """Each alternative's change to the SLA; and, for each alternative orbit, the valid records that it loses.

    A change is missing where editing under that alternative refuses the record. Else only the standard would lose its
    outliers, and it would win every comparison.
    """
    track, changes, refused, plain = edited.track, {}, {}, earlier.found()
    for term, sources in vocabulary.sources(track).items() if "sla" in track else ():
        current = recipe.standard.get(term, NONE)
        if current == NONE and not TERMS[term].optional:
            continue
        for source in sources:
            if source == current:
                continue
            change = sea_level.term(track, term, source) - sea_level.term(track, term, current)
            change = (TERMS[term].sign * change).astype(np.float32)
            known, name = edited.valid & np.isfinite(change), f"swap.{term}.{source}"
            if not known.any():
                continue
            if plain and vocabulary.variable_of(term, source) not in earlier.added:
                bad = np.ones(len(known), bool)
                bad[edited.valid] = np.isnan(plain.table("valid", [name]).get(name, np.nan))
            else:
                bad = _refused(edited, recipe, term, source, change)
            if term == "altitude":
                refused[f"orbit.{source}"] = known & bad
            if (known & ~bad).any():
                changes[name] = np.where(bad, np.float32(np.nan), change)
    return changes, refused


def _refused(edited: Edited, recipe: Recipe, term: str, source: str, change: np.ndarray) -> np.ndarray:
    bad = ~edit.valid_under(edited, recipe, term, source, change) | editing.outside(change, -2, 2)
    if term == "altitude":
        known, limit = edited.valid & np.isfinite(change), recipe.editing.orbit_difference
        far = editing.bad_passes(edited.bounds, change, known, limit, robust=False)[1]
        bad |= np.repeat(far, np.diff(edited.bounds))
    return bad


def own_refused(edited: Edited, cycle: Cycle, recipe: Recipe, changes: Columns) -> dict[str, tuple[int, int]]:
    """For each alternative of the user's: the valid records that editing refuses under it, and those that it covers."""
    found = {}
    for name in cycle.additions.own:
        pair = vocabulary.term_of(name)
        if pair and "sla" in edited.track and recipe.standard.get(pair[0]) != pair[1]:
            covered = edited.valid & np.isfinite(edited.track[name])
            kept = np.isfinite(changes.get("swap.{}.{}".format(*pair), np.nan))
            found[name] = int((covered & ~kept).sum()), int(covered.sum())
    return found
