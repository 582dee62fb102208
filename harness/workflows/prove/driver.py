"""Proofs from start to end: plan, work, store."""

import sqlite3
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial

from algorithms.annealing.schedule import Schedule
from harness.config.settings import Settings
from harness.errors import SweepError
from harness.pool.cluster.cpus import usable_cpus
from harness.pool.cluster.link import ClusterLost
from harness.pool.session import StudyWork, fill_studies
from harness.pool.shared_runs import SharedRuns
from harness.runs.provenance import machine
from harness.runs.result import Provenance, Result
from harness.runs.run import Run
from harness.study.contents import Contents
from harness.study.proofs import certificate_paths, proof_folder
from harness.study.writer import StudyWriter
from harness.terminal import say
from harness.workflows.prove.checkpoint import FILE, remove_checkpoint
from harness.workflows.prove.plan import plan_proofs
from harness.workflows.prove.progress import ProofProgress, say_shortfalls
from harness.workflows.prove.proof import Proof
from harness.workflows.prove.request import ProofRequest
from instances.phrases import counted

_LANES_ON_A_CLUSTER = 8


class Proofs(SharedRuns[Proof], StudyWork):
    """The proofs that a command asks for in one study, as work for a pool."""

    def __init__(self, request: ProofRequest, settings: Settings, contents: Contents) -> None:
        planned = plan_proofs(request.problems, settings.study, contents)
        self.settings, self.jobs, self._seconds, self._started = settings, request.jobs, request.seconds, time.time()
        self._stored = {run.id: stored for run, stored in planned if stored and not settings.rerun}
        self.runs = [run for run, _ in planned]
        self.missing = [
            run
            for run in self.runs
            if run.id not in self._stored or not self._stored[run.id].is_complete(run.problem.graph)
        ]
        self.graphs = [run.problem.graph for run in self.runs]
        self.to_run = dict(Counter(run.variant.label for run in self.missing))
        super().__init__(self.missing, self._begin_proof)
        self._announce()

    def new_progress(self) -> ProofProgress:
        """The gaps of its running proofs."""
        return ProofProgress(len(self.missing), self)

    def store(self, results: list[Result], writer: StudyWriter) -> None:
        """Save the proofs that have advanced, and store those that have ended."""
        for proof in list(self.begun.values()):
            if any(result.run.id.startswith(proof.run.id) for result in results):
                proof.save()
            if proof.over:
                self._conclude(proof, writer)

    def stop(self, writer: StudyWriter, error: BaseException | None) -> None:
        """Store the open proofs. After a failed write what is in memory may be ahead of the disk, so then it is not."""
        try:
            if error is None or isinstance(error, ClusterLost):
                for proof in list(self.begun.values()):
                    self._conclude(proof, writer)
            elif isinstance(error, sqlite3.Error | OSError):
                raise error
        except (sqlite3.Error, OSError) as cause:
            raise SweepError(
                f"cannot write a proof in {self.settings.study / 'proofs'}: {getattr(cause, 'strerror', cause)}. "
                "What was stored is intact; fix the cause and run the same command again."
            ) from None
        finally:
            for proof in self.begun.values():
                proof.checkpoint.close(keep=True)

    def _announce(self) -> None:
        begun = sum((proof_folder(self.settings.study, run.id) / FILE).exists() for run in self.missing)
        planned, missing = len(self.runs), len(self.missing)
        work = f"{missing:,} to work on"
        if begun:
            work += f" ({begun:,} begun)"
        if missing:
            work += f", for at most {self._seconds:g} s each" if self._seconds else ", with no time limit"
        say(f"{counted(planned, 'proof')} planned, {planned - missing:,} already done, {work}.", result=True)

    def _begin_proof(self, run: Run) -> Proof:
        settings, folder, stored = self.settings, proof_folder(self.settings.study, run.id), self._stored.get(run.id)
        if settings.rerun:
            remove_checkpoint(folder)
            for path in certificate_paths(folder):
                path.unlink()
        cores = settings.workers or (_LANES_ON_A_CLUSTER if settings.address else usable_cpus())
        proof = Proof(
            run,
            folder,
            Schedule(),
            seconds=self._seconds,
            lanes=min(cores, _LANES_ON_A_CLUSTER),
            hashes=stored.record.certificate_hashes if stored and stored.record else None,
            spent=stored.effort if stored else None,
        )
        for tree in stored.trees(run.problem.graph) if stored else []:
            proof.coordinator.add_tree(tree)
        proof.coordinator.review()
        return proof

    def _conclude(self, proof: Proof, writer: StudyWriter) -> None:
        outcome = proof.conclude()
        say_shortfalls(proof, outcome)
        del self.begun[proof.run.id]
        writer.add(Result(proof.run, outcome, Provenance(self._started, None, **machine())))
        writer.flush()


def run_proofs(requests: Sequence[ProofRequest], command: str) -> Iterator[Proofs]:
    """Work on the proofs of some requests, one study after the other."""
    return fill_studies([(each.settings, partial(Proofs, each)) for each in requests], command, "Finished tasks")
