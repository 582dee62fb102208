"""List-based simulated annealing on ordered lists (2026), from a description of 1497135676/LBSA4BDMST."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

import numpy as np

from algorithms.annealing.revision import MOVES_REVISION
from algorithms.budget import Budget
from algorithms.kernels.random import below, uniform
from algorithms.protocol import Sink
from algorithms.rivals.ordered_lists import Lists, bridge, decode, exchange, insert, new_lists, take_back
from algorithms.rivals.turns import LimitContext, draw_centre, take_turns
from instances import Graph
from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import inner, kernel, signed
from instances.parameters import require_count, require_probability

_STEPS_PER_TURN = 100_000  # a move takes about a step for each vertex
_NOW, _BEST, _SUM = range(3)
_MADE, _SINCE_BEST, _HOTTEST, _LOSSES = range(4)


@dataclass(frozen=True, kw_only=True)
class Lbsa:
    """List-based simulated annealing.

    It keeps many temperatures. The hottest serves for a chain of moves, and is replaced by what those called for.
    """

    revision: ClassVar[int] = MOVES_REVISION
    evaluation_unit: ClassVar[str] = "a move"
    generation_unit: ClassVar[str] = "a turn for each bound"

    temperatures: int = 600
    chain: int | None = None
    insertion_rate: float = 0.1
    patience: int = 100_000

    def __post_init__(self) -> None:
        require_count("temperatures", self.temperatures)
        require_count("chain", self.chain, optional=True)
        require_probability("insertion_rate", self.insertion_rate)
        require_count("patience", self.patience)

    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> None:
        """Give each limit an annealing of its own, and let those take turns."""
        problem = replace(sink.problem, graph=graph)
        settings = _Settings(self.chain or 100 + problem.graph.n // 3, float(self.insertion_rate), self.patience)
        take_turns(problem, budget, seed, sink, lambda each: _Search(each, settings, self.temperatures))


class _Settings(NamedTuple):
    """The parameters that the kernel reads."""

    chain: int
    insertion_rate: float
    patience: int


class _Cooling(NamedTuple):
    """The list of temperatures, and the progress of the present chain."""

    temperatures: FloatArray
    costs: FloatArray  # now, the least since the start, and the sum of the temperatures that this chain called for
    counts: IntArray


class _Search:
    """The annealing of one limit."""

    def __init__(self, context: LimitContext, settings: _Settings, temperatures: int) -> None:
        self._context, self._settings, self._lists = context, settings, new_lists(context.graph.n, context.hops)
        self._cooling = _Cooling(np.zeros(temperatures), np.zeros(3), np.zeros(4, np.int64))
        self.best = np.empty(context.graph.n, np.int32)

    def turn(self, record: float, allowed: Callable[[int], int]) -> tuple[int, bool]:
        count = allowed(max(1, _STEPS_PER_TURN // max(len(self.best), 100)))
        return count, _anneal(self._context, self._settings, self._lists, self._cooling, count, record, self.best)


@kernel
def _anneal(
    context: LimitContext,
    settings: _Settings,
    lists: Lists,
    cooling: _Cooling,
    count: int,
    record: float,
    best: IntArray,
) -> bool:
    """The first moves only take gains, and each gives a temperature. After `patience` it starts again."""
    (temperatures, costs, counts), improved = cooling, False
    for _ in range(count):
        if not counts[_MADE] or counts[_SINCE_BEST] >= settings.patience:
            costs[_NOW] = costs[_BEST] = _random_lists(context, lists)
            counts[_MADE] = counts[_SINCE_BEST] = counts[_LOSSES] = costs[_SUM] = 0
        sampling, exponential = counts[_MADE] < len(temperatures), -math.log(1 - uniform(context.stream))
        if not sampling and (counts[_MADE] - len(temperatures)) % settings.chain == 0:
            _next_chain(cooling)
        threshold = 0.0 if sampling else temperatures[counts[_HOTTEST]] * exponential
        change = _move(context, settings, lists, threshold)
        if sampling:
            temperatures[counts[_MADE]] = abs(change) / math.log(10) if change < np.inf else 0.0
        elif 1e-12 * costs[_NOW] < change <= threshold:
            costs[_SUM], counts[_LOSSES] = costs[_SUM] + change / exponential, counts[_LOSSES] + 1
        costs[_NOW] += change if change <= threshold else 0.0
        counts[_MADE], counts[_SINCE_BEST] = counts[_MADE] + 1, counts[_SINCE_BEST] + 1
        if costs[_NOW] < costs[_BEST] * (1 - 1e-11):
            costs[_BEST], counts[_SINCE_BEST] = costs[_NOW], 0
        if costs[_NOW] < record:
            record, improved = costs[_NOW] * (1 - 1e-11), True
            for v in range(len(best)):
                best[v] = lists.parent[v] if lists.ceiling[v] else lists.order[0] if lists.place[v] else -1
    return improved


@inner
def _next_chain(cooling: _Cooling) -> None:
    temperatures, costs, counts = cooling
    if counts[_LOSSES]:
        temperatures[counts[_HOTTEST]] = costs[_SUM] / counts[_LOSSES]
    hottest = 0
    for place in range(len(temperatures)):
        hottest = place if temperatures[place] > temperatures[hottest] else hottest
    counts[_HOTTEST], counts[_LOSSES], costs[_SUM] = hottest, 0, 0.0


@inner
def _random_lists(context: LimitContext, lists: Lists) -> float:
    """A random centre, and the other vertices in equal lists. A sparse graph has to go by their distance from it."""
    n, hops, size, centre = context.graph.n, context.hops, 1 + context.odd, lists.undo[0]
    draw_centre(context, centre, lists.depth, lists.order)
    if context.graph.stride:
        for v in range(n):
            other = below(context.stream, v + 1)
            lists.order[v] = lists.order[other]
            lists.order[other] = v
        for side in range(size):
            for place in range(side, n):
                if lists.order[place] == centre[side]:
                    lists.order[place], lists.order[side] = lists.order[side], centre[side]
    deepest = max(lists.depth[lists.order[n - 1]], 1)
    for number in range(hops + 2):
        lists.first[number] = 0
    for place in range(n):
        v = lists.order[place]
        dealt = 1 + (place - size) * hops // (n - size) if context.graph.stride else lists.depth[v] * hops // deepest
        lists.ceiling[v] = dealt if place >= size else 0
        lists.place[v], lists.parent[v], lists.link[v], lists.stale[v] = place, v, 0.0, True
        lists.first[lists.ceiling[v] + 1] += 1
    for number in range(hops + 1):
        lists.first[number + 1] += lists.first[number]
    return bridge(context, lists) + decode(context, lists, signed(0))[0]


@inner
def _member(context: LimitContext, lists: Lists) -> int:
    """The list is drawn first, so the vertices of small lists are tried more often."""
    start = size = signed(0)
    while not size:
        number = 1 + below(context.stream, context.hops)
        start, size = signed(lists.first[number]), signed(lists.first[number + 1] - lists.first[number])
    return signed(lists.order[start + below(context.stream, size)])


@inner
def _move(context: LimitContext, settings: _Settings, lists: Lists, threshold: float) -> float:
    """Returns the change in cost. The move is taken back if that is above the `threshold`."""
    stream, v, other = context.stream, _member(context, lists), signed(-1)
    ceiling, place, draw = signed(lists.ceiling[v]), signed(lists.place[v]), uniform(stream) - 1 / (context.hops + 1)
    before = bridge(context, lists)
    if 0 <= draw < settings.insertion_rate and lists.first[ceiling + 1] - lists.first[ceiling] > 1:
        target = 1 + below(stream, context.hops)
        room = signed(lists.first[target + 1] - lists.first[target]) + (target != ceiling)
        insert(lists, v, target, lists.first[target] - (target > ceiling) + below(stream, room))
    else:
        other = signed(lists.order[below(stream, 1 + context.odd)]) if draw < 0 else _member(context, lists)
        exchange(lists, v, other)
        lists.stale[other] = lists.shifted[other] = True
    lists.stale[v] = lists.shifted[v] = True
    change, count = decode(context, lists, min(place, signed(lists.place[v])))
    change += bridge(context, lists) - before
    if change > threshold:
        take_back(lists, count)
        if other < 0:
            insert(lists, v, ceiling, place)
        else:
            exchange(lists, v, other)
    return change
