"""Single annealings under side limits, in slices."""

from collections.abc import Callable, Generator

import numpy as np

from algorithms.annealing.side_limits.cooling import Best, Cooling, cool, undo
from algorithms.annealing.side_limits.forest import BEST_COST, COST, WEIGHT, Forest, Limits, new_change, new_set
from algorithms.annealing.side_limits.links import Links
from algorithms.annealing.side_limits.population import Member
from algorithms.annealing.side_limits.repair import repaired
from algorithms.incumbents import Incumbents
from algorithms.kernels.random import random_stream
from algorithms.kernels.side_limits import meets_constraint
from algorithms.kernels.trees import longest_path, rooted_at
from instances import Graph
from instances.arrays import IntArray
from instances.problem import has_central_edge, max_depth
from instances.rules.side_limits import rounding_slack

_SLICE, _SLICE_WITH_CONSTRAINT = 20_000, 1000
_MOST_PENDING = 3  # changes in a row that break a constraint; with one, some forests could not be reached
_FIRST_WEIGHT = 4  # in units of temperature


class SideLimitAnnealer:
    """Anneals trees from any start, and offers those within the limits to the incumbents."""

    def __init__(
        self, graph: Graph, links: Links, incumbents: Incumbents, seed: int, count: Callable[[int], None]
    ) -> None:
        """`count` is told of moves before their trees are offered."""
        self._graph, self._incumbents, self._count = graph, incumbents, count
        self._links, near = links, links.near
        self._stream, self._changes = random_stream(seed), [new_change(graph.n) for _ in range(_MOST_PENDING)]
        self._nearest = np.maximum(near.cost[near.start[:-1]], 0.0)
        self._limits = _limits_of(graph)

    def repair(self, parent: IntArray, max_diameter: int, centre: float = 0.5) -> Forest:
        """Rebuild a tree within a limit, and offer it. Without roots its `centre` is at a share of its longest path."""
        graph, tops = self._graph, self._graph.rules.roots
        if graph.root is None:
            path, width = longest_path(parent), 1 + has_central_edge(graph, max_diameter)
            first = round(centre * (len(path) - width))
            tops = path[first : first + width]
            parent = rooted_at(parent, int(tops[0]))
        forest = repaired(self._within(max_diameter), self._links, parent, tops)
        self._count(1)
        if not forest.broken.size[0]:
            self._incumbents.offer(forest.parent)
        return forest

    def anneal(
        self, forest: Forest, max_diameter: int, moves: int, heats: tuple[float, float], allowed: Callable[[int], int]
    ) -> Generator[int, None, Member | None]:
        """Cool a forest from `repair` from the first of the `heats` to the second.

        Yields the moves of each slice, and returns the best forest within the limits that a move has made.
        """
        n, limits, totals, unit = self._graph.n, self._within(max_diameter), forest.totals, self._heat_unit(forest)
        cooling = Cooling(moves, heats[0] * unit, heats[1] * unit, max(self._graph.cost_ceiling / 2, unit))
        totals[WEIGHT], totals[BEST_COST] = _FIRST_WEIGHT * unit, np.inf
        best, done = Best(forest.parent.copy(), new_set(n)), 0
        has_constraint = self._graph.rules.side_limits.constraint is not None
        while done < moves:
            count = allowed(min(_SLICE_WITH_CONSTRAINT if has_constraint else max(_SLICE, n), moves - done))
            before = totals[BEST_COST]
            if has_constraint:
                self._cool_with_constraint(forest, limits, cooling, best, done, done + count)
            else:
                change = self._changes[0]
                cool(forest, limits, self._links, cooling, change, best, self._stream, done, done + count, False)
            done += count
            self._count(count)
            if totals[BEST_COST] < before:
                self._incumbents.offer(best.parent)
            yield count
        return Member(float(totals[BEST_COST]), best.parent) if totals[BEST_COST] < np.inf else None

    def _cool_with_constraint(
        self, forest: Forest, limits: Limits, cooling: Cooling, best: Best, done: int, last: int
    ) -> None:
        """The constraint is Python. Once the forest meets it, a few changes in a row that do not are taken back."""
        graph, totals, changes = self._graph, forest.totals, self._changes
        has_met, pending = meets_constraint(graph, forest.parent), 0
        while done < last:
            done = cool(forest, limits, self._links, cooling, changes[pending], best, self._stream, done, last, True)
            if meets_constraint(graph, forest.parent):
                has_met, pending = True, 0
                if not forest.broken.size[0] and totals[COST] < totals[BEST_COST]:
                    totals[BEST_COST], best.parent[:] = totals[COST], forest.parent
            elif has_met:
                pending += 1
                if pending == len(changes) or done == last:
                    for change in reversed(changes[:pending]):
                        undo(forest, limits, change)
                    pending = 0

    def _within(self, max_diameter: int) -> Limits:
        if max_diameter >= self._graph.n - 1:
            return self._limits
        return self._limits._replace(depth=float(max_depth(self._graph, max_diameter)))

    def _heat_unit(self, forest: Forest) -> float:
        """What a link costs beyond the cheapest edge at its vertex, on average. It is never 0."""
        is_free = ~forest.is_top & (forest.cost >= 0)
        near, costs = self._links.near, forest.cost[is_free] - self._nearest[is_free]
        second = np.maximum(near.cost[np.minimum(near.start[:-1] + 2, near.start[1:] - 1)], 0.0) - self._nearest
        unit = (costs.mean() if len(costs) else 0.0) + second.mean()
        return float(unit or np.ptp(np.maximum(near.cost, 0.0)) or 1.0)


def _limits_of(graph: Graph) -> Limits:
    """Half of the slack for rounding is left for the errors of sums that are updated move by move."""
    n, given = graph.n, graph.rules.side_limits
    degree = np.full(n, n, np.int64) if given.max_degree is None else given.max_degree.copy()
    load, path = (
        np.inf if each is None else each + rounding_slack(each) / 2 for each in (given.capacity, given.max_path)
    )
    demand = np.zeros(n) if given.capacity is None else given.demands(n)
    return Limits(degree, demand, load, path, np.inf, float(demand.mean()) or 1.0, (given.max_path or 1.0) / 10)
