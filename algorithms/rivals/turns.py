"""A method for one limit, run on a whole front: each limit has its own search, and they take turns."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from algorithms.budget import Budget
from algorithms.kernels.levels import breadth_first
from algorithms.kernels.neighbours import Neighbours, sort_neighbours
from algorithms.kernels.random import below, random_stream
from algorithms.kernels.trees import longest_path
from algorithms.opening import open_problem
from algorithms.protocol import Sink
from instances.arrays import IntArray
from instances.compiling.decorators import inner, signed
from instances.graph import Adjacency
from instances.problem import Problem

_CENTRES_TRIED = 10


class LimitContext(NamedTuple):
    """What a search needs to know of its limit."""

    graph: Adjacency
    near: Neighbours
    hops: int
    odd: bool
    safe_centre: IntArray  # two vertices around which the limit can be kept
    stream: IntArray


class LimitSearch(Protocol):
    """A search for the cheapest tree within one diameter limit."""

    best: IntArray  # the tree of the last record

    def turn(self, record: float, allowed: Callable[[int], int]) -> tuple[int, bool]:
        """Returns the evaluations made, and whether it beat the `record`. `allowed` cuts a count down to the budget."""


def take_turns(
    problem: Problem, budget: Budget, seed: int, sink: Sink, begin: Callable[[LimitContext], LimitSearch]
) -> None:
    """Run a search for each limit of a problem, in turns.

    A generation is a turn for each limit. Like every algorithm here, it is given the two ends of the front.
    """
    opening = open_problem(problem, sink, budget.timer(sink), defer=problem.limit is not None)
    if not opening:
        return
    graph, incumbents = problem.graph, opening.incumbents
    limits = coarse_to_fine(incumbents.wanted(problem.limit))
    searches = dict[int, LimitSearch]()
    stream = random_stream(seed)
    if all(map(incumbents.proven, limits)) or not (near := sort_neighbours(graph, budget.timer(sink))):
        return
    path = longest_path(incumbents.best(incumbents.limits[0]).parent)
    while limits := [max_diameter for max_diameter in limits if not incumbents.proven(max_diameter)]:
        for max_diameter in limits:
            if budget.spent(sink):
                return
            if max_diameter not in searches:
                centre = path[[len(path) // 2, len(path) // 2 - max_diameter % 2]].astype(np.int64)
                searches[max_diameter] = begin(
                    LimitContext(graph.adjacency, near, max_diameter // 2, bool(max_diameter % 2), centre, stream)
                )
            record = incumbents.best(max_diameter).cost * (1 - 1e-11)
            made, improved = searches[max_diameter].turn(
                record, lambda wanted: budget.allowed_evaluations(sink, wanted)
            )
            sink.count(evaluations=made)
            if improved:
                incumbents.offer(searches[max_diameter].best)
        sink.count(generations=1)


def coarse_to_fine(limits: Sequence[int]) -> list[int]:
    """The limits in an order of which every beginning covers the whole range, with more of the tight ones.

    So that a run that ends within its first round has trees over the whole range, most of them short.

    >>> coarse_to_fine(range(2, 11))
    [4, 2, 7, 3, 5, 8, 6, 9, 10]
    """
    order, spans = [], deque([(0, len(limits) - 1)])
    while spans:
        low, high = spans.popleft()
        if low <= high:
            middle = math.isqrt((low + 1) * (high + 1)) - 1
            order.append(limits[middle])
            spans += (low, middle - 1), (middle + 1, high)
    return order


@inner
def draw_centre(context: LimitContext, centre: IntArray, depth: IntArray, queue: IntArray) -> None:
    """Draw a random centre around which the limit can be kept.

    On a sparse graph, `depth` and `queue` get its breadth-first search.
    """
    graph, near = context.graph, context.near
    for attempt in range(_CENTRES_TRIED + 1):
        u = v = below(context.stream, graph.n)
        if context.odd:
            v = signed(near.head[near.start[u] + below(context.stream, signed(near.start[u + 1] - near.start[u]))])
        if attempt == _CENTRES_TRIED:
            u, v = context.safe_centre[0], context.safe_centre[1]
        centre[0], centre[1] = u, v
        if graph.stride or depth[breadth_first(graph, u, v, depth, queue)] <= context.hops:
            return
