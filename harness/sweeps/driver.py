"""A sweep from start to end: plan, run, store."""

import itertools
import json
import math
import shlex
import signal
import socket
import threading
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

import yaml

from harness.cluster.cpus import usable_cpus
from harness.cluster.link import ClusterLost, Link
from harness.config.jobs import Job
from harness.config.multirun import Sweep
from harness.config.ray_job import in_ray_job
from harness.config.settings import Settings
from harness.errors import SweepError
from harness.planning.plan import Loaded, Plan, load_graphs, make_plan
from harness.study import heartbeat
from harness.study.contents import read_contents
from harness.study.heartbeat import Heartbeat, write_heartbeat
from harness.study.writer import StudyWriter
from harness.sweeps.pool import Pool
from harness.sweeps.progress import Progress
from harness.terminal import say
from harness.workers.messages import RunnerSetup

_JOBS_RECORDED = 1000  # a parameter that follows the seed makes a job of every run


@dataclass(frozen=True)
class Tally:
    settings: Settings
    plan: Plan
    statuses: Counter[str] = field(default_factory=Counter)  # of the runs made now


def run_sweeps(sweeps: Sequence[Sweep], command: str) -> Iterator[Tally]:
    """One after the other. All their graphs are loaded first, so that bad input fails before any run."""
    studies: dict[Path, Path] = {}
    for (settings, jobs), loaded in zip(sweeps, [load_graphs(sweep.jobs) for sweep in sweeps], strict=True):
        if settings.new_study and settings.study not in studies:
            studies[settings.study] = _unused_folder(settings.study, claim=not settings.dry_run)
        settings = replace(settings, study=studies.get(settings.study, settings.study))
        if len(sweeps) > 1:
            say(f"Study {settings.study}:", result=True)
        elif in_ray_job() and not settings.dry_run:
            say(f"The study is kept on {socket.gethostname()}, in {settings.study.absolute()}")
        named = f" with study={shlex.quote(str(settings.study))}" if settings.new_study or len(sweeps) == 1 else ""
        try:
            yield _run_sweep(jobs, loaded, settings, command)
        except KeyboardInterrupt:
            say(f"Finished runs are stored. To resume, repeat the command{named}")
            raise
        except ClusterLost as error:
            ready = ", on this cluster or a new one," if settings.address else ","
            raise SweepError(f"{error} Finished runs are stored. To resume{ready} repeat the command{named}") from None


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


def _run_sweep(jobs: Sequence[Job], loaded: list[list[Loaded]], settings: Settings, command: str) -> Tally:
    if settings.dry_run:
        plan = make_plan(jobs, loaded, read_contents(settings.study), rerun=settings.rerun)
        _announce(plan)
        return Tally(settings, plan)
    with StudyWriter(settings.study) as writer:
        stored = read_contents(settings.study)
        plan = make_plan(jobs, loaded, stored, rerun=settings.rerun)
        _announce(plan)
        if not len(plan.missing):
            return Tally(settings, plan)
        new_graphs = [graph for graph_hash, graph in plan.graphs.items() if graph_hash not in stored.graph_names]
        cpus = min(settings.workers or usable_cpus(), len(plan.missing))
        with Link(settings.address, cpus) as link:
            writer.begin_sweep(_record(jobs, settings, command), new_graphs)
            setup = RunnerSetup(settings.memory_limit, str(Path.cwd()), link.environment | dict(settings.environment))
            pool = Pool(link, plan, setup, settings.workers if settings.address else cpus)
            return Tally(settings, plan, _run_missing(plan, writer, pool))


def _announce(plan: Plan) -> None:
    for note in plan.notes:
        say(f"note: {note}")
    planned, missing, limits = len(plan.ids), len(plan.missing), plan.time_limits()
    unlimited = int((limits == math.inf).sum())
    hours = limits[limits < math.inf].sum() / 3600
    cost = f"At worst {hours:,.{1 if hours >= 10 else 4}f} CPU hours"
    rest = f", plus {unlimited:,} runs without a time limit" if unlimited else ""
    say(f"{planned:,} runs planned, {planned - missing:,} already done, {missing:,} to run. {cost}{rest}.", result=True)


def _run_missing(plan: Plan, writer: StudyWriter, pool: Pool) -> Counter[str]:
    earlier_parts, beat, next_beat = plan.parts_to_replace(), Heartbeat(writer.sweep, plan.missing_by_label()), 0.0
    with _deferred_interrupts() as interrupted, Progress(plan.time_limits()) as progress:
        try:
            while pool.unfinished and not interrupted.is_set():
                results = pool.poll(timeout=0.2)
                for result in results:
                    writer.add(result, earlier_parts.pop(result.run.id, None))
                writer.flush_if_due()
                progress.update(results, pool.situation)
                if time.monotonic() >= next_beat:
                    write_heartbeat(writer.path, beat._replace(line=progress.line, workers=progress.workers))
                    next_beat = time.monotonic() + heartbeat.SECONDS
        except ClusterLost:
            if not interrupted.wait(1):  # a batch system ends Ray and us at once
                raise
        finally:
            try:
                writer.flush()
            finally:
                write_heartbeat(writer.path, beat._replace(running=False))
    if pool.unfinished:
        raise KeyboardInterrupt
    return progress.statuses


@contextmanager
def _deferred_interrupts() -> Iterator[threading.Event]:
    """Ctrl-C, a batch system's SIGTERM and a closed terminal set the event, so that no result is dropped."""
    interrupted, usual = threading.Event(), {}
    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(number) is not signal.SIG_IGN:  # as under nohup
                usual[number] = signal.signal(number, lambda *_: interrupted.set())
    try:
        yield interrupted
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler or signal.SIG_DFL)


def _record(jobs: Sequence[Job], settings: Settings, command: str) -> str:
    shared = asdict(settings) | {
        "study": str(settings.study),
        "environment": [name for name, _ in settings.environment],
    }
    del shared["new_study"]
    record: dict[str, object] = {
        "command": command,
        "settings": shared,
        "jobs": [job.record() for job in jobs[:_JOBS_RECORDED]],
    }
    record |= {"jobs_left_out": len(jobs) - _JOBS_RECORDED} if len(jobs) > _JOBS_RECORDED else {}
    return yaml.safe_dump(
        json.loads(json.dumps(record, default=str)), sort_keys=False, allow_unicode=True, width=math.inf
    )
