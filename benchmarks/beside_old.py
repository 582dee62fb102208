"""This tree beside an earlier commit: `python -m benchmarks.beside_old COMMIT [PART...]`.

The parts are first_use, later_use, solvers, small_proofs, proofs, sweeps and large_trees. Each piece of work runs on
both trees in turn, several times, since the machine's speed drifts. Its ratio is the median of those pairs. Only the
command and the public API are used, so that both trees do the same work.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from statistics import median
from typing import NamedTuple

from benchmarks.measuring import TREEFRONT
from harness.runs.provenance import ROOT
from harness.terminal import print_table
from instances.process import changed_environment

# Algorithm, graph, parameters and evaluations. None is a proof, which ends by itself.
SOLVES = [
    ("anneal", "euclidean-n100-s1", {}, 4_000_000),
    ("anneal", "euclidean-n1000-s1", {}, 3_000_000),
    ("anneal", "cycle-n500-m2000-s1", {"diameter": 14}, 4_000_000),
    ("level_ea", "euclidean-n100-s1", {}, 3000),
    ("lbsa", "euclidean-n100-s1", {}, 400_000),
    ("memetic", "euclidean-n100-s1", {}, 3000),
    ("nsga2", "euclidean-n100-s1", {}, 200_000),
    ("moea", "euclidean-n100-s1", {}, 100_000),
    ("brkga", "euclidean-n100-s1", {}, 8000),
    ("rgh", "euclidean-n100-s1", {}, 6000),
    ("ott", "euclidean-n100-s1", {"every_start": True}, 10_000),
    ("sms_emoa", "euclidean-n100-s1", {}, 3000),
    ("mtz", "random-n7-s1", {}, None),
]
# The time of a proof depends on the luck of its annealing, so each pair of runs gets another graph of a family.
FAMILIES = [
    ("euclidean-n50", {}),
    ("random-n60", {}),
    ("cycle-n60-m200", {}),
    ("euclidean-n100", {"diameter": 10}),
    ("euclidean-n150", {"diameter": 12}),
    ("euclidean-n250", {"diameter": 15}),
]
SOLVER = """
import json, sys, time, treefront
for line in sys.stdin:
    algorithm, graph, params, evaluations = json.loads(line)
    began = time.perf_counter()
    front = treefront.solve(graph, algorithm, max_evaluations=evaluations or 10**15, seed=1, **params).front
    is_cost = algorithm in ("exact", "mtz") or "time_limit" in params
    answer = front["cost"].round(8).tolist() if is_cost else [p.tolist() for p in front["parent"]]
    print(json.dumps([time.perf_counter() - began, answer]), flush=True)
"""


class Checkout(NamedTuple):
    """A tree of source, and a process that solves with it."""

    folder: str
    solver: subprocess.Popen

    def solve(self, work: tuple) -> tuple[float, object]:
        print(json.dumps(work), file=self.solver.stdin, flush=True)
        return json.loads(self.solver.stdout.readline())

    def command(self, *arguments: str) -> tuple[float, object]:
        with tempfile.TemporaryDirectory() as study:
            return self.timed(*arguments, f"study={study}")

    def first_command(self, *arguments: str) -> tuple[float, object]:
        with tempfile.TemporaryDirectory() as empty, changed_environment({"NUMBA_CACHE_DIR": empty}):
            return self.timed(*arguments)

    def timed(self, *arguments: str) -> tuple[float, object]:
        began, words = time.perf_counter(), [sys.executable, TREEFRONT, *arguments]
        subprocess.run(words, **_inside(self.folder), check=True, capture_output=True)
        return time.perf_counter() - began, None


Work = tuple[str, int, Callable[[Checkout, int], tuple[float, object]]]  # a title, the repeats, and what to time


def first_use() -> Iterator[Work]:
    for options in ("--time-limit 0.01", "--time-limit 5", "--algorithm exact --diameter 10", "--algorithm nsga2"):
        words = ["solve", "euclidean-n100-s1", *options.split(), *["--max-generations=20"] * ("nsga2" in options)]
        yield f"solve {options}", 3, lambda checkout, _, words=words: checkout.first_command(*words)


def later_use() -> Iterator[Work]:
    for graph in ("euclidean-n100-s1", "eil76"):
        words = ["solve", graph, "--time-limit", "0.01"]
        yield f"solve {graph} for 0.01 s", 9, lambda checkout, _, words=words: checkout.timed(*words)


def solvers() -> Iterator[Work]:
    for work in SOLVES:
        yield f"{work[0]} on {work[1]}", 7, lambda checkout, _, work=work: checkout.solve(work)


def small_proofs() -> Iterator[Work]:
    for family, params in FAMILIES:
        yield f"exact on {family}", 15, partial(_prove_one_of, family, params)


def _prove_one_of(family: str, params: dict, checkout: Checkout, repeat: int) -> tuple[float, object]:
    return checkout.solve(("exact", f"{family}-s{repeat + 2}", params, None))


def proofs() -> Iterator[Work]:
    for number in range(1, 6):
        keys = "prove", f"instance=estein100-{number}", "ray.workers=2"
        yield f"prove estein100-{number}", 3, lambda checkout, _, keys=keys: checkout.command(*keys)


def sweeps() -> Iterator[Work]:
    keys = "sweep", "instance=euclidean-n30-s1", "algorithm=nsga2,anneal", "seed=range(1000)", "max_evaluations=2000"
    yield "a sweep of 2,000 short runs", 4, lambda checkout, _: checkout.command(*keys)


def large_trees(checkouts: list[Checkout]) -> None:
    """Not the time for the same work, but the cost in the same time."""
    for graph in ("euclidean-n10000-s901", "euclidean-n10000-s902"):
        old, new = (each.solve(("anneal", graph, {"diameter": 24, "time_limit": 60}, None))[1][0] for each in checkouts)
        print(
            f"anneal on {graph} at diameter 24, 60 s: {old:.3f} before, {new:.3f} now, {new / old - 1:+.2%}", flush=True
        )


def _inside(folder: str) -> dict:
    """Workers do not look in the working directory, and would import the installed tree."""
    return {"cwd": folder, "env": os.environ | {"PYTHONPATH": folder}}


def _row(work: Work, checkouts: list[Checkout], skips_first: bool) -> tuple[float, float, list[str]]:
    title, repeats, run = work
    seconds, answers = ([], []), ([], [])
    for repeat in range(-skips_first, repeats):  # the first round of all compiles
        for side in (0, 1) if repeat % 2 else (1, 0):
            taken, answer = run(checkouts[side], repeat)
            answers[side].append(answer)
            seconds[side].extend([taken] * (repeat >= 0))
    old, new = map(median, seconds)
    ratio = median(after / before for before, after in zip(*seconds, strict=True))
    print(f"{title}: {ratio:.3f}", file=sys.stderr)
    same = "" if answers[0][0] is None else "same" if answers[0] == answers[1] else "DIFFERENT"
    return old, new, [title, f"{old:.2f}", f"{new:.2f}", f"{ratio:.3f}", same]


def main(commit: str, *names: str) -> None:
    with ExitStack() as stack:
        old = stack.enter_context(tempfile.TemporaryDirectory())
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, capture_output=True).stdout
        subprocess.run(["tar", "-x"], cwd=old, check=True, input=archive)
        shutil.copy(ROOT / "instances/best_known.parquet", f"{old}/instances")
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        checkouts = [
            Checkout(
                each, stack.enter_context(subprocess.Popen([sys.executable, "-c", SOLVER], **_inside(each), **pipes))
            )
            for each in (old, str(ROOT))
        ]
        for checkout in checkouts:  # the cores differ in speed
            os.sched_setaffinity(checkout.solver.pid, [min(os.sched_getaffinity(0))])
        for part in (first_use, later_use, solvers, small_proofs, proofs, sweeps):
            if part.__name__ in (names or [part.__name__]):
                results = [
                    _row(work, checkouts, skips_first=not (part is first_use or (part is proofs and k > 0)))
                    for k, work in enumerate(part())
                ]
                before, after, rows = zip(*results, strict=True)
                total = ["total", f"{sum(before):.2f}", f"{sum(after):.2f}", f"{sum(after) / sum(before):.3f}", ""]
                print_table(
                    [part.__name__, f"{commit}, s", "this tree, s", "ratio", "trees"], [*rows, total], text_columns=1
                )
        if "large_trees" in (names or ["large_trees"]):
            large_trees(checkouts)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(*sys.argv[1:])
