"""Choosing an encoding with a crossover and a mutation that fit it."""

import importlib
import inspect
from functools import cache
from typing import Any

from algorithms.encodings.encoding import Encoding, Operator
from algorithms.encodings.own import OwnEncoding, name_of, own_operator
from instances import Graph, InputError
from instances.errors import suggestion

DEFAULT_ENCODING = "predecessors"
# Each module is imported only when it is needed.
ENCODINGS = {
    "predecessors": "direct.Predecessors",
    "edge_set": "direct.EdgeSet",
    "prufer": "cayley_codes.Prufer",
    "dandelion": "cayley_codes.Dandelion",
    "network_keys": "network_keys.NetworkKeys",
    "permutation": "permutation.Permutation",
    "levels": "levels.Levels",
}
_ARGUMENTS = {
    "crossover": ("mother", "father", "graph", "random"),
    "mutation": ("genotype", "graph", "random"),
    "random": ("graph", "random"),
    "decode": ("genotype", "graph"),
}


class Variation:
    """An encoding on one graph, with its operators `cross` and `mutate`."""

    def __init__(self, encoding: Any, crossover: Any, mutation: Any, graph: Graph, limits: range, seed: int) -> None:
        """The first three are as `check_choice` takes them."""
        self._own = None if _is_built_in(encoding) else _instance(encoding)
        if self._own is None:
            self.encoding = encoding_class(encoding)(graph, limits)
        else:
            self.encoding = OwnEncoding(self._own, graph, limits, seed)
        self.cross = self._operator("crossover", crossover, self.encoding.crossovers[0], seed)
        self.mutate = self._operator("mutation", mutation, self.encoding.mutations[0], seed)

    def _operator(self, kind: str, chosen: Any, usual: str, seed: int) -> Operator:
        chosen = getattr(self._own, kind, usual) if chosen is None else chosen
        if not isinstance(chosen, str):
            return own_operator(kind, _instance(chosen), self.encoding, seed)
        method = getattr(self.encoding, chosen)
        return method if self._own is None else own_operator(kind, method, self.encoding, seed)


def encoding_class(encoding: Any) -> type[Encoding]:
    """The class that implements an encoding."""
    if not _is_built_in(encoding):
        return OwnEncoding
    encoding = encoding or DEFAULT_ENCODING
    if encoding not in ENCODINGS:
        raise InputError(
            f'there is no encoding "{encoding}".{suggestion(encoding, ENCODINGS)} Choose from: {", ".join(ENCODINGS)}; '
            "or name your own class as MODULE.CLASS."
        )
    return _built_in_class(encoding)


@cache
def _built_in_class(encoding: str) -> type[Encoding]:
    module, _, name = ENCODINGS[encoding].partition(".")
    return getattr(importlib.import_module(f"algorithms.encodings.{module}"), name)


def usual_operators(encoding: Any) -> dict[str, str]:
    """The names of a built-in encoding's usual crossover and mutation; nothing for any other."""
    if not _is_built_in(encoding) or (encoding or DEFAULT_ENCODING) not in ENCODINGS:
        return {}
    kind = encoding_class(encoding)
    return {"crossover": kind.crossovers[0], "mutation": kind.mutations[0]}


def keeps_trees(encoding: Any) -> bool:
    """Whether an encoding has a genotype for any tree, that decodes to one at least as good."""
    return encoding_class(encoding).keeps_trees if _is_built_in(encoding) else hasattr(encoding, "encode")


def check_choice(encoding: Any, crossover: Any, mutation: Any) -> None:
    """Raise InputError unless the three go together. Each is None, a name, or the user's own code."""
    kind = encoding_class(encoding)
    title = (encoding or DEFAULT_ENCODING) if _is_built_in(encoding) else name_of(encoding)
    if not _is_built_in(encoding):
        own = _instance(encoding)
        for method in (name for name in _ARGUMENTS if name in ("random", "decode") or hasattr(own, name)):
            _check_arguments(f"the method {method} of the encoding {title}", getattr(own, method, None), method)
    for role, chosen, names in (("crossover", crossover, kind.crossovers), ("mutation", mutation, kind.mutations)):
        if isinstance(chosen, str) and chosen not in names:
            raise InputError(
                f'the encoding {title} has no {role} "{chosen}". Choose from: {", ".join(names)}; or name your own '
                "function as MODULE.FUNCTION."
            )
        if not _is_built_in(chosen):
            _check_arguments(f"the {role} {name_of(chosen)}", _instance(chosen), role)


def _check_arguments(title: str, function: Any, role: str) -> None:
    try:
        inspect.signature(function).bind(*_ARGUMENTS[role])
    except TypeError:
        raise InputError(f"{title} must be a function of ({', '.join(_ARGUMENTS[role])}).") from None
    except ValueError:  # a compiled function need not tell its arguments
        return


def _is_built_in(choice: Any) -> bool:
    return choice is None or isinstance(choice, str)


def _instance(code: Any) -> Any:
    return code() if isinstance(code, type) else code
