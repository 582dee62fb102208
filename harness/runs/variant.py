"""An algorithm with its parameters, and how it is told apart from others."""

import dataclasses
import json
import re
from dataclasses import dataclass
from typing import Any

from algorithms.protocol import Algorithm
from harness.runs.algorithm_class import built, has_parameter, resolve_class
from harness.runs.plugins import Plugin
from harness.runs.read_at_limit import ReadAtLimit

_OUR_FAMILIES = ("annealing", "bounds", "constructive", "evolutionary", "exact", "external", "rivals")
_OURS = (*(f"algorithms.{family}." for family in _OUR_FAMILIES), "harness.proving.")
_LIMIT_IN_LABEL = re.compile(r"\(diameter=[0-9]+\)|(?<=\()diameter=[0-9]+, |, diameter=[0-9]+(?=[,)])")
IMPORTED = "imported"  # the `target` of runs that were made elsewhere
TUNED_ON = "_tuned_on_"  # in a config, the marks of the graphs that its values were tuned on
sorted_json = json.JSONEncoder(sort_keys=True).encode


@dataclass(frozen=True, kw_only=True)
class Variant:
    """An algorithm with values for all its parameters."""

    name: str
    target: str
    params: str  # JSON, with every parameter
    identity: str  # what a run's id takes from it
    label: str
    plugin: Plugin | None
    seeded: bool = True
    code: str = ""  # hashes of the source that decides what its runs find; see `version_of`
    evaluation_unit: str | None = None  # what it counts as one, if it says
    generation_unit: str | None = None
    tuned_on: frozenset[str] = frozenset()
    obeys_rules: bool = False
    is_named: bool = False  # its user chose the label
    as_given: str | None = None  # the parameters as JSON, if their canonical form in `params` differs

    def config(self) -> dict[str, Any]:
        """Its `algorithm` node, as Hydra would have it."""
        return {"_target_": self.target, **json.loads(self.params)}

    def given_config(self) -> dict[str, Any]:
        """The same as it was written, with null for a parameter whose value follows from the others."""
        return self.config() | json.loads(self.as_given or "{}")

    @property
    def max_diameter(self) -> int | None:
        """The diameter limit of the problems that it solves."""
        return diameter_limit_in(self.params)

    def with_limit(self, max_diameter: int | None) -> "Variant":
        """The same for a problem with a diameter limit, which enters its run ids and not its label."""
        if max_diameter is None:
            return self
        params = sorted_json(json.loads(self.params) | {"diameter": max_diameter})
        label = without_limit(self.label)
        return dataclasses.replace(self, params=params, identity=identity_of(self.name, params), label=label)

    def told_apart(self) -> "Variant":
        """The same with its class among its parameters, and so with other run ids than a namesake of another class."""
        params = sorted_json(self.config())
        return dataclasses.replace(self, params=params, identity=identity_of(self.name, params))

    def build(self) -> Algorithm:
        """An instance of its class, with its parameters."""
        params = json.loads(self.params)
        params.pop("_target_", None)
        kind = resolve_class(self.name, self.target, self.plugin)
        if "diameter" in params and not has_parameter(kind, "diameter"):
            max_diameter = params.pop("diameter")
            return ReadAtLimit(built(self.name, kind, params, self.plugin), max_diameter)
        return built(self.name, kind, params, self.plugin)


def diameter_limit_in(params: str) -> int | None:
    """The diameter limit that a run's `params` ask for. A plug-in's parameter of that name counts too."""
    diameter = json.loads(params).get("diameter") if '"diameter"' in params else None
    return diameter if type(diameter) is int else None


def without_limit(label: str) -> str:
    """A label without the diameter limit, which it has if that was given as a parameter.

    >>> without_limit("lbsa(chain=9, diameter=5)~2"), without_limit("rgh(diameter=4)")
    ('lbsa(chain=9)~2', 'rgh')
    """
    return _LIMIT_IN_LABEL.sub("", label)


def identity_without_limit(identity: str) -> str:
    """The identity that an algorithm has under all diameter limits."""
    if '"diameter"' not in identity:
        return identity
    name, values = json.loads(identity)
    return identity_of_values(name, values | {"diameter": None}) if type(values.get("diameter")) is int else identity


def graph_mark(graph_hash: str) -> str:
    """The short form of a graph's hash, with which a config says that it was tuned on that graph."""
    return f"g{graph_hash[:10]}"  # YAML could take it for a number without the letter


def identity_of(name: str, params: str, *, with_class: bool = True) -> str:
    """The text that a run's id takes from its algorithm.

    Leaves out null parameters, so that a release can add one without renaming every stored run.
    """
    return identity_of_values(name, json.loads(params) | ({} if with_class else {"_target_": None}))


def identity_of_values(name: str, values: dict[str, Any]) -> str:
    """The same for parameters that are not JSON yet."""
    return sorted_json([name, {key: value for key, value in values.items() if value is not None}])


def version_of(code: str) -> str:
    """The part of a run's `code` that makes it another algorithm when it changes.

    `code` is the hash of our solver source, which every release changes. Then come `.rN`, where a release has
    changed what one of our algorithms finds, and `+HASH` for each piece of code that is not ours.
    """
    return code.lstrip("0123456789abcdef")


def is_ours(target: str | None, code: str) -> bool:
    """Whether a run's algorithm is one that we ship and test. Only the bounds of those count as proofs."""
    return "+" not in code and (target or "").startswith(_OURS)
