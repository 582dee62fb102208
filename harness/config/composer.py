"""Hydra's composition, with its errors said in one line."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml
from hydra import compose, initialize_config_dir
from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.errors import HydraException, MissingConfigException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from harness.runs.provenance import ROOT
from instances import InputError
from instances.errors import suggestion

CONF = ROOT / "conf"
SECTIONS = ("ray", "read")


@dataclass(frozen=True)
class Composer:
    """Works inside `hydra_session`."""

    config_dir: Path | None = None
    config_name: str = "config"

    def compose(self, overrides: Sequence[str]) -> DictConfig:
        """With the `hydra` node."""
        search = []
        if self.config_dir is not None:
            address = QuotedString(f"file://{self.config_dir.resolve()}", Quote.single)
            search = [f"hydra.searchpath=[{address.with_quotes()}]"]
        try:
            return compose(self.config_name, [*search, *overrides], return_hydra_config=True)
        except MissingConfigException as error:
            group, _, name = (error.missing_cfg_file or "").partition("/")
            if group not in ("algorithm", "experiment"):
                raise InputError(str(error).splitlines()[0]) from None
            known = self.options(group)
            raise InputError(
                f'unknown {group} "{name}".{suggestion(name, known)} Choose from: {", ".join(known)}.'
            ) from None
        except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError) as error:
            if unknown := re.match(r"Could not override '(.+?)'", str(error)):
                raise unknown_key(unknown[1]) from None
            raise InputError(f"bad config: {error} {error.__cause__ or ''}") from None

    def plugin_folders(self) -> list[Path]:
        """Where a `_target_` is looked for, before the installed packages."""
        beside_config = [] if self.config_dir is None else [self.config_dir, self.config_dir.resolve().parent]
        return [*beside_config, Path.cwd()]

    def options(self, group: str) -> list[str]:
        return list(self.files(group))

    def files(self, group: str) -> dict[str, Path]:
        folders = [folder / group for folder in (self.config_dir, CONF) if folder is not None]
        found = {
            file.relative_to(folder).with_suffix("").as_posix(): file
            for folder in folders
            for file in folder.rglob("*.yaml")
        }
        return dict(sorted(found.items()))


@contextmanager
def hydra_session(config_dir: Path | None = None, config_name: str = "config") -> Iterator[Composer]:
    """Leaves the state of a calling Hydra app as it was."""
    if config_dir is not None and not config_dir.is_dir():
        raise InputError(f"--config-dir {config_dir}: no such folder.")
    outer = GlobalHydra.instance().hydra
    GlobalHydra.instance().clear()
    try:
        with initialize_config_dir(str(CONF), job_name="treefront", version_base="1.3"):
            yield Composer(config_dir, config_name)
    finally:
        GlobalHydra.instance().hydra = outer


def resolved(config: DictConfig, key: str) -> Any:
    """A value as plain Python, with its interpolations resolved."""
    try:
        value = OmegaConf.select(config, key, throw_on_missing=True)
        return (
            OmegaConf.to_container(value, resolve=True, throw_on_missing=True) if OmegaConf.is_config(value) else value
        )
    except OmegaConfBaseException as error:
        raise InputError(f"{key}: {str(error).splitlines()[0]}") from None


def known_keys() -> list[str]:
    config = yaml.safe_load((CONF / "config.yaml").read_text())
    nested = [f"{section}.{key}" for section in SECTIONS for key in config[section]]
    return [*(key for key in config if key not in ("defaults", "hydra", *SECTIONS)), "algorithm", "experiment", *nested]


def unknown_key(key: str) -> InputError:
    keys = known_keys()
    return InputError(f'unknown key "{key}".{suggestion(key, keys)} The keys are: {", ".join(keys)}.')
