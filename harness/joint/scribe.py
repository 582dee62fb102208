"""Writes certificates. docs/proofs.md has the format."""

import json
import math
import struct
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from algorithms.exact.scale import Scale
from algorithms.layered.layers import Layers, arc_heads
from algorithms.layered.prices import Sets, potentials
from algorithms.layered.splitting import Split
from algorithms.tolerance import Tolerance
from harness.checker.certificate import MOST_POTENTIAL, Claim
from instances import Graph

END_OF_BRANCH = b"E"
_TREE_BITS = 45
_LEAST_FRACTION_BITS = 12  # for prices between whole costs


@dataclass(frozen=True)
class Terms:
    """The units of one bound's proof, which all its tasks share. They are made for trees of about the cost `upper`."""

    scale: Scale  # the solver's
    exponent: int  # the certificate's
    upper: float
    offset: int = 0  # the certificate's

    @classmethod
    def fit(cls, graph: Graph, upper: float) -> "Terms":
        costs = graph.edges()[1]
        whole = upper <= Tolerance(lambda: graph).largest_exact_cost
        scale = Scale.fit(costs[costs <= upper], graph.n, upper, may_be_whole=whole)
        exponent = _TREE_BITS - math.frexp(upper)[1]
        if whole and exponent < _LEAST_FRACTION_BITS:
            return cls(scale, _TREE_BITS - math.frexp(scale.of_tree(upper))[1], upper, int(scale.shift))
        return cls(scale, exponent, upper)

    def too_coarse_for(self, upper: float, tolerance: Tolerance) -> bool:
        """Whether a tree has been found that needs finer units than these."""
        if not self.scale.whole and upper <= tolerance.largest_exact_cost:
            return True
        return self.scale.too_coarse_for(upper) or (not self.scale.whole and upper < self.upper / 2)

    def claim(self, graph: Graph, diameter: int, lower: float) -> Claim:
        """From the solver's bound, less what its floating point and the rounding of each edge's cost may take."""
        scale = self.scale
        # In two parts, since a large shift would swallow the bound's last digits.
        bound = math.floor(math.ldexp(lower * (1 - 1e-12) / scale.factor, self.exponent - scale.exponent))
        bound += scale.edges * math.floor(math.ldexp(scale.shift - self.offset, self.exponent))
        bound -= 0 if scale.whole else graph.n + 16
        return Claim(graph.content_hash, diameter, self.exponent, max(0, bound), self.offset)


class Scribe:
    """Gathers the records of a task."""

    def __init__(self, terms: Terms) -> None:
        self._terms, self._records = terms, list[bytes]()
        # The certificate's unit, in the solver's costs.
        self._unit = math.ldexp(terms.scale.factor, terms.scale.exponent - terms.exponent)
        self._shift = 0

    def rounded(self, layers: Layers, sets: Sets, error: float) -> Sets:
        """Coarse prices pack far better."""
        self._shift = min(max(0, math.frexp(error / layers.n / self._unit)[1] - 1), 40)
        grid = math.ldexp(self._unit, self._shift)
        excess = np.bincount(sets.vertex, sets.price, layers.n) / (MOST_POTENTIAL // 2 * self._unit)
        return sets._replace(price=np.rint(sets.price / np.maximum(excess, 1)[sets.vertex] / grid) * grid)

    def write(self, left: Layers, sets: Sets) -> None:
        whole = sets._replace(price=np.rint(sets.price / math.ldexp(self._unit, self._shift)))
        table = potentials(left, whole, left.hops)
        numbers = table.astype(np.min_scalar_type(int(table.max())).newbyteorder("<"))
        kept = np.zeros((left.n * (left.hops - 1), left.n), bool)
        kept[arc_heads(left) - left.n, left.tail % left.n] = True
        packed = pa.Codec("zstd", 3).compress(numbers.tobytes() + np.packbits(kept).tobytes(), asbytes=True)
        self._records += [b"P", struct.pack("<BBI", self._shift, numbers.itemsize, len(packed)), packed]

    def split(self, split: Split, n: int) -> None:
        if split.depth:
            self._records += [b"D", struct.pack("<II", split.vertices[0], split.depth)]
        else:
            self._records += [b"C", np.packbits(np.isin(np.arange(n), split.vertices)).tobytes()]

    def take(self) -> bytes:
        """What it has written since the last call."""
        records, self._records = b"".join(self._records), []
        return records


def header(claim: Claim) -> bytes:
    """A certificate's first line, in the oldest format that can hold the claim."""
    fields = {"format": 2 if claim.offset else 1, **claim._asdict()}
    if not claim.offset:
        del fields["offset"]
    return json.dumps(fields).encode() + b"\n"
