"""What a study's last sweep says of itself, for those who look on. The tables do not depend on it."""

import json
import socket
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from instances.files import drafted

SECONDS = 5.0  # between two writes
_FILE = "progress.json"


class Heartbeat(NamedTuple):
    sweep: int
    to_run: dict[str, int]  # by algorithm, when the sweep began
    running: bool = True
    line: str = "starting"
    workers: dict[str, int] | None = None  # by host
    driver: str = ""
    written: float = 0.0  # Unix time


def write_heartbeat(study: Path, beat: Heartbeat) -> None:
    with suppress(OSError), drafted(study / _FILE) as draft:  # the tables' writer reports a failing disk
        draft.write_text(json.dumps(beat._replace(driver=socket.gethostname(), written=time.time())._asdict()))


def read_heartbeat(study: Path) -> Heartbeat | None:
    """None if no sweep has left one that can be read."""
    try:
        return Heartbeat(**json.loads((study / _FILE).read_text()))
    except (OSError, ValueError, TypeError):
        return None
