"""The front against which all runs on an instance are measured, and the one scaling that they share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from algorithms.protocol import PROOF_TOLERANCE
from harness.analysis.fronts import non_dominated
from instances.arrays import FloatArray
from instances.best_known import best_known_front


@dataclass(frozen=True)
class Reference:
    points: FloatArray
    kind: str  # "proven", "best known" (ours, and any better tree of the study) or "best of this study"
    records: FloatArray  # rows of diameter, cost, and the best known cost that it beats

    @cached_property
    def ideal(self) -> FloatArray:
        return self.points.min(axis=0)

    @cached_property
    def span(self) -> FloatArray:
        """A one-point front has no range; one hop and its own cost (1 if that is 0) stand in."""
        span = np.ptp(self.points, axis=0)
        return np.where(span > 0, span, [1.0, self.ideal[1] or 1.0])

    def scaled(self, points: FloatArray) -> FloatArray:
        """The reference front's ideal point becomes (0, 0), and its nadir (1, 1)."""
        return (points - self.ideal) / self.span

    def within(self, bound: int) -> "Reference":
        """For runs that are after one tree: the best within the bound, placed at the bound."""
        costs = self.points[self.points[:, 0] <= bound, 1]
        return Reference(np.column_stack([np.full(len(costs), bound), costs])[-1:], self.kind, self.records)


def reference_front(graph_hash: str, found: FloatArray, *, proven: bool) -> Reference:
    """`found` has the points of all runs, and `proven` says that one of them proved the whole front."""
    found, known = non_dominated(found), best_known_front(graph_hash)
    if known is None:
        return Reference(found, "proven" if proven else "best of this study", np.empty((0, 3)))
    points = known[["diameter", "cost"]].to_numpy(float)
    to_beat = np.append(np.inf, points[:, 1])[np.searchsorted(points[:, 0], found[:, 0], "right")]
    better = found[:, 1] < to_beat * (1 - PROOF_TOLERANCE)
    proven = proven or (bool(known["whole_front"].all()) and not better.any())
    merged = non_dominated(np.concatenate([points, found[better]]))
    return Reference(merged, "proven" if proven else "best known", np.column_stack([found, to_beat])[better])
