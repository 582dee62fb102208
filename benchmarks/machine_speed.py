"""The evaluations of a worker that has a core to itself, and of one that shares it with a busy loop. Linux only."""

import os
import pickle
import subprocess
import sys
from contextlib import closing
from functools import partial
from pathlib import Path
from statistics import median

from algorithms import Budget
from harness.pool.worker.messages import RunnerSetup, RunRequest
from harness.pool.worker.supervisor import Supervisor
from harness.runs.result import result_of
from harness.runs.run import new_run, sent_run
from harness.terminal import print_table
from harness.workflows.solve.one_run import variant_of
from instances import load_instance
from instances.problem import Problem

GRAPHS = {"anneal": "euclidean-n500-s1", "nsga2": "euclidean-n100-s1", "lbsa": "euclidean-n200-s1"}
SECONDS, SEEDS = 1.0, range(3)


def worker_figures(reference_time: bool) -> dict[str, tuple[float, float]]:
    """By algorithm, the median speed and evaluations of one worker, as a sweep has them."""
    figures = {}
    with closing(Supervisor(RunnerSetup(None, str(Path.cwd()), {}, reference_time))) as supervisor:
        for name, instance in GRAPHS.items():
            graph, results = load_instance(instance), []
            for seed in SEEDS:
                run = new_run(Problem(graph, 10), variant_of(name, {}, None), Budget(seconds=SECONDS), seed)
                request = RunRequest(*sent_run(run), SECONDS)
                results.append(result_of(run, supervisor.run(request, partial(pickle.dumps, graph))))
            speed = median(result.provenance.speed for result in results)
            figures[name] = speed, median(result.outcome.evaluations for result in results)
    return figures


def main() -> None:
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})  # the runner and the busy loop inherit it
    rows = []
    for reference_time in (False, True):
        full = worker_figures(reference_time)
        # The runner leads a session, and Linux shares a core between sessions before it does between processes.
        with subprocess.Popen([sys.executable, "-c", "while True: pass"], start_new_session=True) as loop:
            try:
                half = worker_figures(reference_time)
            finally:
                loop.kill()
        for name in GRAPHS:
            ratios = (f"{slow / fast:.2f}" for slow, fast in zip(half[name], full[name], strict=True))
            rows.append(["auto" if reference_time else "1", name, *ratios])
    print_table(["time_scale", "algorithm", "speed, shared over free", "evaluations"], rows, text_columns=2)


if __name__ == "__main__":
    main()
