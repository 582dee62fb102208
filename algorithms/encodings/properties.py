"""The properties of an encoding that explain its results: locality, heritability, and the bias of random genotypes."""

from typing import NamedTuple

import numpy as np

from algorithms.encodings.encoding import single
from algorithms.encodings.variation import Variation
from algorithms.kernels.trees import score
from instances.arrays import IntArray

_MOTHER, _FATHER, _CHILD = range(3)


class Sample(NamedTuple):
    """What one random genotype, one mutation of it, and its child with another random genotype show."""

    diameter: int
    cost: float
    edges_changed: int  # by the mutation
    inherited: float  # the share of the child's edges that a parent has


def sample_properties(variation: Variation, count: int, seed: int) -> list[Sample]:
    """So many independent samples."""
    encoding, samples = variation.encoding, []
    genotypes, parents = encoding.new_genotypes(3), np.empty((3, encoding.graph.n), np.int32)
    for streams in np.random.SeedSequence(seed).generate_state(3 * count, np.uint64).reshape(count, 3, 1):
        mother, father, child = (single(row, _MOTHER, _FATHER, streams[row]) for row in (_MOTHER, _FATHER, _CHILD))
        for batch in (mother, father):
            encoding.randomise(genotypes, batch)
            encoding.decode(genotypes, batch, parents)
        variation.cross(genotypes, child)
        encoding.decode(genotypes, child, parents)
        inherited = _shared(parents[_CHILD], parents[_MOTHER]) | _shared(parents[_CHILD], parents[_FATHER])
        tree = score(encoding.graph, parents[_MOTHER])
        variation.mutate(genotypes, mother)
        encoding.decode(genotypes, mother, parents)
        changed = np.count_nonzero(~_shared(parents[_MOTHER], tree.parent))
        samples.append(Sample(tree.diameter, tree.cost, int(changed), float(inherited.mean())))
    return samples


def _shared(parent: IntArray, other: IntArray) -> np.ndarray:
    """Which edges of a tree the other has."""
    below = np.flatnonzero(parent >= 0)
    return (other[below] == parent[below]) | (other[parent[below]] == below)
