"""A network whose vertices and edges have attributes, as NetworkX and most formats for graphs give it."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from instances.arrays import FloatArray, IntArray
from instances.graph import Graph
from instances.limits import check_sparse_size
from instances.options import as_options, way_out
from instances.readers.assembly import chosen_metric, edges_graph, points_graph
from instances.readers.cells.numbers import is_whole
from instances.readers.maps.geometry import Lines, graph_along
from instances.readers.source import Source
from instances.readers.tables import headings

if TYPE_CHECKING:
    import pandas as pd

_NO_COSTS = ("id", "key", "label", "networkx_key", "index")


class AttributedGraph(NamedTuple):
    """Vertices and edges with their attributes, before any of those is taken for a cost or a position."""

    nodes: Mapping[Any, Mapping[str, Any]]
    tails: Sequence[Any]
    heads: Sequence[Any]
    edge_data: Sequence[Mapping[str, Any]]
    labelled: bool = True  # vertices are named by their `label` or `name`, where they have one
    drawn: bool = False  # positions are a layout, and give costs only when asked to
    reserved: tuple[str, ...] = ()  # keys of `edge_data` that are no attributes
    sure: bool = True  # whether positions may give the costs unasked although edges have numbers
    lines: Lines | None = None  # along which the edges run


def from_networkx(network: Any, **traits: Any) -> AttributedGraph:
    """The network of a NetworkX graph."""

    def defaults(kind: str) -> dict[str, Any]:
        return given if isinstance(given := network.graph.get(f"{kind}_default"), dict) else {}

    edges, usual = list(network.edges(data=True)), defaults("edge")
    nodes = {node: defaults("node") | data for node, data in network.nodes(data=True)}
    return AttributedGraph(
        nodes, [edge[0] for edge in edges], [edge[1] for edge in edges], [usual | edge[2] for edge in edges], **traits
    )


def network_graph(source: Source, network: AttributedGraph) -> Graph:
    """The graph of a network, with costs and positions from its attributes."""
    check_sparse_size(source.place, len(network.nodes), len(network.tails))
    nodes = list(network.nodes)
    if all(is_whole(str(node)) for node in nodes):
        nodes.sort(key=int)
    node_data = [network.nodes[node] for node in nodes]
    labels, ends = _labels(source, nodes, node_data, network.labelled), _ends(source, nodes, network)
    source.origin.ids = dict(zip(labels, nodes, strict=True)) if not network.labelled else {}
    source.origin.site_columns = partial(_site_columns, node_data, labels)
    points, metric = _positions(node_data)
    if lines := network.lines:
        drawn, metric = lines.positions(ends, len(nodes)), lines.metric
        points = drawn if points is None else np.where(np.isnan(points), drawn, points)
    attribute = _cost_attribute(source, network, has_positions=points is not None)
    if points is not None and not lines:
        points, metric = chosen_metric(source, points, metric, measured=attribute == "positions")
    source.reading = (
        f"{source.reading or 'a network'}, {len(nodes):,} vertices and {len(ends):,} edges, cost {attribute}"
    )
    if attribute == "positions" and lines:
        return graph_along(source, lines, ends, None, labels, points)
    if attribute == "positions":
        assert points is not None
        return (
            edges_graph(source, ends, None, labels, points, metric)
            if len(ends)
            else points_graph(source, points, labels, metric)
        )
    costs = np.ones(len(ends)) if attribute == "unit" else _numbers([data.get(attribute) for data in network.edge_data])
    for edge in np.flatnonzero(np.isnan(costs))[:1]:
        data, (u, v) = network.edge_data[edge], ends[edge]
        found = f'"{data[attribute]}" is not a number' if attribute in data else "is missing"
        raise source.error(f"on the edge {labels[u]}-{labels[v]}, {attribute} {found}.")
    if lines:
        return graph_along(source, lines, ends, costs, labels, points)
    return edges_graph(source, ends, costs, labels, points, metric)


def _site_columns(node_data: list[Mapping[str, Any]], labels: list[str]) -> "pd.DataFrame":
    import pandas as pd

    plain = [{key: value for key, value in data.items() if np.isscalar(value)} for data in node_data]
    return pd.DataFrame(plain, labels)


def _ends(source: Source, nodes: list[Any], network: AttributedGraph) -> IntArray:
    if nodes == list(range(len(nodes))) and {*map(type, network.tails), *map(type, network.heads)} == {int}:
        with suppress(OverflowError):  # the usual case needs no look-ups, which are slow in a large graph
            if ((ends := np.array([network.tails, network.heads], np.int64).T) >= 0).all() and ends.max() < len(nodes):
                return ends
    number = dict(zip(nodes, range(len(nodes)), strict=True))
    try:
        return np.fromiter(map(number.__getitem__, chain(network.tails, network.heads)), np.int64).reshape(2, -1).T
    except (KeyError, TypeError) as error:
        raise source.error(f"an edge ends at {str(error)[:60]}, which is not among the nodes.") from None


def _labels(source: Source, nodes: list[Any], node_data: list[Mapping[str, Any]], labelled: bool) -> list[str]:
    if (wanted := source.options.name) is not None and not any(wanted in data for data in node_data):
        raise source.error(f'no vertex has "{wanted}". They have: {", ".join(map(str, node_data[0])) or "nothing"}.')
    pairs = zip(nodes, node_data, strict=True)
    names = [
        str(data.get(wanted, node) if wanted else data.get("label", data.get("name", node)) if labelled else node)
        for node, data in pairs
    ]
    uses = Counter(names)
    return [name if uses[name] == 1 else f"{name} ({node!r})" for name, node in zip(names, nodes, strict=True)]


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _numbers(values: list[Any]) -> FloatArray:
    if set(map(type, values)) <= {float}:
        return np.array(values, np.float64)
    return np.fromiter(map(_number, values), np.float64, len(values))


def _positions(node_data: list[Mapping[str, Any]]) -> tuple[FloatArray | None, str]:
    if {"graphics", "pos", "viz"} & set(chain.from_iterable(node_data)):
        node_data = list(map(_with_coordinates, node_data))
    keys = list(dict.fromkeys(chain.from_iterable(node_data)))
    columns, metric = headings.position_columns(keys) or ([], "euclidean")
    axes = [_numbers([data.get(keys[column]) for data in node_data]) for column in columns]
    axes = [axis for axis in axes if not np.isnan(axis).all()]
    return np.column_stack(axes) if len(axes) > 1 else None, metric


def _with_coordinates(data: Mapping[str, Any]) -> Mapping[str, Any]:
    """GML keeps x and y under `graphics`, GEXF under `viz`, and NetworkX's generators under `pos`."""
    viz, position = data.get("viz"), data.get("pos")
    drawn = viz.get("position") if isinstance(viz, dict) else data.get("graphics")
    listed = dict(zip("xyz", position, strict=False)) if isinstance(position, list | tuple | np.ndarray) else {}
    return {**(drawn if isinstance(drawn, dict) else {}), **listed, **data}


def _cost_attribute(source: Source, network: AttributedGraph, *, has_positions: bool) -> str:
    """An attribute's name, `unit` or `positions`. Only a name that means a length is taken unasked."""
    edge_data, wanted = network.edge_data, source.options.cost
    keys = [key for key in dict.fromkeys(chain.from_iterable(edge_data)) if key not in network.reserved]
    if wanted in ("unit", *keys) or (wanted == "positions" and has_positions):
        return str(wanted)
    attributes = [key for key in keys if key not in _NO_COSTS]
    numeric = [str(key) for key in attributes if any(not math.isnan(_number(data.get(key))) for data in edge_data)]
    called_cost = [key for key in keys if headings.plain(key) == "cost"]
    lengths = called_cost or [key for key in keys if headings.plain(key) in headings.LENGTHS]
    measured = has_positions and not network.drawn
    choices, taken = [*numeric[:5], *["positions"] * has_positions], None
    if len(lengths) == 1:
        taken = lengths[0]
    elif not lengths and (not numeric or (measured and network.sure)):
        taken = "positions" if measured else None if attributes else "unit"
    elif not measured and len(numeric) == 1 and (numeric == ["value"] or not network.sure):
        taken = numeric[0]
    if wanted is not None or taken is None:
        problem = f'no edge has "{wanted}"' if wanted else "cannot tell what an edge costs"
        raise source.error(f"{problem}. {way_out('cost', *choices, 'unit')}")
    others = [each for each in choices if each != taken and (each != "positions" or taken == "unit")]
    if others and not called_cost:
        source.notes.append(f"the cost could also be {', '.join(others)}: {as_options({'cost': others[0]})}")
    return taken
