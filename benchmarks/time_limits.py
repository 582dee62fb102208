"""By how much the heuristics overrun a time limit. The allowance is 2% + 20 ms."""

from algorithms.annealing import Anneal
from algorithms.constructive import Ott, Rgh
from algorithms.evolutionary import Brkga, Moea, Nsga2
from benchmarks.measuring import timed
from harness.terminal import print_table

GRAPHS = ("euclidean-n100-s1", "euclidean-n1000-s1", "random-n1000-s1", "cycle-n1000-m1500-s1", "path-n1000-m250000-s1")
LIMITS = (0.01, 0.1, 1.0)


def main() -> None:
    rows = []
    for algorithm in (Nsga2(), Moea(), Brkga(), Ott(every_start=True), Rgh(), Anneal()):
        overruns = {
            (name, limit): timed(name, algorithm, limit).wall_seconds - limit for name in GRAPHS for limit in LIMITS
        }
        within = sum(overrun <= 0.02 * limit + 0.02 for (_, limit), overrun in overruns.items())
        worst = max(overruns, key=overruns.__getitem__)
        rows.append(
            [type(algorithm).__name__, str(worst), f"{1000 * overruns[worst]:.1f}", f"{within}/{len(overruns)}"]
        )
    print_table(["algorithm", "worst case", "overrun, ms", "within allowance"], rows, text_columns=2)


if __name__ == "__main__":
    main()
