"""The user's own encodings and operators, which are plain Python and work on one genotype at a time."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from algorithms.encodings.encoding import Batch, Encoding, GenotypeError, Operator, checked_array
from algorithms.kernels.offers import as_parents
from algorithms.kernels.trees import InvalidTreeError, score
from instances import Graph
from instances.arrays import IntArray


class OperatorError(RuntimeError):
    """The user's operator or encoding has returned something unusable."""


def name_of(code: Any) -> str:
    """The name of a function, or of an object's class."""
    code = code.func if isinstance(code, partial) else code
    return getattr(code, "__qualname__", None) or type(code).__qualname__


class OwnEncoding(Encoding):
    """An object with the methods `random` and `decode`, and perhaps `encode`, `crossover` and `mutation`.

    Without operators of its own it gets ones that suit any array of independent genes.
    """

    crossovers = ("uniform", "two_point")
    mutations = ("reset",)

    def __init__(self, own: Any, graph: Graph, limits: range, seed: int) -> None:
        super().__init__(graph, limits)
        self._own, self._name = own, name_of(own)
        self.can_encode = hasattr(own, "encode")
        self._random = np.random.default_rng([seed, 0])
        self._sample = np.asarray(own.random(graph, np.random.default_rng([seed, 3])))
        if not self._sample.ndim or self._sample.dtype.kind not in "biuf" or not self._sample.size:
            raise OperatorError(f"{self._name}.random must return an array of numbers, got {self._sample!r:.80}")
        self.origins: dict[int, str] = {}  # what made the genotype in each row

    def new_genotypes(self, count: int) -> np.ndarray:
        return np.empty((count, *self._sample.shape), self._sample.dtype)

    def randomise(self, genotypes: np.ndarray, batch: Batch) -> None:
        for row in batch.child.tolist():
            self.origins[row] = f"{self._name}.random"
            genotypes[row] = accepted(self, self.origins[row], self._own.random(self.graph, self._random))

    def decode(self, genotypes: np.ndarray, batch: Batch, parents: IntArray) -> None:
        for row in batch.child.tolist():
            try:
                tree = self._own.decode(genotypes[row].copy(), self.graph)
                parents[row] = score(self.graph, as_parents(self.graph.n, tree)).parent
            except Exception as error:
                cause = (
                    f"gave no spanning tree: {error}" if isinstance(error, InvalidTreeError) else f"raised {error!r}"
                )
                raise OperatorError(
                    f"for a genotype from {self.origins.get(row, 'encode')}, {self._name}.decode {cause}"
                ) from error

    def encode(self, parent: IntArray) -> np.ndarray:
        return accepted(self, f"{self._name}.encode", self._own.encode(parent.copy(), self.graph))

    def checked(self, given: Any) -> np.ndarray:
        genotype = checked_array(given, self._sample.shape, whole=self._sample.dtype.kind != "f")
        if self._sample.dtype.kind != "f" and (genotype.astype(self._sample.dtype) != genotype).any():
            raise GenotypeError(f"its values do not fit {self._sample.dtype}")
        return genotype

    def uniform(self, mother: np.ndarray, father: np.ndarray, graph: Graph, random: np.random.Generator) -> np.ndarray:
        """Each gene comes from either parent."""
        chosen = random.random(len(mother)) < 0.5
        mother[chosen] = father[chosen]
        return mother

    def two_point(
        self, mother: np.ndarray, father: np.ndarray, graph: Graph, random: np.random.Generator
    ) -> np.ndarray:
        """The genes between two random points come from the father, and the others from the mother."""
        first, last = np.sort(random.integers(len(mother), size=2))
        mother[first : last + 1] = father[first : last + 1]
        return mother

    def reset(self, genotype: np.ndarray, graph: Graph, random: np.random.Generator) -> np.ndarray:
        """One gene is taken from a new random genotype."""
        gene = random.integers(len(genotype))
        genotype[gene] = self._own.random(graph, random)[gene]
        return genotype


def accepted(encoding: Encoding, maker: str, given: Any) -> np.ndarray:
    """A genotype from the user's code, checked. The error names its `maker`."""
    try:
        return encoding.checked(given)
    except GenotypeError as error:
        raise OperatorError(f"{maker} returned a bad genotype: {error}") from None


def own_operator(kind: str, function: Callable[..., Any], encoding: Encoding, seed: int) -> Operator:
    """A Python function as an `Operator`. `kind` is "crossover" or "mutation"."""
    is_crossover, maker = kind == "crossover", f"the {kind} {name_of(function)}"
    random = np.random.default_rng([seed, 1 if is_crossover else 2])

    def operator(genotypes: np.ndarray, batch: Batch) -> None:
        sources = (batch.mother, batch.father) if is_crossover else (batch.child,)
        for child, *rows in zip(*(each.tolist() for each in (batch.child, *sources)), strict=True):
            given = function(*(encoding.shown(genotypes[row]) for row in rows), encoding.graph, random)
            genotypes[child] = accepted(encoding, maker, given)
            if isinstance(encoding, OwnEncoding):
                encoding.origins[child] = (
                    maker if is_crossover else f"{encoding.origins.get(child, 'encode')} and {maker}"
                )

    return operator
