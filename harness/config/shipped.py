"""Our own algorithms' configs, read without Hydra. Composing one takes longer than proving a small front."""

from collections.abc import Mapping
from typing import Any

import yaml

from harness.config.keys import CONF


def plain_config(algorithm: Any, params: Mapping[str, Any]) -> dict[str, Any] | None:
    """The config of one of our algorithms with some parameters changed. None if it is not ours, or needs composing."""
    files = {file.stem: file for file in (CONF / "algorithm").glob("*.yaml")}
    if not isinstance(algorithm, str) or algorithm not in files or not all(map(_is_plain, params.items())):
        return None
    return yaml.safe_load(files[algorithm].read_text()) | dict(params)


def _is_plain(param: tuple[str, Any]) -> bool:
    """Whether Hydra would pass it on as it is."""
    key, value = param
    is_literal = isinstance(value, str) and "${" not in value and value != "???"
    return key.isidentifier() and (is_literal or value is None or isinstance(value, int | float))
