"""The files of `treefront solve --output` and `--plot`."""

import json
import os
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from harness.files import csv_bytes, replacing
from harness.runs.result import Result
from harness.study.rows import result_tables
from harness.terminal import printable
from harness.workflows.solve.trees import tree_edges
from instances import Graph, InputError
from instances.arrays import FloatArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PLOT_SUFFIXES = (".png", ".pdf", ".svg")


def output_paths(path: Path) -> list[Path]:
    """The files that one `--output` stands for.

    A table of the front has no room for edges, so a CSV file gets a companion.
    """
    return [path, path.with_suffix(".edges.csv")] if _kind(path) == ".csv" else [path]


def check_output(path: Path, source: Path, suffixes: Collection[str] = ()) -> None:
    """Raise InputError if a file cannot be written. Call it before the run, so that no result is lost to a slip."""
    if _kind(path) not in (suffixes or _WRITERS):
        raise InputError(f"{path}: the name must end in one of {', '.join(suffixes or _WRITERS)}.")
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if path.is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(f"{path}: cannot write a file there.")
    if path.exists() and path.resolve() in (source.resolve(), Path(str(source).rpartition("@")[0]).resolve()):
        raise InputError(f"{path}: that is the graph's own file. Choose another name.")


def check_fits(path: Path, graph: Graph) -> None:
    """Raise InputError if a file's format cannot hold the graph."""
    if _kind(path) == ".geojson" and graph.metric not in ("great_circle", "tsplib_geo"):
        advice = "If x and y are degrees, add --positions degrees; a table of links needs --nodes FILE."
        raise InputError(f"{path}: GeoJSON needs longitudes and latitudes, and {graph.name} has none. {advice}")


def write_output(path: Path, graph: Graph, result: Result) -> None:
    """Write a result in the format of the path's suffix."""
    with replacing(path) as draft:
        _WRITERS[_kind(path)](draft, graph, result)


def front_figure(
    graph: Graph,
    result: Result,
    diameters: Sequence[int],
    ax: "Axes | None" = None,
    size: tuple[float, float] | None = None,
) -> "Figure":
    """A figure of the front, with the best tree within each of `diameters`, or else four along it."""
    from harness.report.figures.canvas import Canvas
    from harness.report.figures.drawing import draw_front, front_with_trees, spread_over
    from harness.report.figures.style import shown

    canvas, front = Canvas(ax, size), result.outcome.front
    if len(diameters) > 1 and not canvas.has_room_for_panels:
        raise InputError("there is room for only one tree here. Give one diameter.")
    title = f"{shown(graph.name)}: {shown(result.run.variant.label)}"
    with canvas.style():
        if not front:
            return canvas.nothing_to_show("No tree was found.")
        if len(front) > 1 and not diameters and not canvas.has_room_for_panels:
            draw_front(axes := canvas.axes(title, "diameter", "cost"), front)
            return canvas.finish(axes)
        places = sorted({max(0, sum(point.diameter <= diameter for point in front) - 1) for diameter in diameters})
        return front_with_trees(
            canvas, graph, front, [front[place] for place in places] or spread_over(front, 4), title
        )


def write_plot(path: Path, graph: Graph, result: Result, diameters: Sequence[int]) -> None:
    """Write the `front_figure` to a file."""
    from harness.report.figures.saving import save

    with replacing(path) as draft:
        save(front_figure(graph, result, diameters), draft)


def _kind(path: Path) -> str:
    return ".edges.csv" if path.name.lower().endswith(".edges.csv") else path.suffix.lower()


def _front(result: Result) -> pa.Table:
    return result_tables([result], sweep=0)["fronts"]


def _edges(graph: Graph, result: Result) -> pd.DataFrame:
    trees = [tree_edges(graph, point.parent).assign(diameter=point.diameter) for point in result.outcome.front]
    return pd.concat(trees) if trees else pd.DataFrame(columns=["source", "target", "cost", "diameter"])


def _write_parquet(path: Path, graph: Graph, result: Result) -> None:
    pq.write_table(_front(result), path)


def _write_csv(path: Path, graph: Graph, result: Result) -> None:
    front = _front(result).to_pandas()
    front["parent"] = [json.dumps(parent.tolist()) for parent in front["parent"]]
    path.write_bytes(csv_bytes(front))


def _write_edges_csv(path: Path, graph: Graph, result: Result) -> None:
    path.write_bytes(csv_bytes(_edges(graph, result)))


def _write_json(path: Path, graph: Graph, result: Result) -> None:
    rows = _front(result).to_pylist()
    for row, point in zip(rows, result.outcome.front, strict=True):
        row["edges"] = tree_edges(graph, point.parent).to_numpy().tolist()
    path.write_text(json.dumps(rows, ensure_ascii=False) + "\n", encoding="utf-8")


def _write_graphml(path: Path, graph: Graph, result: Result) -> None:
    """One graph with the edges of every tree, each marked with its tree's diameter."""
    import networkx as nx

    network = nx.MultiGraph() if len(result.outcome.front) > 1 else nx.Graph()
    axes = ("longitude", "latitude") if graph.metric == "great_circle" else "xyz"
    for v in range(graph.n):
        position = [] if graph.coordinates is None else graph.coordinates[v].tolist()
        network.add_node(printable(graph.label(v)), **dict(zip(axes, position, strict=False)))
    for number, (source, target, cost, diameter) in enumerate(_edges(graph, result).itertuples(index=False)):
        key = [number] if network.is_multigraph() else []
        network.add_edge(printable(source), printable(target), *key, cost=cost, diameter=diameter)
    nx.write_graphml(network, path, named_key_ids=True)


def _write_geojson(path: Path, graph: Graph, result: Result) -> None:
    """A point for each vertex, and a line for each edge of each tree, marked with its tree's diameter."""
    places = dict(zip(map(graph.label, range(graph.n)), _degrees(graph).tolist(), strict=True))
    shapes = [("Point", place, {"name": name}) for name, place in places.items()]
    edges = _edges(graph, result).to_dict("records")
    shapes += [("LineString", [places[edge["source"]], places[edge["target"]]], edge) for edge in edges]
    features = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": place}, "properties": properties}
        for kind, place, properties in shapes
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False) + "\n", "utf-8")


def _degrees(graph: Graph) -> FloatArray:
    assert graph.coordinates is not None
    points = graph.coordinates
    if graph.metric == "tsplib_geo":  # degrees.minutes
        points = np.trunc(points) + (points - np.trunc(points)) * 5 / 3
    return points - [360, 0] * np.where(np.abs(points) > 180, np.sign(points), 0)


_WRITERS: dict[str, Callable[[Path, Graph, Result], None]] = {
    ".parquet": _write_parquet,
    ".csv": _write_csv,
    ".edges.csv": _write_edges_csv,
    ".json": _write_json,
    ".graphml": _write_graphml,
    ".geojson": _write_geojson,
}
