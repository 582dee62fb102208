"""The thesis's Model 3, section 3.1: a unit of flow for each pair. It minimises cost (15) or diameter (16)."""

from collections.abc import Callable
from itertools import combinations

import mip

from algorithms.mip_models.solver import new_model
from algorithms.mip_models.tree_model import TreeModel
from algorithms.scale import Scale
from instances import Graph, InputError

_MOST_VARIABLES = 500_000  # about 2 GB once a solver has it


def check_flow_model_fits(graph: Graph) -> None:
    """Raise InputError if the model would not fit into memory."""
    variables = graph.n * (graph.n - 1) * graph.m
    if variables > _MOST_VARIABLES:
        raise InputError(
            f"{graph.name}: Model 3 would need {variables:,} flow variables, and the limit is "
            f"{_MOST_VARIABLES:,}. Use mtz, or two_phase with phase_one=bfs."
        )


def build_diameter_model(graph: Graph, solver: str, stop: Callable[[], bool]) -> tuple[mip.Model, list[mip.Var]] | None:
    """The model and its variable for each of `graph.edges()`. None if `stop` says so first."""
    model = new_model(solver)
    diameter = model.add_var(obj=1, lb=1, var_type=mip.INTEGER)
    chosen = [model.add_var(var_type=mip.BINARY) for _ in range(graph.m)]
    return (model, chosen) if _add_flows(model, graph.n, graph.edges()[0].tolist(), chosen, diameter, stop) else None


def build_cost_model(
    graph: Graph, diameter: int, upper: float, stop: Callable[[], bool], solver: str
) -> TreeModel | None:
    """Model 3 for the least cost within a diameter, given a tree of cost `upper`. None if `stop` says so first."""
    ends, costs = graph.edges()
    scale, model = Scale.fit(graph, upper), new_model(solver)
    affordable = costs <= upper  # dearer edges are useless, and could ruin the scaling
    ends = ends[affordable].tolist()
    chosen = [model.add_var(obj=cost, var_type=mip.BINARY) for cost in scale.of_edges(costs[affordable])]
    if not _add_flows(model, graph.n, ends, chosen, diameter, stop):
        return None
    return TreeModel(diameter, graph.n, model, scale, [(u, v, edge) for (u, v), edge in zip(ends, chosen, strict=True)])


def _add_flows(
    model: mip.Model,
    n: int,
    ends: list[list[int]],
    chosen: list[mip.Var],
    diameter: mip.Var | int,
    stop: Callable[[], bool],
) -> bool:
    """Constraints (17) to (21). False if `stop` says so first."""
    model += mip.xsum(chosen) == n - 1
    for source, target in combinations(range(n), 2):
        if stop():
            return False
        balance = [mip.LinExpr() for _ in range(n)]
        path = []
        for (u, v), edge in zip(ends, chosen, strict=True):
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
    return True
