"""What `treefront solve` prints."""

import math
import shutil

from algorithms.front import Point
from algorithms.kernels.spanning import minimum_spanning_tree
from harness.runs.result import Result
from harness.runs.status import FAILED, Status
from harness.runs.variant import is_ours
from harness.terminal import print_table, say
from instances import Graph
from instances.tolerance import PROOF_TOLERANCE, Tolerance

_LEAST_ROWS = 12
_GAIN_WORTH_TELLING = 0.005


def print_front(graph: Graph, result: Result, *, every_point: bool = True) -> None:
    """Print the front of a run as a table, with what is proven of it."""
    run, outcome = result.run, result.outcome
    seed = f", seed {run.seed}" if run.variant.seeded else ""
    say(
        f"{graph.name} ({graph.n:,} vertices, {graph.m:,} edges): {run.variant.label}{seed}, "
        f"{outcome.wall_seconds:.2f} s",
        result=True,
    )
    if not outcome.front:
        if outcome.status not in FAILED:
            option = "--time-limit" if run.budget.seconds else "--max-evaluations or --max-generations"
            say(f"No tree was found within the budget. Give it more with {option}.", result=True)
        return
    least = minimum_spanning_tree(graph).cost
    decimals = _decimals([point.cost for point in outcome.front])
    ours = is_ours(run.variant.target, run.variant.code)
    rows = [
        [str(point.diameter), format(point.cost, decimals), _excess(point.cost, least), _certainty(point, least, ours)]
        for point in (outcome.front if every_point else _screenful(outcome.front))
    ]
    print_table(["diameter", "cost", "over MST", "gap"], rows)
    if len(rows) < len(outcome.front):
        say(f"These are {len(rows)} of {len(outcome.front):,} points; --all prints the rest.", result=True)
    if gain := _late_gain(result):
        say(f"More time would help: the second half of the run still lowered a cost by {gain:.1%}.", result=True)
    if outcome.status == Status.OPTIMAL:
        word, limit = "proven" if ours else "claimed by the algorithm", outcome.diameter_limit
        say(
            f"This is the whole front, {word}." if limit is None else f"{word.capitalize()} for diameter ≤ {limit}.",
            result=True,
        )
    elif outcome.diameter_limit is not None and outcome.front[0].proven:
        say(f"A longer tree within diameter {outcome.diameter_limit} may still be cheaper.", result=True)
    proven = [point.cost for point in outcome.front if point.proven and point.cost > least]
    if ours and proven and max(proven) > Tolerance(lambda: graph).largest_exact_cost:
        say(
            f"With these costs, proven means that no tree is cheaper by more than {PROOF_TOLERANCE:.0e} of the cost.",
            result=True,
        )


def _screenful(front: list[Point]) -> list[Point]:
    """Both ends, and between them more of the short trees, which differ most."""
    rows = max(_LEAST_ROWS, shutil.get_terminal_size().lines - 8)
    if len(front) <= rows:
        return front
    return [front[row + round((len(front) - rows) * (row / (rows - 1)) ** 2.5)] for row in range(rows)]


def _late_gain(result: Result) -> float:
    """The largest share by which a point got cheaper in the second half of a run that its time limit ended."""
    outcome, limit = result.outcome, result.run.budget.seconds
    if outcome.status != Status.OK or not limit or (outcome.wall_seconds or 0) < 0.8 * limit:
        return 0.0
    early = outcome.trace[outcome.trace["seconds"] <= limit / 2]
    before = [
        (point.cost, early["cost"][early["diameter"] <= point.diameter].min(initial=math.inf))
        for point in outcome.front
    ]
    gain = max((1 - cost / earlier for cost, earlier in before if 0 < earlier < math.inf), default=0.0)
    return gain if gain >= _GAIN_WORTH_TELLING else 0.0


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
