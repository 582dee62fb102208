"""Reads a certificate's file. Nothing in it is believed, not even its sizes."""

import json
import math
import struct
from fractions import Fraction
from typing import BinaryIO, NamedTuple

import numpy as np
import pyarrow as pa

from harness.checker.network import Rejected
from instances.arrays import BoolArray, IntArray

FORMATS = (1, 2, 3, 4)  # format 2 adds the offset, format 3 hops and the premium, and format 4 limits on degrees
MOST_BOUND, MOST_POTENTIAL = 2**46, 2**48
_MOST_CELLS = 2**25  # potentials in a step
_MOST_STEPS, _MOST_CELLS_IN_ALL = 200_000, 5 * 10**10  # unless the caller says how many steps it will wait for


class Claim(NamedTuple):
    """What a certificate sets out to show.

    With each cost c as ⌊(c − offset) × 2^exponent⌋, every tree within `diameter` costs at least `bound`. If it is
    `rooted`, that limit is on the hops from the root, and an edge between two roots stays free.
    """

    graph: str
    diameter: int
    exponent: int
    bound: int
    offset: int = 0
    premium: int = 0  # that its proof charges a tree for each kept link that it lacks
    rooted: bool = False

    @property
    def depths(self) -> int:
        """The number of depths at which a vertex can lie."""
        return (self.diameter if self.rooted else self.diameter // 2) + 1

    def lower(self, edges: int, whole_costs: bool) -> Fraction:
        """The bound in the graph's own costs, for trees with so many edges that have had the offset taken off."""
        lower = self.bound / Fraction(2) ** self.exponent + edges * self.offset
        return Fraction(math.ceil(lower)) if whole_costs else lower


class Step(NamedTuple):
    """A record of potentials and kept arcs. Its numbers are `length` packed bytes at `place` in the file."""

    shift: int
    width: int
    length: int
    place: int
    has_degrees: bool  # whether the multipliers of the limits on degrees follow the potentials


class CentreSplit(NamedTuple):
    """A record that divides the centres by whether they have an end among these vertices."""

    vertices: BoolArray


class DepthSplit(NamedTuple):
    """A record that divides the trees by whether a vertex lies below a depth."""

    vertex: int
    depth: int


Record = Step | CentreSplit | DepthSplit | None  # None is a leaf


def read_claim(file: BinaryIO) -> Claim:
    """Read the claim in a certificate's first line."""
    try:
        header = json.loads(file.readline(500))
        version = header.pop("format")
        if version in FORMATS:
            rooted = version > 2 and "hops" in header
            claim = Claim(**({"diameter": header.pop("hops")} if rooted else {}), **header, rooted=rooted)
    except (ValueError, TypeError, KeyError, AttributeError):
        raise Rejected("it does not begin like a certificate") from None
    if version not in FORMATS:
        raise Rejected(f"it has format {version!r}, and this checker reads up to {FORMATS[-1]}")
    if any(type(number) is not int for number in claim[1:-1]):
        raise Rejected("its claim is not in whole numbers")
    if claim.depths < 2 or abs(claim.exponent) > 1200 or not 0 <= claim.bound <= MOST_BOUND:
        raise Rejected("its claim is out of range")
    if claim.offset and (version == 1 or claim.exponent < 0 or not 0 < claim.offset <= 2**53):
        raise Rejected("its claim is out of range")
    if claim.premium and (version < 3 or not 0 < claim.premium <= MOST_BOUND):
        raise Rejected("its claim is out of range")
    return claim


def read_records(file: BinaryIO, n: int, depths: int, most_steps: int | None) -> list[Record]:
    """Read the outline of all records without unpacking any, so that a cut or oversized file is refused at once."""
    cells = n * n * depths
    if cells > _MOST_CELLS:
        raise Rejected(f"it is too large: each step would have {cells:,} numbers")
    most_steps = most_steps or min(_MOST_STEPS, _MOST_CELLS_IN_ALL // cells)
    records, unfinished = list[Record](), 1
    while unfinished:
        if len(records) >= most_steps:
            raise Rejected(f"it is too large: it has over {most_steps:,} steps. --max-steps allows more")
        match _take(file, 1):
            case b"P" | b"Q" as kind:
                shift, width, length = struct.unpack("<BBI", _take(file, 6))
                records.append(Step(shift, width, length, file.tell(), kind == b"Q"))
                if width not in (1, 2, 4, 8) or length > 9 * (cells + n * depths) + 100:
                    raise Rejected("a step is too large, or damaged")
                file.seek(length, 1)
            case b"C":
                records.append(CentreSplit(_bits(_take(file, -(-n // 8)), n)))
                unfinished += 1
            case b"D":
                records.append(DepthSplit(*struct.unpack("<II", _take(file, 8))))
                unfinished += 1
            case b"E":
                records.append(None)
                unfinished -= 1
            case _:
                raise Rejected("it is damaged")
    if file.read(1):
        raise Rejected("it goes on after its last branch")
    return records


def read_step(file: BinaryIO, step: Step, n: int, depths: int) -> tuple[IntArray, IntArray, BoolArray]:
    """A step's potentials, its multipliers of degrees, and the arcs that it keeps.

    They go by depth, vertex and owner; by depth and vertex; and by the head's depth less 1, head and tail.
    """
    file.seek(step.place)
    cells, arcs = (n + step.has_degrees) * n * depths, n * n * (depths - 1)
    try:
        raw = pa.decompress(_take(file, step.length), cells * step.width - (-arcs // 8), "zstd", asbytes=True)
    except OSError:
        raise Rejected("a step is damaged") from None
    numbers = np.frombuffer(raw, f"<u{step.width}", cells).reshape(-1, n, depths)
    if int(numbers.max()) << step.shift > MOST_POTENTIAL or step.shift > 48:
        raise Rejected("a step's numbers are too large")
    potential = numbers[:n].T.astype(np.int64, order="C") << step.shift
    multiplier = numbers[n:].sum(axis=0, dtype=np.int64).T << step.shift  # zeros if it has none
    return potential, multiplier, _bits(raw[cells * step.width :], arcs).reshape(depths - 1, n, n)


def _take(file: BinaryIO, count: int) -> bytes:
    data = file.read(count)
    if len(data) < count:
        raise Rejected("it is cut off: a branch is missing")
    return data


def _bits(data: bytes, count: int) -> BoolArray:
    return np.unpackbits(np.frombuffer(data, np.uint8), count=count).astype(bool)
