"""From the resolved values of a config to jobs."""

import operator
import os
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

from algorithms import Budget
from algorithms.evolutionary.population_method import require_front
from harness.config.groups import InstanceGroup, group_instances
from harness.config.keys import GRID_KEYS, SETTING_KEYS
from harness.config.resolution import Resolution
from harness.config.settings import Settings, settings_from
from harness.runs.constraints import constraint_plugin, with_constraint_loaded
from harness.runs.environment_values import private_values, require_no_secret
from harness.runs.variant import Variant
from harness.runs.variant_maker import VariantMaker
from instances import InputError
from instances.advice import advising
from instances.options import ReadOptions
from instances.parameters import require_count, require_flag
from instances.rules.options import RULE_NAMES, RuleOptions

_GROUP_KEYS = [key for key in GRID_KEYS if key != "seed"]
_Part = TypeVar("_Part")
Values = dict[str, Any]  # by dotted key


class Config(NamedTuple):
    """A config that Hydra has composed, with one choice of each config group."""

    resolution: Resolution
    maker: VariantMaker
    environment: dict[str, str]
    overridden: Collection[str]  # the keys that the command gives
    warn: Callable[[str], None]

    @property
    def variant_keys(self) -> list[str]:
        """The keys that decide its algorithm's variant."""
        return [*self.resolution.keys_under("algorithm"), "front"]

    def variant(self, values: Values) -> Variant:
        """The variant that some values of the `variant_keys` give."""
        given = self.maker.preset | {key.removeprefix("algorithm."): values[key] for key in values if key != "front"}
        variant, front = self.maker.make(given), values["front"]
        require_front(front)
        if front and "front" not in variant.config():
            self.warn(f"front has no effect on {variant.name}, which has no population.")
        elif front and given.get("front") is None and "algorithm.front" not in self.overridden:
            return self.maker.make(given | {"front": front})
        return variant


class Job(NamedTuple):
    """One variant on every combination of instances, seeds and budgets."""

    variant: Variant
    groups: list[InstanceGroup]
    grid: Values  # what the groups were made of
    seeds: list[int]
    reading: ReadOptions
    repeat_timed: bool

    def seeded(self, variant: Variant, budget: Budget) -> Variant:
        """A variant as this job runs it under a budget: `repeat_timed` makes it run once for each seed."""
        return replace(variant, seeded=True) if self.repeat_timed and budget.seconds and not variant.seeded else variant

    def record(self) -> dict[str, Any]:
        """The job's config, for the study."""
        names = [getattr(each, "name", each) for each in self.grid["instance"]]
        reading = {key: value for key, value in asdict(self.reading).items() if value is not None}
        shown = {"instance": names, "seed": _compact(self.seeds), "read": reading, "repeat_timed": self.repeat_timed}
        return {"algorithm": self.variant.config()} | self.grid | shown


def jobs_of(config: Config, fixed: Variant | None = None) -> Iterator[tuple[Settings, Job]]:
    """The jobs of a config, each with its settings. A `fixed` variant takes the place of the config's algorithm."""
    resolution = config.resolution
    secrets = private_values(os.environ, re.findall(r"oc\.env:\W*(\w+)", resolution.texts()))

    def storable_variant(values: Values) -> Variant:
        variant = fixed or config.variant(values)
        if variant.plugin:
            variant.plugin.require_storable()
        require_no_secret(variant.name, variant.params, secrets)
        return variant

    study = resolution.as_written("study")
    settings = _Latest([*SETTING_KEYS, "time_scale"], lambda values: settings_from(values, config.environment, study))
    variant = _Latest([] if fixed else config.variant_keys, storable_variant)
    groups = _Latest([*_GROUP_KEYS, *RULE_NAMES], lambda values: _groups(values, config))
    reading = _Latest(resolution.keys_under("read"), _reading)
    seeds = _Latest(["seed"], _seeds)
    keys = [*variant.keys, *reading.keys, *RULE_NAMES, *GRID_KEYS, *SETTING_KEYS, "repeat_timed"]
    for values in resolution.cases(keys):
        repeat_timed = values["repeat_timed"]
        require_flag("repeat_timed", repeat_timed)
        job = Job(variant(values), *groups(values), seeds(values), reading(values), repeat_timed)
        if "algorithm.diameter" in config.overridden:
            agreeing = (None, None), (job.variant.default_limit, None)
            if any(limits not in agreeing for group in job.groups for limits in group.limits):
                raise InputError("give the limit as diameter or as algorithm.diameter, and not as both.")
        yield settings(values), job


class _Latest(Generic[_Part]):
    """A part of a job that is built again only when the values of its keys change. There may be a job for every run."""

    def __init__(self, keys: Sequence[str], build: Callable[[Values], _Part]) -> None:
        self.keys, self._build = keys, build
        self._values: list[Any] | None = None

    def __call__(self, values: Values) -> _Part:
        own = list(map(values.get, self.keys))
        if self._values is None or any(map(operator.is_not, own, self._values)):
            self._values, self._part = own, self._build(dict(zip(self.keys, own, strict=True)))
        return self._part


@advising("key")
def _groups(values: Values, config: Config) -> tuple[list[InstanceGroup], Values]:
    grid = {key: values[key] for key in _GROUP_KEYS}
    rules = {key: values[key] for key in RULE_NAMES if values[key] is not None}
    groups = group_instances(grid, rules, config.overridden)
    return [group._replace(rules=_storable(group.rules, config.maker.folders)) for group in groups], grid | rules


def _storable(rules: RuleOptions, folders: Sequence[Path]) -> RuleOptions:
    loaded = with_constraint_loaded(rules, folders)
    plugin = constraint_plugin(loaded.constraint)
    if plugin:
        plugin.require_storable()
    return loaded


def _reading(values: Values) -> ReadOptions:
    return ReadOptions(**{key.removeprefix("read."): value for key, value in values.items()})


def _seeds(values: Values) -> list[int]:
    for seed in values["seed"]:
        require_count("seed", seed, least=0)
    return list(values["seed"])


def _compact(seeds: list[int]) -> list[int] | str:
    consecutive = len(seeds) > 3 and seeds == list(range(seeds[0], seeds[0] + len(seeds)))
    return f"range({seeds[0]},{seeds[-1] + 1})" if consecutive else seeds
