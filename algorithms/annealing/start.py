"""The start of the search that suits a problem."""

import math
from collections.abc import Callable
from dataclasses import replace

from algorithms.annealing.schedule import Schedule
from algorithms.annealing.search import Search
from algorithms.annealing.side_limits.search import RelaxedFinds, SideLimitSearch
from algorithms.annealing.sites.search import SiteSearch
from algorithms.incumbents import Receiver
from algorithms.opening import Opening, open_problem
from instances.problem import Problem
from instances.rules.impossibility import least_by_degrees
from instances.rules.roots import relaxed

AnySearch = Search | SideLimitSearch | SiteSearch


def open_search(
    problem: Problem,
    sink: Receiver,
    schedule: Schedule,
    seed: int,
    out_of_time: Callable[[], bool],
    allowed: Callable[[int], int] = int,
    *,
    proves: bool = False,
) -> AnySearch | None:
    """A search that has made its opening. None if the run is over already, as for `open_problem`."""
    if not problem.graph.has_side_limits:
        opening = open_problem(problem, sink, out_of_time, defer=not proves)
        return _plain_search(problem, opening, schedule, seed, out_of_time, allowed, proves) if opening else None
    least = least_by_degrees(problem.graph)
    if least:
        sink.bound(least - 1, math.inf)
    if problem.limit is not None and problem.limit < least:
        return None
    finds, without = RelaxedFinds(problem, sink), replace(problem, graph=relaxed(problem.graph), start=())
    opening = open_problem(without, finds, out_of_time, defer=not proves)
    if not opening:
        return None
    for parent in problem.start:
        finds.incumbents.offer(parent)
    relaxation = _plain_search(without, opening, schedule, seed, out_of_time, allowed, True)
    return SideLimitSearch(problem, finds.incumbents, relaxation, schedule, seed, out_of_time, allowed, proves=proves)


def _plain_search(
    problem: Problem,
    opening: Opening,
    schedule: Schedule,
    seed: int,
    out_of_time: Callable[[], bool],
    allowed: Callable[[int], int],
    proves: bool,
) -> Search | SiteSearch:
    if problem.graph.is_implicit:
        return SiteSearch(problem, opening, schedule, seed, out_of_time, allowed)
    return Search(problem, opening, schedule, seed, out_of_time, allowed, proves=proves)
