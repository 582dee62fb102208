"""An algorithm with its parameters: how it is built, labelled and told apart from others."""

import dataclasses
import inspect
import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from hydra.errors import InstantiationException
from hydra.utils import get_class, instantiate

from algorithms import Algorithm
from harness.runs.provenance import solver_code
from instances import InputError
from instances.errors import suggestion


@dataclass(frozen=True, kw_only=True)
class Variant:
    name: str
    target: str
    params: str  # JSON, with every parameter
    label: str
    seeded: bool
    code: str  # a hash of the source that decides what its runs find

    @classmethod
    def from_config(cls, name: str, config: dict[str, Any]) -> "Variant":
        """`config` is the `algorithm` node. Builds the algorithm once, so that bad parameters fail here."""
        given = dict(config)
        target = given.pop("_target_", None)
        kind = _algorithm_class(name, target)
        defaults = {field.name: _plain(_default(field)) for field in dataclasses.fields(kind) if field.init}
        for key in given.keys() - defaults.keys():
            raise InputError(
                f'algorithm {name} has no parameter "{key}".{suggestion(key, defaults)} '
                f"It has: {', '.join(defaults) or 'none'}."
            )
        params = defaults | {key: _plain(value) for key, value in given.items()}
        for key in (key for key, value in params.items() if value is dataclasses.MISSING):
            raise InputError(f'algorithm {name} needs a value for its parameter "{key}".')
        changed = [f"{key}={_shown(value)}" for key, value in sorted(params.items()) if value != defaults[key]]
        variant = cls(
            name=name,
            target=target,
            params=json.dumps(params, sort_keys=True),
            label=f"{name}({', '.join(changed)})" if changed else name,
            seeded=bool(getattr(kind, "seeded", True)),
            code=solver_code(kind),
        )
        variant.build()
        return variant

    @cached_property
    def identity(self) -> str:
        """Leaves out null parameters, so that a release can add one without renaming every stored run."""
        return identity_of(self.name, self.params)

    def config(self) -> dict[str, Any]:
        return {"_target_": self.target, **json.loads(self.params)}

    def build(self) -> Algorithm:
        try:
            return instantiate(self.config(), _convert_="all")
        except InstantiationException as error:
            raise InputError(f"algorithm {self.name}: {error.__cause__ or error}") from None


def identity_of(name: str, params: str) -> str:
    given = {key: value for key, value in json.loads(params).items() if value is not None}
    return json.dumps([name, given], sort_keys=True)


def _algorithm_class(name: str, target: object) -> type:
    if not isinstance(target, str):
        raise InputError(f"algorithm {name}: its config needs a _target_ that names the class.")
    try:
        kind = get_class(target)
    except (ImportError, ValueError) as error:
        raise InputError(f"algorithm {name}: cannot load {target}: {error.__cause__ or error}") from None
    if not dataclasses.is_dataclass(kind) or not inspect.isroutine(getattr(kind, "solve", None)):
        raise InputError(f"algorithm {name}: {target} must be a dataclass with a method `solve`.")
    return kind


def _default(field: dataclasses.Field[Any]) -> Any:
    return field.default if field.default_factory is dataclasses.MISSING else field.default_factory()


def _plain(value: Any) -> Any:
    """1.0 and 1 are the same parameter, and so are a tuple and a list."""
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**53 else value


def _shown(value: Any) -> str:
    return value if isinstance(value, str) and value.isidentifier() else json.dumps(value, sort_keys=True)
