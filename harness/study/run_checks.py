"""The checks of one stored run: its trees against its graph, and its cells against each other."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from algorithms.front import is_star, step_gaps
from algorithms.kernels.forests import forest_diameter
from algorithms.kernels.trees import InvalidTreeError, score
from harness.runs.status import Status
from harness.runs.variant import PROVER, is_ours
from harness.study.migration import earlier_ids, present_ids
from harness.study.rows import is_proven, one_tree_cells, side_limit_cells, treeless_cells
from harness.study.schema import RUN_COLUMNS, limit_of
from instances import Graph, InputError
from instances.problem import Problem
from instances.tolerance import Tolerance

_OF_THE_LIMIT = ("problem", "diameter_limit", "hop_limit")


class StoredRun(NamedTuple):
    """A row of `runs`, with its rows of `fronts`."""

    row: dict[str, Any]
    front: list[dict[str, Any]]

    @property
    def name(self) -> str:
        """How messages refer to it."""
        return f"run {self.row['run_id']} ({self.row['algorithm']} on {self.row['instance']}, seed {self.row['seed']})"

    @property
    def limit(self) -> int | None:
        """Its problem's limit on the second objective."""
        return limit_of(self.row)

    def lower_bounds(self, vertices: int) -> list[tuple[int, float]]:
        """All that it claims, as pairs of a diameter and a lower bound within it."""
        bounds = list(enumerate(self.row["lower_bounds"] or []))
        bounds += [(point["hops"], point["lower_bound"]) for point in self.front if point["lower_bound"] is not None]
        if self.row["status"] == Status.OPTIMAL:
            last = vertices - 1 if self.limit is None else min(self.limit, vertices - 1)
            bounds.append((last, self.front[-1]["lower_bound"]))
        return bounds


def run_faults(graph: Graph, tolerance: Tolerance, run: StoredRun) -> list[str]:
    """What is wrong with a run. Its claims are checked only if all else is sound."""
    faults = [*_identity_faults(graph, run), *_tree_faults(graph, run)]
    return (
        faults
        or [*_bound_faults(tolerance, run)]
        or [*_status_faults(graph, tolerance, run), *_result_faults(tolerance, run)]
    )


def _identity_faults(graph: Graph, run: StoredRun) -> Iterator[str]:
    """What was asked of a run is hashed into its id, and the other columns only repeat that."""
    row = run.row
    if row["instance"] != graph.name:
        yield f"its graph is stored as {graph.name}"
    try:
        name = Problem(graph, row["diameter_limit"], row["hop_limit"]).name
    except InputError as error:
        yield str(error)
        return
    if row["problem"] != name:
        yield f"its problem is {name}, and is stored as {row['problem']}"
    for column, value in side_limit_cells(graph).items():
        if row[column] != value:
            yield f"its {column} is {value}, and is stored as {row[column]}"
    for column in RUN_COLUMNS:
        points = [point for point in run.front if column not in _OF_THE_LIMIT or not _is_aside(point, run.limit)]
        if any(point[column] != row[column] for point in points):
            yield f"its {column} differs between runs.parquet and fronts.parquet"
    is_believed = is_ours(row["target"], row["code"]) and (row["lower_bounds"] or row["target"] == PROVER)
    if is_believed and row["run_id"] not in [*present_ids(pa.Table.from_pylist([row])), *earlier_ids(row)]:
        yield "its id is not the hash of its problem, algorithm, params, seed and budget"


def _is_aside(point: dict[str, Any], limit: int | None) -> bool:
    """Whether a tree is beyond its run's limit, and its own row does not claim otherwise."""
    return limit is not None and point["hops"] > limit and limit_of(point) is None


def _tree_faults(graph: Graph, run: StoredRun) -> Iterator[str]:
    previous, limit = (-1, math.inf), run.limit
    for point in run.front:
        diameter, cost = point["hops"], point["cost"]
        try:
            tree = score(graph, point["parent"])
        except InvalidTreeError as error:
            yield f"the tree of diameter {diameter} is invalid: {error}"
            continue
        if (tree.diameter, tree.cost) != (diameter, cost):
            yield f"stored as {graph.objective} {diameter}, cost {cost}; its tree has {tree.diameter}, {tree.cost}"
            continue
        forest = graph.rules.forest(tree.parent)
        if graph.root is not None and not np.array_equal(forest, point["parent"]):
            yield f"the tree of {diameter} hops does not hang from the roots by their cheapest links"
        longest = diameter if graph.root is None else forest_diameter(forest)
        if point["diameter"] != longest:
            yield f"stored as diameter {point['diameter']}, cost {cost}; its tree has {longest}, {cost}"
        if diameter <= previous[0] or cost >= previous[1]:
            yield f"the tree of diameter {diameter} is dominated or repeated"
        if limit is not None and diameter > limit and not _is_aside(point, limit):
            yield f"the tree of diameter {diameter} is above its limit, {limit}"
        previous = diameter, cost


def _bound_faults(tolerance: Tolerance, run: StoredRun) -> Iterator[str]:
    bounds = run.row["lower_bounds"] or []
    if None in bounds or not all(first >= second for first, second in pairwise([math.inf, *bounds])):
        yield "its lower_bounds are not numbers that fall with the diameter"
        return
    for point in run.front:
        diameter, lower = point["hops"], point["lower_bound"]
        if point["proven"] and not is_ours(run.row["target"], run.row["code"]):
            yield f"the tree of diameter {diameter} is called proven on the word of a plug-in"
        elif point["proven"] and (lower is None or not tolerance.proves(lower, point["cost"])):
            yield f"the tree of diameter {diameter} is called proven, but its lower bound is {lower}"
        elif lower is not None and not tolerance.proves(_lower_at(bounds, limit_of(point) or diameter), lower):
            yield f"the tree of diameter {diameter} has the lower bound {lower}, which its run's lower_bounds lack"


def _status_faults(graph: Graph, tolerance: Tolerance, run: StoredRun) -> Iterator[str]:
    status, limit, bounds = run.row["status"], run.limit, run.row["lower_bounds"] or []
    if status not in set(Status):
        yield f"its status is {status!r}"
    elif status == Status.INFEASIBLE:
        if limit is None and graph.has_side_limits:
            limit = graph.n - 1
        if limit is None or limit < 0 or _lower_at(bounds, limit) < math.inf:
            yield "it is called infeasible, but its lower_bounds do not say so"
    elif status == Status.OPTIMAL:
        points = [(point["hops"], point["cost"]) for point in run.front]
        gaps = step_gaps(points, lambda diameter: _lower_at(bounds, diameter), limit, tolerance)
        if (
            not points
            or any(gaps)
            or not all(point["proven"] == run.row["proven"] and point["lower_bound"] is not None for point in run.front)
        ):
            yield "it is called optimal, but its front is not proven"
        elif limit is None and not is_star(graph, points[0][0]) and _lower_at(bounds, points[0][0] - 1) < math.inf:
            yield "it is called optimal, but its lower_bounds allow a shorter tree"


def _result_faults(tolerance: Tolerance, run: StoredRun) -> Iterator[str]:
    """The cells of `runs` that only repeat what its status and its tree say."""
    row, answers = run.row, [point for point in run.front if limit_of(point) is not None]
    expected: dict[str, Any] = dict.fromkeys(["cost", "lower_bound", "gap"])
    if answers:
        cost, lower = answers[-1]["cost"], answers[-1]["lower_bound"]
        is_tight = row["gap"] == 0 and lower is not None and tolerance.proves(lower, cost)
        expected |= one_tree_cells(row["status"], cost, lower, is_tight)
    else:
        expected |= treeless_cells(row["status"], row["lower_bounds"], run.limit)
    for column, value in (expected | {"proven": is_proven(row["status"], row["target"], row["code"])}).items():
        if row[column] != value:
            yield f"its {column} is stored as {row[column]}, and its status and trees give {value}"


def _lower_at(bounds: list[float], diameter: int) -> float:
    """The list leaves off a last value that repeats."""
    return bounds[min(diameter, len(bounds) - 1)] if bounds else -math.inf
