"""The runs of some proofs in a study, and which of them are complete."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import pyarrow.compute as pc

from algorithms import Budget
from algorithms.coordination.annealing import Effort
from algorithms.kernels.trees import Tree, score
from harness.checker.network import Network
from harness.runs.run import Run, new_run
from harness.study.contents import Contents
from harness.study.migration import begun_proof_id
from harness.study.naming import Labels, named_problems
from harness.study.proofs import ProofRecord, certificate_paths, proof_folder
from harness.study.reader import read_part
from harness.study.run_checks import StoredRun
from harness.terminal import say
from harness.workflows.prove.checkpoint import FILE
from harness.workflows.prove.request import prover
from instances import Graph
from instances.problem import Problem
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


def plan_proofs(problems: Sequence[Problem], study: Path, contents: Contents) -> list[tuple[Run, StoredProof | None]]:
    """The run of each problem, with its row if the study has one."""
    variant, planned = Labels(contents.variants).labelled(prover()), []
    read_rows = cache(lambda part: {row["run_id"]: row for row in read_part(study, "runs", part).to_pylist()})
    for problem in dict.fromkeys(named_problems(problems, contents).values()):
        run = new_run(problem, variant, Budget(), 0)
        entry, stored = contents.find(run.id), None
        if entry is None:
            run = run._replace(id=begun_proof_id(study, run))
        else:
            run, part = run._replace(id=entry["stored_id"].decode()), int(entry["part"])
            stored = StoredProof(study, part, read_rows(part)[run.id])
        planned.append((run, stored))
    return planned
