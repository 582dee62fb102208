"""How close `anneal` gets, on one core. Optima come from `exact`. Sets from 6 on played no part in tuning."""

import math
import tempfile
from itertools import product
from statistics import mean, median

import yaml

import harness
from algorithms.annealing import Anneal
from algorithms.exact import Exact
from algorithms.rivals import LevelEa
from benchmarks.measuring import cost_within, run_parts, timed
from harness.config.keys import CONF
from harness.terminal import print_table
from instances import expand_instances
from instances.best_known import read_best_known

SPARSE_SIZES = ("n25-m120", "n40-m78", "n60-m150")
FRONT_SETS = {
    "estein50-1..5": [f"estein50-{k}" for k in range(1, 6)],
    "estein50-6..10": [f"estein50-{k}" for k in range(6, 11)],
    "s_v*": expand_instances("s_v*"),
    "cycle and path, seed 1": [f"{kind}-{size}-s1" for kind in ("cycle", "path") for size in SPARSE_SIZES],
    "cycle and path, seed 6": [f"{kind}-{size}-s6" for kind in ("cycle", "path") for size in SPARSE_SIZES],
}


def optimal_front(name: str, diameter: int | None = None) -> list[tuple[int, float]]:
    outcome = timed(name, Exact(), 600, limit=diameter)
    assert outcome.status == "optimal"
    return [(point.diameter, point.cost) for point in outcome.front]


def fronts() -> None:
    rows = []
    for label, names in FRONT_SETS.items():
        gaps = []
        for name in names:
            outcome = timed(name, Anneal(), 5)
            gaps += [cost_within(outcome, diameter) / cost - 1 for diameter, cost in optimal_front(name)]
        optimal = mean(gap < 1e-9 for gap in gaps)
        rows.append([label, str(len(gaps)), f"{optimal:.1%}", f"{mean(gaps):.4%}", f"{max(gaps):.2%}"])
    print_table(["5 s a front", "points", "optimal", "mean gap", "worst"], rows, text_columns=1)


def hundred() -> None:
    rows = []
    for name in (f"estein100-{k}" for k in range(1, 11)):
        ((_, optimum),) = optimal_front(name, 10)
        costs = [timed(name, Anneal(), 10, seed, limit=10).front[0].cost for seed in range(5)]
        hits = sum(cost < optimum * (1 + 1e-9) for cost in costs)
        rows.append([name, f"{optimum:.6f}", f"{median(costs):.6f}", f"{hits}/5"])
    print_table(["D = 10, 10 s", "optimum", "median", "seeds at optimum"], rows, text_columns=1)


def _above_the_optimum(family: str, sets: range, diameter: int, seconds: float, seeds: range) -> None:
    """The runs are those of a sweep, so each core makes one at a time."""
    names, known = [f"{family}-{k}" for k in sets], read_best_known().query("diameter <= @diameter and proven")
    with tempfile.TemporaryDirectory() as study:
        keys = {"instance": names, "diameter": diameter, "time_limit": seconds, "seed": list(seeds), "study": study}
        costs = harness.sweep(algorithm="anneal", **keys).fronts.pivot(index="instance", columns="seed", values="cost")
    gaps = costs.div(known.groupby("instance")["cost"].min()[costs.index], axis=0).loc[names] - 1
    rows = [[name, *(f"{gap:.3%}" for gap in own)] for name, own in [*gaps.iterrows(), ("mean", gaps.mean())]]
    print_table([f"D = {diameter}, {seconds} s", *(f"seed {seed}" for seed in seeds)], rows, text_columns=1)


def two_hundred_fifty() -> None:
    _above_the_optimum("estein250", range(1, 16), 15, 10, range(1))


def five_hundred() -> None:
    _above_the_optimum("estein500", range(6, 16), 20, 60, range(1))


def tight_limits() -> None:
    """On the leaderboard's graphs, with the median of three seeds for each limit of a whole front."""
    names, rows = yaml.safe_load((CONF / "experiment" / "tuned_leaderboard.yaml").read_text())["instance"], []
    for name, seconds in product(names, (0.3, 3)):
        ours, rival = ([timed(name, kind(), seconds, seed) for seed in range(3)] for kind in (Anneal, LevelEa))
        behind = {
            limit: median(cost_within(each, limit) for each in ours) / theirs - 1
            for limit in range(2, max(each.front[-1].diameter for each in rival) + 1)
            if (theirs := median(cost_within(each, limit) for each in rival)) < math.inf
        }
        rows.append([name, f"{seconds} s", str(worst := max(behind, key=behind.get)), f"{behind[worst]:.2%}"])
    print_table(["graph", "budget", "at diameter", "most behind level_ea"], rows, text_columns=1)


if __name__ == "__main__":
    run_parts(fronts, hundred, two_hundred_fifty, five_hundred, tight_limits)
