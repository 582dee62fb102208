"""List-based simulated annealing on ordered lists (2026), from a description of 1497135676/LBSA4BDMST."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from algorithms.annealing.revision import MOVES_REVISION
from algorithms.budget import Budget
from algorithms.kernels.compiled import inner, kernel, signed
from algorithms.kernels.random import below, uniform
from algorithms.parameters import require_count, require_probability
from algorithms.protocol import Sink
from algorithms.rivals.ordered_lists import Lists, bridge, decode, exchange, insert, new_lists, take_back
from algorithms.rivals.turns import Setting, draw_centre, take_turns
from instances import Graph
from instances.arrays import FloatArray, IntArray

_STEPS_PER_TURN = 100_000  # a move takes about a step for each vertex
_NOW, _BEST, _SUM = range(3)
_MADE, _SINCE_BEST, _HOTTEST, _LOSSES = range(4)


@dataclass(frozen=True, kw_only=True)
class Lbsa:
    """It keeps many temperatures. The hottest serves for a chain of moves, and is replaced by what those called for."""

    revision: ClassVar[int] = MOVES_REVISION
    evaluation_unit: ClassVar[str] = "a move"
    generation_unit: ClassVar[str] = "a turn for each bound"

    diameter: int | None = None
    temperatures: int = 600
    chain: int | None = None
    insertion_rate: float = 0.1
    patience: int = 100_000

    def __post_init__(self) -> None:
        require_count("diameter", self.diameter, least=0, optional=True)
        require_count("temperatures", self.temperatures)
        require_count("chain", self.chain, optional=True)
        require_probability("insertion_rate", self.insertion_rate)
        require_count("patience", self.patience)

    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> None:
        rules = _Rules(self.chain or 100 + graph.n // 3, float(self.insertion_rate), self.patience)
        take_turns(graph, budget, seed, sink, self.diameter, lambda each: _Search(each, rules, self.temperatures))


class _Rules(NamedTuple):
    chain: int
    insertion_rate: float
    patience: int


class _Cooling(NamedTuple):
    temperatures: FloatArray
    costs: FloatArray  # now, the least since the start, and the sum of the temperatures that this chain called for
    counts: IntArray


class _Search:
    def __init__(self, setting: Setting, rules: _Rules, temperatures: int) -> None:
        self._setting, self._rules, self._lists = setting, rules, new_lists(setting.graph.n, setting.hops)
        self._cooling = _Cooling(np.zeros(temperatures), np.zeros(3), np.zeros(4, np.int64))
        self.best = np.empty(setting.graph.n, np.int32)

    def turn(self, record: float, allowed: Callable[[int], int]) -> tuple[int, bool]:
        count = allowed(max(1, _STEPS_PER_TURN // max(len(self.best), 100)))
        return count, _anneal(self._setting, self._rules, self._lists, self._cooling, count, record, self.best)


@kernel
def _anneal(
    setting: Setting, rules: _Rules, lists: Lists, cooling: _Cooling, count: int, record: float, best: IntArray
) -> bool:
    """The first moves only take gains, and each gives a temperature. After `patience` it starts again."""
    (temperatures, costs, counts), improved = cooling, False
    for _ in range(count):
        if not counts[_MADE] or counts[_SINCE_BEST] >= rules.patience:
            costs[_NOW] = costs[_BEST] = _deal(setting, lists)
            counts[_MADE] = counts[_SINCE_BEST] = counts[_LOSSES] = costs[_SUM] = 0
        sampling, luck = counts[_MADE] < len(temperatures), -math.log(1 - uniform(setting.stream))
        if not sampling and (counts[_MADE] - len(temperatures)) % rules.chain == 0:
            _next_chain(cooling)
        allowance = 0.0 if sampling else temperatures[counts[_HOTTEST]] * luck
        change = _move(setting, rules, lists, allowance)
        if sampling:
            temperatures[counts[_MADE]] = abs(change) / math.log(10) if change < np.inf else 0.0
        elif 1e-12 * costs[_NOW] < change <= allowance:
            costs[_SUM], counts[_LOSSES] = costs[_SUM] + change / luck, counts[_LOSSES] + 1
        costs[_NOW] += change if change <= allowance else 0.0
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
def _deal(setting: Setting, lists: Lists) -> float:
    """A random centre, and the other vertices in equal lists. A sparse graph has to go by their distance from it."""
    n, hops, size, centre = setting.graph.n, setting.hops, 1 + setting.odd, lists.undo[0]
    draw_centre(setting, centre, lists.depth, lists.order)
    if setting.graph.stride:
        for v in range(n):
            other = below(setting.stream, v + 1)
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
        dealt = 1 + (place - size) * hops // (n - size) if setting.graph.stride else lists.depth[v] * hops // deepest
        lists.ceiling[v] = dealt if place >= size else 0
        lists.place[v], lists.parent[v], lists.link[v], lists.doubted[v] = place, v, 0.0, True
        lists.first[lists.ceiling[v] + 1] += 1
    for number in range(hops + 1):
        lists.first[number + 1] += lists.first[number]
    return bridge(setting, lists) + decode(setting, lists, signed(0))[0]


@inner
def _member(setting: Setting, lists: Lists) -> int:
    """The list is drawn first, so the vertices of small lists are tried more often."""
    start = size = signed(0)
    while not size:
        number = 1 + below(setting.stream, setting.hops)
        start, size = signed(lists.first[number]), signed(lists.first[number + 1] - lists.first[number])
    return signed(lists.order[start + below(setting.stream, size)])


@inner
def _move(setting: Setting, rules: _Rules, lists: Lists, allowance: float) -> float:
    """Returns the change in cost. The move is taken back if that is above the `allowance`."""
    stream, v, other = setting.stream, _member(setting, lists), signed(-1)
    ceiling, place, lot = signed(lists.ceiling[v]), signed(lists.place[v]), uniform(stream) - 1 / (setting.hops + 1)
    before = bridge(setting, lists)
    if 0 <= lot < rules.insertion_rate and lists.first[ceiling + 1] - lists.first[ceiling] > 1:
        target = 1 + below(stream, setting.hops)
        room = signed(lists.first[target + 1] - lists.first[target]) + (target != ceiling)
        insert(lists, v, target, lists.first[target] - (target > ceiling) + below(stream, room))
    else:
        other = signed(lists.order[below(stream, 1 + setting.odd)]) if lot < 0 else _member(setting, lists)
        exchange(lists, v, other)
        lists.doubted[other] = lists.shifted[other] = True
    lists.doubted[v] = lists.shifted[v] = True
    change, count = decode(setting, lists, min(place, signed(lists.place[v])))
    change += bridge(setting, lists) - before
    if change > allowance:
        take_back(lists, count)
        if other < 0:
            insert(lists, v, ceiling, place)
        else:
            exchange(lists, v, other)
    return change
