"""Crossovers for genotypes whose genes are independent of each other, and take four bytes each."""

import numpy as np

from algorithms.encodings.encoding import Batch, Encoding
from algorithms.kernels.random import below, random_bits
from instances.arrays import IntArray
from instances.compiling.decorators import inner, kernel, unsigned

_BITS = 32
_BIT = np.uint32(1) << np.arange(_BITS, dtype=np.uint32)


class StringEncoding(Encoding):
    """The base of the encodings in which any mixture of two genotypes is a genotype."""

    crossovers = ("uniform", "two_point")

    def uniform(self, genotypes: np.ndarray, batch: Batch) -> None:
        """Each gene comes from either parent."""
        cross_uniformly(genotypes.view(np.int32), batch, genotypes.shape[1])

    def two_point(self, genotypes: np.ndarray, batch: Batch) -> None:
        """The genes between two random points come from the father, and the others from the mother."""
        _cross_at_two_points(genotypes.view(np.int32), batch)


@kernel
def cross_uniformly(genotypes: IntArray, batch: Batch, mixed: int) -> None:
    """Uniform crossover of the first `mixed` genes. The others come from the mother."""
    for k in range(len(batch.child)):
        child, mother, father = genotypes[batch.child[k]], genotypes[batch.mother[k]], genotypes[batch.father[k]]
        for first in range(0, mixed, _BITS):
            bits = np.uint32(random_bits(batch.stream[k:]) >> np.uint64(32))
            if first + _BITS <= mixed:  # a loop of fixed length becomes vector instructions
                _blend(child, mother, father, first, _BITS, bits)
            else:
                _blend(child, mother, father, first, mixed - first, bits)
        for gene in range(mixed, len(child)):
            child[gene] = mother[gene]


@inner
def _blend(child: IntArray, mother: IntArray, father: IntArray, first: int, count: int, bits: np.uint32) -> None:
    for offset in range(count):
        gene = np.uint64(first + offset)
        hers, his = mother[gene], father[gene]
        child[gene] = hers if np.uint32(bits & _BIT[offset]) else his


@kernel
def _cross_at_two_points(genotypes: IntArray, batch: Batch) -> None:
    for k in range(len(batch.child)):
        child, mother, father = genotypes[batch.child[k]], genotypes[batch.mother[k]], genotypes[batch.father[k]]
        first, last = draw_segment(len(child), batch.stream[k:])
        for gene in range(len(child)):
            child[gene] = mother[gene]
        for gene in range(first, last):
            child[unsigned(gene)] = father[unsigned(gene)]


@inner
def draw_segment(length: int, stream: IntArray) -> tuple[int, int]:
    """The start and the end of a random stretch of at least one gene."""
    one, other = below(stream, length), below(stream, length)
    return min(one, other), max(one, other) + 1
