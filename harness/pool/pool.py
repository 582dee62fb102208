"""One pool of long-lived actors for all the runs of a sweep, or the tasks of proofs."""

import pickle
import sys
import time
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import count

from harness.errors import SweepError
from harness.pool.cluster.events import Answer, Call, Lost, NodeList, Share, StartActor, StopActor
from harness.pool.cluster.link import Link
from harness.pool.node_health import Failure, NodeHealth
from harness.pool.status import PoolStatus, say_changes
from harness.pool.worker.messages import RunnerSetup, RunRequest
from harness.runs.outcome import Outcome
from harness.runs.provenance import release
from harness.runs.result import Provenance, Result, result_of
from harness.runs.run import Run, sent_run
from harness.runs.status import Status
from harness.terminal import say
from instances import InputError

_LARGEST_BATCH = 512
# Short runs share a call, so that they do not each wait for the driver. In a large pool, longer ones do too.
_SECONDS_PER_CALL, _CALLS_PER_SECOND = 0.5, 200
_FAILED_STARTS = 10
_SPARE_REQUESTS = 32


class Work(ABC):
    """A source of runs for a pool. Its length is the number that could start now."""

    @property
    @abstractmethod
    def unfinished(self) -> int:
        """The amount of work that is left, which is 0 once all is done."""

    @property
    def reserve(self) -> int:
        """The number of workers to have at hand for runs that are yet to come."""
        return 0

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def take(self, most: int, allowed: Callable[[str], bool]) -> list[Run]:
        """Hand out at `most` so many runs, of the algorithms whose names are `allowed`."""

    @abstractmethod
    def put_back(self, runs: list[Run]) -> None:
        """Take back runs that were handed out and not made."""

    @abstractmethod
    def finish(self, result: Result) -> None:
        """Take the result of a run. This is called before its worker gets the next."""


@dataclass
class _Slot:
    """What the pool knows of one actor."""

    host: str = ""  # empty until the actor has answered
    node: str = ""  # empty until it is ready for runs
    batch: list[Run] = field(default_factory=list)
    batch_size: int = 1
    since: float = 0.0


class Pool:
    """The actors that make the runs of some work.

    Keeps more actors requested than are running, as far as there are runs for them.

    Ray places those as CPUs come free or nodes join, and the autoscaler sees them as demand. Unlike a standing request
    for resources, that demand ends with the driver, however it dies. An actor that may take none of the runs keeps its
    CPU, or Ray would put the next one there.
    """

    def __init__(self, link: Link, work: Work, setup: RunnerSetup, most_workers: int | None) -> None:
        self._link, self._work, self._health = link, work, NodeHealth()
        self._shared, self._setup, self._most_workers = set[str](), setup, most_workers or sys.maxsize
        self._starting: dict[int, _Slot] = {}
        self._idle: dict[int, _Slot] = {}
        self._busy: dict[int, _Slot] = {}
        self._numbers, self._failed_starts = count(), 0
        self._warned: set[str] = set()

    @property
    def unfinished(self) -> int:
        """The amount of its work that is left."""
        return self._work.unfinished

    def poll(self, timeout: float) -> list[Result]:
        """Keep the actors busy, and return the runs that have finished."""
        results = []
        for event in self._link.events(timeout):
            if isinstance(event, NodeList):
                results += self._see(event)
            elif event.actor in self._busy:
                slot = self._busy.pop(event.actor)
                results += self._collect(event, slot) if isinstance(event, Answer) else self._handle_loss(event, slot)
            elif event.actor in self._starting:
                self._handle_start(event, self._starting.pop(event.actor))
        for result in results:
            self._work.finish(result)
        self._dispatch()
        self._request_actors()
        self._link.flush()
        return results

    def pool_status(self) -> PoolStatus:
        """What it has to work with now, and what it is waiting for."""
        oldest = next(iter(self._busy.values()), None)
        return PoolStatus(
            workers=dict(Counter(slot.host for slot in self._busy.values())),
            nodes=list(self._health.nodes.values()),
            starting=sum(bool(slot.host) for slot in self._starting.values()),
            barred=bool(self._idle),
            set_aside=self._health.set_aside(),
            longest=(oldest.host, time.monotonic() - oldest.since) if oldest else None,
            silent_seconds=self._link.silent_seconds,
        )

    def _see(self, node_list: NodeList) -> list[Result]:
        if not self._link.is_local:
            say_changes(self._link.head, self._health.nodes, node_list.nodes)
        self._health.see(node_list.nodes)
        for number in [number for number, slot in self._idle.items() if slot.node not in node_list.nodes]:
            self._stop_actor(self._idle, number)
        return self._health.overdue({slot.node for slots in (self._idle, self._busy) for slot in slots.values()})

    def _waiting(self) -> int:
        return len(self._work) + len(self._health.waiting)

    def _stop_actor(self, slots: dict[int, _Slot], number: int) -> None:
        del slots[number]
        self._link.send(StopActor(number))

    def _request_actors(self) -> None:
        useful = self._waiting() + max(0, self._work.reserve - len(self._idle))
        wanted = min(useful, self._most_workers - len(self._busy), max(_SPARE_REQUESTS, len(self._busy)))
        while len(self._starting) > wanted:
            self._stop_actor(
                self._starting, max(self._starting, key=lambda each: (not self._starting[each].host, each))
            )
        while len(self._starting) < wanted:
            number = next(self._numbers)
            self._starting[number] = _Slot()
            self._link.send(StartActor(number))
            self._link.send(Call(number, "identify"))

    def _handle_start(self, event: Answer | Lost, slot: _Slot) -> None:
        if isinstance(event, Lost):
            self._link.send(StopActor(event.actor))
            self._failed_starts += 1
            if event.kind == "raised" and not slot.host:
                raise InputError(
                    f"a worker cannot load Treefront {release()}. Install it on every node. ({event.cause})"
                )
            if self._failed_starts >= _FAILED_STARTS + _SPARE_REQUESTS * (event.kind == "died") and not self._busy:
                raise SweepError(f"Ray cannot start workers: {event.cause}")
        elif slot.host:
            slot.node, self._idle[event.actor], self._failed_starts = event.value, slot, 0
        else:
            theirs, slot.host = event.value
            if theirs != release():
                raise InputError(
                    f"a worker on {slot.host} has Treefront {theirs}, and this machine has {release()}. "
                    "Install the same version on every node."
                )
            self._starting[event.actor] = slot
            self._link.send(Call(event.actor, "start", (self._setup,)))

    def _collect(self, event: Answer, slot: _Slot) -> list[Result]:
        batch, answers, results = slot.batch, event.value, list[Result | None]()
        self._work.put_back(batch[len(answers) :])
        slot.batch_size = min(2 * len(answers), _LARGEST_BATCH) if len(answers) == len(batch) else len(answers)
        self._idle[event.actor] = slot
        for run, answer in zip(batch, answers, strict=False):
            result = result_of(run, answer)
            self._relay_warnings(slot.host, result.outcome.warnings)
            if result.outcome.status == Status.ERROR:
                results.append(self._health.failed(Failure(slot.node, result, lost=False)))
            else:
                self._health.succeeded(slot.node, run)
                results.append(result)
        return list(filter(None, results))

    def _relay_warnings(self, host: str, warnings: list[str]) -> None:
        """Each is said once, since all the workers of a large pool may have the same."""
        for warning in warnings:
            if warning not in self._warned:
                self._warned.add(warning)
                say(warning if self._link.is_local else f"{warning} (first seen on {host})")

    def _handle_loss(self, event: Lost, slot: _Slot) -> list[Result]:
        """A new actor's first run goes alone, so a run that kills its actors is soon found out."""
        self._link.send(StopActor(event.actor))
        if len(slot.batch) > 1:
            self._work.put_back(slot.batch)
            return []
        status = Status.OUT_OF_MEMORY if event.kind == "memory" else Status.ERROR
        outcome = Outcome(status=status, error=f"lost with its worker: {event.cause}")
        result = self._health.failed(
            Failure(slot.node, Result(slot.batch[0], outcome, Provenance(host=slot.host)), True)
        )
        return [result] if result else []

    def _dispatch(self) -> None:
        """Second attempts first, since their nodes get nothing new meanwhile."""
        for choose in (self._second_attempt, self._new_runs):
            empty_handed = set()
            for number, slot in list(self._idle.items()):
                if len(self._busy) < self._most_workers and slot.node not in empty_handed:
                    batch = choose(slot)
                    if batch:
                        self._send(number, batch)
                    else:
                        empty_handed.add(slot.node)
        for number in [] if self._waiting() else list(self._idle)[self._work.reserve :]:
            self._stop_actor(self._idle, number)  # gives its CPU back to the cluster

    def _second_attempt(self, slot: _Slot) -> list[Run]:
        run = self._health.second_attempt(slot.node)
        return [run] if run else []

    def _new_runs(self, slot: _Slot) -> list[Run]:
        # Batches shrink towards the end, so that all workers finish together.
        size = max(1, min(slot.batch_size, len(self._work) // (2 * len(self._busy) + 4)))
        return self._work.take(size, partial(self._health.accepts, slot.node))

    def _send(self, number: int, batch: list[Run]) -> None:
        slot = self._busy[number] = self._idle.pop(number)
        slot.batch, slot.since = batch, time.monotonic()
        graphs = {run.problem.graph.content_hash: run.problem.graph for run in batch}
        for graph_hash in graphs.keys() - self._shared:
            self._shared.add(graph_hash)
            self._link.send(Share(graph_hash, pickle.dumps(graphs[graph_hash])))
        orders = [RunRequest(*sent_run(run), run.budget.seconds) for run in batch]
        seconds = max(_SECONDS_PER_CALL, len(self._busy) / _CALLS_PER_SECOND)
        self._link.send(Call(number, "run", (pickle.dumps(orders), seconds), frozenset(graphs)))
