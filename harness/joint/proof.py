"""The driver's side of a proof: which bounds need one, which of their branches are open, and which goes next."""

import hashlib
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

from algorithms.annealing.schedule import Schedule
from algorithms.exact import Exact
from algorithms.exact.exact import OPENING_SHARE, opening_moves
from algorithms.exact.subproblem import can_pose
from algorithms.kernels.trees import Tree
from harness.checker.certificate import Claim
from harness.checker.fronts import judge
from harness.checker.network import Network
from harness.joint.branch_task import BranchTask, Yield
from harness.joint.certificates import Accepted, Certificates, CheckTask
from harness.joint.joint_run import LONGEST_TURN, Effort, JointRun
from harness.joint.notebook import Notebook
from harness.runs.journal import Reporter
from harness.runs.outcome import Outcome
from harness.runs.result import Result
from harness.runs.run import Run, Task
from harness.runs.status import Status
from harness.study.proofs import ProofRecord, certificate_paths
from harness.terminal import say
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
        hashes: Mapping[str, str] | None = None,
        spent: Effort | None = None,
    ) -> None:
        """It goes on from what the `notebook` holds, for so many more `seconds`.

        `hashes` and `spent` come from the run's row, if it is stored: its accepted certificates, and its effort.
        """
        schedule = Schedule() if method.heuristic else None
        super().__init__(
            graph, run, schedule=schedule, diameter=method.diameter, seconds=seconds, lanes=lanes, watcher=watcher
        )
        self._method, self._notebook = method, notebook
        saved = notebook.saved
        self._terms, self._open = saved.terms, saved.open_branches
        self._whole_costs = self.findings.tolerance.largest_exact_cost > -math.inf
        self._closed: list[int] = []  # and not written yet
        self._set_aside: set[tuple[int, str]] = set()  # branches that failed, or bounds that are too large
        self._rejected: set[int] = set()  # bounds whose certificate the checker has rejected
        self._written: set[int] = set()  # bounds whose certificate this command has made
        self._unwritten: list[Claim] = []  # of the closed bounds, if it keeps no certificates
        for self.effort.seconds, tree in saved.trees:
            super()._report("offer", tree)
        self.effort = saved.effort or spent or Effort()
        self._certificates = notebook.folder and Certificates(notebook.folder, hashes or {}, self._open)
        for bound, digest in self._digests().items():
            if saved.digests.get(bound, digest) != digest or self.findings.cost_at(bound) == math.inf:
                self._begin_anew(bound)
        self._opening_ends = min(_LONGEST_OPENING, self.effort.seconds + OPENING_SHARE * self._end)
        self._end += self.effort.seconds
        self._review()

    @property
    def ready(self) -> int:
        return (
            len(self._closed) + len(self._to_check()) + len(self._waiting) * (not self._out_of_time()) + super().ready
        )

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
        if self._closed:
            self.save()
        if self._certificates and (diameters := self._to_check()):
            return self._hand_out(self._certificates.check_task(diameters[0]), timed=False)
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

    def finish(self, result: Result) -> None:
        """Checking is no part of the search, so it is not on the proof's clock."""
        task, _ = self._out[result.run.id]
        if not isinstance(task, CheckTask):
            super().finish(result)
            return
        del self._out[result.run.id]
        self._take_verdict(task.diameter, result.outcome)
        self._review()

    def save(self) -> None:
        """Make what has come in outlast a kill."""
        if self._closed:
            for bound in self._closed:
                self._write_certificate(bound)
                self._forget(bound)
            self._closed = []
            self._review()
        self._notebook.commit(self.effort, self._digests())

    def abandon(self) -> None:
        """Stop after a failed write. What is in memory may be ahead of the disk, so nothing more is written."""
        self._notebook.close(keep=True)

    def conclude(self) -> Outcome:
        """Its outcome as things stand. Bounds that are still open get a certificate for what they have reached."""
        self.save()
        outcome = self.outcome()
        if not (certificates := self._certificates):
            self._notebook.close(keep=False)
            return outcome
        for bound in self._needed.keys() & self._open.keys():
            self._write_certificate(bound)
        parents = [point.parent for point in outcome.front]
        claims = [each.claim for each in certificates.accepted.values()]
        exact_up_to = self.findings.tolerance.largest_exact_cost
        finding = judge(Network(self.graph), parents, claims, self._diameter, exact_up_to)
        done = finding.complete and outcome.status in (Status.OPTIMAL, Status.INFEASIBLE)
        proven = [point.diameter for point in outcome.front if point.proven and point.diameter in finding.certified]
        self._notebook.close(keep=not done)
        files = len(certificate_paths(certificates.folder))
        record = ProofRecord(done, proven, files, self.effort.tasks, certificates.hashes)
        return replace(outcome, details=record._asdict())

    def _to_check(self) -> list[int]:
        """The diameters of the certificates that wait for a worker."""
        taken = {task.diameter for task, _ in self._out.values() if isinstance(task, CheckTask)}
        unchecked = self._certificates.unchecked if self._certificates else {}
        return [bound for bound in unchecked if bound not in taken and (bound, "check") not in self._set_aside]

    def _take_verdict(self, bound: int, outcome: Outcome) -> None:
        assert self._certificates
        if isinstance(outcome.product, Accepted):
            self._certificates.accept(outcome.product)
        elif outcome.product is None:  # the task itself failed, so the file waits for the next command
            self.failure = self.failure or outcome
            self._set_aside.add((bound, "check"))
        else:
            self._certificates.reject(bound, outcome.product)
            self.findings.retract_bounds()
            if bound in self._rejected & self._written:
                error = f"the checker rejected the certificate for diameter {bound} twice: {outcome.product}"
                self.failure = self.failure or Outcome(status=Status.ERROR, error=error)
                self._set_aside.add((bound, ""))
            self._rejected.add(bound)

    def _begin_anew(self, bound: int) -> None:
        say(f"note: in {self.run.instance}, the saved work on diameter {bound} is damaged, and is begun anew.")
        self._forget(bound)

    def _digests(self) -> dict[int, str]:
        """For each bound in progress, a hash of all that its lower bound rests on."""
        facts = {
            bound: (self._terms[bound], sorted(branches.items()), self.findings.cost_at(bound))
            for bound, branches in self._open.items()
        }
        return {bound: hashlib.sha256(repr(each).encode()).hexdigest() for bound, each in facts.items()}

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
        if wanted and product.damaged:
            self._begin_anew(task.bound)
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
            if terms.too_coarse_for(upper, self.findings.tolerance):
                self._forget(bound)
                continue
            for path in [path for path, lower in branches.items() if lower >= terms.scale.target(upper)]:
                del branches[path]
                self._notebook.close_branch(bound, path)
            self._raise_lower(bound, min(self._lower_of(self._claim(bound)), upper))
            self._closed += [] if branches else [bound]
        claims = [*self._finished_claims(), *map(self._claim, self._closed)]
        finished = {claim.diameter: self._lower_of(claim) for claim in claims}
        for bound, lower in finished.items():
            self._raise_lower(bound, min(lower, self.findings.cost_at(bound)))
        self._needed = {bound: cost for bound, cost in self._claims() if not self._is_shown(bound, cost, finished)}
        barred = self._set_aside | self._branching()
        workable = self._needed.keys() - self.too_large if self._cheapest is not None else set()
        workable -= self._certificates.unchecked.keys() if self._certificates else set()
        gaps = {each: gap for bound in workable for each, gap in self._gaps(bound) if each not in barred}
        self._waiting = sorted(gaps, key=lambda each: (gaps[each], each))

    def _claims(self) -> list[tuple[int, float]]:
        """Each tree has to be the cheapest up to the next one's diameter, and that covers the bounds between."""
        trees = self.findings.trees
        if self._diameter is not None:
            return [(self._diameter, tree.cost) for tree in trees[-1:]]
        return [(longer.diameter - 1, tree.cost) for tree, longer in pairwise(trees)]

    def _is_shown(self, bound: int, cost: float, lower_bounds: dict[int, float]) -> bool:
        lower = max([self._cheapest or 0.0, *(lower for longer, lower in lower_bounds.items() if longer >= bound)])
        return bool(self.findings.tolerance.proves(lower, cost))

    def _gaps(self, bound: int) -> Iterator[tuple[tuple[int, str], float]]:
        """Of its open branches. A bound that has not been begun goes before all that have."""
        upper = self._needed[bound]
        if bound not in self._open:
            yield (bound, ""), 2 - max(self.findings.lower_at(bound), 0.0) / upper
        for path, lower in self._open.get(bound, {}).items():
            yield (bound, path), 1 - self._terms[bound].scale.restore(lower) / upper

    def _best(self, bound: int) -> Tree:
        return [tree for tree in self.findings.trees if tree.diameter <= bound][-1]

    def _claim(self, bound: int) -> Claim:
        """What the work on a bound has shown so far."""
        terms = self._terms[bound]
        lower = min([terms.scale.target(self.findings.cost_at(bound)), *self._open[bound].values()])
        return terms.claim(self.graph, bound, lower)

    def _lower_of(self, claim: Claim) -> float:
        return float(claim.lower(self.graph.n - 1, self._whole_costs))

    def _finished_claims(self) -> list[Claim]:
        """The claims of bounds on which the work has ended. A file from an earlier command must be checked first."""
        if not (certificates := self._certificates):
            return self._unwritten
        ours = [claim for bound, claim in certificates.unchecked.items() if bound in self._written]
        return [*(each.claim for each in certificates.accepted.values()), *ours]

    def _write_certificate(self, bound: int) -> None:
        if self._certificates:
            self._certificates.write(self._claim(bound), self._notebook.records(bound))
            self._written.add(bound)
        else:
            self._unwritten.append(self._claim(bound))

    def _forget(self, bound: int) -> None:
        del self._open[bound], self._terms[bound]
        self._notebook.forget(bound)

    def _report(self, kind: str, *arguments: Any) -> bool:
        if (news := super()._report(kind, *arguments)) and kind == "offer":
            self._notebook.add_tree(self.effort.seconds, arguments[0])
        return news
