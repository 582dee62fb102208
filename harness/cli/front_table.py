"""What `treefront solve` prints."""

import math

from algorithms.exact.scale import proofs_are_exact
from algorithms.kernels.spanning import minimum_spanning_tree
from algorithms.protocol import PROOF_TOLERANCE
from harness.runs.outcome import Point
from harness.runs.result import Result
from harness.runs.status import Status
from harness.runs.variant import is_ours
from harness.terminal import print_table, say
from instances import Graph


def print_front(graph: Graph, result: Result) -> None:
    run, outcome = result.run, result.outcome
    seed = f", seed {run.seed}" if run.variant.seeded else ""
    say(
        f"{graph.name} ({graph.n:,} vertices, {graph.m:,} edges): {run.variant.label}{seed}, "
        f"{outcome.wall_seconds:.2f} s",
        result=True,
    )
    if not outcome.front:
        say("No tree was found within the budget.", result=True)
        return
    least = minimum_spanning_tree(graph).cost
    decimals = _decimals([point.cost for point in outcome.front])
    ours = is_ours(run.variant.target, run.variant.code)
    rows = [
        [str(point.diameter), format(point.cost, decimals), _excess(point.cost, least), _certainty(point, least, ours)]
        for point in outcome.front
    ]
    print_table(["diameter", "cost", "over MST", "gap"], rows)
    if outcome.status == Status.OPTIMAL:
        word, limit = "proven" if ours else "claimed by the algorithm", outcome.diameter_limit
        say(
            f"This is the whole front, {word}." if limit is None else f"{word.capitalize()} for diameter ≤ {limit}.",
            result=True,
        )
    elif outcome.diameter_limit is not None and outcome.front[0].proven:
        say(f"A longer tree within diameter {outcome.diameter_limit} may still be cheaper.", result=True)
    proven = [point.cost for point in outcome.front if point.proven and point.cost > least]
    if ours and proven and not proofs_are_exact(graph, max(proven)):
        say(
            f"With these costs, proven means that no tree is cheaper by more than {PROOF_TOLERANCE:.0e} of the cost.",
            result=True,
        )


def _decimals(costs: list[float]) -> str:
    """A format with about ten significant digits, the same for the whole column."""
    if max(costs) >= 1e15 or 0 < max(costs) < 1e-4:
        return ".9e"
    places = max(0, 9 - math.floor(math.log10(max(costs) or 1)))
    return f".{max(len(f'{cost:.{places}f}'.partition('.')[2].rstrip('0')) for cost in costs)}f"


def _excess(cost: float, least: float) -> str:
    if least == 0:
        return "-" if cost else "0.00%"
    return f"{cost / least - 1:.2%}"


def _certainty(point: Point, least: float, ours: bool) -> str:
    if point.proven:
        return "proven" if ours else "claimed"
    if point.lower_bound is None or point.lower_bound <= least:
        return "-"
    # Rounded up, because it is a guarantee.
    return f"≤ {math.ceil(1e4 * (point.cost / point.lower_bound - 1)) / 100:.2f}%"
