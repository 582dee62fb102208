"""A task that works on one branch of a proof for a while, and on its parts if time is left."""

import io
import math
from collections.abc import Callable, Generator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np
import pyarrow as pa

from algorithms import Budget, Sink
from algorithms.annealing.schedule import Schedule
from algorithms.annealing.search import Search
from algorithms.exact.all_centres import bound_all_centres
from algorithms.exact.one_bound import first_branch
from algorithms.exact.one_branch import Means, work_on
from algorithms.exact.subproblem import Subproblem
from algorithms.extremes import Extremes
from algorithms.kernels.spanning import minimum_spanning_tree
from algorithms.kernels.trees import Tree
from algorithms.layered.branch import Branch
from algorithms.ledger import Ledger
from harness.joint.scribe import Scribe, Terms
from instances import Graph

_PATIENCE = 5  # a branch that has not split after so many times a task's seconds is handed back as it is
_End = TypeVar("_End")


class Piece(NamedTuple):
    """A branch that a task has worked on, or has left for another. Its records go before those of its parts."""

    path: str  # a 0 or a 1 for each split above it
    records: bytes
    split: bool
    lower: float  # in the solver's costs
    state: bytes | None  # None unless it is open


class Yield(NamedTuple):
    terms: Terms
    best: Tree
    pieces: list[Piece]  # none if the time ran out before the first branch was made
    too_large: bool = False  # to branch on
    damaged: bool = False  # the branch's state could not be read


@dataclass(frozen=True, kw_only=True)
class BranchTask:
    bound: int
    best: Tree
    path: str = ""
    terms: Terms | None = None  # None, like `state`, for a bound that has not been begun
    state: bytes | None = None
    seconds: float
    solver: str
    heuristic: bool
    certified: bool

    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> Yield:
        ledger = Ledger(graph, Extremes(self.best, minimum_spanning_tree(graph)), sink, least_known=False)
        terms = self.terms or Terms.fit(graph, self.best.cost)
        problem = Subproblem(graph, ledger, self.bound, lambda: budget.seconds_left(sink), terms.scale)
        polish = Search(graph, ledger, Schedule(), budget, seed, sink).polish if self.heuristic else lambda *_: None
        scribe = Scribe(terms)
        means = Means(self.solver, polish, scribe if self.certified else None)

        def spent() -> bool:
            return budget.spent(sink)

        def ending(pieces: list[Piece], *, too_large: bool = False) -> Yield:
            return Yield(terms, ledger.best(self.bound), pieces, too_large)

        if self.terms:
            if not (resumed := _unpacked(self.state or b"")):
                return ending([])._replace(damaged=True)
            return ending(self._branch(problem, resumed, means, scribe, budget, sink))
        ended, survey = _finish(bound_all_centres(problem), spent, sink)
        if not survey or not problem.can_branch:
            return ending([], too_large=ended)
        ended, branch = _finish(first_branch(problem, survey, certified=self.certified), spent, sink)
        if not branch:
            return ending([Piece("", b"", False, math.inf, None)] * ended)
        if self.certified:
            scribe.write(branch.layers, branch.sets.chosen(slice(0)))  # it lacks the edges that are too dear
        return ending(self._branch(problem, branch, means, scribe, budget, sink))

    def _branch(
        self, problem: Subproblem, first: Branch, means: Means, scribe: Scribe, budget: Budget, sink: Sink
    ) -> list[Piece]:
        """The likelier part of a split follows at once, for its trees."""

        def must_stop(branch: Branch) -> bool:
            # A stalled branch is being closed by an LP, which would have to begin again.
            return budget.spent(sink) or (sink.seconds > latest and not branch.stalled(problem.target))

        pieces, waiting, latest = list[Piece](), [(self.path, first)], sink.seconds + _PATIENCE * self.seconds
        while waiting and not (pieces and (sink.seconds > self.seconds or budget.spent(sink))):
            path, branch = waiting.pop()
            ended, split = _finish(work_on(problem, branch, means), partial(must_stop, branch), sink)
            if split:
                scribe.split(split, branch.layers.n)
                waiting += [(f"{path}{k}", split.parts[k]) for k in (1 - split.likelier, split.likelier)]
            elif not ended and branch.lower < problem.target:
                branch.reduce(branch.sets, problem.target, means.scribe)
            state = None if ended or branch.lower >= problem.target else _packed(branch)
            pieces.append(Piece(path, scribe.take(), bool(split), branch.lower, state))
        return pieces + [Piece(path, b"", False, each.lower, _packed(each)) for path, each in waiting]


def _finish(steps: Generator[object, None, _End], stop: Callable[[], bool], sink: Sink) -> tuple[bool, _End | None]:
    """Whether the steps ended before `stop` said so, and what they then returned."""
    try:
        while True:
            next(steps)
            sink.count(evaluations=1)
            if stop():
                return False, None
    except StopIteration as end:
        return True, end.value


def _packed(branch: Branch) -> bytes:
    np.savez(arrays := io.BytesIO(), allow_pickle=False, **branch.arrays())
    with pa.CompressedOutputStream(packed := pa.BufferOutputStream(), "zstd") as stream:
        stream.write(arrays.getbuffer())
    return packed.getvalue().to_pybytes()


def _unpacked(state: bytes) -> Branch | None:
    """None if the bytes are damaged, which the checksums of NumPy's archive show."""
    try:
        arrays = pa.CompressedInputStream(pa.BufferReader(state), "zstd").read()
        return Branch.from_arrays(dict(np.load(io.BytesIO(arrays))))
    except MemoryError:
        raise
    except Exception:  # Arrow, zipfile and NumPy each have errors of their own
        return None
