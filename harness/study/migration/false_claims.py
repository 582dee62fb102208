"""Claims in studies of format 3 that do not hold for the user's problem. They are withdrawn when the rows are read.

That format stored the bounds of candidate links as those of the sites. With several roots, it also called large whole
costs proven within a tolerance of several units.
"""

import json
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from harness.runs.status import Status
from harness.study.graphs import graph_from_row
from harness.study.migration.ids import EARLIER_PROVER
from harness.study.proofs import ProofRecord
from instances import Graph
from instances.metrics import METRICS
from instances.tolerance import PROOF_TOLERANCE, Tolerance

FORMAT_WITH_FALSE_CLAIMS = 3
_CLAIM_COLUMNS = {"runs": {"status", "lower_bounds", "details"}, "fronts": {"lower_bound", "proven"}}
# When format 3 was written, sites got candidate links if they were more than these, or had more allowed pairs.
_MOST_SITES, _MOST_PAIRS = 10_000, 5_000_000
_NEIGHBOURS, _LEAST_NEAR_SHARE = 6, 0.75


class Doubts(NamedTuple):
    """The instances whose claims are withdrawn."""

    candidates: set[str]  # none of their bounds hold
    inexact: dict[str, float]  # their bounds hold, but must meet the cost of any tree up to this


def doubts_about(parts: Iterable[pa.Table]) -> Doubts:
    """The doubts about the graphs in some parts of `instances`."""
    doubts = Doubts(set(), {})
    for rows in parts:
        for row, facts in enumerate(rows.select(["instance", "rules", "candidate_links"]).to_pylist()):
            if facts["candidate_links"]:
                doubts.candidates.add(facts["instance"])
            elif facts["rules"] and len(json.loads(facts["rules"])["roots"]) > 1:
                exact_up_to = Tolerance(lambda: graph_from_row(rows, row)).largest_exact_cost  # noqa: B023
                if exact_up_to * PROOF_TOLERANCE > 0.5:
                    doubts.inexact[facts["instance"]] = exact_up_to
    return doubts


def without_false_claims(table: str, rows: pa.Table, doubts: Doubts) -> pa.Table:
    """Rows of `runs` or `fronts` that claim only what holds."""
    if table not in _CLAIM_COLUMNS or not any(doubts):
        return rows
    names = [name for name in rows.column_names if name != "parent"]
    records = rows.select(names).to_pylist()
    for record in records:
        if record["instance"] in doubts.candidates or record["instance"] in doubts.inexact:
            record |= _run_claims(record, doubts) if table == "runs" else _tree_claims(record, doubts)
    for name in _CLAIM_COLUMNS[table]:
        column = pa.array([record[name] for record in records], rows.field(name).type)
        rows = rows.set_column(rows.column_names.index(name), name, column)
    return rows


def _run_claims(run: dict[str, Any], doubts: Doubts) -> dict[str, Any]:
    has_candidates, claims = run["instance"] in doubts.candidates, dict[str, Any]()
    if has_candidates:
        claims["lower_bounds"] = []
    if run["status"] == Status.OPTIMAL or (has_candidates and run["status"] == Status.INFEASIBLE):
        claims["status"] = str(Status.OK)
    record = ProofRecord.parse(run["details"]) if run["target"] == EARLIER_PROVER else None
    if record and claims.get("status", run["status"]) != Status.INFEASIBLE:
        claims["details"] = json.dumps(record._replace(certified=False, certified_diameters=[])._asdict())
    return claims


def _tree_claims(tree: dict[str, Any], doubts: Doubts) -> dict[str, Any]:
    if tree["instance"] in doubts.candidates:
        return {"lower_bound": None, "proven": False}
    if tree["proven"] and tree["cost"] <= doubts.inexact[tree["instance"]]:
        return {"proven": tree["lower_bound"] is not None and tree["lower_bound"] >= tree["cost"] - 0.5}
    return {}


def candidate_links_column(instances: pa.Table) -> pa.Array:
    """Which graphs have only candidate links. Formats up to 3 do not record that, so it is told from their edges."""
    sizes = zip(instances["vertices"].to_pylist(), instances["edges"].to_pylist(), strict=True)
    flags = [False] * len(instances)
    for row, (n, m) in enumerate(sizes):
        if n * (n - 1) // 2 > max(m, _MOST_PAIRS):
            flags[row] = _has_candidate_links(graph_from_row(instances, row))
    return pa.array(flags, pa.bool_())


def _has_candidate_links(graph: Graph) -> bool:
    """Whether a sparse graph joins its sites to their near neighbours at their distance, but lacks other short links.

    Roads lack most links to near neighbours, and a limit on the length leaves all short links. A user's own mesh of
    near neighbours cannot be told from candidate links. It loses true claims, which is the safe side.
    """
    from instances.spatial.kd_tree import kd_tree, nearest
    from instances.spatial.sites import points_in_space

    if graph.coordinates is None or graph.metric not in METRICS:
        return False
    points, distance, (_, costs) = graph.coordinates, METRICS[graph.metric], graph.edges()
    longest, in_space = costs.max(), points_in_space(points, graph.metric in ("great_circle", "tsplib_geo"))
    found = nearest(kd_tree(in_space), in_space, _NEIGHBOURS + 1)[0]
    near = np.column_stack([np.repeat(np.arange(graph.n), found.shape[1]), found.ravel()])
    lengths = distance(points[near[:, 0]], points[near[:, 1]])
    is_allowed = (near[:, 0] != near[:, 1]) & (lengths <= longest)
    if not is_allowed.any() or np.mean(graph.edge_costs(near)[is_allowed] == lengths[is_allowed]) < _LEAST_NEAR_SHARE:
        return False
    if graph.n > _MOST_SITES:
        return True
    short_links = sum(np.count_nonzero(distance(points[v], points[v + 1 :]) <= longest) for v in range(graph.n))
    return bool(short_links > 2 * graph.m)
