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


def advised_graphs(instance, **options):
    """The graph as it is read; or else those of all options that the refusal offers, each of which must work."""
    try:
        return [load_instance(instance, **options)]
    except InputError as error:
        return [load_instance(instance, **(options | more)) for more in offered_options(str(error))]


def fits(graph, row, tolerance=1e-6):
    cost = minimum_spanning_tree(graph).cost
    return (graph.n, graph.m) == (int(row["vertices"]), int(row["edges"])) and math.isclose(
        cost, float(row["mst_cost"]), rel_tol=tolerance
    )
