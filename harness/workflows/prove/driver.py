"""Proofs from start to end: plan, work, store."""

import sqlite3
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from algorithms.annealing.schedule import Schedule
from harness.config.settings import Settings
from harness.errors import SweepError
from harness.pool.cluster.cpus import usable_cpus
from harness.pool.cluster.link import ClusterLost
from harness.pool.pool import Pool
from harness.pool.session import Folders, opened_pool, polling, sweep_record
from harness.pool.task_queue import TaskQueue
from harness.runs.provenance import machine
from harness.runs.result import Provenance, Result
from harness.runs.run import Run
from harness.study.heartbeat import HeartbeatWriter
from harness.study.proofs import certificate_paths, proof_folder
from harness.study.writer import StudyWriter
from harness.terminal import say
from harness.workflows.prove.checkpoint import FILE, remove_checkpoint
from harness.workflows.prove.plan import ProofPlan, plan_proofs
from harness.workflows.prove.progress import ProofProgress
from harness.workflows.prove.proof import Proof
from harness.workflows.prove.request import ProofRequest
from instances.phrases import counted

_LANES_ON_A_CLUSTER = 8


class Proved(NamedTuple):
    """A request for proofs that has been worked on."""

    settings: Settings
    plan: ProofPlan


def run_proofs(requests: Sequence[ProofRequest], command: str) -> Iterator[Proved]:
    """Work on the proofs of some requests, one study after the other."""
    folders = Folders(len(requests), "Finished tasks")
    for request in requests:
        with folders.entered(request.settings) as settings:
            yield Proved(settings, _run_request(request._replace(settings=settings), command))


def _run_request(request: ProofRequest, command: str) -> ProofPlan:
    settings = request.settings
    if settings.dry_run:
        return _announced(plan_proofs(request), request.seconds)
    with StudyWriter(settings.study) as writer:
        if (plan := _announced(plan_proofs(request), request.seconds)).missing:
            queue = TaskQueue(plan.missing, plan.graphs, partial(_begin, plan, request))
            with opened_pool(queue, settings, [run.variant for run in plan.missing]) as pool:
                writer.begin_sweep(sweep_record(command, settings, request.wanted), plan.new_graphs)
                try:
                    _work(plan, queue, writer, pool)
                except (sqlite3.Error, OSError) as error:
                    raise SweepError(
                        f"cannot write a proof in {settings.study / 'proofs'}: {getattr(error, 'strerror', error)}. "
                        "What was stored is intact; fix the cause and run the same command again."
                    ) from None
    return plan


def _announced(plan: ProofPlan, seconds: float | None) -> ProofPlan:
    for note in plan.notes:
        say(f"note: {note}")
    begun = sum((proof_folder(plan.study, run.id) / FILE).exists() for run in plan.missing)
    planned, missing = len(plan.runs), len(plan.missing)
    limit = f"for at most {seconds:g} s each" if seconds else "with no time limit"
    work = f"{missing:,} to work on"
    if begun:
        work += f" ({begun:,} begun)"
    if missing:
        work += f", {limit}"
    say(f"{counted(planned, 'proof')} planned, {planned - missing:,} already done, {work}.", result=True)
    return plan


def _begin(plan: ProofPlan, request: ProofRequest, run: Run) -> Proof:
    settings, folder = request.settings, proof_folder(plan.study, run.id)
    graph, stored = plan.graphs[run.graph_hash], None if settings.rerun else plan.stored.get(run.id)
    if settings.rerun:
        remove_checkpoint(folder)
        for path in certificate_paths(folder):
            path.unlink()
    lanes = min(settings.workers or (_LANES_ON_A_CLUSTER if settings.address else usable_cpus()), _LANES_ON_A_CLUSTER)
    proof = Proof(
        graph,
        run,
        folder,
        Schedule(),
        seconds=request.seconds,
        lanes=lanes,
        hashes=stored.record.certificate_hashes if stored and stored.record else None,
        spent=stored.effort if stored else None,
    )
    for tree in stored.trees(graph) if stored else []:
        proof.coordinator.add_tree(tree)
    proof.coordinator.review()
    return proof


def _work(plan: ProofPlan, queue: TaskQueue[Proof], writer: StudyWriter, pool: Pool) -> None:
    started, to_run = time.time(), Counter(run.variant.label for run in plan.missing)

    def store(proof: Proof) -> None:
        progress.say_ended(proof, outcome := proof.conclude())
        del queue.begun[proof.run.id]
        stored = plan.stored.get(proof.run.id)
        writer.add(Result(proof.run, outcome, Provenance(started, None, **machine())), stored.part if stored else None)
        writer.flush()

    def store_all() -> None:
        for proof in list(queue.begun.values()):
            store(proof)

    with (
        polling(pool) as polls,
        ProofProgress(len(plan.missing)) as progress,
        HeartbeatWriter(writer.path, writer.sweep, to_run) as heartbeat,
    ):
        try:
            for results in polls:
                for proof in list(queue.begun.values()):
                    if any(result.run.id.startswith(proof.run.id) for result in results):
                        proof.save()
                    if proof.over:
                        store(proof)
                progress.update(list(queue.begun.values()), pool.pool_status)
                heartbeat.beat(progress.line, progress.workers)
        except ClusterLost:
            store_all()
            raise
        else:
            store_all()
        finally:
            # After a failed write, what is in memory may be ahead of the disk, so nothing more is written.
            for proof in queue.begun.values():
                proof.checkpoint.close(keep=True)
