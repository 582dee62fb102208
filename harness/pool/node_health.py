"""Whether a failure is the run's or the node's.

A run that fails is tried on another node before its failure is stored. If it works there, the first node is to blame.
"""

import time
from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import NamedTuple

from harness.pool.cluster.events import ClusterNode
from harness.runs.result import Result
from harness.runs.run import Run
from harness.terminal import say

_MOST_LOSSES = 4
_MOST_REFUTED = 3
_SECONDS_ASIDE = 300.0  # then it gets one more run, since it may have been mended
_SECONDS_WITHOUT_A_WORKER = 60.0  # on a node that could give a second opinion


class Failure(NamedTuple):
    """A failed attempt at a run, on some node."""

    node: str
    result: Result
    lost: bool  # with its actor


@dataclass
class _Record:
    """The history of one algorithm on one node."""

    worked: bool = False
    unconfirmed: int = 0  # failures that no other node has confirmed or refuted yet
    refuted: int = 0  # refuted failures since its last success
    aside_until: float = 0.0
    last_error: str | None = None


@dataclass
class _Retries:
    """The failed attempts at a run that is not settled yet."""

    failures: list[Failure] = field(default_factory=list)
    last_available: float = 0.0  # when a node that could take it last had a worker


class NodeHealth:
    """Decides which failed runs are tried again, and which nodes get no more runs of an algorithm."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self.nodes: dict[str, ClusterNode] = {}  # the living ones
        self._clock, self._hosts = clock, dict[str, str]()
        self._records: defaultdict[tuple[str, str], _Record] = defaultdict(_Record)
        self._retries: dict[str, _Retries] = {}
        self.waiting: dict[str, Run] = {}  # for another attempt

    def see(self, nodes: dict[str, ClusterNode]) -> None:
        """Take note of the nodes that are alive."""
        self.nodes = nodes
        self._hosts |= {node: about.host for node, about in nodes.items()}

    def accepts(self, node: str, algorithm: str) -> bool:
        """Whether the node may have new runs. One that has yet to finish any stops at its first failure."""
        record = self._records[node, algorithm]
        return record.aside_until <= self._clock() and record.unconfirmed < (_MOST_REFUTED if record.worked else 1)

    def has_proven(self, node: str, algorithm: str) -> bool:
        """Whether the algorithm has worked on the node."""
        return self._records[node, algorithm].worked

    def set_aside(self) -> list[str]:
        """The hosts that are set aside now, each with its algorithm."""
        now = self._clock()
        aside = (key for key, record in self._records.items() if record.aside_until > now and key[0] in self.nodes)
        return sorted({f"{self._hosts[node]} for {algorithm}" for node, algorithm in aside})

    def second_attempt(self, node: str) -> Run | None:
        """A failed run that this node should try."""
        run = next((run for run in self.waiting.values() if node in self._candidates(run)), None)
        return run and self.waiting.pop(run.id)

    def succeeded(self, node: str, run: Run) -> None:
        """Record a success, and blame the nodes on which the same run had failed."""
        record = self._records[node, run.variant.name]
        record.worked, record.refuted, record.last_error = True, 0, None
        for failure in self._close(run):
            if failure.node != node:
                self._blame(failure, node)

    def failed(self, failure: Failure) -> Result | None:
        """Record a failure. Returns the result to store, or None if the run is to be tried again."""
        run = failure.result.run
        retries, record = self._retries.setdefault(run.id, _Retries()), self._records[failure.node, run.variant.name]
        retries.failures.append(failure)
        retries.last_available = self._clock()
        record.unconfirmed = record.unconfirmed + 1
        record.last_error = failure.result.outcome.error
        errors = sum(not each.lost for each in retries.failures)
        repeated = errors > 1 or len(retries.failures) - errors >= _MOST_LOSSES
        telling = any(self.has_proven(each.node, run.variant.name) for each in retries.failures)
        untried = self._candidates(run).difference(each.node for each in retries.failures)
        if (repeated and telling) or (not untried and (errors or repeated)):
            return self._most_telling(run)
        self.waiting[run.id] = run
        return None

    def overdue(self, with_workers: Collection[str]) -> list[Result]:
        """The failures for which no second opinion is to be had. The `with_workers` nodes have our workers."""
        now, results = self._clock(), []
        for run in list(self.waiting.values()):
            retries, candidates = self._retries[run.id], self._candidates(run)
            if not candidates.isdisjoint(with_workers):
                retries.last_available = now
            late = now - retries.last_available > _SECONDS_WITHOUT_A_WORKER
            if not all(each.lost for each in retries.failures) and (late or not candidates):
                results.append(self._most_telling(self.waiting.pop(run.id)))
        return results

    def _candidates(self, run: Run) -> set[str]:
        """The other nodes where the algorithm has worked; failing those, where it has not just failed alike."""
        retries, now = self._retries[run.id], self._clock()
        records = {node: self._records[node, run.variant.name] for node, about in self.nodes.items() if about.cpus}
        usable = {node for node, record in records.items() if record.aside_until <= now}
        others = usable.difference(each.node for each in retries.failures)
        errors = {each.result.outcome.error for each in retries.failures}
        proven = {node for node in others if records[node].worked}
        best = proven or {node for node in others if records[node].last_error not in errors}
        # A lost run may have met bad luck, so it need not wait for another node.
        impatient = not best or now - retries.last_available > _SECONDS_WITHOUT_A_WORKER
        return usable if impatient and all(each.lost for each in retries.failures) else best

    def _close(self, run: Run) -> list[Failure]:
        failures = self._retries.pop(run.id).failures if run.id in self._retries else []
        for failure in failures:
            self._records[failure.node, run.variant.name].unconfirmed -= 1
        return failures

    def _most_telling(self, run: Run) -> Result:
        """The most telling of its failures."""
        failures = self._close(run)[::-1]
        return max(failures, key=lambda each: (not each.lost, self.has_proven(each.node, run.variant.name))).result

    def _blame(self, failure: Failure, better: str) -> None:
        run, outcome, host = failure.result.run, failure.result.outcome, self._hosts.get(failure.node, "a node")
        record = self._records[failure.node, run.variant.name]
        if failure.node not in self.nodes or record.aside_until > self._clock():
            return
        could_not_load = outcome.wall_seconds is None and not failure.lost
        record.refuted += _MOST_REFUTED if could_not_load else 1
        if record.refuted >= _MOST_REFUTED:
            if not record.aside_until:
                say(f"{host} is set aside for {run.variant.name}, which works on other nodes: {outcome.error}")
            record.worked, record.aside_until = False, self._clock() + _SECONDS_ASIDE
        elif not failure.lost:
            where = f"failed on {host} and worked on {self._hosts.get(better, 'another node')}"
            say(f"{run.variant.label} on {run.problem.name}, seed {run.seed}, {where}: {outcome.error}")
