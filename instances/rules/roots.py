"""The forms in which solvers see a graph with several roots, or with side limits."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from weakref import WeakKeyDictionary

import numpy as np

from instances.editing import with_costs, with_edges, with_links
from instances.graph import Graph
from instances.rules.rules import Rules
from instances.rules.side_limits import NO_SIDE_LIMITS


def with_roots_joined(graph: Graph, rules: Rules) -> Graph:
    """The graph in which the first root stands for all, as `Rules` describes."""
    roots, everyone = rules.roots, np.arange(graph.n)
    first, is_root = roots[0], np.isin(everyone, roots)
    nearest, cheapest = np.full(graph.n, first), np.full(graph.n, np.inf)
    for root in roots.tolist():
        costs = graph.edge_costs(np.column_stack([np.full(graph.n, root), everyone]))
        nearest, cheapest = np.where(costs < cheapest, root, nearest), np.minimum(costs, cheapest)
    for link in rules.kept[is_root[rules.kept].any(axis=1)]:
        root, site = link if is_root[link[0]] else link[::-1]
        nearest[site], cheapest[site] = root, graph.edge_costs(link)[0]
    nearest[roots], cheapest[roots] = first, 0.0
    kept = np.unique(np.sort(np.where(is_root[rules.kept], first, rules.kept), axis=1), axis=0)
    rules = replace(rules, nearest_root=nearest, kept=kept)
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


def with_roots_apart(graph: Graph, rules: Rules) -> Graph:
    """The graph in which each root has its own links. Edges between roots keep it connected, and no tree uses them."""
    first, others = rules.roots[:1], rules.roots[1:]
    between = np.column_stack([np.repeat(first, len(others)), others])
    return replace(with_links(graph, between, np.zeros(len(others))), rules=rules)


def _once_for_each(derive: Callable[[Graph], Graph]) -> Callable[[Graph], Graph]:
    """A function of a graph whose result is kept for as long as that graph."""
    derived = WeakKeyDictionary[Graph, Graph]()

    @wraps(derive)
    def cached(graph: Graph) -> Graph:
        if graph not in derived:
            derived[graph] = derive(graph)
        return derived[graph]

    return cached


def relaxed(graph: Graph) -> Graph:
    """The graph without its side limits. A lower bound on that also holds for the graph."""
    return _relaxed(graph) if graph.has_side_limits else graph


@_once_for_each
def _relaxed(graph: Graph) -> Graph:
    rules = replace(graph.rules, side_limits=NO_SIDE_LIMITS)
    return with_roots_joined(graph, rules) if graph.root_links else graph.under(rules)


@_once_for_each
def with_super_root(graph: Graph) -> Graph:
    """A graph whose roots are apart, with one more vertex as its only root, which has a free edge to each of those."""
    (ends, costs), roots = graph.edges(), graph.rules.roots
    stays = ~np.isin(ends, roots).all(axis=1)
    larger = Graph(name=graph.name, n=graph.n + 1, rules=Rules(np.array([graph.n]), kept=graph.rules.kept))
    above = np.column_stack([roots, np.full(len(roots), graph.n)])
    return with_links(with_edges(larger, ends[stays], costs[stays]), above, np.zeros(len(roots)))
