"""Hydra's composition, with its errors said in one line."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import yaml
from hydra import initialize_config_dir
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from hydra.errors import HydraException, MissingConfigException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from harness.config.keys import CONF, foreign_sweeper, known_keys, unknown_key
from harness.runs.plugins import plugin_folders
from instances.errors import InputError, suggestion

__all__ = ["CONF", "Composer", "Composition", "hydra_session", "known_keys"]


class Composition(NamedTuple):
    """A config as Hydra has composed it."""

    config: DictConfig  # with the `hydra` node
    named_algorithms: Any  # what a file gave as `algorithm: NAME` or as a list of names; None if no file did
    files: list[str]  # the configs that it was made of, such as experiment/demo


class _Loader(ConfigLoaderImpl):
    """Takes `algorithm: moea` out of a file, where Hydra would put that text in place of the algorithm's config."""

    named_algorithms: Any
    files: list[str]

    def _load_single_config(self, default: Any, repo: Any) -> Any:
        loaded = super()._load_single_config(default, repo)
        self.files.append(str(default.config_path).removesuffix(".yaml"))
        content = OmegaConf.to_container(loaded.config)
        if isinstance(content, dict) and isinstance(content.get("algorithm"), str | list):
            self.named_algorithms = content["algorithm"]
            del loaded.config["algorithm"]
        return loaded


class Composer:
    """Composes configs inside `hydra_session`. As in Hydra, our own configs come before those of `config_dir`."""

    def __init__(self, config_dir: Path | None, config_name: str) -> None:
        self.config_dir, self._config_name = config_dir, config_name
        search_path = GlobalHydra.instance().config_loader().get_search_path()
        if config_dir is not None:
            search_path.prepend("command-line", f"file://{config_dir.resolve()}", SearchPathQuery(provider="schema"))
        self.loader = _Loader(search_path)

    def compose(self, overrides: Sequence[str], *, partly: bool = False, ours: bool = False) -> Composition:
        """Compose the config with some overrides.

        `partly` lets a group that must be chosen stay open, and `ours` starts from our own primary config.
        """
        loader, name = self.loader, "config" if ours else self._config_name
        loader.named_algorithms, loader.files = None, []
        try:
            config = loader.load_configuration(name, list(overrides), RunMode.MULTIRUN if partly else RunMode.RUN)
        except MissingConfigException as error:
            if (error.missing_cfg_file or "").startswith("hydra/sweeper/"):
                raise foreign_sweeper(f"a config chooses {error.missing_cfg_file}") from None
            group, _, name = (error.missing_cfg_file or "").partition("/")
            if group not in ("algorithm", "experiment"):
                raise InputError(str(error).splitlines()[0]) from None
            known = self.options(group)
            raise InputError(
                f'unknown {group} "{name}".{suggestion(name, known)} Choose from: {", ".join(known)}.'
            ) from None
        except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError, TypeError, KeyError) as error:
            unknown = re.match(r"Could not override '(.+?)'\.\nTo append to your config", str(error))
            if unknown:
                raise unknown_key(unknown[1]) from None
            key = re.search(r"hydra[./]sweeper[./](?!params)[\w/]+", f"{error} {error.__cause__ or ''}")
            if key:
                raise foreign_sweeper(f"a config sets {key[0]}") from None
            raise InputError(f"bad config: {error} {error.__cause__ or ''}") from None
        return Composition(config, loader.named_algorithms, loader.files)

    def is_group(self, key: str) -> bool:
        """Whether a key names a config group."""
        return self.loader.repository.group_exists(key)

    def plugin_folders(self) -> list[Path]:
        """The `plugin_folders` of its config folder."""
        return plugin_folders(self.config_dir)

    def options(self, group: str) -> list[str]:
        """The names of a group's configs."""
        return list(self.files(group))

    def files(self, group: str) -> dict[str, Path]:
        """The files of a group's configs, by name."""
        folders = [folder / group for folder in (self.config_dir, CONF) if folder is not None]
        found = {
            file.relative_to(folder).with_suffix("").as_posix(): file
            for folder in folders
            for file in folder.rglob("*.yaml")
        }
        return dict(sorted(found.items()))


@contextmanager
def hydra_session(config_dir: str | os.PathLike[str] | None = None, config_name: str = "config") -> Iterator[Composer]:
    """A context in which Hydra is set up. It leaves the state of a calling Hydra app as it was."""
    if config_dir is not None and not Path(config_dir).is_dir():
        raise InputError(f"--config-dir {config_dir}: no such folder.")
    outer, outer_job = GlobalHydra.instance().hydra, HydraConfig.instance().cfg
    GlobalHydra.instance().clear()
    try:
        with initialize_config_dir(str(CONF), job_name="treefront", version_base="1.3"):
            yield Composer(None if config_dir is None else Path(config_dir), config_name)
    finally:
        GlobalHydra.instance().hydra, HydraConfig.instance().cfg = outer, outer_job
