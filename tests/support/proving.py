"""Proofs without Ray: the tasks run in this process, as if on several workers that end in any order."""

import json
import pickle
import random
import sqlite3
from contextlib import closing, suppress
from dataclasses import replace
from unittest.mock import patch

from algorithms import Budget
from algorithms.annealing.schedule import Schedule
from algorithms.coordination.node_task import NodeTask
from algorithms.layered.search_node import SearchNode
from harness.checker.fronts import judge
from harness.checker.network import Network
from harness.checker.proof import check
from harness.pool import remote_task
from harness.runs.execution import execute
from harness.runs.result import Provenance, Result
from harness.runs.run import new_run
from harness.runs.variant_maker import VariantMaker
from harness.study.proofs import certificate_paths
from harness.workflows.prove import checkpoint
from harness.workflows.prove.proof import Proof
from harness.workflows.prove.request import prover
from harness.workflows.solve.on_workers import shared_run
from instances.problem import Problem


def hasty():
    """Splits after one step, so that even small graphs have many nodes."""
    return patch.object(SearchNode, "stalled", lambda node, target: len(node._lower_by_step) > 0)


def brief(task):
    """Hands back its children at once."""
    return replace(task, seconds=1e-9)


def new_proof(graph, folder, diameter=None, *, heuristic=False, seconds=None):
    """A run of `prove` that keeps its files in `folder`."""
    remote_task.workspaces.clear()
    run = new_run(Problem(graph).with_limit(diameter), prover(), Budget(), 0)
    with patch.object(checkpoint, "_TABLES", f"PRAGMA synchronous = OFF; {checkpoint._TABLES}"):  # for speed
        return Proof(run, folder, Schedule() if heuristic else None, seconds=seconds, lanes=2)


def on_workers(graph, diameter=None, *, heuristic=False):
    """The outcome of `exact --workers`."""
    remote_task.workspaces.clear()
    config = {"_target_": "algorithms.exact.Exact", "heuristic": heuristic}
    run = new_run(Problem(graph).with_limit(diameter), VariantMaker("exact").make(config), Budget(), 0)
    return work(shared_run(run, workers=2)).outcome()


def work(shared, tasks=10**6, seed=0, change=lambda task: task):
    """Until it is over, or so many tasks have ended. `change` may replace the task of a node."""
    out, rng = [], random.Random(seed)
    for _ in range(tasks):
        while len(out) < 3 and (run := shared.next_task() or (None if out else shared.spare_task())):
            out.append(run)
        if not out:
            assert shared.over
            break
        run = out.pop(rng.randrange(len(out)))
        task = pickle.loads(pickle.dumps(run.task))
        if isinstance(getattr(task, "task", None), NodeTask):
            task = replace(task, task=change(task.task))
        outcome = execute(run.problem, task, run.budget, run.seed, raising=(AssertionError,), as_task=True)
        shared.finish(Result(run, outcome, Provenance()))
        if isinstance(shared, Proof):
            shared.save()
    return shared


def check_file(network, path, most_steps=None):
    with path.open("rb") as file:
        return check(network, file, most_steps)


def checked(graph, folder, outcome, limit=None):
    """What the checker makes of a proof's certificates and trees."""
    network = Network(graph)
    claims = [check_file(network, path) for path in certificate_paths(folder)]
    return judge(network, [point.parent for point in outcome.front], claims, limit)


def stored_tasks(study):
    """How many tasks the checkpoint of a running proof knows of."""
    for path in study.glob(f"proofs/*/{checkpoint.FILE}"):
        with suppress(sqlite3.Error), closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as database:
            return sum(json.loads(text)["tasks"] for (text,) in database.execute("SELECT json FROM effort"))
    return 0
