"""What a run leaves behind."""

from dataclasses import dataclass, field
from typing import NamedTuple

from harness.runs.status import Status
from instances.arrays import IntArray

# Costs this close, relatively, are equal: 0.1 + 0.2 must not put a point on the front beside 0.3.
ROUNDING = 1e-12


class Point(NamedTuple):
    """A row of `fronts`."""

    diameter: int
    cost: float
    parent: IntArray
    lower_bound: float | None
    proven: bool


class Improvement(NamedTuple):
    """A row of `traces`."""

    seconds: float
    evaluations: int
    generations: int
    diameter: int
    cost: float


@dataclass(frozen=True, kw_only=True)
class Outcome:
    status: Status
    error: str | None = None
    front: list[Point] = field(default_factory=list)
    trace: list[Improvement] = field(default_factory=list)
    lower_bounds: list[float] = field(default_factory=list)  # by diameter, from 0
    diameter_limit: int | None = None
    details: dict[str, float | str | None] = field(default_factory=dict)
    wall_seconds: float | None = None
    cpu_seconds: float | None = None
    evaluations: int = 0
    generations: int = 0
