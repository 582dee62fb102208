"""What a sweep has to work with, and what it is waiting for, in words."""

from collections.abc import Collection
from datetime import timedelta
from typing import NamedTuple

from harness.pool.cluster.events import ClusterNode
from harness.terminal import say
from instances.phrases import counted

_LONG_CALL = 60.0


class PoolStatus(NamedTuple):
    """A snapshot of a pool, for the progress display."""

    workers: dict[str, int]  # busy ones, by host
    nodes: list[ClusterNode]
    starting: int  # workers that have a CPU
    barred: bool  # some workers may take none of the runs that are left
    set_aside: list[str]
    longest: tuple[str, float] | None  # the host and the seconds of the oldest call
    silent_seconds: float

    def describe_workers(self) -> str:
        """The busy workers and the hosts that are set aside, in a few words."""
        hosts = f" on {counted(len(self.workers), 'host')}" if self.workers and len(self.nodes) > 1 else ""
        aside = f"; set aside: {', '.join(self.set_aside)}" if self.set_aside else ""
        return f"{counted(sum(self.workers.values()), 'worker')}{hosts}{aside}"

    def waiting_for(self) -> str | None:
        """What holds the pool up, in a few words, if anything does."""
        if self.silent_seconds:
            return "waiting for Ray's head to answer"
        if self.longest:
            host, seconds = self.longest
            late = seconds > _LONG_CALL
            return f"waiting for a run on {host} that began {timedelta(seconds=round(seconds))} ago" if late else None
        if self.starting:
            return f"waiting for {counted(self.starting, 'worker')} to start"
        if self.barred:
            return "waiting for a free CPU on a node that can run what is left"
        return f"waiting for a free CPU; the cluster has {_size(self.nodes)}"


def say_changes(head: str, before: dict[str, ClusterNode], now: dict[str, ClusterNode]) -> None:
    """Say which nodes have joined or left the cluster."""
    if not before:
        say(f"Ray at {head} has {_size(now.values())}.")
        return
    for verb, nodes, others in (("left", before, now), ("joined", now, before)):
        hosts = sorted(about.host for node, about in nodes.items() if node not in others)
        if hosts:
            say(f"{', '.join(hosts)} {verb}; the cluster has {_size(now.values())}")


def _size(nodes: Collection[ClusterNode]) -> str:
    return f"{counted(len(nodes), 'node')} with {counted(sum(node.cpus for node in nodes), 'CPU')}"
