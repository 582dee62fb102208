"""Whether a failure is the run's or the node's.

A run that fails is tried on another node before its failure is stored. If it works there, the first node is to blame.
"""

import time
from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import NamedTuple

from harness.cluster.events import Node
from harness.runs.result import Result
from harness.runs.run import Run
from harness.terminal import say

_MOST_LOSSES = 4
_STRIKES = 3
_SECONDS_ASIDE = 300.0  # then it gets one more run, since it may have been mended
_SECONDS_WITHOUT_A_WORKER = 60.0  # on a node that could give a second opinion


class Failure(NamedTuple):
    node: str
    result: Result
    lost: bool  # with its actor


@dataclass
class _Record:
    """Of one node and one algorithm."""

    worked: bool = False
    doubts: int = 0  # failures that no other node has confirmed or refuted yet
    strikes: int = 0  # refuted failures since its last success
    aside_until: float = 0.0
    last_error: str | None = None


@dataclass
class _Case:
    failures: list[Failure] = field(default_factory=list)
    hopeful_at: float = 0.0  # when a node that could take it last had a worker


class Trust:
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self.nodes: dict[str, Node] = {}  # the living ones
        self._clock, self._hosts = clock, dict[str, str]()
        self._records: defaultdict[tuple[str, str], _Record] = defaultdict(_Record)
        self._cases: dict[str, _Case] = {}
        self.waiting: dict[str, Run] = {}  # for another attempt

    def see(self, nodes: dict[str, Node]) -> None:
        self.nodes = nodes
        self._hosts |= {node: about.host for node, about in nodes.items()}

    def accepts(self, node: str, algorithm: str) -> bool:
        """Whether the node may have new runs. One that has yet to finish any stops at its first failure."""
        record = self._records[node, algorithm]
        return record.aside_until <= self._clock() and record.doubts < (_STRIKES if record.worked else 1)

    def has_proven(self, node: str, algorithm: str) -> bool:
        return self._records[node, algorithm].worked

    def set_aside(self) -> list[str]:
        now = self._clock()
        aside = (key for key, record in self._records.items() if record.aside_until > now and key[0] in self.nodes)
        return sorted({f"{self._hosts[node]} for {algorithm}" for node, algorithm in aside})

    def second_attempt(self, node: str) -> Run | None:
        """A failed run that this node should try."""
        run = next((run for run in self.waiting.values() if node in self._candidates(run)), None)
        return run and self.waiting.pop(run.id)

    def succeeded(self, node: str, run: Run) -> None:
        record = self._records[node, run.variant.name]
        record.worked, record.strikes, record.last_error = True, 0, None
        for failure in self._close(run):
            if failure.node != node:
                self._blame(failure, node)

    def failed(self, failure: Failure) -> Result | None:
        """What to store, if the run is not to be tried again."""
        run = failure.result.run
        case, record = self._cases.setdefault(run.id, _Case()), self._records[failure.node, run.variant.name]
        case.failures.append(failure)
        case.hopeful_at, record.doubts, record.last_error = (
            self._clock(),
            record.doubts + 1,
            failure.result.outcome.error,
        )
        errors = sum(not each.lost for each in case.failures)
        repeated = errors > 1 or len(case.failures) - errors >= _MOST_LOSSES
        telling = any(self.has_proven(each.node, run.variant.name) for each in case.failures)
        untried = self._candidates(run).difference(each.node for each in case.failures)
        if (repeated and telling) or (not untried and (errors or repeated)):
            return self._verdict(run)
        self.waiting[run.id] = run
        return None

    def overdue(self, staffed: Collection[str]) -> list[Result]:
        """The failures for which no second opinion is to be had. The `staffed` nodes have our workers."""
        now, results = self._clock(), []
        for run in list(self.waiting.values()):
            case, candidates = self._cases[run.id], self._candidates(run)
            if not candidates.isdisjoint(staffed):
                case.hopeful_at = now
            late = now - case.hopeful_at > _SECONDS_WITHOUT_A_WORKER
            if not all(each.lost for each in case.failures) and (late or not candidates):
                results.append(self._verdict(self.waiting.pop(run.id)))
        return results

    def _candidates(self, run: Run) -> set[str]:
        """The other nodes where the algorithm has worked; failing those, where it has not just failed alike."""
        case, now = self._cases[run.id], self._clock()
        records = {node: self._records[node, run.variant.name] for node, about in self.nodes.items() if about.cpus}
        usable = {node for node, record in records.items() if record.aside_until <= now}
        others = usable.difference(each.node for each in case.failures)
        errors = {each.result.outcome.error for each in case.failures}
        proven = {node for node in others if records[node].worked}
        best = proven or {node for node in others if records[node].last_error not in errors}
        # A lost run may have met bad luck, so it need not wait for another node.
        impatient = not best or now - case.hopeful_at > _SECONDS_WITHOUT_A_WORKER
        return usable if impatient and all(each.lost for each in case.failures) else best

    def _close(self, run: Run) -> list[Failure]:
        failures = self._cases.pop(run.id).failures if run.id in self._cases else []
        for failure in failures:
            self._records[failure.node, run.variant.name].doubts -= 1
        return failures

    def _verdict(self, run: Run) -> Result:
        """The most telling of its failures."""
        failures = self._close(run)[::-1]
        return max(failures, key=lambda each: (not each.lost, self.has_proven(each.node, run.variant.name))).result

    def _blame(self, failure: Failure, better: str) -> None:
        run, outcome, host = failure.result.run, failure.result.outcome, self._hosts.get(failure.node, "a node")
        record = self._records[failure.node, run.variant.name]
        if failure.node not in self.nodes or record.aside_until > self._clock():
            return
        could_not_load = outcome.wall_seconds is None and not failure.lost
        record.strikes += _STRIKES if could_not_load else 1
        if record.strikes >= _STRIKES:
            if not record.aside_until:
                say(f"{host} is set aside for {run.variant.name}, which works on other nodes: {outcome.error}")
            record.worked, record.aside_until = False, self._clock() + _SECONDS_ASIDE
        elif not failure.lost:
            where = f"failed on {host} and worked on {self._hosts.get(better, 'another node')}"
            say(f"{run.variant.label} on {run.instance}, seed {run.seed}, {where}: {outcome.error}")
