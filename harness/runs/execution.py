"""Running an algorithm, and recovering a run that was killed."""

from collections.abc import Callable
from dataclasses import replace
from typing import cast

from numba.core.event import install_listener

from algorithms import Algorithm, Budget
from algorithms.protocol import Traits
from harness.runs.clock import COMPILER_EVENT, Clock
from harness.runs.failures import describe, traceback_text
from harness.runs.journal import Journal, Reporter
from harness.runs.outcome import Outcome
from harness.runs.recorder import Recorder
from harness.runs.reduction import Reduction
from harness.runs.run import RunTask
from harness.runs.status import FAILED, Status
from instances import Graph
from instances.arrays import IntArray

INTERRUPTED = "interrupted"


def execute(
    graph: Graph,
    algorithm: Algorithm,
    budget: Budget,
    seed: int,
    *,
    journal: Reporter | None = None,
    on_clock: Callable[[bool, float], None] = lambda running, seconds: None,
    on_error: Callable[[BaseException], None] = lambda error: None,
    raising: tuple[type[BaseException], ...] = (KeyboardInterrupt,),
    as_task: bool = False,
    keeps_late_trees: bool = False,
    start: tuple[IntArray, ...] = (),
) -> Outcome:
    """Make a run in this process.

    A failure of the algorithm becomes the outcome's status, unless it is one of `raising`. `on_error` gets its
    exception. Only a `ProblemSolver` takes trees to `start` from. A task, or a run that is compared with no other and
    so `keeps_late_trees`, keeps what it reports after its time limit.
    """
    graph.adjacency  # noqa: B018 (loading is not on the run's clock)
    if graph.root is not None and not as_task and not Traits.of(algorithm).obeys_rules:
        algorithm = Reduction(algorithm, graph)
    if prepare := Traits.of(algorithm).prepare:
        prepare(graph)
    clock = Clock(on_clock)
    recorder = Recorder(graph, replace(budget, seconds=None) if as_task or keeps_late_trees else budget, clock, journal)
    try:
        with install_listener(COMPILER_EVENT, clock):
            product = cast(RunTask, algorithm).solve(
                graph, budget, seed, recorder, **({"start": start} if start else {})
            )
    except raising:
        raise
    except KeyboardInterrupt:
        return recorder.outcome(Status.ERROR, INTERRUPTED)
    except (Exception, SystemExit) as error:
        on_error(error)
        status = Status.OUT_OF_MEMORY if isinstance(error, MemoryError) else Status.ERROR
        return replace(recorder.outcome(status, describe(error)), traceback=traceback_text(error))
    outcome = recorder.outcome()
    return replace(outcome, product=product) if as_task and outcome.status not in FAILED else outcome


def recover(graph: Graph, budget: Budget, journal: Journal, status: Status, error: str, seconds: float) -> Outcome:
    """The outcome of a run that died after `seconds`, with all that it had reported."""
    recorder = Recorder(graph, budget, Clock())
    for report in journal.reports():
        recorder.apply(report)
    return replace(recorder.outcome(status, error), wall_seconds=seconds, cpu_seconds=None)
