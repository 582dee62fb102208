"""From the resolved values of a config to jobs."""

import operator
import os
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import asdict
from typing import Any, NamedTuple

from algorithms.evolutionary.population_method import require_front
from algorithms.parameters import require_count, require_flag
from harness.config.groups import InstanceGroup, group_instances
from harness.config.keys import GRID_KEYS, SETTING_KEYS
from harness.config.resolution import Resolution, is_read
from harness.config.settings import Settings, settings_from
from harness.runs.environment_values import private_values, require_no_secret
from harness.runs.variant import Variant
from harness.runs.variant_maker import VariantMaker
from instances import InputError
from instances.advice import advising
from instances.options import ReadOptions
from instances.rules.options import RULE_NAMES

_GROUP_KEYS = [key for key in GRID_KEYS if key != "seed"]


class Job(NamedTuple):
    """One variant on every combination of instances, seeds and budgets."""

    variant: Variant
    groups: list[InstanceGroup]
    seeds: list[int]
    reading: ReadOptions
    repeat_timed: bool
    grid: dict[str, Any]  # as composed, with the rules
    in_format_1: Variant | None  # what the same config meant before it could have the key `front`

    def record(self) -> dict[str, Any]:
        """The job's config, for the study."""
        names = [getattr(each, "name", each) for each in self.grid["instance"]]
        reading = {key: value for key, value in asdict(self.reading).items() if value is not None}
        shown = {"instance": names, "seed": _compact(self.seeds), "read": reading, "repeat_timed": self.repeat_timed}
        grid = {key: values for key, values in self.grid.items() if key != "hops" or values != [None]}
        return {"algorithm": self.variant.config()} | grid | shown


def jobs_of(
    resolution: Resolution,
    maker: VariantMaker,
    environment: dict[str, str],
    overridden: Collection[str],
    warn: Callable[[str], None],
) -> Iterator[tuple[Settings, Job]]:
    """The jobs of a resolved config, each with its settings.

    Each part is built again only when its values change, since there may be a job for every run.
    """
    parameters, options = resolution.keys_under("algorithm"), resolution.keys_under("read")
    names, variant_keys = [key.removeprefix("algorithm.") for key in parameters], [*parameters, "front"]
    last: dict[str, Any] = {}
    # A config may have had a key of its own called diameter, for a parameter to read.
    readers = [key for key in parameters if is_read("diameter", repr(resolution.as_written(key)))]
    if "algorithm.diameter" not in readers:
        for key in readers:
            warn(f"{key} reads diameter, so that is taken for its value and not for the problem's limit.")

    # A key from which the instance's path is made, as in ${root}/a.csv, cannot also be a site of that instance.
    users_own = [key for key in ("hops", *RULE_NAMES) if is_read(key, repr(resolution.as_written("instance")))]
    for key in users_own:
        warn(f"the instance reads {key}, so that is taken for a key of your own and not for a part of the problem.")
    rule_keys = [key for key in RULE_NAMES if key not in users_own]
    unset: dict[str, list[None]] = {}
    if readers:
        unset["diameter"] = [None]
    if "hops" in users_own:
        unset["hops"] = [None]

    secrets = private_values(os.environ, re.findall(r"oc\.env:\W*(\w+)", resolution.texts()))

    def changed(keys: Sequence[str]) -> bool:
        return not last or any(map(operator.is_not, map(values.get, keys), map(last.get, keys)))

    for values in resolution.cases([*variant_keys, *options, *rule_keys, *GRID_KEYS, *SETTING_KEYS, "repeat_timed"]):
        if changed(SETTING_KEYS):
            settings = settings_from(values, environment, resolution.as_written("study"))
        if changed([*_GROUP_KEYS, *rule_keys]):
            grid = {key: values[key] for key in _GROUP_KEYS}
            rules = {key: values[key] for key in rule_keys if values[key] is not None}
            with advising("key"):
                groups = group_instances(grid | unset, rules, overridden)
            grid |= rules
            if "algorithm.diameter" in overridden and any(group.limits != [None] for group in groups):
                raise InputError("give the limit as diameter or as algorithm.diameter, and not as both.")
        if changed(options):
            reading = ReadOptions(**{key.removeprefix("read."): values[key] for key in options})
        if changed(variant_keys):
            given = maker.preset | {name: values[key] for name, key in zip(names, parameters, strict=True)}
            variant, earlier = maker.make(given), None
            if variant.plugin:
                variant.plugin.require_storable()
            require_no_secret(variant.name, variant.params, secrets)
            require_front(front := values["front"])
            if front and "front" not in variant.config():
                warn(f"front has no effect on {variant.name}, which has no population.")
            elif front and given.get("front") is None and "algorithm.front" not in overridden:
                variant, earlier = maker.make(given | {"front": front}), None if "front" in overridden else variant
        if changed(["seed"]):
            for seed in values["seed"]:
                require_count("seed", seed, least=0)
        require_flag("repeat_timed", values["repeat_timed"])
        last = values
        yield settings, Job(variant, groups, values["seed"], reading, values["repeat_timed"], grid, earlier)


def _compact(seeds: list[int]) -> list[int] | str:
    consecutive = len(seeds) > 3 and seeds == list(range(seeds[0], seeds[0] + len(seeds)))
    return f"range({seeds[0]},{seeds[-1] + 1})" if consecutive else seeds
