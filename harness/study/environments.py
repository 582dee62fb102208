"""Keeping apart the runs of different `hydra.job.env_set`, which is no part of a run's id."""

import hashlib
import re
from collections.abc import Collection, Mapping
from pathlib import Path

from harness.runs.environment_values import private_values
from harness.runs.status import FAILED
from harness.study.reader import read_table
from instances import InputError

MARK_KEY = "environment_mark"  # in the record of a sweep


def environment_mark(environment: Mapping[str, str]) -> str:
    """A hash of some variables, too short to give their values away. Secrets are left out, since they get renewed."""
    secrets = private_values(environment, ())
    settings = sorted((name, value) for name, value in environment.items() if value not in secrets)
    return "m" + hashlib.sha256(repr(settings).encode()).hexdigest()[:4]


def require_same_environment(study: Path, environment: Mapping[str, str], algorithms: Collection[str]) -> None:
    """Raise InputError if the study has runs of these algorithms that were made with other variables."""
    mark, others = environment_mark(environment), []
    for record in (study / "sweeps").glob("*.yaml"):
        stored = re.search(rf"^{MARK_KEY}: (\w+)$", record.read_text(encoding="utf-8", errors="replace"), re.MULTILINE)
        if stored and stored[1] != mark and record.stem.isdecimal():
            others.append(int(record.stem))
    if not others:
        return
    runs = read_table(study, "runs", ["algorithm_name", "status", "sweep"])
    runs = runs[runs["sweep"].isin(others) & runs["algorithm_name"].isin(algorithms) & ~runs["status"].isin(FAILED)]
    if len(runs):
        raise InputError(
            f"{study} has runs of {runs['algorithm_name'].iloc[0]} that were made with another hydra.job.env_set, and "
            "the new runs could not be told from those. Choose another study, or replace them with rerun=true."
        )
