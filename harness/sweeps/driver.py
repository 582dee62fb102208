"""A sweep from start to end: plan, run, store."""

import math
import signal
import threading
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path

import yaml

from harness.config.multirun import Job
from harness.config.settings import Settings
from harness.study.contents import read_contents
from harness.study.writer import StudyWriter
from harness.sweeps.cluster import joined_cluster
from harness.sweeps.cpus import usable_cpus
from harness.sweeps.local_ray import local_ray
from harness.sweeps.messages import RunnerSetup
from harness.sweeps.plan import Plan, load_graphs, make_plan
from harness.sweeps.progress import Progress
from harness.terminal import say


@dataclass(frozen=True)
class Tally:
    plan: Plan
    statuses: Counter[str] = field(default_factory=Counter)  # of the runs made now


def run_sweep(jobs: Sequence[Job], settings: Settings, command: str) -> Tally:
    loaded = load_graphs(jobs)
    if settings.dry_run:
        plan = make_plan(jobs, loaded, read_contents(settings.study), rerun=settings.rerun)
        _announce(plan)
        return Tally(plan)
    with StudyWriter(settings.study) as writer:
        stored = read_contents(settings.study)
        plan = make_plan(jobs, loaded, stored, rerun=settings.rerun)
        _announce(plan)
        if not len(plan.missing):
            return Tally(plan)
        new_graphs = [graph for graph_hash, graph in plan.graphs.items() if graph_hash not in stored.graph_names]
        cpus = min(settings.workers or usable_cpus(), len(plan.missing))
        with joined_cluster(settings.address) if settings.address else local_ray(cpus) as environment:
            writer.begin_sweep(_record(jobs, settings, command), new_graphs)
            setup = RunnerSetup(settings.memory_limit, str(Path.cwd()), environment)
            return Tally(plan, _run_missing(plan, writer, setup, settings.workers if settings.address else cpus))


def _announce(plan: Plan) -> None:
    for note in plan.notes:
        say(f"note: {note}")
    planned, missing, limits = len(plan.ids), len(plan.missing), plan.time_limits()
    unlimited = int((limits == math.inf).sum())
    hours = limits[limits < math.inf].sum() / 3600
    cost = f"At worst {hours:,.{1 if hours >= 10 else 4}f} CPU hours"
    rest = f", plus {unlimited:,} runs without a time limit" if unlimited else ""
    say(f"{planned:,} runs planned, {planned - missing:,} already done, {missing:,} to run. {cost}{rest}.", result=True)


def _run_missing(plan: Plan, writer: StudyWriter, setup: RunnerSetup, most_workers: int | None) -> Counter[str]:
    from harness.sweeps.pool import Pool  # imports Ray, which must first have been set up

    earlier_parts = plan.parts_to_replace()
    pool = Pool(plan.missing_runs(), len(plan.missing), plan.graphs, setup, most_workers)
    with _deferred_interrupts() as interrupted, closing(pool), Progress(plan.time_limits()) as progress:
        while pool.unfinished and not interrupted.is_set():
            results = pool.poll(timeout=0.2)
            for result in results:
                writer.add(result, earlier_parts.pop(result.run.id, None))
            writer.flush_if_due()
            progress.update(results, pool.busy)
        writer.flush()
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
    shared = asdict(settings) | {"study": str(settings.study)}
    record = {"command": command, "settings": shared, "jobs": [job.config for job in jobs]}
    return yaml.safe_dump(record, sort_keys=False, allow_unicode=True, width=math.inf)
