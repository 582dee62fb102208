"""The Ray side of `treefront solve --workers`: members that share one run, and a board between them."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import ray

from algorithms import Budget, Sink
from algorithms.team import Team, TeamAlgorithm
from harness.runs.execution import execute
from harness.runs.journal import Report
from harness.runs.outcome import Outcome
from instances import Graph
from instances.arrays import IntArray

_SECONDS_BETWEEN_EXCHANGES = 0.1


class Board:
    def __init__(self) -> None:
        self._posts: list[tuple[int, Report]] = []

    def exchange(self, member: int, reports: list[Report], seen: int) -> list[tuple[int, Report]]:
        """Post a member's reports, and return all posts after the first `seen`."""
        self._posts += [(member, report) for report in reports]
        return self._posts[seen:]


class _Courier:
    """Stands in for a member's journal, and talks to the board without ever waiting for it."""

    def __init__(self, board: Any, member: int) -> None:
        self._board, self._member = board, member
        self._outgoing: list[Report] = []
        self._incoming: list[IntArray] = []
        self._call: ray.ObjectRef | None = None
        self._seen, self._next_exchange = 0, 0.0

    def append(self, report: Report) -> None:
        self._outgoing.append(report)
        self._exchange()

    def news(self) -> Iterator[IntArray]:
        self._exchange()
        while self._incoming:
            yield self._incoming.pop()

    def finish(self) -> None:
        ray.get(self._board.exchange.remote(self._member, self._outgoing, self._seen))

    def _exchange(self) -> None:
        if time.monotonic() < self._next_exchange or (self._call and not ray.wait([self._call], timeout=0)[0]):
            return
        for member, report in ray.get(self._call) if self._call else []:
            self._seen += 1
            if member != self._member and report.kind == "offer":
                self._incoming.append(report.arguments[0].parent)
        self._call, self._outgoing = self._board.exchange.remote(self._member, self._outgoing, self._seen), []
        self._next_exchange = time.monotonic() + _SECONDS_BETWEEN_EXCHANGES


@dataclass(frozen=True)
class _AsMember:
    algorithm: TeamAlgorithm
    team: Team

    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> None:
        self.algorithm.solve_in_team(graph, budget, seed, sink, self.team)


@ray.remote(num_cpus=1)
def run_member(graph: Graph, variant: Any, budget: Budget, seed: int, board: Any, index: int, size: int) -> Outcome:
    """Only the outcome's counts are of use: a member's bounds may hold for just its share."""
    courier = _Courier(board, index)
    member = _AsMember(variant.build(), Team(index, size, courier.news))
    outcome = execute(graph, member, budget, seed, journal=courier, raising=(BaseException,))
    courier.finish()
    return outcome
