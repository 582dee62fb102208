"""Describe a graph."""

import json

from harness.cli.arguments import Parser, load_argument
from harness.terminal import say


def main(arguments: list[str]) -> int:
    """Run `treefront info`, and return its exit status."""
    parser = Parser("info", __doc__)
    parser.add_instance()
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    options = parser.parse_args(arguments)
    graph = load_argument(options)

    from algorithms.kernels.least_diameter import least_diameter_tree
    from algorithms.kernels.spanning import minimum_spanning_tree

    cheapest, shortest = minimum_spanning_tree(graph), least_diameter_tree(graph)
    assert shortest is not None
    facts = {
        "instance": graph.name,
        "vertices": graph.n,
        "edges": graph.m,
        "mst_cost": cheapest.cost,
        "mst_diameter": cheapest.diameter,
        "min_diameter": shortest.diameter,
        "graph_hash": graph.content_hash,
    }
    if options.json:
        say(json.dumps(facts), result=True)
    else:
        for name, value in facts.items():
            say(f"{name:<14}{value:{'.12g' if isinstance(value, float) else ''}}", result=True)
    return 0
