"""JSON: node-link graphs as NetworkX and D3 write them, GeoJSON, and tables as pandas writes them."""

import json
import re
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from instances.errors import InputError
from instances.graph import Graph
from instances.limits import MAX_JSON_DEPTH
from instances.origin import WGS84
from instances.process import collector_paused
from instances.readers.formats.arrays import array_content
from instances.readers.formats.layers import frame_table
from instances.readers.maps.shapes import parts, with_geometry
from instances.readers.network import Network
from instances.readers.source import Source
from instances.readers.tables.table import Table

SIGNATURE = re.compile(r'\A(\s*(//|```|/\*).*\n)*\s*(\{\s*["}]|\[\s*[\[{\]])')
_OTHER_BYTES = bytes(set(range(256)) - set(b'[]{}"'))
_KINDS = ("Point", "LineString", "Polygon")
_END_KEYS = (("source", "target"), ("from", "to"))


def read_json(source: Source, text: str) -> Graph | Network | Table:
    """Read a graph or a table in JSON."""
    content = _parsed(source, text)
    keys = content if isinstance(content, dict) else {}
    try:
        if keys.get("type") in ("FeatureCollection", "Feature", "MultiPoint", "MultiLineString", "LineString"):
            return _from_geojson(source, content)
        if isinstance(keys.get("elements"), dict):  # Cytoscape's
            keys = {kind: [each["data"] for each in keys["elements"][kind]] for kind in ("nodes", "edges")}
            keys["nodes"] = [node | {"id": node.get("value", node["id"])} for node in keys["nodes"]]
        if "nodes" in keys or "links" in keys or "edges" in keys:
            source.reading = "node-link JSON"
            return _from_node_link(keys)
        if {"columns", "data"} <= keys.keys():
            return frame_table(source, pd.DataFrame(keys["data"], keys.get("index"), keys["columns"]))
        if isinstance(content, list) and content and isinstance(content[0], list):
            return array_content(source, np.array(content, object))
        if content and all(isinstance(each, dict | list) for each in (keys.values() if keys else content[:1])):
            frame = pd.DataFrame(content)
            is_numbered = all(str(each).isdecimal() for each in frame.index[:100])
            return frame_table(source, frame.reset_index(drop=True) if is_numbered else frame)
    except InputError:
        raise
    except (KeyError, TypeError, AttributeError, IndexError, ValueError, OverflowError) as error:
        raise source.error(f"it is {source.reading}, but not as that is usually written ({error!r:.100}).") from None
    raise source.error("it is JSON, but no node-link graph, GeoJSON or table.")


def _parsed(source: Source, text: str) -> Any:
    marks = np.frombuffer(
        (re.sub(r"\\.", "", text) if "\\" in text else text).encode().translate(None, _OTHER_BYTES).replace(b'""', b""),
        np.uint8,
    )
    steps = np.isin(marks, list(b"[{")).astype(np.int8) - np.isin(marks, list(b"]}"))
    if np.cumsum(steps * (np.cumsum(marks == ord('"'), dtype=np.int8) % 2 == 0)).max(initial=0) > MAX_JSON_DEPTH:
        raise source.error(f"its JSON is nested more than {MAX_JSON_DEPTH} deep.")
    try:
        with collector_paused():
            return json.loads(text)
    except ValueError as error:
        if "Extra data" in str(error):
            raise source.error("it is JSON Lines, which Treefront does not read. Save it as CSV.") from None
        raise source.error(f"it is not valid JSON: {error}.") from None


def _from_geojson(source: Source, content: dict[str, Any]) -> Table:
    """GDAL is not used, so that points and lines need no extra and a link to a file is never followed."""
    source.reading = "GeoJSON"
    features = content.get("features", [content if "geometry" in content else {"geometry": content}])
    attributes = [({"id": each["id"]} if "id" in each else {}) | (each.get("properties") or {}) for each in features]
    geometries, declared = [each.get("geometry") for each in features], json.dumps(content.get("crs"))
    code = re.search(r"(?i)(EPSG|ESRI)\b[^\"]*?([0-9]{4,6})\"|\"code\": \"?([0-9]{4,6})", declared)
    if code:
        crs = f"{(code[1] or 'EPSG').upper()}:{code[2] or code[3]}"
    else:  # degrees, as the standard says, unless the numbers cannot be
        firsts = [np.ravel(part[0])[0] for each in geometries[:100] for kind in _KINDS for part in parts(each, kind)]
        sizes = np.abs(np.nan_to_num(np.array(firsts or [0], float)))
        is_degrees = "CRS84" in declared or (declared == "null" and np.median(sizes) <= 360)
        crs = WGS84 if is_degrees else ""
    source.unit = "feature"
    table = Table.from_frame(source, pd.DataFrame([{"geometry ": None} | own for own in attributes]))
    return with_geometry(table, 0, geometries, crs or None)


def _from_node_link(content: dict[str, Any]) -> Network:
    listed = [node if isinstance(node, dict) else {"id": node} for node in content.get("nodes", [])]
    if "adjacency" in content:
        pairs = zip(listed, content["adjacency"], strict=True)
        links = [link | {"source": node["id"], "target": link["id"]} for node, own in pairs for link in own]
    else:
        links = content["links"] if "links" in content else content["edges"]
        if links and isinstance(links[0], list):
            links = [dict(zip(("source", "target", "weight"), link, strict=False)) for link in links]
    tail, head = next((pair for pair in _END_KEYS if not links or pair[0] in links[0]), _END_KEYS[0])
    tails, heads = [link[tail] for link in links], [link[head] for link in links]
    if links and isinstance(tails[0], list):
        tails, heads = list(map(_hashable, tails)), list(map(_hashable, heads))
    if not listed:
        listed = [{"id": name} for name in dict.fromkeys(chain.from_iterable(zip(tails, heads, strict=True)))]
    # D3 names an end by its node's id or name, or else by its place in the list.
    for key in ("id", "name", "key", "label"):
        nodes = {_hashable(node.get(key)): node for node in listed}
        if None not in nodes and (not links or tails[0] in nodes):
            if len(nodes) < len(listed):
                raise ValueError(f"two nodes have the same {key}")
            return Network(nodes, tails, heads, links, reserved=(tail, head))
    nodes = {place: {"name": node.get("id", place)} | node for place, node in enumerate(listed)}
    return Network(nodes, tails, heads, links, reserved=(tail, head))


def _hashable(name: Any) -> Any:
    return tuple(map(_hashable, name)) if isinstance(name, list) else name
