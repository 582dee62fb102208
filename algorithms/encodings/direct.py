"""The direct encodings, whose genotype is the tree: predecessor lists and edge sets.

Both are kept as parents, rooted at vertex 0. They differ in their operators, and in the form that a user's operators
see. Their operators take only edges of the graph, so a sparse graph needs no repair. A child takes O(n).
"""

from functools import cached_property
from typing import Any

import numpy as np

from algorithms.encodings.encoding import Batch, Encoding, GenotypeError
from algorithms.encodings.forest import Forest, clear_forest, join, new_forest, write_tree
from algorithms.kernels.adjacency import edge_cost, head
from algorithms.kernels.neighbours import Neighbours, all_neighbours, near_arc
from algorithms.kernels.offers import as_parents
from algorithms.kernels.random import below
from algorithms.kernels.trees import InvalidTreeError, link_costs, move_root, order_from_root, rooted_at, score
from algorithms.operators.mutation import Scratch, new_scratch, random_tree, replace_edge_greedily
from algorithms.operators.population import Population, new_population
from algorithms.operators.recombination import Union, new_union, span, span_shared_first, unite, write_child
from instances import Graph
from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import inner, kernel, signed
from instances.graph import Adjacency

_NEAR_NEIGHBOURS = 8
_DRAWS_OF_A_NEW_EDGE = 50  # nearly all edges of a very sparse graph are in the tree already


class _DirectEncoding(Encoding):
    """What predecessor lists and edge sets share."""

    def __init__(self, graph: Graph, limits: range) -> None:
        super().__init__(graph, limits)
        self._work, self._costs = new_scratch(graph.adjacency), np.empty(graph.n)

    def new_genotypes(self, count: int) -> np.ndarray:
        return np.empty((count, self.graph.n), np.int32)

    def randomise(self, genotypes: np.ndarray, batch: Batch) -> None:
        _random_trees(self.graph.adjacency, genotypes, batch, self._costs, self._work)

    def decode(self, genotypes: np.ndarray, batch: Batch, parents: IntArray) -> None:
        parents[batch.child] = genotypes[batch.child]

    def encode(self, parent: IntArray) -> np.ndarray:
        return rooted_at(parent, 0)

    def checked(self, given: Any) -> np.ndarray:
        try:
            return self.encode(score(self.graph, as_parents(self.graph.n, given)).parent)
        except InvalidTreeError as error:
            raise GenotypeError(str(error)) from None

    def edge_exchange(self, genotypes: np.ndarray, batch: Batch) -> None:
        """A random edge is inserted, and a random edge of its cycle removed."""
        _exchange_random_edges(self.graph.adjacency, genotypes, batch, self._work.marked)


class Predecessors(_DirectEncoding):
    """Each vertex's parent, as in the thesis."""

    crossovers = ("prim_rst", "prim_rst_shared")
    mutations = ("greedy_replacement", "edge_exchange")

    def __init__(self, graph: Graph, limits: range) -> None:
        super().__init__(graph, limits)
        self._family, self._union = new_population(2, graph.n), new_union(graph.n)

    def prim_rst(self, genotypes: np.ndarray, batch: Batch) -> None:
        """A random spanning tree of the parents' union, by PrimRST."""
        _span_unions(genotypes, batch, self._family, self._union, self._work.order, False)

    def prim_rst_shared(self, genotypes: np.ndarray, batch: Batch) -> None:
        """The same, but the edges of both parents go first, as in the thesis's MOEA."""
        _span_unions(genotypes, batch, self._family, self._union, self._work.order, True)

    def greedy_replacement(self, genotypes: np.ndarray, batch: Batch) -> None:
        """A random subtree is hung by the cheapest edge of its top vertex."""
        _replace_greedily(self.graph.adjacency, genotypes, batch, self._costs, self._work)


class EdgeSet(_DirectEncoding):
    """The tree's edges, with the operators of Raidl and Julstrom (2003)."""

    crossovers = ("kruskal_rst", "kruskal_rst_cheap")
    mutations = ("edge_exchange", "cheap_edge_exchange")

    def __init__(self, graph: Graph, limits: range) -> None:
        super().__init__(graph, limits)
        self._forest, self._candidates = new_forest(graph.n), np.empty((2 * graph.n, 2), np.int64)

    def shown(self, genotype: np.ndarray) -> np.ndarray:
        """The edges as rows (u, v) with u < v."""
        return np.sort(np.column_stack([genotype[1:], np.arange(1, len(genotype))]), axis=1)

    def kruskal_rst(self, genotypes: np.ndarray, batch: Batch) -> None:
        """The edges of both parents, and then those of one in random order, unless they close a cycle."""
        _cross_by_kruskal(self.graph.adjacency, genotypes, batch, self._forest, self._candidates, False)

    def kruskal_rst_cheap(self, genotypes: np.ndarray, batch: Batch) -> None:
        """The same, but each next edge is the cheaper of two random ones."""
        _cross_by_kruskal(self.graph.adjacency, genotypes, batch, self._forest, self._candidates, True)

    def cheap_edge_exchange(self, genotypes: np.ndarray, batch: Batch) -> None:
        """An edge from a random vertex to one of its nearest is inserted, and a random edge of its cycle removed."""
        _exchange_cheap_edges(self._near, genotypes, batch, self._work.marked)

    @cached_property
    def _near(self) -> Neighbours:
        return all_neighbours(self.graph, _NEAR_NEIGHBOURS)


@kernel
def _random_trees(graph: Adjacency, genotypes: IntArray, batch: Batch, costs: FloatArray, work: Scratch) -> None:
    for k in range(len(batch.child)):
        random_tree(graph, genotypes[batch.child[k]], costs, work, batch.stream[k:])
        move_root(genotypes[batch.child[k]], costs, 0)


@kernel
def _span_unions(
    genotypes: IntArray, batch: Batch, family: Population, union: Union, order: IntArray, shared_first: bool
) -> None:
    mother, father, child = family.parent[0], family.parent[1], family.parent[2]
    for k in range(len(batch.child)):
        for v in range(len(child)):
            mother[v], father[v] = genotypes[batch.mother[k], v], genotypes[batch.father[k], v]
        union.stream[0] = batch.stream[k]
        unite(mother, father, union)
        if shared_first:
            span_shared_first(mother, father, union)
        else:
            span(union)
        batch.stream[k] = union.stream[0]
        write_child(family, signed(0), signed(1), signed(2), union, order)
        move_root(child, family.link_cost[2], 0)
        for v in range(len(child)):
            genotypes[batch.child[k], v] = child[v]


@kernel
def _replace_greedily(graph: Adjacency, genotypes: IntArray, batch: Batch, costs: FloatArray, work: Scratch) -> None:
    for k in range(len(batch.child)):
        parent = genotypes[batch.child[k]]
        link_costs(graph, parent, costs)
        order_from_root(parent, work.order, work.marked)
        replace_edge_greedily(graph, parent, costs, work, batch.stream[k:])


@kernel
def _cross_by_kruskal(
    graph: Adjacency, genotypes: IntArray, batch: Batch, forest: Forest, candidates: IntArray, prefer_cheap: bool
) -> None:
    for k in range(len(batch.child)):
        mother, father, stream = genotypes[batch.mother[k]], genotypes[batch.father[k]], batch.stream[k:]
        size, left = clear_forest(forest), signed(0)
        for v in range(1, graph.n):
            if father[v] == mother[v] or father[mother[v]] == v:
                size = join(forest, size, v, mother[v])
            else:
                candidates[left, 0], candidates[left, 1], left = v, mother[v], left + 1
            if father[v] != mother[v] and mother[father[v]] != v:
                candidates[left, 0], candidates[left, 1], left = v, father[v], left + 1
        while size < graph.n - 1:
            chosen = below(stream, left)
            if prefer_cheap:
                rival = below(stream, left)
                if _cost(graph, candidates[rival]) < _cost(graph, candidates[chosen]):
                    chosen = rival
            size, left = join(forest, size, candidates[chosen, 0], candidates[chosen, 1]), left - 1
            candidates[chosen, 0], candidates[chosen, 1] = candidates[left, 0], candidates[left, 1]
        write_tree(forest, genotypes[batch.child[k]])


@inner
def _cost(graph: Adjacency, edge: IntArray) -> float:
    return edge_cost(graph, edge[0], edge[1])


@kernel
def _exchange_random_edges(graph: Adjacency, genotypes: IntArray, batch: Batch, marked: IntArray) -> None:
    for k in range(len(batch.child)):
        parent, stream = genotypes[batch.child[k]], batch.stream[k:]
        for _ in range(_DRAWS_OF_A_NEW_EDGE):
            u = below(stream, graph.n)
            v = signed(head(graph, u, graph.start[u] + below(stream, graph.start[u + 1] - graph.start[u])))
            if _exchange(parent, u, v, marked, stream):
                break


@kernel
def _exchange_cheap_edges(near: Neighbours, genotypes: IntArray, batch: Batch, marked: IntArray) -> None:
    for k in range(len(batch.child)):
        parent, stream = genotypes[batch.child[k]], batch.stream[k:]
        for _ in range(_DRAWS_OF_A_NEW_EDGE):
            u = below(stream, len(parent))
            if _exchange(parent, u, signed(near.head[near_arc(near, u, below(stream, 1024), False)]), marked, stream):
                break


@inner
def _exchange(parent: IntArray, u: int, v: int, marked: IntArray, stream: IntArray) -> bool:
    """Insert an edge and remove a random other one of its cycle, in O(n). False if it is no new edge."""
    if u == v or parent[u] == v or parent[v] == u:
        return False
    for w in range(len(parent)):
        marked[w] = -1
    w, hops = u, 0
    while w >= 0:  # each ancestor of u is marked with its distance
        marked[w], w, hops = hops, signed(parent[w]), hops + 1
    w, from_v = v, 0
    while marked[w] < 0:
        w, from_v = signed(parent[w]), from_v + 1
    cut = below(stream, marked[w] + from_v)
    if cut >= marked[w]:
        u, v, cut = v, u, cut - marked[w]
    # The path from u up to the edge that goes is reversed, and hangs from v.
    for _ in range(cut + 1):
        above = signed(parent[u])
        parent[u], u, v = v, above, u
    return True
