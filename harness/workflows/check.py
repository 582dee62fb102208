"""Trying an algorithm on tiny graphs, under the supervision that a sweep would give it."""

import pickle
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from algorithms import Budget
from algorithms.exact import Exact
from harness.pool.platforms import require_posix
from harness.pool.worker.messages import RunnerSetup, RunRequest
from harness.pool.worker.supervisor import Supervisor
from harness.runs.execution import execute
from harness.runs.outcome import ANSWERED_LATE, RESTRICTED_TO, Outcome
from harness.runs.result import result_of
from harness.runs.run import new_run, sent_run
from harness.runs.status import FAILED, Status
from harness.runs.variant import Variant
from instances import Graph, load_instance
from instances.building import from_edges, from_upper_triangle
from instances.problem import Problem

_SECONDS = 0.5
_LARGER_GRAPH = "euclidean-n30-s1"
_LATENESS = 0.25  # beyond the limit; generous, since the machine may be busy
_EVALUATIONS, _GENERATIONS = 23, 3  # primes, so that no batch ends on the limit by chance
_SECONDS_TO_COUNT = 10  # only there to end an algorithm that ignores a count


class CheckResult(NamedTuple):
    """The result of one check."""

    check: str
    fault: str | None
    reached: bool = True  # false if an earlier fault kept it from being tried
    traceback: str | None = None


def _graphs() -> dict[str, Graph]:
    return {
        "a complete graph": load_instance("euclidean-n9-s1"),
        "a sparse graph": load_instance("cycle-n9-m14-s1"),
        "one vertex": from_edges(1, [], []),
        "two vertices": from_edges(2, [(0, 1)], [3]),
        "a graph that is a tree": from_edges(5, [(0, 1), (1, 2), (2, 3), (2, 4)], [1, 2, 3, 4]),
        "zero and equal costs": from_upper_triangle(5, [0, 0, 1, 1, 1, 0, 1, 1, 0, 1]),
    }


def check_variant(variant: Variant) -> Iterator[CheckResult]:
    """Try a variant on tiny graphs, and yield the result of each check."""
    require_posix("treefront check")
    with closing(Supervisor(RunnerSetup(2 * 10**9, str(Path.cwd()), {}))) as supervisor:

        def attempt(graph: Graph, budget: Budget, seed: int = 0) -> Outcome:
            run = new_run(variant.problem(graph), variant, budget, seed)
            order = RunRequest(*sent_run(run), budget.seconds)
            return result_of(run, supervisor.run(order, lambda: pickle.dumps(graph))).whole_outcome()

        outcomes = []
        for name, graph in _graphs().items():
            outcomes.append(attempt(graph, Budget(seconds=_SECONDS)))
            yield CheckResult(
                f"valid trees and bounds on {name}",
                _fault(variant.problem(graph), outcomes[-1]),
                traceback=outcomes[-1].traceback,
            )
        slowest = max(outcome.wall_seconds or 0.0 for outcome in outcomes)
        late = f"took {slowest:.2f} s of {_SECONDS} s. Return once budget.spent(sink)."
        is_late = slowest > _SECONDS + _LATENESS
        # Of the tiny graphs, the first is the only one that an algorithm cannot finish at once.
        runs = outcomes[0].status in (Status.OK, Status.OPTIMAL, Status.INFEASIBLE)
        yield CheckResult("keeps its time limit", late if is_late else None, reached=runs or is_late)
        # A solver finishes the tiny graphs early, and so only here shows what it does when its time is up.
        larger = attempt(load_instance(_LARGER_GRAPH), Budget(seconds=_SECONDS)) if runs else None
        lost = larger.error if larger and larger.details.get(ANSWERED_LATE) else None
        yield CheckResult("answers before its time limit", lost, reached=runs)

        graph, counted = _graphs()["a complete graph"], Budget(seconds=_SECONDS_TO_COUNT, evaluations=_EVALUATIONS)
        first = attempt(graph, counted, seed=1) if runs else None
        fault = _overrun(first, "evaluations", _EVALUATIONS) if first else None
        yield CheckResult("keeps max_evaluations", fault, reached=runs)
        if outcomes[0].generations:
            outcome = attempt(graph, Budget(seconds=_SECONDS_TO_COUNT, generations=_GENERATIONS), seed=1)
            yield CheckResult("keeps max_generations", _overrun(outcome, "generations", _GENERATIONS))
        if not first or fault:
            yield CheckResult("same seed, same result", None, reached=False)
            return
        same = all(_trees(attempt(graph, counted, seed=1)) == _trees(first) for _ in range(2))
        yield CheckResult(
            "same seed, same result", None if same else "runs differ. Draw all random numbers from the seed."
        )


def _overrun(outcome: Outcome, count: str, limit: int) -> str | None:
    made, seconds = getattr(outcome, count), outcome.wall_seconds or 0.0
    if made > limit or seconds > 0.9 * _SECONDS_TO_COUNT:
        return (
            f"counted {made:,} of {limit} in {seconds:.1f} s, and trees past the limit do not count. "
            f"Call sink.count({count}=1) for each, and return as soon as budget.spent(sink)."
        )
    return f"{outcome.status}: {outcome.error}" if outcome.status in FAILED else None


def _trees(outcome: Outcome) -> list[list[int]]:
    return [point.parent.tolist() for point in outcome.front]


def _fault(problem: Problem, outcome: Outcome) -> str | None:
    if outcome.status in FAILED:
        return f"{outcome.status}: {outcome.error}"
    if not outcome.front and problem.limit is None and RESTRICTED_TO not in outcome.details:
        return "it reported no tree in time. Call sink.offer(parent), or print a tree line and flush."
    optimum = execute(Problem(problem.graph), Exact(), Budget(), 0).front
    places = problem.tolerance.refutation([point[:2] for point in optimum], [*enumerate(outcome.lower_bounds)])
    if places:
        point, lower = optimum[places[0]], outcome.lower_bounds[places[1]]
        return f"its bound {lower:g} for diameter {point.diameter} is above the optimum, {point.cost:g}."
    return None
