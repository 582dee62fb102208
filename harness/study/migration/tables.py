"""Parts of earlier formats in the columns of the present one.

Up to format 3, a limit was the key `diameter` of a run's `params`, also with roots, and could be in its label.
"""

import json
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from algorithms.kernels.spanning import minimum_spanning_tree
from harness.runs.outcome import RESTRICTED_TO
from harness.runs.status import Status
from harness.runs.variant import PROVER, is_ours, sorted_json, version_of
from harness.study.graphs import graph_from_row
from harness.study.migration import false_claims
from harness.study.migration.first_formats import in_format_3
from harness.study.migration.ids import EARLIER_PROVER
from harness.study.plugin_sources import plugin_folder, read_plugin
from harness.study.rows import is_proven, one_tree_cells, treeless_cells
from harness.study.schema import FORMAT_VERSION, RUN_COLUMNS, SCHEMAS, format_of, limit_of, part_path, stored_parts
from harness.study.transaction import opened
from instances import InputError
from instances.loading import family_of
from instances.problem import problem_name

_MOST_ADDED_BOUNDS = 10_000  # for a limit that is far beyond any tree
_LIMIT_IN_LABEL = re.compile(r"\(diameter=[0-9]+\)|(?<=\()diameter=[0-9]+, |, diameter=[0-9]+(?=[,)])")


def is_present_format(table: str, stored: pa.Schema) -> bool:
    """Whether a part needs no migration. The first parts of format 4 had no problems and no families."""
    later_columns = {"family"} if table == "instances" else {"problem", "hop_limit"}
    return format_of(stored) >= FORMAT_VERSION and not later_columns.isdisjoint(stored.names)


def migrated(folder: Path, table: str, part: int, columns: Sequence[str]) -> pa.Table:
    """Some columns of a part of an earlier format. The folder is a study, or has the runs of one of its drops."""
    study = _study_of(folder.absolute())
    if table == "instances":
        return study.instances(part).select(columns)
    runs = _runs(study, folder.absolute(), part, part_path(folder, "runs", part).stat().st_mtime_ns)
    if table == "runs":
        return runs.select(columns)
    rows = study.read(folder, table, part, with_trees="parent" in columns)
    rows = rows.filter(pc.is_in(rows["run_id"], runs["run_id"].combine_chunks()))
    return _with_run_columns(table, rows, runs).select(columns)


class _Study:
    """What the migration of runs needs to know of their study."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.least_cost, self.version = cache(self._least_cost), cache(self._version)

    def read(self, folder: Path, table: str, part: int, *, with_trees: bool = False) -> pa.Table:
        """A part in the columns of format 3, without its false claims."""
        with opened(folder, part_path(folder, table, part)) as stream, pq.ParquetFile(stream) as file:
            stored = file.schema_arrow
            rows = file.read([name for name in stored.names if name != "parent" or with_trees], use_threads=False)
        rows = in_format_3(self.path, table, rows)
        if table != "instances" and format_of(stored) == false_claims.FORMAT_WITH_FALSE_CLAIMS:
            return false_claims.without_false_claims(table, rows, self._doubts)
        return rows

    def instances(self, part: int) -> pa.Table:
        rows = self.read(self.path, "instances", part)
        if "candidate_links" not in rows.column_names:
            rows = rows.append_column("candidate_links", false_claims.candidate_links_column(rows))
        if "family" not in rows.column_names:
            families = map(family_of, rows["instance"].to_pylist(), rows["source"].fill_null("").to_pylist())
            rows = rows.append_column("family", pa.array(families, pa.string()))
        return rows

    @cached_property
    def _doubts(self) -> false_claims.Doubts:
        return false_claims.doubts_about(map(self.instances, stored_parts(self.path, "instances")))

    @cached_property
    def rooted(self) -> set[str]:
        """The hashes of its graphs that have roots."""
        parts = (self.read(self.path, "instances", part) for part in stored_parts(self.path, "instances"))
        graphs = [graph for rows in parts for graph in rows.select(["graph_hash", "rules"]).to_pylist()]
        return {graph["graph_hash"] for graph in graphs if graph["rules"] and json.loads(graph["rules"])["roots"]}

    def _least_cost(self, graph_hash: str) -> float:
        for part in stored_parts(self.path, "instances"):
            rows = self.read(self.path, "instances", part)
            hashes = rows["graph_hash"].to_pylist()
            if graph_hash in hashes:
                return minimum_spanning_tree(graph_from_row(rows, hashes.index(graph_hash))).cost
        return 0.0

    def _version(self, name: str, target: str | None, code: str) -> str:
        """Where the study lacks a plug-in's source, its exact hash has to stand for its version."""
        hashes, folder = code.split("+")[1:], plugin_folder(self.path, code)
        if folder:
            with suppress(InputError):
                hashes[hashes.index(folder.name)] = read_plugin(folder).version
        return version_of(name, target or "", hashes)


def _study_of(folder: Path) -> _Study:
    path = folder.parents[1] if folder.parent.name == "dropped" and folder.name.isdecimal() else folder
    parts = stored_parts(path, "instances")
    return _cached_study(path, tuple(part_path(path, "instances", part).stat().st_mtime_ns for part in parts))


@lru_cache(maxsize=16)
def _cached_study(path: Path, modified: tuple[int, ...]) -> _Study:
    return _Study(path)


@lru_cache(maxsize=64)
def _runs(study: _Study, folder: Path, part: int, modified: int) -> pa.Table:
    stored = study.read(folder, "runs", part)
    if "problem" in stored.column_names:
        return stored
    runs = {run["run_id"]: _with_problem(study, run) for run in stored.to_pylist()}
    fronts = study.read(folder, "fronts", part).select(["run_id", "hops", "cost", "lower_bound", "proven"])
    for tree in fronts.to_pylist() if any(limit_of(run) is not None for run in runs.values()) else ():
        run = runs.get(tree["run_id"])
        limit = limit_of(run) if run else None
        if run and limit is not None and tree["hops"] <= limit:
            lower = min(run["lower_bounds"][: limit + 1][-1], tree["cost"]) if run["lower_bounds"] else None
            is_tight = tree["proven"] and (run["status"] == Status.OPTIMAL or lower == tree["lower_bound"])
            run |= one_tree_cells(run["status"], tree["cost"], lower, is_tight)
    return pa.Table.from_pylist([runs[run_id] for run_id in stored["run_id"].to_pylist()], SCHEMAS["runs"])


def _with_problem(study: _Study, run: dict[str, Any]) -> dict[str, Any]:
    """A row of `runs` with its limit in the columns of its problem, and nowhere else."""
    params = dict(json.loads(run["params"]))
    limit, kept_within = params.pop("diameter", None), run["diameter_limit"]
    limit = limit if type(limit) is int else None
    params.pop("_target_", None)
    if kept_within != limit and run["status"] in (Status.OPTIMAL, Status.INFEASIBLE):
        run["status"] = str(Status.OK)  # that was said of another problem
    if kept_within is not None and limit is None:
        run["details"] = json.dumps(json.loads(run["details"] or "{}") | {RESTRICTED_TO: kept_within})
    run["diameter_limit"], run["hop_limit"] = (None, limit) if run["graph_hash"] in study.rooted else (limit, None)
    run["problem"] = problem_name(run["instance"], run["diameter_limit"], run["hop_limit"])
    run["params"], run["algorithm"] = sorted_json(params), _LIMIT_IN_LABEL.sub("", run["algorithm"])
    run["target"] = PROVER if run["target"] == EARLIER_PROVER else run["target"]
    run["version"] = study.version(run["algorithm_name"], run["target"], run["code"])
    run["proven"] = is_proven(run["status"], run["target"], run["code"])
    bounds = run["lower_bounds"]
    if bounds and limit is not None and len(bounds) <= limit and run["status"] != Status.INFEASIBLE:
        # The list left off the minimum spanning tree's cost, which holds within any limit.
        least = min(bounds[-1], study.least_cost(run["graph_hash"])) if bounds[-1] < math.inf else 0.0
        bounds += [least] * min(limit + 1 - len(bounds), _MOST_ADDED_BOUNDS)
    return run | treeless_cells(run["status"], bounds, limit) | {"reference_time": False}


def _with_run_columns(table: str, rows: pa.Table, runs: pa.Table) -> pa.Table:
    """Rows of `fronts` or `traces` with the columns that they now repeat from `runs`."""
    owners = pc.index_in(rows["run_id"], runs["run_id"].combine_chunks())
    columns = dict(zip(rows.column_names, rows.columns, strict=True))
    columns |= {name: runs[name].take(owners) for name in RUN_COLUMNS}
    # A plug-in could keep trees beyond its limit. They stay, as trees of the graph that are no answer to that problem.
    limits = pc.coalesce(columns["diameter_limit"], columns["hop_limit"])
    is_answer = pc.fill_null(pc.less_equal(rows["hops"], limits), False)
    columns["problem"] = pc.if_else(is_answer, columns["problem"], columns["instance"])
    columns |= {name: pc.if_else(is_answer, columns[name], None) for name in ("diameter_limit", "hop_limit")}
    if table == "fronts":
        is_trusted = pa.array(map(is_ours, runs["target"].to_pylist(), runs["code"].to_pylist()), pa.bool_())
        is_tight = pc.fill_null(pc.equal(runs["gap"].take(owners), 0), False)
        columns["proven"] = pc.and_(is_trusted.take(owners), pc.if_else(is_answer, is_tight, rows["proven"]))
        columns["lower_bound"] = pc.if_else(is_answer, runs["lower_bound"].take(owners), rows["lower_bound"])
    return pa.table(columns)
