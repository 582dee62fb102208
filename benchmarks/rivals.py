"""The rivals on one diameter limit, beside the means that were published for `level_ea` and the optima."""

import tempfile

import harness
from benchmarks.measuring import run_parts
from harness.terminal import print_table
from instances import load_instance
from instances.best_known import best_known_front

# Gruber, van Hemert and Raidl (GECCO 2006), as transcribed in the repository jackson-chris/BDMST.
PUBLISHED = {100: [7.785, 7.860, 7.964, 8.008, 8.176], 500: [16.967, 16.858, 16.977, 17.040, 16.590]}


def _compare(vertices: int, diameter: int, seconds: float, seeds: int) -> None:
    names = [f"estein{vertices}-{k}" for k in range(1, 6)]
    with tempfile.TemporaryDirectory() as folder:
        keys = {"params": {"diameter": diameter}, "time_limit": seconds, "seed": range(seeds), "study": folder}
        study = harness.sweep(instance=names, algorithm=["level_ea", "lbsa"], **keys)
        means = study.fronts.groupby(["algorithm", "instance"])["cost"].mean().unstack()
    known = [best_known_front(load_instance(name).content_hash) for name in names]
    rows = [["published", *PUBLISHED[vertices]], ["best known", *(each["cost"].min() for each in known)]]
    rows += [[label, *costs[names]] for label, costs in means.iterrows()]
    print_table(["", *names], [[label, *(f"{cost:.3f}" for cost in costs)] for label, *costs in rows], text_columns=1)


def hundred() -> None:
    _compare(100, 10, 10, seeds=2)


def five_hundred() -> None:
    _compare(500, 20, 60, seeds=1)


if __name__ == "__main__":
    run_parts(hundred, five_hundred)
