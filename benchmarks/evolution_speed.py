"""Children a second of `nsga2` and `moea`, beside plain Python on pymoo; and time per child as n grows."""

from statistics import median

from algorithms import Algorithm, Budget
from algorithms.evolutionary import Moea, Nsga2
from benchmarks import plain_nsga2
from harness.runs.execution import execute
from harness.terminal import print_table
from instances import Graph, load_instance
from instances.problem import Problem

POPULATION, GENERATIONS, SEEDS = 100, 500, range(5)


def children_per_second(graph: Graph, algorithm: Algorithm, seed: int, repeats: int = 1) -> float:
    """Of whole runs, with their set-up and the harness's rescoring."""
    budget = Budget(generations=GENERATIONS)
    outcomes = [
        execute(Problem(graph), algorithm, budget, seed * repeats + k, raising=(BaseException,)) for k in range(repeats)
    ]
    return repeats * POPULATION * GENERATIONS / sum(outcome.wall_seconds for outcome in outcomes)


def main() -> None:
    graph, nsga2, moea = load_instance("estein100-1"), Nsga2(population=POPULATION), Moea(population=POPULATION)
    rates: dict[str, list[float]] = {"pymoo": [], "nsga2": [], "moea": []}
    # Interleaved, and each for some seconds at a time, so that the machine's noise falls on all alike.
    for seed in SEEDS:
        rates["pymoo"].append(plain_nsga2.children_per_second(graph, POPULATION, GENERATIONS, seed))
        rates["nsga2"].append(children_per_second(graph, nsga2, seed, repeats=50))
        rates["moea"].append(children_per_second(graph, moea, seed, repeats=20))
    peer = median(rates["pymoo"])
    rows = [[name, f"{median(each):,.0f}", f"{median(each) / peer:.1f}"] for name, each in rates.items()]
    print_table(["estein100-1", "children/s", "times pymoo"], rows, text_columns=1)

    rows = []
    for n in (100, 250, 500, 1000):
        graph = load_instance(f"estein{n}-1")
        speeds = [median(children_per_second(graph, each, seed) for seed in SEEDS) for each in (nsga2, moea)]
        rows.append([str(n), *(f"{1e9 / speed / n:.1f}" for speed in speeds)])
    print_table(["n", "nsga2 ns/child/vertex", "moea ns/child/vertex"], rows)


if __name__ == "__main__":
    main()
