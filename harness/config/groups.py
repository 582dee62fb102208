"""The instances of a job, with their diameter limits and budgets."""

from collections.abc import Collection
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

from algorithms import Budget
from algorithms.parameters import require_count, require_positive
from harness.config.keys import BUDGET_KEYS, ENTRY_KEYS
from harness.runs.run import budget_or_default
from instances import Graph, InputError


class InstanceGroup(NamedTuple):
    """An entry of the key `instance`, with its budgets and diameter limits."""

    instance: str | Graph  # a glob stands for several
    name: str | None  # in the study, in place of its own
    budgets: list[Budget]
    limits: list[int | None]  # None for the whole front


def group_instances(grid: dict[str, list[Any]], overridden: Collection[str]) -> list[InstanceGroup]:
    """The instances of a job's grid.

    An instance may be a mapping of the `ENTRY_KEYS`. Its values take the place of the grid's, unless the command has
    `overridden` those. A command that gives both the entry and `diameter` means the entry's.
    """
    own_keys = {"time_limit", "diameter"}.difference(overridden) | ({"diameter"} if "instance" in overridden else set())
    groups = []
    for given in grid["instance"]:
        entry = given if isinstance(given, dict) else {"graph": given}
        if entry.get("graph") is None or entry.keys() - set(ENTRY_KEYS):
            raise InputError(f"an instance is a name, or has the keys {', '.join(ENTRY_KEYS)}; got {given!r}")
        values = grid | {key: _listed(key, entry[key]) for key in own_keys & entry.keys()}
        budgets = [
            _scaled(budget_or_default(*each), scale)
            for *each, scale in product(*(values[key] for key in BUDGET_KEYS), grid["time_scale"])
        ]
        for limit in values["diameter"]:
            require_count("diameter", limit, least=0, optional=True)
        graph, name = entry["graph"], entry.get("name")
        graph = graph if isinstance(graph, Graph) else str(graph)
        groups.append(InstanceGroup(graph, name and str(name), budgets, list(dict.fromkeys(values["diameter"]))))
    return groups


def _listed(key: str, value: Any) -> list[Any]:
    if value == []:
        raise InputError(f"the {key} of an instance has no values.")
    return value if isinstance(value, list) else [value]


def _scaled(budget: Budget, scale: Any) -> Budget:
    require_positive("time_scale", scale)
    if budget.seconds is None or scale == 1:
        return budget
    return replace(budget, seconds=float(f"{budget.seconds * scale:.12g}"))  # 35 × 0.01 is 0.35, not a hair more
