"""The lines of a layer: their points and their lengths."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from instances.arrays import FloatArray, IntArray
from instances.metrics import METRICS
from instances.origin import System
from instances.readers.maps import shapes
from instances.readers.tables.table import Table


@dataclass(frozen=True)
class Lines:
    """Lines in one array of points. Line k is `points[start[k]:start[k + 1]]`."""

    points: FloatArray
    start: IntArray
    rows: IntArray  # of each line in its table
    system: System = field(default_factory=System)

    def lengths(self) -> FloatArray:
        """The length along each."""
        steps = np.append(METRICS[self.system.metric](self.points[:-1], self.points[1:]), 0.0)
        steps[self.start[1:] - 1] = 0.0
        return np.add.reduceat(steps, self.start[:-1])

    def shares(self) -> FloatArray:
        """Each line's share of the length of its row."""
        lengths = np.maximum(self.lengths(), 1e-300)
        return lengths / np.bincount(self.rows, lengths)[self.rows]

    def tips(self) -> IntArray:
        """The places of the first and the last point of each."""
        return np.column_stack([self.start[:-1], self.start[1:] - 1])

    def segments(self) -> IntArray:
        """The place of each segment's first point."""
        return np.setdiff1d(np.arange(len(self.points)), self.start[1:] - 1)

    def steps(self, segments: IntArray, places: FloatArray) -> FloatArray:
        """The vector from the first point of each segment to its place. On the globe it goes the short way round."""
        steps = places - self.points[segments]
        return steps - 360 * np.round(steps / 360) if self.system.metric == "great_circle" else steps

    def along(self, segments: IntArray, shares: FloatArray) -> FloatArray:
        """The point at a share of each segment."""
        return self.points[segments] + shares[:, None] * self.steps(segments, self.points[segments + 1])

    def cut_at_shared_points(self) -> "Lines":
        """The lines, cut at each inner point that occurs more than once."""
        _, same, count = np.unique(self.points, return_inverse=True, return_counts=True, axis=0)
        cuts = np.setdiff1d(np.flatnonzero(count[same.ravel()] > 1), self.tips())
        start = np.append(self.start + np.searchsorted(cuts, self.start), cuts + 1 + np.arange(len(cuts)))
        rows = np.repeat(self.rows, 1 + np.diff(np.searchsorted(cuts, self.start)))
        return Lines(np.insert(self.points, cuts, self.points[cuts], axis=0), np.sort(start), rows, self.system)

    def vertex_positions(self, ends: IntArray, n: int) -> FloatArray:
        """Where the vertices lie between which the lines run. A line may have been drawn from its last end."""
        tips, positions, distance = self.points[self.tips()], np.full((n, 2), np.nan), METRICS[self.system.metric]
        # A vertex lies at the tip that most of its lines share, and in a tie at the one on its own side.
        votes = np.column_stack([np.repeat(ends, 2, axis=1).ravel(), np.tile(tips, (1, 2, 1)).reshape(-1, 2)])
        _, same, count = np.unique(votes.round(6), return_inverse=True, return_counts=True, axis=0)
        order = np.argsort(count[same.ravel()] + np.tile([0.5, 0, 0, 0.5], len(ends)), kind="stable")
        positions[votes[order, 0].astype(int)] = votes[order, 1:]
        for side in range(2):
            is_leaf = np.bincount(ends.ravel(), minlength=n)[ends[:, side]] == 1
            other = positions[ends[:, 1 - side]]
            turned = is_leaf & (distance(tips[:, side], other) < distance(tips[:, 1 - side], other))
            positions[ends[turned, side]] = tips[turned, 1 - side]
        return positions


def drawn_lines(layer: Table) -> Lines:
    """The lines of a layer, in its own coordinates. Parts that continue each other are one line."""
    with layer.source.parsing("in its geometry"):
        pieces = [_joined(shapes.parts(each, "LineString")) for each in layer.cells[layer.geometry]]
    lines, rows = [line for own in pieces for line in own], np.repeat(np.arange(len(pieces)), list(map(len, pieces)))
    for row, line in zip(rows, lines, strict=True):
        if len(line) < 2 or not np.isfinite(line).all():
            raise layer.error(row, "its line needs two or more points, and a number for each coordinate.")
    return Lines(np.concatenate(lines), np.cumsum([0, *map(len, lines)]), rows)


def _joined(parts: list[Any]) -> list[FloatArray]:
    """Each part is added to the one before if they meet, also across the meridian at 180°."""
    lines: list[FloatArray] = []
    for part in (np.array([point[:2] for point in part], float).reshape(-1, 2) for part in parts):
        ways = [(a, b) for last in lines[-1:] for a in (last, last[::-1]) for b in (part, part[::-1])]
        met = [(a, b) for a, b in ways if (a[-1] == b[0]).all() or np.allclose(np.abs(a[-1] - b[0]), [360, 0])]
        if met:
            lines[-1] = np.concatenate(met[0])
        else:
            lines.append(part)
    return lines
