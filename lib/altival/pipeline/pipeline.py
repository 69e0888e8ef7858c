"""One mission's per-cycle work, as cache entries that depend on each other."""

import copy
import warnings
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from altival.cache.entries import Entry, digest
from altival.cache.scheduler import Scheduler
from altival.errors import DataWarning, InputError, unknown
from altival.missions import Columns, clock, record, satellites, vocabulary
from altival.missions.record import Event
from altival.pipeline import own, standard
from altival.pipeline.abilities import abilities
from altival.pipeline.inventory import orbit_spans
from altival.pipeline.settings import Settings
from altival.pipeline.sources import source_of
from altival.pipeline.tasks import additions, edit, summary, swaps
from altival.pipeline.tasks.edit import Cycle, Recipe
from altival.pipeline.tasks.store import File
from altival.readers import files
from altival.readers.products import n1
from altival.readers.tables.gaps import read_events, read_manoeuvres


class Pipeline:
    """Everything is checked at once, and each stage is built when it is first asked for."""

    def __init__(
        self, name: str, study: Settings, cache: Path, scheduler: Scheduler, assessed: "Pipeline | None"
    ) -> None:
        self.name, self.settings, self.assessed = name, study.missions[name], assessed
        self.study, self.cache, self._scheduler = study, cache, scheduler
        self.source = source_of(name, study, cache, scheduler)
        self.satellite = satellites.satellite(self.source.inventory.satellite)
        alike = satellites.recognise(name) == self.satellite.name
        self.label = self.settings.label or (self.satellite.label if alike else name)
        self.cut = (
            (float(clock.seconds(study.period[0])), float(clock.seconds(study.period[1]))) if study.period else None
        )
        self._stages: dict[Hashable, dict[int, Entry]] = {}
        self._orbits = {key: orbit_spans(globs, cache, scheduler) for key, globs in self.settings.orbits.items()}
        self._own_events = [event for path in self.settings.events for event in read_events(path)]
        self._own_events += [event for path in self.settings.manoeuvres for event in read_manoeuvres(path)]
        self._added = {vocabulary.variable_of("altitude", key) for key in self._orbits}
        self._added |= {"uso"} if self.source.takes_uso_table else set()
        self._own: dict[str, own.Supplier] = {}
        for term, sources in self.settings.sources.items():
            for key, source in sources.items():
                self._add_source(term, key, own.from_settings(source, cache, scheduler))
        self._add_flags()
        if self.settings.corrections.transponder_bias is not None and not (
            self.satellite.name == "envisat"
            and (self.source.original or self.source.inventory.formats <= {n1.FORMAT, n1.REPROCESSED})
        ):
            raise InputError(f"missions.{name}.corrections.transponder_bias: the gains are those of Envisat's N1 files")
        standard.check(name, self.settings, self.source.inventory.variables | self._added)

    def _add_source(self, term: str, name: str, supplier: own.Supplier) -> None:
        variable = vocabulary.variable_of(term, name)
        taken = standard.offered(self.source.inventory.variables | self._added).get(term, [])
        if name in taken or vocabulary.term_of(variable) != (term, name):
            raise InputError(
                f"mission {self.name}: the name {variable} is taken, so give this source of {term} another"
            )
        self._added, self._own = self._added | {variable}, self._own | {variable: supplier}

    def _add_flags(self) -> None:
        usual = Recipe(self.source.inventory.satellite, {}, {}, self.settings.editing.model_copy(update={"own": {}}))
        for name, function in self.settings.editing.own.items():
            if name in usual.criteria:
                raise InputError(f"missions.{self.name}.editing.own: there is a criterion '{name}' already")
            self._own[f"own.{name}"] = own.from_script(function, self.cache, flag=True)

    def with_source(self, term: str, name: str, values: Any) -> "Pipeline":
        """A pipeline with one more alternative, or with other values for one that was given this way."""
        if term not in vocabulary.TERMS:
            raise InputError(unknown("term", term, vocabulary.TERMS))
        variable = vocabulary.variable_of(term, vocabulary.check_own_name(name))
        if term not in self.recipe.standard and not vocabulary.TERMS[term].optional:
            raise InputError(f"mission {self.name} has no {term} for another source to replace")
        other = copy.copy(self)
        for stage in ("promises", "offers", "cycles", "summaries"):
            vars(other).pop(stage, None)
        other._stages = {}
        if variable in self._own and name not in self.settings.sources.get(term, {}):
            other._added = self._added - {variable}
        other._add_source(term, name, own.from_values(values, self.cache))
        return other

    @cached_property
    def listed(self) -> dict[int, Entry]:
        """The stores that may hold records of the period studied, known without reading them."""
        if not self.cut:
            return self.source.stores
        spans = {number: self.source.span(number) for number in self.source.stores}
        return {
            n: self.source.stores[n]
            for n, (start, stop) in spans.items()
            if start < self.cut[1] and stop >= self.cut[0]
        }

    @cached_property
    def promises(self) -> set[str]:
        """The variables, tables and abilities that the files' headers name, known without computing anything."""
        return self._abilities(self.source.inventory.variables)

    @cached_property
    def offers(self) -> set[str]:
        """The same once the files are read: a variable that is empty or unusable throughout is not on offer."""
        if not self.source.inventory.spans or not self.listed:
            return self.promises
        names = self._abilities({name for meta in self.accounts.values() for name in meta["variables"]})
        standard, summed = self._plain_recipe.standard, self._plain_recipe.summed
        heights = summed or bool(names & {"sla_product", "ssh"})
        anomalies = ("sla_product" in names and not summed) or (heights and "mss" in standard and "mss" in names)
        return names - {name for name, able in (("heights", heights), ("sla", anomalies)) if not able}

    def _abilities(self, variables: set[str]) -> set[str]:
        return abilities(variables | self._added if self.listed else set(), self.source, self.period, len(self.listed))

    def has(self, *names: str) -> bool:
        """Whether the input offers all of these."""
        from_records = {name for name in names if name != "products" and not name.startswith("table.")}
        return set(names) <= self.promises and (not from_records or from_records <= self.offers)

    @cached_property
    def stores(self) -> dict[int, Entry]:
        built = self.once("stores", lambda: self.listed, self.source.verb)
        return {number: self.source.settled(number, store) for number, store in built.items()}

    @cached_property
    def cycles(self) -> dict[int, Cycle]:
        """The cycles that have records in the period studied."""
        start, stop = self.cut or (-float("inf"), float("inf"))
        filled = {number: store for number, store in self.stores.items() if store.meta["records"]}
        inside = {n: store for n, store in filled.items() if store.meta["start"] < stop and store.meta["stop"] >= start}
        return {number: Cycle(number, store, self._additions(number, store)) for number, store in inside.items()}

    @property
    def accounts(self) -> dict[int, dict[str, Any]]:
        """What was read into each cycle: records, times, formats, versions, and what was dropped."""
        return {number: cycle.store.meta for number, cycle in self.cycles.items()}

    @cached_property
    def period(self) -> tuple[float, float]:
        """The time studied, in seconds since 2000: the cycles asked for, else from the first record to the last."""
        start, stop = self.source.inventory.period
        first, last = (self.satellite.span(cycle) for cycle in self.settings.cycles or (-1, -1))
        on_orbit = self.source.inventory.on_track or not self.source.stores
        start, stop = (first[0] if first and on_orbit else start), (last[1] if last and on_orbit else stop)
        if self.cut and start > stop:  # tables alone
            return self.cut
        return (max(start, self.cut[0]), min(stop, self.cut[1])) if self.cut else (start, stop)

    def _additions(self, number: int, store: Entry) -> additions.Additions:
        start, stop = store.meta["start"] - 3600, store.meta["stop"] + 3600
        orbits = {key: [f for f, a, b in spans if a < stop and b > start] for key, spans in self._orbits.items()}
        burns = [(e.start, e.stop) for e in self.events if e.kind == "manoeuvre" and start < e.start < stop]
        found = additions.Additions(orbits, burns if orbits else [])
        found = replace(found, own={name: supply(number, store) for name, supply in self._own.items()})
        if self.source.takes_uso_table:
            table = self.source.table("uso_correction")
            time = clock.seconds(table["time"])
            near = (time > start - 2 * clock.DAY) & (time < stop + 2 * clock.DAY)
            uso = time[near].tolist(), table["correction"][near].tolist()
            found = replace(found, uso=uso)
        return found

    def _for_the_standard(self) -> list[Cycle]:
        """The cycles without the user's mere alternatives, so that adding one changes no offset and no variability."""
        named = {vocabulary.variable_of(term, p.source) for term, ps in self.settings.standard.items() for p in ps}
        cycles = []
        for cycle in self.cycles.values():
            needed = {name: entry for name, entry in cycle.additions.own.items() if name in named or "." in name}
            cycles.append(replace(cycle, additions=replace(cycle.additions, own=needed)))
        return cycles

    @cached_property
    def _plain_recipe(self) -> Recipe:
        cycles = list(self.cycles.values())
        base = Recipe(self.source.inventory.satellite, {}, {}, self.settings.editing, self.study.region)
        base = replace(base, corrections=self.settings.corrections, period=self.cut)
        if not cycles:
            if self.listed and not any(store.meta["records"] for store in self.listed.values()):
                causes = [
                    f"{path}: {why}"
                    for store in self.listed.values()
                    for path, why in store.meta.get("refused", {}).items()
                ]
                raise InputError(f"mission {self.name}: no record could be read. {' '.join(causes[:3])}")
            return base
        variables = self._added.union(*(meta["variables"] for meta in self.accounts.values()))
        return standard.resolve(self.name, self.settings, base, self._for_the_standard(), variables, self.cache)

    @cached_property
    def recipe(self) -> Recipe:
        """The standard, the limits and the variability map."""
        recipe, cycles = self._plain_recipe, self._for_the_standard()
        if not cycles:
            return recipe
        if path := self.study.variability:
            source = Entry(self.cache, additions.variability_from_file, File(path, files.signature(path)))
            return replace(recipe, variability=source)
        if self.assessed and self.assessed.recipe.variability:  # so that all missions are selected on one area
            return replace(recipe, variability=self.assessed.recipe.variability)
        first = _first_year(cycles) if self.has("sla") else []
        parts = [Entry(self.cache, edit.cycle_variability, cycle, recipe_for(recipe, cycle)) for cycle in first]
        return replace(recipe, variability=Entry(self.cache, edit.measured_variability, parts) if parts else None)

    @cached_property
    def summaries(self) -> dict[int, Entry]:
        entries = {plain.number: self._summary(self.cycles[plain.number], plain) for plain in self._for_the_standard()}
        built = self.once("summaries", lambda: entries, "editing")
        for doubt in own.doubts(built.values()) if self._own else ():
            warnings.warn(f"mission {self.name}: {doubt}", DataWarning, stacklevel=2)
        return built

    def _summary(self, cycle: Cycle, plain: Cycle) -> Entry:
        recipe = recipe_for(self.recipe, cycle)
        added = cycle.additions.own.keys() - plain.additions.own.keys()
        without = Entry(self.cache, summary.summary, plain, recipe, swaps.Earlier())
        if not added:
            return without
        inert = all(swaps.is_inert(name, recipe) for name in added)
        return Entry(self.cache, summary.summary, cycle, recipe, swaps.Earlier(without if inert else None, added))

    @cached_property
    def origin(self) -> str:
        """Equal for two pipelines whose valid records and standard are the same, whatever their alternatives."""
        return digest([self.recipe, self._for_the_standard(), self.study.crossovers])

    def once(self, stage: Hashable, plan: Callable[[], dict[int, Entry]], what: str) -> dict[int, Entry]:
        """A stage's entries, planned and built the first time that they are asked for."""
        if stage not in self._stages:
            entries = plan()
            self._scheduler.build(entries.values(), f"{self.label}: {what}", self.source.records_per_cycle > 100_000)
            self._stages[stage] = entries
        return self._stages[stage]

    def edited(self, number: int) -> edit.Edited:
        """A cycle's records, with every term and each criterion's verdict."""
        return edit.load(self.cycles[number], recipe_for(self.recipe, self.cycles[number]))

    def sample(self, start: float, stop: float) -> edit.Edited | None:
        """The same for a short time, from the source and so not thinned."""
        cycle = next((cycle for cycle in self.cycles.values() if cycle.store.meta["stop"] >= start), None)
        track = self.source.sample(start, stop, False, False)
        if not track or cycle is None:
            return None
        cycle.additions.add_own(track, cycle.store)
        track = edit.studied(track, self.recipe)
        if not len(track["time"]):
            return None
        cycle.additions.add_to(track)
        return edit.edit(track, clock.typical_step(track["time"]), self.recipe)

    def high_rate(self, edited: edit.Edited, start: float, stop: float, waveforms: bool) -> Columns:
        """The 18 or 20 Hz records that go with a sample."""
        fast = self.source.sample(start, stop, True, waveforms)
        return edit.at_high_rate(edited, fast, self.recipe) if fast else {}

    @cached_property
    def events(self) -> list[Event]:
        """The satellite's record, and the user's."""
        found = [e for e in record.events(self.satellite.name) if e.kind != "processing" or self.source.original]
        return sorted(found + self._own_events)


def recipe_for(recipe: Recipe, cycle: Cycle) -> Recipe:
    """Without what does not touch a cycle, so that it does not depend on it: mixed terms' periods, and the study's."""
    start, stop = cycle.store.meta["start"], cycle.store.meta["stop"]
    mixed = {term: [p for p in periods if p.start <= stop and p.stop > start] for term, periods in recipe.mixed.items()}
    whole = recipe.period is None or recipe.period[0] <= start <= stop < recipe.period[1]
    return replace(recipe, mixed=mixed, period=None if whole else recipe.period)


def _first_year(cycles: list[Cycle]) -> list[Cycle]:
    """The cycles that give the variability: the first year's; until there is one, the first 3, 6, 12 or 24."""
    year = [cycle for cycle in cycles if cycle.store.meta["start"] < cycles[0].store.meta["start"] + 0.97 * clock.YEAR]
    if len(year) < len(cycles):
        return cycles[: max(len(year), 3)] if len(cycles) >= 3 else []
    return cycles[: max((count for count in (3, 6, 12, 24) if count <= len(cycles)), default=0)]
