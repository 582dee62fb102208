"""A graph as a row of `instances`, and back."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from harness.study.schema import SCHEMAS, encodable
from instances import Graph
from instances.limits import MAX_COMPLETE_VERTICES
from instances.rules.rules import NO_RULES, Rules


def graph_table(graph: Graph) -> pa.Table:
    """A table with the one row of a graph."""
    has_rules = graph.rules.identity() or len(graph.rules.existing) or graph.has_exceptions
    row = {
        "instance": graph.name,
        "graph_hash": graph.content_hash,
        "source": encodable(graph.source),
        "vertices": graph.n,
        "edges": graph.m,
        "labels": graph.labels,
        "coordinates": None if graph.coordinates is None else graph.coordinates.tolist(),
        "metric": graph.metric,
        "u": None if graph.ends is None else graph.ends[:, 0],
        "v": None if graph.ends is None else graph.ends[:, 1],
        "cost": graph.costs,
        "rules": graph.rules.to_json() if has_rules else None,
        "candidate_links": graph.has_candidate_links,
        "family": encodable(graph.family),
    }
    return pa.Table.from_pylist([row], SCHEMAS["instances"])


def graph_from_row(table: pa.Table, row: int) -> Graph:
    """The graph in a row of `instances`, unchecked."""

    def array(column: str) -> Any:
        cell = table[column][row]
        return cell.values.to_numpy() if cell.is_valid else None

    small = table.drop_columns(["u", "v", "cost"]).slice(row, 1).to_pylist()[0]
    graph = Graph(
        name=small["instance"],
        n=small["vertices"],
        ends=None if array("u") is None else np.column_stack([array("u"), array("v")]),
        costs=array("cost"),
        coordinates=None if small["coordinates"] is None else np.array(small["coordinates"]),
        metric=small["metric"],
        labels=None if small["labels"] is None else tuple(small["labels"]),
        source=small["source"],
        family=small.get("family") or Graph.family,
        rules=NO_RULES if small["rules"] is None else Rules.from_json(small["rules"]),
        has_candidate_links=bool(small.get("candidate_links")),
    )
    if graph.costs is not None or graph.coordinates is None:
        return graph
    # Positions alone are a complete graph or an implicit one, which have different hashes.
    implicit = replace(graph, is_implicit=True)
    return implicit if graph.n > MAX_COMPLETE_VERTICES or implicit.content_hash == small["graph_hash"] else graph
