"""The coordinator of the branch-and-bound: which limits need a proof, which nodes are open, and what goes next."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from algorithms.branch_and_bound.subproblem import can_lay_out, opening_moves
from algorithms.coordination.annealing import LONGEST_TURN, Listener
from algorithms.coordination.bounding import BoundingCoordinator
from algorithms.coordination.node_store import NodeStore
from algorithms.coordination.node_task import NodeTask, SearchResult
from algorithms.coordination.tasks import AnnealingTask, Task, TaskResult
from algorithms.dual_ascent.schedule import Choice, Standing
from algorithms.front import Front
from algorithms.kernels.least_diameter import least_possible
from algorithms.kernels.spanning import minimum_spanning_tree
from algorithms.kernels.stars import has_closed_form
from algorithms.scale import Scale
from instances import InputError
from instances.problem import Problem, max_depth
from instances.rules.roots import relaxed

_OPENING_SHARE, _LONGEST_OPENING = 0.3, 60.0  # of the time limit, and in seconds
_LEAST_SHARED_MOVES = 200_000  # of a turn of the opening, if there are several lanes
# A limit's tree seeds its neighbours', so up to here the opening finds better trees if each lane has all the limits.
_FEW_LANES, _FEW_VERTICES = 2, 1000
_OPENING_BEFORE_ROOT = 0.25  # the share of one limit's opening after which a lane leaves it for the root
_CELLS_PER_SECOND = 1e6  # a task lasts longer on a larger layered graph
_SIZE_BOUNDED_FIRST = 300  # above, a search takes so long to begin that all limits get cheaper bounds before it
_NODE_WEIGHT = 0.3  # of its gap, against that of a refinement, which gains much more for its time
_TASKS_THAT_PAY = 2  # no search of a large graph begins without the time for so many


class Pace(NamedTuple):
    """How an executor wants the work cut up."""

    task_seconds: float  # the least that a node's task should take
    turn_seconds: float  # of a turn of annealing after the opening
    annealing_share: float  # the time for those turns, for each second of branching
    time_limit: float | None  # of which the opening gets a share
    ends_when_stuck: bool  # if only annealing is left to do, since nothing else would end it


@dataclass
class SearchTree:
    """The search tree of one diameter limit: its scale, and the lower bound of each open node by its path."""

    scale: Scale
    open_nodes: dict[str, float] = field(default_factory=dict)


class Coordinator(BoundingCoordinator):
    """Anneals first, for incumbents. Then it hands out the open node with the largest gap, whatever its limit.

    A tree of the front has to be the cheapest up to the next tree's diameter, so only the last limit before each tree
    needs a proof. On a constrained graph so may the limit before the first tree, to show that it has none, and under
    side limits so does the last tree, within the loosest limit of all.
    """

    def __init__(
        self,
        problem: Problem,
        front: Front,
        listener: Listener,
        store: NodeStore,
        pace: Pace,
        *,
        solver: str = "highs",
        first_stage: str = "ascent",
        **sharing: Any,
    ) -> None:
        """`sharing` has the keywords of `AnnealingCoordinator`."""
        super().__init__(problem, front, listener, **sharing)
        self._store, self._pace, self._solver, self._first_stage = store, pace, solver, first_stage
        self._opening_ends = min(_LONGEST_OPENING, self.effort.seconds + _OPENING_SHARE * (pace.time_limit or math.inf))
        self._time_ends = self.effort.seconds + (pace.time_limit or math.inf)
        self.searches: dict[int, SearchTree] = {}  # by limit
        self.closed: dict[int, float] = {}  # the lower bound of each limit whose search has ended
        self.held: set[int] = set()  # limits that must not be worked on for now
        self.unproven: dict[int, float] = {}  # the incumbent's cost, for each limit that still needs a proof
        self._failed: set[tuple[int, str]] = set()
        self._too_large: set[int] = set()
        self._queue: list[tuple[int, str]] = []  # the nodes that could be handed out, the most urgent last
        self._urgency: dict[tuple[int, str], float] = {}
        self._next_bound: Choice | None = None
        self._has_ends = False  # a task has found the two ends of the front
        self._annealing_credit = 0.0
        self._tasks_to_go = 0  # in this generation
        self._least_possible = least_possible(problem.graph) if problem.graph.is_constrained else math.inf
        if problem.graph.has_side_limits and first_stage != "ascent":
            raise InputError(f"first_stage={first_stage} knows no side limits. Leave it at ascent.")

    @property
    def ready(self) -> int:
        """The number of further workers that it could use now."""
        return (len(self._queue) + bool(self._next_bound)) * (not self.out_of_time) + super().ready

    @property
    def too_large(self) -> list[int]:
        """The unproven limits whose layered graph would not fit into memory."""
        graph = self.problem.graph
        certifies = self._store.keeps_certificates
        needs_layers = (limit for limit in self.unproven if certifies or not has_closed_form(graph, limit))
        return [limit for limit in needs_layers if limit in self._too_large or not can_lay_out(graph, limit)]

    def next_task(self) -> Task | None:
        """A turn of the opening, a turn of annealing that is due, or else the most urgent refinement or node."""
        moves = self._opening_moves_left() - self._has_ends * sum(turn.moves for turn in self._turns())
        if moves > 0 and not self._root_is_due():
            return self._turn(
                min(LONGEST_TURN, max(0.0, self._opening_ends - self.effort.seconds)),
                max(moves / self._lanes, _LEAST_SHARED_MOVES * (self._lanes > 1)),
                divided=self._lanes > _FEW_LANES or self.problem.graph.n > _FEW_VERTICES,
            )
        if self._annealing_credit >= self._pace.turn_seconds and (turn := self._turn(self._pace.turn_seconds)):
            self._annealing_credit -= self._pace.turn_seconds
            return turn
        if self.out_of_time:
            return None
        node_urgency = _NODE_WEIGHT * self._urgency[self._queue[-1]] if self._queue else 0.0
        if self._next_bound and self._next_bound.urgency >= node_urgency:
            task = self._bound_task(self._next_bound.refinement)
            self._plan_bound()
            return task
        return self._node_task(*self._queue.pop()) if self._queue else None

    def spare_task(self) -> Task | None:
        """A short turn of annealing."""
        return self._turn(min(self._pace.turn_seconds, 0.2))

    def merge(self, number: int, result: TaskResult, seconds: float) -> None:
        """Take in the result of a task that ran for so many seconds."""
        task, in_opening = self._running[number][0], self._opening_moves_left() > 0
        super().merge(number, result, seconds)
        self._has_ends |= not result.failed and bool(result.trees)
        if not isinstance(task, AnnealingTask):
            self._annealing_credit += self._pace.annealing_share * seconds
        if isinstance(task, NodeTask):
            if result.failed:
                self._failed.add((task.max_diameter, task.path))
            elif result.search:
                self._merge_nodes(task, result.search)
        self.review()
        if not in_opening:
            self._tasks_to_go = (self._tasks_to_go or len(self.unproven) + 1) - 1
            self.effort.generations += not self._tasks_to_go

    def review(self) -> None:
        """Prune nodes against the incumbents, publish the lower bounds, and put the open nodes in order."""
        for limit, search in list(self.searches.items()):
            self._prune(limit, search)
        for limit, lower in self.closed.items():
            self._add_bound(limit, min(lower, self.front.cost_at(limit)))
        self.unproven = {limit: cost for limit, cost in self._steps() if not self._is_settled(limit, cost)}
        taken = self._failed | self._nodes_out()
        is_full = self._store.is_full()
        self._urgency = {
            (limit, path): each
            for limit in self._searchable()
            for path, each in self._urgencies(limit, is_full).items()
        }
        self._queue = sorted(self._urgency.keys() - taken, key=lambda node: (self._urgency[node], node))
        self._plan_bound()

    def reached(self, max_diameter: int) -> float:
        """The scaled lower bound that the search of a limit has shown so far."""
        search = self.searches[max_diameter]
        return min([search.scale.target(self._cost_to_beat(max_diameter)), *search.open_nodes.values()])

    def discard(self, max_diameter: int) -> None:
        """Forget all work on a limit."""
        self.searches.pop(max_diameter, None)
        self.closed.pop(max_diameter, None)
        self._store.discard(max_diameter)

    def _steps(self) -> list[tuple[int, float]]:
        """The limits that need a proof, each with the cost to prove."""
        trees, graph, limit = self.front.trees, self.problem.graph, self.problem.limit
        last = limit
        if graph.has_side_limits:
            last = graph.n - 1 if limit is None else min(limit, graph.n - 1)
        steps, treeless = [], last
        if trees and limit is None:
            steps = [(longer.diameter - 1, tree.cost) for tree, longer in pairwise(trees)]
            treeless = trees[0].diameter - 1
        if trees and last is not None:
            steps.append((last, trees[-1].cost))
        if treeless is not None and treeless >= self._least_possible and self._has_no_tree(treeless):
            steps.append((treeless, self._cost_to_beat(treeless)))
        return steps

    @cached_property
    def _least_cost(self) -> float:
        return minimum_spanning_tree(relaxed(self.problem.graph)).cost

    @property
    def _bounds_first(self) -> bool:
        """A certificate has no room for those bounds, so with one they are only for limits that are too large."""
        return self.problem.graph.n > _SIZE_BOUNDED_FIRST and not self._store.keeps_certificates

    def _searchable(self) -> set[int]:
        """The unproven limits whose nodes can be worked on."""
        limits = self.unproven.keys() - self.held - set(self.too_large) if self._has_ends else set()
        if not self._bounds_first:
            return limits
        graph, left = self.problem.graph, self._time_ends - self.effort.seconds
        return {
            limit
            for limit in limits
            if not has_closed_form(graph, limit)
            and (
                limit in self.searches or _TASKS_THAT_PAY * self._task_seconds(limit) < left or self._has_no_tree(limit)
            )
        }

    def _has_no_tree(self, limit: int) -> bool:
        return self.front.cost_at(limit) == math.inf

    def _plan_bound(self) -> None:
        begun = self.searches.keys() | {limit for limit, _ in self._nodes_out()}
        limits = self.unproven.keys() - begun if self._bounds_first else self.too_large
        if (self.problem.limit is not None and self._searchable()) or not self._has_ends:
            limits = []  # its search begins with the best of them
        seconds = (self._time_ends - self.effort.seconds) / (1 + self._pace.annealing_share)
        self._next_bound = self._choose_bound(limits, seconds) if limits else None

    def _task_seconds(self, limit: int) -> float:
        cells = self.problem.graph.n**2 * (max_depth(self.problem.graph, limit) + 1)
        return max(self._pace.task_seconds, cells / _CELLS_PER_SECOND)

    def _cost_to_beat(self, limit: int) -> float:
        cost, graph = self.front.cost_at(limit), self.problem.graph
        return graph.cost_ceiling if cost == math.inf and graph.is_constrained else cost

    def _node_task(self, max_diameter: int, path: str) -> Task:
        search, best = self.searches.get(max_diameter), self.front.best_within(max_diameter)
        others = [lower for other, lower in search.open_nodes.items() if other != path] if search else []
        task = NodeTask(
            number=self.effort.tasks + 1,
            seconds=self._task_seconds(max_diameter),
            trees=[best] if best else [],
            max_diameter=max_diameter,
            path=path,
            scale=search.scale if search else None,
            state=self._store.state(max_diameter, path),
            others=min(others, default=math.inf),
            solver=self._solver,
            first_stage=self._first_stage,
        )
        return self._hand_out(task)

    def _merge_nodes(self, task: NodeTask, result: SearchResult) -> None:
        limit, search = task.max_diameter, self.searches.get(task.max_diameter)
        if task.scale and not (search and search.scale == task.scale and task.path in search.open_nodes):
            return  # its node was pruned or discarded meanwhile
        if result.too_large:
            self._too_large.add(limit)
        elif result.damaged:
            self.discard(limit)
        elif result.scale and result.nodes:
            open_nodes = self.searches.setdefault(limit, SearchTree(result.scale)).open_nodes
            open_nodes.pop(task.path, None)
            for node in result.nodes:
                self._store.add(limit, result.scale, node)
                open_nodes |= {} if node.state is None else {node.path: node.lower}

    def _prune(self, limit: int, search: SearchTree) -> None:
        scale, upper = search.scale, self._cost_to_beat(limit)
        # A certificate's numbers also have to be fine enough for the tolerance, and a premium not far too high.
        is_sensitive = (self._store.keeps_certificates and not scale.whole) or self.problem.graph.is_constrained
        if scale.too_coarse_for(upper) or (is_sensitive and upper < scale.upper / 2):
            self.discard(limit)
            return
        target = scale.target(upper)
        for path in [path for path, lower in search.open_nodes.items() if lower >= target]:
            del search.open_nodes[path]
            self._store.prune(limit, path)
        if search.open_nodes:
            self._add_bound(limit, min(scale.restore_bound(self.reached(limit)), upper))
        else:
            self._store.conclude(limit, scale, target)
            self.discard(limit)
            self.closed[limit] = scale.bound_at_target(upper) if self.front.best_within(limit) else math.inf

    def _is_settled(self, limit: int, cost: float) -> bool:
        """Whether a limit needs no more work. For a certificate, only a search or the minimum spanning tree counts."""
        if not self._store.keeps_certificates:
            return self.front.is_proven(limit)
        lower = max([self._least_cost, *(lower for longer, lower in self.closed.items() if longer >= limit)])
        return bool(self.front.tolerance.proves(lower, cost))

    def _urgencies(self, limit: int, deepest_first: bool) -> dict[str, float]:
        """The gap of each open node. A limit that gets its first bound from its root goes before all that have one."""
        upper, search = self.unproven[limit], self.searches.get(limit)
        if not search:
            return {"": Standing(upper, self.front.lower_at(limit)).gap + (not self._bounds_first)}
        if deepest_first:
            return {path: 1 - 1 / (1 + len(path)) for path in search.open_nodes}
        return {path: 1 - search.scale.restore(lower) / upper for path, lower in search.open_nodes.items()}

    def _opening_moves_left(self) -> float:
        if not self._has_ends:
            return max(1.0, opening_moves(self.problem.graph))
        trees = self.front.trees
        if self.effort.seconds >= self._opening_ends or self._annealing_ended or not trees:
            return 0.0
        limits = trees[-1].diameter - trees[0].diameter if self.problem.limit is None else 1
        return 0.0 if self.front.all_proven() else opening_moves(self.problem.graph) * limits - self.effort.moves

    def _root_is_due(self) -> bool:
        """A single limit's root is one long task, so it begins while the other lanes still have annealing to do."""
        limit = self.problem.limit
        is_waiting = self._lanes > 1 and limit is not None and (limit, "") in self._queue
        return is_waiting and self.effort.moves >= _OPENING_BEFORE_ROOT * opening_moves(self.problem.graph)

    def _nodes_out(self) -> set[tuple[int, str]]:
        return {(task.max_diameter, task.path) for task, _ in self._running.values() if isinstance(task, NodeTask)}

    def _free_lanes(self) -> list[int]:
        if not self._has_ends and self.front.all_proven() and not (self._annealing_ended or self.out_of_time):
            return [] if self._running else [0]  # it was stopped just before its end
        has_work = self._queue or self._next_bound or len(self._running) > len(self._turns())
        is_stuck = self.unproven and not has_work and self._opening_moves_left() <= 0
        return [] if is_stuck and (self._pace.ends_when_stuck or self._failed or self.held) else super()._free_lanes()
