"""Random trees, recombination and mutation, each in O(n) on a complete graph."""

from typing import NamedTuple

import numpy as np

from algorithms.kernels.adjacency import head
from algorithms.kernels.compiled import inner, kernel, unsigned
from algorithms.kernels.random import below
from instances.arrays import FloatArray, IntArray
from instances.graph import Adjacency


class Links(NamedTuple):
    """A tree: each vertex's parent (-1 at the root) and the cost of that edge."""

    parent: IntArray
    cost: FloatArray


class Workspace(NamedTuple):
    """Scratch memory. Each operator leaves `order` listing its tree's parents before their children.

    The union of two parents is a linked list of arcs for each vertex. Arcs 2e and 2e + 1 are the two
    directions of edge e, and arc 0 ends a list. The indices are unsigned, which spares a sign check on each use.
    """

    order: IntArray
    marked: IntArray
    first_arc: IntArray
    next_arc: IntArray
    arc_head: IntArray
    edge_cost: FloatArray
    edge_shared: IntArray
    frontier: IntArray
    shared_frontier: IntArray


def new_workspace(graph: Adjacency) -> Workspace:
    n = graph.n
    arcs = 4 * n + 4
    return Workspace(
        order=np.empty(n, np.int32),
        marked=np.empty(n, np.uint8),
        first_arc=np.empty(n, np.uint32),
        next_arc=np.empty(arcs, np.uint32),
        arc_head=np.empty(arcs, np.uint32),
        edge_cost=np.empty(arcs // 2),
        edge_shared=np.empty(arcs // 2, np.uint8),
        frontier=np.empty(arcs + (0 if graph.stride else len(graph.cost)), np.uint32),
        shared_frontier=np.empty(n + 1, np.uint32),
    )


@kernel
def random_tree(graph: Adjacency, child: Links, work: Workspace, stream: IntArray) -> None:
    """PrimRST: from a random vertex, keep adding a random edge that leaves the tree. O(m) if sparse."""
    if graph.stride:
        _random_complete_tree(graph, child, work.order, stream)
        return
    for v in range(graph.n):
        work.marked[v] = 0
    newest, waiting = below(stream, graph.n), 0
    child.parent[newest], child.cost[newest] = -1, 0.0
    for size in range(graph.n):
        work.order[size], work.marked[newest] = newest, 1
        for arc in range(graph.start[newest], graph.start[newest + 1]):
            work.frontier[2 * waiting], work.frontier[2 * waiting + 1] = arc, newest
            waiting += 1 - work.marked[graph.neighbour[arc]]
        while size < graph.n - 1 and work.marked[newest]:
            place = 2 * below(stream, waiting)
            chosen, tail = work.frontier[place], work.frontier[place + 1]
            waiting -= 1
            work.frontier[place] = work.frontier[2 * waiting]
            work.frontier[place + 1] = work.frontier[2 * waiting + 1]
            newest = graph.neighbour[chosen]
            if not work.marked[newest]:
                child.parent[newest], child.cost[newest] = tail, graph.cost[chosen]


@inner
def _random_complete_tree(graph: Adjacency, child: Links, order: IntArray, stream: IntArray) -> None:
    """Here a random leaving edge is a random new vertex and a random old one."""
    for v in range(graph.n):
        place = below(stream, v + 1)
        order[v] = order[place]
        order[place] = v
    child.parent[order[0]], child.cost[order[0]] = -1, 0.0
    for size in range(1, graph.n):
        v, above = order[size], order[below(stream, size)]
        child.parent[v], child.cost[v] = above, graph.cost[v * graph.stride + above]


@kernel
def recombine(
    mother: Links, father: Links, child: Links, work: Workspace, stream: IntArray, shared_first: bool
) -> None:
    """PrimRST on the union of the parents; with `shared_first`, edges of both go before any other.

    The mother may lack an edge, and may be the child's own memory.
    """
    n = len(child.parent)
    _build_union(mother, father, work)
    newest = unsigned(below(stream, n))
    child.parent[newest], child.cost[newest] = -1, 0.0
    work.order[0], work.marked[newest] = newest, 1
    waiting = shared = 0
    for size in range(1, n):
        arc = work.first_arc[newest]
        while arc:
            # Always write, and count only what leaves the tree: a branch here would be unpredictable.
            leaves = 1 - work.marked[work.arc_head[arc]]
            work.frontier[unsigned(waiting)] = arc
            if shared_first:
                work.shared_frontier[unsigned(shared)] = arc
                is_shared = leaves & work.edge_shared[arc >> 1]
                shared += is_shared
                leaves -= is_shared
            waiting += leaves
            arc = work.next_arc[arc]
        while work.marked[newest]:
            if shared:
                shared -= 1
                arc = work.shared_frontier[unsigned(shared)]
            else:
                place = unsigned(below(stream, waiting))
                waiting -= 1
                arc, work.frontier[place] = work.frontier[place], work.frontier[unsigned(waiting)]
            newest = work.arc_head[arc]
        child.parent[newest], child.cost[newest] = work.arc_head[arc ^ 1], work.edge_cost[arc >> 1]
        work.order[size], work.marked[newest] = newest, 1


@inner
def _build_union(mother: Links, father: Links, work: Workspace) -> None:
    n = len(mother.parent)
    for v in range(n):
        work.first_arc[v], work.marked[v] = 0, 0
    own = 0
    for v in range(n):
        above = mother.parent[v]
        if above >= 0:
            _add_edge(work, v + 1, v, above, mother.cost[v])
            work.edge_shared[v + 1] = (father.parent[v] == above) | (father.parent[unsigned(above)] == v)
        above = father.parent[v]
        work.frontier[unsigned(own)] = v
        own += (above >= 0) & (mother.parent[v] != above) & (mother.parent[above] != v)
    for place in range(own):
        v = work.frontier[place]
        _add_edge(work, n + 1 + place, v, father.parent[v], father.cost[v])
        work.edge_shared[n + 1 + place] = 0


@inner
def _add_edge(work: Workspace, edge: int, u: int, v: int, cost: float) -> None:
    tail, tip, forward, backward = unsigned(u), unsigned(v), unsigned(2 * edge), unsigned(2 * edge + 1)
    work.arc_head[forward], work.next_arc[forward] = tip, work.first_arc[tail]
    work.arc_head[backward], work.next_arc[backward] = tail, work.first_arc[tip]
    work.first_arc[tail], work.first_arc[tip] = forward, backward
    work.edge_cost[unsigned(edge)] = cost


@kernel
def replace_edge_greedily(graph: Adjacency, tree: Links, work: Workspace, stream: IntArray) -> None:
    """Cut a random edge, and hang the loose subtree by its top vertex's cheapest edge to the rest."""
    cut = 1 + below(stream, graph.n - 1)
    top = work.order[cut]
    for place in range(cut):
        work.marked[work.order[place]] = 0
    work.marked[top] = 1
    # The subtree moves to the end of the order, which thus stays valid wherever it is hung.
    staying, moving = cut, 1
    work.frontier[0] = top
    for place in range(cut + 1, graph.n):
        v = unsigned(work.order[place])
        inside = work.marked[unsigned(tree.parent[v])]
        work.marked[v], work.order[staying], work.frontier[moving] = inside, v, v
        staying, moving = staying + 1 - inside, moving + inside
    for place in range(moving):
        work.order[staying + place] = work.frontier[place]
    for arc in range(graph.start[top], graph.start[top + 1]):
        if graph.cost[arc] < tree.cost[top] and not work.marked[head(graph, top, arc)]:
            tree.parent[top], tree.cost[top] = head(graph, top, arc), graph.cost[arc]
