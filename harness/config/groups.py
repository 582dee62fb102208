"""The instances of a job, with their rules, limits and budgets."""

from collections.abc import Collection
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

from algorithms import Budget
from harness.config.keys import AUTO, BUDGET_KEYS, ENTRY_KEYS
from harness.runs.run import budget_or_default
from instances import Graph, InputError
from instances.parameters import require_positive
from instances.rules.options import RULE_NAMES, RuleOptions


class InstanceGroup(NamedTuple):
    """An entry of the key `instance`, with its budgets, limits and rules."""

    instance: str | Graph  # a glob stands for several
    name: str | None  # in the study, in place of its own
    family: str | None  # the same
    budgets: list[Budget]
    limits: list[tuple[Any, Any]]  # on the diameter and on the hops
    rules: RuleOptions


def group_instances(
    grid: dict[str, list[Any]], rules: dict[str, Any], overridden: Collection[str]
) -> list[InstanceGroup]:
    """The instances of a job's grid.

    An instance may be a mapping of the `ENTRY_KEYS`. Its values take the place of the grid's, unless the command has
    `overridden` those. A command that gives both the entry and a limit or a rule means the entry's.
    """
    of_problem = {"diameter", "hops", *RULE_NAMES}
    own_keys = {"time_limit", *of_problem}.difference(overridden) | (of_problem if "instance" in overridden else set())
    groups = []
    for given in grid["instance"]:
        entry = given if isinstance(given, dict) else {"graph": given}
        if entry.get("graph") is None or entry.keys() - set(ENTRY_KEYS):
            raise InputError(f"an instance is a name, or has the keys {', '.join(ENTRY_KEYS)}; got {given!r}")
        values = grid | {key: _listed(key, entry[key]) for key in own_keys & entry.keys() & grid.keys()}
        own_rules = RuleOptions(**rules | {key: entry[key] for key in own_keys & entry.keys() & set(RULE_NAMES)})
        budgets = [
            _scaled(budget_or_default(*each), scale)
            for *each, scale in product(*(values[key] for key in BUDGET_KEYS), grid["time_scale"])
        ]
        own_limit = own_keys & entry.keys() & {"diameter", "hops"}
        if len(own_limit) == 1:
            values |= {key: [None] for key in {"diameter", "hops"} - own_limit}
        graph = entry["graph"] if isinstance(entry["graph"], Graph) else str(entry["graph"])
        limits, name = list(product(values["diameter"], values["hops"])), entry.get("name")
        family = None if entry.get("family") is None else str(entry["family"])
        groups.append(InstanceGroup(graph, name and str(name), family, budgets, limits, own_rules))
    return groups


def _listed(key: str, value: Any) -> list[Any]:
    if value == []:
        raise InputError(f"the {key} of an instance has no values.")
    return value if isinstance(value, list) else [value]


def _scaled(budget: Budget, scale: Any) -> Budget:
    if scale == AUTO:  # each worker scales its own runs
        return budget
    require_positive("time_scale", scale)
    if budget.seconds is None or scale == 1:
        return budget
    return replace(budget, seconds=float(f"{budget.seconds * scale:.12g}"))  # 35 × 0.01 is 0.35, not a hair more
