"""The thesis's Model 3, section 3.1, with the diameter as its objective: a unit of flow for each pair."""

from collections.abc import Callable
from itertools import combinations

import mip

from algorithms.exact.solver import new_model
from instances import Graph, InputError

_MOST_VARIABLES = 500_000  # about 2 GB once a solver has it


def check_flow_model_fits(graph: Graph) -> None:
    variables = graph.n * (graph.n - 1) * graph.m
    if variables > _MOST_VARIABLES:
        raise InputError(
            f"{graph.name}: Model 3 would need {variables:,} flow variables, and the limit is "
            f"{_MOST_VARIABLES:,}. Set the parameter phase_one=bfs."
        )


def build_flow_model(graph: Graph, solver: str, stop: Callable[[], bool]) -> tuple[mip.Model, list[mip.Var]] | None:
    """The model and its variable for each of `graph.edges()`. None if `stop` says so first."""
    ends = graph.edges()[0].tolist()
    model = new_model(solver)
    diameter = model.add_var(obj=1, lb=1, var_type=mip.INTEGER)
    chosen = [model.add_var(var_type=mip.BINARY) for _ in ends]
    model += mip.xsum(chosen) == graph.n - 1
    for source, target in combinations(range(graph.n), 2):
        if stop():
            return None
        balance = [mip.LinExpr() for _ in range(graph.n)]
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
    return model, chosen
