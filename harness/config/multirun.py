"""Expands a Hydra multirun into the jobs that Hydra's own sweeper would launch.

Composing a config takes a tenth of a second. So Hydra composes once for each choice of config groups, and the
overrides that only set a value are applied by `Resolution`.
"""

import copy
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import groupby, product
from operator import itemgetter
from typing import Any, NamedTuple

from omegaconf import OmegaConf

from harness.config.composer import Composer, Composition
from harness.config.entries import AlgorithmEntry
from harness.config.jobs import Config, Job, jobs_of
from harness.config.keys import SECTIONS, SETTING_KEYS, default_values, foreign_sweeper
from harness.config.overrides import Choices, last_of_each, parse_override
from harness.config.resolution import Resolution, is_read
from harness.config.settings import Settings
from harness.config.unused import hidden_files, require_used_keys, unused_hydra_keys
from harness.runs.variant import Variant
from harness.terminal import say
from instances import InputError
from instances.process import changed_environment, collector_paused

_OWN_POOL = ("hydra/launcher", "hydra.launcher", "hydra.sweep", "hydra.run")
_STAND_IN = "rgh"  # the config that Hydra composes for an object; it sets no parameter


class Sweep(NamedTuple):
    """The jobs that share their settings, and with those their study."""

    settings: Settings
    jobs: list[Job]


def expand_multirun(
    composer: Composer,
    arguments: Sequence[str],
    values: Mapping[str, list[Any]] | None = None,
    presets_left_out: Collection[str] = (),
    variant: Variant | None = None,
) -> list[Sweep]:
    """The sweeps that some overrides ask for.

    `values` are further overrides, given as Python objects. Those of `algorithm` may be `AlgorithmEntry`s. Warns of
    whatever has no effect.

    `presets_left_out` are keys of `hydra.sweeper.params` that the caller sees to. A `variant` takes the place of the
    algorithms.
    """
    for key in (argument.partition("=")[0].lstrip("+~") for argument in arguments):
        if key.startswith(("hydra/sweeper", "hydra.sweeper")) and not key.startswith("hydra.sweeper.params"):
            raise foreign_sweeper(f"{key} has no effect")
        if key.startswith(_OWN_POOL):
            raise InputError(f"{key} has no effect: a sweep runs on its own pool. See ray.workers and study.")
    typed = [parse_override(argument, composer.loader) for argument in arguments]
    values = dict(values or {})
    has_entries = any(isinstance(each, AlgorithmEntry) for each in values.get("algorithm", []))
    entries = values.pop("algorithm") if has_entries else [None]
    typed += [Choices(key, each, len(each) != 1) for key, each in values.items()]
    expansion, sweeps = _Expansion(composer, presets_left_out), defaultdict[Settings, list[Job]](list)
    with collector_paused():
        for config in (config for entry in entries for config in expansion.configs(typed, entry)):
            with changed_environment(config.environment):
                for settings, same in groupby(jobs_of(config, variant), itemgetter(0)):
                    sweeps[settings] += (job for _, job in same)
    expansion.say_warnings()
    return [Sweep(*each) for each in sweeps.items()]


def compose_variant(composer: Composer, algorithm: Any, params: Mapping[str, Any]) -> Variant:
    """The variant of an algorithm's config, or of an object, with some parameters changed, outside a sweep."""
    typed, expansion = [Choices(f"algorithm.{key}", [value]) for key, value in params.items()], _Expansion(composer)
    (config,) = expansion.configs(typed, AlgorithmEntry(algorithm), with_presets=False)
    variant = config.variant({key: config.resolution.only(key) for key in config.variant_keys})
    expansion.say_warnings()
    return variant


class _Expansion:
    """The expansion of one multirun into configs, which gathers its warnings."""

    def __init__(self, composer: Composer, presets_left_out: Collection[str] = ()) -> None:
        self._composer, self._presets_left_out = composer, presets_left_out
        self._clock = OmegaConf.create()  # holds the one time that all of its configs tell
        self._warnings: dict[str, None] = {}

    def say_warnings(self) -> None:
        for warning in self._warnings:
            say(f"warning: {warning}")

    def configs(
        self, typed: list[Choices], entry: AlgorithmEntry | None, with_presets: bool = True
    ) -> Iterator[Config]:
        if entry:
            typed = [*typed, Choices("algorithm", [_STAND_IN if entry.is_object else entry.algorithm])]
        typed = self._tidied(typed)
        experiments = next((each for each in typed if each.key == "experiment" and each.swept), None)
        # Hydra would drop the sweeper params of swept experiments. Here each is as if it had been run alone.
        for experiment in experiments.values if experiments else [None]:
            own = [Choices(each.element, [experiment]) if each is experiments else each for each in typed]
            presets, params = self._presets(own) if with_presets else ([], {})
            overrides = self._tidied([*presets, *own])
            if experiments and any(each in overrides for each in presets):
                self._warn("each experiment brings its own hydra.sweeper.params, which stock Hydra would leave out.")
            for composition, values in self._compositions(overrides):
                self._check_params(composition, params)
                yield self._config(composition, values, overrides, entry)

    def _warn(self, *warnings: str) -> None:
        self._warnings |= dict.fromkeys(warnings)

    def _tidied(self, overrides: list[Choices]) -> list[Choices]:
        """With one override of each key. Hydra's users write `+experiment=`, whether or not it is in the defaults."""
        tidy = []
        for each in overrides:
            if not each.values:
                raise InputError(f"{each.key} has no values.")
            if each.key in SETTING_KEYS and len(each.values) > 1:
                raise InputError(f"{each.key} takes one value for the whole sweep. Quote a value that has a comma.")
            added = each.element in ("+experiment", "+algorithm")
            listed = added and each.key in self._composer.compose([], partly=True).config.hydra.runtime.choices
            tidy.append(each._replace(element=each.key) if listed else each)
        return last_of_each(tidy)

    def _presets(self, typed: list[Choices]) -> tuple[list[Choices], dict[str, Any]]:
        """The overrides in `hydra.sweeper.params`, and those params. Like Hydra, this sees no swept key."""
        fixed, values = self._divided([each for each in typed if not each.swept])
        texts = [each.texts()[0] for each in fixed]
        composition = self._composer.compose(texts, partly=True)
        if not any(each.key == "algorithm" for each in typed) and len(names := self._named(composition, values)) == 1:
            composition = self._composer.compose([*texts, names[0]], partly=True)
        params = sweeper_params(composition)
        for key in (each.key for each in typed if each.swept and is_read(each.key, repr(params))):
            self._warn(f"as in Hydra, hydra.sweeper.params see the default of {key}, and not its swept values.")
        resolution = Resolution(composition.config, values, self._clock, lists_are_sweeps=False)
        resolved = resolution.only("hydra.sweeper.params") if params else {}
        kept = [f"{key}={value}" for key, value in resolved.items() if key.lstrip("+") not in self._presets_left_out]
        return [parse_override(each, self._composer.loader) for each in kept], params

    def _divided(self, overrides: list[Choices]) -> tuple[list[Choices], dict[str, list[Any]]]:
        """The overrides that Hydra has to apply, and the values of those that just set a key."""
        for_hydra, values = [], {}
        for each in overrides:
            key, others = each.key, [other for other in overrides if other is not each]
            overlaps = any(
                f"{key}.".startswith(f"{other.key}.") or other.key.startswith(f"{key}.")
                for other in others
                if not self._chooses_group(other) and (other.key != key or other.element.startswith("~"))
            )
            own = key in default_values() or re.fullmatch(r"algorithm(\.[A-Za-z_]\w*)+", key)
            added = each.element.startswith("+") and key.isidentifier() and key not in (*SECTIONS, "hydra")
            merges = key != "instance" and any(isinstance(value, dict) for value in each.values)
            if (own or added) and not (overlaps or merges or self._chooses_group(each) or each.element[0] == "~"):
                values[key] = each.values
            else:
                # A parameter that the algorithm's file leaves out needs no +.
                for_hydra.append(each._replace(element=f"++{key}") if own and each.element == key else each)
        return for_hydra, values

    def _chooses_group(self, override: Choices) -> bool:
        """A study in a folder called study, within the config folder, is no config group."""
        key = override.key.partition("@")[0]
        return key != "study" and self._composer.is_group(key) and not isinstance(override.values[0], dict)

    def _compositions(self, overrides: list[Choices]) -> Iterator[tuple[Composition, dict[str, list[Any]]]]:
        for_hydra, values = self._divided(overrides)
        chosen = any(each.key == "algorithm" and self._chooses_group(each) for each in overrides)
        for texts in product(*(each.texts() for each in for_hydra)):
            composition = self._composer.compose(texts, partly=not chosen)
            names = [] if chosen else self._named(composition, values)
            for each in (self._composer.compose([*texts, name]) for name in names) if names else [composition]:
                yield each, values

    def _named(self, composition: Composition, values: dict[str, list[Any]]) -> list[str]:
        """An override for each algorithm that a file names with `algorithm: moea` or a list."""
        named = composition.named_algorithms
        if named is None:
            return []
        resolution = Resolution(copy.deepcopy(composition.config), values | {"_named": [named]}, self._clock)
        named = resolution.only("_named")
        names = parse_override(f"algorithm={named}", self._composer.loader).values if isinstance(named, str) else named
        if not isinstance(names, list) or not names or not all(isinstance(name, str) for name in names):
            raise InputError(f"algorithm must be a name, a list of names, or its parameters; got {named!r}")
        listed = "algorithm" in composition.config.hydra.runtime.choices
        return Choices("algorithm" if listed else "+algorithm", names).texts()

    def _check_params(self, composition: Composition, applied: dict[str, Any]) -> None:
        for key, value in sweeper_params(composition).items():
            if applied.get(key) != value:
                self._warn(
                    f"hydra.sweeper.params has no effect for {key}: {value}. They are read only in a sweep, and as in "
                    "Hydra not from a file that is itself one of the sweep's choices."
                )

    def _config(
        self,
        composition: Composition,
        values: dict[str, list[Any]],
        overrides: list[Choices],
        entry: AlgorithmEntry | None,
    ) -> Config:
        config, name = composition.config, composition.config.hydra.runtime.choices.get("algorithm")
        if not isinstance(name, str) or "algorithm" not in config:
            raise InputError("no algorithm is chosen. Write algorithm=NAME.")
        if entry and entry.is_object:
            config.algorithm = {
                key: value
                for key, value in config.algorithm.items_ex(resolve=False)
                if key != "_target_" and value is not None
            }
        resolution = Resolution(config, values, self._clock)
        for each in overrides:
            if each.element == f"+{each.key}" and each.key in values and resolution.written.get(each.key) is not None:
                self._warn(f"{each.key} is in the config already, so stock Hydra would refuse its +. It is overridden.")
        self._warn(*hidden_files(self._composer, composition))
        require_used_keys(resolution, composition)
        self._warn(*unused_hydra_keys(config, self._composer, resolution.texts()))
        environment = {key: str(value) for key, value in resolution.only("hydra.job.env_set").items()}
        maker, overridden = (entry or AlgorithmEntry(name)).maker(self._composer), {each.key for each in overrides}
        return Config(resolution, maker, environment, overridden, self._warn)


def sweeper_params(composition: Composition) -> dict[str, Any]:
    """The `hydra.sweeper.params` of a config, as they are written."""
    sweeper: Any = OmegaConf.to_container(composition.config.hydra.sweeper)
    params = sweeper.get("params") or {}
    if not isinstance(params, dict):
        raise InputError(f"hydra.sweeper.params must map keys to sweeps, as in `seed: range(10)`; got {params!r}")
    return params
