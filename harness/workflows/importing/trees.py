"""Trees from elsewhere, as runs. Each tree is scored here."""

import math
import re
from collections import Counter, defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from algorithms import Budget
from algorithms.kernels.offers import as_parents
from algorithms.kernels.trees import InvalidTreeError, Tree, score
from harness.runs.clock import Clock
from harness.runs.journal import Report
from harness.runs.outcome import Outcome
from harness.runs.recorder import Recorder
from harness.runs.result import Provenance, Result
from harness.runs.run import new_run
from harness.runs.variant import IMPORTED, Variant, version_of
from harness.study.schema import UNTIMED
from harness.workflows.importing.results_file import ResultsFile, limits_in
from instances import Graph
from instances.problem import Problem

_COLUMNS = (
    "instance",
    "parent",
    "edges",
    "seed",
    "seconds",
    "time_limit",
    "diameter",
    "hops",
    "root",
    "diameter_limit",
    "hop_limit",
    "cost",
    "run_id",
)
_COST_TOLERANCE = 1e-3  # by which a stated cost may differ without a note, since it is rounded


class _RunKey(NamedTuple):
    """What the rows of one run share."""

    problem: Problem
    time_limit: float | None
    seed: int


class _Row(NamedTuple):
    """A scored tree with its place in the file."""

    place: int
    tree: Tree
    seconds: float


def imported_runs(
    file: ResultsFile, graphs: list[Graph], algorithm: str, time_limit: float | None, *, whole_fronts: bool
) -> dict[int, Result]:
    """The runs in a file of trees, by their first rows. `graphs` are by row.

    Rows with the same graph, limits and seed are one run. With `whole_fronts`, the column `diameter` is no limit.
    """
    if "seed" not in file and "run_id" in file and len(set(file.texts("run_id"))) > len(set(graphs)):
        raise file.header_error('it has several runs on one graph, and so needs a column "seed".')
    limits, seeds = _diameter_limits(file, graphs, whole_fronts), np.nan_to_num(file.numbers("seed", whole=True))
    time_limits = np.nan_to_num(file.numbers("time_limit"), nan=time_limit or 0)
    seconds, trees = file.numbers("seconds"), _trees(file, graphs)
    runs, run_ids = defaultdict[_RunKey, list[_Row]](list), dict[_RunKey, str]()
    for place, (graph, tree, run_id) in enumerate(zip(graphs, trees, file.texts("run_id"), strict=True)):
        if tree.diameter > limits[place]:
            raise file.error(
                place, f"the tree has {graph.objective} {tree.diameter}, above its limit of {limits[place]:.0f}."
            )
        if time_limit and time_limits[place] != time_limit:
            raise file.error(place, f"its time_limit is not the {time_limit:g} s of --time-limit.")
        limit = None if math.isnan(limits[place]) else int(limits[place])
        key = _RunKey(Problem(graph).with_limit(limit), float(time_limits[place]) or None, int(seeds[place]))
        if run_ids.setdefault(key, run_id) != run_id:
            raise file.error(
                place, "an earlier run has the same graph, limits and seed. Import one algorithm at a time."
            )
        if "seed" not in file and any(limit is not None or row.tree.diameter == tree.diameter for row in runs[key]):
            raise file.error(
                place,
                "an earlier row has a tree for the same graph and diameter. They could be of one run or of two, "
                'so add a column "seed".',
            )
        runs[key].append(_Row(place, tree, float(seconds[place])))
    _add_notes(file, runs, trees)
    return {rows[0].place: _result(key, rows, algorithm) for key, rows in runs.items()}


def _diameter_limits(file: ResultsFile, graphs: list[Graph], whole_fronts: bool) -> np.ndarray:
    """Our own tables of fronts, which have `run_id`, give each tree's diameter and not its limit."""
    if "diameter_limit" in file or "hop_limit" in file or not ("diameter" in file or "hops" in file):
        return np.fmin(file.numbers("diameter_limit", whole=True), file.numbers("hop_limit", whole=True))
    if whole_fronts or "run_id" in file:
        file.source.notes.append("each run is taken for a whole front. A column diameter_limit would say otherwise")
        return np.full(len(file), np.nan)
    column = "diameter" if "diameter" in file else "hops"
    file.source.notes.append(f"{column} is taken for each run's limit. If the runs are whole fronts, give --fronts")
    return limits_in(file, graphs)


def _trees(file: ResultsFile, graphs: list[Graph]) -> list[Tree]:
    column, trees = "parent" if "parent" in file else "edges", []
    for place, (graph, cell) in enumerate(zip(graphs, file.texts(column), strict=True)):
        words = re.sub(r"[\[\](),;]|(?<=[0-9])-(?=[0-9])", " ", cell.removeprefix("'")).split()
        for word in words:
            if not re.fullmatch(r"-?[0-9]{1,9}", word):
                raise file.error(place, f'"{word[:20]}" in {column} is not the number of a vertex.')
        if column == "edges" and len(words) % 2:
            raise file.error(place, "the last edge has only one end.")
        numbers = np.array(words, np.int64)
        try:
            trees.append(score(graph, as_parents(graph.n, numbers.reshape(-1, 2) if column == "edges" else numbers)))
        except InvalidTreeError as error:
            raise file.error(
                place, f"this is no spanning tree of {graph.name}: {error}. Vertices count from 0."
            ) from None
    return trees


def _result(key: _RunKey, rows: list[_Row], algorithm: str) -> Result:
    variant = Variant(name=algorithm, label=algorithm, target=IMPORTED, version=version_of(algorithm, IMPORTED))
    budget = Budget(seconds=key.time_limit)
    return Result(new_run(key.problem, variant, budget, key.seed), _outcome(key, rows, budget), Provenance())


def _outcome(key: _RunKey, rows: list[_Row], budget: Budget) -> Outcome:
    recorder = Recorder(key.problem, budget, Clock())
    for row in sorted(rows, key=lambda row: np.nan_to_num(row.seconds)):
        recorder.apply(Report(float(np.nan_to_num(row.seconds)), 0, 0, None, "offer", (row.tree,)))
    outcome = replace(recorder.outcome(), cpu_seconds=None, wall_seconds=max(row.seconds for row in rows))
    if any(math.isnan(row.seconds) for row in rows):
        return replace(outcome, wall_seconds=None, trace=outcome.trace[:0], details={UNTIMED: True})
    return outcome


def _add_notes(file: ResultsFile, runs: dict[_RunKey, list[_Row]], trees: list[Tree]) -> None:
    stated, costs = file.numbers("cost"), np.array([tree.cost for tree in trees])
    counts = Counter(
        {
            "trees cost more or less than the file says; our scores count": int(
                (abs(stated - costs) > _COST_TOLERANCE * costs).sum()
            ),
            "trees came after their time limit, and do not count": sum(
                row.seconds > (key.time_limit or math.inf) for key, rows in runs.items() for row in rows
            ),
            "runs have no times, so no figure over time shows them": sum(
                any(math.isnan(row.seconds) for row in rows) for rows in runs.values()
            ),
            "runs have no time limit, so they are compared with no timed run. Give one with --time-limit": sum(
                key.time_limit is None for key in runs
            ),
        }
    )
    file.source.notes += [f"{count:,} {sentence}" for sentence, count in (+counts).items()]
    file.note_unused(_COLUMNS)
