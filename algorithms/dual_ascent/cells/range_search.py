"""The arcs between two layers of cells, from range searches in a k-d tree."""

from typing import NamedTuple

import numpy as np

from algorithms.dual_ascent.reduced_costs import Cells
from algorithms.dual_ascent.sorted_arcs import MOST_UNITS
from algorithms.kernels.sorting import sort_spread_keys
from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import inner, kernel, signed, subroutine, unsigned
from instances.spatial.kd_tree import KdTree, new_stack
from instances.spatial.sites import Sites, is_forbidden, length_of

_CELLS_READ_IN_A_ROW = 12


class Nodes(NamedTuple):
    """The cells from depth 1 down. The numbers below n are left out, as they are those of depth 0 elsewhere."""

    first: IntArray  # the first node of each layer, and then their number
    copy: IntArray  # see `Cells`
    owner: IntArray
    box: FloatArray


class Rings(NamedTuple):
    """For some nodes, the arcs to add: those with a squared length from `inner` to below `outer`."""

    head: IntArray
    inner: FloatArray
    outer: FloatArray
    size: IntArray
    start: IntArray  # where the node's arcs are to be from then on


class Found(NamedTuple):
    """The tails in one ring, and room to sort them."""

    tail: IntArray
    square: FloatArray
    order: IntArray
    spare: IntArray
    stack: IntArray


def new_found(n: int) -> Found:
    """Room for the tails in a ring, among n sites."""
    tail, order, spare = np.empty((3, n + 1), np.int64)
    return Found(tail, np.empty(n + 1), order, spare, new_stack())


def units_between(sites: Sites, boxes: FloatArray, others: FloatArray, unit: float) -> IntArray:
    """The least cost of a link between each box and each of the others."""
    units = np.empty((len(boxes), len(others)), np.int32)
    _fill_table(sites, boxes, others, unit, units)
    return units


@kernel
def count_arcs(sites: Sites, tree: KdTree, nodes: Nodes, rings: Rings, most: int, found: Found) -> None:
    """Count the arcs in each ring. One with more than `most` is narrowed, as far as ties allow."""
    for ring in range(len(rings.head)):
        count = _find_tails(sites, tree, nodes, rings, ring, found)
        for _ in range(4):
            if count > most:
                rings.outer[ring] -= (rings.outer[ring] - rings.inner[ring]) * (1 - 0.7 * most / count)
                count = _find_tails(sites, tree, nodes, rings, ring, found)
        rings.size[ring] = count


@kernel
def add_arcs(sites: Sites, tree: KdTree, nodes: Nodes, rings: Rings, unit: float, cells: Cells, found: Found) -> None:
    """Move each node's arcs to their new start, and append those of its ring, cheapest first."""
    for ring in range(len(rings.head)):
        head, arc = rings.head[ring], rings.start[ring]
        for old in range(cells.start[head], cells.start[head] + cells.listed[head]):
            cells.tail[arc], cells.units[arc], arc = cells.tail[old], cells.units[old], arc + 1
        count = _find_tails(sites, tree, nodes, rings, ring, found)
        if count:
            sort_spread_keys(found.order, count, found.square, found.spare, rings.inner[ring], rings.outer[ring])
        for place in found.order[:count]:
            cells.tail[arc], cells.units[arc], arc = (
                found.tail[place],
                _units(sites, found.square[place], unit),
                arc + 1,
            )
        cells.start[head], cells.listed[head] = rings.start[ring], cells.listed[head] + count
        cells.beyond[head] = _units(sites, rings.outer[ring], unit)


@subroutine
def _find_tails(sites: Sites, tree: KdTree, nodes: Nodes, rings: Rings, ring: int, found: Found) -> int:
    """List the cells of the layer above that are in a ring, and count them. Two single sites may lack their arc."""
    head, layer = rings.head[ring], 0
    while nodes.first[layer + 2] <= head:
        layer += 1
    above, site, low, high = nodes.copy[layer], nodes.owner[head], rings.inner[ring], rings.outer[ring]
    is_single = _is_single(nodes, layer + 1, head)
    own = signed(above[site]) if is_single and _is_single(nodes, layer, signed(above[site])) else -1
    found.stack[0], size, count = 1, 1, signed(0)
    while size:
        size -= 1
        node = found.stack[size]
        first, last = signed(above[tree.span[node, 0]]), signed(above[tree.span[node, 1] - 1])
        if last - first >= _CELLS_READ_IN_A_ROW:
            for child in range(2 * node, 2 * node + 2):
                square = _square_between(nodes.box, head, tree.box, child)
                if square < high and square <= sites.longest:
                    found.stack[size], size = child, size + 1
            continue
        for tail in range(first, last + 1):
            square = _square_between(nodes.box, head, nodes.box, tail)
            found.tail[unsigned(count)], found.square[unsigned(count)] = tail, square
            count += (low <= square) & (square < high) & (square <= sites.longest) & (tail != own)
    links = sites.exceptions
    if not is_single or links.start[tree.item[site]] == links.start[tree.item[site] + 1]:
        return count
    kept = signed(0)
    for place in range(count):
        tail = found.tail[place]
        if not (_is_single(nodes, layer, tail) and is_forbidden(sites, tree.item[site], tree.item[nodes.owner[tail]])):
            found.tail[kept], found.square[kept], kept = tail, found.square[place], kept + 1
    return kept


@inner
def _is_single(nodes: Nodes, layer: int, node: int) -> bool:
    following = nodes.owner[node] + 1
    return following == nodes.copy.shape[1] or nodes.copy[layer, following] != node


@inner
def _square_between(boxes: FloatArray, one: int, others: FloatArray, other: int) -> float:
    """The squared distance of two boxes. Rounding never makes it exceed that of two points in them."""
    square, a, b = 0.0, unsigned(one), unsigned(other)
    for axis in range(3):
        square += max(boxes[a, axis] - others[b, axis + 3], others[b, axis] - boxes[a, axis + 3], 0.0) ** 2
    return square


@inner
def _units(sites: Sites, square: float, unit: float) -> int:
    if square > sites.longest:
        return signed(MOST_UNITS - 1)
    return signed(min(length_of(sites, square) / unit, MOST_UNITS - 1.0))


@kernel
def _fill_table(sites: Sites, boxes: FloatArray, others: FloatArray, unit: float, units: IntArray) -> None:
    for one in range(len(boxes)):
        for other in range(len(others)):
            units[one, other] = _units(sites, _square_between(boxes, one, others, other), unit)
