"""A user's own limit on trees, as a plug-in."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from harness.runs.code_params import as_code, as_stored, target_in
from harness.runs.plugin_imports import IMPORTER
from harness.runs.plugins import Plugin
from harness.runs.variant import version_of
from instances import InputError
from instances.advice import option
from instances.rules.options import RuleOptions
from instances.rules.side_limits import Constraint


@dataclass(frozen=True)
class PluginFunction:
    """A function that travels to the workers as its name and its plug-in, and is loaded there."""

    stored: Any  # as from `as_stored`
    plugin: Plugin | None

    def __getstate__(self) -> dict[str, Any]:
        return {"stored": self.stored, "plugin": self.plugin}

    def __call__(self, *arguments: Any) -> Any:
        return self.loaded(*arguments)

    @cached_property
    def loaded(self) -> Callable[..., Any]:
        """The function itself."""
        with IMPORTER.restored():  # an algorithm may be running, and yet import files of its own
            function = as_code(self.stored, self.plugin)
        function = function() if isinstance(function, type) else function
        if not callable(function):
            raise InputError(f"the constraint {target_in(self.stored)} is no function.")
        return function


def with_constraint_loaded(rules: RuleOptions, folders: Sequence[Path]) -> RuleOptions:
    """The rules with a `Constraint` in place of a function, or of its dotted name in one of the `folders`."""
    if rules.constraint is None or isinstance(rules.constraint, Constraint):
        return rules
    stored, plugin = as_stored(rules.constraint)
    target = target_in(stored)
    if not target:
        raise InputError(
            f"{option('constraint')} takes a function or its dotted name, as in mine.allows; got {stored!r}"
        )
    if isinstance(rules.constraint, str):
        plugin = Plugin.find(target.rpartition(".")[0], folders)
    function = PluginFunction(stored, plugin)
    _ = function.loaded  # so that a mistake shows before any run
    hashes = [json.dumps(stored, sort_keys=True, default=repr), *([plugin.version] if plugin else [])]
    return replace(rules, constraint=Constraint(target, version_of("constraint", target, hashes), function))


def constraint_plugin(constraint: object) -> Plugin | None:
    """The plug-in with the code of a `Constraint`, unless that is installed or not loaded."""
    function = constraint.function if isinstance(constraint, Constraint) else None
    return function.plugin if isinstance(function, PluginFunction) else None
