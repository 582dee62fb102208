"""The indicators of all runs of a study. No tree is loaded for them."""

import json
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from harness.analysis.fronts import Fronts, fronts_of_costs
from harness.analysis.indicators import FOR_ONE_TREE, INDICATORS, gaps, measure, require_indicators
from harness.analysis.reference import Reference, reference_front
from harness.analysis.thesis_indicators import thesis_indicators
from harness.runs.status import FAILED, Status
from harness.study.stored import StoredStudy
from instances import InputError
from instances.arrays import FloatArray, IntArray

RUN_KEY = ["run_id", "instance", "algorithm", "budget", "seed"]
RULE_FOR_FAILURES = (
    "A run that was killed for its time or memory counts with the trees that it had reported. A run that ended in "
    "an error counts as having no tree. A run without a tree gets the worst value of every indicator."
)


class _Group(NamedTuple):
    """The runs on one instance that are after the same thing, by their places in `Measurements.runs`."""

    members: IntArray
    reference: Reference
    one_tree: bool


class Measurements:
    """Runs are compared within one `budget`. Here that label also names the bound, for runs that were given one."""

    def __init__(self, study: StoredStudy, *, pool_budgets: bool = False) -> None:
        self.study, runs = study, study.runs
        if pool_budgets and (runs.groupby("instance")["budget"].nunique() > 1).any():
            raise InputError("budgets can be pooled only if each instance has a single one.")
        # two_phase finds its own bound, so it is judged by its front.
        bound = runs["params"].map({params: _bound(params) for params in runs["params"].unique()}).astype(float)
        budget = runs["budget"].where(np.full(len(runs), not pool_budgets), "each instance's budget")
        suffix = bound.map(lambda limit: "" if pd.isna(limit) else f", diameter ≤ {limit:.0f}").astype(str)
        self.runs = runs.assign(bound=bound, budget=budget + suffix)

        points = study.rows("fronts", ["run_id", "diameter", "cost"])
        self.reported = Fronts.of_runs(runs["run_id"], points)
        counted = (runs["status"] != Status.ERROR).to_numpy()[self.reported.owner]
        self.fronts = Fronts(len(runs), self.reported.owner[counted], self.reported.points[counted])

    @cached_property
    def references(self) -> dict[str, Reference]:
        proved = ((self.runs["status"] == Status.OPTIMAL) & self.runs["diameter_limit"].isna()).to_numpy()
        return {
            instance: reference_front(graph_hash, self.reported.select(members).points, proven=proved[members].any())
            for (instance, graph_hash), members in self.runs.groupby(["instance", "graph_hash"]).indices.items()
        }

    def indicators(self, names: Sequence[str] = tuple(INDICATORS)) -> pd.DataFrame:
        values = np.full((len(self.runs), len(names)), np.nan)
        for group in self._groups():
            values[group.members] = _measure(self.fronts.select(group.members), group, names)
        table = self.runs[[*RUN_KEY, "seeded", "bound", "status", "wall_seconds"]]
        table = table.assign(failed=table["status"].isin(FAILED), empty=self.fronts.sizes == 0)
        return table.join(thesis_indicators(self.fronts)).join(pd.DataFrame(values, columns=list(names)))

    def gaps(self, instance: str | None = None) -> pd.DataFrame:
        pieces = []
        for group in self._groups(instance):
            diameters = group.reference.points[:, 0].astype(int)
            each = gaps(self.fronts.select(group.members), group.reference)
            rows = self.runs[RUN_KEY].iloc[np.repeat(group.members, len(diameters))]
            pieces.append(rows.assign(diameter=np.tile(diameters, len(each)), gap=each.ravel()))
        return _stacked(pieces, [*RUN_KEY, "diameter", "gap"])

    def over_time(
        self, names: Sequence[str], along: str, at: Sequence[float] | None, instance: str | None
    ) -> pd.DataFrame:
        require_indicators([name for name in names if name not in ("Q", "S", "H")])
        pieces, shared = [], [name for name in names if name in INDICATORS]
        for group in self._groups(instance):
            moments, fronts = self.snapshots(group.members, along, at)
            rows = self.runs[RUN_KEY].iloc[np.repeat(group.members, len(moments))].reset_index(drop=True)
            values = thesis_indicators(fronts).assign(
                **dict(zip(shared, _measure(fronts, group, shared).T, strict=True))
            )
            pieces.append(rows.assign(**{along: np.tile(moments, len(group.members))}).join(values[list(names)]))
        return _stacked(pieces, [*RUN_KEY, along, *names])

    def snapshots(self, members: IntArray, along: str, at: Sequence[float] | None) -> tuple[FloatArray, Fronts]:
        """The moments, and run by run the front at each. By default they are ones at which the trace is exact."""
        if along not in ("seconds", "evaluations", "generations"):
            raise InputError(f'a trace runs along seconds, evaluations or generations, not "{along}".')
        traces, starts = self._traces
        steps = traces.iloc[np.concatenate([np.arange(starts[run], starts[run + 1]) for run in members])]
        owner = np.repeat(np.arange(len(members)), np.diff(starts)[members])
        spent = self.runs["wall_seconds" if along == "seconds" else along].iloc[members].max()
        last = np.nanmax([spent, steps[along].max(), 1e-3 if along == "seconds" else 1])
        grid = 10 ** (np.arange(-30 if along == "seconds" else 0, 10 * np.log10(last), 2) / 10)
        moments = np.unique(
            np.append(grid if along == "seconds" else grid.round(), last) if at is None else np.array(at, float)
        )
        costs = np.full((len(members), len(moments) + 1, steps["diameter"].to_numpy().max(initial=0) + 1), np.inf)
        np.minimum.at(
            costs,
            (owner, np.searchsorted(moments, steps[along]), steps["diameter"].to_numpy()),
            steps["cost"].to_numpy(),
        )
        so_far = np.minimum.accumulate(costs[:, :-1], axis=1)
        return moments, fronts_of_costs(so_far.reshape(-1, costs.shape[2]))

    @cached_property
    def _traces(self) -> tuple[pd.DataFrame, IntArray]:
        """Sorted by run, with where each run's rows start."""
        traces = self.study.rows("traces", run_ids=self.runs["run_id"][self.runs["status"] != Status.ERROR])
        owner = pd.Index(self.runs["run_id"]).get_indexer(traces.pop("run_id"))
        order = np.argsort(owner, kind="stable")
        return traces.iloc[order], np.searchsorted(owner[order], np.arange(len(self.runs) + 1))

    @cached_property
    def _members(self) -> dict[tuple[str, float], IntArray]:
        return self.runs.groupby([self.runs["instance"], self.runs["bound"].fillna(-1)]).indices

    def _groups(self, instance: str | None = None) -> Iterator[_Group]:
        for (name, bound), members in self._members.items():
            if instance in (None, name):
                reference = self.references[name]
                yield _Group(members, reference if bound < 0 else reference.within(int(bound)), bound >= 0)


def _bound(params: str) -> float:
    diameter = json.loads(params).get("diameter")
    return diameter if isinstance(diameter, int) else np.nan


def _measure(fronts: Fronts, group: _Group, names: Sequence[str]) -> FloatArray:
    """Null where an indicator of fronts is asked of a single tree."""
    values = np.full((fronts.count, len(names)), np.nan)
    if columns := [place for place, name in enumerate(names) if name in FOR_ONE_TREE or not group.one_tree]:
        values[:, columns] = measure(fronts, group.reference, [names[place] for place in columns])
    return values


def _stacked(pieces: list[pd.DataFrame], columns: list[str]) -> pd.DataFrame:
    return pd.concat(pieces, ignore_index=True) if pieces else pd.DataFrame(columns=columns)
