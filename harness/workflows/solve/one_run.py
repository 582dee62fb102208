"""One graph and one algorithm, in this process or on a pool."""

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from algorithms import Budget
from algorithms.kernels.least_diameter import least_diameter_tree
from algorithms.parameters import require_count
from harness.config.composer import hydra_session
from harness.config.multirun import compose_variant
from harness.runs.execution import execute
from harness.runs.journal import Reporter
from harness.runs.provenance import machine
from harness.runs.result import Provenance, Result
from harness.runs.run import new_run
from harness.runs.status import Status
from harness.workflows.solve.on_workers import execute_on_workers
from instances import Graph, InputError


def solve_graph(
    graph: Graph,
    algorithm: Any,
    params: Mapping[str, Any],
    budget: Budget,
    seed: int,
    config_dir: Path | None,
    workers: int = 1,
    watcher: Reporter | None = None,
    on_error: Callable[[BaseException], None] = lambda error: None,
) -> Result:
    """Make one run of an algorithm, which is a name or an object. `on_error` gets the exception that ends it, if any.

    Ctrl-C ends it as an `error` that keeps its trees.
    """
    require_count("seed", seed, least=0)
    require_count("--workers", workers)
    with hydra_session(config_dir) as composer:
        variant = compose_variant(composer, algorithm, params)
    run, started = new_run(graph.name, graph.content_hash, variant, budget, seed), time.time()
    if workers == 1:
        outcome = execute(
            graph, variant.build(), budget, run.seed, journal=watcher, on_error=on_error, raising=(InputError,)
        )
    else:
        outcome = execute_on_workers(graph, run, workers, watcher)
    if outcome.status == Status.INFEASIBLE and (shortest := least_diameter_tree(graph)):
        if shortest.diameter <= (outcome.diameter_limit or 0):
            error = f"it claims that there is no such tree, but there is one of diameter {shortest.diameter}"
            return Result(
                run, replace(outcome, status=Status.ERROR, error=error), Provenance(started, None, **machine())
            )
        raise InputError(
            f"{graph.name} has no spanning tree of diameter {outcome.diameter_limit} or less. "
            f"The least possible diameter is {shortest.diameter}."
        )
    return Result(run, outcome, Provenance(started, None, **machine()))
