"""Network random keys (Rothlauf, Goldberg and Heinzl 2002): a key for each edge, and Kruskal's algorithm in key order.

Only edges of the graph have keys, so a sparse graph needs no repair. A child takes O(m), if the keys are spread out.
"""

import math
import zlib
from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from algorithms.encodings.encoding import Batch, GenotypeError, checked_array, single
from algorithms.encodings.forest import Forest, clear_forest, join, new_forest, write_tree
from algorithms.encodings.strings import StringEncoding
from algorithms.kernels.random import below, random_stream, uniform
from algorithms.kernels.sorting import sort_spread_keys
from instances import Graph
from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import inner, kernel, signed, unsigned

_BLOCK = 64


class _Decoder(NamedTuple):
    """The graph's edges, and the memory for sorting those whose keys lie in one band."""

    ends: IntArray
    first_band: float  # the keys below this are likely to span the graph
    forest: Forest
    edge: IntArray
    key: FloatArray
    order: IntArray
    spare: IntArray


class NetworkKeys(StringEncoding):
    """A key for each edge, in the order of `graph.edges()`. The lowest key goes first."""

    mutations = ("reset",)

    def __init__(self, graph: Graph, limits: range) -> None:
        super().__init__(graph, limits)
        n, m = graph.n, graph.m
        first_band = min(1.0, n * (math.log(n) + 2) / 2 / m)  # a random graph with so many edges is mostly connected
        edge, order, spare = (np.empty(m + 1, np.int64) for _ in range(3))
        self._decoder = _Decoder(
            graph.edges()[0].astype(np.int32), first_band, new_forest(n), edge, np.empty(m), order, spare
        )

    def new_genotypes(self, count: int) -> np.ndarray:
        return np.empty((count, self.graph.m), np.float32)

    def randomise(self, genotypes: np.ndarray, batch: Batch) -> None:
        _random_keys(genotypes, batch)

    def decode(self, genotypes: np.ndarray, batch: Batch, parents: IntArray) -> None:
        _decode(self._decoder, genotypes, batch.child, parents)

    def encode(self, parent: IntArray) -> np.ndarray:
        """Random keys, with the lowest of them on the tree's edges."""
        (u, v), keys = self._decoder.ends.T, self.new_genotypes(1)
        self.randomise(keys, single(0, 0, 0, random_stream(zlib.crc32(parent.tobytes()))))
        in_tree, share = (parent[u] == v) | (parent[v] == u), (self.graph.n - 1) / self.graph.m
        return np.where(in_tree, 0.999 * share * keys[0], share + (1 - share) * keys[0])

    def checked(self, given: Any) -> np.ndarray:
        keys = checked_array(given, (self.graph.m,), whole=False)
        if abs(keys).max() > np.finfo(np.float32).max:
            raise GenotypeError("its keys must fit 32-bit floats")
        return keys

    def reset(self, genotypes: np.ndarray, batch: Batch) -> None:
        """One key is drawn anew."""
        _reset_keys(genotypes, batch)


@kernel
def _random_keys(genotypes: FloatArray, batch: Batch) -> None:
    for k in range(len(batch.child)):
        for edge in range(genotypes.shape[1]):
            genotypes[batch.child[k], edge] = uniform(batch.stream[k:])


@kernel
def _reset_keys(genotypes: FloatArray, batch: Batch) -> None:
    for k in range(len(batch.child)):
        edge = below(batch.stream[k:], genotypes.shape[1])
        genotypes[batch.child[k], edge] = uniform(batch.stream[k:])


@kernel
def _decode(decoder: _Decoder, genotypes: FloatArray, rows: IntArray, parents: IntArray) -> None:
    """Kruskal's algorithm needs only the lowest keys, so they are sorted in bands that double until there is a tree."""
    n = parents.shape[1]
    for row in rows:
        size, low, high = clear_forest(decoder.forest), -np.inf, decoder.first_band
        while size < n - 1:
            count = _list_band(decoder, genotypes[row], low, high if high < 1 else np.inf)
            sort_spread_keys(decoder.order, count, decoder.key, decoder.spare, max(low, 0.0), min(high, 1.0))
            for place in range(count):
                edge = unsigned(decoder.edge[unsigned(decoder.order[place])])
                size = join(decoder.forest, size, decoder.ends[edge, 0], decoder.ends[edge, 1])
                if size == n - 1:
                    break
            low, high = high, 2 * high
        write_tree(decoder.forest, parents[row])


@inner
def _list_band(decoder: _Decoder, keys: FloatArray, low: float, high: float) -> int:
    """List the edges with low ≤ key < high, with their keys, and return their number."""
    count, least, beyond = signed(0), np.float32(low), np.float32(high)
    for first in range(0, len(keys), _BLOCK):
        if first + _BLOCK <= len(keys):  # a loop of fixed length becomes vector instructions
            mask = _in_band(keys, first, _BLOCK, least, beyond)
        else:
            mask = _in_band(keys, first, len(keys) - first, least, beyond)
        while mask:
            edge = first + signed(trailing_zeros(mask))
            decoder.edge[unsigned(count)], decoder.key[unsigned(count)] = edge, keys[unsigned(edge)]
            count, mask = count + 1, mask & (mask - np.uint64(1))
    return count


@inner
def _in_band(keys: FloatArray, first: int, count: int, least: np.float32, beyond: np.float32) -> np.uint64:
    """A bit for each of some keys."""
    mask = np.uint64(0)
    for offset in range(count):
        key = keys[np.uint64(first + offset)]
        mask |= np.uint64((key >= least) & (key < beyond)) << np.uint64(offset)
    return mask
