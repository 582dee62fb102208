"""What an encoding is."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

import numpy as np

from instances import Graph
from instances.arrays import IntArray


class Batch(NamedTuple):
    """The genotypes that one call makes or changes, as rows of the array of all genotypes.

    Each has a random stream of its own, so that it is the same in a batch of any size.
    """

    child: IntArray
    mother: IntArray
    father: IntArray
    stream: IntArray


Operator = Callable[[np.ndarray, Batch], None]  # a crossover or a mutation, which writes the children's genotypes


def new_batch(children: IntArray) -> Batch:
    """A batch for some rows, whose parents and streams are still to be filled in."""
    count = len(children)
    return Batch(children, np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count, np.uint64))


def single(child: int, mother: int, father: int, stream: IntArray) -> Batch:
    """A batch of one, whose operators advance this random stream."""
    return Batch(np.array([child]), np.array([mother]), np.array([father]), stream)


class GenotypeError(ValueError):
    """A value is not a genotype of its encoding."""


class Encoding(ABC):
    """The genotypes for the spanning trees of one graph, which has at least one cycle.

    Each name in `crossovers` and `mutations` is a method of the type `Operator`. The first of each is the usual one.
    """

    crossovers: ClassVar[tuple[str, ...]]
    mutations: ClassVar[tuple[str, ...]]
    can_encode = True
    keeps_trees = True  # the genotype of a tree decodes to one that is at least as good

    def __init__(self, graph: Graph, limits: range) -> None:
        """`limits` are the diameters that the graph's front can have."""
        self.graph, self.limits = graph, limits
        self.repairs = np.zeros(1, np.int64)  # the genotypes so far that decoded only after a repair

    @abstractmethod
    def new_genotypes(self, count: int) -> np.ndarray:
        """An uninitialised array with a row for each of so many genotypes."""

    @abstractmethod
    def randomise(self, genotypes: np.ndarray, batch: Batch) -> None:
        """Make the children's genotypes random ones."""

    @abstractmethod
    def decode(self, genotypes: np.ndarray, batch: Batch, parents: IntArray) -> None:
        """Write each child's tree into its row of `parents`. A repair may change its genotype."""

    @abstractmethod
    def encode(self, parent: IntArray) -> np.ndarray:
        """A genotype for a tree."""

    @abstractmethod
    def checked(self, given: Any) -> np.ndarray:
        """The genotype that a user's operator has returned. Raises GenotypeError if it is none."""

    def shown(self, genotype: np.ndarray) -> np.ndarray:
        """A copy of a genotype, as a user's operator gets it."""
        return genotype.copy()


def checked_array(given: Any, shape: tuple[int, ...], *, whole: bool) -> np.ndarray:
    """An array of this shape with finite or `whole` numbers. Raises GenotypeError for anything else."""
    try:
        array = np.asarray(given)
    except ValueError:
        raise GenotypeError("it is not an array") from None
    if array.shape != shape or array.dtype.kind not in ("biu" if whole else "biuf"):
        got = "None" if given is None else f"{array.dtype} of shape {array.shape}"
        raise GenotypeError(f"expected {'whole ' * whole}numbers of shape {shape}, got {got}")
    if not whole and not np.isfinite(array).all():
        raise GenotypeError("it has a value that is not finite")
    return array


def require_within(what: str, values: np.ndarray, least: int, most: int) -> None:
    """Raise GenotypeError unless all values lie between two numbers."""
    if not least <= values.min() <= values.max() <= most:
        wrong = values.min() if values.min() < least else values.max()
        raise GenotypeError(f"{what} must be between {least} and {most}, got {wrong}")
