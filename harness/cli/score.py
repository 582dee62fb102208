"""Measure a network that you have: its cost, its hops, the rules that it breaks, and how far it is from the front."""

import math

from harness.cli.arguments import Parser, add_problem, load_ruled
from harness.terminal import say


def main(arguments: list[str]) -> int:
    """Run `treefront score`, and return its exit status, which is 1 if the network breaks a rule."""
    parser = Parser("score", __doc__)
    parser.add_instance()
    parser.add_argument("tree", help="a file with the network's links")
    parser.add_argument("--time-limit", type=float, default=5, metavar="S", help="for finding the front; default: 5")
    parser.add_argument("--seed", type=int, default=0, metavar="K", help="default: 0")
    add_problem(parser)
    options = parser.parse_args(arguments)

    from harness.workflows.solve.scoring import score_network
    from instances.problem import Problem, described_limit

    graph = load_ruled(options)
    card = score_network(Problem(graph, options.diameter, options.hops), options.tree, options.time_limit, options.seed)
    unit = f" {graph.cost_unit}" if graph.cost_unit else ""
    facts = {
        "cost": "unknown" if math.isnan(card.cost) else f"{card.cost:.10g}{unit}",
        graph.objective: "none, since it is no tree" if card.hops is None else card.hops,
        "largest degree": card.largest_degree,
    }
    lines = [f"{name:<16}{value}" for name, value in facts.items()]
    lines += [f"It breaks a rule: {sentence}." for sentence in card.broken] or ["It breaks no rule."]
    if card.best_cost is not None and card.hops is not None:
        gap = "" if card.gap is None else f" Yours costs {abs(card.gap):.2f}% {'less' if card.gap < -1e-9 else 'more'}."
        lines.append(
            f"The best tree found within {described_limit(graph, card.hops)} costs {card.best_cost:.10g}{unit}.{gap}"
        )
    if card.fewest_hops is not None:
        lines.append(f"For no more than its cost, there is a tree within {described_limit(graph, card.fewest_hops)}.")
    for line in lines:
        say(line, result=True)
    return 1 if card.broken else 0
