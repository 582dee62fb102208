"""Config keys given as Python keywords."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from harness.config.entries import AlgorithmEntry
from harness.config.keys import ENTRY_KEYS
from instances import load_instance
from instances.advice import advising
from instances.rules.options import RULE_NAMES, RuleOptions


def key_values(keys: Mapping[str, Any]) -> dict[str, list[Any]]:
    """The values to sweep, by dotted key."""
    values = {}
    for key, value in keys.items():
        if key == "instance":
            values[key] = _instances(value, keys.get("read", {}))
        elif key == "algorithm":
            values[key] = _algorithms(value)
        elif key in RULE_NAMES:
            values[key] = _rule_values(key, value)
        elif key in ("ray", "read", "params", "tune"):
            values |= {f"{key.replace('params', 'algorithm')}.{name}": _listed(each) for name, each in value.items()}
        else:
            values[key] = _listed(value)
    return values


def described(function: str, overrides: Sequence[str], keys: Mapping[str, Any], values: Mapping[str, Any]) -> str:
    """The call, for the study's record."""
    has_entries = any(isinstance(each, AlgorithmEntry) for each in values.get("algorithm", []))
    shown = {key: each for key, each in values.items() if key != "algorithm" or not has_entries}
    words = [*map(repr, overrides), *(f"{key}={shown.get(key, value)!r:.2000}" for key, value in keys.items())]
    return f"harness.{function}({', '.join(words)})"


def _listed(value: Any) -> list[Any]:
    each = value if isinstance(value, list | tuple | range | np.ndarray) else [value]
    return [
        item.item() if isinstance(item, np.generic) else os.fspath(item) if isinstance(item, os.PathLike) else item
        for item in each
    ]


def _rule_values(key: str, given: Any) -> list[Any]:
    """Several roots, or some pairs, are one value. A list of lists of roots, or of files or tables, is a sweep."""
    each = given if isinstance(given, list | range) and len(given) else [given]
    if key == "root":
        each = each if all(isinstance(item, list) or item is None for item in each) else [given]
    elif key in ("keep", "existing", "forbid"):
        is_sweep = all(item is None or isinstance(item, str | os.PathLike) or hasattr(item, "columns") for item in each)
        each = each if is_sweep else [given]
    return [_rule_value(key, item) for item in each]


def _rule_value(key: str, given: Any) -> Any:
    with advising("keyword"):
        return getattr(RuleOptions(**{key: given.item() if isinstance(given, np.generic) else given}), key)


def _algorithms(given: Any) -> list[Any]:
    if isinstance(given, dict):
        return [AlgorithmEntry(algorithm, str(label)) for label, algorithm in given.items()]
    each = _listed(given)
    return each if all(isinstance(item, str) for item in each) else list(map(AlgorithmEntry, each))


def _instances(given: Any, reading: Mapping[str, Any]) -> list[Any]:
    if isinstance(given, dict) and not (_is_entry(given) and given.keys() - {"graph", "name"}):
        return [replace(load_instance(graph, **reading), name=str(name)) for name, graph in given.items()]
    each = _listed([given] if isinstance(given, np.ndarray) else given)
    return [_instance(item, reading) for item in each]


def _instance(given: Any, reading: Mapping[str, Any]) -> Any:
    if not _is_entry(given):
        return given if isinstance(given, str) else load_instance(given, **reading)
    limits = {key: _listed(given[key]) for key in ("diameter", "hops", "time_limit") if key in given}
    rules = {key: _rule_value(key, given[key]) for key in RULE_NAMES if key in given}
    return given | limits | rules | {"graph": _instance(given["graph"], reading)}


def _is_entry(given: Any) -> bool:
    return isinstance(given, dict) and "graph" in given and given.keys() <= set(ENTRY_KEYS)
