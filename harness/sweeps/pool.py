"""One pool of long-lived actors for all the runs of a sweep."""

import pickle
from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import ray
from ray.exceptions import RayError, RayTaskError

from harness.errors import SweepError, last_line
from harness.runs.outcome import Outcome
from harness.runs.provenance import release
from harness.runs.result import Provenance, Result
from harness.runs.run import Run
from harness.runs.status import Status
from harness.workers.actor import Worker
from harness.workers.messages import RunnerSetup, Task
from instances import Graph, InputError

_LARGEST_BATCH = 512
_ATTEMPTS_WHEN_LOST = 4
_FAILED_STARTS = 10
_SPARE_REQUESTS = 32


@dataclass
class _Slot:
    actor: Any
    batch: list[Run] = field(default_factory=list)  # empty while the actor is starting
    batch_size: int = 1


class Pool:
    """Keeps more actors requested than are running, as far as there are runs for them.

    Ray places those as CPUs come free or nodes join, and the autoscaler sees them as demand. Unlike a standing
    request for resources, that demand ends with the driver, however it dies.
    """

    def __init__(
        self, runs: Iterator[Run], count: int, graphs: dict[str, Graph], setup: RunnerSetup, most_workers: int | None
    ) -> None:
        self._fresh, self._returned = runs, deque[Run]()
        self._queued = self.unfinished = count
        self._graphs, self._shared = graphs, dict[str, ray.ObjectRef]()
        self._setup, self._most_workers = setup, most_workers or count
        self._actor_class = ray.remote(num_cpus=1)(Worker)
        self._calls: dict[ray.ObjectRef, _Slot] = {}
        self._losses: Counter[str] = Counter()
        self._failed_starts = 0
        self.busy = 0

    def poll(self, timeout: float) -> list[Result]:
        """Keep the actors busy, and return the runs that have finished."""
        self._request_actors()
        calls = list(self._calls)
        done, _ = ray.wait(calls, timeout=timeout)
        if done and len(calls) > 8:
            done, _ = ray.wait(calls, num_returns=len(calls), timeout=0)
        results = []
        for call in done:
            slot = self._calls.pop(call)
            results += self._collect(call, slot) if slot.batch else self._welcome(call, slot)
        self.unfinished -= len(results)
        return results

    def close(self) -> None:
        for slot in self._calls.values():
            ray.kill(slot.actor)

    def _request_actors(self) -> None:
        starting = [call for call, slot in self._calls.items() if not slot.batch]
        wanted = min(self._queued, self._most_workers - self.busy, max(_SPARE_REQUESTS, self.busy))
        for call in starting[wanted:]:
            ray.kill(self._calls.pop(call).actor)
        for _ in range(wanted - len(starting)):
            actor = self._actor_class.remote()
            self._calls[actor.identify.remote()] = _Slot(actor)

    def _welcome(self, call: ray.ObjectRef, slot: _Slot) -> list[Result]:
        try:
            theirs, host = ray.get(call)
        except RayError as error:
            self._failed_starts += 1
            if isinstance(error, RayTaskError) or getattr(error, "actor_init_failed", False):
                raise InputError(
                    f"a worker cannot load Treefront {release()}. Install it on every node. ({last_line(error)})"
                ) from None
            if self._failed_starts >= _FAILED_STARTS and not self.busy:
                raise SweepError(f"Ray cannot start workers: {last_line(error)}") from None
            return []
        if theirs != release():
            raise InputError(
                f"a worker on {host} has Treefront {theirs}, and this machine has {release()}. "
                "Install the same version on every node."
            )
        self._failed_starts = 0
        slot.actor.start.remote(self._setup)
        self._dispatch(slot)
        return []

    def _collect(self, call: ray.ObjectRef, slot: _Slot) -> list[Result]:
        batch, self.busy = slot.batch, self.busy - 1
        try:
            answers = ray.get(call)
        except RayError as error:
            ray.kill(slot.actor)
            return self._requeue_lost(batch, last_line(error))
        self._requeue(batch[len(answers) :])
        slot.batch_size = min(2 * len(answers), _LARGEST_BATCH) if len(answers) == len(batch) else len(answers)
        self._dispatch(slot)
        results = [Result(run, *pickle.loads(answer)) for run, answer in zip(batch, answers, strict=False)]
        for result in results:
            self._losses.pop(result.run.id, None)
        return results

    def _requeue_lost(self, batch: list[Run], cause: str) -> list[Result]:
        self._losses.update(run.id for run in batch)
        self._requeue([run for run in batch if self._losses[run.id] < _ATTEMPTS_WHEN_LOST])
        outcome = Outcome(status=Status.ERROR, error=f"lost with its worker {_ATTEMPTS_WHEN_LOST} times: {cause}")
        return [Result(run, outcome, Provenance()) for run in batch if self._losses[run.id] >= _ATTEMPTS_WHEN_LOST]

    def _requeue(self, runs: list[Run]) -> None:
        self._returned.extendleft(reversed(runs))
        self._queued += len(runs)

    def _dispatch(self, slot: _Slot) -> None:
        if not self._queued:
            ray.kill(slot.actor)  # gives its CPU back to the cluster
            return
        # Batches shrink towards the end, so that all workers finish together. A run that was lost goes alone.
        size = max(1, min(slot.batch_size, self._queued // (2 * len(self._calls) + 2)))
        if any(run.id in self._losses for run in islice(self._returned, size)):
            size = 1
        slot.batch = [self._returned.popleft() if self._returned else next(self._fresh) for _ in range(size)]
        self._queued -= size
        self.busy += 1
        tasks = [Task(pickle.dumps(run), run.graph_hash, run.budget.seconds) for run in slot.batch]
        graphs = {task.graph_hash: self._share(task.graph_hash) for task in tasks}
        self._calls[slot.actor.run.remote(tasks, graphs)] = slot

    def _share(self, graph_hash: str) -> ray.ObjectRef:
        if graph_hash not in self._shared:
            self._shared[graph_hash] = ray.put(pickle.dumps(self._graphs[graph_hash]))
        return self._shared[graph_hash]
