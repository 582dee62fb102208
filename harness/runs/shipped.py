"""Our own algorithms' configs, read without Hydra. Composing one takes longer than proving a small front."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import yaml

from harness.runs.provenance import CONF


@cache
def config_names() -> list[str]:
    """The names of our algorithms' configs, without those in subfolders."""
    return sorted(file.stem for file in (CONF / "algorithm").glob("*.yaml"))


@cache
def read_config(name: str) -> dict[str, Any]:
    """The config with one of the `config_names`."""
    return yaml.safe_load((CONF / "algorithm" / f"{name}.yaml").read_bytes())


def plain_config(algorithm: Any, params: Mapping[str, Any]) -> dict[str, Any] | None:
    """The config of one of our algorithms with some parameters changed. None if it is not ours, or needs composing."""
    if not isinstance(algorithm, str) or algorithm not in config_names() or not all(map(_is_plain, params.items())):
        return None
    return read_config(algorithm) | dict(params)


def _is_plain(param: tuple[str, Any]) -> bool:
    """Whether Hydra would pass it on as it is."""
    key, value = param
    is_literal = isinstance(value, str) and "${" not in value and value != "???"
    return key.isidentifier() and (is_literal or value is None or isinstance(value, int | float))
