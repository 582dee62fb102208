"""Parameters whose value is the user's own function or class, such as a crossover.

In a run's `params` such a value is a dotted name. An object with parameters is a mapping with a `_target_`.
"""

import dataclasses
import importlib
from functools import partial
from typing import Any

from harness.runs.failures import describe
from harness.runs.plugins import Plugin
from instances import InputError


def target_in(value: Any) -> str | None:
    """The dotted name of the code that a stored value stands for; None if it is a plain value."""
    name = value.get("_target_") if isinstance(value, dict) else value
    return name if isinstance(name, str) and "." in name.strip(".") else None


def as_stored(value: Any) -> tuple[Any, Plugin | None]:
    """A value as `params` has it, with the plug-in of a function, class or object."""
    if value is None or isinstance(value, str | dict | list | int | float):
        return value, None
    is_object = not hasattr(value, "__qualname__")
    code, fields = type(value) if is_object else value, {}
    if hasattr(value, "__self__") and not isinstance(value, type):
        raise InputError(f"{value.__qualname__} is a method. Give a function, or a dataclass with `__call__`.")
    if is_object and dataclasses.is_dataclass(value):
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value) if field.init}
    elif is_object and (getattr(value, "__dict__", True) or "__init__" in vars(code)):
        raise InputError(
            f"{code.__qualname__} must be a function or a dataclass, so that its parameters can be stored."
        )
    plugin = Plugin.of(code)
    target = plugin.pickled[-1].target if plugin and plugin.pickled else f"{code.__module__}.{code.__qualname__}"
    return ({"_target_": target} | fields if fields else target), plugin


def resolve(target: str, plugin: Plugin | None) -> Any:
    """The class or function of a dotted name, from a plug-in or else from the installed packages."""
    module, _, attribute = target.rpartition(".")
    try:
        return plugin.resolve(target) if plugin else getattr(importlib.import_module(module), attribute)
    except Exception as error:
        cause = describe(error) if plugin else f"{type(error).__name__}: {error}"
        raise InputError(f"cannot load {target}: {cause}") from error


def as_code(value: Any, plugin: Plugin | None) -> Any:
    """The function, class or object that a stored value stands for, or else the value itself."""
    target = target_in(value)
    if not target:
        return value
    code = resolve(target, plugin)
    arguments = {key: each for key, each in value.items() if key != "_target_"} if isinstance(value, dict) else {}
    if arguments and not isinstance(code, type):
        return partial(code, **arguments)
    return code(**arguments) if arguments else code
