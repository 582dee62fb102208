"""Whether tuning finds what is there, and nothing else. These tunings run in this process, without a pool."""

import itertools
import math
from functools import cache
from statistics import fmean, median

import numpy as np

from algorithms import Algorithm, Budget
from algorithms.evolutionary import Nsga2
from benchmarks.measuring import run_parts
from harness.runs.execution import execute
from harness.workflows.tune.importance import importances
from harness.workflows.tune.loss import LossFunction
from instances import load_instance
from instances.problem import Problem
from tests.support.plugins.made_up import flaw
from tests.support.tuning import DEFAULTS, new_tuner, noisy, play

GRID = {
    "population": [10, 20, 40, 80, 160, 320],
    "mutation_rate": [0, 0.2, 0.4, 0.6, 0.8, 1],
    "ranking": ["count", "peel"],
    "crowding": [True, False],
}
SPACE = {
    "population": "tag(log,int(interval(10,320)))",
    "mutation_rate": "interval(0,1)",
    "ranking": "count,peel",
    "crowding": "true,false",
}


@cache
def _graph(number: int):
    graph = load_instance(f"euclidean-n50-s{700 + number}")
    return graph, LossFunction(Problem(graph))


def _loss(algorithm: Algorithm, budget: Budget, number: int, seed: int) -> float:
    graph, loss_function = _graph(number)
    return loss_function.loss(np.array([point[:2] for point in execute(Problem(graph), algorithm, budget, seed).front]))


def known_best() -> None:
    flaws = []
    for seed in range(20):
        play(tuner := new_tuner(500, seed), noisy(lambda settings: 0.1 * flaw(**settings), 0.004, seed))
        flaws.append(flaw(**tuner.best))
    print(
        f"20 tunings of 500 runs end {median(flaws):.3f} from the best setting, and at most {max(flaws):.3f}. "
        f"The defaults are {flaw(**DEFAULTS):.3f} from it."
    )


def many_workers() -> None:
    """Runs end in a random order, and all last about as long, so a tuning's time is its runs over its busy workers."""
    excesses = {}
    for workers in (2, 16, 128):
        flaws, lengths = [], []
        for seed in range(100):
            loss = noisy(lambda settings: 0.1 * flaw(**settings), 0.004, seed)
            _, busy = play(tuner := new_tuner(500, seed), loss, workers, seed=seed)
            flaws.append(flaw(**tuner.best))
            lengths.append(len(busy) / fmean(busy))
        excesses[workers] = median(flaws)
        print(
            f"{workers} workers: the winner's median excess loss is {0.1 * median(flaws):.4f}, "
            f"{excesses[workers] / excesses[2]:.2f} times that on two; a tuning lasts {fmean(lengths):.0f} runs"
        )


def importance() -> None:
    """One real parameter, or none, among dummies of each kind."""
    space = {"x": "interval(0,1)", "steps": "tag(log,int(interval(2,200)))", "kind": "a,b,c", "idle": "interval(0,1)"}
    effects = {
        "x": lambda settings: 0.1 * abs(settings["x"] - 0.7),
        "steps": lambda settings: 0.02 * abs(math.log(settings["steps"] / 30)),
        "kind": lambda settings: 0.02 * (settings["kind"] != "b"),
        None: lambda settings: 0.0,
    }
    for real, effect in effects.items():
        found = []
        for seed in range(100):
            play(tuner := new_tuner(500, seed, space=space), noisy(effect, 0.004, seed))
            found.append(importances(tuner.race.space, tuner.race))
        if real:
            shares = [each[real] for each in found]
            print(f"only {real} matters: its share is {median(shares):.1%} in the median, at least {min(shares):.1%}")
        else:
            print(f"nothing matters: {sum(not any(each.values()) for each in found)} of 100 tunings say so")


def false_gains() -> None:
    def timed(settings, block) -> float:
        return _loss(Nsga2(), Budget(seconds=0.003), int(block.graph[1:]), block.seed)

    designs = [(f"random noise, {graphs} graphs", graphs, 300, None) for graphs in (3, 15, 45)]
    for title, graphs, tunings, loss in [*designs, ("the clock's noise, 21 graphs", 21, 100, timed)]:
        claims = 0
        for seed in range(tunings):
            play(tuner := new_tuner(80, seed, graphs), loss or noisy(lambda settings: 0, 0.01, seed))
            claims += tuner.verdict().better
        print(f"{title}: a gain is claimed in {claims} of {tunings} tunings")


def against_a_grid() -> None:
    """Both choose on the same graphs, and their choices are judged on 30 others."""
    budget, grid = (
        Budget(evaluations=5000),
        [dict(zip(GRID, each, strict=True)) for each in itertools.product(*GRID.values())],
    )

    def judged(settings) -> float:
        return fmean(_loss(Nsga2(**settings), budget, number, 99) for number in range(100, 130))

    gains, defaults = [], judged({})
    for seed in range(8):

        def loss(settings, block, seed=seed) -> float:
            own = {name: settings[name] for name in GRID if name in settings}
            return _loss(Nsga2(**own), budget, int(block.graph[1:]), 1000 * seed + block.seed)

        tuner = new_tuner(len(grid) * 10 // 5, seed, space=SPACE)
        runs, graphs = len(play(tuner, loss)[0]), [int(name[1:]) for name in tuner.design.tuned_on]
        best = min(grid, key=lambda each: fmean(_loss(Nsga2(**each), budget, number, seed) for number in graphs))
        gains.append([-100 * np.expm1(judged(each) - defaults) for each in (best, tuner.best)])
        print(f"grid, {len(grid) * len(graphs)} runs: {gains[-1][0]:.2f}%; tuning, {runs} runs: {gains[-1][1]:.2f}%")
    print("cheaper than the defaults, on average: grid {:.2f}%, tuning {:.2f}%".format(*np.mean(gains, axis=0)))


if __name__ == "__main__":
    run_parts(known_best, many_workers, importance, false_gains, against_a_grid)
