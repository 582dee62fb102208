"""The forms in which solvers see a graph with several roots, or with side limits."""

from dataclasses import replace

import numpy as np

from instances.arrays import FloatArray, IntArray
from instances.editing import with_costs, with_edges, with_links
from instances.graph import Graph, once_for_each
from instances.rules.rules import Rules
from instances.rules.side_limits import NO_SIDE_LIMITS


def with_roots_joined(graph: Graph, rules: Rules) -> Graph:
    """The graph in which the first root stands for all, as `Rules` describes."""
    roots, everyone = rules.roots, np.arange(graph.n)
    first, is_root = roots[0], np.isin(everyone, roots)
    nearest, cheapest = nearest_roots(graph, roots)
    for link in rules.kept[is_root[rules.kept].any(axis=1)]:
        root, site = link if is_root[link[0]] else link[::-1]
        nearest[site], cheapest[site] = root, graph.edge_costs(link)[0]
    kept = np.unique(np.sort(np.where(is_root[rules.kept], first, rules.kept), axis=1), axis=0)
    rules = replace(rules, nearest_root=nearest, kept=kept)
    if graph.is_implicit:
        return replace(graph, rules=rules)
    if graph.complete:  # it stays so if every root has the first one's links
        costs = graph.all_costs()
        for root in roots.tolist():
            others = everyone[everyone != root]
            costs[graph.edge_places(np.column_stack([np.full(len(others), root), others]))] = cheapest[others]
        return replace(graph, costs=costs, rules=rules)
    ends, costs = graph.edges()
    between_sites = with_costs(graph, np.where(is_root[ends[:, 0]] | is_root[ends[:, 1]], np.inf, costs))
    linked = np.flatnonzero((cheapest < np.inf) & (everyone != first))
    to_first = np.sort(np.column_stack([np.full(len(linked), first), linked]), axis=1)
    return replace(with_links(between_sites, to_first, cheapest[linked]), rules=rules)


def nearest_roots(graph: Graph, roots: IntArray) -> tuple[IntArray, FloatArray]:
    """For each vertex the root to which its link is cheapest, and the cost of that link; 0 at a root."""
    nearest, cheapest, everyone = np.full(graph.n, roots[0]), np.full(graph.n, np.inf), np.arange(graph.n)
    for root in [_nearest_by_index(graph, roots)] if graph.is_implicit else roots.tolist():
        costs = graph.edge_costs(np.column_stack([np.broadcast_to(root, graph.n), everyone]))
        nearest, cheapest = np.where(costs < cheapest, root, nearest), np.minimum(costs, cheapest)
    nearest[roots], cheapest[roots] = roots[0], 0.0
    return nearest, cheapest


def _nearest_by_index(graph: Graph, roots: IntArray) -> IntArray:
    """Only a site with a rule on its link to some root has to try them all."""
    from instances.spatial.kd_tree import kd_tree, nearest  # most graphs are read without Numba
    from instances.spatial.sites import index_of

    points, rules = index_of(graph).sites.points, graph.rules
    best = roots[nearest(kd_tree(points[roots]), points, 1)[0][:, 0]]
    ruled = np.concatenate([rules.forbidden, rules.existing])
    for site in np.setdiff1d(ruled[np.isin(ruled, roots).any(axis=1)], roots).tolist():
        best[site] = roots[graph.edge_costs(np.column_stack([roots, np.full(len(roots), site)])).argmin()]
    return best


def with_roots_apart(graph: Graph, rules: Rules) -> Graph:
    """The graph in which each root has its own links. Edges between roots keep it connected, and no tree uses them."""
    if graph.is_implicit:
        return replace(graph, rules=rules)
    first, others = rules.roots[:1], rules.roots[1:]
    between = np.column_stack([np.repeat(first, len(others)), others])
    return replace(with_links(graph, between, np.zeros(len(others))), rules=rules)


def relaxed(graph: Graph) -> Graph:
    """The graph without its side limits. A lower bound on that also holds for the graph."""
    return _relaxed(graph) if graph.has_side_limits else graph


@once_for_each
def _relaxed(graph: Graph) -> Graph:
    rules = replace(graph.rules, side_limits=NO_SIDE_LIMITS)
    return with_roots_joined(graph, rules) if graph.root_links else graph.under(rules)


@once_for_each
def with_super_root(graph: Graph) -> Graph:
    """A graph whose roots are apart, with one more vertex as its only root, which has a free edge to each of those."""
    (ends, costs), roots = graph.edges(), graph.rules.roots
    stays = ~np.isin(ends, roots).all(axis=1)
    larger = Graph(name=graph.name, n=graph.n + 1, rules=Rules(np.array([graph.n]), kept=graph.rules.kept))
    above = np.column_stack([roots, np.full(len(roots), graph.n)])
    return with_links(with_edges(larger, ends[stays], costs[stays]), above, np.zeros(len(roots)))
