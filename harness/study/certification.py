"""Checking the claims in a study's tables with the checker of certificates: `verify --certificates`."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from harness.checker.certificate import Claim
from harness.checker.fronts import Certification, judge, lower_bound, rules_out
from harness.checker.network import MOST_VERTICES, Network, Rejected
from harness.checker.proof import check
from harness.runs.variant import PROVER
from harness.study.proofs import ProofRecord, certificate_paths, proof_folder
from harness.study.run_checks import StoredRun
from harness.study.verification import Verification
from instances import Graph
from instances.tolerance import Tolerance


class CheckedProof(NamedTuple):
    """What the certificates of a run of `prove` show."""

    run: StoredRun
    finding: Certification
    faults: list[str]
    size: int  # of its certificates, in bytes


class UncheckedClaims(NamedTuple):
    """A run with lower bounds that rest on its solver's word alone."""

    run: StoredRun
    diameters: list[int]


def check_claims(
    study: Path, verified: Verification, most_steps: int | None = None
) -> Iterator[CheckedProof | UncheckedClaims]:
    """Check each proof, and then find the lower bounds of all runs that no certificate of the study supports."""
    by_graph = defaultdict(list)
    for run in verified.claiming:
        by_graph[run.row["graph_hash"]].append(run)
    for graph_hash, runs in by_graph.items():
        graph, claims = verified.graphs[graph_hash], list[Claim]()
        network = Network(graph) if graph.n <= MOST_VERTICES else None
        for run in runs:
            if network and run.row["target"] == PROVER:
                folder = proof_folder(study, run.row["run_id"])
                accepted, checked = check_proof(folder, graph, network, run, most_steps)
                claims += accepted
                yield checked
        yield from _unchecked(graph, network, claims, runs)


def check_proof(
    folder: Path, graph: Graph, network: Network, run: StoredRun, most_steps: int | None
) -> tuple[list[Claim], CheckedProof]:
    """The claims of the certificates that the checker accepts, and what they show of the run."""
    record, paths = ProofRecord.parse(run.row["details"]), certificate_paths(folder)
    claims, faults = [], []
    for path in paths:
        try:
            with path.open("rb") as file:
                claims.append(check(network, file, most_steps))
        except (Rejected, OSError) as error:
            faults.append(f"{path} is rejected: {error}")
    # Releases that stored no hashes certified large whole costs only to the tolerance.
    is_lenient = record is not None and record.certificate_hashes is None
    exact_up_to = -math.inf if is_lenient else Tolerance(lambda: graph).largest_exact_cost
    finding = judge(network, [point["parent"] for point in run.front], claims, run.limit, exact_up_to)
    faults += _record_faults(record, folder, finding)
    return claims, CheckedProof(run, finding, faults, sum(path.stat().st_size for path in paths if path.exists()))


def _record_faults(record: ProofRecord | None, folder: Path, finding: Certification) -> Iterator[str]:
    if record is None:
        yield "its details do not say what is certified, as those of every run of prove do"
        return
    for name in record.changed_files(folder):
        yield f"{folder / name} is missing, or has changed since it was checked"
    if record.certified and not finding.complete:
        yield "the run is called certified, and its certificates do not show that"
    elif unshown := sorted(set(record.certified_diameters).difference(finding.certified)):
        yield f"the trees of the diameters {unshown} are called certified, and no certificate shows that"


def _unchecked(
    graph: Graph, network: Network | None, claims: Sequence[Claim], runs: Sequence[StoredRun]
) -> Iterator[UncheckedClaims]:
    tolerance = Tolerance(lambda: graph)

    @cache
    def is_supported(diameter: int, lower: float) -> bool:
        if not network:
            return lower <= 0
        if lower == math.inf:
            return rules_out(network, claims, diameter)
        return bool(tolerance.proves(float(lower_bound(network, claims, diameter)), lower))

    for run in runs:
        # Of the diameters with one lower bound the largest says all, and searching for a tree is slow.
        largest = {lower: diameter for diameter, lower in sorted(run.lower_bounds(graph.n))}
        diameters = {diameter for lower, diameter in largest.items() if not is_supported(diameter, lower)}
        if diameters:
            yield UncheckedClaims(run, sorted(diameters))
