"""The thesis's Models 1 (even limit) and 2 (odd): lifted Miller-Tucker-Zemlin, section 2.2.1."""

import mip

from algorithms.mip_models.tree_model import Choice, Edge
from instances import Graph, InputError

_MOST_EDGES = 600_000  # about 2 GB of model


def add_mtz(model: mip.Model, graph: Graph, edges: list[Edge], diameter: int) -> list[Choice]:
    """Model 1 or 2, for a diameter of 2 or more. Raises InputError if it would not fit into memory."""
    if graph.m > _MOST_EDGES:
        raise InputError(f"{graph.name}: Models 1 and 2 take at most {_MOST_EDGES:,} edges, not {graph.m:,}.")
    hops, odd = diameter // 2, diameter % 2 == 1
    central = [model.add_var(var_type=mip.BINARY) for _ in range(graph.n)]
    depth = [model.add_var(ub=hops + 1) for _ in range(graph.n)]
    entering = [[variable] for variable in central]
    choices, bridges = [], []
    for u, v in edges:
        down, up = (model.add_var(var_type=mip.BINARY) for _ in range(2))
        model += depth[u] - depth[v] + (hops + 1) * down + (hops - 1) * up <= hops
        model += depth[v] - depth[u] + (hops + 1) * up + (hops - 1) * down <= hops
        entering[v].append(down)
        entering[u].append(up)
        choices += [(u, v, down), (u, v, up)]
        if odd:
            bridge = model.add_var(var_type=mip.BINARY)
            model += bridge >= central[u] + central[v] - 1
            model += bridge <= central[u]
            model += bridge <= central[v]
            bridges.append(bridge)
            choices.append((u, v, bridge))
    for v in range(graph.n):
        model += mip.xsum(entering[v]) == 1
        model += (hops + 1) * central[v] - depth[v] <= hops  # the arc from the artificial root, at depth 0
    model += mip.xsum(central) == 1 + odd
    if odd:
        model += mip.xsum(bridges) == 1
    return choices
