"""Making the trees of a population cheaper, each within its own diameter."""

from collections.abc import Callable

from algorithms.annealing.cooling import cool, start_state
from algorithms.annealing.state import EVERYWHERE, State, new_state
from algorithms.kernels.archive import Archive
from algorithms.kernels.neighbours import Neighbours, sort_neighbours
from algorithms.kernels.random import random_stream
from algorithms.kernels.trees import diameter, link_costs, order_from_root, trace_longest_path
from algorithms.operators.population import Population, enter
from algorithms.operators.survival import Ranking
from instances.arrays import IntArray
from instances.compiling.decorators import kernel, signed
from instances.graph import Adjacency, Graph

_MOVES_PER_VERTEX_AND_PASS = 7
_STEPS_PER_MOVE = 5  # in the unit of `run_evolution`
_MOVES_PER_SLICE = 500_000


class LocalSearch:
    """An `Improver` that makes the moves of `anneal` at a temperature of 0."""

    def __init__(self, graph: Graph, moves_per_vertex: int, seed: int, out_of_time: Callable[[], bool]) -> None:
        self._out_of_time = out_of_time
        self._graph, self._state, self._stream = graph, new_state(graph.n), random_stream(seed + 2**62)
        self._near = sort_neighbours(graph, lambda: False, max(48, 100_000 // graph.n)) if graph.n > 2 else None
        self._moves = moves_per_vertex * graph.n
        self.steps = _STEPS_PER_MOVE * self._moves

    def __call__(self, trees: Population, ranking: Ranking, slots: IntArray, archive: Archive, done: int) -> None:
        assert self._near is not None
        work = self._graph.adjacency, self._near, self._state, EVERYWHERE, self._stream
        if self._moves <= _MOVES_PER_SLICE:
            _improve(*work, self._moves, trees, ranking, slots, archive, done)
            return
        # Such a search could outlast the time limit, so the clock is read between its passes.
        graph, near, state, region, stream = work
        per_pass = min(self._moves, _MOVES_PER_VERTEX_AND_PASS * graph.n)
        per_slice = per_pass * max(1, _MOVES_PER_SLICE // per_pass)
        for number, slot in enumerate(slots.tolist()):
            hops = _start(graph, near, state, trees, slot)
            for made in range(0, self._moves, per_slice):
                cool(graph, near, state, region, hops, 0.0, 1.0, per_pass, min(per_slice, self._moves - made), stream)
                if self._out_of_time():
                    break
            _finish(graph, state, trees, ranking, archive, slot, done + number)


@kernel
def _improve(
    graph: Adjacency,
    near: Neighbours,
    state: State,
    region: IntArray,
    stream: IntArray,
    moves: int,
    trees: Population,
    ranking: Ranking,
    slots: IntArray,
    archive: Archive,
    done: int,
) -> None:
    for number in range(len(slots)):
        hops = _start(graph, near, state, trees, slots[number])
        cool(
            graph, near, state, region, hops, 0.0, 1.0, min(moves, _MOVES_PER_VERTEX_AND_PASS * graph.n), moves, stream
        )
        _finish(graph, state, trees, ranking, archive, slots[number], done + number)


@kernel
def _start(graph: Adjacency, near: Neighbours, state: State, trees: Population, slot: int) -> int:
    """Start from the tree in a slot, around its own centre. Returns its depth."""
    length = trace_longest_path(trees.parent[slot], state.order, state.depth, trees.link_cost[slot])
    hops = signed((length - 1) // 2)
    state.centre[0], state.centre[1] = state.order[length // 2], state.order[hops]
    start_state(graph, near, state, trees.parent[slot], hops, hops)
    return hops


@kernel
def _finish(
    graph: Adjacency, state: State, trees: Population, ranking: Ranking, archive: Archive, slot: int, number: int
) -> None:
    """Put the best tree met into the slot."""
    parent = trees.parent[slot]
    for v in range(graph.n):
        parent[v] = state.best_parent[v]
    link_costs(graph, parent, trees.link_cost[slot])
    order_from_root(parent, state.order, state.depth)
    enter(trees, ranking, archive, slot, diameter(parent, state.order, state.depth), number)
