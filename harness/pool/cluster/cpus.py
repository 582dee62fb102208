"""How many CPUs this process may really use."""

import math
import os
from pathlib import Path

from harness.pool.worker.cgroups import MOUNT, OWN_MEMBERSHIP, cgroup_folders, words_in


def usable_cpus(cgroups: Path = MOUNT, membership: Path = OWN_MEMBERSHIP) -> int:
    """The least of the affinity mask and every CPU quota above us, rounded down; at least 1."""
    cpus: float = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for folder in cgroup_folders("cpu", cgroups, membership):
        cpus = min(cpus, _quota(folder))
    return max(1, int(cpus))


def _quota(folder: Path) -> float:
    version_one = words_in(folder / "cpu.cfs_quota_us") + words_in(folder / "cpu.cfs_period_us")
    match words_in(folder / "cpu.max") or version_one:
        case [quota, period] if quota.isdecimal():
            return int(quota) / int(period)
    return math.inf
