"""An algorithm with its parameters: how it is built, labelled and told apart from others."""

import dataclasses
import hashlib
import importlib
import inspect
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from algorithms.protocol import Algorithm, Traits
from harness.runs.plugins import Plugin
from harness.runs.provenance import source_hash
from instances.errors import InputError, suggestion

_OUR_FAMILIES = ("annealing", "constructive", "evolutionary", "exact", "external", "rivals")
_OURS = (*(f"algorithms.{family}." for family in _OUR_FAMILIES), "harness.proving.")
TUNED_ON = "_tuned_on_"  # in a config, the marks of the graphs that its values were tuned on
_SORTED_JSON = json.JSONEncoder(sort_keys=True).encode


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

    def config(self) -> dict[str, Any]:
        """Its `algorithm` node, as Hydra would have it."""
        return {"_target_": self.target, **json.loads(self.params)}

    @property
    def max_diameter(self) -> int | None:
        """The diameter limit of the problems that it solves."""
        return diameter_limit_in(self.params)

    def told_apart(self) -> "Variant":
        """The same with its class among its parameters, and so with other run ids than a namesake of another class."""
        params = _SORTED_JSON(self.config())
        return dataclasses.replace(self, params=params, identity=identity_of(self.name, params))

    def build(self) -> Algorithm:
        """An instance of its class, with its parameters."""
        params = json.loads(self.params)
        params.pop("_target_", None)
        return _built(self.name, _algorithm_class(self.name, self.target, self.plugin), params)


class VariantMaker:
    """Makes the variants of one algorithm. Each class is looked for in `folders`, loaded and hashed only once."""

    def __init__(self, name: str, folders: Sequence[Path] = ()) -> None:
        self._name, self._folders = name, folders
        self._classes: dict[str, _Class] = {}

    def make(self, config: Mapping[str, Any]) -> Variant:
        """The variant of an `algorithm` node. It builds the algorithm once, so that bad parameters fail here."""
        given, name = dict(config), self._name
        target, tuned_on = given.pop("_target_", None), str(given.pop(TUNED_ON, None) or "")
        if not isinstance(target, str) or "." not in target.strip("."):
            raise InputError(f"algorithm {name}: its config needs a _target_ that names the class, as module.Class.")
        if target not in self._classes:
            self._classes[target] = _load_class(name, target, self._folders)
        found = self._classes[target]
        values, params, label = _params_and_label(name, found, given)
        identity = _identity(name, values)
        algorithm = _built(name, found.kind, json.loads(params) if "[" in params or params.count("{") > 1 else values)
        traits = Traits.of(algorithm)
        return Variant(
            name=name,
            target=target,
            params=params,
            identity=identity,
            label=label,
            plugin=found.plugin,
            seeded=bool(traits.seeded),
            code="+".join([found.code, *map(_file_hash, traits.program_files)]),
            evaluation_unit=traits.evaluation_unit,
            generation_unit=traits.generation_unit,
            tuned_on=frozenset(tuned_on.split()),
        )


def diameter_limit_in(params: str) -> int | None:
    """The diameter limit that a run's `params` ask for. A plug-in's parameter of that name counts too."""
    diameter = json.loads(params).get("diameter")
    return diameter if type(diameter) is int else None


def graph_mark(graph_hash: str) -> str:
    """The short form of a graph's hash, with which a config says that it was tuned on that graph."""
    return f"g{graph_hash[:10]}"  # YAML could take it for a number without the letter


def identity_of(name: str, params: str, *, with_class: bool = True) -> str:
    """The text that a run's id takes from its algorithm.

    Leaves out null parameters, so that a release can add one without renaming every stored run.
    """
    return _identity(name, json.loads(params) | ({} if with_class else {"_target_": None}))


def _identity(name: str, values: dict[str, Any]) -> str:
    return _SORTED_JSON([name, {key: value for key, value in values.items() if value is not None}])


def version_of(code: str) -> str:
    """The part of a run's `code` that makes it another algorithm when it changes.

    `code` is the hash of our solver source, which every release changes. Then come `.rN`, where a release has
    changed what one of our algorithms finds, and `+HASH` for each piece of code that is not ours.
    """
    return code.lstrip("0123456789abcdef")


def is_ours(target: str | None, code: str) -> bool:
    """Whether a run's algorithm is one that we ship and test. Only the bounds of those count as proofs."""
    return "+" not in code and (target or "").startswith(_OURS)


class _Class(NamedTuple):
    """A loaded algorithm class, with what is the same for all its variants."""

    kind: type
    plugin: Plugin | None
    code: str
    defaults: dict[str, Any]
    shown: list[str]  # the parameters that a label may name


def _load_class(name: str, target: str, folders: Sequence[Path]) -> _Class:
    plugin = Plugin.find(target.rpartition(".")[0], folders)
    kind = _algorithm_class(name, target, plugin)
    code = source_hash("algorithms", "harness/runs")
    if plugin:
        code += f"+{plugin.digest}"
    elif not is_ours(f"{kind.__module__}.", code):
        code += f"+{_file_hash(inspect.getfile(kind))}"
    elif revision := Traits.of(kind).revision:
        code += f".r{revision}"
    fields = [field for field in dataclasses.fields(kind) if field.init]
    defaults = {field.name: _plain(_default(field)) for field in fields}
    return _Class(kind, plugin, code, defaults, sorted(field.name for field in fields if field.repr))


def _built(name: str, kind: type, params: dict[str, Any]) -> Algorithm:
    try:
        if "'_target_'" in repr(params):
            from hydra.utils import instantiate  # a worker starts sooner without Hydra

            params = instantiate(params, _convert_="all")
        return kind(**params)
    except Exception as error:
        raise InputError(f"algorithm {name}: {error}") from None


def _algorithm_class(name: str, target: str, plugin: Plugin | None) -> type:
    module, _, attribute = target.rpartition(".")
    try:
        kind = getattr(plugin.load() if plugin else importlib.import_module(module), attribute)
    except Exception as error:
        raise InputError(f"algorithm {name}: cannot load {target}: {type(error).__name__}: {error}") from None
    if not (isinstance(kind, type) and dataclasses.is_dataclass(kind) and callable(getattr(kind, "solve", None))):
        raise InputError(f"algorithm {name}: {target} must be a dataclass with a method `solve`.")
    return kind


def _params_and_label(name: str, found: _Class, given: dict[str, Any]) -> tuple[dict[str, Any], str, str]:
    """All parameters, as values and as JSON, and the label."""
    defaults = found.defaults
    for key in given.keys() - defaults.keys():
        raise InputError(
            f'algorithm {name} has no parameter "{key}".{suggestion(key, defaults)} '
            f"It has: {', '.join(defaults) or 'none'}."
        )
    params = defaults | {key: _plain(value) for key, value in given.items()}
    for key, value in params.items():
        if value is dataclasses.MISSING:
            raise InputError(f'algorithm {name} needs a value for its parameter "{key}".')
    try:
        text = _SORTED_JSON(params)
    except TypeError as error:
        raise InputError(f"algorithm {name}: parameters must be numbers, text or lists of them. {error}.") from None
    shown = [key for key in found.shown if params[key] != defaults[key]]
    return params, text, f"{name}({', '.join(f'{key}={_shown(params[key])}' for key in shown)})" if shown else name


def _file_hash(file: str | Path) -> str:
    return hashlib.sha256(Path(file).read_bytes()).hexdigest()[:12]


def _default(field: dataclasses.Field[Any]) -> Any:
    return field.default if field.default_factory is dataclasses.MISSING else field.default_factory()


def _plain(value: Any) -> Any:
    """1.0 and 1 are the same parameter, and so are a tuple and a list."""
    if isinstance(value, (list, tuple)):
        return [_plain(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**53 else value


def _shown(value: Any) -> str:
    return (
        str(value) if type(value) is int or (isinstance(value, str) and value.isidentifier()) else _SORTED_JSON(value)
    )
