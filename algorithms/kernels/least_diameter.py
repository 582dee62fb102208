"""A spanning tree of least diameter: the best breadth-first tree from any vertex or any edge."""

from collections.abc import Callable, Iterator
from typing import cast

import numpy as np

from algorithms.kernels.kept_links import kept_groups, least_depth, shallow_tree
from algorithms.kernels.levels import breadth_first, hang_by_level
from algorithms.kernels.shortlist import shallowest, skeleton
from algorithms.kernels.stars import best_star
from algorithms.kernels.trees import Tree, longest_path, score
from instances import Graph
from instances.arrays import IntArray
from instances.compiling.decorators import kernel
from instances.rules.impossibility import least_by_degrees
from instances.rules.roots import relaxed


def least_diameter_tree(graph: Graph, stop: Callable[[], bool] = lambda: False) -> Tree | None:
    """A spanning tree of least diameter, or of fewest hops from the root. None if `stop` says so first.

    If the graph `may_have_shorter` trees it is only the shortest that was found, and `least_possible` is a lower bound.
    """
    best = None
    for tree in shorter_trees(graph):
        if not graph.complete and stop():
            return None
        best = tree or best
    return best


def shorter_trees(graph: Graph) -> Iterator[Tree | None]:
    """Search for a tree of least diameter, one centre at a time, each in O(m).

    After each centre it yields that centre's tree if it is the shortest so far, and otherwise None. Few centres need a
    search of their own: the distance to the vertex farthest from one centre bounds the depth of all the rest from
    below, and only centres that could still win are kept.
    """
    if graph.root is not None or graph.has_kept_links:
        yield _shortest_under_rules(skeleton(graph) if graph.is_implicit else graph)
        return
    if graph.is_implicit:
        yield score(graph, shallowest(graph).parent)
        return
    if graph.complete:
        yield best_star(graph, 2)
        return
    n, adjacency = graph.n, graph.adjacency
    centres = np.concatenate([np.repeat(np.arange(n, dtype=np.int32), 2).reshape(n, 2), graph.edges()[0]])
    floor = np.zeros(len(centres), np.int32)
    depth, queue = np.empty(n, np.int32), np.empty(n, np.int32)
    left, least = len(centres), 2 * n
    while left:
        (u, v), tree = centres[floor[:left].argmin()].tolist(), None
        farthest = breadth_first(adjacency, u, v, depth, queue)
        reach = 2 * int(depth[farthest]) + (u != v)
        if reach < least:
            least, parent = reach, np.empty(n, np.int32)
            hang_by_level(adjacency, depth, u, v, parent)
            tree = score(graph, parent)
        breadth_first(adjacency, farthest, farthest, depth, queue)
        left = _drop_centres(centres, floor, left, depth, least)
        yield tree


def may_have_shorter(graph: Graph) -> bool:
    """Whether the search for the least diameter is a heuristic on this graph."""
    return graph.has_kept_links or (graph.is_implicit and graph.root is None and not graph.complete)


def least_possible(graph: Graph) -> int:
    """A lower bound on the second objective. Some tree attains it, unless side limits or `may_have_shorter` apply."""
    if graph.has_side_limits:
        return max(least_possible(relaxed(graph)), least_by_degrees(graph))
    groups = kept_groups(graph)
    if graph.root is not None:
        return least_depth(skeleton(graph) if graph.is_implicit else graph, groups, graph.root)
    least = shallowest(graph).least_diameter if graph.is_implicit else _shortest_without_rules(graph).diameter
    return max(least, int(groups.eccentricity.max()))


def _shortest_without_rules(graph: Graph) -> Tree:
    return cast(Tree, least_diameter_tree(graph.discounted))


def _shortest_under_rules(graph: Graph) -> Tree:
    """Without a root, the centres that are tried are that of the graph and that of the longest kept path."""
    groups = kept_groups(graph)
    if graph.root is not None:
        return shallow_tree(graph, groups, graph.root)
    path = longest_path(_shortest_without_rules(graph).parent)
    longest = np.flatnonzero(groups.group == groups.group[groups.eccentricity.argmax()])
    centres = path[len(path) // 2], longest[groups.eccentricity[longest].argmin()]
    return min((shallow_tree(graph, groups, int(centre)) for centre in centres), key=lambda tree: tree[:2])


@kernel
def _drop_centres(centres: IntArray, floor: IntArray, count: int, witness_depth: IntArray, least: int) -> int:
    kept = 0
    for centre in range(count):
        u, v = centres[centre, 0], centres[centre, 1]
        reach = max(floor[centre], 2 * min(witness_depth[u], witness_depth[v]) + (u != v))
        centres[kept, 0], centres[kept, 1], floor[kept] = u, v, reach
        kept += reach < least
    return kept
