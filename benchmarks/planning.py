"""The figures of docs/explanation/results.md for problems with roots: proofs, a large heuristic run, and many sites."""

import resource
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import harness
from algorithms import Budget
from algorithms.exact import Exact
from benchmarks.measuring import TREEFRONT, run_parts
from harness.runs.execution import execute
from harness.terminal import print_table
from instances import load_instance
from instances.problem import Problem
from instances.rules.applying import with_rules
from instances.rules.options import RuleOptions

FIVE_ROOTS = {"graph": "euclidean-n2000-s1", "root": list(range(5)), "hops": 4}


def proofs() -> None:
    """The root is vertex 0, which lies anywhere in the square."""
    rows = []
    for seed in (1, 2, 3):
        graph = load_instance(f"euclidean-n250-s{seed}")
        rooted, free = (
            execute(Problem(own).with_limit(limit), Exact(), Budget(seconds=60), 0)
            for own, limit in ((with_rules(graph, RuleOptions(root="0")), 7), (graph, 14))
        )
        times = (f"{each.wall_seconds:.1f} ({each.status})" for each in (rooted, free))
        rows.append([graph.name, *times, f"{rooted.wall_seconds / free.wall_seconds:.2f}"])
    print_table(["seconds", "7 hops", "diameter 14", "ratio"], rows, text_columns=1)


def five_roots() -> None:
    short = [harness.solve(**FIVE_ROOTS, time_limit=10, seed=seed).front["cost"].item() for seed in (1, 2, 3)]
    print("10 s:", short, flush=True)
    long = harness.solve(**FIVE_ROOTS, time_limit=300).front["cost"].item()
    print(f"300 s: {long:.4f}. Above that after 10 s: {', '.join(f'{cost / long - 1:.2%}' for cost in short)}")


def many_sites() -> None:
    """One command for the whole front, and one for a limit, each from the CSV file to a GeoPackage."""
    generator, n = np.random.default_rng(1), 100_000
    sites = pd.DataFrame({"name": [f"site{k}" for k in range(n)], "lat": generator.uniform(-15, -11, n).round(6)})
    sites = sites.assign(lon=generator.uniform(32, 36, n).round(6), role=np.where(np.arange(n) < 10, "gateway", "site"))
    with tempfile.TemporaryDirectory() as folder:
        sites.to_csv(Path(folder, "sites.csv"), index=False)
        for more in ([], ["--hops", "8"]):
            words, began = ["solve", "sites.csv", "--root", "role=gateway", "--output", "tree.gpkg", *more], time.time()
            subprocess.run([TREEFRONT, *words], cwd=folder, check=True)
            peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e6
            print(f"{' '.join(words)}: {time.time() - began:.0f} s, at most {peak:.2f} GB", flush=True)


if __name__ == "__main__":
    run_parts(proofs, five_roots, many_sites)
