"""The one loop of every command that fills a study from a pool: lock, plan, open the pool, poll, store."""

import itertools
import json
import math
import os
import shlex
import socket
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import TypeVar

import yaml

from harness.config.jobs import Job
from harness.config.ray_job import in_ray_job
from harness.config.settings import Settings
from harness.errors import SweepError
from harness.pool.cluster.link import ClusterLost
from harness.pool.display import ProgressDisplay
from harness.pool.platforms import require_posix
from harness.pool.polling import opened_pool, polling
from harness.pool.pool import Work
from harness.runs.environment_values import SHORTEST_SECRET, private_values, redacted
from harness.runs.result import Result
from harness.study.contents import Contents, read_contents
from harness.study.environments import MARK_KEY, environment_mark
from harness.study.heartbeat import HeartbeatWriter
from harness.study.writer import StudyWriter
from harness.terminal import say
from instances import Graph

_JOBS_RECORDED = 1000  # a parameter that follows the seed makes a job of every run


class StudyWork(Work):
    """Work whose results go into a study: a sweep, some proofs or a tuning."""

    settings: Settings
    jobs: Sequence[Job]  # for the study's record
    graphs: Iterable[Graph]
    to_run: dict[str, int]  # by label, for `treefront status`
    most_workers: int | None = None  # that it could keep busy

    @abstractmethod
    def new_progress(self) -> ProgressDisplay:
        """Its progress display."""

    def store(self, results: list[Result], writer: StudyWriter) -> None:
        """Store what one poll has brought."""
        for result in results:
            writer.add(result)
        writer.flush_if_due()

    def stop(self, writer: StudyWriter, error: BaseException | None) -> None:
        """Store what is left when the polls have ended, perhaps with an error."""
        writer.flush()


_Work = TypeVar("_Work", bound=StudyWork)


def fill_studies(
    plans: Sequence[tuple[Settings, Callable[[Settings, Contents], _Work]]], command: str, stored: str
) -> Iterator[_Work]:
    """Do the work of a command in one study after the other, and yield it once it is done or, in a dry run, planned.

    Each of the `plans` makes the work from what its study holds. `stored` names what outlasts a stop.
    """
    folders = dict[Path, Path]()
    for asked, plan in plans:
        if not asked.dry_run:
            require_posix("a sweep, a proof or a tuning")
        if asked.new_study and asked.study not in folders:
            folders[asked.study] = _unused_folder(asked.study, claim=not asked.dry_run)
        settings = replace(asked, study=folders.get(asked.study, asked.study))
        if len(plans) > 1:
            say(f"Study {settings.study}:", result=True)
        elif in_ray_job() and not settings.dry_run:
            say(f"The study is kept on {socket.gethostname()}, in {settings.study.absolute()}")
        if settings.dry_run:
            yield plan(settings, read_contents(settings.study))
            continue
        named = f" with study={shlex.quote(str(settings.study))}" if settings.new_study or len(plans) == 1 else ""
        try:
            with StudyWriter(settings.study) as writer:
                work = plan(settings, writer.contents)
                if work.unfinished:
                    _work_on(work, writer, command)
        except KeyboardInterrupt:
            say(f"{stored} are stored. To resume, repeat the command{named}")
            raise
        except ClusterLost as error:
            ready = ", on this cluster or a new one," if settings.address else ","
            raise SweepError(f"{error} {stored} are stored. To resume{ready} repeat the command{named}") from None
        yield work


def _work_on(work: StudyWork, writer: StudyWriter, command: str) -> None:
    variants = [job.variant for job in work.jobs]
    with opened_pool(work, work.settings, variants, work.most_workers) as pool:
        writer.begin_sweep(_record(command, work.settings, work.jobs), work.graphs, variants)
        heartbeat = HeartbeatWriter(writer.path, writer.sweep, work.to_run)
        with polling(pool) as polls, work.new_progress() as progress, heartbeat:
            try:
                for results in polls:
                    progress.update(results, pool.pool_status)
                    work.store(results, writer)
                    heartbeat.beat(progress.line, progress.workers)
            except BaseException as error:
                work.stop(writer, error)
                raise
            work.stop(writer, None)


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


def _record(command: str, settings: Settings, jobs: Sequence[Job]) -> str:
    """The YAML text for the study's folder `sweeps`.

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
    if len(jobs) > _JOBS_RECORDED:
        record["jobs_left_out"] = len(jobs) - _JOBS_RECORDED
    return yaml.safe_dump(
        json.loads(json.dumps(record, default=str)), sort_keys=False, allow_unicode=True, width=math.inf
    )
