"""Results as Arrow tables."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from harness.runs.outcome import STEP
from harness.runs.packing import POINT, pack
from harness.runs.result import Result
from harness.runs.run import Run
from harness.runs.variant import graph_mark
from harness.study.schema import SCHEMAS, TUNED_HERE, encodable


def result_tables(results: Sequence[Result], sweep: int) -> dict[str, pa.Table]:
    """The rows of `fronts`, `traces` and `runs` for some results."""
    runs = pa.Table.from_pylist([_run_row(result, sweep) for result in results], SCHEMAS["runs"])
    points, parents, traces = zip(*(result.packed or pack(result.outcome) for result in results), strict=True)
    diameters = [result.outcome.diameters for result in results]
    is_rooted = np.array([each is not None for each in diameters])
    fronts = _front_table(runs, points, parents, is_rooted, [value for each in diameters for value in each or ()])
    return {"fronts": fronts, "traces": _trace_table(runs, traces, is_rooted), "runs": runs}


def _front_table(
    runs: pa.Table, points: Sequence[bytes], parents: Sequence[bytes], is_rooted: np.ndarray, diameters: list[int]
) -> pa.Table:
    """A point has the second objective. `diameters` are those of the rooted runs' trees."""
    rows, counts = _joined(points, POINT)
    vertices, entries = _joined(parents, np.dtype(np.int32))
    ends = np.cumsum(np.repeat(entries // np.maximum(counts, 1), counts))
    columns = {name: pa.array(rows[name], from_pandas=True) for name in POINT.names or ()}
    own = rows["diameter"].copy()
    own[np.repeat(is_rooted, counts)] = diameters
    columns |= {"hops": columns["diameter"], "diameter": pa.array(own)}
    return _with_runs(
        "fronts", runs, counts, columns | {"parent": pa.ListArray.from_arrays(np.append(0, ends), vertices)}
    )


def _trace_table(runs: pa.Table, traces: Sequence[bytes], is_rooted: np.ndarray) -> pa.Table:
    steps, counts = _joined(traces, STEP)
    columns = {name: pa.array(steps[name]) for name in STEP.names or ()}
    columns |= {"hops": columns["diameter"], "diameter": pa.array(steps["diameter"], mask=np.repeat(is_rooted, counts))}
    return _with_runs(
        "traces", runs, counts, columns | {"members": pa.array(steps["members"], mask=steps["members"] == 0)}
    )


def _joined(pieces: Sequence[bytes], kind: np.dtype) -> tuple[np.ndarray, np.ndarray]:
    """The items of all the pieces, and how many each has."""
    return np.frombuffer(b"".join(pieces), kind), np.array(list(map(len, pieces))) // kind.itemsize


def _with_runs(table: str, runs: pa.Table, counts: np.ndarray, own: dict[str, Any]) -> pa.Table:
    """Each run has `counts` rows, with the columns `own`. The other columns repeat the run's."""
    owner, schema = np.repeat(np.arange(len(counts)), counts), SCHEMAS[table]
    return pa.table({name: own[name] if name in own else runs[name].take(owner) for name in schema.names}, schema)


def _run_row(result: Result, sweep: int) -> dict[str, Any]:
    run, outcome, provenance = result.run, result.outcome, result.provenance
    details = outcome.details | ({TUNED_HERE: True} if graph_mark(run.graph_hash) in run.variant.tuned_on else {})
    return (
        _plan_columns(run)
        | provenance._asdict()
        | {
            "status": str(outcome.status),
            "error": outcome.error and encodable(outcome.error),
            "traceback": outcome.traceback and encodable(outcome.traceback),
            "output": outcome.output,
            "wall_seconds": outcome.wall_seconds,
            "cpu_seconds": outcome.cpu_seconds,
            "evaluations": outcome.evaluations,
            "generations": outcome.generations,
            "diameter_limit": outcome.diameter_limit,
            "lower_bounds": outcome.lower_bounds,
            "details": json.dumps(details) if details else None,
            "sweep": sweep,
            "started": None if provenance.started is None else int(provenance.started * 1e6),
        }
    )


def _plan_columns(run: Run) -> dict[str, Any]:
    return {
        "run_id": run.id,
        "instance": run.instance,
        "algorithm": run.variant.label,
        "seed": run.seed,
        "time_limit": run.budget.seconds,
        "budget": str(run.budget),
        "max_generations": run.budget.generations,
        "max_evaluations": run.budget.evaluations,
        "algorithm_name": run.variant.name,
        "params": run.variant.params,
        "seeded": run.variant.seeded,
        "graph_hash": run.graph_hash,
        "code": run.variant.code,
        "target": run.variant.target,
        "evaluation_unit": run.variant.evaluation_unit,
        "generation_unit": run.variant.generation_unit,
    }
