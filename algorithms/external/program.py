"""Any executable as an algorithm. docs/how-to/your-algorithm.md has the protocol."""

import os
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from queue import Empty, Queue
from typing import IO

import numpy as np
import psutil

from algorithms.budget import Budget
from algorithms.protocol import Sink
from instances import Graph, InputError
from instances.parameters import require_flag

_COMPLAINTS_KEPT = 1 << 20  # bytes at the end of a program's standard error, which become the run's own
_WAIT_FOR_FIRST_TREE = 1.0  # seconds past the time limit, so that a late answer is seen, and named as the cause


class ProgramError(RuntimeError):
    """The program failed, or broke the protocol."""


@dataclass(frozen=True, kw_only=True)
class Program:
    """An executable that follows the protocol.

    Started without a shell, and ended when the budget is spent. Only `arguments` show in the run's label.
    """

    command: list[str] = field(repr=False)
    arguments: list[str] = field(default_factory=list)
    seeded: bool = field(default=True, repr=False)

    def __post_init__(self) -> None:
        if not isinstance(self.command, list) or not self.command or not isinstance(self.arguments, list):
            raise InputError('command and arguments must be lists of words, such as ["java", "-jar", "mine.jar"]')
        if not shutil.which(str(self.command[0])):
            raise InputError(f'there is no executable "{self.command[0]}". Write ./NAME for one in this folder.')
        require_flag("seeded", self.seeded)

    @property
    def program_files(self) -> list[Path]:
        """The files that its command names. They are hashed into a run's `code`, so that a sweep notices a rebuilt
        program.
        """
        words = [str(shutil.which(str(self.command[0]))), *map(str, self.command[1:])]
        return [Path(word) for word in words if os.path.isfile(word)]  # noqa: PTH113 (a word need not be a valid path)

    def prepare(self, graph: Graph) -> None:
        """Write the graph's edges as text before the clock starts."""
        _edge_lines(graph)

    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> None:
        """Run the program, and pass on what it prints."""
        limits = (budget.seconds, budget.generations, budget.evaluations, sink.problem.limit)
        header = " ".join(str(-1 if value is None else value) for value in (graph.n, graph.m, seed, *limits))
        with tempfile.TemporaryFile() as given, tempfile.TemporaryFile() as complaints:
            given.writelines([header.encode(), b"\n", _edge_lines(graph)])
            given.seek(0)
            words = [str(word) for word in (*self.command, *self.arguments)]
            with subprocess.Popen(words, stdin=given, stdout=subprocess.PIPE, stderr=complaints) as program:
                try:
                    _converse(program, budget, sink, longest_line=1000 + 24 * graph.n)
                finally:
                    status = program.poll()
                    _end(program)
            complaints.seek(max(0, complaints.seek(0, os.SEEK_END) - _COMPLAINTS_KEPT))
            text = complaints.read().decode(errors="replace")
            sys.stderr.write(text)
            if status:
                last_words = text[-300:].strip().rpartition("\n")[2]
                raise ProgramError(f"{self.command[0]} ended with status {status}. {last_words}")


@lru_cache(maxsize=1)
def _edge_lines(graph: Graph) -> bytes:
    ends, costs = graph.edges()
    rows = zip(*ends.T.tolist(), costs.tolist(), strict=True)
    return "".join(f"{u} {v} {repr(cost).removesuffix('.0')}\n" for u, v, cost in rows).encode()


def _converse(program: "subprocess.Popen[bytes]", budget: Budget, sink: Sink, longest_line: int) -> None:
    assert program.stdout is not None
    if budget.spent(sink):
        return
    has_tree = False

    def seconds_left() -> float:
        return budget.seconds_left(sink) + (0.0 if has_tree else _WAIT_FOR_FIRST_TREE)

    for line in _lines(program.stdout, seconds_left, longest_line):
        _obey(line, sink)
        has_tree = has_tree or line.lstrip().startswith((b"tree", b"edges"))
        if budget.spent(sink) and (has_tree or budget.seconds_left(sink) > 0):
            return
    with suppress(subprocess.TimeoutExpired):  # its output has ended, so its status is about to be known
        program.wait(min(max(budget.seconds_left(sink), 0.0), 5.0))


def _lines(output: IO[bytes], seconds_left: Callable[[], float], longest: int) -> Iterator[bytes]:
    unfinished = b""
    with _read_ahead(output) as chunks:
        while (seconds := seconds_left()) > 0:
            try:
                chunk = chunks.get(timeout=min(seconds, 60.0))
            except Empty:
                continue
            if not chunk:
                yield unfinished
                return
            *lines, unfinished = (unfinished + chunk).split(b"\n")
            yield from lines
            if len(unfinished) > longest:
                raise ProgramError(f"the program wrote {len(unfinished)} bytes without ending the line")


@contextmanager
def _read_ahead(output: IO[bytes]) -> Iterator[Queue[bytes]]:
    """A context in which a thread queues what a pipe gives, and b"" at its end. Windows has no `select` for pipes."""

    def read(descriptor: int) -> None:
        with os.fdopen(descriptor, "rb", buffering=0) as pipe:
            while not stopped.is_set() and (chunk := pipe.read(1 << 16)):
                chunks.put(chunk)
        if not stopped.is_set():
            chunks.put(b"")

    chunks, stopped = Queue[bytes](maxsize=1), threading.Event()
    threading.Thread(target=read, args=[os.dup(output.fileno())], daemon=True).start()
    try:
        yield chunks
    finally:
        stopped.set()
        with suppress(Empty):
            chunks.get_nowait()  # so that the thread cannot wait for room


def _obey(line: bytes, sink: Sink) -> None:
    match line.decode(errors="replace").split():
        case []:
            return
        case [remark, *_] if remark.startswith("#"):
            return
        case ["tree", *parents] if all(word.removeprefix("-").isdecimal() and len(word) < 12 for word in parents):
            sink.offer(np.array(parents, np.int64))
        case ["edges", *ends] if len(ends) % 2 == 0 and all(word.isdecimal() and len(word) < 12 for word in ends):
            sink.offer(np.array(ends, np.int64).reshape(-1, 2))
        case ["count", evaluations, generations] if evaluations.isdecimal() and generations.isdecimal():
            sink.count(int(evaluations) - sink.evaluations, int(generations) - sink.generations)
        case ["bound", diameter, cost] if diameter.isdecimal():
            sink.bound(int(diameter), float(cost))
        case _:
            raise ProgramError(f"the program wrote {line[:60]!r}, which is no tree, edges, bound, count or # remark")


def _end(program: "subprocess.Popen[bytes]") -> None:
    """With its children: a script that starts Java must not leave it running beside the next run."""
    with suppress(psutil.Error):
        children = psutil.Process(program.pid).children(recursive=True) if program.poll() is None else []
        for child in children:
            with suppress(psutil.Error):
                child.kill()
    program.kill()
