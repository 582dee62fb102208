"""Making the trees of a population cheaper, each within its own diameter."""

from collections.abc import Callable

from algorithms.annealing.cooling import cool, start_walk
from algorithms.annealing.neighbours import Neighbours, sort_neighbours
from algorithms.annealing.walk import EVERYWHERE, Walk, new_walk
from algorithms.evolutionary.generations import enter
from algorithms.evolutionary.population import Population
from algorithms.evolutionary.survival import Standings
from algorithms.kernels.archive import Archive
from algorithms.kernels.compiled import kernel, signed
from algorithms.kernels.random import random_stream
from algorithms.kernels.trees import diameter, link_costs, order_from_root, trace_longest_path
from instances import Graph
from instances.arrays import IntArray
from instances.graph import Adjacency

_MOVES_PER_VERTEX_AND_PASS = 7
_STEPS_PER_MOVE = 5  # in the unit of `run_evolution`
_MOVES_PER_SLICE = 500_000


class LocalSearch:
    def __init__(self, graph: Graph, moves_per_vertex: int, seed: int, out_of_time: Callable[[], bool]) -> None:
        self._out_of_time = out_of_time
        self._graph, self._walk, self._stream = graph, new_walk(graph.n), random_stream(seed + 2**62)
        self._near = sort_neighbours(graph, lambda: False, max(48, 100_000 // graph.n)) if graph.n > 2 else None
        self._moves = moves_per_vertex * graph.n
        self.steps = _STEPS_PER_MOVE * self._moves

    def __call__(self, trees: Population, table: Standings, slots: IntArray, archive: Archive, done: int) -> None:
        assert self._near is not None
        work = self._graph.adjacency, self._near, self._walk, EVERYWHERE, self._stream
        if self._moves <= _MOVES_PER_SLICE:
            _improve(*work, self._moves, trees, table, slots, archive, done)
            return
        # Such a search could outlast the time limit, so the clock is read between its passes.
        graph, near, walk, region, stream = work
        per_pass = min(self._moves, _MOVES_PER_VERTEX_AND_PASS * graph.n)
        per_slice = per_pass * max(1, _MOVES_PER_SLICE // per_pass)
        for number, slot in enumerate(slots.tolist()):
            hops = _start(graph, near, walk, trees, slot)
            for made in range(0, self._moves, per_slice):
                cool(graph, near, walk, region, hops, 0.0, 1.0, per_pass, min(per_slice, self._moves - made), stream)
                if self._out_of_time():
                    break
            _finish(graph, walk, trees, table, archive, slot, done + number)


@kernel
def _improve(
    graph: Adjacency,
    near: Neighbours,
    walk: Walk,
    region: IntArray,
    stream: IntArray,
    moves: int,
    trees: Population,
    table: Standings,
    slots: IntArray,
    archive: Archive,
    done: int,
) -> None:
    for number in range(len(slots)):
        hops = _start(graph, near, walk, trees, slots[number])
        cool(graph, near, walk, region, hops, 0.0, 1.0, min(moves, _MOVES_PER_VERTEX_AND_PASS * graph.n), moves, stream)
        _finish(graph, walk, trees, table, archive, slots[number], done + number)


@kernel
def _start(graph: Adjacency, near: Neighbours, walk: Walk, trees: Population, slot: int) -> int:
    """Start from the tree in a slot, around its own centre. Returns its depth."""
    length = trace_longest_path(trees.parent[slot], walk.order, walk.depth, trees.link_cost[slot])
    hops = signed((length - 1) // 2)
    walk.centre[0], walk.centre[1] = walk.order[length // 2], walk.order[hops]
    start_walk(graph, near, walk, trees.parent[slot], hops, hops)
    return hops


@kernel
def _finish(
    graph: Adjacency, walk: Walk, trees: Population, table: Standings, archive: Archive, slot: int, number: int
) -> None:
    """Put the best tree met into the slot."""
    parent = trees.parent[slot]
    for v in range(graph.n):
        parent[v] = walk.best_parent[v]
    link_costs(graph, parent, trees.link_cost[slot])
    order_from_root(parent, walk.order, walk.depth)
    enter(trees, table, archive, slot, diameter(parent, walk.order, walk.depth), number)
