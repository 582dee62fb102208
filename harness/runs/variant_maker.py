"""From an algorithm's config, or from an object, to a `Variant`."""

import dataclasses
import hashlib
import inspect
import json
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from algorithms.protocol import Traits
from harness.runs.algorithm_class import built, parameter_fields, require_algorithm_class, resolve_class
from harness.runs.code_params import as_stored, resolve, target_in
from harness.runs.plugins import Plugin
from harness.runs.provenance import source_hash
from harness.runs.source_versions import source_version
from harness.runs.variant import TUNED_ON, Variant, is_ours, sorted_json, version_of
from instances.errors import InputError, suggestion
from instances.parameters import require_count


class _Class(NamedTuple):
    """A loaded algorithm class, with what is the same for all its variants."""

    kind: type
    plugin: Plugin | None
    code: str  # of our own source
    files: list[Path]  # its own, if it is installed and not ours
    default_limit: Any  # of its parameter `diameter`, which stands for the problem's limit
    defaults: dict[str, Any]
    shown: list[str]  # the parameters that a label may name
    traits: Traits

    def canonical(self, values: dict[str, Any]) -> dict[str, Any]:
        return self.traits.canonical_params(values) if self.traits.canonical_params else values


class _CodeParam(NamedTuple):
    """The value of a parameter that may be code, with the plug-in or the installed file that has it."""

    value: Any
    plugin: Plugin | None = None
    file: Path | None = None


class VariantMaker:
    """Makes the variants of one algorithm. Each class is looked for in `folders`, loaded and hashed only once."""

    def __init__(
        self, name: str, folders: Sequence[Path] = (), label: str | None = None, plugin: Plugin | None = None
    ) -> None:
        """What a `plugin` has is taken from there, and not from the folders."""
        self._name, self.folders, self._label, self._plugin = name, folders, label, plugin
        self._classes: dict[str, _Class] = {}
        self._found: dict[str, Plugin | None] = {}  # by target
        self.preset: dict[str, Any] = {}  # what a config need not say, because an object has

    def take_object(self, algorithm: object, target: str | None = None) -> None:
        """Start from the class and parameters of an object. `target` is the name of its class in our configs."""
        kind = type(algorithm)
        target = target or f"{kind.__module__}.{kind.__qualname__}"
        require_algorithm_class(self._name, target, kind)
        self._classes[target] = _loaded_class(kind, Plugin.of(kind))
        self.preset = {"_target_": target} | {
            each.name: getattr(algorithm, each.name) for each in parameter_fields(kind)
        }

    def make(self, config: Mapping[str, Any]) -> Variant:
        """The variant of an `algorithm` node. It builds the algorithm once, so that bad parameters fail here.

        Any algorithm takes `label` and `diameter`, even if its class has no such parameters.
        """
        given, name = self.preset | dict(config), self._name
        target, tuned_on = given.pop("_target_", None), str(given.pop(TUNED_ON, None) or "")
        found = self._class(target)
        label = None if "label" in found.defaults else given.pop("label", None)
        label = _checked_label(label if self._label is None else self._label)
        limit = _plain(given.pop("diameter", found.default_limit))
        require_count("diameter", limit, least=0, optional=True)
        parts = {key: self._code_param(given.get(key, found.defaults[key])) for key in found.traits.code_params}
        written = _all_values(name, found, given | {key: part.value for key, part in parts.items()})
        values = found.canonical(written)
        plugin = Plugin.joined([found.plugin, *(part.plugin for part in parts.values())])
        params = _as_json(name, values)
        is_nested = "[" in params or params.count("{") > 1  # then the class gets copies, as on a worker
        traits = Traits.of(built(name, found.kind, json.loads(params) if is_nested else values, limit, plugin))
        files = [*found.files, *(part.file for part in parts.values() if part.file), *map(Path, traits.program_files)]
        digests, versions = [_file_hash(file) for file in files], [_file_version(file) for file in files]
        if plugin:
            digests.insert(0, plugin.digest)
            versions.insert(0, plugin.version)
        return Variant(
            name=name,
            target=target,
            params=params,
            version=version_of(name, target, versions),
            as_given=None if values == written else sorted_json(written),
            default_limit=limit,
            label=label or label_with(name, _changed(found, written)),
            plugin=plugin,
            seeded=bool(traits.seeded),
            code="+".join([found.code, *digests]),
            evaluation_unit=traits.evaluation_unit,
            generation_unit=traits.generation_unit,
            tuned_on=frozenset(tuned_on.split()),
            obeys_rules=bool(traits.obeys_rules or traits.obeys_side_limits),
            obeys_side_limits=bool(traits.obeys_side_limits),
            is_named=label is not None,
        )

    def _class(self, target: Any) -> _Class:
        if not isinstance(target, str) or "." not in target.strip("."):
            raise InputError(
                f"algorithm {self._name}: its config needs a _target_ that names the class, as module.Class."
            )
        if target not in self._classes:
            plugin = self._find(target)
            self._classes[target] = _loaded_class(resolve_class(self._name, target, plugin), plugin)
        return self._classes[target]

    def _code_param(self, given: Any) -> _CodeParam:
        value, plugin = as_stored(given)
        target = target_in(value)
        if not target:
            return _CodeParam(value)
        plugin = plugin or self._find(target)
        if plugin:
            return _CodeParam(value, plugin)
        return _CodeParam(value, file=Path(inspect.getfile(sys.modules[resolve(target, None).__module__])))

    def _find(self, target: str) -> Plugin | None:
        if target not in self._found:
            has_it = self._plugin and self._plugin.has(target)
            self._found[target] = self._plugin if has_it else Plugin.find(target.rpartition(".")[0], self.folders)
        return self._found[target]


def label_with(label: str, values: Mapping[str, Any]) -> str:
    """A label with some parameters added.

    >>> label_with("nsga2", {"population": 50}), label_with("nsga2(population=50)", {"ranking": "fast"})
    ('nsga2(population=50)', 'nsga2(population=50, ranking=fast)')
    """
    if not values:
        return label
    listed = ", ".join(f"{key}={_shown(values[key])}" for key in sorted(values))
    return f"{label[:-1]}, {listed})" if label.endswith(")") and "=" in label else f"{label}({listed})"


def _checked_label(label: Any) -> str | None:
    if label is not None and (isinstance(label, list | dict) or not str(label).strip()):
        raise InputError(f"an algorithm's label must be some text, got {label!r}")
    return None if label is None else str(label)


def _loaded_class(kind: type, plugin: Plugin | None) -> _Class:
    code, files, traits = source_hash("algorithms", "harness/runs"), [], Traits.of(kind)
    if not plugin and not is_ours(f"{kind.__module__}.", code):
        files.append(Path(inspect.getfile(kind)))
    elif not plugin and traits.revision:
        code += f".r{traits.revision}"
    fields = parameter_fields(kind)
    defaults = {field.name: _plain(_default(field)) for field in fields}
    limit = defaults.pop("diameter", None)
    shown = [field.name for field in fields if field.repr and field.name in defaults]
    return _Class(kind, plugin, code, files, None if limit is dataclasses.MISSING else limit, defaults, shown, traits)


def _changed(found: _Class, written: dict[str, Any]) -> dict[str, Any]:
    """The parameters that a label names: those whose default would give another algorithm."""
    differing = [key for key in found.shown if written[key] != found.defaults[key]]
    values = found.canonical(written)
    return {key: written[key] for key in differing if found.canonical(written | {key: found.defaults[key]}) != values}


def _all_values(name: str, found: _Class, given: dict[str, Any]) -> dict[str, Any]:
    defaults = found.defaults
    unknown = sorted(given.keys() - defaults.keys())
    if unknown:
        key = unknown[0]
        raise InputError(
            f'algorithm {name} has no parameter "{key}".{suggestion(key, defaults)} '
            f"It has: {', '.join(defaults) or 'none'}."
        )
    values = defaults | {key: _plain(value) for key, value in given.items()}
    for key, value in values.items():
        if value is dataclasses.MISSING:
            raise InputError(f'algorithm {name} needs a value for its parameter "{key}".')
    return values


def _as_json(name: str, values: dict[str, Any]) -> str:
    try:
        return sorted_json(values)
    except TypeError as error:
        raise InputError(f"algorithm {name}: parameters must be numbers, text or lists of them. {error}.") from None


def _file_hash(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()[:12]


def _file_version(file: Path) -> str:
    return source_version(file.read_bytes()) if file.suffix == ".py" else _file_hash(file)


def _default(field: dataclasses.Field[Any]) -> Any:
    """A class that was pickled has copies of `MISSING`."""
    if callable(field.default_factory):
        return field.default_factory()
    return dataclasses.MISSING if isinstance(field.default, type(dataclasses.MISSING)) else field.default


def _plain(value: Any) -> Any:
    """1.0 and 1 are the same parameter, and so are a tuple and a list."""
    if isinstance(value, dict) and "_target_" in value:
        return {key: each.item() if isinstance(each, np.generic) else each for key, each in value.items()}
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, (list, tuple)):
        return [_plain(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**53 else value


def _shown(value: Any) -> str:
    is_name = isinstance(value, str) and value.replace(".", "_").isidentifier()
    return str(value) if type(value) is int or is_name else sorted_json(value)
