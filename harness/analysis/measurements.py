"""The indicators of all runs of a study. No tree is loaded for them."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from harness.analysis.claims import check_claims
from harness.analysis.fronts import Fronts
from harness.analysis.history import Snapshots, require_clock, snapshots
from harness.analysis.indicators import FOR_ONE_TREE, INDICATORS, gaps, measure, require_indicators
from harness.analysis.proofs import certified_by
from harness.analysis.reference import Reference, reference_front
from harness.analysis.thesis_indicators import thesis_indicators
from harness.runs.status import FAILED, Status
from harness.runs.variant import diameter_limit_in
from harness.study.proofs import PROVER
from harness.study.stored import StoredStudy
from instances import InputError
from instances.arrays import FloatArray, IntArray
from instances.problem import ProblemKey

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
    """The runs of a study with their fronts, references and indicators.

    Runs are compared within one `budget`. Here that label also names the bound, for runs that were given one.

    The runs of `prove` count towards the reference fronts, and are not measured themselves.
    """

    def __init__(self, study: StoredStudy, *, pool_budgets: bool = False) -> None:
        self.study, runs = study, study.runs
        self._proofs = (runs["target"] == PROVER).to_numpy(bool)
        if pool_budgets and (runs[~self._proofs].groupby("instance")["budget"].nunique() > 1).any():
            raise InputError("budgets can be pooled only if each instance has a single one.")
        # two_phase finds its own bound, so it is judged by its front.
        bound = (
            runs["params"].map({params: diameter_limit_in(params) for params in runs["params"].unique()}).astype(float)
        )
        budget = runs["budget"].where(np.full(len(runs), not pool_budgets), "each instance's budget")
        suffix = bound.map(lambda limit: "" if pd.isna(limit) else f", diameter ≤ {limit:.0f}").astype(str)
        runs = runs.assign(bound=bound, budget=budget + suffix, repeatable=_repeatable(runs))

        points = study.rows("fronts", ["run_id", "diameter", "cost"])
        self.reported = Fronts.of_runs(runs["run_id"], points)
        claims = check_claims(runs, self.reported, study)
        self.runs = runs.assign(believed=claims.believed, refuted=pd.Series(claims.refuted, dtype=str))
        counted = (runs["status"] != Status.ERROR).to_numpy()[self.reported.owner]
        self.fronts = Fronts(len(runs), self.reported.owner[counted], self.reported.points[counted])

    @cached_property
    def algorithms(self) -> list[str]:
        """The labels of the algorithms that are compared."""
        return sorted(self.runs["algorithm"][~self._proofs].unique())

    @cached_property
    def references(self) -> dict[str, Reference]:
        """The reference front of each instance."""
        runs = self.runs
        proved = ((runs["status"] == Status.OPTIMAL) & runs["diameter_limit"].isna() & runs["believed"]).to_numpy()
        believed, lower_bounds, references = runs["believed"].to_numpy(), runs["lower_bounds"].to_numpy(), {}
        for (instance, graph_hash), members in runs.groupby(["instance", "graph_hash"]).indices.items():
            trusted = members[believed[members]]
            references[instance] = reference_front(
                ProblemKey(graph_hash),
                self.reported.select(members).points,
                self.study.tolerance(instance),
                proven=proved[members].any(),
                bounds=[
                    np.column_stack([np.arange(len(each)), each]) for each in lower_bounds[trusted] if np.ndim(each)
                ],
                proofs=[
                    certified_by(self.study, runs.iloc[run], self.reported[run])
                    for run in trusted[self._proofs[trusted]]
                ],
            )
        return references

    def indicators(self, names: Sequence[str] = tuple(INDICATORS)) -> pd.DataFrame:
        """A row of indicators for each run, indexed by its place in `runs`."""
        values = np.full((len(self.runs), len(names)), np.nan)
        no_tree = ((self.runs["status"] == Status.INFEASIBLE) & self.runs["refuted"].isna()).to_numpy()
        unsolvable = np.zeros(len(self.runs), bool)
        for group in self._groups():
            values[group.members] = _measure(self.fronts.select(group.members), group, names)
            unsolvable[group.members] = (
                group.one_tree and no_tree[group.members].any() and not len(group.reference.points)
            )
        table = self.runs[[*RUN_KEY, "seeded", "repeatable", "bound", "status", "wall_seconds"]]
        table = table.assign(failed=table["status"].isin(FAILED), empty=self.fronts.sizes == 0)
        table = table.assign(refuted=self.runs["refuted"].notna(), unsolvable=unsolvable)
        table = table.join(thesis_indicators(self.fronts)).join(pd.DataFrame(values, columns=list(names)))
        return table[~self._proofs]

    def gaps(self, instance: str | None = None) -> pd.DataFrame:
        """A row for each run and reference diameter, with its gap."""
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
        """A row of indicators for each run and moment."""
        require_indicators([name for name in names if name not in ("Q", "S", "H")])
        pieces, shared = [], [name for name in names if name in INDICATORS]
        for group in self._groups(instance):
            moments, fronts, lag = self.snapshots(group.members, along, at)
            rows = self.runs[RUN_KEY].iloc[np.repeat(group.members, len(moments))].reset_index(drop=True)
            values = thesis_indicators(fronts).assign(
                **dict(zip(shared, _measure(fronts, group, shared).T, strict=True))
            )
            pieces.append(
                rows.assign(**{along: np.tile(moments, len(group.members))}).join(values[list(names)]).assign(lag=lag)
            )
        return _stacked(pieces, [*RUN_KEY, along, *names, "lag"])

    def snapshots(self, members: IntArray, along: str, at: Sequence[float] | None) -> Snapshots:
        """The fronts of the runs at these places, at some moments."""
        require_clock(along)
        owner = np.repeat(np.arange(len(members)), np.diff(self._traces[1])[members])
        spent = self.runs["wall_seconds" if along == "seconds" else along].iloc[members].to_numpy(float)
        return snapshots(self.steps(members), owner, spent, along, at)

    def steps(self, members: IntArray) -> pd.DataFrame:
        """The rows of `traces` of the runs at these places."""
        traces, starts = self._traces
        return traces.iloc[np.concatenate([np.arange(starts[run], starts[run + 1]) for run in members])]

    @cached_property
    def _traces(self) -> tuple[pd.DataFrame, IntArray]:
        """Sorted by run, with where each run's rows start."""
        traces = self.study.rows("traces", run_ids=self.runs["run_id"][self.runs["status"] != Status.ERROR])
        owner = pd.Index(self.runs["run_id"]).get_indexer(traces.pop("run_id"))
        order = np.argsort(owner, kind="stable")
        return traces.iloc[order], np.searchsorted(owner[order], np.arange(len(self.runs) + 1))

    def problem_of(self, run: int) -> ProblemKey:
        """The problem of the run at a place in `runs`."""
        limit = self.runs["bound"].iloc[run]
        return ProblemKey(self.runs["graph_hash"].iloc[run], None if pd.isna(limit) else int(limit))

    def reference_of(self, run: int) -> Reference:
        """The reference of the problem of the run at a place in `runs`."""
        whole, max_diameter = self.references[self.runs["instance"].iloc[run]], self.problem_of(run).max_diameter
        return whole if max_diameter is None else whole.within(max_diameter)

    @cached_property
    def _members(self) -> dict[tuple[str, float], IntArray]:
        groups = self.runs.groupby([self.runs["instance"], self.runs["bound"].fillna(-1)]).indices
        return {key: own for key, members in groups.items() if len(own := members[~self._proofs[members]])}

    def _groups(self, instance: str | None = None) -> Iterator[_Group]:
        for (name, limit), members in self._members.items():
            if instance in (None, name):
                yield _Group(members, self.reference_of(members[0]), limit >= 0)


def _repeatable(runs: pd.DataFrame) -> pd.Series:
    """Whether any repeat would give the same front: it uses no seed, and the clock played no part."""
    finished = runs["status"].isin([Status.OPTIMAL, Status.INFEASIBLE]) | (
        runs["wall_seconds"] < runs["time_limit"] / 4
    )
    return ~runs["seeded"] & (runs["time_limit"].isna() | finished) & ~runs["status"].isin(FAILED)


def _measure(fronts: Fronts, group: _Group, names: Sequence[str]) -> FloatArray:
    """Null where an indicator of fronts is asked of a single tree."""
    values = np.full((fronts.count, len(names)), np.nan)
    if columns := [place for place, name in enumerate(names) if name in FOR_ONE_TREE or not group.one_tree]:
        values[:, columns] = measure(fronts, group.reference, [names[place] for place in columns])
    return values


def _stacked(pieces: list[pd.DataFrame], columns: list[str]) -> pd.DataFrame:
    return pd.concat(pieces, ignore_index=True) if pieces else pd.DataFrame(columns=columns)
