"""Algorithms that do next to no work, so that only the harness is measured."""

import os
import time
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from algorithms import Budget, Sink
from algorithms.constructive import Ott
from algorithms.evolutionary import Nsga2
from algorithms.front import Point
from harness.runs.execution import execute
from instances import Graph
from instances.problem import Problem


@dataclass(frozen=True)
class Star:
    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> None:
        sink.offer([-1 if v == seed % graph.n else seed % graph.n for v in range(graph.n)])


@cache
def _front(graph: Graph) -> list[Point]:
    return execute(Problem(graph), Ott(), Budget(), 0).front


@dataclass(frozen=True)
class Sleeper:
    """Reports a whole front and sleeps until its time is up, so that two cores can host many workers."""

    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> None:
        for point in _front(graph):
            sink.offer(point.parent)
        time.sleep(max(0.0, budget.seconds_left(sink)))


@dataclass(frozen=True)
class Paced:
    """NSGA-II, with a pause after it while the file `slowly` exists. During the pause a file names its process."""

    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> None:
        Nsga2().solve(graph, budget, seed, sink)
        if Path("slowly").exists():
            (mark := Path(f"busy-{os.getpid()}")).touch()
            time.sleep(0.4)
            mark.unlink()
