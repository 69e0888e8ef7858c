"""The `simulate:` and `ocean:` parts of a parameter file."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, PositiveFloat, model_validator

from altival.schema import File, Lower, Model, Moment, Region, listed

Kind = Literal["bias", "step", "drift", "periodic", "pattern", "split", "time_tag", "outage", "noise"]
Seed = Annotated[int, Field(ge=0, lt=2**31)]


class Fault(Model):
    """An error of `size`, in the variable's unit, wherever all of its conditions hold."""

    kind: Annotated[Kind, Lower]
    variable: Annotated[list[Annotated[str, Lower]], BeforeValidator(listed)] = []
    size: float | None = None
    start: Moment | None = None
    stop: Moment | None = None
    during: str | None = None
    pad_hours: float = Field(default=0, ge=0)
    share: float = Field(default=1, gt=0, le=1)
    hours: float = Field(default=6, ge=0.01)
    region: Region | None = None
    direction: Annotated[Literal["ascending", "descending"], Lower] | None = None
    period: PositiveFloat | Literal["orbit"] | None = None
    waves: int = Field(default=1, ge=1)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        usual = ["variable", "size"]
        special = {"outage": [], "time_tag": ["size"], "step": [*usual, "start"], "periodic": [*usual, "period"]}
        if lacking := [name for name in special.get(self.kind, usual) if getattr(self, name) in (None, [])]:
            raise ValueError(f"a fault of kind {self.kind} needs {' and '.join(lacking)}")
        if self.start and self.stop and self.stop <= self.start:
            raise ValueError("the stop must be after the start")
        return self


class Simulation(Model):
    thin: int = Field(default=1, ge=1, le=40)
    seed: Seed = 0
    region: Region | None = None
    faults: list[Fault] = []


class Ocean(Model):
    seed: Seed = 0
    trend: float = 3.0  # mm/yr
    sla_file: File | None = None
