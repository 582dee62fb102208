"""Permutations (Julstrom and Raidl 2003): an order of the vertices and a diameter limit, decoded as in `rgh`.

The decoder uses the costs. It takes about O(n^1.5) in a complete graph, and O(m log n) in a sparse one. There it may
meet a dead end, and then loosens the limit and starts again.
"""

import math
from typing import Any

import numpy as np

from algorithms.constructive.growth import Growth, grow_in_order, grow_loosening, new_growth
from algorithms.encodings.encoding import Batch, Encoding, GenotypeError, checked_array, require_within
from algorithms.encodings.limit_gene import moved_limit, random_limit
from algorithms.encodings.strings import draw_segment
from algorithms.kernels.neighbours import Neighbours, all_neighbours
from algorithms.kernels.random import below, uniform
from algorithms.kernels.trees import longest_path, order_from_root, rooted_at
from instances import Graph
from instances.arrays import IntArray
from instances.compiling.decorators import kernel, signed
from instances.graph import Adjacency

_NEAREST = 4  # times √n neighbours are listed, among which one is nearly always open


class Permutation(Encoding):
    """The n vertices in the order in which they join the tree, and then the limit."""

    crossovers = ("pmx", "order")
    mutations = ("swap_or_limit", "swap", "move_limit")
    keeps_trees = False

    def __init__(self, graph: Graph, limits: range) -> None:
        super().__init__(graph, limits)
        self._growth, self._spare = new_growth(graph.n), np.empty(graph.n, np.int32)
        self._near = all_neighbours(graph, _NEAREST * math.isqrt(graph.n)) if graph.complete else None

    def new_genotypes(self, count: int) -> np.ndarray:
        return np.empty((count, self.graph.n + 1), np.int32)

    def randomise(self, genotypes: np.ndarray, batch: Batch) -> None:
        _random_orders(genotypes, batch, self.limits[0], self.limits[-1])

    def decode(self, genotypes: np.ndarray, batch: Batch, parents: IntArray) -> None:
        if self._near:
            _decode_complete(self.graph.adjacency, self._near, self._growth, genotypes, batch.child, parents)
        else:
            self.repairs += _decode_sparse(self.graph.adjacency, self._growth, genotypes, batch.child, parents)

    def encode(self, parent: IntArray) -> np.ndarray:
        """The vertices from the centre outwards. That decodes to a minimum spanning tree if the tree is one."""
        path, genotype = longest_path(parent), self.new_genotypes(1)[0]
        order_from_root(rooted_at(parent, int(path[len(path) // 2])), genotype[:-1], self._spare)
        genotype[-1] = len(path) - 1
        return genotype

    def checked(self, given: Any) -> np.ndarray:
        genotype = checked_array(given, (self.graph.n + 1,), whole=True)
        if not np.array_equal(np.sort(genotype[:-1]), np.arange(self.graph.n)):
            raise GenotypeError("all but its last gene must be a permutation of the vertices")
        require_within("its last gene, the limit,", genotype[-1:], 2, self.graph.n - 1)
        return genotype

    def pmx(self, genotypes: np.ndarray, batch: Batch) -> None:
        """Partially mapped crossover: a stretch of the father's order, swapped into the mother's. Hers is the limit."""
        _cross_by_mapping(genotypes, batch, self._spare)

    def order(self, genotypes: np.ndarray, batch: Batch) -> None:
        """Order crossover: a stretch of the mother's order and her limit, and around it the rest in the father's."""
        _cross_by_order(genotypes, batch, self._spare)

    def swap_or_limit(self, genotypes: np.ndarray, batch: Batch) -> None:
        """`swap` three times in four, and otherwise `move_limit`."""
        _mutate(genotypes, batch, self.limits[0], self.limits[-1], 0.25)

    def swap(self, genotypes: np.ndarray, batch: Batch) -> None:
        """Two vertices change places."""
        _mutate(genotypes, batch, self.limits[0], self.limits[-1], 0.0)

    def move_limit(self, genotypes: np.ndarray, batch: Batch) -> None:
        """The limit moves by one or two."""
        _mutate(genotypes, batch, self.limits[0], self.limits[-1], 1.0)


@kernel
def _random_orders(genotypes: IntArray, batch: Batch, least: int, most: int) -> None:
    n = genotypes.shape[1] - 1
    for k in range(len(batch.child)):
        genotype = genotypes[batch.child[k]]
        for v in range(n):
            place = below(batch.stream[k:], v + 1)
            genotype[v] = genotype[place]
            genotype[place] = v
        genotype[n] = random_limit(least, most, batch.stream[k:])


@kernel
def _decode_complete(
    graph: Adjacency, near: Neighbours, growth: Growth, genotypes: IntArray, rows: IntArray, parents: IntArray
) -> None:
    for row in rows:
        grow_in_order(graph, near, growth, genotypes[row], signed(genotypes[row, graph.n]))
        for v in range(graph.n):
            parents[row, v] = growth.parent[v]


@kernel
def _decode_sparse(graph: Adjacency, growth: Growth, genotypes: IntArray, rows: IntArray, parents: IntArray) -> int:
    loosened = 0
    for row in rows:
        genotype = genotypes[row]
        for place in range(graph.n):
            growth.priority[genotype[place]] = place
        loosened += grow_loosening(graph, growth, signed(genotype[graph.n]), signed(genotype[0]))[2]
        for v in range(graph.n):
            parents[row, v] = growth.parent[v]
    return loosened


@kernel
def _cross_by_mapping(genotypes: IntArray, batch: Batch, place_of: IntArray) -> None:
    n = len(place_of)
    for k in range(len(batch.child)):
        child, mother, father = genotypes[batch.child[k]], genotypes[batch.mother[k]], genotypes[batch.father[k]]
        for place in range(n):
            child[place], place_of[mother[place]] = mother[place], place
        child[n] = mother[n]
        first, last = draw_segment(n, batch.stream[k:])
        for place in range(first, last):
            wanted, displaced = father[place], child[place]
            other = place_of[wanted]
            child[other], child[place] = displaced, wanted
            place_of[displaced], place_of[wanted] = other, place


@kernel
def _cross_by_order(genotypes: IntArray, batch: Batch, is_kept: IntArray) -> None:
    n = len(is_kept)
    for k in range(len(batch.child)):
        child, mother, father = genotypes[batch.child[k]], genotypes[batch.mother[k]], genotypes[batch.father[k]]
        first, last = draw_segment(n, batch.stream[k:])
        for place in range(n):
            child[place], is_kept[mother[place]] = mother[place], first <= place < last
        child[n], free = mother[n], 0
        for v in father[:n]:
            if not is_kept[v]:
                free = last if free == first else free
                child[free], free = v, free + 1


@kernel
def _mutate(genotypes: IntArray, batch: Batch, least: int, most: int, limit_share: float) -> None:
    n = genotypes.shape[1] - 1
    for k in range(len(batch.child)):
        genotype, stream = genotypes[batch.child[k]], batch.stream[k:]
        if uniform(stream) < limit_share:
            genotype[n] = moved_limit(signed(genotype[n]), least, most, stream)
        else:
            one = below(stream, n)
            other = (one + 1 + below(stream, n - 1)) % n
            genotype[one], genotype[other] = genotype[other], genotype[one]
