"""The limits that a tree must obey beside that on its hops: on degree, load and path length, and a user's own."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from instances.arrays import FloatArray, IntArray


@dataclass(frozen=True)
class Constraint:
    """A user's own limit: a function of a problem and a tree's parents, which says whether the tree is allowed."""

    name: str
    version: str  # a hash of its code
    function: Callable[..., Any] | None = field(default=None, compare=False)  # None in a graph from a study

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True, eq=False)
class SideLimits:
    """Side limits, by the numbers of a graph's vertices."""

    max_degree: IntArray | None = None  # by vertex
    capacity: float | None = None
    demand: FloatArray | None = None  # by vertex; None for 1 each
    max_path: float | None = None
    # With `max_path`: the rows (u, v) whose length is not their cost, and those lengths.
    measured: IntArray = field(default_factory=lambda: np.empty((0, 2), np.int64))
    lengths: FloatArray = field(default_factory=lambda: np.empty(0))
    constraint: Constraint | None = None

    @property
    def given(self) -> list[str]:
        """The names of the limits that there are. A demand alone limits nothing."""
        names = "max_degree", "capacity", "max_path", "constraint"
        return [name for name in names if getattr(self, name) is not None]

    def demands(self, n: int) -> FloatArray:
        """The demand of each vertex."""
        return np.ones(n) if self.demand is None else self.demand.copy()

    def fit(self, n: int) -> bool:
        """Whether they can be those of a graph with so many vertices."""
        has_all = all(values is None or values.shape == (n,) for values in (self.max_degree, self.demand))
        return has_all and len(self.measured) == len(self.lengths) and bool(np.isin(self.measured, range(n)).all())

    def to_dict(self) -> dict[str, Any]:
        """Those that are given, as plain values."""
        values: dict[str, Any] = {"capacity": self.capacity, "max_path": self.max_path}
        if self.max_degree is not None:
            values["max_degree"] = self.max_degree.tolist()
        if self.demand is not None:
            values["demand"] = self.demand.tolist()
        if len(self.measured):
            values |= {"measured": self.measured.tolist(), "lengths": self.lengths.tolist()}
        if self.constraint:
            values["constraint"] = [self.constraint.name, self.constraint.version]
        return {name: value for name, value in values.items() if value is not None}

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> "SideLimits":
        """The limits that gave these values."""
        return cls(
            np.array(values["max_degree"], np.int64) if "max_degree" in values else None,
            values.get("capacity"),
            np.array(values["demand"], np.float64) if "demand" in values else None,
            values.get("max_path"),
            np.array(values.get("measured", []), np.int64).reshape(-1, 2),
            np.array(values.get("lengths", []), np.float64),
            Constraint(*values["constraint"][:2]) if "constraint" in values else None,
        )


def rounding_slack(limit: float) -> float:
    """By how much a sum of demands or of lengths may pass its limit, so that 0.1 + 0.2 is within 0.3."""
    return min(1e-9 * limit, 0.25)


NO_SIDE_LIMITS = SideLimits()
