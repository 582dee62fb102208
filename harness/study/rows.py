"""Results as Arrow tables."""

import json
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from harness.runs.outcome import STEP
from harness.runs.packing import POINT, pack
from harness.runs.result import Result
from harness.runs.status import Status
from harness.runs.variant import graph_mark, is_ours
from harness.study.schema import SCHEMAS, TUNED_HERE, encodable
from instances import Graph


def result_tables(results: Sequence[Result], sweep: int, commit: str | None = None) -> dict[str, pa.Table]:
    """The rows of `fronts`, `traces` and `runs` for some results of a sweep."""
    points, parents, traces = zip(*(result.packed or pack(result.outcome) for result in results), strict=True)
    rows: list[dict[str, Any]] = [
        _run_row(result, np.frombuffer(own, POINT)) | {"sweep": sweep, "commit": commit}
        for result, own in zip(results, points, strict=True)
    ]
    runs = pa.Table.from_pylist(rows, SCHEMAS["runs"])
    is_trusted = np.array([is_ours(row["target"], row["code"]) for row in rows])
    is_rooted = np.array([result.run.problem.graph.root is not None for result in results])
    fronts = _front_table(runs, points, parents, is_trusted)
    return {"fronts": fronts, "traces": _trace_table(runs, traces, is_rooted), "runs": runs}


def one_tree_cells(status: str, cost: float, lower_bound: float | None, is_tight: bool) -> dict[str, float | None]:
    """The `cost`, `lower_bound` and `gap` of a run whose problem has a limit. A run that ends in an error has none."""
    if status == Status.ERROR:
        return {}
    gap = None
    if is_tight:
        gap = 0.0
    elif lower_bound and lower_bound < math.inf:
        gap = 100 * (cost / lower_bound - 1)
    return {"cost": cost, "lower_bound": lower_bound, "gap": gap}


def treeless_cells(status: str, lower_bounds: list[float] | None, limit: int | None) -> dict[str, float]:
    """The `lower_bound` of such a run that has no tree."""
    if status == Status.ERROR or not lower_bounds or limit is None:
        return {}
    return {"lower_bound": lower_bounds[: limit + 1][-1]}


def side_limit_cells(graph: Graph) -> dict[str, Any]:
    """The cells that state a graph's side limits. Where each vertex has its own degree, that is the largest."""
    limits = graph.rules.side_limits
    return {
        "max_degree": None if limits.max_degree is None else int(limits.max_degree.max()),
        "capacity": limits.capacity,
        "max_path": limits.max_path,
        "constraint": limits.constraint.name if limits.constraint else None,
    }


def is_proven(status: str, target: str | None, code: str) -> bool:
    """Whether one of our own solvers has proven all that a run was asked."""
    return status in (Status.OPTIMAL, Status.INFEASIBLE) and is_ours(target, code)


def _front_table(runs: pa.Table, points: Sequence[bytes], parents: Sequence[bytes], is_trusted: np.ndarray) -> pa.Table:
    rows, counts = _joined(points, POINT)
    vertices, entries = _joined(parents, np.dtype(np.int32))
    ends = np.cumsum(np.repeat(entries // np.maximum(counts, 1), counts))
    columns = {name: pa.array(rows[name], from_pandas=True) for name in POINT.names or ()}
    columns["proven"] = pa.array(rows["proven"] & np.repeat(is_trusted, counts))
    columns["parent"] = pa.ListArray.from_arrays(np.append(0, ends), vertices)
    return _with_runs("fronts", runs, counts, columns)


def _trace_table(runs: pa.Table, traces: Sequence[bytes], is_rooted: np.ndarray) -> pa.Table:
    steps, counts = _joined(traces, STEP)
    columns = {name: pa.array(steps[name]) for name in STEP.names or ()}
    columns["diameter"] = pa.array(steps["hops"], mask=np.repeat(is_rooted, counts))
    columns["members"] = pa.array(steps["members"], mask=steps["members"] == 0)
    return _with_runs("traces", runs, counts, columns)


def _joined(pieces: Sequence[bytes], kind: np.dtype) -> tuple[np.ndarray, np.ndarray]:
    """The items of all the pieces, and how many each has."""
    return np.frombuffer(b"".join(pieces), kind), np.array(list(map(len, pieces))) // kind.itemsize


def _with_runs(table: str, runs: pa.Table, counts: np.ndarray, own: dict[str, Any]) -> pa.Table:
    """Each run has `counts` rows, with the columns `own`. The other columns repeat the run's."""
    owner, schema = np.repeat(np.arange(len(counts)), counts), SCHEMAS[table]
    return pa.table({name: own[name] if name in own else runs[name].take(owner) for name in schema.names}, schema)


def _run_row(result: Result, points: np.ndarray) -> dict[str, Any]:
    run, outcome, provenance, _ = result
    problem, variant, details = run.problem, run.variant, dict(outcome.details)
    if graph_mark(problem.graph.content_hash) in variant.tuned_on:
        details[TUNED_HERE] = True
    row = (
        provenance._asdict()
        | side_limit_cells(problem.graph)
        | {
            "run_id": run.id,
            "problem": problem.name,
            "instance": problem.graph.name,
            "graph_hash": problem.graph.content_hash,
            "diameter_limit": problem.diameter_limit,
            "hop_limit": problem.hop_limit,
            "algorithm": variant.label,
            "algorithm_name": variant.name,
            "params": variant.params,
            "seeded": variant.seeded,
            "code": variant.code,
            "version": variant.version,
            "target": variant.target,
            "evaluation_unit": variant.evaluation_unit,
            "generation_unit": variant.generation_unit,
            "seed": run.seed,
            "time_limit": run.budget.seconds,
            "budget": str(run.budget),
            "max_generations": run.budget.generations,
            "max_evaluations": run.budget.evaluations,
            "status": str(outcome.status),
            "proven": is_proven(outcome.status, variant.target, variant.code),
            "error": outcome.error and encodable(outcome.error),
            "traceback": outcome.traceback and encodable(outcome.traceback),
            "output": outcome.output,
            "wall_seconds": outcome.wall_seconds,
            "cpu_seconds": outcome.cpu_seconds,
            "evaluations": outcome.evaluations,
            "generations": outcome.generations,
            "lower_bounds": outcome.lower_bounds,
            "root_bounds": outcome.root_bounds,
            "nodes": outcome.nodes,
            "details": json.dumps(details) if details else None,
            "started": None if provenance.started is None else int(provenance.started * 1e6),
        }
    )
    if problem.limit is None:
        return row
    row |= treeless_cells(outcome.status, outcome.lower_bounds, problem.limit)
    if outcome.root_bounds and outcome.status != Status.ERROR:
        row["root_bound"] = outcome.root_bounds[: problem.limit + 1][-1]
    if len(points):
        _, cost, lower, is_tight, _ = points[-1].item()
        row |= one_tree_cells(outcome.status, cost, None if math.isnan(lower) else lower, is_tight)
    return row
