"""The process in which runs happen. Its supervisor starts it, and kills it when a run breaks a limit."""

import gc
import os
import pickle
import time
import warnings
from dataclasses import replace
from functools import cache
from logging.handlers import BufferingHandler
from multiprocessing.connection import Connection
from typing import Any

import psutil

from harness.pool.worker.messages import ClockChanged, KilledRun, NeedGraph
from harness.pool.worker.output import kept_output
from harness.runs.environment_values import private_values, redacted
from harness.runs.execution import execute, recover
from harness.runs.failures import describe, traceback_text
from harness.runs.journal import Journal
from harness.runs.outcome import Outcome
from harness.runs.provenance import machine
from harness.runs.result import Provenance, answer_of
from harness.runs.run import Run, received_run
from harness.runs.speed import Speedometer, in_reference_seconds
from harness.runs.status import Status
from harness.runs.variant import Variant
from instances import Graph

_CACHED_EDGES = 10_000_000  # about 200 MB
_STANDARD_OUTPUT = 1


class Runner:
    """The loop of the process that makes runs."""

    def __init__(self, supervisor: Connection, journal: Journal, log: BufferingHandler, reference_time: bool) -> None:
        """`log` gathers the warnings of this process, which go to the driver with the next answer."""
        self._log = log
        self._supervisor, self._journal = supervisor, journal
        self._graphs: dict[str, Graph] = {}  # the most recently used last
        self._process = psutil.Process()
        self._reference_time, self._speedometer = reference_time, Speedometer(reference_time)
        self._speed: float | None = None  # for the present run

    def serve(self) -> None:
        """Answer the supervisor's requests until it hangs up."""
        while True:
            try:
                order, killed = self._supervisor.recv()
            except EOFError:
                return
            outcome, provenance = self._make(received_run(order.run, self._graph(order.graph_hash)), killed)
            if self._log.buffer:
                outcome = replace(outcome, warnings=[record.getMessage() for record in self._log.buffer])
                self._log.flush()
            self._supervisor.send(answer_of(_without_private_values(outcome), provenance))

    def _make(self, run: Run, killed: KilledRun | None) -> tuple[Outcome, Provenance]:
        """Algorithms always see this machine's seconds, since solvers and programs have clocks of their own."""
        if killed:
            self._speed = killed.speed
        else:
            self._speed = None if run.task else self._speedometer.speed()
        started, scale = killed.started if killed else time.time(), self._speed if self._reference_time else None
        if scale and run.budget.seconds:
            run = run._replace(budget=replace(run.budget, seconds=run.budget.seconds / scale))
        outcome = self._recover(run, killed) if killed else self._execute(run)
        provenance = Provenance(
            started, f"pid {os.getpid()}", **machine(), speed=self._speed, reference_time=self._reference_time
        )
        return in_reference_seconds(outcome, scale) if scale else outcome, provenance

    def _execute(self, run: Run) -> Outcome:
        self._journal.clear()
        try:
            if run.variant.plugin:
                run.variant.plugin.activate()  # for the imports that it makes only when it runs
            with warnings.catch_warnings():  # so that each run shows its warnings, and not only the first
                outcome = execute(
                    run.problem,
                    run.task or _built(run.variant),
                    run.budget,
                    run.seed,
                    journal=self._journal,
                    on_clock=self._tell_clock,
                    as_task=bool(run.task),
                )
        except Exception as error:  # before the run's clock started
            return Outcome(status=Status.ERROR, error=describe(error), traceback=traceback_text(error))
        gc.collect()  # now, not on the next run's clock
        return replace(outcome, output=kept_output(_STANDARD_OUTPUT))

    def _recover(self, run: Run, killed: KilledRun) -> Outcome:
        outcome = recover(run.problem, run.budget, self._journal, killed.status, killed.error, killed.seconds)
        return replace(outcome, output=killed.output)

    def _tell_clock(self, running: bool, seconds: float) -> None:
        if running:
            gc.freeze()  # libraries and compiled code stay for good, and scanning them takes 100 ms
        self._supervisor.send(ClockChanged(running, seconds, self._process.memory_info().rss, self._speed))

    def _graph(self, graph_hash: str) -> Graph:
        graph = self._graphs.pop(graph_hash, None)
        if graph is None:
            self._supervisor.send(NeedGraph())
            graph = pickle.loads(self._supervisor.recv_bytes())
            while self._graphs and graph.m + sum(kept.m for kept in self._graphs.values()) > _CACHED_EDGES:
                del self._graphs[next(iter(self._graphs))]
        self._graphs[graph_hash] = graph
        return graph


def _without_private_values(outcome: Outcome) -> Outcome:
    """The outcome with the values of this process's environment taken out of all its text."""
    texts = {name: text for name in ("error", "traceback", "output") if (text := getattr(outcome, name))}
    notes = {name: note for name, note in outcome.details.items() if isinstance(note, str)}
    if not texts and not notes:
        return outcome
    names = private_values(os.environ, os.environ)
    changes: dict[str, Any] = {name: redacted(text, names) for name, text in texts.items()}
    details = outcome.details | {name: redacted(note, names) for name, note in notes.items()}
    return replace(outcome, details=details, **changes)


_built = cache(Variant.build)
