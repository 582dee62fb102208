"""The checks of one stored run: its trees against its graph, and its cells against each other."""

import json
import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from algorithms import Budget
from algorithms.front import is_star, step_gaps
from algorithms.kernels.forests import forest_diameter
from algorithms.kernels.trees import InvalidTreeError, score
from harness.runs.run import run_ids
from harness.runs.status import FAILED, Status
from harness.runs.variant import identity_of, is_ours
from harness.study.proofs import PROVER
from instances import Graph, InputError
from instances.tolerance import Tolerance

_REPEATED_IN_FRONTS = ("instance", "algorithm", "seed", "time_limit", "budget")


class StoredRun(NamedTuple):
    """A row of `runs`, with its rows of `fronts`."""

    row: dict[str, Any]
    front: list[dict[str, Any]]

    @property
    def name(self) -> str:
        """How messages refer to it."""
        return f"run {self.row['run_id']} ({self.row['algorithm']} on {self.row['instance']}, seed {self.row['seed']})"

    def lower_bounds(self, vertices: int) -> list[tuple[int, float]]:
        """All that it claims, as pairs of a diameter and a lower bound within it."""
        bounds = list(enumerate(self.row["lower_bounds"] or []))
        bounds += [(point["hops"], point["lower_bound"]) for point in self.front if point["lower_bound"] is not None]
        if self.row["status"] == Status.OPTIMAL:
            limit = self.row["diameter_limit"]
            bounds.append((vertices - 1 if limit is None else min(limit, vertices - 1), self.front[-1]["lower_bound"]))
        return bounds


def run_faults(graph: Graph, tolerance: Tolerance, run: StoredRun) -> list[str]:
    """What is wrong with a run. Its claims are checked only if all else is sound."""
    faults = [*_identity_faults(graph, run), *_tree_faults(graph, run)]
    return faults or [*_bound_faults(tolerance, run)] or [*_status_faults(graph, tolerance, run)]


def _identity_faults(graph: Graph, run: StoredRun) -> Iterator[str]:
    """What was asked of a run is hashed into its id, and the other columns only repeat that."""
    row, params = run.row, json.loads(run.row["params"])
    if row["instance"] != graph.name:
        yield f"its graph is stored as {graph.name}"
    for column in _REPEATED_IN_FRONTS:
        if any(point[column] != row[column] for point in run.front):
            yield f"its {column} differs between runs.parquet and fronts.parquet"
    is_proof = row["target"] == PROVER
    if not is_proof and not (row["lower_bounds"] and is_ours(row["target"], row["code"])):
        return  # it claims nothing that is believed
    try:
        budget = Budget(
            seconds=row["time_limit"], generations=row["max_generations"], evaluations=row["max_evaluations"]
        )
    except InputError as error:
        yield str(error)
        return
    identity = identity_of(row["algorithm_name"], row["params"])
    if next(run_ids(row["graph_hash"], identity, budget, [row["seed"]])) != row["run_id"]:
        yield "its id is not the hash of its graph, algorithm, params, seed and limits"
    if (
        "diameter" in params
        and params["diameter"] != row["diameter_limit"]
        and (is_proof or row["status"] not in FAILED)
    ):
        yield f"its diameter_limit is {row['diameter_limit']}, and its params have the diameter {params['diameter']}"


def _tree_faults(graph: Graph, run: StoredRun) -> Iterator[str]:
    previous, limit = (-1, math.inf), run.row["diameter_limit"]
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
        if point["diameter"] != (longest := diameter if graph.root is None else forest_diameter(forest)):
            yield f"stored as diameter {point['diameter']}, cost {cost}; its tree has {longest}, {cost}"
        if diameter <= previous[0] or cost >= previous[1]:
            yield f"the tree of diameter {diameter} is dominated or repeated"
        if limit is not None and diameter > limit:
            yield f"the tree of diameter {diameter} is above its diameter_limit, {limit}"
        previous = diameter, cost


def _bound_faults(tolerance: Tolerance, run: StoredRun) -> Iterator[str]:
    bounds = run.row["lower_bounds"] or []
    if None in bounds or not all(first >= second for first, second in pairwise([math.inf, *bounds])):
        yield "its lower_bounds are not numbers that fall with the diameter"
        return
    for point in run.front:
        diameter, lower = point["hops"], point["lower_bound"]
        if point["proven"] and (lower is None or not tolerance.proves(lower, point["cost"])):
            yield f"the tree of diameter {diameter} is called proven, but its lower bound is {lower}"
        elif lower is not None and not tolerance.proves(_lower_at(bounds, diameter), lower):
            yield f"the tree of diameter {diameter} has the lower bound {lower}, which its run's lower_bounds lack"


def _status_faults(graph: Graph, tolerance: Tolerance, run: StoredRun) -> Iterator[str]:
    status, limit, bounds = run.row["status"], run.row["diameter_limit"], run.row["lower_bounds"] or []
    if status not in set(Status):
        yield f"its status is {status!r}"
    elif status == Status.INFEASIBLE:
        if limit is None or limit < 0 or _lower_at(bounds, limit) < math.inf:
            yield "it is called infeasible, but its lower_bounds do not say so"
    elif status == Status.OPTIMAL:
        points = [(point["hops"], point["cost"]) for point in run.front]
        gaps = step_gaps(points, lambda diameter: _lower_at(bounds, diameter), limit, tolerance)
        if not points or any(gaps) or not all(point["proven"] for point in run.front):
            yield "it is called optimal, but its front is not proven"
        elif limit is None and not is_star(graph, points[0][0]) and _lower_at(bounds, points[0][0] - 1) < math.inf:
            yield "it is called optimal, but its lower_bounds allow a shorter tree"


def _lower_at(bounds: list[float], diameter: int) -> float:
    """The list leaves off a last value that repeats."""
    return bounds[min(diameter, len(bounds) - 1)] if bounds else -math.inf
