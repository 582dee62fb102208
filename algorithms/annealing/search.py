"""Annealing after annealing, over many bounds: which to try next, and for how long."""

import random
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from algorithms.annealing.annealer import Annealer
from algorithms.annealing.neighbours import sort_neighbours
from algorithms.annealing.schedule import Schedule
from algorithms.budget import Budget
from algorithms.kernels.stars import best_star
from algorithms.ledger import Ledger
from algorithms.protocol import Sink
from algorithms.team import Team
from instances import Graph

_FIRST_MOVES_PER_VERTEX = 48
_SIZE_THAT_DOUBLES = 1000


class Search:
    """Annealings start short and lengthen as the run goes on. The clock plays no part in that, so the search is
    good whenever it is stopped, and a longer budget only extends what a shorter one did."""

    def __init__(
        self, graph: Graph, ledger: Ledger, schedule: Schedule, budget: Budget, seed: int, sink: Sink, team: Team
    ) -> None:
        self._graph, self._ledger, self._budget, self._sink, self._team = graph, ledger, budget, sink, team
        self._schedule, self._seed = schedule, seed * team.size + team.index
        self._random = random.Random(f"search {self._seed}").random
        self._moves: defaultdict[int, int] = defaultdict(int)
        self._repeats: defaultdict[int, float] = defaultdict(float)  # how often the best tree was found again
        self.rounds = 0

    def run(self, bounds: Sequence[int], count: Callable[[int], None]) -> Iterator[int]:
        """Yields the moves made, every few milliseconds. Ends when all `bounds` are proven, or at the time limit.

        `count` is told of the moves before the trees that they found are offered.
        """
        ledger = self._ledger
        if all(map(ledger.proven, bounds)) or not (near := sort_neighbours(self._graph, self._out_of_time)):
            return
        annealer = Annealer(self._graph, near, ledger, self._schedule, self._seed, count)
        while unproven := [bound for bound in bounds if not ledger.proven(bound)]:
            mine = self._team.share(unproven) or unproven
            least_repeats = min(self._repeats[bound] for bound in mine)
            # Down from the minimum spanning tree and up from the star in turn: each bound seeds the next.
            for bound in mine if self.rounds % 2 else reversed(mine):
                for parent in self._team.news():
                    ledger.offer(parent)
                if not ledger.proven(bound) and self._random() * (1 + self._repeats[bound]) < 1 + least_repeats:
                    yield from self._improve(annealer, bound)
            self.rounds += 1
            yield 0

    def _improve(self, annealer: Annealer, bound: int) -> Iterator[int]:
        graph, ledger = self._graph, self._ledger
        # Small graphs gain from many short annealings, large ones from few long ones.
        growth = min(1.0, graph.n / _SIZE_THAT_DOUBLES)
        moves = min(max(_FIRST_MOVES_PER_VERTEX * graph.n, int(growth * self._moves[bound])), 1000 * graph.n**2)
        self._moves[bound] += moves
        if bound == 2 or (bound == 3 and graph.n * graph.m <= 200 * moves):
            if star := best_star(graph, bound, self._out_of_time):
                ledger.offer(star.parent)
                ledger.raise_lower(bound, star.cost)
            return
        before, restart = ledger.best(bound).cost, self._random() < self._schedule.restart_rate
        yield from annealer.anneal(bound, moves, restart, partial(self._budget.allowed_evaluations, self._sink))
        if annealer.found < before * (1 - 1e-10):
            self._repeats[bound] = 0
        elif annealer.found < before * (1 + 1e-10):
            self._repeats[bound] += 1 if restart else 0.2

    def _out_of_time(self) -> bool:
        return self._budget.seconds_left(self._sink) <= 0
