"""What `treefront solve` prints. pandas takes longer to import than a short run, so a plain front does without it."""

import math
import shutil

from algorithms.front import Point
from algorithms.kernels.spanning import minimum_spanning_tree
from harness.runs.outcome import TREES_BEYOND_LIMITS
from harness.runs.result import Result
from harness.runs.status import FAILED, Status
from harness.runs.variant import is_ours
from harness.terminal import print_table, say
from harness.workflows.solve.request import Answer
from instances import Graph
from instances.rules.roots import relaxed
from instances.tolerance import PROOF_TOLERANCE, Tolerance

_LEAST_ROWS = 12
_GAIN_WORTH_TELLING = 0.005
_NO_CHOICE = (
    "This graph is a tree already, so there was no link to choose, and that says nothing of how good it is. To judge "
    "it, give all the sites or possible links as well: treefront score SITES TREE, or treefront solve SITES "
    "--start TREE."
)


def print_answer(graph: Graph, found: Answer, *, every_point: bool = True) -> None:
    """Print the front, the chosen tree if there is one, and the changes from a start."""
    if found.whole and found.whole is not found.result:
        print_front(graph, found.whole, every_point=every_point)
        say("The chosen tree:", result=True)
    print_front(graph, found.result, every_point=every_point)
    if graph.is_tree and graph.n > 2:
        say(_NO_CHOICE, result=True)
    own = found.start
    front = found.result.outcome.front
    if own and front:
        from harness.workflows.solve.own_network import changes
        from harness.workflows.solve.trees import tree_edges

        for sentence in own.broken:
            say(f"The start breaks a rule: {sentence}.", result=True)
        if own.parent is None:
            say("The start is not among the trees that can be chosen, so the search began without it.", result=True)
        table = changes(own.links, tree_edges(graph, front[-1].parent))
        before = "" if math.isnan(own.cost) else f" cost {own.cost:.10g}{_unit(graph)}, and"
        say(f"The start{before} needs {len(table):,} changes.", result=True)
        if len(table):
            rows = [[*row[:3], f"{row[3]:.6g}"] for row in table.itertuples(index=False)]
            print_table(["change", "from", "to", "cost"], rows, text_columns=3)


def print_front(graph: Graph, result: Result, *, every_point: bool = True) -> None:
    """Print the front of a run as a table, with what is proven of it."""
    run, outcome = result.run, result.outcome
    seed = f", seed {run.seed}" if run.variant.seeded else ""
    say(
        f"{graph.name} ({graph.n:,} vertices, {graph.m:,} edges): {run.variant.label}{seed}, "
        f"{outcome.wall_seconds:.2f} s",
        result=True,
    )
    beyond = outcome.details.get(TREES_BEYOND_LIMITS)
    if beyond:
        say(f"{beyond:,} of its trees broke a limit, and do not count. anneal and exact keep to all.", result=True)
    if not outcome.front:
        if outcome.status not in FAILED:
            option = "--time-limit" if run.budget.seconds else "--max-evaluations or --max-generations"
            advice = " There may be none: --algorithm exact can tell on small graphs." if graph.has_side_limits else ""
            say(f"No tree was found within the budget. Give it more with {option}.{advice}", result=True)
        return
    least = minimum_spanning_tree(relaxed(graph)).cost
    decimals = _decimals([point.cost for point in outcome.front])
    ours = is_ours(run.variant.target, run.variant.code)
    shows_every_gap = ours and run.variant.name in ("anneal_bounds", "exact")
    weakest_shown = 0.0 if shows_every_gap else least  # a bound of `least` only repeats the column before it
    had_choice = not graph.is_tree or graph.n < 3
    rows = [
        [
            str(point.hops),
            format(point.cost, decimals),
            *(
                [_excess(point.cost, least), _certainty(point, weakest_shown, ours)]
                if had_choice
                else ["-", "only tree"]
            ),
        ]
        for point in (outcome.front if every_point else _screenful(outcome.front))
    ]
    unit = graph.cost_unit
    print_table([graph.objective, f"cost, {unit}" if unit else "cost", "over MST", "gap"], rows)
    if len(rows) < len(outcome.front):
        say(f"These are {len(rows)} of {len(outcome.front):,} points; --all prints the rest.", result=True)
    if graph.n > 1 and (len(outcome.front) == 1 or graph.rules.identity()):
        say(_extremes(graph, outcome.front[-1], len(outcome.front) == 1), result=True)
    gain = _late_gain(result)
    if gain:
        say(f"More time would help: the second half of the run still lowered a cost by {gain:.1%}.", result=True)
    if outcome.status == Status.OPTIMAL and had_choice:
        word, limit = "proven" if ours else "claimed by the algorithm", run.problem.limit
        say(
            f"This is the whole front, {word}."
            if limit is None
            else f"{word.capitalize()} for {graph.objective} ≤ {limit}.",
            result=True,
        )
    if outcome.status == Status.OK and had_choice and ours and run.variant.name == "anneal_bounds":
        advice = " More time narrows them" + ("." if graph.is_implicit else ", and --algorithm exact can close them.")
        if graph.has_side_limits:
            advice = " Its bound knows only the limit on hops. On small graphs, --algorithm exact can close it."
        say(f"Each gap is a guarantee.{advice}", result=True)
    proven = [point.cost for point in outcome.front if point.proven and point.cost > least]
    if ours and proven and max(proven) > Tolerance(lambda: graph).largest_exact_cost:
        say(
            f"With these costs, proven means that no tree is cheaper by more than {PROOF_TOLERANCE:.0e} of the cost.",
            result=True,
        )


def _extremes(graph: Graph, point: Point, is_only_tree: bool) -> str:
    """The largest degree and the longest new link, which no rule limits unless it is asked to."""
    from harness.workflows.solve.trees import LinkSchedule

    schedule = LinkSchedule(graph, point.parent)
    degree, links = schedule.degree, schedule.links[~schedule.links["existing"]]
    opening = "Its" if is_only_tree else "In the cheapest tree, the"
    sentence = f"{opening} largest degree is {degree.max():,}, at {graph.label(int(degree.argmax()))}."
    for link in links.nlargest(1, "cost").itertuples():
        sentence += f" The longest link is {link.parent} – {link.child}, {link.cost:.6g}{_unit(graph)}."
    limits = graph.rules.side_limits
    if limits.capacity is not None or limits.demand is not None:
        sentence += f" The largest load is {schedule.links['load'].max():.6g}."
    if limits.max_path is not None:
        sentence += f" The longest path is {schedule.sites['path_length'].max():.6g}."
    return sentence


def _unit(graph: Graph) -> str:
    unit = graph.cost_unit
    return f" {unit}" if unit else ""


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
    before = [(point.cost, early["cost"][early["hops"] <= point.hops].min(initial=math.inf)) for point in outcome.front]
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


def _certainty(point: Point, weakest_shown: float, ours: bool) -> str:
    if point.proven:
        return "proven" if ours else "claimed"
    if point.lower_bound is None or point.lower_bound <= weakest_shown:
        return "-"
    # Rounded up, because it is a guarantee.
    return f"≤ {math.ceil(1e4 * (point.cost / point.lower_bound - 1)) / 100:.2f}%"
