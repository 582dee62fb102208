"""What a config says that has no effect on the sweep. Each gets a warning, or a refusal if it is likely a slip."""

import re
from collections.abc import Iterator
from typing import Any

from omegaconf import DictConfig, OmegaConf

from harness.config.composer import Composer, Composition
from harness.config.keys import CONF, SECTIONS, foreign_sweeper, known_keys, unknown_key
from harness.config.resolution import Resolution, is_read
from instances import InputError

_HEEDED = re.compile(
    r"sweeper\.params|searchpath|runtime|overrides|(hydra_)?help|env\b|job\.(env_set|env_copy|config_name|override_dir)"
)
_OUR_HYDRA_NODE: dict[str, Any] = {}  # composed once in a process
_INSTEAD = {"sweep": "set study", "run": "set study", "launcher": "see ray.workers and ray.address"}


def require_used_keys(resolution: Resolution, composition: Composition) -> None:
    """Raise InputError for a key that has no effect. A key of the user's own is fine if an interpolation reads it."""
    text = resolution.texts() + repr(OmegaConf.to_container(composition.config.hydra))
    keys = [*resolution.top_keys(), *(key for section in SECTIONS for key in resolution.keys_under(section))]
    for key in keys:
        if key in SECTIONS and not isinstance(resolution.written.get(key, {}), dict | None):
            raise InputError(f"{key} must hold keys, as in {next(k for k in known_keys() if k.startswith(key + '.'))}.")
        if key in (*SECTIONS, *known_keys()) and key != "experiment":
            continue
        if is_read(key, text) and "." not in key:
            continue
        if key != "experiment":
            raise unknown_key(key)
        name = composition.config.hydra.runtime.choices.get("experiment")
        if resolution.written.get(key) and name:
            raise InputError(f"experiment {name} has no effect: its first line must be `# @package _global_`.")
        if resolution.written.get(key):
            raise InputError("the key experiment has no effect in a file. Name the experiment in its `defaults` list.")


def unused_hydra_keys(config: DictConfig, composer: Composer, text: str) -> Iterator[str]:
    """Warnings for where the `hydra` node differs from ours. `text` has the interpolations that might read it."""
    if not _OUR_HYDRA_NODE:
        _OUR_HYDRA_NODE.update(_leaves(OmegaConf.to_container(composer.compose([], ours=True).config.hydra)))
    theirs, ours = dict(_leaves(OmegaConf.to_container(config.hydra))), _OUR_HYDRA_NODE
    if theirs.get("sweeper._target_") != ours["sweeper._target_"]:
        raise foreign_sweeper(f"hydra.sweeper: {theirs.get('sweeper._target_')} is not supported")
    changed = [key for key, value in theirs.items() if value != ours.get(key) and not _HEEDED.match(key)]
    for key in dict.fromkeys(".".join(key.split(".")[:2]) for key in changed):
        harmless = key == "job.name" or (key, getattr(theirs.get(key), "name", "")) == ("mode", "MULTIRUN")
        if not harmless and not is_read(key, text) and not (key == "job.chdir" and theirs[key] is False):
            instead = _INSTEAD.get(key.partition(".")[0])
            yield f"hydra.{key} has no effect, since a sweep starts no Hydra jobs{f'; {instead}' if instead else ''}."


def hidden_files(composer: Composer, composition: Composition) -> Iterator[str]:
    """Warnings for the user's files that lose to one of ours with the same name.

    Only a primary config may be meant for another program. With any other, the runs would not be those asked for.
    """
    for name in composition.files if composer.config_dir else []:
        assert composer.config_dir
        theirs, ours = (folder / f"{name}.yaml" for folder in (composer.config_dir, CONF))
        if theirs.is_file() and ours.is_file() and theirs.read_bytes() != ours.read_bytes():
            complaint = f"{theirs} has no effect: Treefront's own {name}.yaml comes first. Give yours another name."
            if name != "config":
                raise InputError(complaint)
            yield complaint


def _leaves(node: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in node.items():
        if isinstance(value, dict):
            yield from _leaves(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
