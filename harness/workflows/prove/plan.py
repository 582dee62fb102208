"""The runs of some proofs in a study, and which of them are complete."""

import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.compute as pc

from algorithms import Budget
from algorithms.coordination.annealing import Effort
from algorithms.kernels.trees import Tree, score
from harness.checker.network import Network
from harness.runs.run import Run, new_run
from harness.study.contents import read_contents
from harness.study.naming import Labels, named_graphs
from harness.study.proofs import ProofRecord, certificate_paths, proof_folder
from harness.study.reader import read_part
from harness.study.run_checks import StoredRun
from harness.terminal import say
from harness.workflows.prove.checkpoint import FILE
from harness.workflows.prove.request import ProofRequest
from instances import Graph
from instances.tolerance import Tolerance


@dataclass(frozen=True)
class StoredProof:
    """A proof's row in a study, complete or not."""

    study: Path
    part: int
    row: dict[str, Any]

    @property
    def record(self) -> ProofRecord | None:
        """What its row says of its certificates, if that can be read."""
        return ProofRecord.parse(self.row["details"])

    @property
    def effort(self) -> Effort:
        """What the run has used so far."""
        used = {name: self.row[name] or 0 for name in ("cpu_seconds", "evaluations", "generations")}
        return Effort(seconds=self.row["wall_seconds"] or 0.0, tasks=self.record.tasks if self.record else 0, **used)

    def trees(self, graph: Graph) -> list[Tree]:
        """The trees of its front."""
        rows = read_part(self.study, "fronts", self.part, ["run_id", "parent"])
        own = rows.filter(pc.equal(rows["run_id"], self.row["run_id"]))
        return [score(graph, parent) for parent in own["parent"].to_pylist()]

    def is_complete(self, graph: Graph) -> bool:
        """Whether it is certified by files that the checker has accepted, and that have not changed since."""
        record, folder = self.record, proof_folder(self.study, self.row["run_id"])
        if not record or not record.certified or (folder / FILE).exists():
            return False
        if record.certificate_hashes is None:
            return self._passes_the_checker(graph, folder)
        names = {path.name for path in certificate_paths(folder)}
        return names == record.certificate_hashes.keys() and not record.changed_files(folder)

    def _passes_the_checker(self, graph: Graph, folder: Path) -> bool:
        from harness.study.certification import check_proof  # the driver need not load the checker's kernels otherwise

        say(f"note: the certificates of {graph.name} were stored unchecked, and are being checked.")
        run = StoredRun(self.row, [{"parent": tree.parent} for tree in self.trees(graph)])
        _, checked = check_proof(folder, graph, Network(graph), run, most_steps=sys.maxsize)
        should_be_exact = all(tree.cost <= Tolerance(lambda: graph).largest_exact_cost for tree in self.trees(graph))
        return not checked.faults and not (should_be_exact and checked.finding.tolerance)


@dataclass(frozen=True)
class ProofPlan:
    """The runs of a request for proofs, and which of them need work."""

    study: Path
    graphs: dict[str, Graph]  # by hash, under their names in the study
    new_graphs: list[Graph]
    runs: list[Run]
    missing: list[Run]
    stored: dict[str, StoredProof]  # by run id
    notes: list[str]


def plan_proofs(request: ProofRequest) -> ProofPlan:
    """The plan for a request, from what its study holds."""
    study, notes = request.settings.study, list[str]()
    contents = read_contents(study)
    graphs = named_graphs((each.problem.graph for each in request.wanted), contents, notes)
    labels = Labels(contents.variants, notes)
    runs = {}
    for wanted in request.wanted:
        graph_hash = wanted.problem.key.graph_hash
        run = new_run(graphs[graph_hash].name, graph_hash, labels.labelled(wanted.variant()), Budget(), 0)
        runs[run.id] = run
    earlier = contents.runs[np.isin(contents.runs["id"], [run_id.encode() for run_id in runs])]
    stored = {
        row["run_id"]: StoredProof(study, part, row)
        for part in set(earlier["part"].tolist())
        for row in read_part(study, "runs", part).to_pylist()
        if row["run_id"] in runs
    }
    missing = [
        run
        for run in runs.values()
        if request.settings.rerun or run.id not in stored or not stored[run.id].is_complete(graphs[run.graph_hash])
    ]
    new_graphs = [graph for graph_hash, graph in graphs.items() if graph_hash not in contents.graph_names]
    return ProofPlan(study, graphs, new_graphs, list(runs.values()), missing, stored, notes)
