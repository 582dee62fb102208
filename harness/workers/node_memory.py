"""Choosing the run that has to go when a node runs out of memory.

Ray's own monitor cannot see which runner holds the memory, and kills innocent actors. So we act a little before it.
"""

import os
from contextlib import suppress

import psutil
from ray._common.utils import get_system_memory
from ray._private.utils import get_used_memory

from harness.workers.runner_process import LAUNCHER

_RAY_THRESHOLD = 0.95
_LEAD, _LEAST_LEAD = 0.04, 400_000_000  # a share of the node's memory, and bytes
_LEAST_TO_BLAME = 100_000_000


class NodeMemory:
    def __init__(self) -> None:
        total = get_system_memory()
        threshold = float(os.environ.get("RAY_memory_usage_threshold") or _RAY_THRESHOLD)  # noqa: SIM112
        self._most = threshold * total - min(max(_LEAD * total, _LEAST_LEAD), total / 10)

    def is_to_blame(self, runner: int, added_bytes: int) -> bool:
        """Whether the node is too full, and ending the run in this process, the largest runner, would mend that."""
        if added_bytes < _LEAST_TO_BLAME or not 0 < get_used_memory() - self._most <= added_bytes:
            return False
        sizes = _runner_sizes()
        return max(sizes, key=sizes.__getitem__, default=runner) == runner


def _runner_sizes() -> dict[int, int]:
    """By process id, with all that each has started: a runner leads a session."""
    sessions: dict[int, int] = {}
    runners = set()
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            session = os.getsid(process.pid)
            sessions[session] = sessions.get(session, 0) + process.memory_info().rss
            if session == process.pid and str(LAUNCHER) in process.cmdline():
                runners.add(session)
    return {runner: sessions[runner] for runner in runners}
