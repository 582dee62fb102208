"""The Prüfer and Dandelion codes: bijections between the trees on n vertices and the strings of n - 2 vertices.

A child takes O(n). A code may name edges that a sparse graph lacks. Its tree then keeps the others and is completed
with random edges, in O(m), and the code becomes that of the repaired tree.
"""

from abc import abstractmethod
from typing import Any

import numpy as np

from algorithms.encodings.encoding import Batch, checked_array, require_within
from algorithms.encodings.forest import Forest, clear_forest, join, new_forest, write_tree
from algorithms.encodings.strings import StringEncoding
from algorithms.kernels.adjacency import edge_cost
from algorithms.kernels.random import below
from algorithms.kernels.trees import move_root, rooted_at
from instances import Graph
from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import kernel, signed, unsigned
from instances.graph import Adjacency


class _CayleyCode(StringEncoding):
    """What both codes share. Their trees are rooted at the last vertex."""

    mutations = ("reset",)

    def __init__(self, graph: Graph, limits: range) -> None:
        super().__init__(graph, limits)
        self._spare = np.empty(graph.n, np.int32)
        self._forest, self._edges = new_forest(graph.n), None if graph.complete else graph.edges()[0].astype(np.int64)

    def new_genotypes(self, count: int) -> np.ndarray:
        return np.empty((count, self.graph.n - 2), np.int32)

    def randomise(self, genotypes: np.ndarray, batch: Batch) -> None:
        _random_codes(genotypes, batch)

    def decode(self, genotypes: np.ndarray, batch: Batch, parents: IntArray) -> None:
        self._decode(genotypes, batch.child, parents)
        if self._edges is not None:
            graph = self.graph.adjacency
            self.repairs += _repair(graph, self._edges, parents, batch, self._forest, np.empty(graph.n))
            self._encode(parents, batch.child, genotypes)

    def encode(self, parent: IntArray) -> np.ndarray:
        codes = self.new_genotypes(1)
        self._encode(rooted_at(parent, self.graph.n - 1)[None], np.zeros(1, np.int64), codes)
        return codes[0]

    def checked(self, given: Any) -> np.ndarray:
        code = checked_array(given, (self.graph.n - 2,), whole=True)
        require_within("its symbols", code, 0, self.graph.n - 1)
        return code

    def reset(self, genotypes: np.ndarray, batch: Batch) -> None:
        """One symbol becomes another vertex."""
        _reset_symbols(genotypes, batch)

    @abstractmethod
    def _decode(self, codes: IntArray, rows: IntArray, parents: IntArray) -> None: ...

    @abstractmethod
    def _encode(self, parents: IntArray, rows: IntArray, codes: IntArray) -> None: ...


class Prufer(_CayleyCode):
    """The neighbours of the leaves, as the least leaf is removed again and again."""

    def _decode(self, codes: IntArray, rows: IntArray, parents: IntArray) -> None:
        _decode_prufer(codes, rows, parents, self._spare)

    def _encode(self, parents: IntArray, rows: IntArray, codes: IntArray) -> None:
        _encode_prufer(parents, rows, codes, self._spare)


class Dandelion(_CayleyCode):
    """A map from the inner vertices, whose cycles become the path from the first vertex to the last.

    The cycles go in the order of their least members, and each ends with that. Any other vertex hangs from its image.
    """

    def _decode(self, codes: IntArray, rows: IntArray, parents: IntArray) -> None:
        _decode_dandelion(codes, rows, parents, self._spare)

    def _encode(self, parents: IntArray, rows: IntArray, codes: IntArray) -> None:
        _encode_dandelion(parents, rows, codes, self._spare)


@kernel
def _random_codes(codes: IntArray, batch: Batch) -> None:
    for k in range(len(batch.child)):
        for place in range(codes.shape[1]):
            codes[batch.child[k], place] = below(batch.stream[k:], codes.shape[1] + 2)


@kernel
def _reset_symbols(codes: IntArray, batch: Batch) -> None:
    n = codes.shape[1] + 2
    for k in range(len(batch.child)):
        code, place = codes[batch.child[k]], below(batch.stream[k:], n - 2)
        code[place] = (code[place] + 1 + below(batch.stream[k:], n - 1)) % n


@kernel
def _decode_prufer(codes: IntArray, rows: IntArray, parents: IntArray, children: IntArray) -> None:
    """A vertex becomes a leaf when its last child goes. If the scan for leaves has passed it, it is the least."""
    n = len(children)
    for row in rows:
        code, parent = codes[row], parents[row]
        for v in range(n):
            children[v] = 0
        for symbol in code:
            children[unsigned(symbol)] += 1
        scanned = leaf = signed(-1)
        for place in range(n - 1):
            if leaf < 0 or children[unsigned(leaf)] or leaf > scanned:
                scanned += 1
                while children[unsigned(scanned)]:
                    scanned += 1
                leaf = scanned
            above = signed(code[unsigned(place)]) if place < n - 2 else n - 1
            parent[unsigned(leaf)], leaf = above, above
            children[unsigned(above)] -= 1
        parent[n - 1] = -1


@kernel
def _encode_prufer(parents: IntArray, rows: IntArray, codes: IntArray, children: IntArray) -> None:
    n = len(children)
    for row in rows:
        code, parent = codes[row], parents[row]
        for v in range(n):
            children[v] = 0
        for v in range(n - 1):
            children[parent[v]] += 1
        place = 0
        for scanned in range(n - 1):
            leaf = scanned
            while place < n - 2 and leaf <= scanned and not children[leaf]:
                code[place], leaf, place = parent[leaf], signed(parent[leaf]), place + 1
                children[leaf] -= 1


@kernel
def _decode_dandelion(codes: IntArray, rows: IntArray, parents: IntArray, visit: IntArray) -> None:
    """`visit` has the start of the walk that first reached a vertex, or -1 for the least member of a cycle."""
    n = len(visit)
    for row in rows:
        code, parent = codes[row], parents[row]
        for v in range(1, n - 1):
            parent[v], visit[v] = code[v - 1], 0
        visit[0] = visit[n - 1] = n
        for start in range(1, n - 1):
            v = start
            while not visit[unsigned(v)]:
                visit[unsigned(v)], v = start, signed(parent[unsigned(v)])
            if visit[unsigned(v)] == start:  # the walk has met itself
                least, member = v, signed(parent[v])
                while member != v:
                    least, member = min(least, member), signed(parent[member])
                visit[least] = -1
        end = 0  # of the path so far
        for v in range(1, n - 1):
            if visit[v] < 0:
                parent[end], end = code[v - 1], v
        parent[end], parent[n - 1] = n - 1, -1


@kernel
def _encode_dandelion(parents: IntArray, rows: IntArray, codes: IntArray, path: IntArray) -> None:
    """A cycle ends at each vertex of the path that is less than all later ones."""
    n = len(path)
    for row in rows:
        code, parent = codes[row], parents[row]
        for v in range(1, n - 1):
            code[v - 1] = parent[v]
        length, v = 0, signed(parent[0])
        while v != n - 1:
            path[length], length, v = v, length + 1, signed(parent[v])
        least = n
        for place in range(length - 1, -1, -1):
            least = min(least, path[place])
            code[least - 1] = path[place]


@kernel
def _repair(
    graph: Adjacency, edges: IntArray, parents: IntArray, batch: Batch, forest: Forest, spare: FloatArray
) -> int:
    """Replace the edges that the graph lacks by random ones, and return the number of trees that had any."""
    repaired = 0
    for k in range(len(batch.child)):
        parent, size = parents[batch.child[k]], clear_forest(forest)
        for v in range(graph.n - 1):
            if edge_cost(graph, v, signed(parent[v])) < np.inf:
                size = join(forest, size, v, parent[v])
        if size == graph.n - 1:
            continue
        for place in range(len(edges)):  # shuffled only as far as they are needed
            other = place + below(batch.stream[k:], len(edges) - place)
            for side in range(2):
                edges[place, side], edges[other, side] = edges[other, side], edges[place, side]
            size = join(forest, size, edges[place, 0], edges[place, 1])
            if size == graph.n - 1:
                break
        write_tree(forest, parent)
        move_root(parent, spare, graph.n - 1)
        repaired += 1
    return repaired
