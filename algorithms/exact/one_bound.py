"""Proving one bound: by branching on centres and depths, or by giving each centre to a solver."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from algorithms.exact.all_centres import Survey, all_arcs
from algorithms.exact.one_centre import ascend_and_reduce, settle_centre
from algorithms.exact.subproblem import Centre, Subproblem
from algorithms.layered.ascent import new_ascent
from algorithms.layered.branch import Branch, Centres
from algorithms.layered.layers import Layers
from algorithms.team import Team
from instances.arrays import IntArray

_STEPS_BETWEEN_TREES = 3
_LIKELY = 0.4  # the use of a centre at which rounding is worth trying
_MOST_SCREENED_ARCS = 5_000_000  # over all centres


class Means(NamedTuple):
    """What a proof may use."""

    team: Team
    solver: str
    polish: Callable[[IntArray, int], None]
    most_bytes: int  # of open branches, above which the newest goes first


def prove_by_branching(problem: Subproblem, survey: Survey, means: Means) -> Iterator[int]:
    """Yields after each step. When it ends the team member's share is proven, unless the problem is `too_coarse`.

    The weakest branch goes first. After a split of its centres the likelier part follows at once, for its trees.
    """
    centres = Centres(*problem.centres(), survey.lower, np.zeros(len(survey.lower))).chosen(_share(means.team))
    centres = centres.chosen(centres.lower < problem.target)
    if len(centres.paid) * problem.bound * problem.graph.m <= _MOST_SCREENED_ARCS:
        yield from _screen(problem, centres)
    waiting, diving = [], False
    if np.any(centres.lower < problem.target):
        waiting.append(Branch(all_arcs(problem), centres, survey.sets))
    while (waiting := [each for each in waiting if each.lower < problem.target]) and not problem.too_coarse:
        newest = diving or sum(each.size for each in waiting) > means.most_bytes
        branch = waiting.pop(-1 if newest else int(np.argmin([each.lower for each in waiting])))
        others, diving = min((each.lower for each in waiting), default=math.inf), False
        for _ in _tighten(problem, branch, means):
            problem.publish(min(others, branch.lower))
            yield 1
        if branch.lower >= problem.target:
            continue
        if parts := branch.split():
            waiting, diving = [*waiting, *reversed(parts)], len(branch.centres.paid) > 1
            continue
        _round(problem, branch, means)
        for lower in _settle(problem, branch.centres, branch.around_its_centre(), "ascent", means.solver):
            problem.publish(min(others, lower))
            yield 1
    problem.publish(math.inf)


def prove_by_solver(problem: Subproblem, first_stage: str, means: Means) -> Iterator[int]:
    """The same, but centre by centre, from the LP or the MIP on."""
    ends, paid = problem.centres()
    centres = Centres(ends, paid, *np.zeros((2, len(paid)))).chosen(_share(means.team))
    for place in range(len(centres.paid)):
        if layers := problem.lay_out(Centre(*centres.ends[place].tolist())):
            for _ in _settle(problem, centres.chosen(slice(place, place + 1)), layers, first_stage, means.solver):
                yield 1
        if problem.too_coarse:
            return
        yield 1
    problem.publish(math.inf)


def _share(team: Team) -> slice:
    return slice(team.index, None, team.size)


def _screen(problem: Subproblem, centres: Centres) -> Iterator[int]:
    """On a small graph, ascents of its own rule out most of the centres sooner than branching would."""
    for place in np.argsort(centres.lower, kind="stable"):
        centre, reached = Centre(*centres.ends[place].tolist()), math.inf
        if centres.lower[place] < problem.target and (layers := problem.lay_out(centre)):
            reached = max(ascend_and_reduce(problem, centre, centres.paid[place], layers, new_ascent(layers)))
        centres.lower[place] = max(centres.lower[place], reached)
        problem.publish(centres.lower.min())
        yield 1


def _tighten(problem: Subproblem, branch: Branch, means: Means) -> Iterator[None]:
    steps = 0
    while branch.lower < problem.target and not branch.stalled(problem.target):
        branch.tighten(problem.target)
        steps += 1
        if steps % _STEPS_BETWEEN_TREES == 0 and branch.centres.use.max(initial=0) > _LIKELY:
            _round(problem, branch, means)
        yield


def _round(problem: Subproblem, branch: Branch, means: Means) -> None:
    """Try the most used centre, with each vertex at its most used depth."""
    centre = Centre(*branch.centres.ends[branch.centres.use.argmax()].tolist())
    if (parent := problem.offer_depths(centre, branch.entered().argmax(axis=0) + 1)) is not None:
        means.polish(parent, problem.bound)


def _settle(problem: Subproblem, only: Centres, layers: Layers, first_stage: str, solver: str) -> Iterator[float]:
    lower = float(only.lower[0])
    for reached in settle_centre(problem, Centre(*only.ends[0].tolist()), only.paid[0], layers, first_stage, solver):
        if (lower := max(lower, reached)) >= problem.target:
            return
        yield lower
