"""NetworkX graphs, and through them GML and GraphML."""

import math
import re
import warnings
from collections import Counter
from typing import Any

import numpy as np

from instances.arrays import FloatArray
from instances.building import from_edges
from instances.graph import Graph
from instances.limits import MAX_MARKUP_BYTES, check_file_size, check_sparse_size
from instances.metrics import METRICS
from instances.options import way_out
from instances.readers import headings
from instances.readers.assembly import placed, points_graph, with_positions
from instances.readers.numbers import is_whole
from instances.readers.source import Source

GML_SIGNATURE = re.compile(r"^[ \t]*graph\s*\[", re.M)
GRAPHML_SIGNATURE = re.compile(r"\A\s*<(\?xml|graphml|!DOCTYPE|!--)")


def read_markup(source: Source, text: str, kind: str) -> Graph:
    import networkx as nx

    check_file_size(source.place, len(text), MAX_MARKUP_BYTES)
    if kind == "graphml" and "<!ENTITY" in text:
        raise source.error("it declares XML entities, which are not expanded. Remove its DOCTYPE.")
    try:
        with warnings.catch_warnings(action="ignore"):
            if kind == "graphml":
                text = re.sub(
                    r"<graphml\s*>", '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">', text.strip(), count=1
                )
                networks = list(nx.readwrite.graphml.GraphMLReader(force_multigraph=True)(string=text))
            else:
                # NetworkX takes only ASCII, one graph at a time, and parallel edges only if the file announces them.
                bodies = GML_SIGNATURE.split(text.encode("ascii", "xmlcharrefreplace").decode())
                lead = "\n" * bodies[0].count("\n")
                networks = [nx.parse_gml(f"{lead}graph [ multigraph 1 {body}", label=None) for body in bodies[1:]]
    except Exception as error:  # on bad input these parsers raise nearly every kind
        raise source.error(f"it is not valid {kind.upper()}: {str(error)[:200]}.") from None
    return network_graph(source, source.choose(networks), labelled=True)


def network_graph(source: Source, network: Any, *, labelled: bool = False) -> Graph:
    """If `labelled`, vertices are named by their `label` or `name` where they have one."""
    check_sparse_size(source.place, len(network), network.number_of_edges())
    nodes = list(network)
    if all(is_whole(str(node)) for node in nodes):
        nodes.sort(key=int)
    node_data = [_defaults(network, "node") | network.nodes[node] for node in nodes]
    labels = _labels(nodes, node_data, labelled)
    number = {node: v for v, node in enumerate(nodes)}
    edges = [(number[u], number[v], _defaults(network, "edge") | data) for u, v, data in network.edges(data=True)]
    ends = np.array([edge[:2] for edge in edges], np.int64).reshape(-1, 2)
    points, metric = _positions(node_data)

    attribute = _cost_attribute(source, [edge[2] for edge in edges], has_positions=not np.isnan(points).all())
    if attribute == "positions":
        if not edges:
            return points_graph(source, points, labels, metric)
        kept = placed(source, points, labels, metric)
        ends = (np.cumsum(kept) - 1)[ends[kept[ends].all(axis=1)]]
        points, labels = points[kept], [labels[v] for v in np.flatnonzero(kept)]
        source.notes.append(
            f"costs are {'great-circle kilometres' if metric == 'great_circle' else 'Euclidean distances'}"
        )
        with np.errstate(all="ignore"):
            costs = METRICS[metric](points[ends[:, 0]], points[ends[:, 1]])
    else:
        costs = np.array([1.0 if attribute == "unit" else _number(data.get(attribute)) for _, _, data in edges])
        for edge in np.flatnonzero(np.isnan(costs))[:1]:
            u, v, data = edges[edge]
            found = f'"{data[attribute]}" is not a number' if attribute in data else "is missing"
            raise source.error(f"on the edge {labels[u]}-{labels[v]}, {attribute} {found}.")
    return with_positions(from_edges(len(labels), ends, costs, name=source.place, labels=labels), points, metric)


def _defaults(network: Any, kind: str) -> dict[str, Any]:
    defaults = network.graph.get(f"{kind}_default")
    return defaults if isinstance(defaults, dict) else {}


def _labels(nodes: list[Any], node_data: list[dict[str, Any]], labelled: bool) -> list[str]:
    names = [
        str(data.get("label", data.get("name", node)) if labelled else node)
        for node, data in zip(nodes, node_data, strict=True)
    ]
    uses = Counter(names)
    return [name if uses[name] == 1 else f"{name} ({node!r})" for name, node in zip(names, nodes, strict=True)]


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _positions(node_data: list[dict[str, Any]]) -> tuple[FloatArray, str]:
    flat = [_with_coordinates(data) for data in node_data]
    keys = list(dict.fromkeys(key for data in flat for key in data))
    columns, metric = headings.position_columns(keys) or ([], "euclidean")
    points = np.array([[_number(data.get(keys[column])) for column in columns] or [math.nan] * 2 for data in flat])
    return points, metric


def _with_coordinates(data: dict[str, Any]) -> dict[str, Any]:
    """GML keeps x and y under `graphics`, and NetworkX's generators under `pos`."""
    graphics, position = data.get("graphics"), data.get("pos")
    listed = dict(zip("xyz", position, strict=False)) if isinstance(position, list | tuple | np.ndarray) else {}
    return (graphics if isinstance(graphics, dict) else {}) | listed | data


def _cost_attribute(source: Source, edge_data: list[dict[str, Any]], *, has_positions: bool) -> str:
    """An attribute's name, `unit` or `positions`. Only a name that means a length is taken unasked."""
    keys = list(dict.fromkeys(key for data in edge_data for key in data))
    numeric = [str(key) for key in keys if any(not math.isnan(_number(data.get(key))) for data in edge_data)]
    wanted, choices = source.options.cost, [key for key in numeric if key not in ("id", "key")]
    if wanted in ("unit", *keys) or (wanted == "positions" and has_positions):
        return str(wanted)
    called_cost = [key for key in keys if headings.plain(key) == "cost"]
    lengths = called_cost or [key for key in keys if headings.plain(key) in headings.LENGTHS]
    if wanted is None and len(lengths) == 1:
        return lengths[0]
    if wanted is None and not lengths and (has_positions or not edge_data):
        return "positions" if has_positions else "unit"
    problem = f'no edge has "{wanted}"' if wanted else "cannot tell what an edge costs"
    raise source.error(f"{problem}. {way_out('cost', *choices[:5], *['positions'] * has_positions, 'unit')}")
