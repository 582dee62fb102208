"""The front against which all runs on an instance are measured, and the one scaling that they share."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from harness.analysis.fronts import non_dominated
from harness.analysis.proofs import Certified
from instances.arrays import BoolArray, FloatArray
from instances.best_known import best_known_front
from instances.tolerance import Tolerance


def _no_bounds() -> FloatArray:
    return np.empty((0, 2))


@dataclass(frozen=True)
class Reference:
    """The reference front of a problem, with what is known of its optimality."""

    points: FloatArray
    kind: str  # "certified", "proven", "best known" (ours, and any better tree of the study) or "best of this study"
    records: FloatArray  # rows of diameter, cost, and the best known cost that it beats
    tolerance: Tolerance
    proven: FloatArray = field(default_factory=_no_bounds)  # rows of a diameter and a lower bound within it
    certified: FloatArray = field(default_factory=_no_bounds)  # the same
    is_alone: bool = False  # only one algorithm has run its problem

    @property
    def is_optimal(self) -> bool:
        """Whether it is the true Pareto front."""
        return self.kind in ("certified", "proven")

    @cached_property
    def is_own(self) -> BoolArray:
        """Which points are only the best of an algorithm that is alone. A gap to such a point says nothing."""
        if self.is_alone and self.kind == "best of this study":
            return self.distances(self.proven) > 0
        return np.zeros(len(self.points), bool)

    @cached_property
    def ideal(self) -> FloatArray:
        """The least diameter and the least cost of its points."""
        return self.points.min(axis=0)

    @cached_property
    def span(self) -> FloatArray:
        """The range of its points in each objective.

        A one-point front has no range; one hop and its own cost (1 if that is 0) stand in.
        """
        span = np.ptp(self.points, axis=0)
        return np.where(span > 0, span, [1.0, self.ideal[1] or 1.0])

    def scaled(self, points: FloatArray) -> FloatArray:
        """The reference front's ideal point becomes (0, 0), and its nadir (1, 1)."""
        return (points - self.ideal) / self.span

    def with_proofs_of(self, whole: "Reference") -> "Reference":
        """The reference of a selection, with the optima and the bounds that the `whole` study has proven."""
        optima = whole.points if whole.is_optimal else whole.points[whole.distances(whole.proven) == 0]
        return replace(whole, points=non_dominated(np.concatenate([self.points, optima])), records=self.records)

    def within(self, max_diameter: int) -> "Reference":
        """The reference for runs that are after one tree: the best within the limit, placed at the limit."""
        costs = self.points[self.points[:, 0] <= max_diameter, 1]
        one = replace(self, points=np.column_stack([np.full(len(costs), max_diameter), costs])[-1:])
        for kind, bounds in (("certified", self.certified), ("proven", self.proven)):
            if self.kind != "certified" and len(costs) and not one.distances(bounds)[0]:
                return replace(one, kind=kind)
        return one

    def lower_bound(self, max_diameter: int) -> float:
        """The highest proven lower bound on the trees within a limit: infinity if there are none, 0 if unknown."""
        if self.is_optimal:
            return float(self.points[self.points[:, 0] <= max_diameter, 1].min(initial=np.inf))
        return float(self.proven[self.proven[:, 0] >= max_diameter, 1].max(initial=0.0))

    def distances(self, bounds: FloatArray) -> FloatArray:
        """The share by which each point may be above the optimum for its diameter, as far as `bounds` show."""
        bounds, (diameters, costs) = bounds[np.argsort(bounds[:, 0])], self.points.T
        lower = np.maximum.accumulate(np.append(bounds[:, 1], 0.0)[::-1])[::-1][
            np.searchsorted(bounds[:, 0], diameters)
        ]
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(self.tolerance.proves(lower, costs), 0.0, costs / lower - 1)


def reference_front(
    graph_hash: str,
    found: FloatArray,
    tolerance: Tolerance,
    *,
    proven: bool,
    bounds: Sequence[FloatArray] = (),
    proofs: Sequence[Certified] = (),
) -> Reference:
    """The front of the best known trees and of those `found` by all runs.

    `proven` says that one run proved the whole front. `bounds` are the lower bounds that are believed, and `proofs`
    what the runs of `prove` have certified.
    """
    points, known = non_dominated(found), best_known_front(graph_hash)
    kind, records = "best of this study", np.empty((0, 3))
    if known is not None:
        table = known[["diameter", "cost"]].to_numpy(float)
        to_beat = np.append(np.inf, table[:, 1])[np.searchsorted(table[:, 0], points[:, 0], "right")]
        better = ~tolerance.proves(points[:, 1], to_beat)
        proven = proven or (bool(known["whole_front"].all()) and not better.any())
        kind, records = "best known", np.column_stack([points, to_beat])[better]
        points = non_dominated(np.concatenate([table, points[better]]))
        bounds = [*bounds, known[["diameter", "lower_bound"]].dropna().to_numpy(float)]
    kind = "certified" if any(proof.whole_front for proof in proofs) else "proven" if proven else kind
    certified = np.concatenate([_no_bounds(), *(proof.bounds for proof in proofs)])
    return Reference(points, kind, records, tolerance, np.concatenate([certified, *bounds]), certified)
