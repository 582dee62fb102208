"""The generation loop of `nsga2`, `moea` and `memetic`, under every encoding: breed, evaluate, select.

It is written once. For the thesis's operators it is compiled as a whole. With any other breeder it runs as Python, and
calls that breeder's kernels, or the user's functions, once for each generation.
"""

from typing import Any, Protocol

from algorithms.evolutionary.population import Population
from algorithms.evolutionary.settings import EvolutionSettings
from algorithms.evolutionary.survival import Ranking, select_survivors
from algorithms.evolutionary.union_breeder import UnionBreeder, breed_by_union
from algorithms.kernels.archive import Archive
from algorithms.kernels.compiled import compiled_as, kernel
from instances.arrays import IntArray


class Breeder(Protocol):
    """A maker of the members of a population."""

    def breed(
        self,
        settings: EvolutionSettings,
        trees: Population,
        ranking: Ranking,
        archive: Archive,
        stream: IntArray,
        slots: IntArray,
        done: int,
    ) -> int:
        """Fill some slots of one generation with trees that follow `done` others, and enter them.

        They are random in the first population, and children after that. Returns how many improved the archive. How a
        generation is cut into calls must have no effect, so that the caller may read the clock between any two trees.
        """


def evolve(breeder: Breeder, *arguments: Any) -> int:
    """Run `_generations` with these arguments, compiled if the breeder allows that."""
    return (_compiled_generations if isinstance(breeder, UnionBreeder) else _generations)(breeder, *arguments)


@compiled_as(breed_by_union)
def _breed(breeder: Breeder, *arguments: Any) -> int:
    return breeder.breed(*arguments)


def _generations(
    breeder: Breeder,
    settings: EvolutionSettings,
    trees: Population,
    ranking: Ranking,
    archive: Archive,
    stream: IntArray,
    done: int,
    count: int,
) -> int:
    """Make trees number `done` to `done + count - 1` of the run, and return how many improved the archive."""
    improved, last, size = 0, done + count, settings.size
    while done < last:
        first = done if done < size else size + (done - size) % settings.children
        end = min(first + last - done, size if done < size else len(ranking.members))
        improved += _breed(breeder, settings, trees, ranking, archive, stream, ranking.members[first:end], done)
        done += end - first
        if end == len(ranking.members):
            select_survivors(ranking, size, settings.peel, settings.crowd, stream)
    return improved


_compiled_generations = kernel(_generations)
