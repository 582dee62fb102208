"""The gaps that `exact` proves on large graphs, on one core. Sets 6 to 10 played no part in tuning."""

from algorithms.exact import Exact
from benchmarks.measuring import cost_within, peak_megabytes, run_parts, timed


def show(name: str, diameter: int | None, seconds: float) -> None:
    outcome = timed(name, Exact(diameter=diameter), seconds)
    bounds = [diameter] if diameter else range(2, outcome.front[-1].diameter + 1)
    gap = max(cost_within(outcome, bound) / outcome.lower_bounds[bound] - 1 for bound in bounds)
    usage = f"{outcome.wall_seconds:.0f} s, {peak_megabytes():,.0f} MB"
    print(f"{name}, D = {diameter or 'all'}: {gap:.2%} in {usage}", flush=True)


def proofs() -> None:
    for diameter in (14, 15):
        show("estein250-1", diameter, 600)


def two_hundred_fifty() -> None:
    for k in range(6, 11):
        show(f"estein250-{k}", 15, 10)


def five_hundred() -> None:
    for k in range(6, 9):
        show(f"estein500-{k}", 20, 60)


def whole_front() -> None:
    show("estein250-6", None, 300)


def thousand() -> None:
    show("estein1000-6", 25, 600)


if __name__ == "__main__":
    run_parts(proofs, two_hundred_fifty, five_hundred, whole_front, thousand)
