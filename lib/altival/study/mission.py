"""One mission of a study: its cycles, the work that they need, and the summaries that notebooks ask for."""

from collections import Counter
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from altival.errors import InputError, fold
from altival.missions import clock, maps, record, satellites, take, vocabulary
from altival.missions.record import Event
from altival.readers import files
from altival.readers.gaps import read_events, read_manoeuvres
from altival.study import standard
from altival.study.cache import Entry
from altival.study.inventory import orbit_spans
from altival.study.rows import Rows, percentages
from altival.study.scheduler import Scheduler
from altival.study.settings import Settings
from altival.study.sources import source_of
from altival.study.tasks import additions, comparisons, coverage, edit, summary
from altival.study.tasks.edit import Cycle, Recipe
from altival.study.tasks.store import File
from altival.tracks import to_dataset

_SAME_TRACK_WITHIN = 2400.0
"""Seconds. ERS-2 follows Envisat by half an hour."""


class Mission:
    """Each table is computed when it is first asked for, and then kept in the cache."""

    def __init__(self, name: str, study: Settings, cache: Path, scheduler: Scheduler) -> None:
        self.name, self.settings = name, study.missions[name]
        self._study, self._cache, self._scheduler = study, cache, scheduler
        self.source = source_of(name, study, cache, scheduler)
        self.satellite = satellites.satellite(self.source.inventory.satellite)
        self.simulated = self.source.inventory.simulated
        alike = satellites.recognise(name) == self.satellite.name
        self.label = self.settings.label or (self.satellite.label if alike else name)
        self._orbits = {key: orbit_spans(globs, cache, scheduler) for key, globs in self.settings.orbits.items()}
        self._own_events = [event for path in self.settings.events for event in read_events(path)]
        self._own_events += [event for path in self.settings.manoeuvres for event in read_manoeuvres(path)]
        self._added = {vocabulary.variable_of("altitude", key) for key in self._orbits}
        self._added |= {"uso"} if self.source.takes_uso_table else set()
        standard.check(name, self.settings, self.source.inventory.variables | self._added)

    def __repr__(self) -> str:
        return f"<Mission {self.name}: cycles {fold(self.source.stores) or 'none'}>"

    @cached_property
    def offers(self) -> set[str]:
        """The variables, tables and abilities that the input gives, known without computing anything."""
        inventory = self.source.inventory
        names = inventory.variables | self._added
        sources = standard.offered(names)
        names |= {vocabulary.variable_of(term, source) for term in sources for source in sources[term]} | set(sources)
        names |= {name for name, parts in vocabulary.DIFFERENCES.items() if set(parts) <= names}
        abilities = {
            "products": bool(self.source.stores),
            "sla": "sla_product" in names or {"altitude", "range", "mss"} <= names or {"ssh", "mss"} <= names,
            "nominal_track": inventory.on_track,
            "two_years": inventory.period[1] - inventory.period[0] >= 1.99 * clock.YEAR,
            "several_cycles": len(self.source.stores) > 1,
            "alternatives": any(len(found) > 1 for found in sources.values()),
            "alternative_orbit": len(sources.get("altitude", [])) > 1,
            "high_rate": inventory.high_rate,
            "waveforms": inventory.waveforms,
            "gap_lists": bool(self.source.gap_names),
            "s_band": bool(self.satellite.anomaly_db) and "sigma0_low" in names,
            "ice_test": bool(names & {"range_count", "radiometer_minus_model", "ice_flag"}),
        }
        return names | {f"table.{name}" for name in self.source.table_names} | {name for name, able in abilities.items() if able}

    def has(self, *names: str) -> bool:
        """Whether the input offers all of these."""
        return set(names) <= self.offers

    @cached_property
    def _cycles(self) -> dict[int, Cycle]:
        stores = self.source.stores
        self._scheduler.build(stores.values(), f"{self.label}: {self.source.verb}", self._large)
        return {n: Cycle(n, store, self._additions(store)) for n, store in stores.items() if store.meta["records"]}

    @property
    def _large(self) -> bool:
        return self.source.records_per_cycle > 100_000

    @property
    def cycles(self) -> list[int]:
        """The cycles that have records."""
        return list(self._cycles)

    @property
    def accounts(self) -> dict[int, dict[str, Any]]:
        """What was read into each cycle: records, times, formats, versions, and what was dropped."""
        return {number: cycle.store.meta for number, cycle in self._cycles.items()}

    @cached_property
    def refused(self) -> dict[str, str]:
        """The files that could not be used, each with the cause."""
        late = [store.meta.get("refused", {}) for store in self.source.stores.values()] if self.cycles is not None else []
        return self.source.inventory.refused | {path: cause for found in late for path, cause in found.items()}

    @cached_property
    def period(self) -> tuple[float, float]:
        """The time studied, in seconds since 2000: the cycles asked for, else from the first record to the last."""
        start, stop = self.source.inventory.period
        first, last = (self.satellite.span(cycle) for cycle in self.settings.cycles or (-1, -1))
        on_orbit = self.source.inventory.on_track or not self.source.stores
        return (first[0] if first and on_orbit else start), (last[1] if last and on_orbit else stop)

    @property
    def per(self) -> str:
        """The unit of time that gives a series some points: `cycle`, `day` or `pass`."""
        days = sum(meta["stop"] - meta["start"] for meta in self.accounts.values()) / clock.DAY
        return "cycle" if len(self.cycles) >= 4 else "day" if days >= 3 else "pass"

    def focus(self, cycle: int | None) -> int | None:
        """The cycle to look at closely: the one given, else the last with at least half the usual records."""
        if cycle is not None and self.cycles and cycle not in self.cycles:
            raise InputError(f"mission {self.name} has no cycle {cycle}; it has {fold(self.cycles)}")
        if cycle is not None or not self.cycles:
            return cycle if cycle is not None or not self.settings.cycles else self.settings.cycles[1]
        counts = {number: entry.meta["valid"] for number, entry in self.summaries.items()}
        return max(number for number, count in counts.items() if count >= np.median(list(counts.values())) / 2)

    @cached_property
    def area(self) -> tuple[float, float, float, float] | None:
        """West, east, south and north of the valid records, if they are regional."""
        some = dict(list(self.summaries.items())[:: 1 + len(self.cycles) // 8])
        boxes = self._rows(some, "maps").frame("lat", "lon")
        (south, west), (north, east) = boxes.min() - 0.5, boxes.max() + 0.5
        return (west, east, south, north) if east - west < 150 and north - south < 90 else None

    def _additions(self, store: Entry) -> additions.Additions:
        start, stop = store.meta["start"] - 3600, store.meta["stop"] + 3600
        orbits = {key: [f for f, a, b in spans if a < stop and b > start] for key, spans in self._orbits.items()}
        burns = [(e.start, e.stop) for e in self._known_events if e.kind == "manoeuvre" and start < e.start < stop]
        found = additions.Additions(orbits, burns if orbits else [])
        if self.source.takes_uso_table:
            table = self.table("uso_correction")
            time = clock.seconds(table["time"])
            near = (time > start - 2 * clock.DAY) & (time < stop + 2 * clock.DAY)
            uso = time[near].tolist(), table["correction"][near].tolist()
            found = replace(found, uso=uso, uso_inside=record.uso_in_range(self.satellite.name))
        return found

    @cached_property
    def recipe(self) -> Recipe:
        """The standard, the limits and the variability map."""
        cycles = list(self._cycles.values())
        base = Recipe(self.source.inventory.satellite, {}, {}, self.settings.editing, self._study.region)
        if not cycles:
            if self.source.stores:
                raise InputError(f"mission {self.name}: no record could be read: {next(iter(self.refused.items()), '')}")
            return base
        variables = self._added.union(*(meta["variables"] for meta in self.accounts.values()))
        recipe = standard.resolve(self.name, self.settings, base, cycles, variables, self._cache)
        if path := self._study.variability:
            source = Entry(self._cache, additions.variability_from_file, File(path, files.signature(path)))
            return replace(recipe, variability=source)
        first = _first_year(cycles) if self.has("sla") else []
        parts = [Entry(self._cache, edit.cycle_variability, cycle, _for(recipe, cycle)) for cycle in first]
        return replace(recipe, variability=Entry(self._cache, edit.measured_variability, parts) if parts else None)

    @cached_property
    def summaries(self) -> dict[int, Entry]:
        entries = {
            number: Entry(self._cache, summary.summary, cycle, _for(self.recipe, cycle))
            for number, cycle in self._cycles.items()
        }
        return self._built(entries, "editing")

    def _built(self, entries: dict[int, Entry], what: str) -> dict[int, Entry]:
        self._scheduler.build(entries.values(), f"{self.label}: {what}", self._large)
        return entries

    def _rows(self, entries: dict[int, Entry], table: str, degrees: float = 0, other: "Mission | None" = None) -> Rows:
        standards = {"swap": self.recipe.standard} | ({"swap_other": other.recipe.standard} if other else {})
        return Rows(entries, table, standards, self.per, degrees)

    def rows(self, table: str) -> Rows:
        """A summary table: see `altival.study.tasks.summary`, and docs/library.md for the list."""
        if table in ("coverage", "gaps", "segments"):
            return self._rows(self._coverage, table)
        degrees = {"maps": 1, "ice": 1, "boxes": 1, "sla_by_box": summary.SPREAD_DEGREES}
        return self._rows(self.summaries, table, degrees.get(table, 0))

    @cached_property
    def _coverage(self) -> dict[int, Entry]:
        if not self.has("nominal_track") or not self.cycles:
            return {}
        first, last = self.settings.cycles or (self.cycles[0], self.cycles[-1])
        usual = Counter(round(meta["step"] / self.satellite.step) or 1 for meta in self.accounts.values())
        step, entries = self.satellite.step * usual.most_common(1)[0][0], {}
        for number in range(first - 1, last + 2):
            span = self.satellite.span(number)
            if span and span[0] + 1 < self.period[1] and span[1] - 1 > self.period[0]:
                period = max(self.period[0], span[0] - 300), min(self.period[1], span[1] + 300)
                store = self._cycles[number].store if number in self._cycles else None
                if store or first <= number <= last or (not self.settings.cycles and period[1] - period[0] > 600):
                    arguments = self.satellite.name, number, store, step, period, self._study.region
                    entries[number] = Entry(self._cache, coverage.coverage, *arguments)
        return self._built(entries, "missing measurements")

    def _between(self, start: float, stop: float) -> list[Entry]:
        inside = [number for number, meta in self.accounts.items() if meta["start"] <= stop and meta["stop"] >= start]
        return [self.summaries[number] for number in inside]

    def _dual(self, other: "Mission", max_days: float) -> dict[int, Entry]:
        lag, settings, entries = max_days * clock.DAY, self._study.crossovers, {}
        for number, meta in self.accounts.items():
            if near := other._between(meta["start"] - lag, meta["stop"] + lag):
                arguments = self.summaries[number], near, float(max_days), settings.parameter_hours, settings.method
                entries[number] = Entry(self._cache, comparisons.dual_crossovers, *arguments)
        return self._built(entries, f"crossovers with {other.label}")

    def crossovers(self, other: "Mission | None" = None, max_days: float = 10) -> Rows:
        """Height differences: ascending less descending, or this mission less another. A row is a crossover."""
        if not 0 < max_days <= 100:
            raise InputError(f"max_days must be above 0 and at most 100, not {max_days}")
        kept = max(max_days, 10)
        if other:
            entries = self._dual(other, kept)
        else:
            entries = {}
            for number, meta in self.accounts.items():
                later = self._between(meta["stop"] + 1e-3, meta["stop"] + kept * clock.DAY)
                arguments = self.summaries[number], later, float(kept), self._study.crossovers.method
                entries[number] = Entry(self._cache, comparisons.crossovers, *arguments)
            self._built(entries, f"crossovers within {kept:g} days")
        return self._rows(entries, "crossovers", other=other).where(max_days=max_days if max_days < kept else None)

    def parameter_crossovers(self, other: "Mission") -> Rows:
        """Differences in wave height, sigma0, wind and radiometer values at the crossovers of a few hours."""
        return self._rows(self._dual(other, 10), "parameters")

    def collinear(self, other: "Mission | None" = None, table: str = "collinear") -> Rows:
        """Differences to this mission's cycle before, or to a mission on the same track; or their `boxes`."""
        entries = {}
        for number, meta in self.accounts.items():
            lag = self._lag(other, meta["start"], meta["stop"]) if self.has("nominal_track") else None
            if lag is not None and (near := (other or self)._between(meta["start"] - lag + 300, meta["stop"] - lag - 300)):
                entries[number] = Entry(self._cache, comparisons.collinear, self.summaries[number], near, lag, 240.0)
        return self._rows(self._built(entries, "collinear differences"), table, 2 if table == "boxes" else 0)

    def _lag(self, other: "Mission | None", start: float, stop: float) -> float | None:
        """How long ago the other mission, or this one, passed over the same places."""
        phase = self.satellite.phase_at((start + stop) / 2)
        if phase is None or other is None:
            return phase.repeat_passes * phase.pass_seconds if phase else None
        for time in (start, stop):
            theirs = other.satellite.phase_at(time)
            if theirs and (lag := phase.behind(theirs)) is not None and abs(lag) < _SAME_TRACK_WITHIN:
                return lag
        return None

    def shares_track(self, other: "Mission") -> bool:
        """Whether the two fly one track, minutes apart, at some time of the study."""
        spans = (span for cycle in self.source.stores if (span := self.satellite.span(cycle)))
        return any(self._lag(other, *span) is not None for span in spans)

    def histogram(self, name: str, cycles: int | None = None) -> xr.DataArray:
        """A monitored variable's distribution over the valid records of a cycle, or of all."""
        edges, rows = summary.histogram_edges(name), self.rows("histograms").where(cycles=cycles)
        counts = sum((e.column("histograms", name) for e in rows.entries.values() if name in e.names("histograms")), 0 * edges[1:])
        return percentages(counts, int(self.rows("monitored").where(cycles=cycles).total(name)["count"]), edges, vocabulary.attributes(name))

    def track(self, cycle: int) -> xr.Dataset:
        """A cycle's records with every term. `flags` has a bit for each criterion, and `valid` says that none is set."""
        if self.focus(cycle) not in self._cycles:
            raise InputError(f"mission {self.name} has no product files")
        return self._dataset(edit.load(self._cycles[cycle], _for(self.recipe, self._cycles[cycle])))

    def sample(self, start: Any, hours: float, high_rate: bool = False, waveforms: bool = False) -> xr.Dataset | None:
        """Some hours of edited records at the full 1 Hz or the high rate, straight from the source; None if it has none."""
        begin = float(clock.seconds(start))
        track = self.source.sample(begin, begin + hours * 3600, False, False)
        if not track:
            return None
        if store := next((c.store for c in self._cycles.values() if c.store.meta["stop"] >= begin), None):
            self._additions(store).add_to(track)
        track = take(track, maps.within(self._study.region, track["lat"], track["lon"]))
        if not len(track["time"]):
            return None
        edited = edit.edit(track, clock.typical_step(track["time"]), self.recipe)
        if not high_rate:
            return self._dataset(edited)
        fast = self.source.sample(begin, begin + hours * 3600, True, waveforms)
        return to_dataset(edit.at_high_rate(edited, fast, self.recipe), {}) if fast else None

    def _dataset(self, edited: edit.Edited) -> xr.Dataset:
        extra = {"flags": edit.flags(edited, self.recipe), "valid": edited.valid, "ocean": edited.ocean}
        track = to_dataset(edited.track | extra | {"surface": summary.surfaces(edited)}, {"mission": self.label})
        masks = np.uint64(1) << np.arange(len(self.recipe.criteria), dtype=np.uint64)
        track["flags"].attrs = {"flag_masks": masks, "flag_meanings": " ".join(self.recipe.criteria)}
        return track

    def table(self, name: str) -> pd.DataFrame:
        """One of the mission's `tables`."""
        return self.source.table(name).copy()

    @cached_property
    def _known_events(self) -> list[Event]:
        found = [e for e in record.events(self.satellite.name) if e.kind != "processing" or self.source.original]
        return sorted(found + self._own_events)

    @cached_property
    def versions(self) -> list[tuple[float, str]]:
        """When each processor version comes into use: as the products say, else as the satellite's record does."""
        changes: list[tuple[float, str]] = []
        for time, version in (change for meta in self.accounts.values() for change in meta["versions"]):
            if version and (not changes or changes[-1][1] != version):
                changes.append((time, version))
        return changes or (record.history(self.satellite.name, "versions") if self.source.original else [])

    def events(self, *kinds: str) -> pd.DataFrame:
        """The events of the period studied, of these kinds or of all: the record's, the user's, and version changes."""
        found = [event for event in self._known_events if event.instrument != "versions"]
        found += [Event(time, time, "processing", "versions", version) for time, version in self.versions[1:]]
        found += [Event(p.start, p.start, "change", "platform", "New orbit") for p in self.satellite.phases[1:]]
        start, stop = self.period if np.isfinite(self.period[0]) else (-np.inf, np.inf)
        kept = [vars(e) for e in sorted(found) if e.stop > start + 1 and e.start < stop and e.kind in (kinds or record.KINDS)]
        table = pd.DataFrame(kept, columns=list(Event.__annotations__))
        return table.assign(start=clock.dates(table["start"]), stop=clock.dates(table["stop"]))


def _for(recipe: Recipe, cycle: Cycle) -> Recipe:
    """Without the periods of mixed terms that miss a cycle, so that it does not depend on their offsets."""
    start, stop = cycle.store.meta["start"], cycle.store.meta["stop"]
    mixed = {term: [p for p in periods if p.start <= stop and p.stop > start] for term, periods in recipe.mixed.items()}
    return replace(recipe, mixed=mixed)


def _first_year(cycles: list[Cycle]) -> list[Cycle]:
    """The cycles that give the variability: the first year's; until there is one, the first 3, 6, 12 or 24."""
    year = [cycle for cycle in cycles if cycle.store.meta["start"] < cycles[0].store.meta["start"] + 0.97 * clock.YEAR]
    if len(year) < len(cycles):
        return cycles[: max(len(year), 3)] if len(cycles) >= 3 else []
    return cycles[: max((count for count in (3, 6, 12, 24) if count <= len(cycles)), default=0)]
