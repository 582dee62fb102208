"""The data behind an instance's interactive chart, within a share of the page's size."""

import base64
import zlib
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from harness.report.figures.drawing import map_positions
from harness.report.figures.instance_runs import InstanceRuns
from harness.report.figures.of_fronts import reference_name

_MOST_DRAWN_VERTICES = 20_000


class _Tree(NamedTuple):
    """A tree that the chart can draw."""

    parent: Any
    proven: bool
    run_id: str | None  # None for a best known one


def _by_point(rows: pd.DataFrame) -> dict[tuple[float, float], _Tree]:
    points = zip(rows["hops"].tolist(), rows["cost"].tolist(), strict=True)
    run_ids = rows["run_id"].tolist() if "run_id" in rows else [None] * len(rows)
    return dict(zip(points, map(_Tree, rows["parent"].tolist(), rows["proven"].tolist(), run_ids), strict=True))


def chart_data(
    cell: InstanceRuns, trees: Mapping[str, pd.DataFrame], known: pd.DataFrame, most_bytes: int
) -> dict[str, Any]:
    """The data of one instance's chart, for JSON.

    `trees` has the rows of `fronts` by run, and `known` the best known ones of this graph.

    A point is [diameter, cost, proven, the number of its tree or -1]. Trees are packed, and thinned if need be.
    """
    graph, runs = cell.measurements.study.graph(cell.instance), cell.measurements.runs
    by_run = {run_id: _by_point(rows) for run_id, rows in (*trees.items(), ("", known))}
    available = {point: tree for own in by_run.values() for point, tree in own.items()}
    proven, parents = cell.reference.is_optimal, []

    believed = {None, *runs["run_id"].iloc[cell.runs.index][runs["believed"].iloc[cell.runs.index]]}

    def points(
        pairs: np.ndarray, own: Mapping[tuple[float, float], _Tree], all_proven: bool = False
    ) -> list[list[Any]]:
        listed = []
        for diameter, cost in pairs.tolist():
            row = own.get((diameter, cost))
            parents.append(None if row is None else row.parent)
            shown = bool(row and row.proven and row.run_id in believed)
            listed.append([diameter, cost, all_proven or shown, len(parents) - 1])
        return listed

    series: list[dict[str, Any]] = [
        {
            "name": reference_name(cell),
            "colour": "#000",
            "shape": -1,
            "points": points(cell.reference.points, available, proven),
        }
    ]
    for name in cell.members:
        place = cell.median_run(name)
        run = runs.iloc[place]
        own = by_run.get(run["run_id"], {})
        label = f"{name}, seed {run['seed']}" if run["seeded"] else name
        style = {"colour": cell.styles[name]["color"], "shape": list(cell.styles).index(name)}
        series.append({"name": label, **style, "points": points(cell.measurements.fronts[place], own)})

    drawable = graph.n <= min(_MOST_DRAWN_VERTICES, most_bytes // 40)
    kept = [place for place, parent in enumerate(parents) if parent is not None and drawable]
    while len(packed := _packed([parents[place] for place in kept])) > most_bytes // 2 and kept:
        kept = kept[1::2]
    number = {place: position for position, place in enumerate(kept)}
    for point in (point for each in series for point in each["points"]):
        point[3] = number.get(point[3], -1)
    positions = map_positions(graph) if drawable else None
    if positions is not None:
        positions = (1000 * (positions - positions.min(axis=0)) / (np.ptp(positions, axis=0).max() or 1)).round(1)
    labels = [label[:40] for label in graph.labels] if graph.labels and graph.n <= 300 else None
    return {
        "n": graph.n,
        "objective": graph.objective,
        "roots": graph.rules.roots.tolist(),
        "series": series,
        "trees": packed,
        "positions": None if positions is None else positions.tolist(),
        "labels": labels,
    }


def _packed(parents: list[Any]) -> str:
    return base64.b64encode(zlib.compress(np.array(parents, "<i2").tobytes())).decode()
