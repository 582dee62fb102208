"""The indicators of all runs of a study. No tree is loaded for them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property
from itertools import starmap
from typing import NamedTuple

import numpy as np
import pandas as pd

from algorithms.kernels.spanning import minimum_spanning_tree
from harness.analysis.claims import check_claims
from harness.analysis.fronts import Fronts
from harness.analysis.history import Snapshots, require_clock, snapshots
from harness.analysis.indicators import FOR_ONE_TREE, INDICATORS, gaps, measure, require_indicators
from harness.analysis.proofs import certified_by
from harness.analysis.reference import Reference, reference_front
from harness.analysis.thesis_indicators import thesis_indicators
from harness.runs.outcome import STEP
from harness.runs.status import FAILED, Status
from harness.runs.variant import IMPORTED, PROVER
from harness.study.schema import limits_of
from harness.study.stored import StoredStudy
from instances import InputError
from instances.arrays import FloatArray, IntArray
from instances.problem import problem_name
from instances.rules.roots import relaxed

RUN_KEY = ["run_id", "instance", "algorithm", "budget", "seed"]
RULE_FOR_FAILURES = (
    "A run that was killed for its time or memory counts with the trees that it had reported. A run that ended in "
    "an error counts as having no tree. A run without a tree gets the worst value of every indicator."
)


class Group(NamedTuple):
    """The runs on one problem, by their places in `Measurements.runs`."""

    members: IntArray
    reference: Reference
    max_diameter: int | None


def budget_label(budget: str, limits: Sequence[float], objective: str = "diameter") -> str:
    """The label of a budget with the diameter limits of its runs.

    >>> budget_label("5 s", []), budget_label("5 s", [4]), budget_label("5 s", [4, 6, 10])
    ('5 s', '5 s, diameter ≤ 4', '5 s, diameters ≤ 4 to 10')
    """
    if len(limits) > 1:
        span = f"{min(limits):.0f} {'and' if len(limits) == 2 else 'to'} {max(limits):.0f}"
        return f"{budget}, {objective.replace('diameter', 'diameters')} ≤ {span}"
    return f"{budget}, {objective} ≤ {limits[0]:.0f}" if limits else budget


class Measurements:
    """The runs of a study with their fronts, references and indicators.

    A whole front that is read at several limits has a row in `runs` for each. `bound` is a run's limit, and the label
    `budget` names that too. Runs are compared within one `plain_budget`.

    The runs of `prove` count towards the reference fronts, and are not measured themselves.
    """

    def __init__(self, study: StoredStudy, *, pool_budgets: bool = False) -> None:
        self.study, runs = study, study.runs
        self._least_costs: dict[str, float] = {}
        reported = Fronts.of_runs(runs["run_id"], study.rows("fronts", ["run_id", "hops", "cost"]))
        claims = check_claims(runs, reported, study)
        runs = runs.assign(
            bound=limits_of(runs),
            repeatable=_repeatable(runs),
            believed=claims.believed,
            refuted=pd.Series(claims.refuted, dtype=str),
        )
        runs = _read_at(runs.assign(label_at_limit=_labels_at_limit(runs)), study.limits)
        self._stored_places, runs = runs.index.to_numpy(), runs.reset_index(drop=True)
        self._proofs = (runs["target"] == PROVER).to_numpy(bool)
        problems = runs[~self._proofs].groupby(["instance", "bound"], dropna=False)
        if pool_budgets and (problems["budget"].nunique() > 1).any():
            raise InputError("budgets can be pooled only if each instance has a single one.")
        plain = runs["budget"].where(np.full(len(runs), not pool_budgets), "each instance's budget")
        suffix = (
            runs["bound"]
            .map(cache(lambda limit: budget_label("", [limit], study.objective())), "ignore")
            .astype("string")
            .fillna("")
            .astype(str)
        )
        self.runs = runs.assign(
            objective=study.objective(), own_budget=runs["budget"], plain_budget=plain, budget=plain + suffix
        )

        self.reported = reported.select(self._stored_places)
        counted = (runs["status"] != Status.ERROR).to_numpy()[self.reported.owner]
        fronts = Fronts(len(runs), self.reported.owner[counted], self.reported.points[counted])
        self.fronts = fronts.read_at(runs["bound"].to_numpy())

    @cached_property
    def algorithms(self) -> list[str]:
        """The labels of the algorithms that are compared."""
        return sorted(self.runs["algorithm"][~self._proofs].unique())

    @cached_property
    def references(self) -> dict[str, Reference]:
        """The reference front of each instance."""
        runs = self.runs
        proved = ((runs["status"] == Status.OPTIMAL) & limits_of(runs).isna() & runs["believed"]).to_numpy()
        believed, lower_bounds, references = runs["believed"].to_numpy(), runs["lower_bounds"].to_numpy(), {}
        for (instance, graph_hash), members in runs.groupby(["instance", "graph_hash"]).indices.items():
            trusted = members[believed[members]]
            references[instance] = reference_front(
                graph_hash,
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
        whole = self.study.whole
        if whole:
            related = Measurements(whole.with_graphs(runs["graph_hash"]))
            names = dict(zip(related.runs["graph_hash"], related.runs["instance"], strict=True))
            for instance, graph_hash in runs[["instance", "graph_hash"]].drop_duplicates().itertuples(index=False):
                references[instance] = references[instance].with_proofs_of(related.references[names[graph_hash]])
        return references

    def indicators(self, names: Sequence[str] = tuple(INDICATORS)) -> pd.DataFrame:
        """A row of indicators for each run, indexed by its place in `runs`."""
        values = np.full((len(self.runs), len(names)), np.nan)
        no_tree = ((self.runs["status"] == Status.INFEASIBLE) & self.runs["refuted"].isna()).to_numpy()
        unsolvable = np.zeros(len(self.runs), bool)
        for group in self.groups():
            values[group.members] = _measure(self.fronts.select(group.members), group, names)
            if group.max_diameter is not None and not len(group.reference.points):
                is_proven = group.reference.lower_bound(group.max_diameter) == np.inf
                unsolvable[group.members] = is_proven or no_tree[group.members].any()
        table = self.runs[[*RUN_KEY, "seeded", "repeatable", "bound", "status", "wall_seconds"]]
        table = table.assign(failed=table["status"].isin(FAILED), empty=self.fronts.sizes == 0)
        table = table.assign(refuted=self.runs["refuted"].notna(), unsolvable=unsolvable)
        table = table.join(thesis_indicators(self.fronts)).join(pd.DataFrame(values, columns=list(names)))
        return table[~self._proofs]

    def with_problems(self, indicators: pd.DataFrame) -> pd.DataFrame:
        """Rows of `indicators` for users, with the columns of their problem in place of `bound`."""
        limits, is_rooted = indicators["bound"].astype("Int64"), indicators["instance"].isin(self.study.rooted)
        own = indicators[["instance"]].assign(diameter_limit=limits.mask(is_rooted), hop_limit=limits.where(is_rooted))
        names = starmap(problem_name, own.to_numpy(object, na_value=None))
        return own.assign(problem=list(names)).join(indicators.drop(columns=["instance", "bound"]))

    def gaps(self) -> pd.DataFrame:
        """A row for each run and reference diameter, with its gap."""
        pieces = []
        for group in self.groups():
            diameters = group.reference.points[:, 0].astype(int)
            each = gaps(self.fronts.select(group.members), group.reference)
            rows = self.runs[RUN_KEY].iloc[np.repeat(group.members, len(diameters))]
            pieces.append(rows.assign(diameter=np.tile(diameters, len(each)), gap=each.ravel()))
        return _stacked(pieces, [*RUN_KEY, "diameter", "gap"])

    def over_time(
        self, names: Sequence[str], along: str, at: Sequence[float] | None, among: IntArray | None = None
    ) -> pd.DataFrame:
        """A row of indicators for each run and moment, or for the runs `among` some places."""
        require_indicators([name for name in names if name not in ("Q", "S", "H")])
        pieces, shared = [], [name for name in names if name in INDICATORS]
        has_history = np.flatnonzero(self.has_history(along))
        for group in self.groups(has_history if among is None else np.intersect1d(among, has_history)):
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
        owner = np.repeat(np.arange(len(members)), np.diff(self._traces[1])[self._stored_places[members]])
        spent = self.runs["wall_seconds" if along == "seconds" else along].iloc[members].to_numpy(float)
        return snapshots(self.steps(members), owner, spent, along, at)

    def steps(self, members: IntArray) -> pd.DataFrame:
        """The rows of `traces` of the runs at these places."""
        traces, starts = self._traces
        rows = [np.arange(starts[run], starts[run + 1]) for run in self._stored_places[members]]
        return traces.iloc[np.concatenate(rows)]

    def histories(
        self, members: IntArray, along: str, diameters: FloatArray
    ) -> Iterator[tuple[FloatArray, FloatArray]]:
        """For each of these runs, the moments of its trace, and its least cost by then within each diameter."""
        require_clock(along)
        traces, starts = self._traces
        moments, diameter, cost = (traces[name].to_numpy() for name in (along, "hops", "cost"))
        for run in self._stored_places[members]:
            steps = starts[run] + np.argsort(moments[starts[run] : starts[run + 1]], kind="stable")
            costs = np.where(diameter[steps, None] <= diameters, cost[steps, None], np.inf)
            yield moments[steps], np.minimum.accumulate(costs)

    def has_history(self, along: str) -> pd.Series:
        """Which runs have a trace along this clock. Imported ones have no counts, and may have no times."""
        is_imported = self.runs["target"] == IMPORTED
        return ~is_imported | (self.runs["wall_seconds"].notna() & (along == "seconds"))

    @cached_property
    def _traces(self) -> tuple[pd.DataFrame, IntArray]:
        """Sorted by stored run, with where each run's rows start."""
        runs = self.study.runs
        traces = self.study.rows(
            "traces", ["run_id", *(STEP.names or ())], runs["run_id"][runs["status"] != Status.ERROR]
        )
        owner = pd.Index(runs["run_id"]).get_indexer(traces.pop("run_id"))
        order = np.argsort(owner, kind="stable")
        return traces.iloc[order], np.searchsorted(owner[order], np.arange(len(runs) + 1))

    def reference_of(self, run: int) -> Reference:
        """The reference of the problem of the run at a place in `runs`."""
        instance, limit = self.runs["instance"].iloc[run], self.runs["bound"].iloc[run]
        max_diameter = None if pd.isna(limit) else int(limit)
        entrants = self._entrants[instance, -1] | self._entrants[instance, -1 if max_diameter is None else max_diameter]
        whole = replace(self.references[instance], is_alone=len(entrants) < 2)
        if max_diameter is None:
            return whole
        one = whole.within(max_diameter)
        if one.is_own.any() and one.tolerance.proves(self._least_cost(instance), one.points[0, 1]):
            return replace(one, is_alone=False)  # a minimum spanning tree is optimal, whoever has found it
        return one

    def _least_cost(self, instance: str) -> float:
        if instance not in self._least_costs:
            # Of a copy, so that the study does not keep the matrix of every graph.
            self._least_costs[instance] = minimum_spanning_tree(relaxed(replace(self.study.graph(instance)))).cost
        return self._least_costs[instance]

    @cached_property
    def _entrants(self) -> defaultdict[tuple[str, float], set[str]]:
        """The algorithms, and the prover, that have run each instance under each limit, or under -1 for none."""
        entrants = defaultdict(set)
        entered = self.runs[["instance", "bound", "algorithm"]].fillna({"bound": -1}).drop_duplicates()
        for instance, limit, algorithm in entered.itertuples(index=False):
            entrants[instance, limit].add(algorithm)
        return entrants

    @cached_property
    def _members(self) -> dict[tuple[str, float], IntArray]:
        groups = self.runs.groupby([self.runs["instance"], self.runs["bound"].fillna(-1)]).indices
        return {key: own for key, members in groups.items() if len(own := members[~self._proofs[members]])}

    def groups(self, among: IntArray | None = None) -> Iterator[Group]:
        """The runs by problem: all that are measured, or those `among` some places."""
        for (_, limit), members in self._members.items():
            chosen = members if among is None else members[np.isin(members, among)]
            if len(chosen):
                yield Group(chosen, self.reference_of(chosen[0]), None if limit < 0 else int(limit))


def _labels_at_limit(runs: pd.DataFrame) -> pd.Series:
    """A whole front that is read at a limit is not the same as a run for that limit, so it must not share its label."""
    labels, is_whole = runs["algorithm"], runs["bound"].isna()
    return labels.where(~is_whole | ~labels.isin(labels[~is_whole]), labels + " (whole front)")


def _read_at(runs: pd.DataFrame, limits: list[int] | None) -> pd.DataFrame:
    """The runs with each whole front once for each of the limits. They keep their index."""
    if limits is None:
        return runs
    is_read = runs["bound"].isna() & (runs["target"] != PROVER)
    read = (runs[is_read].assign(bound=float(limit), algorithm=runs["label_at_limit"][is_read]) for limit in limits)
    return pd.concat([runs[~is_read], *read])


def _repeatable(runs: pd.DataFrame) -> pd.Series:
    """Whether any repeat would give the same front: it uses no seed, and the clock played no part."""
    finished = runs["status"].isin([Status.OPTIMAL, Status.INFEASIBLE]) | (
        runs["wall_seconds"] < runs["time_limit"] / 4
    )
    return ~runs["seeded"] & (runs["time_limit"].isna() | finished) & ~runs["status"].isin(FAILED)


def _measure(fronts: Fronts, group: Group, names: Sequence[str]) -> FloatArray:
    """Null where an indicator of fronts is asked of a single tree."""
    values = np.full((fronts.count, len(names)), np.nan)
    columns = [place for place, name in enumerate(names) if name in FOR_ONE_TREE or group.max_diameter is None]
    if columns:
        values[:, columns] = measure(fronts, group.reference, [names[place] for place in columns])
    return values


def _stacked(pieces: list[pd.DataFrame], columns: list[str]) -> pd.DataFrame:
    return pd.concat(pieces, ignore_index=True) if pieces else pd.DataFrame(columns=columns)
