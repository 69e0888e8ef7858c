"""A simulated cycle, stored as a read one is."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from altival.cache.entries import Result
from altival.errors import InputError
from altival.missions import Columns, maps, satellites
from altival.pipeline.tasks.store import File, stored
from altival.readers.grids import read_grid
from altival.simulate import products
from altival.simulate.faults import World
from altival.simulate.settings import Ocean, Simulation


@dataclass(frozen=True)
class Scene:
    """All that decides a simulated mission."""

    satellite: str
    simulation: Simulation
    ocean: Ocean
    sla_file: File | None

    def world(self) -> World:
        grids = _maps(self.sla_file) if self.sla_file else None
        return World(satellites.satellite(self.satellite), self.simulation, self.ocean, grids)

    def track(self, cycle: int) -> Columns:
        start, stop = satellites.satellite(self.satellite).span(cycle) or (0, 0)
        return products.track(self.world(), start, stop, self.simulation.thin)

    def within(self, start: float, stop: float) -> "Scene":
        """Without the faults that miss a period, so that its cache entry does not depend on them."""
        world = World(satellites.satellite(self.satellite), self.simulation, self.ocean)
        faults = [fault for fault in self.simulation.faults if world.periods(fault, start, stop)]
        return replace(self, simulation=self.simulation.model_copy(update={"faults": faults}))


@lru_cache(maxsize=1)
def _maps(file: File) -> tuple[np.ndarray, np.ndarray]:
    grid = read_grid(file.path)
    if grid.time is None or (np.diff(grid.time) <= 0).any():
        raise InputError(f"{file.path}: an ocean to simulate from needs maps at several times, in order")
    return grid.time, grid.values


def simulated(cycle: int, scene: Scene) -> Result:
    world, thin = scene.world(), scene.simulation.thin
    track = scene.track(cycle)
    if not track:
        return Result(meta={"records": 0})
    account = {"step": world.satellite.step * thin, "standard": products.standard(world), "formats": ["simulation"]}
    account |= {"added": [], "notes": {}, "on_track": True}
    result = stored(track, account | {"versions": [], "dropped": {}, "agreement": None, "mixed_standards": False})
    for name in set(maps.STATIC).difference(*(fault.variable for fault in scene.simulation.faults)):
        del result.tables["track"][name]  # they are from our own maps, which give them to any track that lacks them
    return result
