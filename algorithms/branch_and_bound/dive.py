"""The branch-and-bound as a heuristic: depth first, on the likeliest centres, and with nothing proven."""

import math
from collections.abc import Iterator

import numpy as np

from algorithms.branch_and_bound.all_centres import all_arcs, bound_all_centres
from algorithms.branch_and_bound.side_limit_subproblem import SideLimitSubproblem
from algorithms.branch_and_bound.subproblem import Subproblem
from algorithms.branch_and_bound.tightening import Polish, round_node, tighten
from algorithms.incumbents import Incumbents
from algorithms.layered.branching import is_fractional, split
from algorithms.layered.search_node import Centres
from instances import Graph
from instances.arrays import IntArray
from instances.problem import max_depth

_MOST_ARCS = 4_000_000
_LEAST_CENTRES, _CENTRE_SHARE = 40, 0.01
_LEAST_GAIN = 1e-4  # a node that cannot save this share of the cost is dropped


class _Unproven(Subproblem):
    """A subproblem whose bounds are kept to itself."""

    @property
    def target(self) -> float:
        return super().target * (1 - _LEAST_GAIN)

    def publish(self, lower: float) -> None: ...


class _UnprovenUnderSideLimits(_Unproven, SideLimitSubproblem):
    """The same under side limits."""


def can_dive(graph: Graph, max_diameter: int) -> bool:
    """Whether a limit is small enough for the steps of a dive to be short."""
    return max(2 * graph.m, graph.n**2) * max_depth(graph, max_diameter) <= _MOST_ARCS


def dive(
    graph: Graph, incumbents: Incumbents, max_diameter: int, known: IntArray, width: int, polish: Polish
) -> Iterator[None]:
    """Search the `known` centres, and `width` times some more, with the lowest bounds. Yields after each step."""
    kind = _UnprovenUnderSideLimits if graph.has_side_limits else _Unproven
    subproblem = kind(graph, incumbents, max_diameter, lambda: math.inf)
    bounds = yield from bound_all_centres(subproblem)
    chosen = np.isin(np.sort(bounds.ends) @ [graph.n, 1], np.sort(known) @ [graph.n, 1])
    chosen[np.argsort(bounds.lower, kind="stable")[: width * max(_LEAST_CENTRES, int(_CENTRE_SHARE * len(chosen)))]] = (
        True
    )
    centres = Centres(bounds.ends, bounds.cost, bounds.lower, np.zeros(len(chosen)))
    waiting = [subproblem.first_node(all_arcs(subproblem), centres.chosen(chosen), bounds.cuts)]
    while waiting:
        node = waiting.pop()
        yield from tighten(node, subproblem, polish)
        if node.lower >= subproblem.target:
            continue
        if not is_fractional(node):
            round_node(node, subproblem, polish)
        elif children := split(node):
            waiting += [children.parts[1 - children.likelier], children.parts[children.likelier]]
        yield
