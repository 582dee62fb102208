"""The figures of docs/explanation/encodings.md: each encoding's speed and properties, and their experiment."""

import math
from pathlib import Path
from statistics import median

import pandas as pd

import harness
from algorithms import Budget
from algorithms.encodings.variation import ENCODINGS, encoding_class
from algorithms.evolutionary import Nsga2
from algorithms.kernels.spanning import minimum_spanning_tree
from benchmarks import plain_nsga2
from benchmarks.measuring import run_parts
from harness.config.keys import CONF
from harness.runs.execution import execute
from harness.terminal import print_table
from instances import Graph, load_instance
from instances.problem import Problem

POPULATION, GENERATIONS = 100, 200
STUDY = Path("outputs/encodings")
TUNING_GRAPHS = [
    *(f"{family}-n{n}-s802" for family in ("euclidean", "random") for n in (50, 100, 150, 250)),
    *(f"{family}-n{n}-m{3 * n}-s802" for family, n in zip(["cycle", "path"] * 2, (50, 100, 150, 250), strict=True)),
]
BUDGETS = {"counted": {"max_evaluations": 20_000}, "timed": {"time_limit": 0.5}}


def children_per_second(
    graph: Graph, encoding: str, seed: int, generations: int = GENERATIONS, seconds: float = 0.5
) -> float:
    """Of whole runs, with their set-up and the harness's rescoring. They are repeated for so many seconds."""
    algorithm, times = Nsga2(encoding=encoding, population=POPULATION), []
    while sum(times) < seconds:
        budget = Budget(generations=generations)
        times.append(
            execute(Problem(graph), algorithm, budget, 1000 * seed + len(times), raising=(BaseException,)).wall_seconds
        )
    return len(times) * POPULATION * generations / sum(times)


def speed() -> None:
    """Ours and the peer take turns, so that the machine's noise falls on both alike."""
    graph, rows = load_instance("euclidean-n100-s1"), []
    for encoding in ENCODINGS:
        pairs = [
            (
                plain_nsga2.children_per_second(graph, POPULATION, GENERATIONS, seed, encoding),
                children_per_second(graph, encoding, seed),
            )
            for seed in range(3)
        ]
        rates = (f"{median(each):,.0f}" for each in zip(*pairs, strict=True))
        rows.append([encoding, *rates, f"{median(ours / peer for peer, ours in pairs):.1f}"])
        print(rows[-1], flush=True)
    print_table(["children/s", "pymoo", "ours", "ratio"], rows, text_columns=1)


def growth() -> None:
    graphs, rows = [load_instance(f"euclidean-n{n}-s1") for n in (100, 300, 1000)], []
    for encoding in ENCODINGS:
        generations = 30 if encoding == "network_keys" else GENERATIONS
        times = [1e6 / children_per_second(graph, encoding, 0, generations) for graph in graphs]
        rows.append([encoding, *(f"{each:.1f}" for each in times), f"{math.log10(times[-1] / times[0]):.2f}"])
    print_table(["µs a child", "n = 100", "300", "1,000", "exponent"], rows, text_columns=1)


def properties() -> None:
    for name in ("euclidean-n100-s1", "cycle-n100-m300-s1"):
        rows, least = [], minimum_spanning_tree(load_instance(name)).cost
        for encoding in ENCODINGS:
            samples = harness.measure_encoding(name, encoding, samples=5000)
            changed, (diameters, costs) = (
                samples["edges_changed"],
                (samples[key].quantile([0.05, 0.5, 0.95]) for key in ("diameter", "cost")),
            )
            spans = (
                "{1:.0f} ({0:.0f} to {2:.0f})".format(*diameters),
                "{1:.1f} ({0:.1f} to {2:.1f})".format(*costs / least),
            )
            rows.append(
                [encoding, f"{changed.mean():.1f}", str(changed.max()), f"{samples['inherited'].mean():.0%}", *spans]
            )
        print_table([name, "changed", "at most", "inherited", "diameter", "cost / MST"], rows, text_columns=1)


def tune() -> None:
    """Every encoding gets the same runs, on the same graphs, for each kind of budget."""
    for kind, budget in BUDGETS.items():
        for encoding in ENCODINGS:
            operators = encoding_class(encoding)
            space = {"population": "tag(log,int(interval(10,300)))", "mutation_rate": "interval(0,1)"}
            space |= {"crossover": operators.crossovers, "mutation": operators.mutations}
            keys = {"runs": 200, "holdout": 0, "output": CONF / "algorithm" / "encodings" / kind / f"{encoding}.yaml"}
            fixed = {"encoding": encoding, "ranking": "peel"}
            tuning = harness.tune(
                algorithm="nsga2",
                params=space | fixed,
                instance=TUNING_GRAPHS,
                tune=keys,
                study="outputs/encodings-tuning",
                **budget,
            )
            print(kind, encoding, tuning.best, tuning.verdict, flush=True)


def run() -> None:
    harness.sweep(experiment="encodings")


def prove() -> None:
    harness.prove(experiment="encodings", time_limit=20)


def tables() -> None:
    study = harness.load(STUDY)
    print(study.references()[["instance", "reference", "proven_gap"]].to_string())
    runs = study.indicators().assign(algorithm=lambda table: table["algorithm"].str.partition("(")[0])
    gaps = runs.groupby(["budget", "algorithm", "instance"], as_index=False)["gap"].median()
    gaps = gaps.merge(study.instances).assign(
        family=lambda table: table["instance"].str.extract("(estein|random|$)")[0]
    )
    with pd.option_context("display.width", 200, "display.max_columns", 30, "display.max_colwidth", 30):
        for columns in ("family", pd.cut(gaps["vertices"], [0, 150, 1000])):
            print(gaps.pivot_table("gap", ["budget", "algorithm"], columns).round(1))
        print(
            study.ranking().round(3),
            study.pairs()[["budget", "first", "second", "wins", "losses", "p_holm"]].to_string(),
            sep="\n",
        )
    print(*study.verdict()["sentences"], sep="\n")


if __name__ == "__main__":
    run_parts(speed, growth, properties, tune, run, prove, tables)
