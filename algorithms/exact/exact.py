"""`exact`, our branch-and-bound."""

from dataclasses import dataclass, replace
from typing import ClassVar

from algorithms.annealing.revision import MOVES_REVISION
from algorithms.annealing.schedule import Schedule
from algorithms.budget import Budget
from algorithms.coordination.in_process import run_in_process
from algorithms.mip_models.solver import require_solver
from algorithms.protocol import Sink
from instances import Graph
from instances.parameters import require_choice, require_flag


@dataclass(frozen=True, kw_only=True)
class Exact:
    """A branch-and-bound on layered graphs, with incumbents from annealing. docs/explanation/prover.md has the method.

    An evaluation is an ascent, a step on a node, a solve or a slice of annealing.
    """

    seeded: ClassVar[bool] = False
    revision: ClassVar[int] = 7 + MOVES_REVISION
    obeys_rules: ClassVar[bool] = True
    obeys_side_limits: ClassVar[bool] = True
    reads_sites: ClassVar[bool] = True
    evaluation_unit: ClassVar[str] = "a step of a proof"
    generation_unit: ClassVar[str] = "a turn for each open bound"

    solver: str = "highs"
    heuristic: bool = True
    first_stage: str = "ascent"

    def __post_init__(self) -> None:
        require_solver(self.solver)
        require_flag("heuristic", self.heuristic)
        require_choice("first_stage", self.first_stage, "ascent", "lp", "mip")

    @property
    def schedule(self) -> Schedule | None:
        """The schedule of its annealing, if it has any."""
        return Schedule() if self.heuristic else None

    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> None:
        """Prove the problem, or as much of it as the budget allows."""
        problem = replace(sink.problem, graph=graph)
        run_in_process(problem, budget, sink, schedule=self.schedule, solver=self.solver, first_stage=self.first_stage)
