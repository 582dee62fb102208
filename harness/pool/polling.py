"""Opening a pool, and polling it until its work is done or it is told to stop."""

import signal
import threading
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from harness.compiling.helpers import compiled_by_exit
from harness.compiling.signatures import kernels_of
from harness.config.settings import Settings
from harness.pool.cluster.cpus import usable_cpus
from harness.pool.cluster.link import ClusterLost, Link
from harness.pool.pool import Pool, Work
from harness.pool.worker.messages import RunnerSetup
from harness.runs.result import Result
from harness.runs.variant import Variant


@contextmanager
def opened_pool(
    work: Work, settings: Settings, variants: Iterable[Variant], most_useful: int | None = None
) -> Iterator[Pool]:
    """A context with a pool for some work, on a local Ray or on the cluster that the settings name.

    A local pool first compiles the kernels of the `variants` on all its cores, while Ray starts and no run is timed.
    """
    cores = settings.workers or usable_cpus()
    cpus = min(cores, most_useful or 2**31)
    kernels = [] if settings.address else kernels_of(variant.config() for variant in variants)
    with ExitStack() as stack:
        with compiled_by_exit(kernels, min(cores, usable_cpus())):
            link = stack.enter_context(Link(settings.address, cpus))
        environment = link.environment | dict(settings.environment)
        setup = RunnerSetup(settings.memory_limit, str(Path.cwd()), environment, settings.reference_time)
        yield Pool(link, work, setup, settings.workers if settings.address else cpus)


@contextmanager
def polling(pool: Pool) -> Iterator[Iterator[list[Result]]]:
    """A context that polls a pool.

    Yields the results of poll after poll, until the work is done.

    Ctrl-C, a batch system's SIGTERM and a closed terminal end the polls, and raise KeyboardInterrupt only after the
    block, so that it can store what it has.
    """
    interrupted, usual = threading.Event(), {}

    def polls() -> Iterator[list[Result]]:
        try:
            while pool.unfinished and not interrupted.is_set():
                yield pool.poll(timeout=0.2)
        except ClusterLost:
            if not interrupted.wait(1):  # a batch system ends Ray and us at once
                raise
        stopped.append(pool.unfinished)

    stopped: list[int] = []
    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(number) is not signal.SIG_IGN:  # as under nohup
                usual[number] = signal.signal(number, lambda *_: interrupted.set())
    try:
        yield polls()
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler or signal.SIG_DFL)
    if any(stopped):
        raise KeyboardInterrupt
