"""The update of the cuts' multipliers: coordinate ascent on an augmented Lagrangian of the cut model.

Each column (an arc or a centre) has a cost c, a reduced cost r and a primal value x. With the penalty parameter t, a
round sets x to max(0, x - r / t), so x rises while r is negative and falls while it is positive. Within a round each
row's multiplier takes a Newton step towards the value at which its columns' next x add up to 1.
docs/explanation/prover.md has the formulas.

Only a core of promising columns takes part. Nothing here has to be exact or to converge, since `lagrangian_bounds`
works out what the multipliers prove.
"""

from typing import NamedTuple

import numpy as np

from algorithms.layered.cuts import Cuts
from algorithms.layered.degrees import DegreeRows
from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import inner, kernel, signed, unsigned

_ROUNDS = 30
_ROUNDS_WHILE_ZERO = 4  # a cut without a multiplier is looked at once in so many
_ONE = 1 << 30  # whole numbers add faster, and alike on every machine
_UNIT_SCALE = 256
_LONG_STEP = _ONE // 100


class Core(NamedTuple):
    """The columns that take part in an update: some arcs, by head as in `LayeredGraph`, and then some centres."""

    n: int
    depths: int
    start: IntArray
    tail: IntArray
    ends: IntArray
    cost: FloatArray
    primal: FloatArray


class _Rows(NamedTuple):
    """The rows of an update: an equation for each vertex, one for the centres, and then the cuts."""

    start: IntArray
    column: IntArray
    multiplier: IntArray
    ceiling: IntArray
    step_scale: IntArray  # by column: how readily its primal value changes, in parts of `_UNIT_SCALE`


class _DegreeRows(NamedTuple):
    """The degree rows of an update. A row's columns are the arcs out of its node, and from `middle` those into it."""

    start: IntArray
    middle: IntArray
    column: IntArray
    children: IntArray
    multiplier: IntArray
    ceiling: IntArray
    total: IntArray  # of the multipliers over the rounds


def update_multipliers(
    core: Core, cuts: Cuts, degrees: DegreeRows | None, entering: FloatArray, penalty: float, most_rise: float
) -> None:
    """Make some rounds of updates, which change the multipliers and primal values in place.

    `entering` has the multipliers of the equations. A reduced cost of `penalty` changes a primal value by 1 in a round.
    No multiplier rises by more than `most_rise`, since that of a row which the core cannot satisfy would soar, and make
    the reduced costs outside the core very negative.
    """
    unit, inside = penalty / _ONE, np.empty(core.n * core.depths, np.int32)
    multiplier = (np.append(entering, cuts.multiplier) / unit).astype(np.int64)
    primal = (core.primal * _ONE).astype(np.int64)
    starts, columns = np.zeros(len(multiplier) + 1, np.int64), np.empty(200 * len(multiplier) + len(primal), np.uint32)
    rows = _Rows(starts, columns, multiplier, multiplier + int(most_rise / unit), np.empty_like(primal))
    while not _list_columns(core, cuts, rows, inside):
        rows = rows._replace(column=np.empty(3 * len(rows.column), np.uint32))
    # Sets that are alike would undo each other's moves if they came in a row.
    order = np.random.default_rng(len(multiplier)).permutation(len(multiplier))
    # Both swing about their best values, so the means over the rounds are kept.
    multipliers, primals = np.zeros_like(multiplier), np.zeros_like(primal)
    # A column in many rows is pulled many ways, and is made stiffer.
    rows.step_scale[:] = 1 + _UNIT_SCALE / np.sqrt(
        1 + np.bincount(rows.column[: rows.start[-1]], minlength=len(primal)) / 10
    )
    primal = primal * _UNIT_SCALE // rows.step_scale
    unprojected, degree_rows = (
        primal - (core.cost / unit).astype(np.int64),
        _degree_rows(core, degrees, unit, most_rise),
    )
    _adjust(rows, degree_rows, order, core.n + 1, unprojected, primal, multipliers, primals)
    if degrees:
        degrees.multiplier[:] = degree_rows.total * (unit / _ROUNDS)
    entering[:], cuts.multiplier[:] = np.split(multipliers * (unit / _ROUNDS), [core.n + 1])
    core.primal[:] = primals * (rows.step_scale / (_UNIT_SCALE * _ONE * _ROUNDS))


def _degree_rows(core: Core, degrees: DegreeRows | None, unit: float, most_rise: float) -> _DegreeRows:
    if not degrees:
        return _DegreeRows(*np.zeros((len(_DegreeRows._fields), 0), np.int64))
    nodes, arcs, centres = len(degrees.children), np.arange(len(core.tail)), len(core.tail) + np.arange(len(core.ends))
    heads, is_edge = np.repeat(np.arange(len(core.start) - 1), np.diff(core.start)), core.ends[:, 0] != core.ends[:, 1]
    entered = np.concatenate([heads, core.ends[:, 0], core.ends[is_edge, 1]])
    keys = np.append(2 * core.tail.astype(np.int64), 2 * entered + 1)
    order = np.argsort(keys, kind="stable")
    bounds = np.searchsorted(keys[order], np.arange(2 * nodes + 1))
    columns = np.concatenate([arcs, arcs, centres, centres[is_edge]])[order]
    multiplier = (degrees.multiplier / unit).astype(np.int64)
    ceiling, total = multiplier + int(most_rise / unit), np.zeros(nodes, np.int64)
    return _DegreeRows(bounds[::2].copy(), bounds[1::2].copy(), columns, degrees.children, multiplier, ceiling, total)


@kernel
def _list_columns(core: Core, cuts: Cuts, rows: _Rows, inside: IntArray) -> bool:
    """False if they do not fit."""
    n, arcs, count = core.n, len(core.tail), 0
    for node in range(len(inside)):
        inside[node] = -1
    for row in range(len(rows.multiplier)):
        if count + len(core.cost) >= len(rows.column):
            return False
        k = row - n - 1
        v = row if k < 0 else signed(cuts.vertex[k])
        # The places before `first` stand for the vertex's copies.
        first, last = (cuts.first[k], cuts.last[k]) if k >= 0 else (0, 0)
        copies = 0 if row == n else core.depths
        for place in range(first - copies, last):
            inside[signed(cuts.nodes[place]) if place >= first else v + n * (first - 1 - place)] = row
        for place in range(first - copies, last):
            node = unsigned(signed(cuts.nodes[place]) if place >= first else v + n * (first - 1 - place))
            for arc in range(core.start[node], core.start[node + 1]):
                rows.column[unsigned(count)] = arc
                count += inside[core.tail[arc]] != row
        for centre in range(len(core.ends)):
            rows.column[unsigned(count)] = arcs + centre
            count += (row == n) | (inside[core.ends[centre, 0]] == row) | (inside[core.ends[centre, 1]] == row)
        rows.start[row + 1] = count
    return True


@kernel
def _adjust(
    rows: _Rows,
    degrees: _DegreeRows,
    order: IntArray,
    equations: int,
    unprojected: IntArray,
    primal: IntArray,
    multipliers: IntArray,
    primals: IntArray,
) -> None:
    """The rounds themselves. `multipliers` and `primals` get the sums over the rounds.

    `unprojected` is the last round's primal value less the reduced cost. Where it is positive, it is the next one.
    """
    for row in range(len(rows.multiplier)):
        _shift(rows, row, unprojected, rows.multiplier[row])
    for node in range(len(degrees.multiplier)):
        _shift_degree(degrees, node, unprojected, degrees.multiplier[node])
    for done in range(_ROUNDS):
        for node in range(len(degrees.multiplier)):
            step = _degree_step(degrees, node, unprojected, rows.step_scale)
            if step:
                degrees.multiplier[node] += step
                _shift_degree(degrees, node, unprojected, step)
            degrees.total[node] += degrees.multiplier[node]
        for row in order:
            if rows.multiplier[row] == 0 and done % _ROUNDS_WHILE_ZERO:
                continue
            step = min(_step(rows, row, unprojected), rows.ceiling[row] - rows.multiplier[row])
            if row >= equations:
                step = max(step, -rows.multiplier[row])
            if step:
                rows.multiplier[row] += step
                _shift(rows, row, unprojected, step)
            multipliers[row] += rows.multiplier[row]
        for column in range(len(primal)):
            new = max(unprojected[column], 0)
            unprojected[column], primal[column] = unprojected[column] + new - primal[column], new
            primals[column] += new


@inner
def _step(rows: _Rows, row: int, unprojected: IntArray) -> int:
    """Newton's step for a row's multiplier. A long one can make many columns positive, and is then shortened."""
    total, active = _primal_after(rows, row, unprojected, signed(0))
    step = int((_ONE * _UNIT_SCALE - total) / (active + _UNIT_SCALE // 4))
    while step > _LONG_STEP:
        total, active = _primal_after(rows, row, unprojected, step)
        if total < _ONE * (_UNIT_SCALE + _UNIT_SCALE // 8):
            break
        step -= int((total - _ONE * _UNIT_SCALE) / active)
    return step


@inner
def _primal_after(rows: _Rows, row: int, unprojected: IntArray, step: int) -> tuple[int, int]:
    total, active = 0, 0
    for place in range(unsigned(rows.start[row]), unsigned(rows.start[row + 1])):
        each = unprojected[rows.column[place]] + step
        step_scale = rows.step_scale[rows.column[place]] * (each > 0)
        total, active = total + each * step_scale, active + step_scale
    return total, active


@inner
def _shift(rows: _Rows, row: int, unprojected: IntArray, step: int) -> None:
    for place in range(unsigned(rows.start[row]), unsigned(rows.start[row + 1])):
        unprojected[rows.column[place]] += step


@inner
def _degree_step(degrees: _DegreeRows, node: int, unprojected: IntArray, step_scale: IntArray) -> int:
    """Newton's step for a degree row's multiplier, halved for as long as it leaves the row further from equality."""
    surplus, slope = _surplus_after(degrees, node, unprojected, step_scale, signed(0))
    step = int(surplus / (slope + _UNIT_SCALE // 4))
    step = max(min(step, degrees.ceiling[node] - degrees.multiplier[node]), -degrees.multiplier[node])
    while abs(step) > _LONG_STEP:
        after, _ = _surplus_after(degrees, node, unprojected, step_scale, step)
        if (after > 0) == (surplus > 0) or 2 * abs(after) < abs(surplus):
            break
        step //= 2
    return step


@inner
def _surplus_after(
    degrees: _DegreeRows, node: int, unprojected: IntArray, step_scale: IntArray, step: int
) -> tuple[int, int]:
    """By how much the primal values out of a node would be too high, and how fast a longer step lowers that."""
    surplus, slope, children = 0, 0, degrees.children[node]
    for place in range(degrees.start[node], degrees.start[node + 1]):
        column, factor = degrees.column[place], 1 if place < degrees.middle[node] else -children
        each = unprojected[column] - factor * step
        if each > 0:
            surplus, slope = surplus + factor * each * step_scale[column], slope + factor**2 * step_scale[column]
    return surplus, slope


@inner
def _shift_degree(degrees: _DegreeRows, node: int, unprojected: IntArray, step: int) -> None:
    for place in range(degrees.start[node], degrees.start[node + 1]):
        unprojected[degrees.column[place]] -= step if place < degrees.middle[node] else -degrees.children[node] * step
