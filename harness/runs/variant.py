"""An algorithm with its parameters: how it is built, labelled and told apart from others."""

import dataclasses
import hashlib
import importlib
import inspect
import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from algorithms import Algorithm
from harness.runs.plugins import Plugin
from harness.runs.provenance import ROOT, source_hash
from instances import InputError
from instances.errors import suggestion


@dataclass(frozen=True, kw_only=True)
class Variant:
    name: str
    target: str
    params: str  # JSON, with every parameter
    label: str
    plugin: Plugin | None
    seeded: bool = True
    code: str = ""  # a hash of the source that decides what its runs find

    @classmethod
    def from_config(cls, name: str, config: dict[str, Any], folders: Sequence[Path] = ()) -> "Variant":
        """`config` is the `algorithm` node, and `folders` are searched for its class.

        Builds the algorithm once, so that bad parameters fail here.
        """
        given = dict(config)
        target = given.pop("_target_", None)
        if not isinstance(target, str) or "." not in target.strip("."):
            raise InputError(f"algorithm {name}: its config needs a _target_ that names the class, as module.Class.")
        plugin = Plugin.find(target.rpartition(".")[0], folders)
        kind = _algorithm_class(name, target, plugin)
        params, label = _params_and_label(name, kind, given)
        variant = cls(name=name, target=target, params=params, label=label, plugin=plugin)
        algorithm = variant.build()
        return dataclasses.replace(
            variant, seeded=bool(getattr(algorithm, "seeded", True)), code=_code(algorithm, plugin)
        )

    @cached_property
    def identity(self) -> str:
        return identity_of(self.name, self.params)

    def config(self) -> dict[str, Any]:
        return {"_target_": self.target, **json.loads(self.params)}

    def build(self) -> Algorithm:
        kind, params = _algorithm_class(self.name, self.target, self.plugin), json.loads(self.params)
        try:
            if '"_target_"' in self.params:
                from hydra.utils import instantiate  # a worker starts sooner without Hydra

                params = instantiate(params, _convert_="all")
            return kind(**params)
        except Exception as error:
            raise InputError(f"algorithm {self.name}: {error}") from None


def identity_of(name: str, params: str) -> str:
    """Leaves out null parameters, so that a release can add one without renaming every stored run."""
    given = {key: value for key, value in json.loads(params).items() if value is not None}
    return json.dumps([name, given], sort_keys=True)


def _algorithm_class(name: str, target: str, plugin: Plugin | None) -> type:
    module, _, attribute = target.rpartition(".")
    try:
        kind = getattr(plugin.load() if plugin else importlib.import_module(module), attribute)
    except Exception as error:
        raise InputError(f"algorithm {name}: cannot load {target}: {type(error).__name__}: {error}") from None
    if not (isinstance(kind, type) and dataclasses.is_dataclass(kind) and callable(getattr(kind, "solve", None))):
        raise InputError(f"algorithm {name}: {target} must be a dataclass with a method `solve`.")
    return kind


def _params_and_label(name: str, kind: type, given: dict[str, Any]) -> tuple[str, str]:
    fields = [field for field in dataclasses.fields(kind) if field.init]
    defaults = {field.name: _plain(_default(field)) for field in fields}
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
        text = json.dumps(params, sort_keys=True)
    except TypeError as error:
        raise InputError(f"algorithm {name}: parameters must be numbers, text or lists of them. {error}.") from None
    shown = sorted(field.name for field in fields if field.repr and params[field.name] != defaults[field.name])
    return text, f"{name}({', '.join(f'{key}={_shown(params[key])}' for key in shown)})" if shown else name


def _code(algorithm: Algorithm, plugin: Plugin | None) -> str:
    """Ours; then that of a class which is not, and of the `program_files` that an algorithm says it runs."""
    parts, files = [source_hash("algorithms", "harness/runs")], list(getattr(algorithm, "program_files", ()))
    if plugin:
        parts.append(plugin.digest)
    elif not (own_file := Path(inspect.getfile(type(algorithm)))).is_relative_to(ROOT / "algorithms"):
        files.append(own_file)
    return "+".join([*parts, *(hashlib.sha256(Path(file).read_bytes()).hexdigest()[:12] for file in files)])


def _default(field: dataclasses.Field[Any]) -> Any:
    return field.default if field.default_factory is dataclasses.MISSING else field.default_factory()


def _plain(value: Any) -> Any:
    """1.0 and 1 are the same parameter, and so are a tuple and a list."""
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**53 else value


def _shown(value: Any) -> str:
    return value if isinstance(value, str) and value.isidentifier() else json.dumps(value, sort_keys=True)
