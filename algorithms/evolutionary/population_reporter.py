"""`front=population`: a run's front is that of its last population, as in the thesis, and not its archive."""

import math
from collections.abc import Callable, Iterable

from numpy.typing import ArrayLike

from algorithms.budget import Budget
from algorithms.milestones import next_milestone
from algorithms.protocol import Sink


class PopulationReporter:
    """Reports the population at each milestone, whenever half of the remaining time has gone, and at the end.

    What is reported after the time limit does not count, so the last report must come just before it.
    """

    def __init__(self, budget: Budget, sink: Sink, members: Callable[[], Iterable[ArrayLike]]) -> None:
        self._budget, self._sink, self._members = budget, sink, members
        self._seconds_left, self._state = math.inf, (-1, -1)
        self.milestone = 0  # the generation after which the next report is due

    def report_if_due(self, size: int) -> None:
        """Report the population if a milestone or half of the remaining time has passed.

        `size` is the number of members that the population has when it is complete.
        """
        sink = self._sink
        at_milestone = sink.generations >= self.milestone and sink.evaluations >= size
        if at_milestone or self._budget.seconds_left(sink) < self._seconds_left / 2:
            self.report(size)
        if at_milestone:
            self.milestone = next_milestone(sink.generations)

    def report(self, size: int) -> None:
        """Report the population, unless it is as it was at the last report."""
        sink = self._sink
        state = (min(sink.evaluations, size), sink.generations)
        if state != self._state:
            self._seconds_left, self._state = self._budget.seconds_left(sink), state
            sink.population(self._members())
