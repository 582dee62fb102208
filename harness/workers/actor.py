"""The Ray actor: it holds one CPU and supervises one runner on it."""

import time
from functools import partial

import ray

from harness.runs.provenance import machine, release
from harness.workers.messages import RunnerSetup, Task
from harness.workers.supervisor import Supervisor

# Short runs share a call, so that they do not each wait for the driver.
_SECONDS_PER_CALL = 0.5


class Worker:
    def identify(self) -> tuple[str, str]:
        """Release and host. Every release must answer this call in this form."""
        return release(), machine()["host"]

    def start(self, setup: RunnerSetup) -> None:
        self._supervisor = Supervisor(setup)

    def run(self, tasks: list[Task], graphs: dict[str, ray.ObjectRef]) -> list[bytes]:
        """Answers for the first tasks: at least one, and as many as fit into one call's time."""
        answers, deadline = [], time.monotonic() + _SECONDS_PER_CALL
        for task in tasks:
            answers.append(self._supervisor.run(task, partial(ray.get, graphs[task.graph_hash])))
            if time.monotonic() > deadline:
                break
        return answers
