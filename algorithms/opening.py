"""The start of `anneal` and `exact`: both ends of the front at once, with the short end improved later."""

import math
from collections.abc import Iterator
from itertools import islice

from algorithms.budget import Budget
from algorithms.extremes import Extremes
from algorithms.kernels.least_diameter import shorter_trees
from algorithms.kernels.spanning import minimum_spanning_tree
from algorithms.ledger import Ledger
from algorithms.protocol import Sink
from instances import Graph

_ARCS_AT_FIRST = 3_000_000  # that searches for the centre may visit before other work starts


def open_front(graph: Graph, budget: Budget, sink: Sink, diameter: int | None) -> tuple[Ledger, Iterator[None]] | None:
    """A ledger, and the steps that are left to find the least diameter. None if no tree meets `diameter`, or if the
    time is up before one does."""
    if diameter is not None:
        sink.restrict(diameter)
    cheapest = minimum_spanning_tree(graph)
    sink.offer(cheapest.parent)
    sink.bound(graph.n - 1, cheapest.cost)
    ledger, search = Ledger(graph, Extremes(cheapest, cheapest), sink, least_known=False), shorter_trees(graph)

    def steps() -> Iterator[None]:
        for tree in search:
            if tree:
                ledger.offer(tree.parent)
            yield
        if ledger.bounds[0]:
            sink.bound(ledger.bounds[0] - 1, math.inf)

    left = steps()
    for _ in islice(left, 3 + _ARCS_AT_FIRST // (graph.m + 1)):
        if budget.seconds_left(sink) <= 0:
            return None
    while diameter is not None and diameter < ledger.bounds[0]:
        if next(left, True) or budget.seconds_left(sink) <= 0:
            return None
    return ledger, left
