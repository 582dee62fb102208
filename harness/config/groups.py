"""The instances of a job, with their budgets."""

from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

from algorithms import Budget
from algorithms.parameters import require_positive
from harness.config.keys import BUDGET_KEYS
from harness.runs.run import budget_or_default
from instances import Graph, InputError


class InstanceGroup(NamedTuple):
    """An entry of the key `instance`, with its budgets."""

    instance: str | Graph  # a glob stands for several
    name: str | None  # in the study, in place of its own
    budgets: list[Budget]


def group_instances(grid: dict[str, list[Any]], *, own_limits: bool) -> list[InstanceGroup]:
    """The instances of a job's grid.

    An instance in a config may be `{graph: ..., name: ..., time_limit: ...}`; `own_limits` lets its limit count.
    """
    groups = []
    for given in grid["instance"]:
        entry = given if isinstance(given, dict) else {"graph": given}
        if entry.get("graph") is None or entry.keys() - {"graph", "name", "time_limit"}:
            raise InputError(f"an instance is a name, or has the keys graph, name and time_limit; got {given!r}")
        limits = grid | ({"time_limit": [entry["time_limit"]]} if own_limits and "time_limit" in entry else {})
        budgets = [
            _scaled(budget_or_default(*each), scale)
            for *each, scale in product(*(limits[key] for key in BUDGET_KEYS), grid["time_scale"])
        ]
        graph, name = entry["graph"], entry.get("name")
        groups.append(InstanceGroup(graph if isinstance(graph, Graph) else str(graph), name and str(name), budgets))
    return groups


def _scaled(budget: Budget, scale: Any) -> Budget:
    require_positive("time_scale", scale)
    if budget.seconds is None or scale == 1:
        return budget
    return replace(budget, seconds=float(f"{budget.seconds * scale:.12g}"))  # 35 × 0.01 is 0.35, not a hair more
