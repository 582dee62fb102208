"""A run of `prove`: the branch-and-bound on the pool, with a checkpoint and checked certificates."""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from algorithms.annealing.schedule import Schedule
from algorithms.coordination.annealing import Effort
from algorithms.coordination.coordinator import Coordinator
from algorithms.kernels.trees import Tree
from harness.checker.fronts import judge
from harness.checker.network import Network
from harness.pool.shared_run import SharedRun, pool_pace
from harness.runs.outcome import Outcome
from harness.runs.result import Result
from harness.runs.run import Run
from harness.runs.status import Status
from harness.study.proofs import ProofRecord, certificate_paths
from harness.terminal import say
from harness.workflows.prove.certificate_writer import RecordWriter
from harness.workflows.prove.certificates import Accepted, CertificateCheck
from harness.workflows.prove.checkpoint import Checkpoint


class Proof(SharedRun):
    """A shared run that can be resumed. Besides the coordinator's tasks, it hands out checks of certificates."""

    coordinator: Coordinator
    new_writer = RecordWriter

    def __init__(
        self,
        run: Run,
        folder: Path,
        schedule: Schedule | None,
        *,
        seconds: float | None,
        lanes: int,
        hashes: Mapping[str, str] | None = None,
        spent: Effort | None = None,
    ) -> None:
        """It goes on from what the `folder` holds, for so many more `seconds`.

        `hashes` and `spent` come from the run's row, if it is stored: its accepted certificates, and its effort.
        """
        super().__init__(run, schedule)
        self.checkpoint = saved = Checkpoint(folder, self.problem, hashes or {})
        self._certificates = saved.certificates
        self._checking: set[int] = set()  # the limits whose check is out
        self._check_failed: set[int] = set()  # their files wait for the next command
        self._rejected: set[int] = set()
        self.coordinator = coordinator = Coordinator(
            self.problem,
            self.front,
            self.listener._replace(tree=self._store_tree),
            saved,
            pool_pace(seconds),
            lanes=lanes,
            seconds=seconds,
            effort=saved.effort or spent,
        )
        for found_at, tree in saved.trees:
            if self.front.add_tree(tree):
                self._on_tree(tree, found_at)
        coordinator.searches |= saved.searches
        for limit, digest in self._digests().items():
            lacks_tree = self.front.cost_at(limit) == math.inf and not run.problem.graph.is_constrained
            if saved.digests.get(limit) != digest or lacks_tree:
                say(f"note: in {run.problem.name}, the saved work on diameter {limit} is damaged, and is begun anew.")
                coordinator.discard(limit)
        for accepted in self._certificates.accepted.values():
            self._close(accepted)
        coordinator.held |= self._certificates.unchecked  # a file from an earlier command may settle them
        coordinator.review()

    @property
    def busy(self) -> int:
        """The number of its tasks that are out, checks included."""
        return super().busy + len(self._checking)

    @property
    def ready(self) -> int:
        """The number of further workers that it could use now."""
        return super().ready + len(self._to_check())

    def next_task(self) -> Run | None:
        """Checks go first. They have no time limit, and are not on the proof's clock."""
        for limit in self._to_check():
            self._checking.add(limit)
            return self.run._replace(id=f"{self.run.id}-check{limit}", task=self._certificates.check(limit))
        return super().next_task()

    def finish(self, result: Result) -> None:
        """Merge the result of a task or of a check."""
        if isinstance(result.run.task, CertificateCheck):
            self._take_check(result.run.task.diameter, result.outcome)
        else:
            super().finish(result)

    def save(self) -> None:
        """Make what has come in outlast a kill."""
        self.checkpoint.commit(self.coordinator.effort, self._digests())

    def conclude(self) -> Outcome:
        """Its outcome as things stand. Limits that are still open get a certificate for what they have reached."""
        self.save()
        coordinator, certificates, outcome = self.coordinator, self._certificates, self.outcome()
        for limit in coordinator.unproven.keys() & coordinator.searches.keys():
            self.checkpoint.conclude(limit, coordinator.searches[limit].scale, coordinator.reached(limit))
        shown = judge(
            Network(self.problem.graph),
            [point.parent for point in outcome.front],
            [each.claim for each in certificates.accepted.values()],
            self.problem.limit,
            self.problem.tolerance.largest_exact_cost,
        )
        done = shown.complete and outcome.status in (Status.OPTIMAL, Status.INFEASIBLE)
        self.checkpoint.close(keep=not done)
        diameters = [point.hops for point in outcome.front if point.proven and point.hops in shown.certified]
        files = len(certificate_paths(certificates.folder))
        record = ProofRecord(done, diameters, files, coordinator.effort.tasks, certificates.hashes)
        return replace(outcome, details=record._asdict())

    def _to_check(self) -> list[int]:
        return sorted(self._certificates.unchecked - self._checking - self._check_failed)

    def _take_check(self, limit: int, outcome: Outcome) -> None:
        coordinator = self.coordinator
        self._checking.remove(limit)
        if outcome.product is None:
            self.failure = self.failure or outcome
            self._check_failed.add(limit)
            return
        was_inherited = limit in coordinator.held
        coordinator.held.discard(limit)
        if isinstance(outcome.product, Accepted):
            self._certificates.accept(outcome.product)
            if was_inherited:
                self._close(outcome.product)
        else:
            self._certificates.reject(limit, outcome.product)
            coordinator.discard(limit)
            self.front.retract_bounds()
            if limit in self._rejected:
                error = f"the checker rejected the certificate for diameter {limit} twice: {outcome.product}"
                self.failure = self.failure or Outcome(status=Status.ERROR, error=error)
                coordinator.held.add(limit)
            self._rejected.add(limit)
        coordinator.review()

    def _close(self, accepted: Accepted) -> None:
        """Tell the coordinator what a certificate from an earlier command shows."""
        whole_costs = self.problem.tolerance.largest_exact_cost > -math.inf
        claim, graph = accepted.claim, self.problem.graph
        lower = float(claim.lower(graph.n - 1 - graph.root_links, whole_costs))
        self.coordinator.closed[claim.diameter] = lower if lower <= graph.cost_ceiling / 2 else math.inf

    def _digests(self) -> dict[int, str]:
        """For each limit in progress, a hash of all that its lower bound rests on."""
        facts = {
            limit: (search.scale, sorted(search.open_nodes.items()), self.front.cost_at(limit))
            for limit, search in self.coordinator.searches.items()
        }
        return {limit: hashlib.sha256(repr(each).encode()).hexdigest() for limit, each in facts.items()}

    def _store_tree(self, tree: Tree) -> None:
        self._on_tree(tree)
        self.checkpoint.add_tree(self.coordinator.effort.seconds, tree)
