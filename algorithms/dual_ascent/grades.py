"""The ways to raise the lower bound of one limit, and the work that each takes."""

import math
from typing import NamedTuple

from algorithms.cores import cores
from algorithms.dual_ascent.ascent import Thoroughness
from algorithms.kernels.stars import closed_form_steps, has_closed_form
from instances import Graph
from instances.problem import has_central_edge, max_depth

WORK_PER_SECOND = 2.8e8  # work is counted in arcs that a search looks at
WORK_PER_MOVE = 20  # of annealing, that takes as long
SORTING_WORK = 5  # for each arc
_MOST_NODES, _MOST_TOP_ARCS = 8_000_000, 30_000_000  # each takes about half a gigabyte
_MOST_CELL_ARCS, _FURTHER_ARCS_PER_SITE = 100_000_000, 100  # each takes 8 bytes
_PARALLEL_SHARE = 0.8  # of each further core, that an ascent on cells makes use of
_WORK_PER_ROOM = 8.5  # for each visit and each arc that there is room for, at most
_DEPTH_OF_WIDEST_CUTS = 6  # beyond, a layer's work grows no more


class Grade(NamedTuple):
    """A setting of the ascent. Each of a graph's grades takes about three times as long as the one before."""

    thoroughness: Thoroughness
    groups: int  # at depth 0; half as many for a central edge, since each pair is a candidate
    visits: int  # of each node, about
    cell_width: float = 0.0  # in typical links
    arcs: int = 0  # for which there is room, for each copy of a site


GRADES = (
    Grade(Thoroughness(overlap=5, growth=1.5, margin=2.0), groups=512, visits=35),
    Grade(Thoroughness(overlap=10, growth=1.3, margin=2.5), groups=2048, visits=100),
    Grade(Thoroughness(overlap=20, growth=1.15, margin=3.0), groups=4096, visits=330),
)
CELL_GRADES = (
    Grade(Thoroughness(overlap=8, growth=1.6, margin=1.5), groups=256, visits=11, cell_width=0.1, arcs=70),
    Grade(Thoroughness(overlap=11, growth=1.45, margin=1.5), groups=512, visits=30, cell_width=0.07, arcs=140),
    Grade(Thoroughness(overlap=16, growth=1.3, margin=1.5), groups=1024, visits=75, cell_width=0.05, arcs=250),
    Grade(Thoroughness(overlap=20, growth=1.25, margin=2.5), groups=1024, visits=180, cell_width=0.03, arcs=500),
    Grade(Thoroughness(overlap=28, growth=1.18, margin=3.0), groups=1024, visits=560, cell_width=0.02, arcs=900),
)
CLOSED_FORM = len(CELL_GRADES)


def work_per_second(graph: Graph) -> float:
    """The work that the run's cores do in a second."""
    return WORK_PER_SECOND * (1 + _PARALLEL_SHARE * (cores() - 1) if graph.is_implicit else 1)


def sorting_work(graph: Graph) -> float:
    """The work that has to be done once, before the first ascent."""
    return 0.0 if graph.is_implicit else SORTING_WORK * 2 * graph.m


class Refinement(NamedTuple):
    """An ascent of one of a graph's grades for a limit, or its `CLOSED_FORM`."""

    max_diameter: int
    grade: int

    def setting(self, graph: Graph) -> Grade:
        """Its grade on this graph."""
        return (CELL_GRADES if graph.is_implicit else GRADES)[self.grade]

    def work(self, graph: Graph) -> float:
        """An estimate of its work; infinity if it is not possible, or would take too much memory."""
        limit, n = self.max_diameter, graph.n
        if self.grade == CLOSED_FORM:
            return closed_form_steps(graph, limit) / 2 if has_closed_form(graph, limit) else math.inf
        depth = max_depth(graph, limit)
        nodes = n * (depth + (not graph.is_implicit))
        if nodes > _MOST_NODES or (self.grade >= len(GRADES) and not graph.is_implicit):
            return math.inf
        visits, groups = self.setting(graph).visits, self.groups(graph)
        pairs = min(groups**2 / 2, graph.m) * has_central_edge(graph, limit)
        reading = 100 * n if graph.is_implicit else graph.m
        if not self.is_ascent(graph):
            return (pairs / 4 + 10 * groups) * n + reading
        if graph.is_implicit:
            arcs = 100 * min(depth - 1, _DEPTH_OF_WIDEST_CUTS) * (depth - 1) / depth
            per_copy = visits * min(arcs, _WORK_PER_ROOM * self.cell_size(graph)[1] / nodes)
        else:
            per_copy = visits * (60 + min(2 * graph.m / n, 5 * n**0.55))
        return nodes * per_copy + (0.9 * pairs + 40 * groups) * n + reading

    def is_ascent(self, graph: Graph) -> bool:
        """Whether it needs the sorted arcs. At depth 1 a grade only says how many groups there are."""
        return self.grade != CLOSED_FORM and max_depth(graph, self.max_diameter) > 1

    def groups(self, graph: Graph) -> int:
        """The number of groups at depth 0."""
        groups = self.setting(graph).groups // (1 + has_central_edge(graph, self.max_diameter))
        return min(groups, graph.n, _MOST_TOP_ARCS // graph.n) if graph.root is None else 1

    def cell_size(self, graph: Graph) -> tuple[float, int]:
        """The width of its cells, and the room for their arcs. Where memory is short, wider cells need fewer."""
        grade, copies = self.setting(graph), graph.n * max_depth(graph, self.max_diameter)
        room = min(grade.arcs * copies, _MOST_CELL_ARCS + _FURTHER_ARCS_PER_SITE * graph.n)
        shortage = CELL_GRADES[0].arcs * copies / room
        return (CELL_GRADES[0].cell_width * shortage if shortage > 1 else grade.cell_width), room
