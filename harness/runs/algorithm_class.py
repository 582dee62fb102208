"""Loading the class of an algorithm, and making an instance of it."""

import dataclasses
from functools import lru_cache
from typing import Any

from algorithms.protocol import Algorithm
from harness.runs.code_params import as_code, resolve
from harness.runs.plugins import Plugin
from instances import InputError


def resolve_class(name: str, target: str, plugin: Plugin | None) -> type:
    """The class that a `_target_` names, from its plug-in or else from the installed packages."""
    try:
        kind = resolve(target, plugin)
    except InputError as error:
        raise InputError(f"algorithm {name}: {error}") from error.__cause__
    require_algorithm_class(name, target, kind)
    return kind


def require_algorithm_class(name: str, target: str, kind: Any) -> None:
    """Raise InputError unless this is a class with `solve` whose parameters, if it has any, are dataclass fields."""
    if not isinstance(kind, type) or not callable(getattr(kind, "solve", None)):
        raise InputError(f"algorithm {name}: {target} must be a dataclass with a method `solve`.")
    if not dataclasses.is_dataclass(kind) and any("__init__" in vars(base) for base in kind.__mro__[:-1]):
        raise InputError(f"algorithm {name}: {target} must be a dataclass, so that its parameters can be stored.")


def parameter_fields(kind: type) -> list[dataclasses.Field[Any]]:
    """The fields of a class that are its parameters."""
    return [field for field in dataclasses.fields(kind) if field.init] if dataclasses.is_dataclass(kind) else []


@lru_cache(maxsize=256)
def has_parameter(kind: type, name: str) -> bool:
    """Whether a class has a parameter of this name."""
    return any(field.name == name for field in parameter_fields(kind))


def built(name: str, kind: type, params: dict[str, Any], limit: int | None, plugin: Plugin | None) -> Algorithm:
    """An instance of a class, which gets the `limit` if it has a parameter called diameter.

    Its `code_params` come from the plug-in. Any other parameter that has a `_target_` is instantiated as in Hydra.
    """
    try:
        code = {key: as_code(params[key], plugin) for key in getattr(kind, "code_params", ()) if key in params}
        params = {key: value for key, value in params.items() if key not in code}
        if "'_target_'" in repr(params):
            from hydra.utils import instantiate  # a worker starts sooner without Hydra

            params = instantiate(params, _convert_="all")
        if has_parameter(kind, "diameter"):
            params["diameter"] = limit
        return kind(**params, **code)
    except Exception as error:
        raise InputError(f"algorithm {name}: {error}") from error
