"""A run with its outcome and the place where it ran."""

import pickle
from typing import NamedTuple

from harness.runs.outcome import Outcome
from harness.runs.packing import Packed, pack, stripped, unpack
from harness.runs.run import Run


class Provenance(NamedTuple):
    """When and where a run was made."""

    started: float | None = None  # Unix time
    worker: str | None = None
    host: str | None = None
    cpu_model: str | None = None
    versions: str | None = None
    speed: float | None = None  # as a multiple of the reference machine's
    reference_time: bool = False  # its time limit and its times are in that machine's seconds


class Result(NamedTuple):
    """A run with its outcome and its provenance."""

    run: Run
    outcome: Outcome
    provenance: Provenance
    packed: Packed | None = None  # if given, the outcome lacks its front and trace

    def whole_outcome(self) -> Outcome:
        """The outcome with its front and trace."""
        return unpack(self.outcome, self.packed) if self.packed else self.outcome


def answer_of(outcome: Outcome, provenance: Provenance) -> bytes:
    """The bytes that a runner sends for a run."""
    return pickle.dumps((stripped(outcome), tuple(provenance), tuple(pack(outcome))))


def result_of(run: Run, answer: bytes) -> Result:
    """The result of a run, from its runner's answer."""
    fields, provenance, packed = pickle.loads(answer)
    return Result(run, Outcome(**fields), Provenance(*provenance), Packed(*packed))
