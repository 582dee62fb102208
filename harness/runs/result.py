"""A run with its outcome and the place where it ran."""

from typing import NamedTuple

from harness.runs.outcome import Outcome
from harness.runs.run import Run


class Provenance(NamedTuple):
    started: float | None = None  # Unix time
    worker: str | None = None
    host: str | None = None
    cpu_model: str | None = None
    versions: str | None = None


class Result(NamedTuple):
    run: Run
    outcome: Outcome
    provenance: Provenance
