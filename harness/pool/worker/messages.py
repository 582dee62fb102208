"""What driver, actor and runner say to each other.

An actor passes runs, graphs and outcomes on as bytes. It thus imports no solver code, starts quickly, and
cannot be brought down by any.
"""

from typing import NamedTuple

from harness.runs.status import Status


class RunnerSetup(NamedTuple):
    """The settings of a runner, which are the same for all runs of a sweep."""

    memory_limit: int | None
    folder: str  # the working directory, where the node has it
    environment: dict[str, str | None]  # None unsets
    reference_time: bool = False  # time limits are in the seconds of the reference machine


class RunRequest(NamedTuple):
    """A pickled run, with what its supervisor must know of it."""

    run: bytes
    graph_hash: str
    time_limit: float | None


class KilledRun(NamedTuple):
    """A request to a fresh runner for the outcome of the run in which its predecessor died."""

    status: Status
    error: str
    seconds: float
    started: float
    output: str | None
    speed: float | None


class NeedGraph(NamedTuple):
    """A runner's request for the pickled graph of its run."""


class ClockChanged(NamedTuple):
    """A runner's message that its run's clock has started or stopped."""

    running: bool
    seconds: float
    resident_bytes: int
    speed: float | None  # that was measured for the run
