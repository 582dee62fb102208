"""An outcome's trees and trace as plain bytes, which the driver can store without making an object of each."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from algorithms.front import Point
from harness.runs.outcome import STEP, Outcome

# `lower_bound` is NaN where there is none.
POINT = np.dtype(
    [
        ("hops", np.int64),
        ("cost", np.float64),
        ("lower_bound", np.float64),
        ("proven", np.bool_),
        ("diameter", np.int64),
    ]
)


class Packed(NamedTuple):
    """The front and the trace of an outcome, as bytes."""

    points: bytes  # of POINT
    parents: bytes  # 32-bit integers, tree after tree
    trace: bytes  # of STEP


def pack(outcome: Outcome) -> Packed:
    """The front and the trace of an outcome, packed."""
    front = outcome.front
    points = [(p.hops, p.cost, p.lower_bound, p.proven, p.diameter) for p in front]
    parents = np.array([point.parent for point in front], np.int32)
    return Packed(np.array(points, POINT).tobytes(), parents.tobytes(), outcome.trace.tobytes())


def stripped(outcome: Outcome) -> dict[str, object]:
    """The fields that `pack` leaves out."""
    return {name: value for name, value in vars(outcome).items() if name not in ("front", "trace")}


def unpack(outcome: Outcome, packed: Packed) -> Outcome:
    """An outcome with its packed front and trace put back."""
    points = np.frombuffer(packed.points, POINT).tolist()
    parents = np.split(np.frombuffer(packed.parents, np.int32), len(points)) if points else []
    front = [
        Point(hops, cost, parent, None if math.isnan(lower) else lower, proven, diameter)
        for (hops, cost, lower, proven, diameter), parent in zip(points, parents, strict=True)
    ]
    return replace(outcome, front=front, trace=np.frombuffer(packed.trace, STEP))
