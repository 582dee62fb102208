"""A sweep from Python."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from harness.api.study import Study, load
from harness.config.composer import hydra_session
from harness.config.multirun import expand_multirun
from harness.planning.run_list import print_run_list
from harness.sweeps.driver import run_sweeps
from instances import Graph, load_instance


def sweep(*overrides: str, config_dir: str | os.PathLike[str] | None = None, **keys: Any) -> Study | None:
    """What `treefront sweep` does. Returns the study, with failed runs in it; None for a dry run.

    `overrides` are as on the command line. Each keyword is a config key, with a list or range to sweep it.
    `ray`, `read` and `params` (the algorithm's) take a dict. So may `instance`, of names and graphs.
    """
    values = {}
    for key, value in keys.items():
        if key == "instance":
            values[key] = _instances(value, keys.get("read", {}))
        elif key in ("ray", "read", "params"):
            values |= {f"{key.replace('params', 'algorithm')}.{name}": _listed(each) for name, each in value.items()}
        else:
            values[key] = _listed(value)
    with hydra_session(None if config_dir is None else Path(config_dir)) as composer:
        sweeps = expand_multirun(composer, overrides, values)
    described = [*map(repr, overrides), *(f"{key}={values.get(key, value)!r:.2000}" for key, value in keys.items())]
    studies = []
    for tally in run_sweeps(sweeps, f"harness.sweep({', '.join(described)})"):
        if tally.settings.dry_run:
            print_run_list(tally.plan)
        else:
            studies.append(tally.settings.study)
    return load(*studies) if studies else None


def _listed(value: Any) -> list[Any]:
    each = value if isinstance(value, list | tuple | range | np.ndarray) else [value]
    return [
        item.item() if isinstance(item, np.generic) else os.fspath(item) if isinstance(item, os.PathLike) else item
        for item in each
    ]


def _instances(given: Any, reading: Mapping[str, Any]) -> list[str | Graph]:
    if isinstance(given, dict):
        return [replace(load_instance(graph, **reading), name=str(name)) for name, graph in given.items()]
    each = _listed([given] if isinstance(given, np.ndarray) else given)
    return [item if isinstance(item, str) else load_instance(item, **reading) for item in each]
