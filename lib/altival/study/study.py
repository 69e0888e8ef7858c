"""The Study: what a parameter file describes, as the object that notebooks ask."""

import html
import json
import os
import sys
import weakref
from collections.abc import Collection
from functools import cached_property
from itertools import combinations
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from altival import schema
from altival.cache import upkeep
from altival.cache.folders import default_folder
from altival.cache.scheduler import Scheduler, cores
from altival.errors import InputError, check_utf8, fold, unknown
from altival.missions import clock
from altival.pipeline import comparing, counting, settings
from altival.pipeline.pipeline import Pipeline
from altival.pipeline.sources import Simulated
from altival.readers.grids import read_grid
from altival.readers.tables import sea_level_series, text, understanding
from altival.simulate import engineering
from altival.study.mission import Mission


class Study:
    """The first mission is the one `assessed`; the others are its `references`."""

    def __init__(
        self, path: Path, scheduler: Scheduler, cycle: int | None = None, period: Any = None, year: int | None = None
    ) -> None:
        self.path, self.scheduler = path, scheduler
        self.settings = settings.load(path)
        if cycle is not None or year is not None:  # either takes the place of both of the file's
            self.settings = self.settings.model_copy(update={"cycle": cycle, "year": year})
        if period is not None:
            self.settings = self.settings.model_copy(update={"period": schema.period(period)})
        self.title = self.settings.title
        self.cache = Path(self.settings.cache or default_folder())
        check_utf8(self.cache, "the cache")
        self.check_outside_data(self.cache, "the cache")
        self._release: weakref.finalize | None = None
        self._hold_cache()
        with understanding.recorded() as log:
            self._read()
        self.doubts = log.doubts

    def _read(self) -> None:
        self.missions: dict[str, Mission] = {}
        first = None
        for name in self.settings.missions:
            self.missions[name] = Mission(Pipeline(name, self.settings, self.cache, self.scheduler, first))
            first = first or self.missions[name].pipeline
        self.assessed, *self.references = self.missions.values()
        self._check_period()
        self._check_cycle()
        self._check_year()
        if len({mission.label for mission in self.missions.values()}) < len(self.missions):
            for mission in self.missions.values():
                mission.pipeline.label = mission.name
        self.simulated = any(mission.simulated for mission in self.missions.values())
        published = {name: sea_level_series.read_series(file) for name, file in self.settings.published.items()}
        self.published = {name: series for name, series in published.items() if len(series)}
        self._gauges = sea_level_series.read_gauges(**vars(self.settings.gauges)) if self.settings.gauges else None
        for grid in filter(None, (self.settings.variability, self.settings.ocean.sla_file)):
            read_grid(grid)
        if self.settings.commentary:
            text.read_text(self.settings.commentary)

    def __getitem__(self, name: str) -> Mission:
        if name not in self.missions:
            raise InputError(unknown("mission", name, self.missions))
        return self.missions[name]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.scheduler.close()
        if self._release:
            self._release()

    def _hold_cache(self) -> None:
        if not self._release and (descriptor := upkeep.in_use(self.cache)) is not None:
            self._release = weakref.finalize(self, os.close, descriptor)

    def _check_period(self) -> None:
        pipeline = self.assessed.pipeline
        if pipeline.cut and pipeline.source.stores and not pipeline.listed:
            start, stop = (clock.text(time, "D") for time in pipeline.source.inventory.period)
            raise InputError(
                f"mission {pipeline.name} has no records in the `period`: it has them from {start} to {stop}"
            )

    def _check_cycle(self) -> None:
        mission, cycle = self.assessed, self.settings.cycle
        first, last = mission.settings.cycles or (0, -1)
        known = list(mission.pipeline.listed) or range(first, last + 1)
        if cycle is not None and known and cycle not in known:
            raise InputError(f"mission {mission.name} has no cycle {cycle} to put in focus; it has {fold(known)}")

    def _check_year(self) -> None:
        if self.settings.year is None or self.settings.cycle is not None:
            return
        first, last = self.assessed.period
        start, stop = clock.seconds(list(schema.period(self.settings.year)))
        if last <= start or first >= stop:
            has = f"{clock.text(first, 'D')} to {clock.text(last, 'D')}"
            raise InputError(
                f"mission {self.assessed.name} has nothing in the `year` {self.settings.year}: it has {has}"
            )

    def check_outside_data(self, folder: Path, what: str) -> None:
        """Refuse to write into a folder that is named as a mission's data."""
        for mission in self.settings.missions.values():
            for pattern in [*mission.files, *(glob for globs in mission.orbits.values() for glob in globs)]:
                data = Path(pattern.removesuffix("/*").removesuffix("/**"))
                if data.is_dir() and folder.resolve().is_relative_to(data.resolve()):
                    raise InputError(f"{what}, {folder}, would be inside the data folder {data}: choose another place")

    @cached_property
    def offers(self) -> set[str]:
        """What the input allows, for `Chapter.needs`: the assessed mission's, and with `any.` that of any mission."""
        return self._abilities({mission: mission.offers for mission in self.missions.values()})

    @property
    def promises(self) -> set[str]:
        """The same from the files' headers alone."""
        return self._abilities({mission: mission.pipeline.promises for mission in self.missions.values()})

    def _abilities(self, offers: dict[Mission, set[str]]) -> set[str]:
        assessed, (start, stop) = self.assessed, self.assessed.period
        overlapping = [
            other
            for other in self.references
            if other.period[0] < stop + 10 * clock.DAY and other.period[1] > start - 10 * clock.DAY
        ]
        abilities = {
            "reference": any(other.has("products") for other in overlapping),
            "reference_sla": any("sla" in offers[other] for other in overlapping),
            "reference_heights": any("heights" in offers[other] for other in overlapping),
            "three_missions": sum("heights" in offers[other] for other in overlapping) > 1,
            "same_track": any(a.shares_track(b) for a, b in combinations(self.having("products"), 2)),
            "same_satellite": any(assessed.same_satellite(other) for other in overlapping),
            "published": bool(self.published),
            "gauges": self._gauges is not None or isinstance(assessed.source, Simulated),
        }
        anywhere = {f"any.{name}" for names in offers.values() for name in names}
        return offers[assessed] | anywhere | {name for name, able in abilities.items() if able}

    def having(self, *names: str) -> list[Mission]:
        """The missions whose input offers all of these."""
        return [mission for mission in self.missions.values() if mission.has(*names)]

    @cached_property
    def gauges(self) -> pd.DataFrame:
        """Monthly `height` (m) by `station`, with `lat`, `lon` and `land_motion` (m/yr). A simulation has its own."""
        source = self.assessed.source
        if self._gauges is None and isinstance(source, Simulated):
            daily = pd.DataFrame(engineering.gauges(source.scene.world(), *self.assessed.period))
            return sea_level_series.monthly(daily.assign(time=clock.dates(daily["time"]), land_motion=0.0))
        if self._gauges is None:
            raise InputError(f"{self.path} names no `gauges`")
        return self._gauges

    def prepare(self, chapters: Collection[str] = ()) -> None:
        """Do in parallel the per-cycle work that every report needs, and what these chapters will ask for."""
        self._hold_cache()
        pipelines = [mission.pipeline for mission in self.having("products")]
        with_sla = [mission.pipeline for mission in self.having("heights")]
        assessed = self.assessed.pipeline
        for pipeline in pipelines:
            _ = pipeline.summaries
        with self.scheduler.together("Crossovers, collinear differences and missing measurements"):
            if "ssh_performance" in chapters and assessed in with_sla:
                comparing.crossovers(assessed, None, 35)
                comparing.collinear(assessed, None)
            for first, second in combinations(pipelines, 2):
                if first is assessed or "jason_cross_calibration" in chapters:
                    comparing.crossovers(first, second, 10)
                    comparing.collinear(first, second)
            for pipeline in with_sla:
                comparing.crossovers(pipeline, None, 10)
            for pipeline in pipelines:
                counting.entries(pipeline)

    def contents(self) -> pd.DataFrame:
        """A row for each mission, from the list of its files alone."""
        rows = {}
        for mission in self.missions.values():
            inventory = mission.source.inventory
            start, stop = (clock.text(time, "D") if np.isfinite(time) else "" for time in mission.period)
            rows[mission.label] = {
                "Satellite": mission.satellite.label + " (simulated)" * mission.simulated,
                "Format": ", ".join(sorted(inventory.formats)) or "tables only",
                "Files": len(inventory.spans),
                "Refused": len(inventory.refused),
                "Cycles": fold(mission.pipeline.listed),
                "From": start,
                "To": stop,
            }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Mission")

    def __repr__(self) -> str:
        return f"Study: {self.title}\n{self.contents()}"

    def _repr_html_(self) -> str:
        parts = [f"<h3>{html.escape(self.title)}</h3>", self.contents().to_html(border=0)]
        for mission in self.missions.values():
            offers = html.escape(", ".join(sorted(mission.pipeline.promises)))
            summary = f"study[{mission.name!r}]: {len(mission.pipeline.promises)} variables, tables and abilities"
            parts.append(f"<details><summary>{html.escape(summary)}</summary><p>{offers}</p></details>")
        return "\n".join(parts)


def open(params: str | os.PathLike | None = None, *, workers: int | None = None, period: Any = None) -> Study:
    """Open the study that a parameter file describes; None is the default report's.

    `period`, as `[start, stop]` or a year, cuts the study to the records of that time.

    Everything is validated at once, and computed when it is first asked for. `workers` processes share that work: by
    default one per core in a notebook, and none in a script, which would need an `if __name__ == "__main__"` guard.
    """
    in_report, in_notebook = "ALTIVAL_REPORT" in os.environ, "ipykernel" in sys.modules
    workers = workers or (cores() if in_notebook and not in_report else 1)
    path = Path(params).expanduser().absolute() if params else settings.DEFAULT
    judged = json.loads(os.environ.get("ALTIVAL_JUDGED", "{}")).get(str(path), {})  # by `altival report`'s flags
    return Study(path, Scheduler(workers, quiet=in_report or not in_notebook), period=period, **judged)
