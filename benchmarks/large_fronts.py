"""`anneal` on large graphs, on one core. Seed 6 played no part in tuning."""

from algorithms import Budget
from algorithms.annealing import Anneal
from algorithms.constructive import Ott, Rgh
from algorithms.evolutionary import Brkga, Moea, Nsga2
from benchmarks.large_graphs import large_graph
from benchmarks.measuring import cost_within, peak_megabytes, run_parts
from harness.runs.execution import execute
from instances.problem import Problem

BASELINES = (Ott(), Rgh(), Nsga2(), Moea(), Brkga())
BOUNDS = {
    "euclidean-n3000-s6": (4, 10, 25, 100),
    "euclidean-n10000-s6": (4, 10, 25, 100),
    "delaunay-n10000-s6": (100, 150, 400),
    "cycle-n100000-m300000-s6": (20, 30, 100),
}


def whole_against_one() -> None:
    """The whole front in 5 s, over the tree that 5 s on one limit gives."""
    for name, bounds in BOUNDS.items():
        graph = large_graph(name)
        whole, *alone = (
            execute(Problem(graph).with_limit(bound), Anneal(), Budget(seconds=5), 0) for bound in (None, *bounds)
        )
        pairs = zip(bounds, alone, strict=True)
        excess = [f"D = {bound}: {cost_within(whole, bound) / cost_within(one, bound) - 1:.1%}" for bound, one in pairs]
        print(f"{name}, {len(whole.front)} points;", ", ".join(excess), flush=True)


def against_baselines(seconds: float, *names: str) -> None:
    """The worst of `anneal`'s cost over a baseline's, at any of that baseline's points. Up to 1 is good."""
    for name in names:
        graph = large_graph(name)
        ours, *others = (execute(Problem(graph), each, Budget(seconds=seconds), 0) for each in (Anneal(), *BASELINES))
        worst = [
            max(
                ((cost_within(ours, point.diameter) / point.cost, point.diameter) for point in other.front),
                default=None,
            )
            for other in others
        ]
        cells = [
            f"{type(baseline).__name__} " + (f"{each[0]:.4f} at {each[1]}" if each else "has no tree")
            for baseline, each in zip(BASELINES, worst, strict=True)
        ]
        print(f"{name}, {seconds} s:", ", ".join(cells), flush=True)


def baselines_briefly() -> None:
    for seconds in (0.1, 1, 5):
        against_baselines(seconds, *(f"euclidean-n{n}-s6" for n in (100, 1000, 10_000)), "cycle-n1000-m5000-s6")


def million() -> None:
    front = execute(Problem(large_graph("cycle-n1000000-m3000000-s6")), Anneal(), Budget(seconds=60), 0).front
    excess = {point.diameter: f"{point.cost / front[-1].cost - 1:.2%}" for point in front}
    print(f"{len(front)} points, {peak_megabytes():,.0f} MB; above the cheapest tree: {excess}", flush=True)


if __name__ == "__main__":
    run_parts(whole_against_one, baselines_briefly, million)
