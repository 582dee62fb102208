"""The thesis's Model 3, section 3.1: a unit of flow for each pair. It minimises cost (15) or diameter (16)."""

from itertools import combinations

import mip

from algorithms.mip_models.tree_model import Choice, Edge
from instances import Graph, InputError

_MOST_VARIABLES = 500_000  # about 2 GB once a solver has it


def add_flows(model: mip.Model, graph: Graph, edges: list[Edge], diameter: mip.Var | int) -> list[Choice]:
    """Constraints (17) to (21). Raises InputError if they would not fit into memory."""
    variables = graph.n * (graph.n - 1) * graph.m
    if variables > _MOST_VARIABLES:
        raise InputError(
            f"{graph.name}: Model 3 would need {variables:,} flow variables, and the limit is "
            f"{_MOST_VARIABLES:,}. Use mtz, or two_phase with phase_one=bfs."
        )
    n, chosen = graph.n, [model.add_var(var_type=mip.BINARY) for _ in edges]
    model += mip.xsum(chosen) == n - 1
    for source, target in combinations(range(n), 2):
        balance = [mip.LinExpr() for _ in range(n)]
        path = []
        for (u, v), edge in zip(edges, chosen, strict=True):
            flows = []
            for tail, head in ((u, v), (v, u)):
                if tail != target and head != source:
                    flows.append(model.add_var(var_type=mip.BINARY))
                    balance[tail].add_var(flows[-1], 1)
                    balance[head].add_var(flows[-1], -1)
            model += mip.xsum(flows) <= edge
            path += flows
        for v, outflow in enumerate(balance):
            model += outflow == (v == source) - (v == target)
        model += mip.xsum(path) <= diameter
    return [(u, v, edge) for (u, v), edge in zip(edges, chosen, strict=True)]
