"""Algorithms that a Python program gives as objects, or under labels of its own."""

import importlib
from typing import Any, NamedTuple

from harness.config.composer import Composer
from harness.runs.algorithm_class import parameter_fields
from harness.runs.plugins import Plugin
from harness.runs.shipped import config_names, read_config
from harness.runs.variant_maker import VariantMaker
from instances import InputError


class AlgorithmEntry(NamedTuple):
    """The name of an algorithm's config, or an algorithm itself, with an optional label."""

    algorithm: Any
    label: str | None = None

    @property
    def is_object(self) -> bool:
        """Whether it has no config."""
        return not isinstance(self.algorithm, str)

    def maker(self, composer: Composer, plugin: Plugin | None = None) -> VariantMaker:
        """The maker of its variants. One of our own objects has the name, and so the run ids, of its config."""
        if not self.is_object:
            return VariantMaker(self.algorithm, composer.plugin_folders(), self.label, plugin)
        if isinstance(self.algorithm, type):
            raise InputError(f"give an algorithm and not its class: write {self.algorithm.__name__}().")
        name, target = _our_config(self.algorithm) or (type(self.algorithm).__name__, None)
        maker = VariantMaker(name, composer.plugin_folders(), self.label, plugin)
        maker.take_object(self.algorithm, target)
        return maker


def _our_config(algorithm: object) -> tuple[str, str] | None:
    """The name and `_target_` of the config for an object. Configs of one class differ in what no label shows."""
    kind = type(algorithm)
    hidden = [field.name for field in parameter_fields(kind) if not field.repr]
    for config_name in config_names() if kind.__module__.startswith("algorithms.") else ():
        config = read_config(config_name)
        module, _, name = config["_target_"].rpartition(".")
        is_its_class = name == kind.__name__ and getattr(importlib.import_module(module), name) is kind
        if is_its_class and all(config.get(key) == getattr(algorithm, key) for key in hidden):
            return config_name, config["_target_"]
    return None
