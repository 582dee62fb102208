"""Choosing the run that has to go when a node runs out of memory.

Ray's own monitor cannot see which runner holds the memory, and kills innocent actors. So we act a little before it.
"""

import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from harness.pool.worker.cgroups import MOUNT, cgroup_folders, words_in
from harness.pool.worker.runner_process import LAUNCHER

_RAY_THRESHOLD = 0.95
_LEAD, _LEAST_LEAD = 0.04, 400_000_000  # a share of the node's memory, and bytes
_LEAST_TO_BLAME = 100_000_000


class MemoryLimit(NamedTuple):
    """The memory of the machine, or of a cgroup such as that of a container or of a Slurm job."""

    total: int
    cgroup: Path | None

    def used(self) -> int:
        """The bytes in use, without the file cache that the kernel would give up."""
        if self.cgroup is None:
            return self.total - int(psutil.virtual_memory().available)
        words = words_in(self.cgroup / "memory.stat")
        stat = dict(zip(words[::2], words[1::2], strict=False))
        # Only version 1 has the prefix, and there the plain names leave out the groups below.
        cache = sum(int(stat.get(f"total_{name}", stat.get(name, 0))) for name in ("inactive_file", "active_file"))
        return (_number_in(self.cgroup, "memory.current", "memory.usage_in_bytes") or 0) - cache


class NodeMemory:
    """All the limits on the memory of this process and its runner."""

    def __init__(self, mount: Path = MOUNT, processes: Path = Path("/proc")) -> None:
        self._mount, self._processes = mount, processes
        self._threshold = float(os.environ.get("RAY_memory_usage_threshold") or _RAY_THRESHOLD)  # noqa: SIM112
        machine = psutil.virtual_memory().total
        self.limits = [MemoryLimit(machine, None)]
        for cgroup in self._cgroups_of("self"):
            total = _number_in(cgroup, "memory.max", "memory.limit_in_bytes")
            if total and total < machine:
                self.limits.append(MemoryLimit(total, cgroup))

    def is_to_blame(self, runner: int, added_bytes: int) -> bool:
        """Whether a limit is near, and ending the run in this process, the largest runner under it, would mend that."""
        for limit in self.limits if added_bytes >= _LEAST_TO_BLAME else []:
            lead = min(max(_LEAD * limit.total, _LEAST_LEAD), limit.total / 10)
            if 0 < limit.used() - (self._threshold * limit.total - lead) <= added_bytes:
                sizes = _runner_sizes()
                rivals = [pid for pid in sizes if limit.cgroup is None or limit.cgroup in self._cgroups_of(str(pid))]
                if max(rivals, key=sizes.__getitem__, default=runner) == runner:
                    return True
        return False

    def _cgroups_of(self, process: str) -> list[Path]:
        return list(cgroup_folders("memory", self._mount, self._processes / process / "cgroup"))


def _number_in(cgroup: Path, *files: str) -> int | None:
    """The number in the first of these files that has one."""
    return next((int(word) for file in files for word in words_in(cgroup / file) if word.isdecimal()), None)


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
