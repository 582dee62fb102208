"""Writes the header and the records of a certificate. docs/how-to/proofs.md has the format."""

import json
import math
import struct

import numpy as np
import pyarrow as pa

from algorithms.layered.cuts import Cuts, potentials
from algorithms.layered.degrees import DegreeRows
from algorithms.layered.layers import LayeredGraph, arc_heads
from algorithms.scale import Scale
from harness.checker.certificate import FORMATS, MOST_POTENTIAL, Claim
from instances.arrays import IntArray
from instances.problem import Problem

END_OF_BRANCH = b"E"
_TREE_BITS = 45
_LEAST_FRACTION_BITS = 12  # for multipliers between whole costs


def integer_scaling(scale: Scale) -> tuple[int, int]:
    """The exponent and the offset with which a certificate turns costs into whole numbers."""
    exponent = _TREE_BITS - math.frexp(scale.upper)[1]
    if scale.whole and exponent < _LEAST_FRACTION_BITS:
        return _TREE_BITS - math.frexp(scale.of_tree(scale.upper))[1], int(scale.shift)
    return exponent, 0


def claim_of(problem: Problem, scale: Scale, lower: float) -> Claim:
    """The claim for a scaled lower bound, less what floating point and the rounding of each edge's cost may take."""
    exponent, offset = integer_scaling(scale)
    # In two parts, since a large shift would swallow the bound's last digits.
    bound = math.floor(math.ldexp(lower * (1 - 1e-12) / scale.factor, exponent - scale.exponent))
    bound += scale.edges * math.floor(math.ldexp(scale.shift - offset, exponent))
    return Claim(
        problem.graph.content_hash,
        problem.limit or 0,
        exponent,
        max(0, bound - (0 if scale.whole else scale.edges + 17)),
        offset,
        int(math.ldexp(scale.premium, exponent)) if problem.graph.has_kept_links else 0,
        problem.graph.root is not None,
    )


def header(claim: Claim) -> bytes:
    """A certificate's first line."""
    fields = {"format": FORMATS[-1], "graph": claim.graph, "hops" if claim.rooted else "diameter": claim.diameter}
    fields |= {"exponent": claim.exponent, "bound": claim.bound}
    fields |= {name: value for name in ("offset", "premium") if (value := getattr(claim, name))}
    return json.dumps(fields).encode() + b"\n"


class RecordWriter:
    """A `CertificateWriter` that gathers the records of one task."""

    def __init__(self, scale: Scale) -> None:
        self._n = scale.edges + scale.root_links + 1
        self._unit = math.ldexp(scale.factor, scale.exponent - integer_scaling(scale)[0])  # in scaled costs
        self._records: list[bytes] = []
        self._shift = 0

    def rounded(
        self, layers: LayeredGraph, cuts: Cuts, degrees: DegreeRows | None, error: float
    ) -> tuple[Cuts, DegreeRows | None]:
        """The rows with multipliers as coarse as `error` allows, since those pack far better."""
        self._shift = min(max(0, math.frexp(error / layers.n / self._unit)[1] - 1), 40)
        grid, most = math.ldexp(self._unit, self._shift), MOST_POTENTIAL // 2 * self._unit
        excess = np.bincount(cuts.vertex, cuts.multiplier, layers.n) / most
        if degrees:
            degrees = degrees._replace(multiplier=np.rint(np.minimum(degrees.multiplier, most) / grid) * grid)
        multiplier = np.rint(cuts.multiplier / np.maximum(excess, 1)[cuts.vertex] / grid) * grid
        return cuts._replace(multiplier=multiplier), degrees

    def write(self, left: LayeredGraph, cuts: Cuts, degrees: DegreeRows | None) -> None:
        """Record a step: the multipliers that were last rounded, and the arcs that they leave."""
        grid = math.ldexp(self._unit, self._shift)
        table = potentials(left, cuts._replace(multiplier=np.rint(cuts.multiplier / grid)), left.depths)
        if degrees:
            table = np.append(table, np.rint(degrees.multiplier / grid).reshape(left.depths, left.n).T[None], axis=0)
        numbers = table.astype(np.min_scalar_type(int(table.max())).newbyteorder("<"))
        kept = np.zeros((left.n * (left.depths - 1), left.n), bool)
        kept[arc_heads(left) - left.n, left.tail % left.n] = True
        packed = pa.Codec("zstd", 3).compress(numbers.tobytes() + np.packbits(kept).tobytes(), asbytes=True)
        kind = b"Q" if degrees else b"P"
        self._records += [kind, struct.pack("<BBI", self._shift, numbers.itemsize, len(packed)), packed]

    def split(self, vertices: IntArray, depth: int) -> None:
        """Record a split by a vertex's depth, or for depth 0 by centres."""
        if depth:
            self._records += [b"D", struct.pack("<II", vertices[0], depth)]
        else:
            self._records += [b"C", np.packbits(np.isin(np.arange(self._n), vertices)).tobytes()]

    def take(self) -> bytes:
        """The records that it has written since the last call."""
        records, self._records = b"".join(self._records), []
        return records
