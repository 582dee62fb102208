"""Enforces a run's limits from outside its process."""

import math
import os
import signal
import tempfile
import time
from collections.abc import Callable

from harness.pool.worker.messages import ClockChanged, KilledRun, NeedGraph, RunnerSetup, RunRequest
from harness.pool.worker.runner_process import RunnerProcess
from harness.runs.status import Status

_LONGEST_SETUP = 900.0  # loading or compiling, off the run's clock
_ATTEMPTS_WHEN_KILLED = 3


def grace_seconds(time_limit: float) -> float:
    """The time after its limit at which a run is killed."""
    return 2.0 + 0.05 * time_limit


class _Usage:
    """A run's time and memory. Like its clock, its memory leaves out what loading and compiling took."""

    def __init__(self) -> None:
        self.started = time.time()
        self.running = False
        self.speed: float | None = None
        self._changed_at = time.monotonic()
        self._seconds = 0.0
        self._resident = self._added = 0

    def update(self, change: ClockChanged) -> None:
        if self.running:
            self._added += change.resident_bytes - self._resident
        self.running, self._seconds, self._resident, self.speed = change
        self._changed_at = time.monotonic()

    def since_change(self) -> float:
        return time.monotonic() - self._changed_at

    def seconds(self) -> float:
        return self._seconds + self.running * self.since_change()

    def added_bytes(self, resident: int) -> int:
        return self._added + resident - self._resident


class Supervisor:
    """Has runs made in a runner process, and kills and replaces that when one breaks a limit."""

    def __init__(self, setup: RunnerSetup, fills_node: Callable[[int, int], bool] = lambda pid, added: False) -> None:
        """`fills_node` says whether a runner, whose run has added so many bytes, must go to save the node."""
        self._setup, self._fills_node = setup, fills_node
        self._journal = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 (lives as long as the actor)
        self._runner = RunnerProcess(setup, self._journal.fileno())

    def run(self, order: RunRequest, fetch_graph: Callable[[], bytes]) -> bytes:
        """Make a run, and return what `result_of` reads, however the run ends."""
        for _ in range(_ATTEMPTS_WHEN_KILLED):
            os.ftruncate(self._journal.fileno(), 0)
            answer, killed_by_others = self._exchange(order, None, fetch_graph)
            if not killed_by_others:
                break
        if isinstance(answer, KilledRun):
            answer, _ = self._exchange(order, answer, fetch_graph)
        if isinstance(answer, KilledRun):
            raise RuntimeError(f"a fresh runner failed too: {answer.error}")
        return answer

    def close(self) -> None:
        """End its runner."""
        self._runner.kill()

    def _exchange(
        self, order: RunRequest, killed: KilledRun | None, fetch_graph: Callable[[], bytes]
    ) -> tuple[bytes | KilledRun, bool]:
        """The runner's answer or its death, and whether that was somebody else's doing."""
        usage, killed_by_others = _Usage(), False
        try:
            answer = self._watch(order, killed, fetch_graph, usage)
        except TimeoutError:  # of `fetch_graph`, and so no fault of the run
            raise
        except (EOFError, OSError):
            code, last_words = self._runner.wait_for_exit()
            killed_by_others = code in (-signal.SIGKILL, -signal.SIGTERM)
            answer = Status.ERROR, f"{_exit_cause(code)}{last_words and ': '}{last_words}"
        if isinstance(answer, bytes):
            return answer, False
        seconds, output = usage.seconds(), self._runner.output()
        self._runner.kill()
        self._runner = RunnerProcess(self._setup, self._journal.fileno())
        return KilledRun(*answer, seconds, usage.started, output, usage.speed), killed_by_others

    def _watch(
        self, order: RunRequest, killed: KilledRun | None, fetch_graph: Callable[[], bytes], usage: _Usage
    ) -> bytes | tuple[Status, str]:
        connection = self._runner.connection
        self._runner.forget_output()
        connection.send((order, killed))
        while True:
            if connection.poll(0.02 if self._setup.memory_limit else 0.05):
                message = connection.recv()
                if isinstance(message, bytes):
                    return message
                if isinstance(message, NeedGraph):
                    connection.send_bytes(fetch_graph())
                else:
                    usage.update(message)
            elif not self._runner.alive():
                raise EOFError  # a process that it forked still holds the connection
            elif breach := self._breach(order, usage):
                return breach

    def _breach(self, order: RunRequest, usage: _Usage) -> tuple[Status, str] | None:
        if not usage.running:
            stuck = usage.since_change() > _LONGEST_SETUP
            return (Status.TIMEOUT, f"killed after {_LONGEST_SETUP:g} s of loading or compiling") if stuck else None
        limit, memory_limit = order.time_limit or math.inf, self._setup.memory_limit
        if self._setup.reference_time and usage.speed:
            limit /= usage.speed
        if usage.seconds() > limit + grace_seconds(limit):
            return Status.TIMEOUT, f"killed {grace_seconds(limit):g} s after its time limit of {limit:g} s"
        used = usage.added_bytes(self._runner.resident_bytes())
        if memory_limit and used > memory_limit:
            return Status.OUT_OF_MEMORY, f"killed at {used / 1e6:,.0f} MB; memory_limit is {memory_limit / 1e6:,.0f} MB"
        if self._fills_node(self._runner.pid, used):
            return Status.OUT_OF_MEMORY, f"killed at {used / 1e6:,.0f} MB, as the largest run on a node that was full"
        return None


def _exit_cause(code: int | None) -> str:
    if code is None or code >= 0:
        return f"its process exited with status {code}"
    name = signal.Signals(-code).name if -code in set(signal.Signals) else f"signal {-code}"
    hint = ", perhaps because the machine ran out of memory" if code == -signal.SIGKILL else ""
    return f"its process was ended by {name}{hint}"
