"""The schedule of a search under side limits: which limit to anneal next, from which tree, and for how long."""

import math
import random
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from algorithms.annealing.guidance import Guidance
from algorithms.annealing.limit_schedule import LimitSchedule
from algorithms.annealing.schedule import Schedule
from algorithms.annealing.search import Search
from algorithms.annealing.side_limits.annealer import SideLimitAnnealer
from algorithms.annealing.side_limits.links import Links, links_of
from algorithms.annealing.side_limits.population import Population
from algorithms.annealing.sites.search import SiteSearch
from algorithms.incumbents import Incumbents, Receiver
from algorithms.kernels.spanning import minimum_spanning_tree
from instances.arrays import IntArray
from instances.problem import Problem
from instances.rules.impossibility import least_by_degrees
from instances.rules.roots import relaxed
from instances.rules.rules import no_links

_FIRST_MOVES_PER_VERTEX, _POLISH_MOVES_PER_VERTEX = 100, 200
_SIZE_THAT_DOUBLES, _LEAST_GROWTH = 1000, 0.05  # an annealing has this share of the moves that its limit has had
_HEAT_FACTOR = 2  # of the schedule's first temperatures, since the limits block most of the small moves
_DIVE_MOVES = 4  # for each move of annealing, while a dive is under way
_FILLING_RESTARTS = 2.5  # times as many while a population has room
_SMALL_GRAPH = 200  # up to here every limit is worked on from the start
_FIRST_TOLERANCE = 0.08  # the first round on a larger graph leaves such steps in cost, and each later one half as much
_HEATS_WITHOUT_TREE = 4  # a limit that has no tree is annealed at so many temperatures in turn, each twice the last


class RelaxedFinds:
    """The receiver of a search without the side limits. Its bounds hold under them too, and some of its trees do."""

    def __init__(self, problem: Problem, sink: Receiver) -> None:
        graph, self._sink = problem.graph, sink
        self._rules, loosest = (
            relaxed(graph).rules,
            min(graph.n - 1, graph.n if problem.limit is None else problem.limit),
        )
        self.incumbents = Incumbents(graph, minimum_spanning_tree(relaxed(graph)), sink, loosest)

    def offer(self, parent: ArrayLike) -> None:
        """Pass a tree on, if it is within the side limits."""
        self.incumbents.offer(self._rules.forest(np.asarray(parent)))

    def bound(self, diameter: int, cost: float) -> None:
        """Pass a lower bound on."""
        if cost == math.inf:
            self._sink.bound(diameter, cost)
        else:
            self.incumbents.raise_lower(min(diameter, self.incumbents.loosest), cost)


class SideLimitSearch:
    """A sequence of annealings like that of `Search`, whose methods it shares.

    Its `relaxation` finds trees that ignore the side limits. Repaired, they are the starts of its own annealings.
    """

    def __init__(
        self,
        problem: Problem,
        incumbents: Incumbents,
        relaxation: Search | SiteSearch,
        schedule: Schedule,
        seed: int,
        out_of_time: Callable[[], bool],
        allowed: Callable[[int], int],
        *,
        proves: bool,
    ) -> None:
        # The bounds that steer a dive know only the limits on hops and degrees.
        dives = not proves and problem.graph.rules.side_limits.given == ["max_degree"]
        self._guidance = Guidance(problem, incumbents, out_of_time) if dives else None
        self.problem, self.incumbents, self.relaxation = problem, incumbents, relaxation
        self._schedule, self._seed, self._out_of_time, self._allowed = schedule, seed, out_of_time, allowed
        self._random = random.Random(f"side limits {seed}").random
        self._least_by_degrees = least_by_degrees(problem.graph)
        self._limit_schedule, self._longest = LimitSchedule(incumbents), 0
        self._moves: defaultdict[int, int] = defaultdict(int)
        self._populations: defaultdict[int, Population] = defaultdict(lambda: Population(problem.graph.n))
        self._repaired: dict[int, float] = {}  # by limit, the cost of the last tree of the relaxation that was tried
        self.rounds = 0
        self.share: Callable[[list[int]], list[int]] = list

    def run(self, count: Callable[[int], None]) -> Iterator[int]:
        """See `Search.run`."""
        if self._is_done() or not self._links:
            return
        incumbents, relaxation = self.incumbents, self.relaxation.run(count)
        annealer = SideLimitAnnealer(self.problem.graph, self._links, incumbents, self._seed, count)
        if not self.problem.graph.is_implicit:  # there the relaxation soon has a tree that is much easier to repair
            yield from self._repair_relaxed_tree(annealer, incumbents.loosest)  # a first tree, as soon as may be
        while not self._is_done():
            if self.rounds.bit_count() <= 1 or self._has_slack():
                rounds = self.relaxation.rounds
                for moves in relaxation:
                    yield moves
                    if self.relaxation.rounds > rounds:
                        break
            for max_diameter in self._limits_of_round():
                if max_diameter < incumbents.limits.start or not incumbents.proven(max_diameter):
                    moves = self._moves[max_diameter]
                    yield from self._improve(annealer, max_diameter)
                    yield from self._dive(max_diameter, self._moves[max_diameter] - moves, count)
            self.rounds += 1
            yield 0

    def polish(self, parent: IntArray, max_diameter: int) -> None:
        """See `Search.polish`."""
        if self._polisher:
            moves, heats = _POLISH_MOVES_PER_VERTEX * len(parent), (self._schedule.final_heat,) * 2
            for _ in self._polisher.anneal(
                self._polisher.repair(parent, max_diameter), max_diameter, moves, heats, int
            ):
                pass

    @cached_property
    def _links(self) -> Links | None:
        """None if the time is up before the lists are sorted."""
        return links_of(self.problem.graph, self._out_of_time)

    @cached_property
    def _polisher(self) -> SideLimitAnnealer | None:
        return self._links and SideLimitAnnealer(
            self.problem.graph, self._links, self.incumbents, self._seed, lambda _: None
        )

    @property
    def _least(self) -> int:
        return (
            self.incumbents.loosest
            if self.problem.limit is not None
            else max(self._least_by_degrees, self.relaxation.least)
        )

    def _is_done(self) -> bool:
        limits = self.incumbents.limits
        return limits.start <= self._least and all(map(self.incumbents.proven, range(self._least, limits.stop)))

    def _has_slack(self) -> bool:
        """Whether a tree of the relaxation is an incumbent that may still be improved, which it does best itself."""
        own, theirs = self.incumbents, self.relaxation.incumbents
        limits = range(max(self._least, own.limits.start), min(own.loosest, theirs.loosest) + 1)
        return any(own.best(limit).cost <= theirs.best(limit).cost and not own.proven(limit) for limit in limits)

    def _relaxed_tree(self, max_diameter: int) -> IntArray:
        incumbents, rules = self.relaxation.incumbents, self.relaxation.problem.graph.rules
        return rules.forest(incumbents.best(min(max_diameter, incumbents.loosest)).parent)

    def _limits_of_round(self) -> Iterator[int]:
        """The loosest, some below the shortest tree's, and the active ones between."""
        incumbents, loosest = self.incumbents, self.incumbents.loosest
        if self.problem.limit is not None or not incumbents.limits:
            yield loosest
            return
        step = 0
        while not self.rounds and self._least + step < incumbents.limits.start:
            yield self._least + step
            step = 2 * step + 1
        self._longest = max(self._longest, incumbents.best(loosest).diameter)
        tolerance = _FIRST_TOLERANCE / 2 ** min(self.rounds, 60) if self.problem.graph.n > _SMALL_GRAPH else 0.0
        yield from self._limit_schedule.refine(
            range(incumbents.limits.start, self._longest + 1), tolerance, spread=self.rounds > 0
        )
        active = sorted({max(incumbents.limits.start - 1, self._least), *self._limit_schedule.active, loosest})
        mine = self.share(active) or active
        yield from reversed(mine) if self.rounds % 2 else mine

    def _improve(self, annealer: SideLimitAnnealer, max_diameter: int) -> Iterator[int]:
        """Anneal a new start, a member of the limit's population, or its incumbent."""
        n, incumbents, schedule = self.problem.graph.n, self.incumbents, self._schedule
        growth = min(max(n / _SIZE_THAT_DOUBLES, _LEAST_GROWTH), 1.0)
        moves = max(_FIRST_MOVES_PER_VERTEX * n, int(growth * self._moves[max_diameter]))
        self._moves[max_diameter] += moves
        population, has_tree = self._populations[max_diameter], max_diameter >= incumbents.limits.start
        members = population.members
        rate = schedule.restart_rate * (_FILLING_RESTARTS if len(members) < population.size else 1)
        restart, place = population.size > 1 and self._random() < rate, int(self._random() * (len(members) + 1))
        if restart:
            forest = annealer.repair(self._relaxed_tree(max_diameter), max_diameter, centre=self._random())
        elif place < len(members):
            forest = annealer.repair(members[place].parent, max_diameter)
        else:
            yield from self._repair_relaxed_tree(annealer, max_diameter)
            has_tree = max_diameter >= incumbents.limits.start
            parent = incumbents.best(max_diameter).parent if has_tree else self._relaxed_tree(max_diameter)
            forest = annealer.repair(parent, max_diameter)
        heat = _HEAT_FACTOR * (schedule.restart_heat if restart else schedule.reheat * 2 ** (2 * self._random() - 1))
        if not has_tree:
            heat *= 2 ** (self.rounds % _HEATS_WITHOUT_TREE)
        found = yield from annealer.anneal(forest, max_diameter, moves, (heat, schedule.final_heat), self._allowed)
        if found and restart:
            population.add(found, min(len(members), population.size - 1))
        elif found and place < len(members) and found.cost < members[place].cost:
            population.add(found, place)

    def _dive(self, max_diameter: int, moves: int, count: Callable[[int], None]) -> Iterator[int]:
        """Go on with a limit's dive for about so many moves, if one is due."""
        if self._guidance and max_diameter >= self.incumbents.limits.start:
            made = self._moves[max_diameter]
            for step in self._guidance.dive(max_diameter, made, _DIVE_MOVES * moves, no_links(), self.polish):
                counted = self._allowed(step)
                count(counted)
                yield counted

    def _repair_relaxed_tree(self, annealer: SideLimitAnnealer, max_diameter: int) -> Iterator[int]:
        """Offer the repair of the relaxation's tree for a limit, if that tree is new."""
        cost = self.relaxation.incumbents.best(min(max_diameter, self.relaxation.incumbents.loosest)).cost
        if self._repaired.get(max_diameter) != cost:
            self._repaired[max_diameter] = cost
            annealer.repair(self._relaxed_tree(max_diameter), max_diameter)
            yield 0
