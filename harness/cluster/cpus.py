"""How many CPUs this process may really use."""

import math
import os
from pathlib import Path


def usable_cpus(cgroups: Path = Path("/sys/fs/cgroup"), membership: Path = Path("/proc/self/cgroup")) -> int:
    """The least of the affinity mask and every CPU quota above us, rounded down; at least 1."""
    cpus: float = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for line in _words(membership, "\n"):
        _, controllers, group = line.split(":", 2)
        if controllers and "cpu" not in controllers.split(","):
            continue
        own = Path(group.lstrip("/"))
        for folder in (own, *own.parents):
            cpus = min(cpus, _quota(cgroups / controllers / folder))
    return max(1, int(cpus))


def _quota(folder: Path) -> float:
    version_one = _words(folder / "cpu.cfs_quota_us") + _words(folder / "cpu.cfs_period_us")
    match _words(folder / "cpu.max") or version_one:
        case [quota, period] if quota.isdecimal():
            return int(quota) / int(period)
    return math.inf


def _words(path: Path, separator: str | None = None) -> list[str]:
    try:
        return [word for word in path.read_text().split(separator) if word]
    except OSError:
        return []
