"""The table `signatures.json`: the argument types of each kernel, and the kernels that each algorithm calls.

Numba learns both only at a call. `make reference` records them from small runs, so that kernels can be compiled ahead.
"""

import importlib
import json
import re
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from numba.core import types

from instances.compiling.cache import KERNELS, Signature

TABLE = Path(__file__).with_name("signatures.json")
_ARRAY = re.compile(r"(readonly )?(\w+)\[([0-9])([CFA])\]")  # with its dimensions and its layout
_LITERAL = re.compile(r"Literal\[\w+\]\((.*)\)")


class Build(NamedTuple):
    """A kernel with one of its signatures."""

    name: str
    signature: Signature

    @property
    def kernel(self) -> Any:
        """Its dispatcher."""
        return kernel_named(self.name)


def all_kernels() -> list[str]:
    """The full names of all kernels."""
    return list(_table()["kernels"])


def is_listed(name: str) -> bool:
    """Whether the table has a kernel."""
    return name in _table()["kernels"]


def kernel_named(name: str) -> Any:
    """Import a kernel."""
    importlib.import_module(name.rpartition(".")[0])
    return KERNELS[name]


def kernels_of(configs: Iterable[Mapping[str, Any]]) -> list[str]:
    """The kernels that typical runs of these algorithms call, in that order. Those of users' own are not known."""
    known = _table()["algorithms"]
    return list(dict.fromkeys(name for config in configs for name in known.get(algorithm_key(config), ())))


def algorithm_key(config: Mapping[str, Any]) -> str:
    """What decides the kernels of an algorithm: its class, and its encoding if it has one."""
    return " ".join(str(config[key]) for key in ("_target_", "encoding") if config.get(key))


def builds(names: Iterable[str]) -> list[Build]:
    """Some kernels with their signatures."""
    return [Build(name, tuple(map(_parsed, each))) for name in names for each in _table()["kernels"][name]]


def spelled(kind: Any, tuples: dict[str, list[Any]]) -> Any:
    """A Numba type as the table has it. The members of named tuples are entered in `tuples`."""
    if isinstance(kind, types.Array):
        return f"{'' if kind.mutable else 'readonly '}{kind.dtype}[{kind.ndim}{kind.layout}]"
    if not isinstance(kind, types.BaseTuple):
        return str(kind)
    members = [spelled(member, tuples) for member in kind]
    if not isinstance(kind, types.BaseNamedTuple):
        return members
    name = f"{kind.instance_class.__module__}.{kind.instance_class.__name__}"
    while tuples.setdefault(name, members) != members:
        name += "'"  # the same class with other members
    return name


def _parsed(spelling: Any) -> Any:
    if isinstance(spelling, list):
        return types.BaseTuple.from_types(list(map(_parsed, spelling)))
    members = _table()["tuples"].get(spelling)
    if members:
        module, _, name = spelling.rstrip("'").rpartition(".")
        return types.BaseTuple.from_types(list(map(_parsed, members)), getattr(importlib.import_module(module), name))
    array = _ARRAY.fullmatch(spelling)
    if array:
        return types.Array(_parsed(array[2]), int(array[3]), array[4], readonly=bool(array[1]))
    literal = _LITERAL.fullmatch(spelling)
    if literal:
        return types.literal(json.loads(literal[1].lower()))
    return types.boolean if spelling == "bool" else getattr(types, spelling)


@cache
def _table() -> dict[str, dict[str, Any]]:
    return json.loads(TABLE.read_bytes())
