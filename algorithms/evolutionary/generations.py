"""The generation loop of `nsga2`, `moea` and `memetic`, under every encoding: breed, evaluate, select.

It is written once. For the thesis's operators it is compiled as a whole. With any other breeder it runs as Python, and
calls that breeder's kernels, or the user's functions, once for each generation.
"""

from typing import Protocol

from algorithms.evolutionary.state import Evolution
from algorithms.evolutionary.union_breeder import UnionBreeder, breed_by_union
from algorithms.operators.survival import select_survivors
from instances.arrays import IntArray
from instances.compiling.decorators import kernel_with


class Breeder(Protocol):
    """A maker of the members of a population."""

    def breed(self, run: Evolution, slots: IntArray, done: int) -> int:
        """Fill some slots of one generation with trees that follow `done` others, and enter them.

        They are random in the first population, and children after that. Returns how many improved the archive. How a
        generation is cut into calls must have no effect, so that the caller may read the clock between any two trees.
        """


def evolve(breeder: Breeder, run: Evolution, done: int, count: int) -> int:
    """Make trees number `done` to `done + count - 1` of a run, and return how many improved the archive."""
    return (_compiled_generations if isinstance(breeder, UnionBreeder) else _generations)(breeder, run, done, count)


def _breed(breeder: Breeder, run: Evolution, slots: IntArray, done: int) -> int:
    return breeder.breed(run, slots, done)


def _generations(breeder: Breeder, run: Evolution, done: int, count: int) -> int:
    settings, ranking = run.settings, run.ranking
    improved, last, size = 0, done + count, settings.size
    while done < last:
        first = done if done < size else size + (done - size) % settings.children
        end = min(first + last - done, size if done < size else len(ranking.members))
        improved += _breed(breeder, run, ranking.members[first:end], done)
        done += end - first
        if end == len(ranking.members):
            select_survivors(ranking, size, settings.peel, settings.crowd, run.stream)
    return improved


_compiled_generations = kernel_with(_generations, _breed=breed_by_union)
