"""What identifies a run."""

import dataclasses
import hashlib
import pickle
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from algorithms import Algorithm, Budget
from harness.runs.variant import Variant, identity_of
from instances import Graph
from instances.problem import Problem

DEFAULT_SECONDS = 5.0


class Run(NamedTuple):
    """One algorithm with its parameters, on one problem, with one budget and one seed."""

    id: str
    problem: Problem
    variant: Variant
    budget: Budget
    seed: int
    task: Algorithm | None = None  # a piece of a run that workers share; it takes the place of the variant's algorithm


def new_run(problem: Problem, variant: Variant, budget: Budget, seed: int) -> Run:
    """A run with its id. An algorithm that uses no seed always has seed 0."""
    seed = seed if variant.seeded else 0
    return Run(next(ids_of(problem, variant, budget, [seed])), problem, variant, budget, seed)


def ids_of(problem: Problem, variant: Variant, budget: Budget, seeds: Iterable[int]) -> Iterator[str]:
    """The ids of the runs that differ only in these seeds."""
    identity = variant.identity
    if problem.limit is not None:
        identity = identity_of(variant.name, variant.params, variant.version, problem.limit)
    limits = budget.seconds, budget.generations, budget.evaluations
    return (run_id(problem.graph.content_hash, identity, seed, *limits) for seed in seeds)


def run_id(
    graph_hash: str, identity: str, seed: int, seconds: float | None, generations: int | None, evaluations: int | None
) -> str:
    """The hash of all that is asked of a run. Stored studies depend on how it is made."""
    described = f"{graph_hash} {identity} {seed} {seconds and float(seconds)} {generations} {evaluations}"
    return hashlib.sha256(described.encode()).hexdigest()[:20]


def budget_or_default(seconds: float | None, generations: int | None, evaluations: int | None) -> Budget:
    """The budget with these limits, or the default time limit if there is none."""
    if seconds is None and generations is None and evaluations is None:
        seconds = DEFAULT_SECONDS
    return Budget(seconds=seconds, generations=generations, evaluations=evaluations)


def sent_run(run: Run) -> tuple[bytes, str]:
    """A run as bytes for a worker, and the hash of its graph, which the worker gets only once."""
    fields = {each.name: getattr(run.problem, each.name) for each in dataclasses.fields(Problem)}
    return pickle.dumps((run.id, fields | {"graph": None}, *run[2:])), run.problem.graph.content_hash


def received_run(sent: bytes, graph: Graph) -> Run:
    """The run that `sent_run` gave these bytes for."""
    run_id, fields, *rest = pickle.loads(sent)
    return Run(run_id, Problem(**fields | {"graph": graph}), *rest)
