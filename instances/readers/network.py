"""A network whose vertices and edges have attributes, as NetworkX and most formats for graphs give it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from instances.graph import Graph
from instances.limits import check_sparse_size
from instances.readers.source import Source
from instances.readers.tables.costs import chosen_cost
from instances.readers.tables.links import priced_graph
from instances.readers.tables.nodes import Vertices
from instances.readers.tables.positions import named_axes
from instances.readers.tables.sites import placed_graph
from instances.readers.tables.table import Table
from instances.readers.tables.values import is_whole


class Network(NamedTuple):
    """Vertices and edges with their attributes, before any of those is taken for a cost or a position."""

    nodes: Mapping[Any, Mapping[str, Any]]
    tails: Sequence[Any]
    heads: Sequence[Any]
    edge_data: Sequence[Mapping[str, Any]]
    labelled: bool = True  # vertices are named by their `label` or `name`, where they have one
    drawn: bool = False  # positions are a layout, and give costs only when asked to
    reserved: tuple[str, ...] = ()  # keys of `edge_data` that are no attributes

    def labels(self, wanted: str | None) -> dict[Any, str]:
        """The name of each node: its attribute `wanted`, or by default its label."""
        keys = [wanted] if wanted else ["label", "name"] if self.labelled else []
        names = {node: str(next((own[k] for k in keys if k in own), node)) for node, own in self.nodes.items()}
        uses = Counter(names.values())
        return {node: name if uses[name] == 1 else f"{name} ({node!r})" for node, name in names.items()}


def from_networkx(network: Any, **traits: Any) -> Network:
    """The network of a NetworkX graph."""

    def defaults(kind: str) -> dict[str, Any]:
        given = network.graph.get(f"{kind}_default")
        return given if isinstance(given, dict) else {}

    edges, usual = list(network.edges(data=True)), defaults("edge")
    nodes = {node: defaults("node") | data for node, data in network.nodes(data=True)}
    tails, heads = [edge[0] for edge in edges], [edge[1] for edge in edges]
    return Network(nodes, tails, heads, [usual | edge[2] for edge in edges], **traits)


def network_graph(source: Source, network: Network) -> Graph:
    """The graph of a network. Its attributes become a table of nodes and a table of links."""
    check_sparse_size(source.place, len(network.nodes), len(network.tails))
    nodes = sorted(network.nodes, key=int) if all(is_whole(str(node)) for node in network.nodes) else [*network.nodes]
    number = {node: place for place, node in enumerate(nodes)}
    try:
        ends = np.fromiter(map(number.__getitem__, chain(network.tails, network.heads)), np.int64).reshape(2, -1).T
    except (KeyError, TypeError) as error:
        raise source.error(f"an edge ends at {str(error)[:60]}, which is not among the nodes.") from None
    sites = Table.from_frame(source, pd.DataFrame([_plain(network.nodes[node]) for node in nodes]))
    wanted = source.option("name")
    labels = list(map(network.labels(wanted and sites.header[sites.place(wanted)]).__getitem__, nodes))
    source.origin.ids = dict(zip(labels, nodes, strict=True)) if source.origin.has_own_ids else {}
    sites.keep_columns(source.origin, (), labels)
    source.unit = "edge"
    source.describe(f"{len(nodes):,} vertices and {len(ends):,} edges")
    axes = named_axes(sites)
    if axes and not len(ends) and not network.drawn:
        return placed_graph(sites, axes, labels, np.arange(len(labels)))
    links = Table.from_frame(source, pd.DataFrame(network.edge_data).drop(columns=[*network.reserved], errors="ignore"))
    cost = chosen_cost(links, (), "attributes" if axes and not network.drawn else "layout" if axes else None)
    return priced_graph(links, cost, Vertices(ends, labels, sites, np.arange(len(labels)), axes))


def _plain(data: Mapping[str, Any]) -> dict[str, Any]:
    """A node's simple attributes. GML keeps x and y under `graphics`, GEXF under `viz`, and NetworkX under `pos`."""
    viz, position = data.get("viz"), data.get("pos")
    drawn = viz.get("position") if isinstance(viz, dict) else data.get("graphics")
    axes = {axis: drawn[axis] for axis in "xyz" if axis in drawn} if isinstance(drawn, dict) else {}
    if isinstance(position, list | tuple | np.ndarray):
        axes |= dict(zip("xyz", position, strict=False))
    return axes | {key: value for key, value in data.items() if np.isscalar(value)}
