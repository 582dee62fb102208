"""Many fronts in flat arrays, so that an indicator is computed for all runs at once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from instances.arrays import FloatArray, IntArray
from instances.tolerance import least_equal


@dataclass(frozen=True)
class Fronts:
    """Many fronts in one array.

    Points sorted by `owner`, the number of their front, then by rising diameter. A front may be empty.
    """

    count: int
    owner: IntArray
    points: FloatArray  # rows of diameter and cost

    @classmethod
    def of_runs(cls, run_ids: pd.Series, rows: pd.DataFrame) -> "Fronts":
        """The fronts of some runs, from rows of the table `fronts`."""
        owner = pd.Index(run_ids).get_indexer(rows["run_id"])
        points = rows[["hops", "cost"]].to_numpy(np.float64)[owner >= 0]
        owner = owner[owner >= 0]
        order = np.lexsort((points[:, 0], owner))
        return cls(len(run_ids), owner[order], points[order])

    @cached_property
    def starts(self) -> IntArray:
        """The place of each front's first point: front k is `points[starts[k]:starts[k + 1]]`."""
        return np.searchsorted(self.owner, np.arange(self.count + 1))

    @cached_property
    def sizes(self) -> IntArray:
        """The number of points of each front."""
        return np.diff(self.starts)

    def __getitem__(self, front: int) -> FloatArray:
        return self.points[self.starts[front] : self.starts[front + 1]]

    def select(self, fronts: IntArray) -> "Fronts":
        """Some of the fronts, numbered anew."""
        sizes = self.sizes[fronts]
        places = np.repeat(self.starts[fronts] - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())
        return Fronts(len(fronts), np.repeat(np.arange(len(fronts)), sizes), self.points[places])

    def read_at(self, limits: FloatArray) -> "Fronts":
        """Of each front that has a diameter limit, only the cheapest point within that. The others have NaN."""
        limit = limits[self.owner]
        is_last = np.diff(self.owner, append=-1) != 0
        next_is_beyond = is_last | (np.roll(self.points[:, 0], -1) > limit)
        kept = np.isnan(limit) | ((self.points[:, 0] <= limit) & next_is_beyond)
        return Fronts(self.count, self.owner[kept], self.points[kept])

    def costs_within(self, diameters: FloatArray) -> FloatArray:
        """The least cost of each front within each of the rising `diameters`, or infinity."""
        costs = np.full((self.count, len(diameters) + 1), np.inf)
        np.minimum.at(costs, (self.owner, np.searchsorted(diameters, self.points[:, 0])), self.points[:, 1])
        return np.minimum.accumulate(costs[:, :-1], axis=1)

    def total(self, values: FloatArray) -> FloatArray:
        """The sum over each front of a value for each point."""
        return np.bincount(self.owner, values, self.count).astype(np.float64)


def non_dominated(points: FloatArray) -> FloatArray:
    """The Pareto front of some points, by rising diameter. Costs that differ only by rounding count as equal."""
    points = points[np.lexsort((points[:, 1], points[:, 0]))]
    cheapest_before = np.minimum.accumulate(np.concatenate([[np.inf], points[:-1, 1]]))
    return points[points[:, 1] < least_equal(cheapest_before)] if len(points) else points


def fronts_of_costs(costs: FloatArray) -> Fronts:
    """The fronts that have these least costs, with a row for each front and a column for each diameter."""
    within = np.minimum.accumulate(costs, axis=1)
    before = np.column_stack([np.full(len(costs), np.inf), within[:, :-1]])
    owner, diameter = np.nonzero(within < least_equal(before))
    return Fronts(len(costs), owner, np.column_stack([diameter, within[owner, diameter]]))
