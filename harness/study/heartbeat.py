"""What a study's last sweep says of itself, for those who look on. The tables do not depend on it."""

import json
import socket
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, Self

from instances.files import drafted, retry_if_stale

_SECONDS = 5.0  # between two writes
_FILE = "progress.json"


class Heartbeat(NamedTuple):
    """The content of progress.json."""

    sweep: int
    to_run: dict[str, int]  # by algorithm, when the sweep began
    running: bool = True
    line: str = "starting"
    workers: dict[str, int] | None = None  # by host
    driver: str = ""
    written: float = 0.0  # Unix time


class HeartbeatWriter:
    """A context manager that keeps a study's heartbeat fresh, and marks it as ended."""

    def __init__(self, study: Path, sweep: int, to_run: dict[str, int]) -> None:
        """Work that cannot be planned ahead keeps `to_run` up to date."""
        self._study, self._first, self._due = study, Heartbeat(sweep, to_run), 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        write_heartbeat(self._study, self._first._replace(running=False))

    def beat(self, line: str, workers: dict[str, int]) -> None:
        """Write the progress, if that is due."""
        if time.monotonic() >= self._due:
            write_heartbeat(self._study, self._first._replace(line=line, workers=workers))
            self._due = time.monotonic() + _SECONDS


def write_heartbeat(study: Path, beat: Heartbeat) -> None:
    """Write progress.json, with this host and the time."""
    with suppress(OSError), drafted(study / _FILE) as draft:  # the tables' writer reports a failing disk
        draft.write_text(json.dumps(beat._replace(driver=socket.gethostname(), written=time.time())._asdict()))


def read_heartbeat(study: Path) -> Heartbeat | None:
    """The last heartbeat of a study; None if no sweep has left one that can be read."""
    try:
        return Heartbeat(**json.loads(retry_if_stale((study / _FILE).read_text)))
    except (OSError, ValueError, TypeError):
        return None
