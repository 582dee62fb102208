"""One run of `anneal` or `exact` on several cores."""

from pathlib import Path

from algorithms.annealing import Anneal
from algorithms.exact import Exact
from harness.config.settings import Settings
from harness.joint.joint_run import JointRun
from harness.joint.notebook import Notebook
from harness.joint.proof import Proof
from harness.joint.task_queue import TaskQueue
from harness.runs.execution import INTERRUPTED
from harness.runs.journal import Reporter
from harness.runs.outcome import Outcome
from harness.runs.run import Run
from harness.runs.status import Status
from harness.sweeps.session import opened_pool, polling
from harness.terminal import say
from instances import Graph, InputError


def execute_on_workers(graph: Graph, run: Run, workers: int, watcher: Reporter | None) -> Outcome:
    """Ctrl-C keeps the trees of the tasks that have ended."""
    joint = _joint_run(graph, run, workers, watcher)
    queue = TaskQueue([run], {run.graph_hash: graph}, lambda _: joint)
    try:
        with opened_pool(queue, Settings(study=Path(), workers=workers)) as pool, polling(pool) as polls:
            for _ in polls:
                if isinstance(joint, Proof):
                    joint.save()
    except KeyboardInterrupt:
        return joint.outcome(Status.ERROR, INTERRUPTED)
    return joint.conclude() if isinstance(joint, Proof) else joint.outcome()


def _joint_run(graph: Graph, run: Run, workers: int, watcher: Reporter | None) -> JointRun:
    algorithm, seconds = run.variant.build(), run.budget.seconds
    if not isinstance(algorithm, Anneal | Exact) or run.variant.plugin:
        raise InputError(f"{run.variant.name} runs on one core. Only anneal and exact take --workers.")
    if run.budget.generations or run.budget.evaluations:
        raise InputError("--workers takes only a time limit: a counted run would no longer be repeatable.")
    if isinstance(algorithm, Anneal):
        diameter = algorithm.diameter
        return JointRun(
            graph, run, schedule=algorithm, diameter=diameter, seconds=seconds, lanes=workers, watcher=watcher
        )
    if algorithm.first_stage != Exact.first_stage:
        say("note: first_stage has no effect with --workers, which always share the branches of a proof.")
    return Proof(graph, run, algorithm, Notebook(None, graph), seconds=seconds, lanes=workers, watcher=watcher)
