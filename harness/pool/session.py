"""What every command that uses a pool does around it: a study's folder, Ray, and stopping without loss."""

import itertools
import json
import math
import os
import shlex
import signal
import socket
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import yaml

from harness.compiling.helpers import compiled_by_exit
from harness.compiling.signatures import kernels_of
from harness.config.ray_job import in_ray_job
from harness.config.settings import Settings
from harness.errors import SweepError
from harness.pool.cluster.cpus import usable_cpus
from harness.pool.cluster.link import ClusterLost, Link
from harness.pool.platforms import require_posix
from harness.pool.pool import Pool, Work
from harness.pool.worker.messages import RunnerSetup
from harness.runs.environment_values import SHORTEST_SECRET, private_values, redacted
from harness.runs.result import Result
from harness.runs.variant import Variant
from harness.study.environments import MARK_KEY, environment_mark
from harness.terminal import say

_JOBS_RECORDED = 1000  # a parameter that follows the seed makes a job of every run


class Folders:
    """The studies of one command, which may have several."""

    def __init__(self, count: int, stored: str) -> None:
        """`stored` names what outlasts a stop."""
        self._several, self._stored, self._claimed = count > 1, stored, dict[Path, Path]()

    @contextmanager
    def entered(self, settings: Settings) -> Iterator[Settings]:
        """A context for the work on one study.

        Yields the settings with the folder to use. If the block is stopped, says how to go on.
        """
        if not settings.dry_run:
            require_posix("a sweep, a proof or a tuning")
        if settings.new_study and settings.study not in self._claimed:
            self._claimed[settings.study] = _unused_folder(settings.study, claim=not settings.dry_run)
        settings = replace(settings, study=self._claimed.get(settings.study, settings.study))
        if self._several:
            say(f"Study {settings.study}:", result=True)
        elif in_ray_job() and not settings.dry_run:
            say(f"The study is kept on {socket.gethostname()}, in {settings.study.absolute()}")
        named = f" with study={shlex.quote(str(settings.study))}" if settings.new_study or not self._several else ""
        try:
            yield settings
        except KeyboardInterrupt:
            say(f"{self._stored} are stored. To resume, repeat the command{named}")
            raise
        except ClusterLost as error:
            ready = ", on this cluster or a new one," if settings.address else ","
            raise SweepError(f"{error} {self._stored} are stored. To resume{ready} repeat the command{named}") from None


def _unused_folder(wanted: Path, *, claim: bool) -> Path:
    """Making the folder claims it, also against a sweep that asks at the same moment."""
    for folder in (wanted if k == 1 else wanted.with_name(f"{wanted.name}-{k}") for k in itertools.count(1)):
        try:
            if claim:
                folder.mkdir(parents=True)
        except OSError:
            if not folder.is_dir():
                return folder  # the writer will say what is wrong
        else:
            if claim or not folder.exists():
                return folder
    raise AssertionError("unreachable")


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
        setup = RunnerSetup(settings.memory_limit, str(Path.cwd()), link.environment | dict(settings.environment))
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


def sweep_record(command: str, settings: Settings, jobs: Sequence[Any]) -> str:
    """The YAML text for the study's folder `sweeps`. Each of the `jobs` has a method `record`.

    Of the runs' environment it has only the names, also in the command.
    """
    given = {value: name for name, value in settings.environment if len(value) >= SHORTEST_SECRET}
    shared = asdict(settings) | {
        "study": str(settings.study),
        "environment": [name for name, _ in settings.environment],
    }
    del shared["new_study"]
    record: dict[str, object] = {
        "command": redacted(command, private_values(os.environ, ()) | given),
        "settings": shared,
        MARK_KEY: environment_mark(dict(settings.environment)),
        "jobs": [job.record() for job in jobs[:_JOBS_RECORDED]],
    }
    record |= {"jobs_left_out": len(jobs) - _JOBS_RECORDED} if len(jobs) > _JOBS_RECORDED else {}
    return yaml.safe_dump(
        json.loads(json.dumps(record, default=str)), sort_keys=False, allow_unicode=True, width=math.inf
    )
