"""An algorithm with its parameters, and how it is told apart from others."""

import hashlib
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from algorithms.protocol import Algorithm
from harness.runs.algorithm_class import built, resolve_class
from harness.runs.plugins import Plugin
from harness.runs.shipped import config_names, read_config
from instances import Graph
from instances.problem import Problem

_OUR_FAMILIES = ("annealing", "bounds", "constructive", "evolutionary", "exact", "external", "rivals")
PROVER = "treefront.prove"  # the `target` of proofs
IMPORTED = "imported"  # the `target` of runs that were made elsewhere
TUNED_ON = "_tuned_on_"  # in a config, the marks of the graphs that its values were tuned on

sorted_json = json.JSONEncoder(sort_keys=True).encode


@dataclass(frozen=True, kw_only=True)
class Variant:
    """An algorithm with values for all its parameters. Its name, parameters and version identify it."""

    name: str
    target: str
    label: str
    version: str  # see `version_of`
    params: str = "{}"  # JSON, with every parameter
    plugin: Plugin | None = None
    seeded: bool = True
    code: str = ""  # exact hashes of all its source: ours, then `.rN` for a revision, then `+HASH` for any other
    evaluation_unit: str | None = None  # what it counts as one, if it says
    generation_unit: str | None = None
    tuned_on: frozenset[str] = frozenset()
    obeys_rules: bool = False
    obeys_side_limits: bool = False
    is_named: bool = False  # its user chose the label
    as_given: str | None = None  # the parameters as JSON, if their canonical form in `params` differs
    default_limit: int | None = None  # the `diameter` in its config or its class, for a problem that states no limit

    @cached_property
    def identity(self) -> str:
        """Its name, its parameters and its version, as one text."""
        return identity_of(self.name, self.params, self.version)

    def config(self) -> dict[str, Any]:
        """Its `algorithm` node, as Hydra would have it."""
        limit = {} if self.default_limit is None else {"diameter": self.default_limit}
        return {"_target_": self.target, **json.loads(self.params), **limit}

    def given_config(self) -> dict[str, Any]:
        """The same as it was written, with null for a parameter whose value follows from the others."""
        return self.config() | json.loads(self.as_given or "{}")

    def problem(self, graph: Graph, diameter: Any = None, hops: Any = None) -> Problem:
        """The problem with these limits, or if there is none with its `default_limit`."""
        return Problem(graph, self.default_limit if diameter is None and hops is None else diameter, hops)

    def build(self) -> Algorithm:
        """An instance of its class, with its parameters."""
        kind = resolve_class(self.name, self.target, self.plugin)
        return built(self.name, kind, json.loads(self.params), self.default_limit, self.plugin)


def identity_of(name: str, params: str, version: str, limit: int | None = None) -> str:
    """The text that a run's id takes from its algorithm and from its problem's limit.

    It leaves out null parameters, so that a release can add one without renaming every stored run.
    """
    values = json.loads(params) | {"diameter": limit}
    return sorted_json([name, {key: value for key, value in values.items() if value is not None}]) + version


def version_of(name: str, target: str, hashes: Sequence[str] = ()) -> str:
    """A hash of an algorithm's class and of its code that is not ours. Empty for one that we ship by this name."""
    if not hashes and name in config_names() and read_config(name)["_target_"] == target:
        return ""
    return hashlib.sha256(" ".join([target, *hashes]).encode()).hexdigest()[:12]


@cache
def revision_in(code: str) -> str:
    """The `.rN` in a run's `code`, which says that a release has changed what one of our algorithms finds."""
    return "".join(re.findall(r"\.r[0-9]+", code))


def is_ours(target: str | None, code: str) -> bool:
    """Whether a run's algorithm is one that we ship and test. Only the bounds of those count as proofs."""
    families = tuple(f"algorithms.{family}." for family in _OUR_FAMILIES)
    return target is not None and "+" not in code and (target == PROVER or target.startswith(families))


def graph_mark(graph_hash: str) -> str:
    """The short form of a graph's hash, with which a config says that it was tuned on that graph."""
    return f"g{graph_hash[:10]}"  # YAML could take it for a number without the letter
