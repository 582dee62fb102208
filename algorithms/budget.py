"""The limits of one run."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from instances.parameters import require_count, require_positive


class Progress(Protocol):
    """How much a run has used so far."""

    @property
    def seconds(self) -> float:
        """The seconds on the run's clock."""

    @property
    def evaluations(self) -> int:
        """The evaluations counted so far."""

    @property
    def generations(self) -> int:
        """The generations counted so far."""

    def checkpoint(self) -> None:
        """Note that the run could stop here. Its trace dates each tree by the last such moment before it."""


@dataclass(frozen=True, kw_only=True)
class Budget:
    """Limits of one run; it stops at the first that it meets."""

    seconds: float | None = None
    generations: int | None = None
    evaluations: int | None = None

    def __post_init__(self) -> None:
        require_positive("time_limit", self.seconds, optional=True)
        require_count("max_generations", self.generations, optional=True)
        require_count("max_evaluations", self.evaluations, optional=True)

    def __str__(self) -> str:
        limits = {"s": self.seconds, "generations": self.generations, "evaluations": self.evaluations}
        given = [f"{repr(limit).removesuffix('.0')} {unit}" for unit, limit in limits.items() if limit]
        return ", ".join(given) or "unlimited"

    def spent(self, progress: Progress) -> bool:
        """Whether the run has met a limit, and must return. Each call is also a `Progress.checkpoint`."""
        progress.checkpoint()
        return (
            self.seconds_left(progress) <= 0
            or progress.generations >= (self.generations or math.inf)
            or progress.evaluations >= (self.evaluations or math.inf)
        )

    def seconds_left(self, progress: Progress) -> float:
        """The seconds until the time limit; infinity if there is none."""
        return math.inf if self.seconds is None else self.seconds - progress.seconds

    def allowed_evaluations(self, progress: Progress, wanted: int) -> int:
        """The evaluations `wanted`, or as many as are left."""
        return wanted if self.evaluations is None else min(wanted, self.evaluations - progress.evaluations)

    def timer(self, progress: Progress) -> Callable[[], bool]:
        """A function that says whether the time is up, for steps that counted limits must not cut short."""
        return lambda: self.seconds_left(progress) <= 0
