"""The schedule of a search: which diameter limit to anneal next, and for how long."""

import random
from collections import defaultdict
from collections.abc import Callable, Generator, Iterator
from functools import partial

from algorithms.annealing.annealer import Annealer
from algorithms.annealing.construction import Builder
from algorithms.annealing.guidance import Guidance, well_linked_starts
from algorithms.annealing.limit_schedule import LimitSchedule
from algorithms.annealing.recombination import LevelPopulation, no_population
from algorithms.annealing.schedule import Schedule
from algorithms.dual_ascent.primal import Start
from algorithms.front import is_star
from algorithms.kernels.neighbours import sort_neighbours
from algorithms.kernels.stars import closed_form_steps, has_closed_form
from algorithms.opening import Opening
from instances.arrays import IntArray
from instances.problem import Problem

_FIRST_MOVES_PER_VERTEX, _RESTART_MOVES_PER_VERTEX = 48, 192
# A member of a population is annealed for longer on a larger graph, up to this; or for this share of the moves so far.
_MEMBER_MOVES_PER_VERTEX, _MEMBER_SHARE = 16_000, 1 / 300
_RECOMBINATION_MOVES = 2  # for each move of annealing
_NEW_MEMBER_RESTART_RATE = 0.8  # the share of new members that are made to start from another centre
_DIVE_MOVES = 12  # for each move of annealing, while a dive is under way
_GUIDED_RATE = 0.5  # the share of new members that begin from the starts of a dual ascent, while those last
_SIZE_PROVEN_UNGUIDED, _MOST_GUIDED_VERTICES = 300, 2000
_LEAST_GUIDED_MOVES_PER_VERTEX = 28
_STARTS_AT_ONCE = 8  # that share one annealing's moves, before there is a population
_TIGHT_RESTARTS = 3  # times as many as under other limits
_SIZE_THAT_DOUBLES = 1000
_LEAST_NEIGHBOURS, _LISTED_ARCS = 48, 100_000  # for each vertex, and in all
# The first round leaves steps in cost of this much, or less on smaller graphs. Each later round halves it.
_FIRST_TOLERANCE, _SIZE_OF_FULL_TOLERANCE = 0.08, 5000
_SMALL_GRAPH = 200  # up to here every limit is worked on from the start
_SIZE_BUILT_FIRST = 20_000  # above, one annealing takes as long as constructing a coarse front
_SIZE_SPREAD_FIRST = 200_000  # above, even a fine one


class Search:
    """A sequence of annealings over the limits of a problem.

    Annealings start short and lengthen as the run goes on. The clock plays no part in that, so the search is good
    whenever it is stopped, and a longer budget only extends what a shorter one did.
    """

    def __init__(
        self,
        problem: Problem,
        opening: Opening,
        schedule: Schedule,
        seed: int,
        out_of_time: Callable[[], bool],
        allowed: Callable[[int], int] = int,
        *,
        proves: bool = False,
    ) -> None:
        """`allowed` cuts a number of moves down to what the budget has left. If its run `proves`, it makes no dives."""
        self._guidance, self._proves = Guidance(problem, opening.incumbents, out_of_time), proves
        self.problem, self._graph, self.incumbents = problem, problem.graph, opening.incumbents
        self._opening, self._max_diameter = opening, problem.limit
        self._wanted = partial(opening.incumbents.wanted, problem.limit)
        self._shortening = opening.shortening if problem.limit is None else iter(())
        self._schedule, self._seed, self._out_of_time, self._allowed = schedule, seed, out_of_time, allowed
        self._random = random.Random(f"search {self._seed}").random
        self._moves: defaultdict[int, int] = defaultdict(int)
        self._populations: defaultdict[int, LevelPopulation] = defaultdict(lambda: no_population(problem.graph.n))
        self._polisher: Annealer | None = None
        self.rounds = 0
        self.share: Callable[[list[int]], list[int]] = list  # its own among the open limits, if others search too

    @property
    def relaxation(self) -> "Search":
        """The search without side limits, on whose problem dual ascents work."""
        return self

    @property
    def least(self) -> int:
        """The tightest limit that is worth a try."""
        return self._opening.least

    def run(self, count: Callable[[int], None]) -> Iterator[int]:
        """Anneal, and yield the moves made, slice by slice. It ends when all is proven, or at the time limit.

        `count` is told of the moves before the trees that they found are offered.
        """
        wanted, shortening, self._count = self._wanted, self._shortening, count
        graph, incumbents, limit_schedule = self._graph, self.incumbents, LimitSchedule(self.incumbents)
        if self._is_done():
            yield from (0 for _ in shortening)
        if self._is_done():
            return
        builder, whole_front = Builder(graph, incumbents), self._max_diameter is None and len(wanted()) > 1
        for _ in builder.offer_backbones() if graph.n > _SMALL_GRAPH else ():
            count(1)
            yield 0
        annealer = self._annealer(count)
        while annealer and not self._is_done():
            if self._wants_shorter():
                count(1)
                yield from self._seek_shorter(annealer)
                if self._max_diameter is not None:
                    self.rounds += 1
                    yield 0
                    continue
            if whole_front and graph.n > _SMALL_GRAPH and self.rounds == 0:
                yield from annealer.shorten_cheapest(self._allowed)
            tolerance = _FIRST_TOLERANCE * min(1.0, graph.n / _SIZE_OF_FULL_TOLERANCE) / 2 ** min(self.rounds, 60)
            spread = self.rounds > 0 or graph.n > _SIZE_SPREAD_FIRST
            for max_diameter in limit_schedule.refine(
                wanted(), tolerance if graph.n > _SMALL_GRAPH else 0.0, spread=spread
            ):
                next(shortening, None)
                if not is_star(graph, max_diameter) and not incumbents.proven(max_diameter):
                    for _ in builder.build(max_diameter, annealer.near):
                        count(1)
                        yield 0
                    # A constructed tree would make the steps look larger than they are.
                    if _SMALL_GRAPH < graph.n <= _SIZE_BUILT_FIRST and not incumbents.proven(max_diameter):
                        yield from self._improve(annealer, max_diameter)
            active = [max_diameter for max_diameter in limit_schedule.active if not incumbents.proven(max_diameter)]
            mine = self.share(active) or active
            # Up and down in turn, since each limit seeds the next. Up first: a tight limit's tree serves all others.
            for max_diameter in reversed(mine) if self.rounds % 2 else mine:
                next(shortening, None)
                if not incumbents.proven(max_diameter):
                    yield from self._improve(annealer, max_diameter)
            self.rounds += 1
            yield 0
        yield from (0 for _ in shortening)

    def polish(self, parent: IntArray, max_diameter: int) -> None:
        """Improve a tree from elsewhere, and leave the annealing that is under way alone."""
        self._polisher = self._polisher or self._annealer(lambda moves: None)
        if self._polisher:
            self._polisher.polish(parent, max_diameter)

    def _is_done(self) -> bool:
        return not self._wants_shorter() and all(map(self.incumbents.proven, self._wanted()))

    def _wants_shorter(self) -> bool:
        """Whether kept links have left a wanted limit without a tree, although it may have one."""
        return self._opening.may_be_shorter and (self._max_diameter or 0) < self.incumbents.limits[0]

    def _seek_shorter(self, annealer: Annealer) -> Iterator[int]:
        """Anneal the limit below the shortest tree's. It starts without some kept links, and may win them back."""
        max_diameter = self.incumbents.limits[0] - 1
        moves, _ = self._length(max_diameter)
        self._moves[max_diameter] += moves
        yield from annealer.anneal(max_diameter, moves, self.rounds % 2 == 1, self._allowed)

    def _annealer(self, count: Callable[[int], None]) -> Annealer | None:
        """A new annealer; None if the time is up before its lists of neighbours are sorted."""
        graph = self._graph
        near = sort_neighbours(graph.discounted, self._out_of_time, max(_LEAST_NEIGHBOURS, _LISTED_ARCS // graph.n))
        return near and Annealer(graph, near, self.incumbents, self._schedule, self._seed, count)

    def _improve(self, annealer: Annealer, max_diameter: int) -> Iterator[int]:
        graph, incumbents = self._graph, self.incumbents
        made, (moves, recombining) = self._moves[max_diameter], self._length(max_diameter)
        self._moves[max_diameter] += moves * (1 + _RECOMBINATION_MOVES * recombining)
        if has_closed_form(graph, max_diameter) and (
            is_star(graph, max_diameter) or closed_form_steps(graph, max_diameter) <= 200 * moves
        ):
            incumbents.solve_closed_form(max_diameter, self._out_of_time)
            return
        restart_rate = self._schedule.restart_rate * (_TIGHT_RESTARTS if annealer.is_tight(max_diameter) else 1)
        restart = self._random() < restart_rate
        restart |= recombining and self._schedule.restart_rate > 0 and self._random() < _NEW_MEMBER_RESTART_RATE
        restart &= graph.n <= _SMALL_GRAPH or moves > _RESTART_MOVES_PER_VERTEX * graph.n
        starts, has_annealed = (yield from self._guided_starts(annealer, max_diameter, made, recombining)), False
        for start in starts:
            each = max(moves // len(starts), _LEAST_GUIDED_MOVES_PER_VERTEX * graph.n)
            has_annealed |= yield from annealer.anneal_from(start, max_diameter, each, self._allowed)
        # Recombination takes the last annealing's tree, which must be of this limit.
        if not starts or not made or (recombining and not has_annealed):
            yield from annealer.anneal(max_diameter, moves, restart, self._allowed)
        if recombining:
            self._populations[max_diameter] = yield from annealer.recombine(
                self._populations[max_diameter], max_diameter, _RECOMBINATION_MOVES * moves, self._allowed
            )
        if recombining and not self._proves:
            centres = self._populations[max_diameter].centre
            yield from self._counted(self._guidance.dive(max_diameter, made, _DIVE_MOVES * moves, centres, self.polish))

    def _guided_starts(
        self, annealer: Annealer, max_diameter: int, made: int, recombining: bool
    ) -> Generator[int, None, list[Start]]:
        """The starts that a limit's next annealing is to try, if any, after the moves `made` on it."""
        is_tight = annealer.is_tight(max_diameter)
        if (self._proves and self._graph.n <= _SIZE_PROVEN_UNGUIDED) or self._graph.n > _MOST_GUIDED_VERTICES:
            return []
        if not made:
            return well_linked_starts(self._graph, annealer.near, max_diameter) if is_tight else []
        yield from self._counted(self._guidance.find_starts(max_diameter, made, is_tight))
        count = int(self._random() < _GUIDED_RATE) if recombining else _STARTS_AT_ONCE
        return self._guidance.take_starts(max_diameter, count)

    def _counted(self, steps: Iterator[int]) -> Iterator[int]:
        """Count the steps of other methods as the moves that take as long."""
        for moves in steps:
            moves = self._allowed(max(moves, 1))
            self._count(moves)
            yield moves

    def _length(self, max_diameter: int) -> tuple[int, bool]:
        """The moves of the limit's next annealing, and whether its tree is to be recombined."""
        n, made = self._graph.n, self._moves[max_diameter]
        # Small graphs gain from many short annealings, large ones from few long ones.
        moves = min(max(_FIRST_MOVES_PER_VERTEX * n, int(min(1.0, n / _SIZE_THAT_DOUBLES) * made)), 1000 * n**2)
        enough = max(min(max(8 * n, n * n // 32), _MEMBER_MOVES_PER_VERTEX) * n, int(_MEMBER_SHARE * made))
        return min(moves, enough), moves > enough
