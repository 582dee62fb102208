"""Choosing one tree of a front, and spending the rest of the budget on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from algorithms import Budget
from algorithms.front import Point
from algorithms.kernels.spanning import minimum_spanning_tree
from harness.runs.result import Result
from harness.runs.run import new_run
from harness.runs.status import FAILED, Status
from harness.workflows.solve.one_run import Solver
from instances import Graph, InputError
from instances.advice import option
from instances.arrays import IntArray
from instances.problem import Problem
from instances.rules.roots import relaxed
from instances.tolerance import least_equal
from instances.units import in_cost_units, parsed_length

_FRONT_SHARE, _SHORTER_SHARE = 0.4, 0.3  # of the budget; and of what is left, for each try at one hop fewer


@dataclass(frozen=True)
class Choice:
    """A rule that picks one tree: the shortest within a `budget` or `within` a share of the cheapest, or the knee."""

    budget: float | str | None = None
    within: Any = None
    pick: str | None = None

    def __post_init__(self) -> None:
        if len(self.given) > 1:
            raise InputError(f"give only one of {' and '.join(map(option, self.given))}.")
        if self.budget is not None:
            parsed_length("budget", self.budget)
        if self.pick not in (None, "knee"):
            raise InputError(f"{option('pick')} can only be knee, got {self.pick!r}")
        if self.within is not None:
            self._share()

    @property
    def given(self) -> list[str]:
        """The names of the options that have a value."""
        return [name for name, value in vars(self).items() if value is not None]

    def most_cost(self, graph: Graph, cheapest: float) -> float | None:
        """What the chosen tree may cost, given the cheapest one's cost; None for the knee."""
        if self.budget is not None:
            return in_cost_units("budget", self.budget, graph.origin.system)
        return None if self.within is None else cheapest * (1 + self._share())

    def _share(self) -> float:
        """A bare number below 1 is a share. A larger one could be a share or a percentage, and is refused."""
        text = str(self.within).strip()
        try:
            share = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
        except ValueError:
            share = math.nan
        if not 0 <= share < (math.inf if text.endswith("%") else 1):
            raise InputError(f"{option('within')} takes a percentage, as in {option('within', '5%')}; got {text!r}")
        return share


def knee(front: Sequence[Point]) -> Point:
    """The point farthest below the line between the front's ends.

    Costs are taken in logarithms, since a star is often so dear that all the rest would look alike.
    """
    if len(front) < 3:
        return front[-1]
    hops, costs = np.array([point[:2] for point in front]).T
    costs = np.log(costs) if costs.min() > 0 else costs
    return front[int(((hops - hops[0]) / np.ptp(hops) + (costs - costs[-1]) / np.ptp(costs))[1:-1].argmin()) + 1]


def run_with_choice(solver: Solver, problem: Problem, budget: Budget, choice: Choice) -> tuple[Result, Result]:
    """The run for the whole front, and then that of the chosen tree, with the time of all runs."""
    cheapest = minimum_spanning_tree(relaxed(problem.graph)).cost
    most = choice.most_cost(problem.graph, cheapest)
    if most is not None and most < least_equal(cheapest):
        least = f"{'at least ' if problem.graph.has_side_limits else ''}{cheapest:.12g}"
        raise InputError(f"no tree fits {option('budget', f'{most:.12g}')}: the cheapest of all costs {least}.")
    whole = solver.run(problem, _part(budget, _FRONT_SHARE))
    if problem.graph.has_side_limits and whole.outcome.front:  # only the search can tell what the cheapest tree costs
        most = choice.most_cost(problem.graph, whole.outcome.front[-1].cost)
    fitting = [point for point in whole.outcome.front if most is None or least_equal(point.cost) <= most]
    if whole.outcome.status in FAILED:
        return whole, whole
    if not fitting:
        return whole, whole._replace(outcome=replace(whole.outcome, front=[]))

    def within(limit: int, start: IntArray) -> Problem:
        return replace(problem.with_limit(limit), start=(start,))

    best, left, spent = knee(fitting) if most is None else fitting[0], 1 - _FRONT_SHARE, [whole]
    while most is not None and whole.outcome.status != Status.OPTIMAL and best.hops > whole.outcome.front[0].hops:
        nearest = [point.parent for point in whole.outcome.front if point.hops < best.hops][-1]
        spent.append(solver.run(within(best.hops - 1, nearest), _part(budget, left * _SHORTER_SHARE)))
        left, outcome = left * (1 - _SHORTER_SHARE), spent[-1].outcome
        if outcome.status in FAILED or not outcome.front or least_equal(outcome.front[-1].cost) > most:
            break
        best = outcome.front[-1]
    if spent[-1].outcome.status not in FAILED and not best.proven:
        spent.append(solver.run(within(best.hops, best.parent), _part(budget, left)))
        best = min([*spent[-1].outcome.front, best], key=lambda point: point.cost)
    last = spent[-1].outcome
    status = last.status if last.status in FAILED else Status.OPTIMAL if best.proven else Status.OK
    seconds = sum(each.outcome.wall_seconds or 0.0 for each in spent)
    outcome = replace(last, status=status, front=[best], wall_seconds=seconds)
    run = new_run(problem.with_limit(best.hops), *spent[-1].run[2:5])
    return whole, spent[-1]._replace(run=run, outcome=outcome)


def _part(budget: Budget, share: float) -> Budget:
    def of(count: int | None) -> int | None:
        return count and max(1, round(count * share))

    return Budget(
        seconds=budget.seconds and budget.seconds * share,
        generations=of(budget.generations),
        evaluations=of(budget.evaluations),
    )
