"""One graph and one algorithm, in this process or on a pool."""

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from algorithms import Budget
from algorithms.cores import using_cores
from algorithms.kernels.least_diameter import least_diameter_tree, least_possible, may_have_shorter
from algorithms.protocol import Traits
from harness.compiling.helpers import helped_on_cache_miss
from harness.compiling.signatures import kernels_of
from harness.pool.cluster.cpus import usable_cpus
from harness.runs.execution import execute
from harness.runs.journal import Reporter
from harness.runs.outcome import Outcome
from harness.runs.plugins import plugin_folders
from harness.runs.provenance import machine
from harness.runs.reduction import require_fit
from harness.runs.result import Provenance, Result
from harness.runs.run import new_run
from harness.runs.shipped import plain_config
from harness.runs.status import FAILED, Status
from harness.runs.variant import Variant
from harness.runs.variant_maker import VariantMaker
from instances import Graph, InputError
from instances.advice import option
from instances.parameters import require_count
from instances.problem import Problem, described_limit
from instances.rules.impossibility import least_by_degrees, too_few_reached
from instances.rules.roots import relaxed


class Solver(NamedTuple):
    """An algorithm, with the way in which its runs are made. `on_error` gets the exception that ends one."""

    variant: Variant
    seed: int = 0
    workers: int | None = None  # by default one, or for an implicit graph all cores
    watcher: Reporter | None = None
    on_error: Callable[[BaseException], None] = lambda error: None

    def run(self, problem: Problem, budget: Budget) -> Result:
        """Make one run. Ctrl-C ends it as an `error` that keeps its trees."""
        graph, variant = problem.graph, self.variant
        require_count("seed", self.seed, least=0)
        require_count("--workers", self.workers, optional=True)
        require_fit(variant, graph)
        run = new_run(problem if variant.obeys_rules else replace(problem, start=()), variant, budget, self.seed)
        started, algorithm = time.time(), variant.build()
        # Ray's workers would each need the whole graph, and could not share one tree.
        uses_threads = graph.is_implicit and Traits.of(algorithm).reads_sites
        if uses_threads or self.workers in (None, 1):
            with (
                helped_on_cache_miss(lambda: kernels_of([variant.config()]), usable_cpus() - 1),
                using_cores((self.workers or usable_cpus()) if uses_threads else 1),
            ):
                outcome = execute(
                    run.problem,
                    algorithm,
                    budget,
                    run.seed,
                    journal=self.watcher,
                    on_error=self.on_error,
                    raising=(InputError,),
                    keeps_late_trees=True,
                )
        else:
            from harness.workflows.solve.on_workers import execute_on_workers

            outcome = execute_on_workers(run, self.workers or 1, self.watcher)
        is_checkable = outcome.status == Status.INFEASIBLE and not graph.has_side_limits
        shortest = least_diameter_tree(graph) if is_checkable else None
        if shortest and shortest.diameter <= (problem.limit or 0):
            found = described_limit(graph, shortest.diameter)
            error = f"it claims that there is no such tree, but there is one of {found}"
            outcome = replace(outcome, status=Status.ERROR, error=error)
        return Result(run, outcome, Provenance(started, None, **machine()))


def variant_of(algorithm: Any, params: Mapping[str, Any], config_dir: Path | None) -> Variant:
    """The variant of an algorithm, which is a name or an object."""
    config = plain_config(algorithm, params)
    if config_dir is None and config:
        return VariantMaker(algorithm, plugin_folders(None)).make(config)
    from harness.config.composer import hydra_session
    from harness.config.multirun import compose_variant

    with hydra_session(config_dir) as composer:
        return compose_variant(composer, algorithm, params)


def require_feasible(problem: Problem, outcome: Outcome) -> None:
    """Raise InputError, with the least limit that would do, if a run has shown that no tree meets its own.

    A run on an implicit graph may show no such thing. If more time would not help either, the error says that.
    """
    graph = problem.graph
    if graph.has_side_limits:
        if not outcome.front and outcome.status not in FAILED:
            _require_feasible_under_side_limits(problem, outcome)
        return
    if graph.is_implicit and not outcome.front and outcome.status == Status.OK:
        _require_shortest_within(graph, problem.limit)
    if outcome.status != Status.INFEASIBLE or not (shortest := least_diameter_tree(graph)):
        return
    limit, least = problem.limit or 0, shortest.diameter
    is_least = not may_have_shorter(graph) or least == max(limit + 1, least_possible(graph))
    if graph.root is None:
        raise InputError(
            f"{graph.name} has no spanning tree of diameter {limit} or less. "
            + (f"The least possible diameter is {least}." if is_least else f"There is one of diameter {least}.")
        )
    raise InputError(
        f"{graph.name} has no tree within {described_limit(graph, limit)}. "
        f"{'The least possible is' if is_least else 'There is one with'} {described_limit(graph, least)}: "
        f"{option('hops', least)}."
    )


def _require_feasible_under_side_limits(problem: Problem, outcome: Outcome) -> None:
    graph, limit = problem.graph, problem.limit
    within = "" if limit is None else f" within {described_limit(graph, limit)}"
    reason = None if limit is None else too_few_reached(graph, limit)
    if reason:
        least = option(graph.objective, least_by_degrees(graph))
        raise InputError(f"{graph.name} has no tree{within}: {reason}. It needs at least {least}.")
    if outcome.status == Status.INFEASIBLE:
        least_without = least_possible(relaxed(graph))
        if limit is not None and limit < least_without:
            reason = f"its links need at least {option(graph.objective, least_without)}, even without the other limits"
        raise InputError(
            f"{graph.name} has no tree{within} under these limits: {reason or 'the search has ruled out every tree'}."
        )


def _require_shortest_within(graph: Graph, limit: int | None) -> None:
    shortest = least_diameter_tree(graph)
    if shortest and limit is not None and limit < shortest.diameter:
        raise InputError(
            f"{graph.name}: no tree was found within {described_limit(graph, limit)}, although among so many sites "
            f"there may be one. There is one with {option(graph.objective, shortest.diameter)}."
        )
