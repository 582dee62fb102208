"""Rechecking a study's tables against its own stored graphs."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from harness.runs.variant import PROVER
from harness.study.known_trees import known_trees
from harness.study.reader import read_graphs, read_run_part
from harness.study.run_checks import StoredRun, run_faults
from harness.study.schema import RUN_TABLES, SCHEMAS, DamagedTableError, check_format, part_path, stored_parts
from harness.study.transaction import in_progress
from instances import Graph, InputError
from instances.building import rebuilt
from instances.tolerance import Tolerance

_ByDiameter = dict[int, tuple[float, str]]  # a cost, and whose it is


@dataclass
class Verification:
    """What `verify_study` has counted and found."""

    runs: int = 0
    trees: int = 0
    faults: list[str] = field(default_factory=list)
    graphs: dict[str, Graph] = field(default_factory=dict)  # the sound ones, by hash
    claiming: list[StoredRun] = field(default_factory=list)  # the sound runs that claim a bound; only if asked for


def verify_study(study: Path, *, keep_claims: bool = False) -> Verification:
    """Rebuild each graph, rescore each tree, and check each lower bound against all trees of its graph."""
    found = Verification(faults=list(_table_faults(study)))
    _load_graphs(study, found)
    tolerances = {key: Tolerance(partial(found.graphs.__getitem__, key)) for key in found.graphs}
    cheapest, highest = defaultdict[str, _ByDiameter](dict), defaultdict[str, _ByDiameter](dict)
    seen: Counter[str] = Counter()
    for run in _stored_runs(study, found.faults):
        seen[run.row["run_id"]] += 1
        found.runs += 1
        found.trees += len(run.front)
        key = run.row["graph_hash"]
        graph = found.graphs.get(key)
        faults = run_faults(graph, tolerances[key], run) if graph else ["its graph is missing or damaged"]
        found.faults += [f"{run.name}: {fault}" for fault in faults]
        if graph and not faults:
            _note_costs(cheapest[key], highest[key], run, graph.n)
            if keep_claims and run.row["target"] == PROVER:
                found.claiming.append(run)
            elif keep_claims and run.row["lower_bounds"]:  # its trees are not needed again
                found.claiming.append(run._replace(front=[point | {"parent": None} for point in run.front]))
    found.faults += [f"run {run_id} is stored {count} times" for run_id, count in seen.items() if count > 1]
    for key, trees in cheapest.items():
        for source, points in known_trees(key, found.graphs[key] if highest[key] else None).items():
            for diameter, cost in points.tolist():
                if cost < trees.get(int(diameter), (math.inf, ""))[0]:
                    trees[int(diameter)] = cost, source
        found.faults += _refuted_bounds(trees, highest[key], tolerances[key])
    found.faults = list(dict.fromkeys(found.faults))
    return found


def _table_faults(study: Path) -> Iterator[str]:
    """Names the files that are missing. Raises InputError for a folder that is no study, or one of a newer format."""
    parts = {table: stored_parts(study, table) for table in SCHEMAS}
    if parts["runs"] or not any(parts.values()):
        try:
            check_format(study)
        except DamagedTableError as error:
            yield str(error)
    for table in SCHEMAS:
        together = RUN_TABLES if table in RUN_TABLES else [table]
        last = max((part for each in together for part in parts[each]), default=0)
        absent = [part_path(study, table, part) for part in range(last + 1) if part not in parts[table]]
        # A running sweep puts the files of a new part in place one after the other.
        yield from (f"{path} is missing" for path in absent if not in_progress(study) and not path.exists())


def _load_graphs(study: Path, found: Verification) -> None:
    try:
        for graph_hash, stored in read_graphs(study):
            fault = _graph_fault(stored, graph_hash)
            if fault:
                found.faults.append(f"graph {stored.name} in instances.parquet: {fault}")
            else:
                found.graphs[graph_hash] = stored
    except DamagedTableError as error:
        found.faults.append(str(error))


def _graph_fault(stored: Graph, graph_hash: str) -> str | None:
    try:
        graph = rebuilt(stored)
        is_sound = graph.n == stored.n and graph.content_hash == graph_hash == stored.content_hash
    except InputError as error:
        return str(error)
    except (ValueError, TypeError, LookupError, AssertionError):
        return "its cells do not make a graph"
    return None if is_sound else "its content does not match its hash"


def _stored_runs(study: Path, faults: list[str]) -> Iterator[StoredRun]:
    """Each run of the parts that can be read. What is wrong with the others is added to `faults`."""
    for part in stored_parts(study, "runs"):
        try:
            runs, fronts, _ = read_run_part(study, part)
            rows, points = runs.to_pylist(), fronts.drop_columns("parent").to_pylist()
        except DamagedTableError as error:
            faults.append(str(error))
            continue
        except (ValueError, OverflowError) as error:
            faults.append(f"part {part} of runs.parquet or fronts.parquet has a cell that cannot be read: {error}")
            continue
        by_run = defaultdict(list)
        for point, parent in zip(points, fronts["parent"].to_numpy(zero_copy_only=False), strict=True):
            by_run[point["run_id"]].append(point | {"parent": parent})
        yield from (StoredRun(row, by_run.pop(row["run_id"], [])) for row in rows)
        faults += [f"run {run_id} has trees but no row in runs.parquet" for run_id in by_run]


def _note_costs(cheapest: _ByDiameter, highest: _ByDiameter, run: StoredRun, vertices: int) -> None:
    """Keep the cheapest tree and the highest lower bound at each diameter."""
    name = run.name
    for point in run.front:
        cheapest[point["hops"]] = min((point["cost"], name), cheapest.get(point["hops"], (math.inf, "")))
    for diameter, lower in run.lower_bounds(vertices):
        highest[diameter] = max((lower, name), highest.get(diameter, (-math.inf, "")))


def _refuted_bounds(trees: _ByDiameter, bounds: _ByDiameter, tolerance: Tolerance) -> Iterator[str]:
    found, claimed = ([(diameter, *each) for diameter, each in sorted(costs.items())] for costs in (trees, bounds))
    while places := tolerance.refutation([tree[:2] for tree in found], [bound[:2] for bound in claimed]):
        (diameter, cost, finder), (_, lower, claimant) = found.pop(places[0]), claimed[places[1]]
        yield f"{finder} has a tree of diameter {diameter} and cost {cost}, below the bound {lower} of {claimant}"
