"""The task of the branch-and-bound: work on one node for a while, and on its children if time is left."""

import math
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from algorithms.branch_and_bound.all_centres import SMALL_SIZE, CentreBounds, bound_all_centres
from algorithms.branch_and_bound.one_centre import solve_each_centre
from algorithms.branch_and_bound.one_node import NodeSolver
from algorithms.branch_and_bound.side_limit_subproblem import SideLimitSubproblem
from algorithms.branch_and_bound.side_limits import SideLimitSolver
from algorithms.branch_and_bound.subproblem import Subproblem
from algorithms.coordination.tasks import Task, TaskResult, Workspace
from algorithms.kernels.stars import has_closed_form
from algorithms.layered.search_node import CertificateWriter, SearchNode
from algorithms.protocol import Sink
from algorithms.scale import Scale

_PATIENCE = 5  # a node that has not split after so many times a task's seconds is handed back as it is
_End = TypeVar("_End")


class NodeResult(NamedTuple):
    """A node that a task has worked on, or has made and left for another task."""

    path: str  # a 0 or a 1 for each split above it
    lower: float  # in scaled costs
    state: Any = None  # None unless it is open
    is_split: bool = False
    records: bytes = b""  # for the certificate, where they go before those of its children


CLOSED_ROOT = NodeResult("", math.inf)


class SearchResult(NamedTuple):
    """What a task has done to the search tree of its limit."""

    scale: Scale | None = None
    nodes: Sequence[NodeResult] = ()  # none if the budget ended before the root was made
    too_large: bool = False  # to branch on
    damaged: bool = False  # the node's stored state could not be read


@dataclass(frozen=True, kw_only=True)
class NodeTask(Task):
    """Work on the node at `path` in the search tree of one diameter limit."""

    max_diameter: int
    path: str
    scale: Scale | None  # None, like `state`, for a limit that has not been begun
    state: Any  # a `SearchNode`, or the `CentreBounds` of a root that has not been laid out
    others: float  # the least bound of the limit's other open nodes
    solver: str
    first_stage: str
    is_remote: bool = False  # its open nodes have to be sent back, so they should be few and small
    new_writer: Callable[[Scale], CertificateWriter] | None = None

    def run(self, workspace: Workspace) -> TaskResult:
        """The result has the incumbent against which nodes were pruned, even if it came too late for the sink."""
        incumbents, graph = workspace.search.incumbents, workspace.problem.graph
        kind = SideLimitSubproblem if graph.has_side_limits else Subproblem
        subproblem = kind(graph, incumbents, self.max_diameter, workspace.seconds_left, self.scale)
        nodes = self._solve(workspace, subproblem)
        self._report_work(workspace.sink, subproblem, nodes or [])
        search = SearchResult(subproblem.scale, nodes or (), too_large=nodes is None)
        return TaskResult(trees=[incumbents.best(self.max_diameter)], search=search)

    def _report_work(self, sink: Sink, subproblem: Subproblem, nodes: list[NodeResult]) -> None:
        """Count the nodes that have ended. If the root has, or has gone to a MIP solver, record its bound."""
        sink.count(nodes=sum(node.state is None for node in nodes) + subproblem.mip_nodes)
        if self.first_stage != "ascent" or not nodes or nodes[0].path:
            return
        root, lower = nodes[0], subproblem.lower_before_mip
        if root.is_split:
            lower = root.lower
        if root.state is None or lower < math.inf:
            sink.root_bound(self.max_diameter, subproblem.scale.restore_bound(lower))

    def _solve(self, workspace: Workspace, subproblem: Subproblem) -> list[NodeResult] | None:
        """None if the subproblem is too large."""
        incumbents, state = workspace.search.incumbents, self.state
        writer = self.new_writer and self.new_writer(subproblem.scale)
        if has_closed_form(workspace.problem.graph, self.max_diameter) and not writer:
            incumbents.solve_closed_form(self.max_diameter, workspace.out_of_time)
            return []
        if self.first_stage != "ascent":
            if not subproblem.can_branch:
                return None
            return [CLOSED_ROOT] * _run(solve_each_centre(subproblem, self.first_stage, self.solver), workspace.step)[0]
        if state is None:
            ranks = not writer and subproblem.size <= SMALL_SIZE
            ended, state = _run(bound_all_centres(subproblem, ranks=ranks), workspace.step)
            if not state or not subproblem.can_branch:
                return None if ended else []
            if not self.is_remote and workspace.elapsed > self.seconds:  # the other limits get their first bound first
                return [NodeResult("", float(state.lower.min()), state)]
        polish = workspace.search.polish if workspace.schedule else lambda parent, max_diameter: None
        kind = SideLimitSolver if workspace.problem.graph.has_side_limits else NodeSolver
        solver = kind(subproblem, self.solver, polish, writer)
        if isinstance(state, CentreBounds):
            ended, state = _run(solver.root(state), workspace.step)
        return self._branch(workspace, solver, state) if state else [CLOSED_ROOT] * ended

    def _branch(self, workspace: Workspace, solver: NodeSolver, first: SearchNode) -> list[NodeResult]:
        """Depth first, with the likelier child of a split at once, since that finds good trees."""
        subproblem, writer = solver.subproblem, solver.writer
        results: list[NodeResult] = []
        waiting = [(self.path, first)]
        latest = workspace.elapsed + _PATIENCE * self.seconds

        def step() -> bool:
            if not writer:
                subproblem.publish(min([self.others, node.lower, *(each.lower for _, each in waiting)]))
            # A stalled node is being closed by an LP, which would have to begin again.
            return workspace.step() or (workspace.elapsed > latest and not node.stalled(subproblem.target))

        while waiting:
            path, node = waiting.pop()
            ended, split = _run(solver.process(node), step)
            if split:
                waiting += [(f"{path}{k}", split.parts[k]) for k in (1 - split.likelier, split.likelier)]
                if writer:
                    writer.split(split.vertices, split.depth)
            elif not ended and self.is_remote and node.lower < subproblem.target:
                node.reduce(node.cuts, subproblem.target, writer)
            state = None if ended or node.lower >= subproblem.target else node
            results.append(NodeResult(path, node.lower, state, bool(split), writer.take() if writer else b""))
            if not ended or workspace.elapsed > self.seconds or workspace.out_of_time():
                break
        return results + [NodeResult(path, each.lower, each) for path, each in waiting]


def _run(steps: Generator[None, None, _End], must_stop: Callable[[], bool]) -> tuple[bool, _End | None]:
    """Take steps until `must_stop` says so after one. Returns whether they ended, and what they returned."""
    try:
        while True:
            next(steps)
            if must_stop():
                return False, None
    except StopIteration as end:
        return True, end.value
