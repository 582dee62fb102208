"""Several processes on one run."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from algorithms.budget import Budget
from algorithms.protocol import Sink
from instances import Graph
from instances.arrays import IntArray


@dataclass(frozen=True)
class Team:
    """One member's view of its team. The default is a team of one.

    When a run is after one diameter, each member's lower bounds hold only for its own share of the search, and
    the run's bound is the least of them. For a whole front each member's bounds hold as they are.
    """

    index: int = 0
    size: int = 1
    news: Callable[[], Iterable[IntArray]] = tuple  # trees that the others have found since the last call

    def share(self, bounds: Sequence[int]) -> list[int]:
        """Dealt back and forth, so that nobody gets only the odd bounds, which are the harder ones."""
        turns = [*range(self.size), *reversed(range(self.size))]
        return [bound for place, bound in enumerate(bounds) if turns[place % len(turns)] == self.index]


@runtime_checkable
class TeamAlgorithm(Protocol):
    def solve_in_team(self, graph: Graph, budget: Budget, seed: int, sink: Sink, team: Team) -> None: ...
