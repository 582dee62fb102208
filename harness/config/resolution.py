"""Resolves a composed config for every combination of its swept keys, without composing it again.

A swept key stays open until something reads it. Reading an open key raises `_OpenKeyError`; the expansion then takes
each of its values in turn, and resolves again only what was waiting. So instances, seeds and budgets that no
interpolation reads are never multiplied out here.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, cast

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf, open_dict, read_write
from omegaconf.errors import OmegaConfBaseException

from harness.config.keys import GRID_KEYS, default_values
from harness.config.overrides import parse_override
from instances import InputError

_REFERENCE = re.compile(r"\$\{([A-Za-z_]\w*(?:\.[A-Za-z_]\w*)*)\}", re.ASCII)
# These name one of Hydra's jobs, and there are none.
_OF_A_JOB = ("job.num", "job.id", "job.override_dirname", "overrides.task", "runtime.output_dir")
_DEEPEST = 50
_ABSENT = object()


class _OpenKeyError(Exception):
    """Raised on reading a swept key that has no value yet. Its argument is the key."""


class Resolution:
    """The values of a config in each combination of its swept keys.

    `overridden` has the values of keys that are set apart from `config`, which this takes over and changes.

    `clock` is a config whose `${now:...}` is shared, so that all of a sweep's compositions tell the same time.
    """

    def __init__(
        self,
        config: DictConfig,
        overridden: Mapping[str, list[Any]],
        clock: DictConfig,
        *,
        lists_are_sweeps: bool = True,
    ) -> None:
        self._config, self._clock, self._overridden = config, clock, set(overridden)
        self._grid_keys = set(GRID_KEYS if lists_are_sweeps else ())
        written: Any = OmegaConf.to_container(OmegaConf.masked_copy(config, _job_keys(config)))
        self.written = default_values() | _by_dotted_key(written)
        self._choices = {key: [self.written[key]] for key in self._grid_keys} | dict(overridden)
        self._chosen = {
            key: each[0] for key, each in overridden.items() if len(each) == 1 and key not in self._grid_keys
        }
        self._failure: Exception | None = None
        self._ready = False

    def keys_under(self, section: str) -> list[str]:
        """The dotted keys directly below a section."""
        keys = (key.split(".") for key in (*self.written, *self._choices))
        return list(dict.fromkeys(".".join(key[:2]) for key in keys if key[0] == section and len(key) > 1))

    def top_keys(self) -> list[str]:
        """The keys at the top of the config."""
        return list(dict.fromkeys(key.partition(".")[0] for key in (*self.written, *self._choices)))

    def as_written(self, key: str) -> Any:
        """The value of a key, with its interpolations unresolved."""
        return self._chosen.get(key, self._choices.get(key, self.written.get(key)))

    def texts(self) -> str:
        """All that the config and its overrides say, with the interpolations unresolved."""
        said = [each for values in self._choices.values() for each in values if isinstance(each, str | list | dict)]
        return repr([self.written, said])

    def only(self, key: str) -> Any:
        """The value of a key that must not depend on a swept one. It may be under `hydra`."""
        try:
            return self._value(key, 0)
        except _OpenKeyError as error:
            raise InputError(f"{key} holds for the whole sweep, so it cannot depend on {error.args[0]}.") from None

    def cases(self, keys: Sequence[str]) -> Iterator[dict[str, Any]]:
        """The values of `keys` in each combination. A grid key has the list of all that go with the others."""
        return self._expand({}, list(keys))

    def _expand(self, known: dict[str, Any], waiting: list[str]) -> Iterator[dict[str, Any]]:
        blocked, needed = [], ""
        for key in waiting:
            try:
                known[key] = self._grid(key, 0) if key in self._grid_keys else self._value(key, 0)
            except _OpenKeyError as error:
                blocked.append(key)
                needed = needed or error.args[0]
        if not blocked:
            yield known
            return
        needed, values = self._first_to_choose(needed)
        if needed in self._grid_keys and needed in known:
            blocked.append(needed)
        for value in values:
            self._chosen[needed] = value
            yield from self._expand(dict(known), blocked)
        del self._chosen[needed]

    def _first_to_choose(self, key: str) -> tuple[str, list[Any]]:
        """A grid key's own values may wait for another key."""
        for _ in range(_DEEPEST):
            try:
                return key, self._grid(key, 0) if key in self._grid_keys else self._choices[key]
            except _OpenKeyError as error:
                key = error.args[0]
        raise _circular(key)

    def _grid(self, key: str, depth: int) -> list[Any]:
        if key in self._chosen:
            return [self._chosen[key]]
        values = []
        for written in self._choices[key]:
            value = self._resolved(key, written, depth)
            if isinstance(value, str) and (key not in self._overridden or (key != "instance" and value != written)):
                values += _flattened(_spelled_out(key, value))
            else:
                values += value if isinstance(value, list) else [value]
        if not values:
            raise InputError(f"{key} has no values.")
        return values

    def _value(self, key: str, depth: int) -> Any:
        if depth > _DEEPEST:
            raise _circular(key)
        if key in self._chosen:
            return self._chosen[key] if key in self._grid_keys else self._resolved(key, self._chosen[key], depth)
        if key in self._grid_keys and len(self._choices[key]) == 1 and len(values := self._grid(key, depth + 1)) == 1:
            return values[0]
        if key in self._choices:
            raise _OpenKeyError(key)
        written = self.written.get(key, _ABSENT)
        if written is _ABSENT or isinstance(written, dict):
            return self._by_omegaconf(key, _ABSENT)
        return self._resolved(key, written, depth)

    def _resolved(self, key: str, written: Any, depth: int) -> Any:
        """Plain references such as `${seed}` are followed here, since OmegaConf takes a hundred times as long."""
        if isinstance(written, list | dict):
            return self._by_omegaconf(key, written) if re.search(r"\$\{|\?\?\?", repr(written)) else written
        if not isinstance(written, str) or ("${" not in written and written != "???"):
            return written
        pieces = _pieces(written)
        if not pieces or any(name not in self._choices and name not in self.written for name in pieces[1::2]):
            return self._by_omegaconf(key, written)
        values = [self._value(name, depth + 1) for name in pieces[1::2]]
        if len(pieces) == 3 and not pieces[0] and not pieces[2]:
            return values[0]
        return pieces[0] + "".join(f"{value}{text}" for value, text in zip(values, pieces[2::2], strict=True))

    def _by_omegaconf(self, key: str, written: Any) -> Any:
        """Resolves in the key's own place, where relative references mean what they should."""
        config, self._failure = self._prepared(), None
        in_place = written is not _ABSENT and key in self._choices
        try:
            if in_place:
                _put(config, key, written)
            elif written is not _ABSENT and OmegaConf.select(config, key, default=_ABSENT) is _ABSENT:
                _put(config, key, written)  # a default that the config lacks
            value = OmegaConf.select(config, key, throw_on_missing=True)
            if OmegaConf.is_config(value):
                value = OmegaConf.to_container(value, resolve=True, throw_on_missing=True)
        except (OmegaConfBaseException, RecursionError) as error:
            raise self._failure or InputError(f"{key}: {str(error).splitlines()[0]}") from None
        finally:
            if in_place:
                _put(config, key, f"${{treefront.value:{key}}}")
        if self._failure:
            raise self._failure
        return value

    def _prepared(self) -> DictConfig:
        """The config, in which reading an overridden key comes back to `_value`."""
        if not self._ready:
            for key in self._choices:
                _put(self._config, key, f"${{treefront.value:{key}}}")
            for key in _OF_A_JOB:
                _put(self._config, f"hydra.{key}", f"${{treefront.job:{key}}}")
            OmegaConf.get_cache(self._config)["now"] = OmegaConf.get_cache(self._clock)["now"]
            OmegaConf.register_new_resolver("treefront.value", self._asked_for, replace=True)
            OmegaConf.register_new_resolver("treefront.job", self._refuse_job_key, replace=True)
            HydraConfig.instance().cfg = cast(Any, self._config)
            self._ready = True
        return self._config

    def _asked_for(self, key: str) -> Any:
        try:
            return self._value(key, 1)
        except (_OpenKeyError, InputError) as error:
            self._failure = error  # OmegaConf would wrap it, or pass over it
            raise

    def _refuse_job_key(self, key: str) -> None:
        self._failure = InputError(f"${{hydra:{key}}} has no value: a sweep starts no Hydra jobs. Name the keys.")
        raise self._failure


def is_read(key: str, text: str) -> bool:
    """Whether some interpolation in `text` names the key."""
    return bool(re.search(rf"\$\{{[^}}]*(?<!\w){re.escape(key)}(?!\w)", text))


def _job_keys(config: DictConfig) -> list[str]:
    return [str(key) for key in config if key != "hydra"]


def _by_dotted_key(node: dict[Any, Any], prefix: str = "") -> dict[str, Any]:
    found = {}
    for key, value in node.items():
        found[f"{prefix}{key}"] = value
        if isinstance(value, dict):
            found |= _by_dotted_key(value, f"{prefix}{key}.")
    return found


def _put(config: DictConfig, key: str, value: Any) -> None:
    *above, last = key.split(".")
    node = config
    for name in above:
        with read_write(node), open_dict(node):
            node = node.setdefault(name, {})
    with read_write(node), open_dict(node):
        node[last] = value


@lru_cache(maxsize=1000)
def _pieces(text: str) -> list[str]:
    """Text and names in turn; empty if there is more to it than plain references."""
    pieces = _REFERENCE.split(text)
    return [] if len(pieces) == 1 or any("${" in each or "\\" in each for each in pieces[::2]) else pieces


@lru_cache(maxsize=1000)
def _spelled_out(key: str, text: str) -> list[Any]:
    return [text] if key == "instance" and not re.search("[,(]|^\\[", text) else parse_override(f"{key}={text}").values


def _flattened(values: list[Any]) -> list[Any]:
    return [item for value in values for item in (value if isinstance(value, list) else [value])]


def _circular(key: str) -> InputError:
    return InputError(f"{key}: its interpolations go round in a circle.")
