"""A pool without Ray, whose one worker makes each run at once in this process."""

import pickle
from unittest.mock import patch

from harness.pool import remote_task
from harness.pool.cluster.events import Answer, Call, ClusterNode, NodeList, Share
from harness.runs.execution import execute
from harness.runs.provenance import release
from harness.runs.result import Provenance, answer_of
from harness.runs.run import received_run


class InlineLink:
    is_local, head, silent_seconds = True, "here", 0.0

    def __init__(self, address, cpus):
        remote_task.workspaces.clear()  # as in a new runner
        self.environment, self._graphs, self._events = {}, {}, [NodeList({"node": ClusterNode("here", cpus)})]

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        pass

    def send(self, command):
        if isinstance(command, Share):
            self._graphs[command.graph_hash] = pickle.loads(command.pickled)
        elif isinstance(command, Call) and command.method == "run":
            runs = [
                received_run(order.run, self._graphs[order.graph_hash]) for order in pickle.loads(command.arguments[0])
            ]
            self._events.append(Answer(command.actor, [self._answer(run) for run in runs]))
        elif isinstance(command, Call):
            self._events.append(Answer(command.actor, (release(), "here") if command.method == "identify" else "node"))

    def flush(self):
        pass

    def events(self, timeout):
        events, self._events = self._events, []
        return events

    def _answer(self, run):
        algorithm = run.task or run.variant.build()
        return answer_of(execute(run.problem, algorithm, run.budget, run.seed, as_task=bool(run.task)), Provenance(0.0))


def inline_pool():
    """A context in which every command uses an `InlineLink`."""
    return patch("harness.pool.polling.Link", InlineLink)
