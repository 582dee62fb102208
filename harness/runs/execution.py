"""Running an algorithm, and recovering a run that was killed."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, cast

from numba.core.event import install_listener

from algorithms import Algorithm, Budget
from algorithms.kernels.shortlist import skeleton
from algorithms.protocol import Traits
from harness.runs.algorithm_class import has_parameter
from harness.runs.clock import COMPILER_EVENT, Clock
from harness.runs.failures import describe, traceback_text
from harness.runs.journal import Journal, Reporter
from harness.runs.listing import ShortlistSink, listed_problem, needs_shortlist
from harness.runs.outcome import Outcome
from harness.runs.recorder import Recorder
from harness.runs.reduction import ReducedSink, reduced_problem
from harness.runs.relaxation import RelaxedSink, relaxed_problem
from harness.runs.status import FAILED, Status
from instances.problem import Problem
from instances.rules.roots import relaxed

INTERRUPTED = "interrupted"


def execute(
    problem: Problem,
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
) -> Outcome:
    """Make a run in this process.

    A failure of the algorithm becomes the outcome's status, unless it is one of `raising`. `on_error` gets its
    exception. A task, or a run that is compared with no other and so `keeps_late_trees`, keeps what it reports after
    its time limit.
    """
    traits = Traits.of(algorithm)
    is_relaxed = problem.graph.has_side_limits and not (as_task or traits.obeys_side_limits)
    is_reduced = problem.graph.root is not None and not (as_task or traits.obeys_rules or traits.obeys_side_limits)
    is_listed = problem.graph.is_implicit and not (as_task or traits.reads_sites)
    listed = listed_problem(problem) if is_listed else problem
    rooted = relaxed_problem(listed) if is_relaxed else listed
    seen = reduced_problem(rooted, algorithm) if is_reduced else rooted
    if seen.limit is not None and not as_task and has_parameter(type(algorithm), "diameter"):
        algorithm = replace(cast(Any, algorithm), diameter=seen.limit)
    if seen.graph.is_implicit:  # loading is not on the run's clock
        skeleton(relaxed(seen.graph))
    else:
        _ = [graph.adjacency for graph in (listed.graph, relaxed(listed.graph), listed.graph.by_length, seen.graph)]
    if traits.prepare:
        traits.prepare(seen.graph)
    clock = Clock(on_clock)
    recorder = Recorder(
        problem, replace(budget, seconds=None) if as_task or keeps_late_trees else budget, clock, journal
    )
    sink: Any = ShortlistSink(listed, recorder) if is_listed and needs_shortlist(problem.graph) else recorder
    if is_relaxed and rooted.graph.root_links:
        sink = RelaxedSink(rooted, sink)
    if is_reduced:
        sink = ReducedSink(seen, rooted.graph, sink)
    try:
        with install_listener(COMPILER_EVENT, clock):
            product = algorithm.solve(seen.graph, budget, seed, sink)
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


def recover(problem: Problem, budget: Budget, journal: Journal, status: Status, error: str, seconds: float) -> Outcome:
    """The outcome of a run that died after `seconds`, with all that it had reported."""
    recorder = Recorder(problem, budget, Clock())
    for report in journal.reports():
        recorder.apply(report)
    return replace(recorder.outcome(status, error), wall_seconds=seconds, cpu_seconds=None)
