"""The Ray actor: it holds one CPU and supervises one runner on it."""

import pickle
import time
from functools import partial

import ray

from harness.pool.worker.messages import RunnerSetup
from harness.pool.worker.node_memory import NodeMemory
from harness.pool.worker.supervisor import Supervisor
from harness.runs.provenance import machine, release

_LONGEST_FETCH = 300.0


class Worker:
    """The class of the pool's actors."""

    def identify(self) -> tuple[str, str]:
        """Its release and its host. Every release must answer this call in this form."""
        return release(), machine()["host"]

    def start(self, setup: RunnerSetup) -> str:
        """Start its runner, and return the id of its node."""
        self._supervisor, self._graphs = Supervisor(setup, NodeMemory().is_to_blame), dict[str, ray.ObjectRef]()
        return ray.get_runtime_context().get_node_id()

    def run(self, orders: bytes, seconds: float, new_graphs: dict[str, ray.ObjectRef] | None = None) -> list[bytes]:
        """Make the first of some runs, and return their answers: at least one, and all that begin within so many
        seconds.
        """
        self._graphs |= new_graphs or {}
        answers, deadline = [], time.monotonic() + seconds
        for order in pickle.loads(orders):
            fetch = partial(ray.get, self._graphs[order.graph_hash], timeout=_LONGEST_FETCH)
            answers.append(self._supervisor.run(order, fetch))
            if time.monotonic() > deadline:
                break
        return answers
