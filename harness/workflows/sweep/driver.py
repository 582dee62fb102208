"""A sweep from start to end: plan, run, store."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from harness.config.graphs import Loaded, load_graphs
from harness.config.jobs import Job
from harness.config.multirun import Sweep
from harness.config.settings import Settings
from harness.pool.pool import Pool
from harness.pool.progress import RunProgress
from harness.pool.session import Folders, opened_pool, polling, sweep_record
from harness.study.contents import read_contents
from harness.study.environments import require_same_environment
from harness.study.heartbeat import HeartbeatWriter
from harness.study.writer import StudyWriter
from harness.terminal import say
from harness.workflows.sweep.backlog import Backlog
from harness.workflows.sweep.plan import Plan, make_plan


@dataclass(frozen=True)
class SweepResult:
    """A sweep that has been planned, and unless it is a dry run, made."""

    settings: Settings
    plan: Plan
    statuses: Counter[str] = field(default_factory=Counter)  # of the runs made now
    failed_run: str | None = None  # the id of one


def run_sweeps(sweeps: Sequence[Sweep], command: str) -> Iterator[SweepResult]:
    """Run some sweeps in turn. All their graphs are loaded first, so that bad input fails before any run."""
    folders = Folders(len(sweeps), "Finished runs")
    for (asked, jobs), loaded in zip(sweeps, [load_graphs(sweep.jobs) for sweep in sweeps], strict=True):
        with folders.entered(asked) as settings:
            yield _run_sweep(jobs, loaded, settings, command)


def _run_sweep(jobs: Sequence[Job], loaded: list[list[Loaded]], settings: Settings, command: str) -> SweepResult:
    if not settings.rerun:
        require_same_environment(settings.study, dict(settings.environment), {job.variant.name for job in jobs})
    if settings.dry_run:
        plan = make_plan(jobs, loaded, read_contents(settings.study), rerun=settings.rerun)
        _announce(plan)
        return SweepResult(settings, plan)
    with StudyWriter(settings.study) as writer:
        stored = read_contents(settings.study)
        plan = make_plan(jobs, loaded, stored, rerun=settings.rerun)
        _announce(plan)
        if not len(plan.missing):
            return SweepResult(settings, plan)
        new_graphs = [graph for graph_hash, graph in plan.graphs.items() if graph_hash not in stored.graph_names]
        with opened_pool(Backlog(plan), settings, [job.variant for job in jobs], len(plan.missing)) as pool:
            writer.begin_sweep(sweep_record(command, settings, jobs), new_graphs, [job.variant for job in jobs])
            progress = _run_missing(plan, writer, pool)
            return SweepResult(settings, plan, progress.statuses, progress.failed_run)


def _announce(plan: Plan) -> None:
    for note in plan.notes:
        say(f"note: {note}")
    planned, missing, limits = len(plan.ids), len(plan.missing), plan.time_limits()
    unlimited = int((limits == math.inf).sum())
    hours = limits[limits < math.inf].sum() / 3600
    cost = f"At worst {hours:,.{1 if hours >= 10 else 4}f} CPU hours"
    rest = f", plus {unlimited:,} runs without a time limit" if unlimited else ""
    say(f"{planned:,} runs planned, {planned - missing:,} already done, {missing:,} to run. {cost}{rest}.", result=True)


def _run_missing(plan: Plan, writer: StudyWriter, pool: Pool) -> RunProgress:
    earlier_parts = plan.parts_to_replace()
    heartbeat = HeartbeatWriter(writer.path, writer.sweep, plan.missing_by_label())
    with polling(pool) as polls, RunProgress(plan.time_limits()) as progress, heartbeat:
        try:
            for results in polls:
                for result in results:
                    writer.add(result, earlier_parts.pop(result.run.id, None))
                writer.flush_if_due()
                progress.update(results, pool.pool_status)
                heartbeat.beat(progress.line, progress.workers)
        finally:
            writer.flush()
    return progress
