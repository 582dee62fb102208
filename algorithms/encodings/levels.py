"""Levels (Gruber, van Hemert and Raidl 2006): each vertex hangs from its nearest neighbour of lower level.

The decoder is that of `level_ea`, and uses the costs. It takes O(m) at worst, and far less while near neighbours differ
in level. In a sparse graph it lowers levels until each vertex has a neighbour below it. If the centre is too far from
some vertex for that, the limit is loosened.
"""

from typing import Any

import numpy as np

from algorithms.annealing.cooling import start_from_levels
from algorithms.annealing.state import State, new_state
from algorithms.encodings.encoding import Batch, Encoding, checked_array, require_within
from algorithms.encodings.limit_gene import moved_limit, random_limit
from algorithms.encodings.strings import cross_uniformly
from algorithms.kernels.adjacency import edge_cost
from algorithms.kernels.neighbours import Neighbours, all_neighbours, near_arc
from algorithms.kernels.random import below, uniform
from algorithms.kernels.trees import longest_path, order_from_root, rooted_at
from instances import Graph
from instances.arrays import IntArray
from instances.compiling.decorators import inner, kernel, signed
from instances.graph import Adjacency

_CENTRE, _PARTNER, _LIMIT = -3, -2, -1  # the last genes


class Levels(Encoding):
    """A level for each of the n vertices, and then the centre, its partner and the limit.

    A level counts as at least 1 and at most half the limit. The partner is the other end of the central edge, and
    counts only under an odd limit. If the graph lacks that edge, the centre's nearest neighbour takes its place.
    """

    crossovers = ("uniform",)
    mutations = ("level_centre_or_limit", "change_level", "move_centre", "move_limit")

    def __init__(self, graph: Graph, limits: range) -> None:
        super().__init__(graph, limits)
        self._near, self._state = all_neighbours(graph), new_state(graph.n)

    def new_genotypes(self, count: int) -> np.ndarray:
        return np.empty((count, self.graph.n + 3), np.int32)

    def randomise(self, genotypes: np.ndarray, batch: Batch) -> None:
        _random_levels(self._near, genotypes, batch, self.limits[0], self.limits[-1])

    def decode(self, genotypes: np.ndarray, batch: Batch, parents: IntArray) -> None:
        self.repairs += _decode(self.graph.adjacency, self._near, self._state, genotypes, batch.child, parents)

    def encode(self, parent: IntArray) -> np.ndarray:
        """The depths around the tree's centre."""
        path, genotype = longest_path(parent), self.new_genotypes(1)[0]
        genotype[_CENTRE:] = path[len(path) // 2], path[len(path) // 2 - 1], len(path) - 1
        _write_depths(rooted_at(parent, int(genotype[_CENTRE])), genotype, self._state.order, self._state.depth)
        return genotype

    def checked(self, given: Any) -> np.ndarray:
        genotype, last = checked_array(given, (self.graph.n + 3,), whole=True), self.graph.n - 1
        require_within("its levels, centre and partner", genotype[:_LIMIT], 0, last)
        require_within("its last gene, the limit,", genotype[_LIMIT:], 2, last)
        return genotype

    def uniform(self, genotypes: np.ndarray, batch: Batch) -> None:
        """Each level comes from either parent. The centre and the limit are the mother's."""
        cross_uniformly(genotypes, batch, self.graph.n)

    def level_centre_or_limit(self, genotypes: np.ndarray, batch: Batch) -> None:
        """`change_level` seven times in ten, `move_centre` once and `move_limit` twice."""
        self._mutate(genotypes, batch, 0.1, 0.2)

    def change_level(self, genotypes: np.ndarray, batch: Batch) -> None:
        """One vertex moves up or down a level."""
        self._mutate(genotypes, batch, 0.0, 0.0)

    def move_centre(self, genotypes: np.ndarray, batch: Batch) -> None:
        """The centre moves to one of its nearest neighbours, and the old one becomes its partner."""
        self._mutate(genotypes, batch, 1.0, 0.0)

    def move_limit(self, genotypes: np.ndarray, batch: Batch) -> None:
        """The limit moves by one or two."""
        self._mutate(genotypes, batch, 0.0, 1.0)

    def _mutate(self, genotypes: np.ndarray, batch: Batch, centre_share: float, limit_share: float) -> None:
        _mutate(self._near, genotypes, batch, self.limits[0], self.limits[-1], centre_share, limit_share)


@kernel
def _random_levels(near: Neighbours, genotypes: IntArray, batch: Batch, least: int, most: int) -> None:
    n = genotypes.shape[1] - 3
    for k in range(len(batch.child)):
        genotype, stream = genotypes[batch.child[k]], batch.stream[k:]
        genotype[_LIMIT], genotype[_CENTRE] = random_limit(least, most, stream), below(stream, n)
        genotype[_PARTNER] = _near_neighbour(near, signed(genotype[_CENTRE]), stream)
        for v in range(n):
            genotype[v] = 1 + below(stream, signed(genotype[_LIMIT] // 2))


@inner
def _near_neighbour(near: Neighbours, v: int, stream: IntArray) -> int:
    return signed(near.head[near_arc(near, v, below(stream, 1024), False)])


@kernel
def _decode(
    graph: Adjacency, near: Neighbours, state: State, genotypes: IntArray, rows: IntArray, parents: IntArray
) -> int:
    loosened = 0
    for row in rows:
        genotype, hops = genotypes[row], signed(genotypes[row, _LIMIT] // 2)
        centre, partner = signed(genotype[_CENTRE]), signed(genotype[_PARTNER])
        if edge_cost(graph, centre, partner) == np.inf:
            partner = signed(near.head[near.start[centre]])
        state.centre[0], state.centre[1] = centre, partner if genotype[_LIMIT] % 2 else centre
        for v in range(graph.n):
            state.level[v] = min(max(genotype[v], 1), hops)
        state.level[state.centre[0]] = state.level[state.centre[1]] = 0
        while not start_from_levels(graph, near, state, hops):
            hops = min(hops + 1 + hops // 8, graph.n - 1)
        loosened += hops > genotype[_LIMIT] // 2
        for v in range(graph.n):
            parents[row, v] = state.best_parent[v]
    return loosened


@kernel
def _write_depths(parent: IntArray, genotype: IntArray, order: IntArray, spare: IntArray) -> None:
    order_from_root(parent, order, spare)
    for v in order:
        is_central = parent[v] < 0 or (v == genotype[_PARTNER] and genotype[_LIMIT] % 2 == 1)
        genotype[v] = 0 if is_central else genotype[parent[v]] + 1


@kernel
def _mutate(
    near: Neighbours, genotypes: IntArray, batch: Batch, least: int, most: int, centre_share: float, limit_share: float
) -> None:
    n = genotypes.shape[1] - 3
    for k in range(len(batch.child)):
        genotype, stream = genotypes[batch.child[k]], batch.stream[k:]
        draw, centre, limit = uniform(stream), signed(genotype[_CENTRE]), signed(genotype[_LIMIT])
        if draw < centre_share:
            genotype[_CENTRE], genotype[_PARTNER], genotype[centre] = _near_neighbour(near, centre, stream), centre, 1
        elif draw < centre_share + limit_share:
            genotype[_LIMIT] = moved_limit(limit, least, most, stream)
        else:
            v, step = below(stream, n), 2 * below(stream, 2) - 1
            level = min(max(genotype[v], 1), limit // 2)
            genotype[v] = min(max(level + (step if 1 <= level + step <= limit // 2 else -step), 1), limit // 2)
