"""The degrees, loads and path lengths of a forest, and the side limits that it breaks."""

from collections.abc import Iterator

import numpy as np

from instances import Graph, InputError
from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import kernel
from instances.phrases import sites_above
from instances.problem import Problem
from instances.rules.side_limits import rounding_slack


def degrees_in(parent: IntArray) -> IntArray:
    """The number of links at each vertex."""
    return np.bincount(parent[parent >= 0], minlength=len(parent)) + (parent >= 0)


def loads_in(graph: Graph, parent: IntArray, order: IntArray) -> FloatArray:
    """The load on each vertex's link to its parent; 0 at a root. `order` lists parents before children."""
    loads = graph.rules.side_limits.demands(graph.n)
    _sum_upwards(parent.astype(np.int32), order.astype(np.int32), loads)
    return np.where(parent >= 0, loads, 0.0)


def path_lengths_in(parent: IntArray, order: IntArray, lengths: FloatArray) -> FloatArray:
    """The length of each vertex's path to its root, from those of the links of the vertices that have a parent."""
    paths = np.zeros(len(parent))
    paths[parent >= 0] = lengths
    _sum_downwards(parent.astype(np.int32), order.astype(np.int32), paths)
    return paths


def broken_limits(graph: Graph, parent: IntArray, order: IntArray) -> Iterator[str]:
    """A clause for each side limit that a forest breaks."""
    limits = graph.rules.side_limits
    if limits.max_degree is not None:
        yield from sites_above("with more links than they may have", graph.label, degrees_in(parent), limits.max_degree)
    if limits.capacity is not None:
        loads, most = loads_in(graph, parent, order), limits.capacity + rounding_slack(limits.capacity)
        yield from sites_above(f"whose link carries more than {limits.capacity:g}", graph.label, loads, most)
    if limits.max_path is not None:
        children, most = np.flatnonzero(parent >= 0), limits.max_path + rounding_slack(limits.max_path)
        paths = path_lengths_in(
            parent, order, graph.by_length.edge_costs(np.column_stack([children, parent[children]]))
        )
        paths[paths == np.inf] = 0.0  # behind a link that the graph lacks, which is another fault
        yield from sites_above(f"whose path is longer than {limits.max_path:g}", graph.label, paths, most)
    if limits.constraint and not meets_constraint(graph, parent):
        yield f"the constraint {limits.constraint.name} does not allow it"


def meets_constraint(graph: Graph, parent: IntArray) -> bool:
    """Whether the user's constraint allows a forest. A graph from a study lacks the function, and so allows any."""
    constraint = graph.rules.side_limits.constraint
    if not constraint or not constraint.function:
        return True
    answer = constraint.function(Problem(graph), parent.astype(np.int64))
    if not isinstance(answer, bool | np.bool_):
        raise InputError(f"the constraint {constraint.name} must return True or False, and returned {answer!r:.60}.")
    return bool(answer)


@kernel
def _sum_upwards(parent: IntArray, order: IntArray, values: FloatArray) -> None:
    for place in range(len(order) - 1, -1, -1):
        v = order[place]
        if parent[v] >= 0:
            values[parent[v]] += values[v]


@kernel
def _sum_downwards(parent: IntArray, order: IntArray, values: FloatArray) -> None:
    for v in order:
        if parent[v] >= 0:
            values[v] += values[parent[v]]
