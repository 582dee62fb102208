"""A sweep from Python."""

import os
from typing import Any

from harness.api.keys import described, key_values
from harness.api.study import Study, load
from harness.config.composer import hydra_session
from harness.config.multirun import expand_multirun
from harness.workflows.sweep.driver import run_sweeps
from harness.workflows.sweep.run_list import print_run_list


def sweep(*overrides: str, config_dir: str | os.PathLike[str] | None = None, **keys: Any) -> Study | None:
    """Run a sweep, as `treefront sweep` does. Returns the study, with failed runs in it; None for a dry run.

    `overrides` are as on the command line. Each keyword is a config key, with a list or range to sweep it. `ray`,
    `read` and `params` (the algorithm's) take a dict. So may `instance`, of names and graphs, and `algorithm`, of
    labels and algorithms. An algorithm is the name of a config, or an object.
    """
    values = key_values(keys)
    with hydra_session(config_dir) as composer:
        sweeps = expand_multirun(composer, overrides, values)
    studies = []
    for swept in run_sweeps(sweeps, described("sweep", overrides, keys, values)):
        if swept.settings.dry_run:
            print_run_list(swept.plan)
        else:
            studies.append(swept.settings.study)
    return load(*studies) if studies else None
