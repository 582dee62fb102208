"""Following a reader's advice, as a user would."""

import math
import re
import shlex

from algorithms.kernels.spanning import minimum_spanning_tree
from instances import InputError, load_instance


def offered_options(text):
    """Each set of flags that a message offers."""
    for flags in re.findall(r"(--\w+ .*?) \(in a sweep", text):
        for choice in flags.split(" or "):
            words = shlex.split(choice)
            yield {flag.removeprefix("--"): value for flag, value in zip(words[::2], words[1::2], strict=True)}


def advised_graphs(instance, options=None, depth=0):
    """The graph as it is read, and then each that a refusal or a note leads to."""
    options = options or {}
    try:
        graph = load_instance(instance, **options)
    except InputError as error:
        text = str(error)
    else:
        yield graph
        text = " ".join(graph.notes)
    for more in offered_options(text) if depth < 2 else ():
        yield from advised_graphs(instance, options | more, depth + 1)


def fits(graph, row):
    cost = minimum_spanning_tree(graph).cost
    return (graph.n, graph.m) == (int(row["vertices"]), int(row["edges"])) and math.isclose(
        cost, float(row["mst_cost"]), rel_tol=1e-6
    )
