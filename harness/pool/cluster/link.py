"""The driver's line to Ray, through a process of its own.

Ray aborts a connected process whose head or node is gone. That process is the relay, so the driver lives to store what
it has, and to say how to go on.
"""

import select
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from multiprocessing import Pipe
from typing import Any, Self

from harness.errors import SweepError
from harness.pool.cluster.events import Command, Event, NodeList, Refused
from harness.pool.cluster.versions import require_tokens
from harness.runs.provenance import ROOT
from harness.terminal import say

_WORRYING_SILENCE, _LONGEST_SILENCE = 8.0, 60.0
_SLOW_START, _LONGEST_START = 20.0, 180.0
_RELAY = """
import sys
sys.path[:0] = {sys.argv[1]}.difference(sys.path)
from harness.pool.cluster.relay import main
main(int(sys.argv[2]))
"""


class ClusterLost(SweepError):
    """Ray has gone, in the middle of a sweep."""


class Link:
    """A context manager that starts a local Ray with so many `cpus`, or joins the one at `address`."""

    def __init__(self, address: str | None, cpus: int) -> None:
        self.is_local, self._start = address is None, (_own_cluster() if address == "auto" else None) or address
        self._cpus, self._commands, self._early = cpus, list[Command](), list[Event]()
        self._healthy = False

    def __enter__(self) -> Self:
        require_tokens()
        self._connection, far_end = Pipe()
        self._output, self._readable = tempfile.TemporaryFile(), select.poll()
        self._readable.register(self._connection, select.POLLIN)
        with far_end:
            self._relay = subprocess.Popen(
                [sys.executable, "-P", "-c", _RELAY, ROOT, str(far_end.fileno())],
                pass_fds=[far_end.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=self._output,
                stderr=self._output,
                start_new_session=True,  # Ctrl-C is for the driver
            )
        try:
            self._connect()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        self._connection.close()
        with suppress(subprocess.TimeoutExpired):
            self._relay.wait(20 if self._healthy else 0)
        self._relay.kill()
        self._relay.wait()
        self._output.close()

    @property
    def silent_seconds(self) -> float:
        """The time for which the head has not answered, once that is unusual; 0 until then."""
        silence = time.monotonic() - self._heard
        return silence if silence > _WORRYING_SILENCE else 0.0

    def send(self, command: Command) -> None:
        """Queue a command for the next `flush`."""
        self._commands.append(command)

    def flush(self) -> None:
        """Send the queued commands to the relay."""
        if self._commands:
            with suppress(OSError):  # reading will show that the relay has died
                self._connection.send(self._commands)
            self._commands = []

    def events(self, timeout: float) -> list[Event]:
        """The events that have come, or that come within so many seconds."""
        events, self._early = self._early or self._receive(timeout), []
        if any(isinstance(event, NodeList) for event in events):
            self._heard, self._looked = time.monotonic(), 0.0
        elif not events and (silence := self.silent_seconds) > self._looked + 2:
            self._looked = silence
            if not self.is_local and (silence > _LONGEST_SILENCE or _refuses(self.head)):
                self._healthy = False
                raise ClusterLost(f"the Ray head at {self.head} is gone, or cannot be reached.")
        return events

    def _connect(self) -> None:
        self._connection.send((self._start, self._cpus))
        events = self._receive(_SLOW_START)
        if not events:
            say("waiting for Ray to start" if self.is_local else f"waiting to join the Ray cluster at {self._start}")
            events = self._receive(_LONGEST_START - _SLOW_START)
        if not events:
            raise SweepError(f"Ray did not answer within {_LONGEST_START:g} s.")
        if isinstance(events[0], Refused):
            raise events[0].error
        (self.head, self.environment), *self._early = events
        self._healthy, self._heard, self._looked = True, time.monotonic(), 0.0

    def _receive(self, timeout: float) -> list[Any]:
        try:
            return self._connection.recv() if self._readable.poll(1000 * timeout) else []
        except (EOFError, OSError):
            raise self._cause_of_death() from None

    def _cause_of_death(self) -> SweepError:
        was_connected, self._healthy = self._healthy, False
        if was_connected and self.is_local:
            return ClusterLost("the local Ray has died.")
        if was_connected:
            return ClusterLost(f"lost the Ray cluster at {self.head}: its head, or this node, is gone.")
        self._output.seek(0)
        lines = self._output.read().decode(errors="replace").partition("*** StackTrace")[0].strip().splitlines()
        return SweepError(f"Ray cannot start here: {lines[-1][:300] if lines else 'its process was killed'}")


def _own_cluster() -> str | None:
    """That of a calling program which is connected to Ray itself."""
    ray = sys.modules.get("ray")
    return ray.get_runtime_context().gcs_address if ray and ray.is_initialized() else None


def _refuses(head: str) -> bool:
    """Whether the head's machine is there and says that nothing listens."""
    host, _, port = head.rpartition(":")
    try:
        socket.create_connection((host.strip("[]"), int(port)), 1).close()
    except OSError as error:
        return isinstance(error, ConnectionRefusedError)
    return False
