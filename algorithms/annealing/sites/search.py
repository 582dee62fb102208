"""The schedule of a search on an implicit graph: which limit to improve next, at which scale, and for how long."""

import math
import random
from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np

from algorithms.annealing.limit_schedule import LimitSchedule
from algorithms.annealing.schedule import Schedule
from algorithms.annealing.sites.first_trees import FirstTrees, joined
from algorithms.annealing.sites.windows import Cooling, Windows, scales
from algorithms.cores import cores, in_parallel
from algorithms.front import is_star
from algorithms.kernels.forests import hung_from_centre, shape_of
from algorithms.kernels.stars import closed_form_steps, has_closed_form
from algorithms.kernels.trees import costs_to_parents
from algorithms.opening import Opening
from instances.arrays import IntArray
from instances.problem import Problem, max_depth
from instances.spatial.kd_tree import nearest
from instances.spatial.sites import index_of

_FIRST_TOLERANCE, _TOLERANCE_FACTOR = 0.06, 1.4  # the steps in cost that the first round leaves, and how they shrink
_ROUNDS_BEFORE_SPREADING = 4
# A limit's first visit makes so many moves a site, and each later one more.
_FIRST_EFFORT, _EFFORT_FACTOR, _MOST_EFFORT, _MOST_MOVES_PER_WINDOW = 28, 1.6, 16_000, 40_000_000
_COARSE_PERIOD = 3  # in visits; after the first two the coarse scales gain little
# A longer annealing starts hotter, since the long links near the centre move only at a temperature to match.
_EFFORT_OF_PLAIN_HEAT, _BOOST_EXPONENT, _MOST_BOOST, _LAST_HEAT = 48, 0.7, 8.0, 1.5
_MOVES_PER_BATCH = 1_500_000  # for each core, between two looks at the budget
_STAR_STEPS_PER_MOVE = 100
_CENTRE_CANDIDATES = 6


class SiteSearch:
    """A sequence of annealings like that of `Search`, whose methods it shares.

    Its trees depend neither on the clock nor on the number of cores.
    """

    def __init__(
        self,
        problem: Problem,
        opening: Opening,
        schedule: Schedule,
        seed: int,
        out_of_time: Callable[[], bool],
        allowed: Callable[[int], int],
    ) -> None:
        self.problem, self._graph, self.incumbents = problem, problem.graph, opening.incumbents
        self._opening, self._schedule, self._out_of_time, self._allowed = opening, schedule, out_of_time, allowed
        self._random = random.Random(f"sites {seed}").random
        self._visits = Counter[int]()  # by limit
        self.rounds = 0
        self.share: Callable[[list[int]], list[int]] = list

    @property
    def relaxation(self) -> "SiteSearch":
        """See `Search.relaxation`."""
        return self

    @property
    def least(self) -> int:
        """See `Search.least`."""
        return self._opening.least

    def run(self, count: Callable[[int], None]) -> Iterator[int]:
        """See `Search.run`."""
        incumbents, asked, self._count = self.incumbents, self.problem.limit, count
        self._first_trees, limit_schedule = FirstTrees(self._graph, incumbents), LimitSchedule(incumbents)
        yield from (0 for _ in self._opening.shortening)
        if self._opening.may_be_shorter and (asked or 0) < incumbents.limits[0]:
            yield from self._improve(asked or incumbents.limits[0] - 1)
        if asked is not None and asked < incumbents.limits[0]:
            return
        while not all(map(incumbents.proven, incumbents.wanted(asked))):
            tolerance, visited = _FIRST_TOLERANCE / _TOLERANCE_FACTOR ** min(self.rounds, 60), set()
            spread = self.rounds >= _ROUNDS_BEFORE_SPREADING
            for limit in limit_schedule.refine(incumbents.wanted(asked), tolerance, spread=spread):
                visited.add(limit)
                yield from self._improve(limit)
            active = [limit for limit in limit_schedule.active if not incumbents.proven(limit)]
            for limit in self.share(active) or active:
                if limit not in visited:
                    yield from self._improve(limit)
            self.rounds += 1
            yield 0

    def polish(self, parent: IntArray, max_diameter: int) -> None:
        """See `Search.polish`."""
        self.incumbents.offer(parent)

    def _improve(self, limit: int) -> Iterator[int]:
        """Anneal a limit's tree at each scale, from the coarsest. Each visit is longer than the one before."""
        graph, incumbents, hops = self._graph, self.incumbents, max_depth(self._graph, limit)
        if incumbents.proven(limit):
            return
        visits = self._visits[limit]
        self._visits[limit] += 1
        effort = _FIRST_EFFORT * _EFFORT_FACTOR ** min(visits, 60)
        is_reached = limit >= incumbents.limits[0]
        is_closed_form = is_reached and is_star(graph, limit) and has_closed_form(graph, limit)
        if is_closed_form and closed_form_steps(graph, limit) <= _STAR_STEPS_PER_MOVE * effort * graph.n:
            incumbents.solve_closed_form(limit, self._out_of_time)
            return
        start = incumbents.best(limit).parent if is_reached else None
        if not visits:
            built = min(self._first_trees.within(limit), key=self._cost, default=None)
            self._count(1)
            if built is not None:  # a tighter limit's tree may be cheaper now, but it is too shallow to get as far
                start = built
                incumbents.offer(built)
            yield 0
        if start is None:
            return
        forest, centre = hung_from_centre(graph, start, limit)
        if graph.root is None:
            self._move_centre(forest, centre)
        has_coarse = visits < 2 or visits % _COARSE_PERIOD == 0
        for scale in reversed(scales(shape_of(forest).height[forest >= 0]) if has_coarse else [0]):
            yield from self._anneal(forest, centre, scale, hops - scale, min(effort, _MOST_EFFORT))

    def _cost(self, parent: IntArray) -> float:
        return float(costs_to_parents(self._graph, parent).sum())

    def _anneal(self, forest: IntArray, centre: IntArray, scale: int, hops: int, effort: float) -> Iterator[int]:
        """Anneal the windows of one scale in place. `effort` is the moves a site at the finest scale."""
        windows = Windows(self._graph, forest.copy(), centre, scale, self._random)
        jobs = list(
            zip(windows.parts, self._coolings([len(part) for part in windows.parts], hops, effort), strict=True)
        )
        at_once = cores() * math.ceil(_MOVES_PER_BATCH / max([1, *(cooling.moves for _, cooling in jobs)]))
        for first in range(0, len(jobs), at_once):
            batch = [job for job in jobs[first : first + at_once] if job[1].moves]
            found = in_parallel(lambda job: windows.annealed(job[0], hops, job[1], self._out_of_time), batch)
            for (part, _), parents in zip(batch, found, strict=True):
                forest[part] = parents
            made = sum(cooling.moves for _, cooling in batch)
            self._count(made)
            # Scoring a large tree takes as long as a short annealing, so it waits for the end of the visit or the run.
            if (not scale and first + at_once >= len(jobs)) or self._out_of_time() or not self._allowed(1):
                self.incumbents.offer(joined(forest, centre[0]))
            yield made

    def _coolings(self, sizes: list[int], hops: int, effort: float) -> list[Cooling]:
        """The annealings of some windows, within the budget. A coarser scale gets more moves for each site."""
        is_first = effort == _FIRST_EFFORT
        effort = min(effort * math.sqrt(self._graph.n / max(sum(sizes), 1)), _MOST_MOVES_PER_WINDOW / max([1, *sizes]))
        ends = np.cumsum(sizes, dtype=np.int64) * (math.ceil(effort) if hops > 1 else 1)
        moves = np.diff(ends.clip(max=self._allowed(int(ends.max(initial=0)))), prepend=0)
        boost = min(max(effort / _EFFORT_OF_PLAIN_HEAT, 1.0) ** _BOOST_EXPONENT, _MOST_BOOST)
        last = _LAST_HEAT * self._schedule.final_heat
        first = max(boost * self._schedule.reheat * 1.6 ** (2 * self._random() - 1), last)
        return [Cooling(own, first, last, int(self._random() * 2**32), is_first) for own in moves.tolist()]

    def _move_centre(self, forest: IntArray, centre: IntArray) -> None:
        """Let a site near the median of its neighbours replace each end of the centre, if that is cheaper."""
        graph, index = self._graph, index_of(self._graph)
        for side, old in enumerate(centre.tolist()):
            linked = np.append(np.flatnonzero(forest == old), np.delete(centre, side))
            points = index.sites.points[linked]
            median = points.mean(axis=0)
            for _ in range(8):  # Weiszfeld's iteration
                distances = np.linalg.norm(points - median, axis=1)
                if distances.min() > 0:
                    median = np.average(points, axis=0, weights=1 / distances)

            def cost_from(site: int, others: IntArray) -> float:
                return float(graph.edge_costs(np.column_stack([np.full(len(others), site), others])).sum())

            best, least = old, cost_from(old, linked)
            for new in np.setdiff1d(nearest(index.tree, median[None], _CENTRE_CANDIDATES)[0], centre).tolist():
                cost = cost_from(new, np.append(linked[linked != new], old))
                cost -= 0.0 if forest[new] == old else cost_from(new, forest[new : new + 1])
                if cost < least and not np.isin([old, new], graph.rules.kept).any():
                    best, least = new, cost
            forest[forest == old], forest[old], forest[best], centre[side] = best, best, -1, best
