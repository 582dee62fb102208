"""Two forests of an implicit graph: the cheapest, and the one with the fewest hops."""

from typing import NamedTuple

import numpy as np

from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import inner, kernel, signed
from instances.graph import Graph, once_for_each
from instances.spatial.kd_tree import KdTree, is_leaf, new_stack, push_children, square_between, square_to_box
from instances.spatial.sites import Sites, index_of, is_forbidden


class _Components(NamedTuple):
    """The state of Borůvka's algorithm, by the places of the points in the k-d tree."""

    leader: IntArray
    of_node: IntArray  # the component of all points in a node, or -1
    floor: FloatArray  # no point of another component has a smaller squared distance
    square: FloatArray  # by leader: that of its component's shortest link so far
    link: IntArray


class _Sweep(NamedTuple):
    """The state of a breadth-first search."""

    parent: IntArray
    depth: IntArray  # -1 until a site is reached
    queue: IntArray
    is_done: IntArray  # by node of the k-d tree: all its sites are reached


@once_for_each
def cheapest_links(graph: Graph) -> IntArray:
    """Rows (u, v) among which a minimum spanning forest is: that of the distances, and the existing and kept links.

    Borůvka's algorithm compares distances and nothing else. So unlike a triangulation it is right for collinear and
    repeated points, and when some pairs are forbidden.
    """
    index, n, rules = index_of(graph), graph.n, graph.rules
    tree, links = index.tree, np.empty((n, 2), np.int64)
    state = _Components(np.arange(n), np.empty(len(tree.span), np.int64), np.zeros(n), np.empty(n), links.copy())
    count = _boruvka(index.sites, tree, state, links, new_stack())
    return np.concatenate([tree.item[links[:count]], rules.existing, rules.true_ends(rules.kept)])


def breadth_first_forest(graph: Graph, sources: IntArray) -> tuple[IntArray, IntArray]:
    """Each site's parent on a path of fewest hops from the sources, and those hops. The parents are few."""
    index = index_of(graph)
    parent, depth, queue = np.full((3, graph.n), -1, np.int32)
    depth[sources], queue[: len(sources)] = 0, sources
    sweep = _Sweep(parent, depth, queue, np.zeros(len(index.tree.span), np.bool_))
    _reach_all(index.sites, index.tree, sweep, len(sources), new_stack())
    return parent, depth


@inner
def find_leader(leader: IntArray, v: int) -> int:
    """The representative of a vertex's set in a union-find structure."""
    while leader[v] != v:
        leader[v] = leader[leader[v]]
        v = leader[v]
    return v


@kernel
def _boruvka(sites: Sites, tree: KdTree, state: _Components, links: IntArray, stack: IntArray) -> int:
    """Writes the links, and returns their number. Those that would close a cycle tie with one that is taken."""
    n, count, before = len(state.leader), 0, -1
    while before < count < n - 1:
        before = count
        for u in range(n):
            state.leader[u], state.square[u] = find_leader(state.leader, u), np.inf
        _label_nodes(tree, state)
        for u in range(n):
            if state.floor[u] < state.square[state.leader[u]]:
                _shorten_link(sites, tree, state, u, stack)
        for own in range(n):
            if state.square[own] < np.inf:
                u, v = state.link[own, 0], state.link[own, 1]
                first, second = find_leader(state.leader, u), find_leader(state.leader, v)
                if first != second:
                    state.leader[first], links[count, 0], links[count, 1] = second, u, v
                    count += 1
    return count


@inner
def _label_nodes(tree: KdTree, state: _Components) -> None:
    for node in range(len(tree.span) - 1, 0, -1):
        label = state.leader[tree.span[node, 0]]
        if is_leaf(tree, node):
            for v in range(tree.span[node, 0], tree.span[node, 1]):
                label = label if state.leader[v] == label else -1
        elif state.of_node[2 * node] != label or state.of_node[2 * node + 1] != label:
            label = -1
        state.of_node[node] = label


@inner
def _shorten_link(sites: Sites, tree: KdTree, state: _Components, u: int, stack: IntArray) -> None:
    """Look for a link from `u` to another component that is shorter than its own component's so far."""
    own, stack[0], size = state.leader[u], 1, 1
    while size:
        size -= 1
        node = stack[size]
        if state.of_node[node] == own:
            continue
        square = square_to_box(tree.points, u, tree.box, node)
        if square >= state.square[own] or square > sites.longest:
            continue
        if not is_leaf(tree, node):
            size = push_children(tree, tree.points, u, node, stack, size)
            continue
        for v in range(tree.span[node, 0], tree.span[node, 1]):
            square = square_between(tree.points, u, v)
            is_better = square < state.square[own] and square <= sites.longest and state.leader[v] != own
            if is_better and not is_forbidden(sites, tree.item[u], tree.item[v]):
                state.square[own], state.link[own, 0], state.link[own, 1] = square, u, v
    state.floor[u] = state.square[own]


@kernel
def _reach_all(sites: Sites, tree: KdTree, sweep: _Sweep, found: int, stack: IntArray) -> None:
    done, links = 0, sites.exceptions
    while done < found < len(sweep.queue):
        u, done = signed(sweep.queue[done]), done + 1
        for arc in range(links.start[u], links.start[u + 1]):
            if links.cost[arc] < np.inf and sweep.depth[links.neighbour[arc]] < 0:
                found = _reach(sweep, u, signed(links.neighbour[arc]), found)
        stack[0], size = 1, 1
        while size:
            size -= 1
            node = stack[size]
            if sweep.is_done[node] or square_to_box(sites.points, u, tree.box, node) > sites.longest:
                continue
            if not is_leaf(tree, node):
                sweep.is_done[node] = sweep.is_done[2 * node] and sweep.is_done[2 * node + 1]
                stack[size], stack[size + 1], size = 2 * node, 2 * node + 1, size + 2
                continue
            sweep.is_done[node] = True
            for v in tree.item[tree.span[node, 0] : tree.span[node, 1]]:
                if sweep.depth[v] >= 0:
                    continue
                if square_between(sites.points, u, v) <= sites.longest and not is_forbidden(sites, u, v):
                    found = _reach(sweep, u, v, found)
                else:
                    sweep.is_done[node] = False


@inner
def _reach(sweep: _Sweep, u: int, v: int, found: int) -> int:
    sweep.parent[v], sweep.depth[v], sweep.queue[found] = u, sweep.depth[u] + 1, v
    return found + 1
