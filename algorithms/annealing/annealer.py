"""One annealing of one limit, from a start of its own choosing."""

import math
import random
from collections import deque
from collections.abc import Callable, Generator, Iterator
from functools import partial

import numpy as np

from algorithms.annealing.cooling import cool, start_from_levels, start_state
from algorithms.annealing.fusion import fuse, levelled_tree
from algorithms.annealing.recombination import LevelPopulation, has_member, recombine, with_member
from algorithms.annealing.schedule import Schedule
from algorithms.annealing.state import BEST, EVERYWHERE, new_state
from algorithms.dual_ascent.primal import Start
from algorithms.incumbents import Incumbents
from algorithms.kernels.forests import preorder
from algorithms.kernels.neighbours import Neighbours
from algorithms.kernels.random import random_stream
from algorithms.kernels.trees import Tree, costs_to_parents, longest_path, score
from instances import Graph
from instances.arrays import FloatArray, IntArray
from instances.problem import max_depth

_MOVES_PER_SLICE = 20_000  # about two milliseconds
_MOVES_PER_VERTEX_AND_PASS = 14
_LONGEST_PASS = 500_000
_START_ATTEMPTS = 30
_SHORTENING_GROWTH, _SHORTENING_MOVES_PER_VERTEX = 1.4, 3
_POLISH_MOVES_PER_VERTEX = 300
_POLISH_TEMPERATURE = 3  # in final temperatures
_ATTEMPT_MOVES_PER_VERTEX, _MOST_ATTEMPTS = 70, 200
_SIZE_OF_PLAIN_HEAT, _MOVES_PER_VERTEX_FOR_BOOST, _MOST_BOOST = 300, 48, 8.0
_QUENCH_SHARE, _QUENCH_TEMPERATURE = 0.03, 0.2  # of the passes; and in final temperatures
_TIGHT_ATTEMPTS = 10  # at least, under a tight limit
_SIZE_SWEPT = 5000  # above, the lists of neighbours do not fit into the processor's cache
# A long annealing of a large graph spends its last moves on fusions, each with a short annealing of its own tree.
_SIZE_FUSED, _FUSION_SHARE, _FUSION_MOVES_PER_VERTEX, _LEAST_FUSIONS = 300, 0.3, 84, 2
_FUSION_TEMPERATURE, _FUSION_END = 1.6, 2.0  # in units of `reheat`, and in final temperatures


class Annealer:
    """Makes single annealings and recombinations, and offers their best trees to the incumbents."""

    def __init__(
        self,
        graph: Graph,
        near: Neighbours,
        incumbents: Incumbents,
        schedule: Schedule,
        seed: int,
        count: Callable[[int], None],
    ) -> None:
        """`near` has the costs of the discounted graph."""
        self._count = count
        self._graph, self.near, self._incumbents, self._schedule = graph.discounted, near, incumbents, schedule
        self._root, self._depth, kept = graph.root, partial(max_depth, graph), graph.rules.kept
        discount = len(kept) * graph.cost_ceiling if len(kept) else 0.0
        sweep = preorder(incumbents.best(incumbents.limits[-1]).parent) if graph.n > _SIZE_SWEPT else EVERYWHERE
        self._state = new_state(graph.n, is_rooted=graph.root is not None, discount=discount, sweep=sweep)
        self._stream, self._random = random_stream(seed), random.Random(seed).random
        last = near.start[1:] - 1
        first = np.minimum(near.start[:-1] + np.bincount(kept.ravel(), minlength=graph.n), last)  # after the kept ones
        self.nearest = near.cost[first]
        self._to_second = near.cost[np.minimum(first + 1, last)] - self.nearest
        self._unit_tree: Tree | None = None  # the last one whose temperature unit was asked for
        self._unit = 0.0

    @property
    def found(self) -> float:
        """The cost of the best tree that the last annealing met."""
        return float(self._state.cost[BEST])

    def is_tight(self, max_diameter: int) -> bool:
        """Whether it allows at most one level more than the least. There the centre decides most of the cost."""
        return self._depth(max_diameter) <= self._depth(self._incumbents.limits[0]) + 1

    def anneal(self, max_diameter: int, moves: int, restart: bool, allowed: Callable[[int], int]) -> Iterator[int]:
        """Anneal one limit for about so many moves, from another centre if it is to `restart`.

        Yields the moves made, slice by slice. `allowed` cuts a number of moves down to what the budget has left.
        """
        schedule, n, tight = self._schedule, self._graph.n, self.is_tight(max_diameter)
        attempts = min(moves // (_ATTEMPT_MOVES_PER_VERTEX * n), _MOST_ATTEMPTS)
        if restart and tight and attempts < _TIGHT_ATTEMPTS:
            attempts, moves = _TIGHT_ATTEMPTS, max(moves, _TIGHT_ATTEMPTS * 2 * _MOVES_PER_VERTEX_AND_PASS * n)
        is_reached = max_diameter >= self._incumbents.limits[0]  # only then is there sure to be a centre for it
        if restart and attempts > 1 and is_reached and (tight or not (self._graph.complete or self._state.is_rooted)):
            yield from self._try_centres(max_diameter, attempts, moves // attempts, allowed)
            restart = False
        elif not self._start(max_diameter, restart):
            return
        # A large tree has long edges near its centre, which move only at a temperature to match.
        boost = max(1.0, min((n / _SIZE_OF_PLAIN_HEAT) ** 0.6, moves / (_MOVES_PER_VERTEX_FOR_BOOST * n), _MOST_BOOST))
        temperature = boost * schedule.reheat * 1.6 ** (2 * self._random() - 1)
        yield from self._cool_and_fuse(max_diameter, moves, max(temperature, restart * schedule.restart_heat), allowed)

    def anneal_from(
        self, start: Start, max_diameter: int, moves: int, allowed: Callable[[int], int]
    ) -> Generator[int, None, bool]:
        """Anneal from given levels, cool enough to keep their rough shape. False if the centre has no tree."""
        state = self._state
        state.centre[:], state.level[:] = start
        hops, graph = self._depth(max_diameter), self._graph
        is_centre = start.centre[0] == start.centre[1] or np.isfinite(graph.edge_costs([start.centre])).all()
        if not (is_centre and start_from_levels(graph.adjacency, self.near, state, hops)):
            return False
        yield from self._cool_and_fuse(max_diameter, moves, self._schedule.reheat, allowed)
        return True

    def polish(self, parent: IntArray, max_diameter: int) -> None:
        """A short, cool annealing that keeps the rough shape of a tree within the limit."""
        self._start_at(parent, max_diameter)
        moves, temperature = _POLISH_MOVES_PER_VERTEX * self._graph.n, _POLISH_TEMPERATURE * self._schedule.final_heat
        deque(self._cool(max_diameter, moves, temperature, lambda wanted: wanted), 0)

    def shorten_cheapest(self, allowed: Callable[[int], int]) -> Iterator[int]:
        """Offer trees just short of the cheapest one's diameter, in growing steps.

        Each is the one before with its deepest vertices hung elsewhere. Yields the moves made.
        """
        limits, fewer = self._incumbents.limits, 0
        max_diameter = limits[-1]
        while (fewer := max(fewer + 1, int(fewer * _SHORTENING_GROWTH))) < len(limits) // 2:
            longer, max_diameter = self._incumbents.best(max_diameter), limits[-1] - fewer
            if self._start_at(longer.parent, max_diameter):
                per_pass = _SHORTENING_MOVES_PER_VERTEX * self._graph.n
                moves = allowed(2 * per_pass)
                self._move(max_diameter, 0.0, 1.0, per_pass, moves)
                self._incumbents.offer(self._state.best_parent)
                yield moves

    def recombine(
        self, population: LevelPopulation, max_diameter: int, moves: int, allowed: Callable[[int], int]
    ) -> Generator[int, None, LevelPopulation]:
        """Add two trees to a limit's population and recombine its members for about so many moves.

        Returns the population, with the last annealing's tree, the best one, and the children that did well.
        """
        graph, state, scratch = self._graph, self._state, np.empty((2, self._graph.n), np.uint32)
        for parent in (state.best_parent.copy(), self._incumbents.best(max_diameter).parent):
            if not has_member(population, score(graph, parent).cost + state.discount):
                self._start_at(parent, max_diameter)
                population = with_member(population, state)
        temperature = self._schedule.final_heat * self._temperature_unit(self._incumbents.best(max_diameter))
        while moves > 0 and len(population.cost) > 1:
            record, most = self._incumbents.best(max_diameter).cost * (1 - 1e-11), allowed(1 << 60)
            arrays = graph.adjacency, self.near, state, population, scratch
            made = recombine(
                *arrays, self._depth(max_diameter), temperature, record, _MOVES_PER_SLICE, most, self._stream
            )
            self._count(made)
            if self.found < record:
                self._incumbents.offer(state.best_parent)
            moves -= made
            yield made
        return population

    def _start_at(self, parent: IntArray, max_diameter: int) -> bool:
        """From a tree as it is, but for what lies too deep. Always succeeds if nothing does."""
        self._state.centre[:] = self._centre(parent, max_diameter, elsewhere=False)
        return start_state(
            self._graph.adjacency, self.near, self._state, parent, self._depth(max_diameter), self._depth(max_diameter)
        )

    def _try_centres(
        self, max_diameter: int, attempts: int, moves: int, allowed: Callable[[int], int]
    ) -> Iterator[int]:
        """In a sparse graph or under a tight limit a centre can hardly drift. So try many briefly, and take the best.

        These attempts run hotter, since under a tight limit a vertex has few ways to hang, and dear ones.
        """
        finds = []
        for _ in range(attempts):
            self._start(max_diameter, restart=True)
            yield from self._cool(max_diameter, moves, self._schedule.restart_heat * 4 ** self._random(), allowed)
            finds.append(score(self._graph, self._state.best_parent))
        self._start_from(min(finds, key=lambda tree: tree.cost), max_diameter, elsewhere=False)

    def _cool_and_fuse(
        self, max_diameter: int, moves: int, start: float, allowed: Callable[[int], int]
    ) -> Iterator[int]:
        """A large tree freezes with many small flaws, far apart. Fusions mend those sooner than slower cooling does."""
        graph, schedule, state = self._graph, self._schedule, self._state
        per_fusion = _FUSION_MOVES_PER_VERTEX * graph.n
        if graph.n <= _SIZE_FUSED or (fusions := int(_FUSION_SHARE * moves) // per_fusion) < _LEAST_FUSIONS:
            yield from self._cool(max_diameter, moves, start, allowed)
            return
        yield from self._cool(max_diameter, moves - fusions * per_fusion, start, allowed, for_fusion=True)
        for _ in range(fusions):
            base = levelled_tree(graph, state)
            yield from self._cool(
                max_diameter, per_fusion, _FUSION_TEMPERATURE * schedule.reheat, allowed, for_fusion=True
            )
            state.level[:] = fuse(base, levelled_tree(graph, state)).level
            state.centre[:] = np.flatnonzero(state.level == 0)[[0, -1]]
            start_from_levels(graph.adjacency, self.near, state, self._depth(max_diameter))
            self._incumbents.offer(state.best_parent)

    def _cool(
        self, max_diameter: int, moves: int, start: float, allowed: Callable[[int], int], *, for_fusion: bool = False
    ) -> Iterator[int]:
        """Cool from the temperature `start`. If that is `for_fusion`, it ends warmer, and is then sure to quench."""
        schedule, state = self._schedule, self._state
        unit = self._temperature_unit(self._incumbents.best(max_diameter))
        temperature = start * unit
        per_pass = min(_MOVES_PER_VERTEX_AND_PASS * self._graph.n, _LONGEST_PASS)
        passes = max(2, moves // per_pass)
        end = schedule.final_heat * (_FUSION_END if for_fusion else 1.0)
        decay = min(1.0, end / start) ** (1 / (passes - 1))
        per_slice = max(1, _MOVES_PER_SLICE // per_pass)
        for done in range(0, passes, per_slice):
            if done >= (1 - _QUENCH_SHARE) * passes or (for_fusion and done + per_slice >= passes):
                temperature = min(temperature, _QUENCH_TEMPERATURE * schedule.final_heat * unit)
            wanted = min(per_slice, passes - done) * per_pass
            count = allowed(wanted)
            temperature = self._move(max_diameter, temperature, decay, per_pass, count)
            # The last offer is for a tree that turned out shorter than its limit, and may be best among those.
            if self.found < self._incumbents.best(max_diameter).cost * (1 - 1e-11) or (
                done + per_slice >= passes and count == wanted
            ):
                self._incumbents.offer(state.best_parent)
            yield count

    def _move(self, max_diameter: int, temperature: float, decay: float, per_pass: int, moves: int) -> float:
        arrays = self._graph.adjacency, self.near, self._state, EVERYWHERE
        temperature = cool(*arrays, self._depth(max_diameter), temperature, decay, per_pass, moves, self._stream)
        self._count(moves)
        return temperature

    def _below(self, count: int) -> int:
        return int(self._random() * count)

    def _start(self, max_diameter: int, restart: bool) -> bool:
        """From the best tree of a limit within 2. On a sparse graph its centre may not do; the limit's own does."""
        limits = self._incumbents.limits
        for attempts_left in range(_START_ATTEMPTS, -1, -1):
            nearby = (
                min(max(max_diameter + self._below(5) - 2, limits[0]), limits[-1]) if attempts_left else max_diameter
            )
            source = self._incumbents.best(nearby)
            if self._start_from(source, max_diameter, elsewhere=restart and attempts_left > 0):
                return True
        return False

    def _start_from(self, source: Tree, max_diameter: int, *, elsewhere: bool) -> bool:
        """Always succeeds around the centre of a tree that keeps the limit."""
        self._state.centre[:], hops = self._centre(source.parent, max_diameter, elsewhere), self._depth(max_diameter)
        return start_state(self._graph.adjacency, self.near, self._state, source.parent, hops, 1 + self._below(hops))

    def _centre(self, parent: IntArray, max_diameter: int, elsewhere: bool) -> tuple[int, int]:
        if self._root is not None:
            return self._root, self._root
        path = longest_path(parent)[:: 1 - 2 * self._below(2)]
        u, v = int(path[len(path) // 2]), int(path[len(path) // 2 - 1])
        if elsewhere and self.is_tight(max_diameter) and self._below(2):
            v = self._below(self._graph.n)
        # In a sparse graph the good centres can lie far apart.
        farthest = 6 if self._graph.complete or not elsewhere or self._below(2) else 30
        for _ in range(1 + self._below(farthest) if elsewhere else 0):
            first, last = self.near.start[v : v + 2].tolist()
            u, v = v, int(self.near.head[first + self._below(min(last - first, max(8, self._graph.n // 10)))])
        return (u, v) if max_diameter % 2 else (u, u)

    def _temperature_unit(self, tree: Tree) -> float:
        """The typical extra cost of a second-best link. It follows the unit of cost, and ignores a constant in it."""
        if tree is not self._unit_tree:
            links = costs_to_parents(self._graph, tree.parent)
            unit = typical_excess(links, self.nearest, self._to_second) or tree.cost / len(links)
            self._unit_tree, self._unit = tree, unit
        return self._unit


def typical_excess(links: FloatArray, nearest: FloatArray, to_second: FloatArray) -> float:
    """The mean by which a vertex's link and its second-best one exceed its best, with the largest 5% cut back."""
    excesses = np.sort(np.maximum(links - nearest, 0) * (nearest >= 0) + to_second)
    typical = math.fsum(np.minimum(excesses, excesses[len(excesses) * 19 // 20 - 1]).data) / len(excesses)
    return typical or float(excesses[-1])
