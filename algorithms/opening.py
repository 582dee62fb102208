"""The start of every run: the two ends of the front, a minimum spanning tree and a tree of least diameter."""

import math
from collections.abc import Callable, Iterator
from itertools import islice

from numpy.typing import ArrayLike

from algorithms.incumbents import Incumbents, Receiver
from algorithms.kernels.least_diameter import least_possible, may_have_shorter, shorter_trees
from algorithms.kernels.spanning import minimum_spanning_tree
from instances.problem import Problem

_ARCS_AT_FIRST = 3_000_000  # that a deferred search for the least diameter may visit before other work starts


class Opening:
    """The ends of a problem's front, with incumbents that start from them.

    On a large sparse graph the search for the least diameter is long. `shortening` has the steps that are left of it.
    On some graphs it may end above `least_possible`, and the solver has to go on looking.
    """

    def __init__(self, problem: Problem, sink: Receiver) -> None:
        self.cheapest = self.shortest = minimum_spanning_tree(problem.graph)
        self.incumbents = Incumbents(problem.graph, self.cheapest, sink)
        self.least_possible = least_possible(problem.graph) if may_have_shorter(problem.graph) else None
        self.shortening = self._shorten(problem, sink)
        for parent in problem.start:
            self.incumbents.offer(parent)

    @property
    def least(self) -> int:
        """The diameter below which there is no tree, once `shortening` has ended."""
        return self.shortest.diameter if self.least_possible is None else self.least_possible

    @property
    def may_be_shorter(self) -> bool:
        """Whether it is open that some tree is shorter than all incumbents."""
        return self.least_possible is not None and self.least_possible < self.incumbents.limits[0]

    def _shorten(self, problem: Problem, sink: Receiver) -> Iterator[None]:
        for tree in shorter_trees(problem.graph):
            if tree:
                self.shortest = tree
                self.incumbents.offer(tree.parent)
            yield
        if self.least:
            sink.bound(self.least - 1, math.inf)


class _Discard:
    """A receiver that keeps nothing."""

    def offer(self, parent: ArrayLike) -> None: ...

    def bound(self, diameter: int, cost: float) -> None: ...


def open_problem(
    problem: Problem, sink: Receiver, out_of_time: Callable[[], bool], *, report: bool = True, defer: bool = False
) -> Opening | None:
    """The opening of a run. None if the run is over already, because no tree meets its limit or the time is up.

    Without `report`, the ends are not given to the sink, for algorithms that must find their own trees. With `defer`,
    the search for the least diameter goes only as far as is quick, or as a tree within the limit needs.
    """
    opening = Opening(problem, sink if report else _Discard())
    max_diameter = math.inf if problem.limit is None else problem.limit
    for _ in islice(opening.shortening, 3 + _ARCS_AT_FIRST // (problem.graph.m + 1) if defer else None):
        if not problem.graph.complete and out_of_time():
            return None
    while max_diameter < opening.incumbents.limits[0]:
        if next(opening.shortening, True):
            if max_diameter >= opening.least:
                break
            sink.bound(opening.least - 1, math.inf)
            return None
        if out_of_time():
            return None
    return opening
