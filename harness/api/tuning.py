"""Tuning from Python."""

import os
import re
from typing import Any

from harness.api.keys import described, key_values
from harness.config.composer import hydra_session
from harness.workflows.tune.driver import run_tuning
from harness.workflows.tune.request import read_request
from harness.workflows.tune.results import Tuning

_SWEEP = re.compile(r"(interval|range|choice|tag|int|float|sort|shuffle)\(.*\)")


def tune(*overrides: str, config_dir: str | os.PathLike[str] | None = None, **keys: Any) -> Tuning | None:
    """Tune an algorithm, as `treefront tune` does, with its keys given as to `sweep`. Returns None for a dry run.

    In `params`, a list, a range or a text such as "interval(0,1)" is tuned. `tune` takes a dict, such as {"runs": 500}.
    """
    values, spaces = key_values(keys), []
    for name, value in keys.get("params", {}).items():
        if isinstance(value, range) and len(value) > 1:  # Python's leaves its stop out
            value = f"range({min(value[0], value[-1])},{max(value[0], value[-1])},{abs(value.step)})"
        if isinstance(value, str) and _SWEEP.fullmatch(value):
            spaces.append(f"algorithm.{name}={value}")
            del values[f"algorithm.{name}"]
    with hydra_session(config_dir) as composer:
        request = read_request(composer, [*overrides, *spaces], values)
    return run_tuning(request, described("tune", overrides, keys, values))
