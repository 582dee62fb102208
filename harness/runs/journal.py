"""A copy of a run's reports outside its process, from which a killed run is recovered."""

import io
import os
import pickle
from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol


class Report(NamedTuple):
    """One call of a sink's method, with the run's clock and counts at that moment."""

    seconds: float
    evaluations: int
    generations: int
    checked: tuple[int, int] | None  # evaluations and generations when the run last asked whether its budget was spent
    kind: str  # the name of the sink's method
    arguments: tuple[Any, ...]


class Reporter(Protocol):
    """A receiver of the reports that change a run's results."""

    def append(self, report: Report) -> None:
        """Take a report."""


class Journal:
    """An open temporary file, which the supervising process keeps across the death of this one."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor

    def clear(self) -> None:
        """Empty the journal for the next run."""
        os.ftruncate(self._descriptor, 0)
        os.lseek(self._descriptor, 0, os.SEEK_SET)

    def append(self, report: Report) -> None:
        """Write a report."""
        os.write(self._descriptor, pickle.dumps(tuple(report)))

    def reports(self) -> Iterator[Report]:
        """The reports that were written whole."""
        os.lseek(self._descriptor, 0, os.SEEK_SET)
        with io.BufferedReader(io.FileIO(self._descriptor, closefd=False)) as stream:
            while True:
                try:
                    yield Report(*pickle.load(stream))
                except (EOFError, pickle.UnpicklingError):  # the end, or a report cut short by the kill
                    return
