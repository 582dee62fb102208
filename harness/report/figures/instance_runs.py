"""The runs on one problem under one budget, as the figures need them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from harness.analysis.comparison import Comparison
from harness.analysis.fronts import Fronts
from harness.analysis.measurements import Measurements
from harness.analysis.reference import Reference
from harness.report.figures.style import series_styles, shown
from instances import InputError
from instances.arrays import FloatArray, IntArray


@dataclass(frozen=True)
class InstanceRuns:
    """The runs on one instance under one budget. The comparison has one diameter limit, or none."""

    measurements: Measurements
    comparison: Comparison
    instance: str
    algorithms: Sequence[str] | None = None  # those to show, in this order; by default all, in that of the ranking

    @cached_property
    def runs(self) -> pd.DataFrame:
        """Rows of the indicators, indexed by their places in the measurements."""
        runs = self.comparison.of(self.algorithms).runs
        return runs[runs["instance"] == self.instance]

    @cached_property
    def members(self) -> dict[str, IntArray]:
        """The places of the runs by algorithm."""
        order = self.algorithms or self.comparison.ranking["algorithm"]
        order = [name for name in order if (self.runs["algorithm"] == name).any()]
        return {name: self.runs.index[self.runs["algorithm"] == name].to_numpy() for name in order}

    @cached_property
    def reference(self) -> Reference:
        """The reference front of the runs' problem."""
        return self.measurements.reference_of(self.runs.index[0])

    @cached_property
    def styles(self) -> dict[str, dict[str, Any]]:
        """The look of each algorithm, which is the same in every figure of a study."""
        return series_styles(self.measurements.algorithms)

    @property
    def objective(self) -> str:
        """The name of the instance's second objective."""
        return self.measurements.study.objective([self.instance])

    @property
    def title(self) -> str:
        """The instance and the budget, for a figure's title."""
        return f"{shown(self.instance, 40)}, {self.comparison.budget}"

    @cached_property
    def diameters(self) -> FloatArray:
        """All diameters from the least to the greatest of any of its fronts."""
        seen = np.concatenate(
            [self.reference.points, self.measurements.fronts.select(self.runs.index.to_numpy()).points]
        )
        return np.arange(seen[:, 0].min(), seen[:, 0].max() + 1) if len(seen) else np.empty(0)

    def fronts(self, algorithm: str) -> Fronts:
        """The fronts of an algorithm's runs."""
        return self.measurements.fronts.select(self.members[self.known(algorithm)])

    def known(self, algorithm: str | None, place: int = 0) -> str:
        """The algorithm itself, checked, or by default the one at this place in the ranking."""
        if algorithm is not None and algorithm not in self.members:
            raise InputError(f'{self.instance} has no runs of "{algorithm}". It has: {", ".join(self.members)}.')
        return algorithm or list(self.members)[min(place, len(self.members) - 1)]

    def median_run(self, algorithm: str) -> int:
        """The place in the measurements of an algorithm's median run. Of two middle runs it is the worse."""
        return self._median_runs[self.known(algorithm)]

    @cached_property
    def _median_runs(self) -> dict[str, int]:
        scores = self.comparison.sign * self.runs[self.comparison.indicator]
        ranked = {name: own[np.argsort(scores[own].to_numpy(), kind="stable")] for name, own in self.members.items()}
        return {name: int(own[(len(own) - 1) // 2]) for name, own in ranked.items()}

    def median_run_id(self, algorithm: str) -> str:
        """The id of an algorithm's median run."""
        return str(self.runs["run_id"].loc[self.median_run(algorithm)])
