"""Expands a Hydra multirun into jobs.

A Hydra job costs a tenth of a second even when empty. So Hydra composes once for each choice of config groups,
and the keys that only hold values (instances, seeds, budgets, parameters) are swept inside the job.
"""

import copy
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf

from algorithms.parameters import require_count
from harness.config.composer import SECTIONS, Composer, known_keys, resolved, unknown_key
from harness.config.groups import BUDGET_KEYS, InstanceGroup, group_instances
from harness.config.overrides import Choices, parse_override
from harness.config.settings import Settings, parse_memory_limit
from harness.runs.variant import Variant
from instances import InputError
from instances.options import ReadOptions

_GRID_KEYS = ("instance", "seed", *BUDGET_KEYS)
_SETTING_KEYS = ("study", "memory_limit", "rerun", "dry_run", "ray.address", "ray.workers")


@dataclass(frozen=True)
class Job:
    """One variant on every combination of instances, seeds and budgets."""

    variant: Variant
    groups: list[InstanceGroup]
    seeds: list[int]
    reading: ReadOptions
    config: dict[str, Any]  # as composed, for the record


def expand_multirun(
    composer: Composer, arguments: Sequence[str], values: Mapping[str, list[Any]] | None = None
) -> tuple[list[Job], Settings]:
    """`values` are further overrides, given as Python objects."""
    typed = _parse(arguments)
    for key, each in (values or {}).items():
        typed[key] = Choices(key, each, [] if _swept_inside(key) else [f"{key}={json.dumps(value)}" for value in each])
    jobs: list[Job] = []
    settings = []
    for experiment in typed.pop("experiment").texts if "experiment" in typed else [None]:
        chosen = [experiment] if experiment else []
        base = composer.compose(chosen)
        presets = resolved(base, "hydra.sweeper.params") or {}
        choices = _parse([f"{key}={value}" for key, value in presets.items()]) | typed
        for texts in product(*(each.texts for each in choices.values() if not _swept_inside(each.key))):
            config = composer.compose([*chosen, *texts]) if texts else base
            _check_keys(config)
            jobs += _jobs(composer, config, choices)
        settings.append(_settings(config, choices))
    if len({each.study for each in settings}) > 1:
        raise InputError("these experiments name different studies. Choose one with study=FOLDER.")
    return jobs, settings[0]


def compose_variant(composer: Composer, name: str, params: Mapping[str, Any]) -> Variant:
    if not re.fullmatch(r"[\w./-]+", name, re.ASCII):
        raise InputError(f'unknown algorithm "{name}". Choose from: {", ".join(composer.options("algorithm"))}.')
    return _variant(composer, composer.compose([f"algorithm='{name}'"]), params)


def _swept_inside(key: str) -> bool:
    return key in (*_GRID_KEYS, *_SETTING_KEYS, "time_scale") or key.startswith("algorithm.")


def _parse(arguments: Sequence[str]) -> dict[str, Choices]:
    """As in Hydra, the last override of a key wins."""
    parsed = {}
    for argument in arguments:
        key = argument.partition("=")[0].lstrip("+~")
        if key.startswith(("hydra/launcher", "hydra/sweeper", "hydra.launcher", "hydra.sweep", "hydra.run")):
            raise InputError(f"{key} has no effect: a sweep runs on its own pool. See ray.workers and study.")
        parsed[key] = parse_override(argument, as_texts=not _swept_inside(key))
    return parsed


def _check_keys(config: DictConfig) -> None:
    present = [
        *map(str, config),
        *(f"{section}.{key}" for section in SECTIONS for key in resolved(config, section) or {}),
    ]
    for key in set(present) - {"hydra", *SECTIONS, *known_keys()}:
        raise unknown_key(key)


def _jobs(composer: Composer, config: DictConfig, choices: dict[str, Choices]) -> Iterator[Job]:
    grid = {key: _grid_values(config, choices, key) for key in _GRID_KEYS}
    for seed in grid["seed"]:
        require_count("seed", seed, least=0)
    reading = {key: value for key, value in (resolved(config, "read") or {}).items() if value is not None}
    scale = choices["time_scale"].values if "time_scale" in choices else [resolved(config, "time_scale")]
    groups = group_instances(grid, scale, own_limits="time_limit" not in choices)
    recorded = grid | {"time_scale": scale, "read": reading, "seed": _compact(grid["seed"])}
    recorded["instance"] = [getattr(each, "name", each) for each in grid["instance"]]
    swept = {
        key.removeprefix("algorithm."): each.values for key, each in choices.items() if key.startswith("algorithm.")
    }
    for values in product(*swept.values()):
        variant = _variant(composer, config, dict(zip(swept, values, strict=True)))
        yield Job(variant, groups, grid["seed"], ReadOptions(**reading), {"algorithm": variant.config()} | recorded)


def _variant(composer: Composer, config: DictConfig, params: Mapping[str, Any]) -> Variant:
    name = config.hydra.runtime.choices.get("algorithm")
    if name is None or "algorithm" not in config:
        raise InputError("no algorithm is chosen. Write algorithm=NAME.")
    config = copy.deepcopy(OmegaConf.masked_copy(config, [str(key) for key in config if key != "hydra"]))
    for key, value in params.items():
        OmegaConf.update(config, f"algorithm.{key}", value, merge=False, force_add=True)
    return Variant.from_config(name, resolved(config, "algorithm"), composer.plugin_folders())


def _grid_values(config: DictConfig, choices: dict[str, Choices], key: str) -> list[Any]:
    if key in choices:
        values = choices[key].values
    elif isinstance(value := resolved(config, key), str):
        values = parse_override(f"{key}={value}", as_texts=False).values
    else:
        values = [value]
    flat = [item for value in values for item in (value if isinstance(value, list) else [value])]
    if not flat:
        raise InputError(f"{key} has no values.")
    return flat


def _compact(seeds: list[int]) -> list[int] | str:
    consecutive = len(seeds) > 3 and seeds == list(range(seeds[0], seeds[0] + len(seeds)))
    return f"range({seeds[0]},{seeds[-1] + 1})" if consecutive else seeds


def _settings(config: DictConfig, choices: dict[str, Choices]) -> Settings:
    values = {}
    for key in _SETTING_KEYS:
        if key in choices and len(choices[key].values) > 1:
            raise InputError(f"{key} takes one value for the whole sweep.")
        values[key] = choices[key].values[0] if key in choices else resolved(config, key)
    if values["study"] in (None, ""):
        raise InputError("study must name a folder.")
    if "${" in str(values["study"]):
        config.study = values["study"]
        values["study"] = resolved(config, "study")
    return Settings(
        study=Path(str(values["study"])).expanduser(),
        memory_limit=parse_memory_limit(values["memory_limit"]),
        rerun=values["rerun"],
        dry_run=values["dry_run"],
        address=None if values["ray.address"] in (None, "local") else str(values["ray.address"]),
        workers=values["ray.workers"],
    )
