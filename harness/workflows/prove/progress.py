"""What running proofs show: their gaps, in a live line on a terminal and elsewhere now and then."""

import math
import time
from collections.abc import Callable
from datetime import timedelta

from harness.pool.display import SECONDS_BETWEEN_LOOKS, ProgressDisplay
from harness.pool.shared_runs import SharedRuns
from harness.pool.status import PoolStatus
from harness.runs.outcome import Outcome
from harness.runs.result import Result
from harness.terminal import say
from harness.workflows.prove.proof import Proof

_FIRST_PAUSE, _LONGEST_PAUSE = 5.0, 60.0  # between two lines in a file
_PROOFS_SHOWN = 3


class ProofProgress(ProgressDisplay):
    """The progress display of `prove`."""

    def __init__(self, total: int, proofs: SharedRuns[Proof]) -> None:
        super().__init__(total)
        self._proofs = proofs

    def update(self, results: list[Result], pool_status: Callable[[], PoolStatus]) -> None:
        """Refresh the display, if that is due."""
        now = time.monotonic()
        if now < self._next_look:
            return
        self._next_look, seen = now + SECONDS_BETWEEN_LOOKS, pool_status()
        proofs, ended = list(self._proofs.begun.values()), self._total - self._proofs.unfinished
        parts = [*map(_standing, proofs[:_PROOFS_SHOWN]), seen.describe_workers(), seen.waiting_for()]
        counted = f"{ended:,}/{self._total:,} proofs" if self._total > 1 else None
        self.line, self.workers = "; ".join(filter(None, [counted, *parts])), seen.workers
        self._show(ended, now - self._last_line > min(max(_FIRST_PAUSE, (now - self._began) / 5), _LONGEST_PAUSE))


def say_shortfalls(proof: Proof, outcome: Outcome) -> None:
    """Say what kept a proof that has ended from being complete."""
    if outcome.error:
        say(f"{outcome.status}: a task of {proof.problem.name}: {outcome.error}")
    large = proof.coordinator.too_large
    if large:
        which = f"diameter {large[0]} is" if len(large) == 1 else f"{len(large):,} diameters from {min(large)} on are"
        say(f"note: in {proof.problem.graph.name}, {which} too large to branch on, and will get no certificate.")


def _percent(share: float) -> str:
    """Rounded up, because it is a guarantee."""
    return f"{math.ceil(1e5 * share) / 1000:.3f}%" if share < math.inf else "unbounded"


def _standing(proof: Proof) -> str:
    gaps, clock = proof.front.gaps(), timedelta(seconds=round(proof.coordinator.effort.seconds))
    if not gaps:
        return f"{proof.problem.name}: looking for trees"
    nodes = sum(len(search.open_nodes) for search in proof.coordinator.searches.values())
    closed = f"{gaps.count(0.0)} of {len(gaps)} trees proven, largest " if proof.problem.limit is None else ""
    return f"{proof.problem.name}, {clock}: {closed}gap {_percent(max(gaps))}, open nodes: {nodes:,}"
