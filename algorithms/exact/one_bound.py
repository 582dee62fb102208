"""Proving one bound, centre by centre."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from algorithms.exact.one_centre import settle_centre
from algorithms.exact.subproblem import Centre, Subproblem
from algorithms.team import Team
from instances.arrays import FloatArray

_ARCS_PER_STEP = 100_000


def prove_bound(
    problem: Subproblem, team: Team, first_stage: str, solver: str, known: FloatArray | None
) -> Iterator[int]:
    """Yields the number of ascents or solves after each step. `known` has a lower bound for each centre.

    When it ends the team member's share is proven, unless the problem needs a finer scale.
    """
    n, (ends, costs) = problem.graph.n, problem.centres()
    mine = slice(team.index, None, team.size)
    centres, paid = [Centre(*pair) for pair in ends[mine].tolist()], costs[mine]
    lower = np.zeros(len(centres)) if known is None else known[mine].copy()
    if first_stage == "ascent":
        if problem.bound % 2 and np.count_nonzero(lower < problem.target) > n:
            through = yield from _bounds_through_ends(problem, np.unique(ends[mine][lower < problem.target]).tolist())
            u, v = ends[mine].T
            lower = np.where(lower < problem.target, np.maximum.reduce([lower, through[u, v], through[v, u]]), lower)
        yield from _screen(problem, centres, paid, lower)
    while len(lower) and lower.min() < problem.target:
        yield from _settle(problem, centres, paid, lower, first_stage, solver)
        if problem.scale.too_coarse_for(problem.upper):
            return
    problem.publish(math.inf)


def _settle(
    problem: Subproblem, centres: list[Centre], paid: FloatArray, lower: FloatArray, first_stage: str, solver: str
) -> Iterator[int]:
    """The centre with the least bound. It stays open if its tree has made the scale too coarse to trust."""
    problem.publish(lower.min())
    best = int(lower.argmin())
    for reached in settle_centre(problem, centres[best], paid[best], first_stage, solver):
        lower[best] = max(lower[best], reached)
        if lower[best] >= problem.target:
            break
        problem.publish(lower.min())
        yield 1
    if not problem.scale.too_coarse_for(problem.upper):
        lower[best] = math.inf
    yield 1


def _batches(problem: Subproblem, items: list[int]) -> Iterator[list[int]]:
    """A step's memory is freed after it, since all the bounds of a front are under way at once."""
    size = max(1, _ARCS_PER_STEP // (problem.bound * problem.graph.m))
    return (items[first : first + size] for first in range(0, len(items), size))


def _bounds_through_ends(problem: Subproblem, ends: list[int]) -> Generator[int, None, FloatArray]:
    """A bound for each central edge (u, v), from an ascent for each of its `ends`.

    Seen from `u`, such a tree is one level deeper and holds the arc from the root to `v`, whose reduced cost adds
    to the bound.
    """
    n = problem.graph.n
    through = np.full((n, n), math.inf)
    for batch in _batches(problem, ends):
        layers, ascent = problem.workspace(problem.bound // 2 + 1)
        for u in batch:
            if problem.lay_out(Centre(u, u), layers):
                lower = problem.ascend(layers, ascent, 0.0)
                through[u, np.flatnonzero(np.diff(layers.start[: n + 1]))] = lower + layers.reduced[: layers.start[n]]
        del layers, ascent
        yield len(batch)
    return through


def _screen(problem: Subproblem, centres: list[Centre], paid: FloatArray, lower: FloatArray) -> Iterator[int]:
    """One ascent for each centre, weakest bound first. Most centres end here."""
    promising = np.flatnonzero(lower < problem.target)
    for batch in _batches(problem, promising[np.argsort(lower[promising], kind="stable")].tolist()):
        layers, ascent = problem.workspace(problem.bound // 2)
        for centre in batch:
            if lower[centre] < problem.target:
                feasible = problem.lay_out(centres[centre], layers)
                reached = problem.ascend(layers, ascent, paid[centre]) if feasible else math.inf
                ruled_out = problem.reduce(layers, reached) is None
                lower[centre] = math.inf if ruled_out else max(lower[centre], reached)
        del layers, ascent
        problem.publish(lower.min())
        yield len(batch)
