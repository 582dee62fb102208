"""Seeded graphs, named like `cycle-n25-m120-s1`.

A name gives the same graph on every platform and in every release. So the generators use only the raw output
of PCG64, which NumPy guarantees, and none of its distributions, which it may change.
"""

import re
from fractions import Fraction

import numpy as np

from instances.arrays import FloatArray, IntArray
from instances.building import from_edges, from_points, from_upper_triangle
from instances.errors import InputError
from instances.graph import Graph
from instances.limits import check_complete_size, check_site_count, check_sparse_size

FORMS = "euclidean-n50-s1, random-n50-s1, cycle-n25-m120-s1, path-n40-m78-s1 or cycle-n25-d0.4-s1"
LARGEST_COST = 100

_FAMILY = re.compile(r"(euclidean|random|cycle|path)-n[^./\\]*(\.[0-9][^./\\]*)?")
_NAME = re.compile(
    r"(?P<family>[a-z]+)-n(?P<n>[0-9]{1,18})(-m(?P<m>[0-9]{1,18})|-d(?P<density>[0-9]?\.?[0-9]{1,9}))?"
    r"-s(?P<seed>[0-9]{1,18})"
)
_POINTS, _COSTS, _ORDER, _PAIRS = range(4)


def is_generator_name(name: str) -> bool:
    """Whether a name is meant as that of a generated graph."""
    return _FAMILY.fullmatch(name) is not None


def generate(name: str) -> Graph:
    """The graph of a generator name."""
    match = _NAME.fullmatch(name)
    if not match or (match["family"] in ("cycle", "path")) != bool(match["m"] or match["density"]):
        raise InputError(f'"{name}" is not a generator name. Write it like {FORMS}.')
    family, n, seed = match["family"], int(match["n"]), int(match["seed"])
    pairs = n * (n - 1) // 2
    if family == "euclidean":
        check_site_count(name, n)
        fractions = (_stream(seed, _POINTS).random_raw(2 * n) >> np.uint64(11)) / 2.0**53
        return from_points(fractions.reshape(n, 2), name=name)
    if family == "random":
        check_complete_size(name, n)
        return from_upper_triangle(n, _costs(seed, pairs), name=name)

    m = int(match["m"]) if match["m"] else int(Fraction(match["density"]) * pairs)
    check_sparse_size(name, n, m)
    backbone = _backbone(n, seed, closed=family == "cycle" and n > 2)
    if not len(backbone) <= m <= pairs:
        raise InputError(f"{name}: a {family} graph on {n} vertices has {len(backbone)} to {pairs} edges, not {m}.")
    return from_edges(n, _add_random_edges(n, backbone, m, seed), _costs(seed, m), name=name)


def _stream(seed: int, purpose: int) -> np.random.PCG64:
    return np.random.PCG64([seed, purpose])


def _costs(seed: int, count: int) -> FloatArray:
    return 1.0 + _stream(seed, _COSTS).random_raw(count) % np.uint64(LARGEST_COST)


def _backbone(n: int, seed: int, *, closed: bool) -> IntArray:
    order = np.argsort(_stream(seed, _ORDER).random_raw(n), kind="stable")
    cycle = np.column_stack([order, np.roll(order, -1)])
    return cycle if closed else cycle[:-1]


def _add_random_edges(n: int, ends: IntArray, m: int, seed: int) -> IntArray:
    """The first `m` distinct edges in `ends` followed by an endless stream of random pairs."""
    stream = _stream(seed, _PAIRS)
    keys = ends.min(axis=1) * n + ends.max(axis=1)
    while len(keys) < m:
        drawn = (stream.random_raw(4 * m) % np.uint64(n)).astype(np.int64).reshape(-1, 2)
        drawn = drawn[drawn[:, 0] != drawn[:, 1]]
        keys = np.concatenate([keys, drawn.min(axis=1) * n + drawn.max(axis=1)])
        keys = keys[np.sort(np.unique(keys, return_index=True)[1])]
    return np.column_stack(np.divmod(keys[:m], n))
