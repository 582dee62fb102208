"""The driver's side of a proof: which bounds need one, which of their branches are open, and which goes next."""

import math
from collections.abc import Iterator
from dataclasses import asdict, replace
from functools import cache
from itertools import pairwise
from typing import Any

from algorithms.annealing.schedule import Schedule
from algorithms.exact import Exact
from algorithms.exact.exact import OPENING_SHARE, opening_moves
from algorithms.exact.subproblem import can_pose
from algorithms.kernels.trees import Tree
from algorithms.protocol import PROOF_TOLERANCE
from harness.joint.branch_task import BranchTask, Yield
from harness.joint.joint_run import LONGEST_TURN, Effort, JointRun
from harness.joint.notebook import Notebook
from harness.joint.scribe import Terms
from harness.runs.journal import Reporter
from harness.runs.outcome import ROUNDING, Outcome
from harness.runs.run import Run, Task
from harness.runs.status import Status
from instances import Graph

_LONGEST_OPENING = 60.0
_MOVES_PER_SECOND = 1e7  # only to choose the length of a turn
_SHORTEST_OPENING_TURN = 0.02
# A bound's tree seeds its neighbours', so up to here the opening finds better trees if each lane has all the bounds.
_FEW_LANES, _FEW_VERTICES = 2, 1000
_ANNEALING_SHARE, _SPARE_TURN = 0.05, 0.2
_SHORTEST_TASK, _CELLS_PER_SECOND = 0.5, 1e6  # a task lasts long enough to pay for sending its branch


class Proof(JointRun):
    """Anneals first. Then the branch with the largest gap goes first, whatever its bound."""

    def __init__(
        self,
        graph: Graph,
        run: Run,
        method: Exact,
        notebook: Notebook,
        *,
        seconds: float | None,
        lanes: int,
        watcher: Reporter | None = None,
    ) -> None:
        """It goes on from what the `notebook` holds, for so many more `seconds`."""
        schedule = Schedule() if method.heuristic else None
        super().__init__(
            graph, run, schedule=schedule, diameter=method.diameter, seconds=seconds, lanes=lanes, watcher=watcher
        )
        self._method, self._notebook = method, notebook
        self._terms, self._open = notebook.terms(), notebook.open_branches()
        self._shown = notebook.certified(graph)  # lower bounds by diameter, as far as they have been written
        self._is_exact = cache(lambda cost: Terms.fit(graph, cost).scale.whole)
        self._closed: list[int] = []  # and not written yet
        self._set_aside: set[tuple[int, str]] = set()  # branches that failed, or bounds that are too large
        for self.effort.seconds, tree in notebook.trees():
            super()._report("offer", tree)
        self.effort = Effort(**notebook.effort())
        self._opening_ends = min(_LONGEST_OPENING, self.effort.seconds + OPENING_SHARE * self._end)
        self._end += self.effort.seconds
        self._review()

    @property
    def ready(self) -> int:
        return len(self._waiting) * (not self._out_of_time()) + super().ready

    @property
    def open_branches(self) -> int:
        return sum(len(self._open.get(bound, ())) for bound in self._needed)

    @property
    def too_large(self) -> list[int]:
        """The open bounds that it cannot work on."""
        return [
            bound for bound in self._needed if not can_pose(self.graph, bound) or (bound, "large") in self._set_aside
        ]

    def next_task(self) -> Run | None:
        if seconds := self._next_opening_seconds():
            return self._turn(seconds, shared=self._lanes > _FEW_LANES or self.graph.n > _FEW_VERTICES)
        due = self.effort.annealing_seconds < _ANNEALING_SHARE * self.effort.cpu_seconds
        if due and (turn := self._turn(1.0, shared=False)):
            return turn
        if not self._waiting or self._out_of_time():
            return None
        bound, path = self._waiting.pop()
        task = BranchTask(
            bound=bound,
            best=self._best(bound),
            path=path,
            terms=self._terms.get(bound),
            state=self._notebook.state(bound, path),
            seconds=max(_SHORTEST_TASK, self.graph.n**2 * (bound // 2 + 1) / _CELLS_PER_SECOND),
            solver=self._method.solver,
            heuristic=self._method.heuristic,
            certified=self._notebook.folder is not None,
        )
        return self._hand_out(task)

    def spare_task(self) -> Run | None:
        return self._turn(_SPARE_TURN, shared=False)

    def offer(self, tree: Tree) -> None:
        self._report("offer", tree)
        self._review()

    def save(self) -> None:
        """Make what has come in outlast a kill."""
        self._notebook.commit(asdict(self.effort))
        if self._closed:
            for bound in self._closed:
                self._certify(bound)
                self._forget(bound)
            self._closed = []
            self._review()

    def conclude(self) -> Outcome:
        """Its outcome as things stand. Bounds that are still open get a certificate for what they have reached."""
        self.save()
        for bound in self._needed.keys() & self._open.keys():
            self._certify(bound)
        self._notebook.commit(asdict(self.effort))
        outcome = self.outcome()
        done = outcome.status in (Status.OPTIMAL, Status.INFEASIBLE) and not self._needed
        self._notebook.close(keep=not done)
        shown = [point.diameter for point in outcome.front if point.proven and self._is_shown(*point[:2], self._shown)]
        details: dict[str, Any] = {"certified": done, "certified_diameters": shown, "certificates": len(self._shown)}
        return replace(outcome, details=details | {"tasks": self.effort.tasks}) if self._notebook.folder else outcome

    def _next_opening_seconds(self) -> float:
        """0 if the turns that are under way will end the opening."""
        seconds = self._opening_moves_left() / _MOVES_PER_SECOND
        if self._cheapest is not None:
            seconds -= sum(turn.seconds for turn in self._turns_out())
        return min(max(seconds / self._lanes, _SHORTEST_OPENING_TURN), LONGEST_TURN) if seconds > 0 else 0.0

    def _opening_moves_left(self) -> float:
        if self._cheapest is None:
            return opening_moves(self.graph)
        if (
            self.effort.seconds > self._opening_ends
            or not self._schedule
            or self._annealed
            or self.findings.all_proven()
        ):
            return 0.0
        trees = self.findings.trees
        bounds = trees[-1].diameter - trees[0].diameter if self._diameter is None else 1
        return opening_moves(self.graph) * bounds - self.effort.moves

    def _free_lanes(self) -> list[int]:
        if self._cheapest is None and not self._annealed and not self._out_of_time() and self.findings.all_proven():
            return [] if self._out else [0]  # it was stopped just before its end
        stuck = self._needed and not self._waiting and not self._branching() and self._opening_moves_left() <= 0
        return [] if stuck and (self._end == math.inf or self.failure) else super()._free_lanes()

    def _branching(self) -> set[tuple[int, str]]:
        return {(task.bound, task.path) for task, _ in self._out.values() if isinstance(task, BranchTask)}

    def _absorb(self, task: Task, outcome: Outcome) -> None:
        if not isinstance(task, BranchTask):
            super()._absorb(task, outcome)
        elif not outcome.product:
            self._set_aside.add((task.bound, task.path))
        else:
            self._take_in(task, outcome.product)
        self._review()

    def _take_in(self, task: BranchTask, product: Yield) -> None:
        # The task may have used a tree that came too late to count as reported.
        self._report("offer", product.best)
        if product.too_large:
            self._set_aside.add((task.bound, "large"))
        wanted = task.terms is None or (
            task.terms == self._terms.get(task.bound) and task.path in self._open[task.bound]
        )
        if not wanted or not product.pieces:
            return
        self._terms[task.bound], branches = product.terms, self._open.setdefault(task.bound, {})
        self._notebook.add_pieces(task.bound, product.terms, product.pieces)
        branches.pop(task.path, None)
        branches |= {piece.path: piece.lower for piece in product.pieces if piece.state}

    def _review(self) -> None:
        """Close what the best trees make pointless, publish the bounds, and put the waiting branches in order."""
        for bound in [bound for bound in self._open if bound not in self._closed]:
            upper, terms, branches = self.findings.cost_at(bound), self._terms[bound], self._open[bound]
            if terms.too_coarse_for(upper):
                self._forget(bound)
                continue
            for path in [path for path, lower in branches.items() if lower >= terms.scale.target(upper)]:
                del branches[path]
                self._notebook.close_branch(bound, path)
            self._raise_lower(bound, min(self._reached(bound), upper) if branches else upper)
            self._closed += [] if branches else [bound]
        finished = {bound: lower for bound, lower in self._shown.items() if bound not in self._open}
        finished |= {bound: self._reached(bound) for bound in self._closed}
        for bound, lower in finished.items():
            self._raise_lower(bound, min(lower, self.findings.cost_at(bound)))
        self._needed = {}
        for bound, cost in self._claims():
            if self._is_shown(bound, cost, finished):
                self._raise_lower(bound, cost)
            else:
                self._needed[bound] = cost
        barred = self._set_aside | self._branching()
        workable = self._needed.keys() - self.too_large if self._cheapest is not None else set()
        gaps = {each: gap for bound in workable for each, gap in self._gaps(bound) if each not in barred}
        self._waiting = sorted(gaps, key=lambda each: (gaps[each], each))

    def _claims(self) -> list[tuple[int, float]]:
        """Each tree has to be the cheapest up to the next one's diameter, and that covers the bounds between."""
        trees = self.findings.trees
        if self._diameter is not None:
            return [(self._diameter, tree.cost) for tree in trees[-1:]]
        return [(longer.diameter - 1, tree.cost) for tree, longer in pairwise(trees)]

    def _is_shown(self, bound: int, cost: float, lower_bounds: dict[int, float]) -> bool:
        if cost <= (self._cheapest or 0.0) * (1 + ROUNDING):
            return True
        lower = max((lower for longer, lower in lower_bounds.items() if longer >= bound), default=0.0)
        return lower >= cost or (lower >= cost * (1 - PROOF_TOLERANCE) and not self._is_exact(cost))

    def _gaps(self, bound: int) -> Iterator[tuple[tuple[int, str], float]]:
        """Of its open branches. A bound that has not been begun goes before all that have."""
        upper = self._needed[bound]
        if bound not in self._open:
            yield (bound, ""), 2 - max(self.findings.lower_at(bound), 0.0) / upper
        for path, lower in self._open.get(bound, {}).items():
            yield (bound, path), 1 - self._terms[bound].scale.restore(lower) / upper

    def _best(self, bound: int) -> Tree:
        return [tree for tree in self.findings.trees if tree.diameter <= bound][-1]

    def _lower(self, bound: int) -> float:
        """In the solver's costs."""
        return min([self._terms[bound].scale.target(self.findings.cost_at(bound)), *self._open[bound].values()])

    def _reached(self, bound: int) -> float:
        terms = self._terms[bound]
        return float(terms.claim(self.graph, bound, self._lower(bound)).lower(terms.scale.whole))

    def _certify(self, bound: int) -> None:
        if (lower := self._reached(bound)) > self._shown.get(bound, -math.inf):
            self._notebook.write_certificate(self._terms[bound].claim(self.graph, bound, self._lower(bound)))
            self._shown[bound] = lower

    def _forget(self, bound: int) -> None:
        del self._open[bound], self._terms[bound]
        self._notebook.forget(bound)

    def _report(self, kind: str, *arguments: Any) -> bool:
        if (news := super()._report(kind, *arguments)) and kind == "offer":
            self._notebook.add_tree(self.effort.seconds, arguments[0])
        return news
