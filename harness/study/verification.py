"""Rechecking a study against its own stored graphs."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from algorithms.kernels.trees import InvalidTreeError, score
from algorithms.protocol import PROOF_TOLERANCE
from harness.runs.outcome import ROUNDING
from harness.study.reader import read_graphs, read_run_part
from harness.study.schema import check_format, stored_parts
from harness.study.witnesses import outside_trees
from instances import Graph, InputError
from instances.building import rebuilt

_Claims = defaultdict[str, dict[int, tuple[float, str]]]  # graph hash -> diameter -> a cost and whose it is


@dataclass
class Verification:
    runs: int = 0
    trees: int = 0
    faults: list[str] = field(default_factory=list)


def verify_study(study: Path) -> Verification:
    check_format(study)
    found, graphs = Verification(), {}
    for graph_hash, stored in read_graphs(study):
        if fault := _graph_fault(stored, graph_hash):
            found.faults.append(f"graph {stored.name}: {fault}")
        else:
            graphs[graph_hash] = stored
    cheapest: _Claims = defaultdict(dict)
    highest: _Claims = defaultdict(dict)
    seen: Counter[str] = Counter()
    for part in sorted({*stored_parts(study, "runs"), *stored_parts(study, "fronts")}):
        try:
            runs, fronts, _ = read_run_part(study, part)
        except InputError as error:
            found.faults.append(str(error))
            continue
        seen.update(runs["run_id"].to_pylist())
        rows = defaultdict(list)
        parents = fronts["parent"].to_numpy(zero_copy_only=False)
        for row, parent in zip(fronts.drop_columns("parent").to_pylist(), parents, strict=True):
            rows[row["run_id"]].append(row | {"parent": parent})
        for run in runs.to_pylist():
            front, graph = rows.pop(run["run_id"], []), graphs.get(run["graph_hash"])
            name = f"run {run['run_id']} ({run['algorithm']} on {run['instance']}, seed {run['seed']})"
            faults = list(_run_faults(graph, run, front)) if graph else ["its graph is missing or damaged"]
            found.faults += [f"{name}: {fault}" for fault in faults]
            found.runs, found.trees = found.runs + 1, found.trees + len(front)
            if not faults:
                _note_claims(cheapest[run["graph_hash"]], highest[run["graph_hash"]], run, front, name)
        found.faults += [f"run {run_id} has trees but no row in runs.parquet" for run_id in rows]
    found.faults += [f"run {run_id} is stored {count} times" for run_id, count in seen.items() if count > 1]
    for graph_hash, trees in cheapest.items():
        for source, points in outside_trees(graph_hash, graphs[graph_hash] if highest[graph_hash] else None).items():
            for diameter, cost in points.tolist():
                if cost < trees.get(int(diameter), (math.inf, ""))[0]:
                    trees[int(diameter)] = cost, source
        found.faults += _refuted_bounds(trees, highest[graph_hash])
    return found


def _graph_fault(stored: Graph, graph_hash: str) -> str | None:
    try:
        return None if rebuilt(stored).content_hash == graph_hash else "its content does not match its hash"
    except InputError as error:
        return str(error)


def _run_faults(graph: Graph, run: dict[str, Any], front: list[dict[str, Any]]) -> Iterator[str]:
    previous = (-1, math.inf)
    if run["status"] == "optimal" and not (front and all(row["proven"] for row in front)):
        yield "it is called optimal, but its front is not proven"
    for row in front:
        diameter, cost, lower = row["diameter"], row["cost"], row["lower_bound"]
        try:
            tree = score(graph, row["parent"])
        except InvalidTreeError as error:
            yield f"the tree of diameter {diameter} is invalid: {error}"
            continue
        if (tree.diameter, tree.cost) != (diameter, cost):
            yield f"stored as diameter {diameter}, cost {cost}; its tree has {tree.diameter}, {tree.cost}"
            continue
        if diameter <= previous[0] or cost >= previous[1]:
            yield f"the tree of diameter {diameter} is dominated or repeated"
        if row["proven"] and (lower is None or lower < cost * (1 - ROUNDING)):
            yield f"the tree of diameter {diameter} is called proven, but its lower bound is {lower}"
        previous = diameter, cost


def _note_claims(
    cheapest: dict[int, tuple[float, str]],
    highest: dict[int, tuple[float, str]],
    run: dict[str, Any],
    front: list[dict[str, Any]],
    name: str,
) -> None:
    for row in front:
        cheapest[row["diameter"]] = min((row["cost"], name), cheapest.get(row["diameter"], (math.inf, "")))
    bounds = [*enumerate(run["lower_bounds"] or []), *((row["diameter"], row["lower_bound"]) for row in front)]
    if run["status"] == "optimal" and run["diameter_limit"] is None:
        bounds.append((len(front[-1]["parent"]) - 1, front[-1]["cost"]))
    for diameter, lower in bounds:
        if lower is not None:
            highest[diameter] = max((lower, name), highest.get(diameter, (-math.inf, "")))


def _refuted_bounds(trees: dict[int, tuple[float, str]], bounds: dict[int, tuple[float, str]]) -> Iterator[str]:
    for diameter, (cost, finder) in sorted(trees.items()):
        lower, claimant = max((bound for at, bound in bounds.items() if at >= diameter), default=(-math.inf, ""))
        if cost * (1 + 2 * PROOF_TOLERANCE) < lower:
            yield f"{finder} has a tree of diameter {diameter} and cost {cost}, below the bound {lower} of {claimant}"
