"""Help with the middle of a tree: starts around promising centres, and dives into the branch-and-bound.

Annealing settles the rim of a tree well, but hardly moves its centre or the long edges around that.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np

from algorithms.branch_and_bound.dive import can_dive, dive
from algorithms.branch_and_bound.subproblem import opening_moves
from algorithms.branch_and_bound.tightening import Polish
from algorithms.dual_ascent.grades import WORK_PER_MOVE, Refinement
from algorithms.dual_ascent.primal import Start
from algorithms.dual_ascent.refinements import Refiner
from algorithms.incumbents import Incumbents
from algorithms.kernels.neighbours import Neighbours
from instances import Graph
from instances.arrays import IntArray
from instances.problem import Problem, has_central_edge, max_depth

_WELL_LINKED_STARTS = 6
_GRADE, _STARTS = 1, 24
_ASCENT_SHARE, _TIGHT_ASCENT_SHARE = 1.0, 6.0  # of the moves that its limit has had
_LEAST_MOVES_BEFORE_DIVE = 10_000_000
_DEARER_MOVES = 5  # a move under side limits takes about so many times as long
_GROWTH = 4  # each dive has so many times the centres of the last, and the moves before it


def well_linked_starts(graph: Graph, near: Neighbours, max_diameter: int) -> list[Start]:
    """Starts around the centres that have the most cheap edges. Under a tight limit those are often the best."""
    n, depth, count = graph.n, max_depth(graph, max_diameter), _WELL_LINKED_STARTS
    if graph.root is not None or depth < 2:
        return []
    owner = np.repeat(np.arange(n), np.diff(near.start))
    cheap = np.quantile(near.cost, min(1.0, n ** (5 / 3) / 2 / len(owner)))  # two levels need about n^(2/3) hubs
    saving = np.bincount(owner, np.maximum(cheap - near.cost, 0), n)
    best = np.argsort(-saving, kind="stable")
    centres = best[:count, None].repeat(2, axis=1)
    if has_central_edge(graph, max_diameter):
        arcs = np.flatnonzero(np.isin(owner, best[: 4 * count]) & (owner < near.head))
        edges = np.column_stack([owner[arcs], near.head[arcs]])
        centres = edges[np.argsort(near.cost[arcs] - saving[edges].sum(axis=1), kind="stable")[:count]]
    starts = [Start(centre, np.full(n, depth, np.int32)) for centre in centres]
    for centre, level in starts:
        level[near.head[np.isin(owner, centre) & (near.cost < cheap)]] = 1
        level[centre] = 0
    return starts


class Guidance:
    """The ascents and dives of a search. Each is begun once annealing has spent about as much on its limit.

    The methods yield the number of moves that take as long as the next step.
    """

    def __init__(self, problem: Problem, incumbents: Incumbents, out_of_time: Callable[[], bool]) -> None:
        self._graph, self._incumbents = problem.graph, incumbents
        self._refiner = Refiner(problem, incumbents, out_of_time)
        self._starts: dict[int, list[Start]] = {}  # those not yet used, by limit, the most promising first
        self._dives: dict[int, Iterator[None]] = {}  # under way
        self._dives_begun: defaultdict[int, int] = defaultdict(int)

    def find_starts(self, max_diameter: int, made: int, is_tight: bool) -> Iterator[int]:
        """Find a limit's starts, if that is due after the moves `made`."""
        graph, refinement = self._graph, Refinement(max_diameter, _GRADE)
        share = _TIGHT_ASCENT_SHARE if is_tight else _ASCENT_SHARE
        is_due = refinement.work(graph) <= share * made * WORK_PER_MOVE
        if is_due and max_diameter not in self._starts:
            self._starts[max_diameter] = []
            for work in self._refiner.find_starts(refinement, _STARTS, self._starts[max_diameter]):
                yield int(work / WORK_PER_MOVE)

    def take_starts(self, max_diameter: int, count: int) -> list[Start]:
        """Up to so many of a limit's starts, each of which is given out once."""
        starts = self._starts.get(max_diameter, [])
        taken, starts[:count] = starts[:count], []
        return taken

    def dive(self, max_diameter: int, made: int, moves: int, centres: IntArray, polish: Polish) -> Iterator[int]:
        """Go on with a limit's dive for about so many `moves`, or begin one around these `centres` if that is due."""
        graph, growth = self._graph, _GROWTH ** self._dives_begun[max_diameter]
        per_step = 20_000 + graph.n**2 * max_depth(graph, max_diameter) // 2
        least = _LEAST_MOVES_BEFORE_DIVE // (_DEARER_MOVES if graph.has_side_limits else 1)
        is_due = made >= growth * max(least, opening_moves(graph))
        if is_due and not self._dives and can_dive(graph, max_diameter):  # one at a time, for the memory
            self._dives[max_diameter] = dive(graph, self._incumbents, max_diameter, centres, growth, polish)
            self._dives_begun[max_diameter] += 1
        for _ in range(1 + moves // per_step if max_diameter in self._dives else 0):
            yield per_step
            if next(self._dives[max_diameter], True):
                del self._dives[max_diameter]
                return
