"""Running an algorithm in this process, and the command in another."""

import os
import re
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from algorithms import Budget
from harness.runs.execution import execute
from instances.problem import Problem

TREEFRONT = str(Path(sys.executable).with_name("treefront"))
_MACHINE_NOTES = re.compile(r"^note: compiling for this machine.*\n", re.MULTILINE)
_MARK = "TREEFRONT_TEST_MARK"


def run(graph, algorithm, seed=0, limit=None, **budget):
    return execute(Problem(graph).with_limit(limit), algorithm, Budget(**budget), seed, raising=(BaseException,))


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return value


def marked_processes(folder):
    """All that descend from a command started in `folder`, also after their parents have died."""
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            if process.environ().get(_MARK) == str(folder) and process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found


@contextmanager
def started(folder, *arguments, env=None, **options):
    """`treefront ARGUMENTS` in `folder`. Fails if the command leaves a process behind."""
    # SPT_NOENV keeps Ray's process titles from overwriting the mark.
    environment = {**os.environ, _MARK: str(folder), "SPT_NOENV": "1", **(env or {})}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # a background job ignores it
    with subprocess.Popen(
        [TREEFRONT, *map(str, arguments)], cwd=folder, env=environment, start_new_session=True, **pipes, **options
    ) as process:
        try:
            yield process
            wait_until(lambda: not marked_processes(folder), 30)
        finally:
            for leftover in marked_processes(folder):
                with suppress(psutil.Error):
                    leftover.kill()


def finished(process):
    """Without the note that depends on the state of the kernel cache."""
    out, err = process.communicate(timeout=300)
    return subprocess.CompletedProcess(process.args, process.returncode, out, _MACHINE_NOTES.sub("", err))


def treefront(folder, *arguments, status=0, **options):
    with started(folder, *arguments, **options) as process:
        done = finished(process)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def returned(generator):
    """What a generator returns, once it has run to its end."""
    try:
        while True:
            next(generator)
    except StopIteration as end:
        return end.value
