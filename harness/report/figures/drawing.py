"""Drawings of trees."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullFormatter
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order

from algorithms.front import Point
from harness.report.figures.canvas import Canvas, axes_at
from harness.report.figures.saving import DisplayedFigure
from harness.report.figures.style import literal, series_styles, shown
from instances import Graph
from instances.arrays import FloatArray, IntArray
from instances.geometry import link_lines
from instances.problem import described_limit
from instances.rules.rules import among

_MOST_LABELS = 30
_GAP = np.full((1, 2), np.nan)
_WIDEST_LINEAR = 4  # the ratio of the dearest tree to the cheapest
_LONE_TREE_INCHES, _TREE_INCHES = 6.0, 2.9


def map_positions(graph: Graph) -> FloatArray | None:
    """The graph's own positions in a plane, if it has any."""
    return None if graph.coordinates is None else graph.coordinates[:, :2] * _map_scale(graph)


def _map_scale(graph: Graph) -> list[float]:
    """The factors that give a map in degrees about the right shape."""
    if graph.coordinates is None or graph.metric not in ("great_circle", "tsplib_geo"):
        return [1.0, 1.0]
    return [max(0.2, math.cos(math.radians(graph.coordinates[:, 1].mean()))), 1.0]


def _broken_line(graph: Graph, points: FloatArray, ends: IntArray) -> FloatArray:
    """Some links as one line with gaps, which is drawn far sooner than a line for each."""
    if graph.origin.roads and len(ends):
        return np.concatenate([part for line in link_lines(graph, ends) for part in (line, _GAP)]) * _map_scale(graph)
    return np.stack([points[ends[:, 0]], points[ends[:, 1]], _GAP.repeat(len(ends), axis=0)], axis=1).reshape(-1, 2)


def _from_centre(parent: IntArray, root: int | None) -> tuple[IntArray, IntArray]:
    """The vertices breadth first from the tree's root or centre, and each one's parent as seen from there."""
    n, below = len(parent), np.flatnonzero(parent >= 0)
    links = coo_array((np.ones(len(below)), (below, parent[below])), shape=(n, n)).tocsr()
    if root is not None:
        return breadth_first_order(links, root, directed=False)
    end = breadth_first_order(links, 0, directed=False)[0][-1]
    order, above = breadth_first_order(links, end, directed=False)
    path = [order[-1]]
    while path[-1] != end:
        path.append(above[path[-1]])
    return breadth_first_order(links, path[len(path) // 2], directed=False)


def _radial_positions(order: IntArray, above: IntArray) -> FloatArray:
    """Depth is the radius, and each subtree gets an angle in proportion to its leaves."""
    leaves, depth, start, used = np.zeros((4, len(order)))
    for v in order[:0:-1]:
        leaves[v] = max(leaves[v], 1)
        leaves[above[v]] += leaves[v]
    for v in order[1:]:
        depth[v], start[v] = depth[above[v]] + 1, start[above[v]] + used[above[v]]
        used[above[v]] += leaves[v]
    angle = 2 * np.pi * (start + leaves / 2) / max(leaves[order[0]], 1)
    return depth[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])


def draw_tree(axes: Axes, graph: Graph, parent: IntArray, title: str) -> None:
    """Draw a tree with its roots, or else its centre, marked. A graph without positions is laid out around that."""
    points, below = map_positions(graph), np.flatnonzero(parent >= 0)
    roots = graph.rules.roots
    joined = parent if graph.root is None else np.where(np.isin(np.arange(graph.n), roots[1:]), graph.root, parent)
    order, above = _from_centre(joined, graph.root)
    if points is None:
        points = _radial_positions(order, above)
    ends = np.column_stack([parent[below], below])
    is_built = among(np.sort(ends, axis=1), graph.rules.existing)
    if graph.origin.roads:
        roads = graph.origin.roads.lines
        line = np.insert(roads.points, roads.start[1:], np.nan, axis=0) * _map_scale(graph)
        # As an artist of its own, so that the sites alone decide what is in view.
        axes.add_artist(Line2D(*line.T, color="#dddddd", linewidth=2.5, zorder=1, label="road"))
    look: dict[str, Any] = {"linewidth": 1.0 if graph.n < 300 else 0.5, "solid_capstyle": "butt"}
    axes.plot(*_broken_line(graph, points, ends[~is_built]).T, color=_colours()[0], label="link", **look)
    size = min(3.5, 20 / math.sqrt(graph.n))
    axes.plot(*points.T, "o", color="#222222", markersize=size, markeredgewidth=0, label="site")
    marked, name = (roots, "root") if len(roots) else (order[:1], "centre")
    axes.plot(*points[marked].T, "s", color=_colours()[1], markersize=5, label=name)
    if is_built.any():
        axes.plot(*_broken_line(graph, points, ends[is_built]).T, color="#888888", label="existing link", **look)
    for v in range(graph.n if graph.n <= _MOST_LABELS and graph.labels else 0):
        axes.annotate(
            literal(shown(graph.label(v), 18)),
            tuple(points[v]),
            (0, 3),
            textcoords="offset points",
            fontsize=6,
            ha="center",
        )
    axes.set_title(literal(title), y=1.0, parse_math=False)
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()


def spread_over(front: Sequence[Point], count: int) -> list[Point]:
    """So many points of a front: both ends, and between them more of the short trees, which differ most."""
    places = np.unique(np.rint(np.linspace(0, 1, count) ** 1.8 * (len(front) - 1)).astype(int))
    return [front[place] for place in places]


def front_with_trees(
    canvas: Canvas, graph: Graph, front: Sequence[Point], chosen: Sequence[Point], title: str
) -> Figure:
    """A figure of a front, with drawings of the chosen trees. Without room for all that, it has the middle one."""
    if len(front) == 1 or not canvas.has_room_for_panels:
        point, size = chosen[(len(chosen) - 1) // 2], (_LONE_TREE_INCHES, _LONE_TREE_INCHES)
        axes = (Canvas(size=size) if canvas.has_room_for_panels else canvas).axes("", "", "")
        draw_tree(axes, graph, point.parent, f"{title}\n{_caption(graph, point)}")
        return canvas.finish(axes, _key_of(axes))
    columns = min(len(chosen), 4)
    rows = math.ceil(len(chosen) / columns)
    width = max(_TREE_INCHES * columns, 6)
    figure = DisplayedFigure((width, 2.8 + _TREE_INCHES * rows))
    axes = axes_at(figure, (0.75, _TREE_INCHES * rows + 0.55, width - 0.9, 1.9), graph.objective, "cost")
    axes.set_title(literal(title), y=1.0)
    draw_front(axes, front)
    marked = np.array([point[:2] for point in chosen]).T
    axes.plot(*marked, "o", color=_colours()[1], markersize=9, fillstyle="none")
    for place, point in enumerate(chosen):
        corner = width / columns * (place % columns) + 0.1, _TREE_INCHES * (rows - 1 - place // columns) + 0.05
        draw_tree(axes_at(figure, (*corner, width / columns - 0.2, 2.55)), graph, point.parent, _caption(graph, point))
    axes.legend(*zip(*_key_of(figure.axes[-1]), strict=True), loc="upper right", ncols=4)
    return canvas.finish(axes)


def draw_front(axes: Axes, front: Sequence[Point]) -> None:
    """Draw the steps of a front. Where the star costs many times the rest, a linear axis would flatten those."""
    if front[0].cost > _WIDEST_LINEAR * front[-1].cost > 0:
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if front[0].cost < 100 * front[-1].cost else (1,)))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter(NullFormatter())
    axes.step(*np.array([point[:2] for point in front]).T, "o-", where="post", color=_colours()[0])


def _colours() -> list[str]:
    """Of the edges, and of what is marked."""
    return [style["color"] for style in series_styles(["edges", "marks"]).values()]


def _key_of(axes: Axes) -> list[tuple[Any, str]]:
    return list(zip(*axes.get_legend_handles_labels(), strict=True))


def _caption(graph: Graph, point: Point) -> str:
    return f"{described_limit(graph, point.hops)}, cost {point.cost:.6g}"
