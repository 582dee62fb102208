"""Our prover."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

from algorithms.annealing.revision import MOVES_REVISION
from algorithms.annealing.schedule import Schedule
from algorithms.annealing.search import Search
from algorithms.budget import Budget
from algorithms.exact.all_centres import Survey, bound_all_centres
from algorithms.exact.one_bound import prove_by_branching, prove_by_solver
from algorithms.exact.one_branch import Means
from algorithms.exact.solver import require_solver
from algorithms.exact.subproblem import Subproblem, can_pose
from algorithms.kernels.stars import best_star
from algorithms.ledger import Ledger
from algorithms.opening import open_front
from algorithms.parameters import require_choice, require_count, require_flag
from algorithms.protocol import Sink
from instances import Graph

_TURN_SECONDS = 0.02
_LEAST_SHARE = 0.05  # of a turn, for a bound with a small gap
OPENING_SHARE = 0.3  # of the time limit, at most, for annealing before any proof starts
_ANNEALING_SHARE = 0.2  # after that
_MOST_BRANCH_BYTES = 4_000_000_000  # over all bounds, and an eighth of it for any one


@dataclass(frozen=True, kw_only=True)
class Exact:
    """Anneals for upper bounds, and proves each bound on layered graphs.

    The open bounds take turns. An evaluation is an ascent, a solve or a slice of annealing.
    """

    seeded: ClassVar[bool] = False
    revision: ClassVar[int] = 4 + MOVES_REVISION
    evaluation_unit: ClassVar[str] = "a step of a proof"
    generation_unit: ClassVar[str] = "a turn for each open bound"

    diameter: int | None = None
    solver: str = "highs"
    heuristic: bool = True
    first_stage: str = "ascent"

    def __post_init__(self) -> None:
        require_count("diameter", self.diameter, least=0, optional=True)
        require_solver(self.solver)
        require_flag("heuristic", self.heuristic)
        require_choice("first_stage", self.first_stage, "ascent", "lp", "mip")

    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> None:
        if not (opened := open_front(graph, budget, sink, self.diameter)):
            return
        ledger, shortening = opened
        if any(budget.seconds_left(sink) <= 0 for _ in shortening):
            return
        bounds = list(ledger.wanted(self.diameter))
        search = Search(graph, ledger, Schedule(), Budget(seconds=budget.seconds), 0, sink)
        annealing = search.run(
            lambda: bounds if self.heuristic else [], lambda moves: sink.count(evaluations=1), iter(())
        )
        moves_left = opening_moves(graph) * len(bounds)
        for moves in annealing:
            moves_left -= moves
            if budget.spent(sink):
                return
            if moves_left <= 0 or (budget.seconds and sink.seconds > OPENING_SHARE * budget.seconds):
                break

        proofs = {}
        if not all(map(ledger.proven, bounds)):
            pose = partial(_subproblem, graph, ledger, lambda: budget.seconds_left(sink))
            surveyed: dict[int, tuple[Subproblem, Survey]] = {}
            for work in _survey(bounds if self.first_stage == "ascent" else [], ledger, pose, surveyed):
                sink.count(evaluations=work)
                if budget.spent(sink):
                    return
            polish = search.polish if self.heuristic else lambda tree, bound: None
            means, most_bytes = Means(self.solver, polish), _MOST_BRANCH_BYTES // max(8, len(bounds))
            prove = partial(
                self._prove, graph, ledger, pose, lambda: budget.seconds_left(sink) <= 0, means, most_bytes, surveyed
            )
            proofs = {bound: prove(bound) for bound in reversed(bounds)}
        _take_turns(proofs, annealing, ledger, budget, sink)

    def _prove(
        self,
        graph: Graph,
        ledger: Ledger,
        pose: Callable[[int], Subproblem | None],
        stop: Callable[[], bool],
        means: Means,
        most_bytes: int,
        surveyed: dict[int, tuple[Subproblem, Survey]],
        bound: int,
    ) -> Iterator[int]:
        if bound <= 3:
            if star := best_star(graph, bound, stop):
                ledger.offer(star.parent)
                ledger.raise_lower(bound, star.cost)
            return
        # Again only if a far cheaper tree has made the scale too coarse.
        while True:
            if self.first_stage == "ascent":
                if bound not in surveyed:
                    return
                problem, survey = surveyed.pop(bound)
                yield from prove_by_branching(problem, survey, means, most_bytes)
            elif (posed := pose(bound)) and (problem := posed).can_branch:
                yield from prove_by_solver(problem, self.first_stage, self.solver)
            else:
                return
            if ledger.proven(bound) or not problem.too_coarse:
                return
            yield from _survey([bound] if self.first_stage == "ascent" else [], ledger, pose, surveyed)


def opening_moves(graph: Graph) -> float:
    """How long to anneal a bound before its proof starts."""
    return graph.n**3.5 / 30


def _subproblem(graph: Graph, ledger: Ledger, seconds_left: Callable[[], float], bound: int) -> Subproblem | None:
    return Subproblem(graph, ledger, bound, seconds_left) if can_pose(graph, bound) else None


def _survey(
    bounds: list[int],
    ledger: Ledger,
    pose: Callable[[int], Subproblem | None],
    surveyed: dict[int, tuple[Subproblem, Survey]],
) -> Iterator[int]:
    """One ascent for all the centres of each bound, largest gap first. Keeps what it finds in `surveyed`."""
    left = [bound for bound in bounds if bound > 3]
    while left := [bound for bound in left if not ledger.proven(bound)]:
        left.remove(bound := min(left, key=lambda each: ledger.lower(each) / ledger.best(each).cost))
        if (problem := pose(bound)) and (survey := (yield from bound_all_centres(problem))) and problem.can_branch:
            surveyed[bound] = problem, survey


def _take_turns(
    proofs: dict[int, Iterator[int]], annealing: Iterator[int], ledger: Ledger, budget: Budget, sink: Sink
) -> None:
    """Open bounds share the time by their gaps; or the steps if the budget has a count, so that a run is repeatable."""
    timed = budget.seconds is not None and budget.generations is None and budget.evaluations is None
    credit = dict.fromkeys(proofs, 0.0)
    annealing_credit = 0.0

    def step(task: Iterator[int]) -> tuple[int | None, float]:
        before = sink.seconds
        work = next(task, None)
        return work, sink.seconds - before if timed else _TURN_SECONDS / 4

    while not budget.spent(sink):
        gaps = {bound: 1 - ledger.lower(bound) / (ledger.best(bound).cost or 1) for bound in proofs}
        largest = max(gaps.values(), default=0) or 1
        for bound in sorted(proofs, key=gaps.__getitem__, reverse=True):
            credit[bound] += _TURN_SECONDS * max(_LEAST_SHARE, (gaps[bound] / largest) ** 2)
            while credit[bound] > 0 and bound in proofs and not budget.spent(sink):
                work, seconds = (None, 0.0) if ledger.proven(bound) else step(proofs[bound])
                credit[bound] -= seconds
                annealing_credit += _ANNEALING_SHARE * seconds
                sink.count(evaluations=work or 0)
                if work is None:
                    del proofs[bound]
        annealing_credit += 0.0 if proofs else _TURN_SECONDS
        while annealing_credit > 0 and not budget.spent(sink):
            moves, seconds = step(annealing)
            annealing_credit -= seconds
            if moves is None and not proofs:
                return
            if moves is None:
                annealing_credit = 0.0
        sink.count(generations=1)
