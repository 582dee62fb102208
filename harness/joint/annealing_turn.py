"""A task that anneals for a while, from the best trees of all workers."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, cast

from algorithms import Budget, Sink
from algorithms.annealing.schedule import Schedule
from algorithms.annealing.search import Search
from algorithms.kernels.trees import Tree
from algorithms.ledger import Ledger
from algorithms.opening import open_front
from instances import Graph

_SEARCHES_KEPT = 4


class Standing(NamedTuple):
    """What a turn returns, beside the trees and bounds that it reports."""

    cheapest: float | None  # a minimum spanning tree's cost
    ended: bool  # the search has nothing left to do


@dataclass(frozen=True, kw_only=True)
class AnnealingTurn:
    """A search lives on in its runner between turns, since its annealings lengthen and its trees are bred.

    Nothing depends on that: a runner that has no search for the run yet begins one.
    """

    run_id: str
    schedule: Schedule | None  # None only finds the two ends of the front
    diameter: int | None
    limit: float | None  # of the whole run
    begun: float  # on the whole run's clock
    seconds: float
    trees: list[Tree]
    proven: list[int]
    lane: int
    shares: int  # into which the open bounds are dealt; it takes that of its lane

    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> Standing:
        search = _searches.pop(self.run_id) if self.run_id in _searches else _Resumable(graph, self, seed)
        _searches[self.run_id] = search
        if len(_searches) > _SEARCHES_KEPT:
            del _searches[next(iter(_searches))]
        search.resume(self, sink)
        try:
            ended = all(sink.seconds < self.seconds and not budget.spent(sink) for _ in search.steps)
        except BaseException:
            del _searches[self.run_id]  # its generator is spent
            raise
        return Standing(ledger.best(ledger.bounds[-1]).cost if (ledger := search.ledger) else None, ended)


class _Resumable:
    """To its search it is one sink, with the whole run's clock."""

    def __init__(self, graph: Graph, turn: AnnealingTurn, seed: int) -> None:
        self.ledger: Ledger | None = None
        self.steps = self._steps(graph, turn, seed)

    def resume(self, turn: AnnealingTurn, sink: Sink) -> None:
        self._turn, self._sink = turn, sink
        self._hear_news()

    @property
    def seconds(self) -> float:
        return self._turn.begun + self._sink.seconds

    def __getattr__(self, name: str) -> Any:
        return getattr(self._sink, name)

    def _steps(self, graph: Graph, turn: AnnealingTurn, seed: int) -> Iterator[None]:
        budget, sink, rounds = Budget(seconds=turn.limit), cast(Sink, self), 0
        if not (opened := open_front(graph, budget, sink, turn.diameter)):
            return
        self.ledger, shortening = opened
        self._hear_news()
        search = Search(graph, self.ledger, turn.schedule or Schedule(), budget, seed, sink)
        search.share = self._own_bounds
        wanted = partial(self.ledger.wanted, turn.diameter) if turn.schedule else list[int]
        for _ in search.run(wanted, lambda moves: sink.count(moves), shortening if turn.diameter is None else iter(())):
            sink.count(generations=search.rounds - rounds)
            rounds = search.rounds
            yield

    def _hear_news(self) -> None:
        if ledger := self.ledger:
            for tree in self._turn.trees:
                if (
                    tree.diameter < ledger.bounds[0]
                    or tree.cost < ledger.best(min(tree.diameter, ledger.bounds[-1])).cost
                ):
                    ledger.offer(tree.parent)
            for bound in self._turn.proven:
                if bound in ledger.bounds:
                    ledger.close(bound)

    def _own_bounds(self, bounds: list[int]) -> list[int]:
        """Dealt back and forth, so that nobody gets only the odd bounds, which are the harder ones."""
        own, shares = self._turn.lane % self._turn.shares, self._turn.shares
        return [bound for place, bound in enumerate(bounds) if place % (2 * shares) in (own, 2 * shares - 1 - own)]


_searches: dict[str, _Resumable] = {}  # by run, the most recently used last
