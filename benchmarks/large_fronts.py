"""`anneal` on large graphs, and the gaps that `exact` proves on them. Seed 6 and set 6 played no part in tuning."""

import resource

from algorithms import Budget
from algorithms.annealing import Anneal
from algorithms.exact import Exact
from benchmarks.large_graphs import large_graph
from benchmarks.measuring import cost_within, run_parts, timed
from harness.runs.execution import execute

BOUNDS = {
    "euclidean-n3000-s6": (4, 10, 25, 100),
    "euclidean-n10000-s6": (4, 10, 25, 100),
    "delaunay-n10000-s6": (100, 150, 400),
    "cycle-n100000-m300000-s6": (20, 30, 100),
}


def whole_against_one() -> None:
    """The whole front in 5 s, over the tree that 5 s on one bound gives."""
    for name, bounds in BOUNDS.items():
        graph = large_graph(name)
        whole, *alone = (execute(graph, Anneal(diameter=bound), Budget(seconds=5), 0) for bound in (None, *bounds))
        pairs = zip(bounds, alone, strict=True)
        excess = [f"D = {bound}: {cost_within(whole, bound) / cost_within(one, bound) - 1:.1%}" for bound, one in pairs]
        print(f"{name}, {len(whole.front)} points;", ", ".join(excess), flush=True)


def million() -> None:
    front = execute(large_graph("cycle-n1000000-m3000000-s6"), Anneal(), Budget(seconds=60), 0).front
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
    print(f"{len(front)} points, at {[point.diameter for point in front]}; {megabytes:,.0f} MB", flush=True)


def gaps() -> None:
    for name, bound, seconds in (("estein250-6", 15, 10), ("estein500-6", 20, 60)):
        outcome = timed(name, Exact(diameter=bound), seconds)
        print(f"{name}, D = {bound}, {seconds} s: {outcome.front[0].cost / outcome.lower_bounds[bound] - 1:.2%}")


if __name__ == "__main__":
    run_parts(whole_against_one, million, gaps)
