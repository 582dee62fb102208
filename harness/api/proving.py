"""Proofs from Python."""

import os
from typing import Any

from harness.api.keys import described, key_values
from harness.api.study import Study, load
from harness.config.composer import hydra_session
from harness.workflows.prove.driver import run_proofs
from harness.workflows.prove.request import read_requests


def prove(*overrides: str, config_dir: str | os.PathLike[str] | None = None, **keys: Any) -> Study | None:
    """Prove fronts, as `treefront prove` does, with its keys given as to `sweep`. Returns the study; None for a dry
    run.
    """
    values = key_values(keys)
    with hydra_session(config_dir) as composer:
        requests = read_requests(composer, overrides, values)
    ended = list(run_proofs(requests, described("prove", overrides, keys, values)))
    studies = [proofs.settings.study for proofs in ended if not proofs.settings.dry_run]
    return load(*studies) if studies else None
