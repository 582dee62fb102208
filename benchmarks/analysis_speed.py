"""Analysis of large studies. Each is made of 30 real runs of each algorithm, copied onto graphs of other names."""

import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from algorithms import Budget
from benchmarks.measuring import run_parts, treefront
from harness.runs.result import Result
from harness.study.writer import StudyWriter
from harness.workflows.solve.one_run import Solver, variant_of
from instances import load_instance
from instances.building import from_points
from instances.problem import Problem

ANALYSE = """
import resource, sys, time
started = time.perf_counter()
import harness
study = harness.load(sys.argv[1])
runs = len(study.indicators())
study.ranking(), study.instance_tests(), study.pairs(), study.friedman(), study.verdict()
peak = next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(f"{runs:,} runs: indicators and statistics in {time.perf_counter() - started:.1f} s and {int(peak) / 977:.0f} MB")
"""


def write_study(path: Path, instances: int, vertices: int) -> None:
    graph = load_instance(f"euclidean-n{vertices}-s1")
    budget, names = Budget(seconds=0.05), ("anneal", "nsga2", "moea", "rgh", "brkga")
    results = [
        Solver(variant_of(name, {}, None), seed).run(Problem(graph), budget) for name in names for seed in range(30)
    ]
    graphs = [from_points(graph.coordinates * (1 + k), name=f"copy-{k}") for k in range(instances)]
    generator = np.random.default_rng(0)
    with StudyWriter(path) as study:
        study.begin_sweep("command: benchmarks.analysis_speed\n", graphs)
        for number, copy in enumerate(graphs):
            for result in results:
                run = result.run._replace(
                    id=f"{number:06}{result.run.id[:14]}", instance=copy.name, graph_hash=copy.content_hash
                )
                study.add(_shaken(result, 1 + 0.01 * generator.random())._replace(run=run))
            if number % 6 == 5:
                study.flush()


def _shaken(result: Result, factor: float) -> Result:
    """With costs of its own, so that no two fronts are equal."""
    front, trace = [row._replace(cost=row.cost * factor) for row in result.outcome.front], result.outcome.trace.copy()
    trace["cost"] *= factor
    return result._replace(outcome=replace(result.outcome, front=front, trace=trace))


def statistics() -> None:
    with tempfile.TemporaryDirectory() as folder:
        write_study(Path(folder), 667, 50)
        subprocess.run([sys.executable, "-c", ANALYSE, folder], check=True)


def report() -> None:
    with tempfile.TemporaryDirectory() as folder:
        write_study(Path(folder), 70, 100)
        seconds, size = treefront("report", folder).seconds, Path(folder, "report/index.html").stat().st_size
    print(f"70 instances × 5 algorithms × 30 seeds: {seconds:.0f} s, and a page of {size / 1e6:.1f} MB")


if __name__ == "__main__":
    run_parts(statistics, report)
