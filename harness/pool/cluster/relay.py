"""The one process of a sweep that is connected to Ray. It passes calls to actors, and their answers back."""

import signal
import threading
import time
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from queue import SimpleQueue
from typing import Any

from harness.errors import SweepError, last_line
from harness.pool.cluster.events import (
    Answer,
    Call,
    ClusterNode,
    Command,
    Connected,
    Event,
    Lost,
    NodeList,
    Refused,
    Share,
    StartActor,
    StopActor,
)
from harness.pool.cluster.joining import joined_cluster
from harness.pool.cluster.local import local_ray
from instances.errors import InputError

_NODE_LIST_SECONDS = 2.0
_LONGEST_SHUTDOWN = 15


def main(descriptor: int) -> None:
    """Serve the driver at the other end of a connection, until it hangs up."""
    driver = Connection(descriptor)
    address, cpus = driver.recv()
    try:
        with joined_cluster(address) if address else local_ray(cpus) as environment:
            relay = _Relay(driver, environment)
            with suppress(EOFError, OSError):
                relay.serve()
            signal.alarm(_LONGEST_SHUTDOWN)  # Ray would wait for a head that is gone
    except (InputError, SweepError) as error:
        driver.send([Refused(error)])


class _Relay:
    """The actors of one sweep, and the threads that pass on their answers."""

    def __init__(self, driver: Connection, environment: dict[str, str | None]) -> None:
        import ray  # only now, since it reads its settings from the environment once

        from harness.pool.worker.actor import Worker

        self._ray, self._driver = ray, driver
        self._actor_class = ray.remote(num_cpus=1, enable_task_events=False)(Worker)
        self._actors: dict[int, tuple[Any, set[str]]] = {}  # with the graphs that each has been given
        self._graphs: dict[str, ray.ObjectRef] = {}
        self._events: SimpleQueue[Event] = SimpleQueue()
        driver.send([Connected(ray.get_runtime_context().gcs_address, environment), self._node_list()])

    def serve(self) -> None:
        for work in (self._send_events, self._watch_nodes):
            threading.Thread(target=work, daemon=True).start()
        while True:
            for command in self._driver.recv():
                self._obey(command)

    def _obey(self, command: Command) -> None:
        match command:
            case Call(number, method, arguments, graphs):
                actor, given = self._actors[number]
                new = graphs - given
                if new:
                    arguments = (*arguments, {graph_hash: self._graphs[graph_hash] for graph_hash in new})
                    given |= new
                getattr(actor, method).remote(*arguments).future().add_done_callback(partial(self._answered, number))
            case StartActor(number):
                self._actors[number] = self._actor_class.remote(), set()
            case StopActor(number):
                self._ray.kill(self._actors.pop(number)[0])
            case Share(graph_hash, pickled):
                self._graphs[graph_hash] = self._ray.put(pickled)

    def _answered(self, actor: int, call: Future[Any]) -> None:
        errors = self._ray.exceptions
        error = call.exception()
        if error is None:
            self._events.put(Answer(actor, call.result()))
        elif isinstance(error, errors.OutOfMemoryError):
            self._events.put(Lost(actor, "Ray killed its worker, since the node was short of memory", "memory"))
        else:
            raised = isinstance(error, errors.RayTaskError) or getattr(error, "actor_init_failed", False)
            self._events.put(Lost(actor, last_line(error), "raised" if raised else "died"))

    def _send_events(self) -> None:
        with suppress(OSError):
            while True:
                first = self._events.get()
                self._driver.send([first, *(self._events.get() for _ in range(self._events.qsize()))])

    def _watch_nodes(self) -> None:
        while True:
            time.sleep(_NODE_LIST_SECONDS)
            with suppress(Exception):  # the driver takes silence to mean that the head is gone
                self._events.put(self._node_list())

    def _node_list(self) -> NodeList:
        living = (node for node in self._ray.nodes() if node["Alive"])
        return NodeList(
            {
                node["NodeID"]: ClusterNode(node["NodeManagerHostname"], int(node["Resources"].get("CPU", 0)))
                for node in living
            }
        )
