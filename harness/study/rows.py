"""Results and graphs as Arrow tables, and graphs back again."""

import json
from collections.abc import Sequence, Sized
from typing import Any

import numpy as np
import pyarrow as pa

from harness.runs.outcome import STEP, Point
from harness.runs.result import Result
from harness.runs.run import Run
from harness.study.schema import SCHEMAS
from instances import Graph


def result_tables(results: Sequence[Result], sweep: int) -> dict[str, pa.Table]:
    runs = pa.Table.from_pylist([_run_row(result, sweep) for result in results], SCHEMAS["runs"])
    return {
        "fronts": _front_table(runs, [result.outcome.front for result in results]),
        "traces": _trace_table(runs, [result.outcome.trace for result in results]),
        "runs": runs,
    }


def _front_table(runs: pa.Table, fronts: list[list[Point]]) -> pa.Table:
    points = [point for front in fronts for point in front]
    return _with_runs(
        "fronts", runs, fronts, {name: [getattr(point, name) for point in points] for name in Point._fields}
    )


def _trace_table(runs: pa.Table, traces: list[np.ndarray]) -> pa.Table:
    steps = np.frombuffer(b"".join(trace.tobytes() for trace in traces), STEP)
    columns = {name: pa.array(steps[name]) for name in STEP.names or ()}
    return _with_runs(
        "traces", runs, traces, columns | {"members": pa.array(steps["members"], mask=steps["members"] == 0)}
    )


def _with_runs(table: str, runs: pa.Table, groups: Sequence[Sized], own: dict[str, Any]) -> pa.Table:
    """`groups` has the rows of each run, and `own` their columns. The other columns repeat the run's."""
    owner, schema = np.repeat(np.arange(len(groups)), [len(group) for group in groups]), SCHEMAS[table]
    return pa.table({name: own[name] if name in own else runs[name].take(owner) for name in schema.names}, schema)


def _run_row(result: Result, sweep: int) -> dict[str, Any]:
    outcome, provenance = result.outcome, result.provenance
    return (
        _plan_columns(result.run)
        | provenance._asdict()
        | {
            "status": str(outcome.status),
            "error": outcome.error and _encodable(outcome.error),
            "wall_seconds": outcome.wall_seconds,
            "cpu_seconds": outcome.cpu_seconds,
            "evaluations": outcome.evaluations,
            "generations": outcome.generations,
            "diameter_limit": outcome.diameter_limit,
            "lower_bounds": outcome.lower_bounds,
            "details": json.dumps(outcome.details) if outcome.details else None,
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


def _encodable(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()


def graph_table(graph: Graph) -> pa.Table:
    row = {
        "instance": graph.name,
        "graph_hash": graph.content_hash,
        "source": _encodable(graph.source),
        "vertices": graph.n,
        "edges": graph.m,
        "labels": graph.labels,
        "coordinates": None if graph.coordinates is None else graph.coordinates.tolist(),
        "metric": graph.metric,
        "u": None if graph.ends is None else graph.ends[:, 0],
        "v": None if graph.ends is None else graph.ends[:, 1],
        "cost": graph.costs,
    }
    return pa.Table.from_pylist([row], SCHEMAS["instances"])


def graph_from_row(table: pa.Table, row: int) -> Graph:
    def array(column: str) -> Any:
        cell = table[column][row]
        return cell.values.to_numpy() if cell.is_valid else None

    small = table.drop_columns(["u", "v", "cost"]).slice(row, 1).to_pylist()[0]
    return Graph(
        name=small["instance"],
        n=small["vertices"],
        ends=None if array("u") is None else np.column_stack([array("u"), array("v")]),
        costs=array("cost"),
        coordinates=None if small["coordinates"] is None else np.array(small["coordinates"]),
        metric=small["metric"],
        labels=None if small["labels"] is None else tuple(small["labels"]),
        source=small["source"],
    )
