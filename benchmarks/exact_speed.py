"""How long `exact` takes to prove fronts, on one core. Sets 6 to 10 played no part in tuning."""

import math

from algorithms.exact import Exact, Mtz
from benchmarks.measuring import reference_rows, run_parts, timed
from harness.terminal import print_table
from instances import expand_instances


def reference() -> None:
    fronts: dict[str, list[tuple[int, float]]] = {}
    for row in reference_rows("optimal-fronts.csv"):
        fronts.setdefault(row["instance"], []).append((int(row["diameter"]), float(row["cost"])))
    good = 0
    for name, expected in fronts.items():
        outcome = timed(name, Exact(), 600)
        good += (outcome.status, len(outcome.front)) == ("optimal", len(expected)) and all(
            point.diameter == diameter and math.isclose(point.cost, cost, abs_tol=1e-6)
            for point, (diameter, cost) in zip(outcome.front, expected, strict=True)
        )
    print(f"{good} of {len(fronts)} fronts equal and proven")


def euclidean() -> None:
    rows = []
    for label, size, algorithm in (("front, n = 50", 50, Exact()), ("D = 10, n = 100", 100, Exact(diameter=10))):
        outcomes = [timed(f"estein{size}-{k}", algorithm, 60) for k in range(1, 11)]
        rows.append([label, *(f"{each.wall_seconds:.1f}" if each.status == "optimal" else "open" for each in outcomes)])
    print_table(["seconds for set", *map(str, range(1, 11))], rows, text_columns=1)


def large_fronts() -> None:
    rows = []
    for name in ("estein70-1", "estein70-6", "estein100-1", *(f"estein100-{k}" for k in range(6, 11))):
        outcome = timed(name, Exact(), 600)
        gap = max(point.cost / point.lower_bound - 1 for point in outcome.front)
        proven = f"{sum(point.proven for point in outcome.front)}/{len(outcome.front)}"
        rows.append([name, outcome.status, proven, f"{gap:.2%}", f"{outcome.wall_seconds:.1f}"])
    print_table(["instance", "status", "points proven", "largest gap", "seconds"], rows, text_columns=2)


def beside_mtz() -> None:
    rows = []
    for name, algorithm in (("exact", Exact()), ("mtz", Mtz())):
        outcomes = [timed(instance, algorithm, 30) for instance in expand_instances("[cs]_v*")]
        proven = sum(outcome.status == "optimal" for outcome in outcomes)
        points = sum(point.proven for outcome in outcomes for point in outcome.front)
        rows.append([name, f"{proven}/{len(outcomes)}", str(points), f"{sum(o.wall_seconds for o in outcomes):.1f}"])
    print_table(["30 s a graph", "fronts proven", "points proven", "seconds in all"], rows, text_columns=1)


if __name__ == "__main__":
    run_parts(reference, euclidean, large_fronts, beside_mtz)
