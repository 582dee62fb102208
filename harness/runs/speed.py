"""The speed of a worker, as a multiple of that of the reference machine, and times in that machine's seconds."""

import math
import statistics
import time
from collections import deque
from dataclasses import replace

import numpy as np

from algorithms.kernels.random import below, random_stream, uniform
from harness.runs.outcome import Outcome
from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import kernel

# These and the kernel define the reference second, which stored runs are measured in. They must never change.
_CITIES, _MOVES, _HEAT = 256, 50_000, 0.1
_REFERENCE_MOVES_PER_SECOND = 5e7  # docs/explanation/results.md describes the machine

_MEASURING_SECONDS = 0.1  # long enough to see a core that is shared in time slices
_MEASUREMENTS_KEPT = 3


@kernel
def anneal_tour(costs: FloatArray, tour: IntArray, stream: IntArray, moves: int) -> None:
    """Swap cities of a tour by the Metropolis rule. Its mix of look-ups, arithmetic and branches is like a solver's."""
    n = len(tour)
    for _ in range(moves):
        i, j = 1 + below(stream, n - 2), 1 + below(stream, n - 2)
        u, v = tour[i], tour[j]
        before = costs[tour[i - 1], u] + costs[u, tour[i + 1]] + costs[tour[j - 1], v] + costs[v, tour[j + 1]]
        after = costs[tour[i - 1], v] + costs[v, tour[i + 1]] + costs[tour[j - 1], u] + costs[u, tour[j + 1]]
        if after - before < -_HEAT * math.log(1 - uniform(stream)):
            tour[i], tour[j] = v, u


def measure_speed() -> float:
    """The speed of this process now, by the wall clock."""
    costs = np.mod(np.arange(_CITIES**2.0).reshape(_CITIES, _CITIES) ** 2 * math.pi, 1.0).astype(np.float64)
    stream, rounds = random_stream(0), 0
    anneal_tour(costs, np.arange(_CITIES), stream.copy(), _MOVES)  # loads the kernel, and fills the caches
    began = time.perf_counter()
    while time.perf_counter() - began < _MEASURING_SECONDS:
        anneal_tour(costs, np.arange(_CITIES), stream.copy(), _MOVES)
        rounds += 1
    return rounds * _MOVES / (time.perf_counter() - began) / _REFERENCE_MOVES_PER_SECOND


class Speedometer:
    """The speed of a worker: the median of its last few measurements, since its neighbours' load comes and goes."""

    def __init__(self, sets_time_limits: bool) -> None:
        """It measures more often if time limits depend on it, and at first, when other processes are starting too."""
        self._longest_interval, self._at_first = (5.0, _MEASUREMENTS_KEPT) if sets_time_limits else (30.0, 1)
        self._speeds, self._due, self._interval = deque[float](maxlen=_MEASUREMENTS_KEPT), -math.inf, 1.0

    def speed(self) -> float:
        """The speed for the next run. It is measured first, if that is due."""
        if time.monotonic() >= self._due:
            self._speeds.extend(measure_speed() for _ in range(1 if self._speeds else self._at_first))
            self._interval = min(2 * self._interval, self._longest_interval)
            self._due = time.monotonic() + self._interval
        return statistics.median(self._speeds)


def in_reference_seconds(outcome: Outcome, speed: float) -> Outcome:
    """The outcome of a run at some speed, with the times that the reference machine would have taken."""
    trace = outcome.trace.copy()
    trace["seconds"] *= speed
    wall, cpu = (seconds and seconds * speed for seconds in (outcome.wall_seconds, outcome.cpu_seconds))
    return replace(outcome, trace=trace, wall_seconds=wall, cpu_seconds=cpu)
