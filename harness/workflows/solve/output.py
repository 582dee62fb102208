"""The files of `treefront solve --output` and `--plot`."""

import json
import math
import os
import shlex
import stat
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from harness.files import csv_bytes, replacing, xml_text
from harness.runs.result import Result
from harness.study.rows import result_tables
from harness.workflows.solve import map_files
from harness.workflows.solve.geopackage import check_geopackage, write_geopackage
from harness.workflows.solve.trees import LINK_COLUMNS, LinkSchedule, tree_edges
from harness.workflows.solve.workbook import check_cells, check_workbook, write_workbook
from instances import Graph, InputError
from instances.arrays import IntArray
from instances.geo_extra import geo_library

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PLOT_SUFFIXES = (".png", ".pdf", ".svg")
_EDGE_COLUMNS = ["source", "target", "cost", "diameter", "hops"]


def companion(path: Path) -> Path | None:
    """The file for the edges of a CSV file of the front, which has no room for them. None for any other output."""
    return path.with_suffix(".edges.csv") if _kind(path) == ".csv" else None


def check_output(path: Path, inputs: Sequence[Path], suffixes: Collection[str] = ()) -> None:
    """Raise InputError if a file cannot be written, or not without a loss. Call it before the run."""
    if _kind(path) not in (suffixes or _SUFFIXES):
        raise InputError(f"{path}: the name must end in one of {', '.join(suffixes or _SUFFIXES)}.")
    target = Path(os.path.realpath(path))
    folder = next(parent for parent in target.parents if parent.exists())
    if not folder.is_dir() or not os.access(folder, os.W_OK) or (os.path.lexists(target) and not target.is_file()):
        raise InputError(f"{path}: cannot write a file there.")
    if target.exists() and not (os.access(target, os.W_OK) and target.stat().st_mode & stat.S_IWUSR):
        raise InputError(f"{path} is read-only. Choose another name.")
    if target.exists() and any(given.exists() and target.samefile(given) for given in inputs):
        raise InputError(f"{path}: that is the graph's own file, or another input. Choose another name.")
    if _kind(path) == ".gpkg":
        check_geopackage(target)
    if _kind(path) == ".xlsx":
        check_workbook(path)


def check_companion(path: Path, edges: Path) -> None:
    """Raise InputError if the `companion` of a path exists, unless it was written with that file and is unchanged."""
    if edges.exists() and not _belong_together(path, edges):
        raise InputError(
            f"{path} would put its links into {edges}, which exists and does not go with an earlier {path.name}. "
            f"Choose another name, or to replace it add --output {shlex.quote(str(edges))}."
        )


def _belong_together(path: Path, edges: Path) -> bool:
    try:
        front, links = pd.read_csv(path), pd.read_csv(edges, low_memory=False)
        if not set(_EDGE_COLUMNS) <= set(links.columns) <= {*_EDGE_COLUMNS, *LINK_COLUMNS, "path_length"}:
            return False
        costs = links.groupby("hops")["cost"].sum()
        return links.empty or (list(costs.index) == list(front["hops"]) and np.allclose(costs, front["cost"], 1e-9, 0))
    except (OSError, ValueError, KeyError, TypeError):
        return False


def check_fits(path: Path, graph: Graph) -> None:
    """Raise InputError if a file's format cannot hold the graph."""
    kind, advice = _kind(path), "If x and y are degrees, add --positions degrees; a table of links needs --nodes FILE."
    if kind in (".geojson", ".kml") and not map_files.is_on_earth(graph):
        name = "KML" if kind == ".kml" else "GeoJSON"
        raise InputError(f"{path}: {name} needs longitudes and latitudes, and {graph.name} has none. {advice}")
    if kind == ".xlsx":
        check_cells(path, graph)
    if kind == ".gpkg":
        geo_library("geopandas", f"{path}: a GeoPackage")
        if graph.coordinates is None:
            raise InputError(f"{path}: {graph.name} has no positions. A table of links needs --nodes FILE.")


def holds_one_tree(path: Path) -> bool:
    """Whether a file has room only for one tree of a front."""
    return _kind(path) in (".sites.csv", ".xlsx", ".gpkg", ".kml")


def write_output(path: Path, graph: Graph, result: Result) -> None:
    """Write a result in the format of the path's suffix. A symbolic link is followed."""
    if _kind(path) == ".gpkg":
        write_geopackage(path.resolve(), _cheapest(graph, result))
        return
    with replacing(path.resolve()) as draft:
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
            axes = canvas.axes(title, graph.objective, "cost")
            draw_front(axes, front)
            return canvas.finish(axes)
        places = sorted({max(0, sum(point.hops <= diameter for point in front) - 1) for diameter in diameters})
        return front_with_trees(
            canvas, graph, front, [front[place] for place in places] or spread_over(front, 4), title
        )


def write_plot(path: Path, graph: Graph, result: Result, diameters: Sequence[int]) -> None:
    """Write the `front_figure` to a file."""
    from harness.report.figures.saving import save

    with replacing(path.resolve()) as draft:
        save(front_figure(graph, result, diameters), draft, path.suffix[1:].lower())


def _kind(path: Path) -> str:
    return next(
        (kind for kind in (".edges.csv", ".sites.csv") if path.name.lower().endswith(kind)), path.suffix.lower()
    )


def _front(result: Result) -> pa.Table:
    return result_tables([result], sweep=0)["fronts"]


def _cheapest(graph: Graph, result: Result) -> LinkSchedule:
    return LinkSchedule(graph, result.outcome.front[-1].parent)


def _edge_rows(schedule: LinkSchedule) -> pd.DataFrame:
    """The links of one tree, with what tells it from the others of its front, and the `path_length` of each child."""
    links = schedule.links
    first = links[["parent", "child", "cost"]].set_axis(_EDGE_COLUMNS[:3], axis=1)
    rows = first.assign(diameter=schedule.diameter, hops=schedule.tree.diameter).join(links.drop(columns="cost"))
    return rows.assign(path_length=schedule.path_lengths[schedule.children])


def _edges_of_tree(schedule: LinkSchedule, parent: IntArray) -> pd.DataFrame:
    """The `_edge_rows` of the tree with these parents, with the ends and the order of `Solution.edges`."""
    children, parents = schedule.children, schedule.parent[schedule.children]
    rows = _edge_rows(schedule).iloc[np.argsort(np.where(parent[children] == parents, children, parents))]
    return rows.reset_index(drop=True).assign(**tree_edges(schedule.graph, parent)[["source", "target"]])


def _edges(graph: Graph, result: Result) -> pd.DataFrame:
    """The links of all trees."""
    trees = [_edges_of_tree(LinkSchedule(graph, point.parent), point.parent) for point in result.outcome.front]
    return pd.concat(trees) if trees else pd.DataFrame(columns=_EDGE_COLUMNS)


def _write_parquet(path: Path, graph: Graph, result: Result) -> None:
    pq.write_table(_front(result), path)


def _write_csv(path: Path, graph: Graph, result: Result) -> None:
    front = _front(result).to_pandas()
    front["parent"] = [json.dumps(parent.tolist()) for parent in front["parent"]]
    path.write_bytes(csv_bytes(front))


def _write_edges_csv(path: Path, graph: Graph, result: Result) -> None:
    path.write_bytes(csv_bytes(_edges(graph, result)))


def _write_sites_csv(path: Path, graph: Graph, result: Result) -> None:
    path.write_bytes(csv_bytes(_cheapest(graph, result).sites))


def _write_workbook(path: Path, graph: Graph, result: Result) -> None:
    write_workbook(path, _cheapest(graph, result), _front(result).to_pandas())


def _write_json(path: Path, graph: Graph, result: Result) -> None:
    rows = _front(result).to_pylist()
    for row, point in zip(rows, result.outcome.front, strict=True):
        row["edges"] = tree_edges(graph, point.parent).to_numpy().tolist()
        schedule = LinkSchedule(graph, point.parent)
        row["load"] = _edges_of_tree(schedule, point.parent)["load"].tolist()  # by edge
        row["path_length"] = [None if math.isnan(each) else each for each in schedule.path_lengths.tolist()]
    path.write_text(json.dumps(rows, ensure_ascii=False) + "\n", encoding="utf-8")


def _write_graphml(path: Path, graph: Graph, result: Result) -> None:
    """One graph with the edges of every tree, each marked with its tree's diameter."""
    import networkx as nx

    network = nx.MultiGraph() if len(result.outcome.front) > 1 else nx.Graph()
    axes = ("longitude", "latitude") if graph.metric == "great_circle" else "xyz"
    for v in range(graph.n):
        position = [] if graph.coordinates is None else graph.coordinates[v].tolist()
        network.add_node(xml_text(graph.label(v)), **dict(zip(axes, position, strict=False)))
    edges = _edges(graph, result).reindex(columns=[*_EDGE_COLUMNS, "load", "path_length"])
    for number, row in enumerate(edges.to_dict("records")):
        key = [number] if network.is_multigraph() else []
        network.add_edge(xml_text(row.pop("source")), xml_text(row.pop("target")), *key, **row)
    nx.write_graphml(network, path, named_key_ids=True)


def _write_geojson(path: Path, graph: Graph, result: Result) -> None:
    schedules = [LinkSchedule(graph, point.parent) for point in result.outcome.front]
    map_files.write_geojson(path, schedules, list(map(_edge_rows, schedules)), graph)


_WRITERS: dict[str, Callable[[Path, Graph, Result], None]] = {
    ".parquet": _write_parquet,
    ".csv": _write_csv,
    ".edges.csv": _write_edges_csv,
    ".json": _write_json,
    ".graphml": _write_graphml,
    ".geojson": _write_geojson,
    ".sites.csv": _write_sites_csv,
    ".xlsx": _write_workbook,
    ".kml": lambda path, graph, result: map_files.write_kml(path, _cheapest(graph, result)),
}
_SUFFIXES = (*_WRITERS, ".gpkg")
