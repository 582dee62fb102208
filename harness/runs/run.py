"""What identifies a run."""

import hashlib
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, Protocol

from algorithms import Budget, Sink
from harness.runs.variant import Variant
from instances import Graph

DEFAULT_SECONDS = 5.0


class RunTask(Protocol):
    """A piece of a run that several workers share. What it returns is its outcome's `product`."""

    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> Any:
        """Do the work, as an algorithm does, and return the product."""


class Run(NamedTuple):
    """One algorithm with its parameters, on one graph, with one budget and one seed."""

    id: str
    instance: str
    graph_hash: str
    variant: Variant
    budget: Budget
    seed: int
    task: RunTask | None = None  # takes the place of the variant's algorithm


def new_run(instance: str, graph_hash: str, variant: Variant, budget: Budget, seed: int) -> Run:
    """A run with its id. An algorithm that uses no seed always has seed 0."""
    seed = seed if variant.seeded else 0
    return Run(next(run_ids(graph_hash, variant.identity, budget, [seed])), instance, graph_hash, variant, budget, seed)


def run_ids(graph_hash: str, identity: str, budget: Budget, seeds: Iterable[int]) -> Iterator[str]:
    """The ids of the runs that differ only in these seeds. Stored studies depend on how they are made."""
    seconds = None if budget.seconds is None else float(budget.seconds)
    before, after = f"{graph_hash} {identity}", f"{seconds} {budget.generations} {budget.evaluations}"
    return (hashlib.sha256(f"{before} {seed} {after}".encode()).hexdigest()[:20] for seed in seeds)


def budget_or_default(seconds: float | None, generations: int | None, evaluations: int | None) -> Budget:
    """The budget with these limits, or the default time limit if there is none."""
    if seconds is None and generations is None and evaluations is None:
        seconds = DEFAULT_SECONDS
    return Budget(seconds=seconds, generations=generations, evaluations=evaluations)
