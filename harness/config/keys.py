"""The keys of a sweep, and their defaults."""

from functools import cache
from typing import Any

import yaml

from harness.runs.provenance import CONF
from instances.errors import InputError, suggestion
from instances.rules.options import RULE_NAMES

SECTIONS = ("ray", "read")
AUTO = "auto"  # as `time_scale`: time limits are in the seconds of the reference machine
BUDGET_KEYS = ("time_limit", "max_generations", "max_evaluations")
# In a config, a list or a sweep stands for each value.
GRID_KEYS = ("instance", "diameter", "hops", "seed", *BUDGET_KEYS, "time_scale")
ENTRY_KEYS = ("graph", "name", "family", "diameter", "hops", "time_limit", *RULE_NAMES)  # of an entry of `instance`
SETTING_KEYS = ("study", "memory_limit", "rerun", "dry_run", "ray.address", "ray.workers")


@cache
def default_values() -> dict[str, Any]:
    """The default of each dotted key."""
    config = yaml.safe_load((CONF / "config.yaml").read_bytes())
    nested = {f"{section}.{key}": value for section in SECTIONS for key, value in config[section].items()}
    return {key: value for key, value in config.items() if key not in ("defaults", "hydra", *SECTIONS)} | nested


def known_keys() -> list[str]:
    """All keys of a sweep."""
    return [*default_values(), "algorithm", "experiment"]


def foreign_sweeper(cause: str) -> InputError:
    """The error for a config that was written for another of Hydra's sweepers, such as Optuna's."""
    return InputError(
        f"{cause}: Treefront uses no sweeper plug-in. A sweep is a grid, and treefront tune has Optuna built in. "
        "Remove every override of hydra/sweeper, and all keys of hydra.sweeper but params. Write search_space as "
        "params, such as `algorithm.mutation_rate: interval(0,1)` or `range(20,200)` or `choice(a,b)`, and give "
        "tune.runs=N on the command line in place of n_trials."
    )


def unknown_key(key: str) -> InputError:
    """The error for a key that a sweep does not have."""
    keys = known_keys()
    return InputError(f'unknown key "{key}".{suggestion(key, keys)} The keys are: {", ".join(keys)}.')
