"""Where lines meet each other, and sites: by distance on the ground."""

from dataclasses import replace
from typing import Any

import numpy as np

from instances.arrays import FloatArray, IntArray
from instances.building import components
from instances.metrics import EARTH_RADIUS_KM, METRICS, euclidean
from instances.origin import System
from instances.readers.maps.lines import Lines
from instances.readers.source import Source
from instances.units import parsed_length

SITE_METRES = 1.0  # within which a line ends at a site
_SNAP_METRES, _DOUBT_METRES = 0.1, 1.0  # ends meet within the first, and a gap up to the second is asked about
_SNAP_UNITS, _DOUBT_SHARE = 1e-6, 1e-5  # the same where the unit is unknown; the second is a share of the map's size
_ROUNDING = 1e-11  # so that points which coincide meet also at a distance of 0
_BLOCK = 20_000  # segments that are searched at once


def joined_at_junctions(source: Source, drawn: Lines) -> tuple[Lines, IntArray]:
    """The lines, cut where another one ends on them, and the junctions at their ends, in order of first appearance."""
    snap, metres = snap_distance(source, drawn.system, _SNAP_METRES), drawn.system.metres
    doubt = _DOUBT_METRES / metres if metres else np.ptp(drawn.points, axis=0).max() * _DOUBT_SHARE
    doubt = snap if source.option("snap") else max(snap, doubt)
    tips, uses = np.unique(drawn.points[drawn.tips().ravel()], return_counts=True, axis=0)
    tip, segment, share, gap = _passing(drawn, tips, doubt)

    def joined_within(reach: float) -> tuple[Lines, IntArray, int]:
        """Also the number of links less that of junctions, which grows with each gap that is closed."""
        lines = _cut(drawn, tips[tip[gap <= reach]], segment[gap <= reach], share[gap <= reach], reach)
        ends = _junctions(lines.points[lines.tips().ravel()], drawn.system, reach).reshape(-1, 2)
        return lines, ends, (ends[:, 0] != ends[:, 1]).sum() - ends.max()

    lines, ends, surplus = joined_within(snap)
    doubtful = np.flatnonzero(gap > snap)
    if len(doubtful) and joined_within(doubt)[2] != surplus:
        first, unit, scale = doubtful[uses[tip[doubtful]].argmin()], "m" if metres else "", metres or 1.0
        meanings = {"a junction": doubt, "a gap": snap}
        choices = {meaning: {"snap": f"{reach * scale:.3g}{unit}"} for meaning, reach in meanings.items()}
        x, y = tips[tip[first]]
        raise source.ask(f"a line ends at {x:.10g}, {y:.10g}, {gap[first] * scale:.2g}{unit} from another.", choices)
    cuts = len(lines.rows) - len(drawn.rows)
    if cuts:
        source.notes.append(f"places where a line is cut because another one ends on it: {cuts:,}")
    return lines, ends


def snap_distance(source: Source, system: System, metres: float) -> float:
    """The distance, in the unit of a system, within which two points are one. By default so many `metres`."""
    given = source.option("snap")
    if given is None:
        return metres / system.metres if system.metres else _SNAP_UNITS
    number, own_metres = parsed_length("snap", given)
    if number and (own_metres is None) != (system.metres is None):
        raise source.error("snap needs a unit, as in 2m, on a map with a known unit, and none on any other.")
    return number * (own_metres or 1.0) / (system.metres or 1.0)


def nearest(places: FloatArray, points: FloatArray, system: System) -> tuple[FloatArray, IntArray]:
    """The distances from each point to the two nearest places, and those places."""
    return _tree(places, system).query(np.nan_to_num(_in_space(points, system), nan=1e30), k=2)


def nearest_on_lines(lines: Lines, places: FloatArray) -> tuple[IntArray, FloatArray]:
    """For each place, the nearest segment and the share along it of its nearest point."""
    segments, system = lines.segments(), lines.system
    lengths = euclidean(*(_in_space(lines.points[each], system) for each in (segments, segments + 1)))
    # The tree has points along the segments. A nearest segment has one within `spacing` of its nearest point.
    spacing = lengths.mean() + _ROUNDING
    counts = 1 + (lengths // spacing).astype(int)
    owners = np.repeat(segments, counts)
    shares = (np.arange(len(owners)) - np.repeat(np.cumsum(counts) - counts, counts) + 0.5) / np.repeat(counts, counts)
    tree, in_space = _tree(lines.along(owners, shares), system), _in_space(places, system)
    found = []
    for place, point, reach in zip(places, in_space, tree.query(in_space)[0] + spacing, strict=True):
        near = np.unique(owners[tree.query_ball_point(point, reach)])
        share, gap = _projected(lines, near, np.tile(place, (len(near), 1)))
        found.append((near[gap.argmin()], share[gap.argmin()]))
    segment, share = map(np.array, zip(*found, strict=True))
    return segment, share


def _in_space(points: FloatArray, system: System) -> FloatArray:
    """Points between which short distances are Euclidean."""
    if system.metric != "great_circle":
        return points[:, :2]
    east, north = np.radians(points).T
    x, y = np.cos(north) * [np.cos(east), np.sin(east)]
    return EARTH_RADIUS_KM * np.column_stack([x, y, np.sin(north)])


def _tree(points: FloatArray, system: System) -> Any:
    from scipy.spatial import KDTree

    return KDTree(_in_space(points, system))


def _junctions(points: FloatArray, system: System, snap: float) -> IntArray:
    """For each point a number, which those within the distance `snap` of each other share."""
    distinct, same = np.unique(points, return_inverse=True, axis=0)
    _, group = components(len(distinct), _tree(distinct, system).query_pairs(snap + _ROUNDING, output_type="ndarray"))
    _, first, number = np.unique(group[same.ravel()], return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[number]


def _passing(lines: Lines, tips: FloatArray, reach: float) -> tuple[IntArray, IntArray, FloatArray, FloatArray]:
    """Where a segment passes near a tip: the tip, the segment's first point, the share along it, and the gap."""
    points, tree, firsts, found = lines.points, _tree(tips, lines.system), lines.segments(), []
    for block in np.array_split(firsts, 1 + len(firsts) // _BLOCK):
        here, there = _in_space(points[block], lines.system), _in_space(points[block + 1], lines.system)
        around = tree.query_ball_point((here + there) / 2, euclidean(here, there) * 0.51 + reach + _ROUNDING)
        tip, segment = np.concatenate([[], *around]).astype(int), np.repeat(block, list(map(len, around)))
        share, gap = _projected(lines, segment, tips[tip])
        found.append([each[gap <= reach + _ROUNDING] for each in (tip, segment, share, gap)])
    tip, segment, share, gap = map(np.concatenate, zip(*found, strict=True))
    return tip, segment, share, np.maximum(gap - _ROUNDING, 0.0)


def _projected(lines: Lines, segments: IntArray, places: FloatArray) -> tuple[FloatArray, FloatArray]:
    """For each segment and its place, the share along it of the point that is nearest to the place, and the gap."""
    to_place, along = lines.steps(segments, places), lines.steps(segments, lines.points[segments + 1])
    if lines.system.metric == "great_circle":  # a segment is straight in degrees, as on a map
        scale = np.radians(EARTH_RADIUS_KM) * np.cos(np.radians(places[:, 1:] * [1, 0]))
        to_place, along = to_place * scale, along * scale
    share = np.clip((to_place * along).sum(axis=1) / np.maximum((along**2).sum(axis=1), 1e-300), 0, 1)
    return share, euclidean(to_place, share[:, None] * along)


def _cut(lines: Lines, tips: FloatArray, segments: IntArray, shares: FloatArray, snap: float) -> Lines:
    """The lines cut at some tips, which lie on these segments. A tip at a line's own end or last cut is passed over."""
    distance = METRICS[lines.system.metric]
    owners = np.searchsorted(lines.start, segments, "right") - 1
    inner = np.flatnonzero((distance(tips[:, None], lines.points[lines.tips()[owners]]) > snap).all(axis=1))
    inner = inner[np.lexsort((shares[inner], segments[inner]))]
    is_repeat = (np.diff(owners[inner], prepend=-1) == 0) & (distance(tips[inner], np.roll(tips[inner], 1, 0)) <= snap)
    cuts = inner[~is_repeat]
    points = np.insert(lines.points, np.repeat(segments[cuts] + 1, 2), np.repeat(tips[cuts], 2, axis=0), axis=0)
    old_starts = lines.start + 2 * np.searchsorted(segments[cuts], lines.start)
    start = np.sort(np.append(old_starts, segments[cuts] + 2 + 2 * np.arange(len(cuts))))
    rows = np.repeat(lines.rows, 1 + np.bincount(owners[cuts], minlength=len(lines.rows)))
    return replace(lines, points=points, start=start, rows=rows)
