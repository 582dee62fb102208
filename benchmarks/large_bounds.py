"""The gaps that are proven on up to 10,000 vertices, on one core. A run has its own process, for its peak memory."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import mean
from time import perf_counter

import numpy as np

from algorithms import Budget
from algorithms.annealing import Anneal
from algorithms.bounds.anneal_with_bounds import AnnealWithBounds
from algorithms.dual_ascent.grades import Refinement
from algorithms.dual_ascent.refinements import Refiner
from algorithms.exact import Exact
from algorithms.opening import open_problem
from benchmarks.large_graphs import large_graph
from benchmarks.measuring import cost_within, peak_megabytes, run_parts
from harness.runs.clock import Clock
from harness.runs.execution import execute
from harness.runs.recorder import Recorder
from instances import load_instance
from instances.problem import Problem
from instances.rules.applying import with_rules
from instances.rules.options import RuleOptions

# A graph, a diameter limit and seconds. A pair stands for so many random points, from a seed.
DESIGNED_ON = [
    ("estein1000-6", 24, 10),
    ((3000, 1), 24, 40),
    ((10_000, 1), 24, 120),
    ("estein500-13", None, 60),
    ("estein1000-14", None, 120),
]
HELD_OUT = [
    ("estein1000-9", 24, 10),
    ((3000, 901), 24, 40),
    ((10_000, 901), 24, 120),
    ("estein500-12", None, 60),
    ("estein1000-11", None, 120),
]
# The last item is a root, and the limit then counts hops.
OTHER_KINDS = [("delaunay-n10000-s901", 150, 20, None), ((3000, 901), 12, 20, 0)]


def _graph(name):
    if isinstance(name, str):
        return large_graph(name)
    return load_instance(np.random.default_rng(name[1]).random((name[0], 2)))


def _alone(function, *arguments) -> None:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        print(pool.submit(function, *arguments).result(), flush=True)


def _gaps(outcome, diameter=None) -> dict[int, float]:
    limits = [diameter] if diameter else range(outcome.front[0].diameter, outcome.front[-1].diameter + 1)
    return {limit: cost_within(outcome, limit) / outcome.lower_bounds[limit] - 1 for limit in limits}


def _exact(name, diameter, seconds, root=None) -> str:
    graph = _graph(name) if root is None else with_rules(_graph(name), RuleOptions(root=[root]))
    outcome = execute(
        Problem(graph).with_limit(diameter), Exact(), Budget(seconds=seconds), 0, raising=(BaseException,)
    )
    worst = max(gaps := _gaps(outcome, diameter), key=gaps.get)
    return (
        f"{name}, {'the front' if diameter is None else 'one limit'}: {gaps[worst]:.2%} at diameter {worst}, "
        f"cost {cost_within(outcome, worst):.3f}, {outcome.wall_seconds:.1f} s, {peak_megabytes():,.0f} MB"
    )


def designed_on() -> None:
    for row in DESIGNED_ON:
        _alone(_exact, *row)


def held_out() -> None:
    for row in HELD_OUT:
        _alone(_exact, *row)


def sparse_and_rooted() -> None:
    for row in OTHER_KINDS:
        _alone(_exact, *row)


def _one_ascent(n: int) -> str:
    for graph in (_graph((50, 1)), _graph((n, 901))):  # the first loads the kernels
        problem, recorder = Problem(graph, 24 if graph.n == n else 6), Recorder(Problem(graph), Budget(), Clock())
        incumbents = open_problem(problem, recorder, lambda: False).incumbents
        before, began = peak_megabytes(), perf_counter()
        sum(Refiner(problem, incumbents, lambda: False).run(Refinement(problem.limit, 1)))
    usage = f"{perf_counter() - began:.1f} s, {peak_megabytes():,.0f} MB, of which {before:,.0f} before it"
    return f"{n:,} points: {incumbents.lower(24):.3f} in {usage}"


def growth() -> None:
    for n in (1000, 2000):
        _alone(_one_ascent, n)


def default_of_solve() -> None:
    for name, seconds in (
        ("estein250-9", 5),
        ("estein1000-9", 5),
        ((3000, 901), 5),
        ((10_000, 901), 5),
    ):
        graph, excesses, gaps = _graph(name), [], []
        for seed in range(3 if seconds <= 5 else 1):
            plain, bounded = (
                execute(Problem(graph), kind(), Budget(seconds=seconds), seed, raising=(BaseException,))
                for kind in (Anneal, AnnealWithBounds)
            )
            gaps += (own := _gaps(bounded)).values()
            excesses += [cost_within(bounded, limit) / cost_within(plain, limit) - 1 for limit in own]
        shown = f"median {np.median(gaps):.1%}, worst {max(gaps):.1%}"
        print(f"{name}, {seconds} s: {mean(excesses):+.2%} dearer; gaps: {shown}", flush=True)


if __name__ == "__main__":
    run_parts(designed_on, held_out, sparse_and_rooted, growth, default_of_solve)
