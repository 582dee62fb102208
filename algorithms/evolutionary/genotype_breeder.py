"""Breeding under any encoding: genotypes are crossed, mutated and decoded, a generation at a time."""

import numpy as np

from algorithms.encodings.encoding import Batch, new_batch
from algorithms.encodings.variation import Variation
from algorithms.evolutionary.state import Evolution, EvolutionSettings, draw_parents
from algorithms.kernels.archive import Archive
from algorithms.kernels.random import random_bits, uniform
from algorithms.kernels.trees import diameter, link_costs, order_from_root
from algorithms.operators.population import Population, enter
from algorithms.operators.survival import Ranking
from instances.arrays import BoolArray, IntArray
from instances.compiling.decorators import kernel
from instances.graph import Adjacency


class GenotypeBreeder:
    """The `Breeder` that keeps a genotype for each slot of the population."""

    def __init__(self, variation: Variation, slots: int) -> None:
        self._variation, self.encoding = variation, variation.encoding
        self._genotypes = self.encoding.new_genotypes(slots)
        self._scratch = np.empty((2, self.encoding.graph.n), np.int32)

    def breed(self, run: Evolution, slots: IntArray, done: int) -> int:
        """See `Breeder.breed`."""
        settings, trees, ranking, archive, stream = run
        batch, is_mutant = new_batch(slots), np.empty(len(slots), np.bool_)
        _plan(settings, ranking.members, batch, is_mutant, stream)
        if done < settings.size:
            self.encoding.randomise(self._genotypes, batch)
        else:
            self._variation.cross(self._genotypes, batch)
            mutants = Batch(*(column[is_mutant] for column in batch))
            self._variation.mutate(self._genotypes, mutants)
            batch.stream[is_mutant] = mutants.stream  # so that a repair draws new numbers
        self.encoding.decode(self._genotypes, batch, trees.parent)
        return _evaluate(self.encoding.graph.adjacency, trees, ranking, archive, slots, done, self._scratch)

    def adopt(self, trees: Population, slots: IntArray) -> None:
        """Give some slots the genotypes of the trees that were put there."""
        for slot in slots.tolist():
            self._genotypes[slot] = self.encoding.encode(trees.parent[slot])


@kernel
def _plan(settings: EvolutionSettings, members: IntArray, batch: Batch, is_mutant: BoolArray, stream: IntArray) -> None:
    """Draw each child's parents, whether it is mutated, and its own random stream."""
    for k in range(len(batch.child)):
        batch.mother[k], batch.father[k] = draw_parents(settings, members, stream)
        is_mutant[k], batch.stream[k] = uniform(stream) < settings.mutation_rate, random_bits(stream)


@kernel
def _evaluate(
    graph: Adjacency,
    trees: Population,
    ranking: Ranking,
    archive: Archive,
    slots: IntArray,
    done: int,
    scratch: IntArray,
) -> int:
    """Measure and enter the decoded trees, in O(n) each. Returns how many improved the archive."""
    improved = 0
    for k in range(len(slots)):
        parent = trees.parent[slots[k]]
        link_costs(graph, parent, trees.link_cost[slots[k]])
        order_from_root(parent, scratch[0], scratch[1])
        improved += enter(trees, ranking, archive, slots[k], diameter(parent, scratch[0], scratch[1]), done + k)
    return improved
