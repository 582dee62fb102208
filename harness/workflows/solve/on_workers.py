"""One run of `anneal` or `exact` on several cores."""

from collections import deque
from pathlib import Path
from typing import Any

from algorithms.annealing import Anneal
from algorithms.bounds.anneal_with_bounds import AnnealWithBounds
from algorithms.coordination.annealing import AnnealingCoordinator
from algorithms.coordination.bounding import BoundingCoordinator
from algorithms.coordination.coordinator import Coordinator
from algorithms.coordination.node_store import NodeStore
from algorithms.exact import Exact
from algorithms.kernels.trees import score
from harness.config.settings import Settings
from harness.pool.platforms import require_posix
from harness.pool.polling import opened_pool, polling
from harness.pool.shared_run import SharedRun, pool_pace
from harness.pool.shared_runs import SharedRuns
from harness.runs.execution import INTERRUPTED
from harness.runs.journal import Reporter
from harness.runs.outcome import Outcome
from harness.runs.run import Run
from harness.runs.status import Status
from instances import InputError


def execute_on_workers(run: Run, workers: int, watcher: Reporter | None) -> Outcome:
    """Make a run on a local pool. Ctrl-C keeps the trees of the tasks that have ended."""
    require_posix("--workers")
    shared = shared_run(run, workers, watcher)
    for parent in run.problem.start:
        shared.coordinator.add_tree(score(run.problem.graph, parent))
    queue = SharedRuns([run], lambda _: shared)
    settings = Settings(study=Path(), workers=workers)
    try:
        with opened_pool(queue, settings, [run.variant]) as pool, polling(pool) as polls:
            deque(polls, maxlen=0)
    except KeyboardInterrupt:
        return shared.outcome(Status.ERROR, INTERRUPTED)
    return shared.outcome()


def shared_run(run: Run, workers: int, watcher: Reporter | None = None) -> SharedRun:
    """The run with the coordinator of its algorithm."""
    algorithm, seconds = run.variant.build(), run.budget.seconds
    if not isinstance(algorithm, Anneal | Exact) or run.variant.plugin:
        raise InputError(f"{run.variant.name} runs on one core. Only anneal, anneal_bounds and exact take --workers.")
    if run.budget.generations or run.budget.evaluations:
        raise InputError("--workers takes only a time limit: a counted run would no longer be repeatable.")
    shared = SharedRun(run, algorithm if isinstance(algorithm, Anneal) else algorithm.schedule, watcher)
    parts = shared.problem, shared.front, shared.listener
    if isinstance(algorithm, Anneal):
        kind = BoundingCoordinator if isinstance(algorithm, AnnealWithBounds) else AnnealingCoordinator
        shared.coordinator = kind(*parts, lanes=workers, seconds=seconds)
    else:
        method: dict[str, Any] = {"solver": algorithm.solver, "first_stage": algorithm.first_stage}
        shared.coordinator = Coordinator(
            *parts, NodeStore(), pool_pace(seconds), lanes=workers, seconds=seconds, **method
        )
    return shared
