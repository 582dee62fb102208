"""The source of a study's plug-ins. Nothing here executes it."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import yaml

from harness.runs.constraints import constraint_plugin
from harness.runs.pickled_code import PickledCode
from harness.runs.plugins import Plugin
from harness.runs.variant import Variant
from harness.study.transaction import File
from instances import Graph, InputError

_MANIFEST = "plugin.json"


def plugin_folder(study: Path, code: str) -> Path | None:
    """The folder with the plug-in that a run's `code` names, if the study has it."""
    folders = (study / "plugins" / digest for digest in code.split("+")[1:] if digest.isalnum())
    return next((folder for folder in folders if (folder / _MANIFEST).exists()), None)


def plugin_files(study: Path, variants: Iterable[Variant], graphs: Iterable[Graph]) -> Iterator[File]:
    """The files for those plug-ins that the study lacks. Each folder can serve as a `--config-dir`."""
    with_plugin = {(each.plugin.digest, each.name): (each.plugin, each) for each in variants if each.plugin}
    folders = {digest: plugin for (digest, _), (plugin, _) in with_plugin.items()}
    constraints = (constraint_plugin(graph.rules.side_limits.constraint) for graph in graphs)
    folders |= {plugin.digest: plugin for plugin in constraints if plugin}
    for (digest, name), (plugin, variant) in with_plugin.items():
        config = study / "plugins" / digest / "algorithm" / f"{name}.yaml"
        if not plugin.pickled and ".." not in config.relative_to(study).parts and not config.exists():
            yield config, yaml.safe_dump(variant.config(), sort_keys=False, allow_unicode=True)
    for digest, plugin in folders.items():
        if not (study / "plugins" / digest / _MANIFEST).exists():
            yield from _files(study / "plugins" / digest, plugin)


def _files(folder: Path, plugin: Plugin) -> Iterator[File]:
    yield from ((folder / name, source) for name, source in plugin.sources)
    for number, code in enumerate(plugin.pickled):
        yield folder / f"{number}.py", code.source
    pickled = [{"target": code.target, "fingerprint": code.fingerprint} for code in plugin.pickled]
    yield folder / _MANIFEST, json.dumps({"sources": [name for name, _ in plugin.sources], "pickled": pickled})


def read_plugin(folder: Path) -> Plugin:
    """A stored plug-in, not yet loaded."""
    try:
        manifest = json.loads((folder / _MANIFEST).read_bytes())
        if any(not (folder / name).resolve().is_relative_to(folder.resolve()) for name in manifest["sources"]):
            raise ValueError("it names a file outside its folder")
        sources = tuple((name, (folder / name).read_bytes()) for name in manifest["sources"])
        pickled = tuple(_read_code(folder, number, each) for number, each in enumerate(manifest["pickled"]))
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{folder} cannot be read: {error}") from None
    plugin = Plugin(str(folder.resolve()), sources, pickled)
    if plugin.digest != folder.name:
        raise InputError(f"the source in {folder} has been changed since it was stored.")
    return plugin


def _read_code(folder: Path, number: int, entry: dict[str, Any]) -> PickledCode:
    code = PickledCode(entry["target"], entry["fingerprint"], b"")
    if "cells" in entry:  # format 3 stored a pickle
        return code._replace(
            payload=(folder / f"{number}.pickle").read_bytes(), cells=tuple(map(tuple, entry["cells"]))
        )
    path = folder / f"{number}.py"
    source = path.read_text(encoding="utf-8")
    return code._replace(source=source, cells=((str(path), source),))
