"""A sweep from start to end: plan, run, store."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

from harness.config.jobs import Job
from harness.config.multirun import Sweep
from harness.config.problems import Cases, load_problems
from harness.config.settings import Settings
from harness.pool.session import fill_studies
from harness.study.contents import Contents
from harness.study.environments import require_same_environment
from harness.terminal import say
from harness.workflows.sweep.backlog import Backlog
from harness.workflows.sweep.plan import make_plan


def run_sweeps(sweeps: Sequence[Sweep], command: str) -> Iterator[Backlog]:
    """Run some sweeps in turn. All their graphs are loaded first, so that bad input fails before any run."""
    plans = [(settings, partial(_planned, jobs, load_problems(jobs))) for settings, jobs in sweeps]
    return fill_studies(plans, command, "Finished runs")


def _planned(jobs: Sequence[Job], loaded: list[Cases], settings: Settings, stored: Contents) -> Backlog:
    if not settings.rerun:
        require_same_environment(settings.study, dict(settings.environment), {job.variant.name for job in jobs})
    plan = make_plan(jobs, loaded, stored, rerun=settings.rerun)
    planned, missing, limits = len(plan.ids), len(plan.missing), plan.time_limits()
    unlimited = int((limits == math.inf).sum())
    hours = limits[limits < math.inf].sum() / 3600
    cost = f"At worst {hours:,.{1 if hours >= 10 else 4}f} CPU hours"
    rest = f", plus {unlimited:,} runs without a time limit" if unlimited else ""
    say(f"{planned:,} runs planned, {planned - missing:,} already done, {missing:,} to run. {cost}{rest}.", result=True)
    return Backlog(plan, jobs, settings)
