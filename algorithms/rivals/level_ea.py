"""The evolutionary algorithm on levels of Gruber, van Hemert and Raidl (GECCO 2006), from an outline of it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import ClassVar, NamedTuple

import numpy as np

from algorithms.annealing.cooling import start_from_levels
from algorithms.annealing.level_moves import try_move
from algorithms.annealing.revision import MOVES_REVISION
from algorithms.annealing.state import NOW, State, bridge_cost, new_state
from algorithms.budget import Budget
from algorithms.kernels.random import below, random_bits, uniform
from algorithms.protocol import Sink
from algorithms.rivals.turns import LimitContext, draw_centre, take_turns
from instances import Graph
from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import inner, kernel, signed
from instances.parameters import require_count, require_positive, require_probability

_VERTICES_PER_TURN = 500
_CENTRE_CANDIDATES = 12  # the centre's nearest neighbours; a farther one hardly ever improves a tree at once
_DRAWS_PER_MEMBER = 40
_MADE, _SIZE, _SINCE_BEST = range(3)


@dataclass(frozen=True, kw_only=True)
class LevelEa:
    """A steady-state evolutionary algorithm on levels.

    A member gives each vertex a level, and a vertex hangs from its nearest neighbour of lower level.
    """

    revision: ClassVar[int] = MOVES_REVISION
    evaluation_unit: ClassVar[str] = "a locally optimal tree"
    generation_unit: ClassVar[str] = "a turn for each bound"

    population: int = 100
    tournament: int = 2
    level_mutations: float = 1.5
    centre_rate: float = 0.1
    patience: int = 10_000

    def __post_init__(self) -> None:
        require_count("population", self.population, least=2)
        require_count("tournament", self.tournament)
        require_positive("level_mutations", self.level_mutations)
        require_probability("centre_rate", self.centre_rate)
        require_count("patience", self.patience)

    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> None:
        """Give each limit a population of its own, and let those take turns."""
        problem = replace(sink.problem, graph=graph)
        settings = _Settings(
            self.tournament, self.level_mutations / problem.graph.n, float(self.centre_rate), self.patience
        )
        state = cache(lambda: new_state(problem.graph.n))  # one serves all limits
        take_turns(problem, budget, seed, sink, lambda each: _Search(each, settings, self.population, state()))


class _Settings(NamedTuple):
    """The parameters that the kernel reads."""

    tournament: int
    level_rate: float
    centre_rate: float
    patience: int


class _Members(NamedTuple):
    """The population of one limit, with a row for each member."""

    level: IntArray
    centre: IntArray
    cost: FloatArray
    counts: IntArray


class _Search:
    """The evolution of one limit."""

    def __init__(self, context: LimitContext, settings: _Settings, size: int, state: State) -> None:
        n = context.graph.n
        self._members = _Members(
            np.empty((size, n), np.int32), np.empty((size, 2), np.int64), np.empty(size), np.zeros(3, np.int64)
        )
        self._context, self._settings, self._state, self.best = context, settings, state, np.empty(n, np.int32)

    def turn(self, record: float, allowed: Callable[[int], int]) -> tuple[int, bool]:
        count = allowed(max(1, _VERTICES_PER_TURN // len(self.best)))
        return count, _breed(self._context, self._settings, self._members, self._state, count, record, self.best)


@kernel
def _breed(
    context: LimitContext,
    settings: _Settings,
    members: _Members,
    state: State,
    count: int,
    record: float,
    best: IntArray,
) -> bool:
    """Makes `count` members: random ones until the population has had its fill, and then children."""
    improved, counts = False, members.counts
    for _ in range(count):
        if counts[_SINCE_BEST] >= settings.patience:
            counts[_MADE] = counts[_SIZE] = counts[_SINCE_BEST] = 0
        if counts[_MADE] < len(members.cost):
            _draw_levels(context, state)
        else:
            _cross(context, settings, members, state)
        counts[_MADE] += 1
        counts[_SINCE_BEST] += 1
        if bridge_cost(context.graph, state) < np.inf and start_from_levels(
            context.graph, context.near, state, context.hops
        ):
            _descend(context, state)
            _admit(members, state)
            if state.cost[NOW] < record:
                record, improved = state.cost[NOW], True
                for v in range(len(best)):
                    best[v] = state.best_parent[v]
    return improved


@inner
def _draw_levels(context: LimitContext, state: State) -> None:
    draw_centre(context, state.centre, state.depth, state.order)
    for v in range(context.graph.n):
        state.level[v] = 1 + below(context.stream, context.hops)
    state.level[state.centre[0]] = state.level[state.centre[1]] = 0


@inner
def _cross(context: LimitContext, settings: _Settings, members: _Members, state: State) -> None:
    """Uniform crossover, with the mother's centre; then both mutations."""
    stream, near = context.stream, context.near
    mother, father = _tournament(settings, members, stream), _tournament(settings, members, stream)
    for v in range(context.graph.n):
        bits = signed(random_bits(stream) >> np.uint64(1))
        level = members.level[mother if bits & 1 else father, v]
        if (bits >> 2) * 2.0**-61 < settings.level_rate:
            level += (bits & 2) - 1
        state.level[v] = min(max(level, 1), context.hops)
    first, second = members.centre[mother, 0], members.centre[mother, 1]
    if uniform(stream) < settings.centre_rate:
        # For an odd limit the new vertex is a neighbour of the end that stays, so that the two are joined.
        stays = first if below(stream, 2) else second
        choices = min(signed(near.start[stays + 1] - near.start[stays]), _CENTRE_CANDIDATES)
        second = signed(near.head[near.start[stays] + below(stream, choices)])
        first = stays if context.odd else second
    state.centre[0], state.centre[1] = first, second
    state.level[first] = state.level[second] = 0


@inner
def _tournament(settings: _Settings, members: _Members, stream: IntArray) -> int:
    winner = below(stream, members.counts[_SIZE])
    # More draws would not change the result: these miss the best member with a chance of e^-40.
    for _ in range(min(settings.tournament, _DRAWS_PER_MEMBER * members.counts[_SIZE]) - 1):
        rival = below(stream, members.counts[_SIZE])
        winner = rival if members.cost[rival] < members.cost[winner] else winner
    return winner


@inner
def _descend(context: LimitContext, state: State) -> None:
    """To a local optimum under changes of a level by one, and exchanges of the centre."""
    graph, near, n = context.graph, context.near, context.graph.n
    moves = 2 * n + 2 * _CENTRE_CANDIDATES
    move, failures, least_gain = below(context.stream, 2 * n), 0, -1e-12 * state.cost[NOW]
    while failures < moves:
        move, failures, sinking, rising = move + 1 if move + 1 < moves else 0, failures + 1, signed(-1), signed(-1)
        if move < 2 * n:
            low = state.level[move >> 1] - (move & 1)
            high, sinking, rising = low + 1, move >> 1 if move & 1 else -1, -1 if move & 1 else move >> 1
            if low < 1 or high > context.hops:
                continue
        else:
            rising, rank = state.centre[move & 1], (move >> 1) - n
            if rank >= near.start[rising + 1] - near.start[rising] or (move & 1 and not context.odd):
                continue
            sinking = signed(near.head[near.start[rising] + rank])
            low, high = 0, signed(state.level[sinking])
            if not high:
                continue
        if try_move(graph, near, state, sinking, rising, low, high, least_gain):
            failures = 0


@inner
def _admit(members: _Members, state: State) -> None:
    """In place of the worst, unless a member has the same cost and is thus taken for the same tree."""
    size, cost, worst, least = members.counts[_SIZE], state.cost[NOW], 0, np.inf
    for member in range(size):
        if abs(members.cost[member] - cost) <= 1e-11 * cost:
            return
        worst, least = member if members.cost[member] > members.cost[worst] else worst, min(least, members.cost[member])
    if cost < least:
        members.counts[_SINCE_BEST] = 0
    if size < len(members.cost):
        worst, members.counts[_SIZE] = size, size + 1
    members.cost[worst], members.centre[worst, 0], members.centre[worst, 1] = cost, state.centre[0], state.centre[1]
    for v in range(len(state.level)):
        members.level[worst, v] = state.level[v]
