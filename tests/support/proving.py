"""Proofs without Ray: the tasks run in this process, as if on several workers that end in any order."""

import json
import pickle
import random
import sqlite3
from contextlib import closing, suppress
from dataclasses import replace
from unittest.mock import patch

from algorithms import Budget
from algorithms.exact import Exact
from algorithms.layered.branch import Branch
from harness.checker.fronts import judge
from harness.checker.network import Network
from harness.checker.region import check
from harness.joint import annealing_turn, notebook
from harness.joint.branch_task import BranchTask
from harness.joint.proof import Proof
from harness.proving.request import Wanted
from harness.runs.execution import execute
from harness.runs.result import Provenance, Result
from harness.runs.run import new_run
from harness.study.proofs import certificate_paths


def hasty():
    """Splits after one step, so that even small graphs have many branches."""
    return patch.object(Branch, "stalled", lambda branch, target: len(branch._lower_by_step) > 0)


def brief(task):
    """Hands back its parts at once."""
    return replace(task, seconds=1e-9) if isinstance(task, BranchTask) else task


def new_proof(graph, folder, diameter=None, *, heuristic=False, seconds=None):
    annealing_turn._searches.clear()
    run = new_run(graph.name, graph.content_hash, Wanted(graph, diameter).variant(), Budget(), 0)
    with patch("harness.joint.notebook._TABLES", f"PRAGMA synchronous = OFF; {notebook._TABLES}"):  # for speed
        papers = notebook.Notebook(folder, graph)
    return Proof(graph, run, Exact(diameter=diameter, heuristic=heuristic), papers, seconds=seconds, lanes=2)


def work(proof, tasks=10**6, seed=0, change=lambda task: task):
    """Until it is over, or so many tasks have ended. `change` may replace a task."""
    out, rng = [], random.Random(seed)
    for _ in range(tasks):
        while len(out) < 3 and (run := proof.next_task() or (None if out else proof.spare_task())):
            out.append(run)
        if not out:
            assert proof.over
            break
        run = out.pop(rng.randrange(len(out)))
        task = change(pickle.loads(pickle.dumps(run.task)))
        outcome = execute(proof.graph, task, run.budget, run.seed, raising=(AssertionError,), as_task=True)
        proof.finish(Result(run, outcome, Provenance()))
        proof.save()
    return proof


def check_file(network, path, most_steps=None):
    with path.open("rb") as file:
        return check(network, file, most_steps)


def checked(graph, folder, outcome):
    """What the checker makes of a proof's certificates and trees."""
    network = Network(graph)
    claims = [check_file(network, path) for path in certificate_paths(folder)]
    return judge(network, [point.parent for point in outcome.front], claims, outcome.diameter_limit)


def stored_tasks(study):
    """How many tasks the working papers of a running proof know of."""
    for path in study.glob(f"proofs/*/{notebook.FILE}"):
        with suppress(sqlite3.Error), closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as database:
            return sum(json.loads(text)["tasks"] for (text,) in database.execute("SELECT json FROM effort"))
    return 0
