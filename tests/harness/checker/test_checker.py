"""The checker must reject every false claim."""

import io
import json
import math
import struct
import subprocess
import sys
import tempfile
from fractions import Fraction
from functools import cache
from pathlib import Path
from unittest.mock import patch

import networkx as nx
import numpy as np
import pyarrow as pa
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from algorithms.layered.search_node import SearchNode
from harness.checker import certificate
from harness.checker.certificate import CentreSplit, Claim, DepthSplit, Step, read_claim, read_records, read_step
from harness.checker.fronts import judge
from harness.checker.network import Network, Rejected
from harness.study.proofs import certificate_paths
from instances import load_instance
from instances.building import from_edges
from tests.support.oracle import as_networkx, graphs, measure, optimum_within, true_front
from tests.support.proving import check_file, hasty, new_proof, work

seeds = st.integers(0, 10**6)


class Paper:
    """A certificate taken apart. A step is a list of its potentials, by depth, vertex and owner, and its kept arcs."""

    def __init__(self, graph, data):
        self.graph, file = graph, io.BytesIO(data)
        self.claim = read_claim(file)
        shape = graph.n, self.claim.diameter // 2 + 1
        records = read_records(file, *shape, None)
        self.records = [
            list(read_step(file, each, *shape)[::2]) if isinstance(each, Step) else each for each in records
        ]

    def places(self, kind):
        return [place for place, record in enumerate(self.records) if isinstance(record, kind)]

    def end_of(self, place):
        """Of the branch that begins there."""
        unfinished = 1
        while unfinished:
            record, place = self.records[place], place + 1
            unfinished += -1 if record is None else isinstance(record, tuple)
        return place

    def data(self):
        """By the documented format, and not by our own writer."""
        claim = {name: getattr(self.claim, name) for name in ("graph", "diameter", "exponent", "bound", "offset")}
        parts = [json.dumps({"format": 2 if self.claim.offset else 1, **claim}).encode() + b"\n"]
        for record in self.records:
            if isinstance(record, list):
                packed = pa.compress(record[0].T.astype("<u8").tobytes() + np.packbits(record[1]).tobytes(), "zstd")
                parts.append(b"P" + struct.pack("<BBI", 0, 8, len(packed)) + packed.to_pybytes())
            elif isinstance(record, CentreSplit):
                parts.append(b"C" + np.packbits(record.vertices).tobytes())
            else:
                parts.append(b"D" + struct.pack("<II", *record) if record else b"E")
        return b"".join(parts)

    def claim_more_than(self, cost):
        self.claim = self.claim._replace(bound=math.floor(Fraction(cost) * Fraction(2) ** self.claim.exponent) + 2)


def checked(graph, data, most_steps=None):
    with tempfile.NamedTemporaryFile() as file:
        Path(file.name).write_bytes(data)
        return check_file(Network(graph), Path(file.name), most_steps)


def proved(graph, bound):
    """Its outcome and its certificate, which has many branches. None if it needs none."""
    with tempfile.TemporaryDirectory() as folder, hasty():
        outcome = work(new_proof(graph, Path(folder), bound)).conclude()
        return outcome, next((path.read_bytes() for path in certificate_paths(Path(folder))), None)


@cache
def branching(bound):
    graph = load_instance("euclidean-n40-s2")
    return graph, *proved(graph, bound)


@settings(max_examples=60)
@given(graphs(6, 7), st.integers(2, 5), seeds)
def test_no_certificate_shows_a_bound_above_the_optimum_however_it_is_changed(graph, bound, seed):
    _, data = proved(graph, bound)
    assume(data)
    rng, optimum = np.random.default_rng(seed), optimum_within(true_front(graph), bound)
    assert checked(graph, Paper(graph, data).data()).lower(graph.n - 1, Network(graph).whole) <= optimum * (1 + 1e-15)
    for changes in range(8):
        paper = Paper(graph, data)
        paper.claim_more_than(optimum)
        for _ in range(changes):
            forge(paper, rng)
        with pytest.raises(Rejected):
            checked(graph, paper.data())


def forge(paper, rng):
    n, depths, place = paper.graph.n, paper.claim.diameter // 2 + 1, int(rng.integers(len(paper.records)))
    record, scale = paper.records[place], int(rng.choice([2**20, 2**42, 2**44, 2**47]))
    potential = rng.integers(0, scale, (depths, n, n)) * (rng.random((depths, n, n)) < rng.random())
    match rng.integers(5):
        case 0:
            paper.records.insert(place, [potential, rng.random((depths - 1, n, n)) < rng.choice([0.9, 1])])
        case 1:
            paper.records[place:place] = [DepthSplit(*rng.integers(0, n + 1, 2).tolist()), None]
        case 2:
            paper.records[place:place] = [CentreSplit(rng.random(n) < 0.3), None]
        case 3 if isinstance(record, list):
            record[0] = record[0] + potential
        case 4 if isinstance(record, list):
            record[0], record[1] = record[0] * 2, np.ones_like(record[1])


@pytest.mark.parametrize("bound", [6, 7])
def test_a_bound_raised_by_a_hair_above_the_optimum_is_rejected(bound):
    graph, outcome, data = branching(bound)
    paper = Paper(graph, data)
    assert paper.places(CentreSplit) and checked(graph, paper.data()) == checked(graph, data)
    paper.claim_more_than(outcome.front[0].cost)
    with pytest.raises(Rejected):
        checked(graph, paper.data())


@pytest.mark.parametrize("bound", [6, 7])
def test_a_missing_node_is_rejected(bound):
    graph, _, data = branching(bound)
    splits = Paper(graph, data).places((CentreSplit, DepthSplit))
    for place in splits[:3] + splits[-2:]:
        for left in ([], [None]):
            paper = Paper(graph, data)
            paper.records[place : paper.end_of(place)] = left
            with pytest.raises(Rejected, match=r"cut off|ends before it has ruled out"):
                checked(graph, paper.data())
        paper = Paper(graph, data)
        del paper.records[place + 1 : paper.end_of(place + 1)]
        with pytest.raises(Rejected, match="cut off"):
            checked(graph, paper.data())


@pytest.mark.parametrize("bound", [6, 7])
def test_a_solver_that_forgets_the_best_centre_is_found_out(tmp_path, bound):
    graph, outcome, _ = branching(bound)
    centre, real = set(centre_of(outcome.front[0].parent)), SearchNode.__init__

    def forgetful(branch, layers, centres, cuts):
        real(
            branch, layers, centres.chosen(np.array([not centre <= set(ends) for ends in centres.ends.tolist()])), cuts
        )

    with patch.object(SearchNode, "__init__", forgetful), hasty():
        wrong = work(new_proof(graph, tmp_path, bound)).conclude()
    assert wrong.status == "error" and "rejected the certificate" in wrong.error and not wrong.details["certified"]
    assert wrong.front[0].lower_bound <= outcome.front[0].cost < wrong.front[0].cost and not certificate_paths(tmp_path)


def centre_of(parent):
    return nx.center(nx.Graph([(v, int(above)) for v, above in enumerate(parent) if above >= 0]))


@pytest.mark.parametrize("bound", [6, 7])
def test_an_arc_that_is_dropped_without_cause_is_rejected(bound):
    graph, outcome, data = branching(bound)
    for v, above in enumerate(outcome.front[0].parent.tolist()[:8]):
        for step in (0, 1) if above >= 0 and {v, above} - set(centre_of(outcome.front[0].parent)) else ():
            paper = Paper(graph, data)
            paper.records[step][1][:, [v, above], [above, v]] = False
            with pytest.raises(Rejected, match=f"drops the arc from ({v} to {above}|{above} to {v}) "):
                checked(graph, paper.data())


def test_another_graph_s_certificate_is_rejected_also_under_this_graph_s_name():
    graph, _, data = branching(6)
    ends, costs = graph.edges()
    for other in (load_instance("euclidean-n40-s3"), from_edges(40, ends, costs * (1 - 1e-8))):
        with pytest.raises(Rejected, match="another graph"):
            checked(other, data)
        with pytest.raises(Rejected, match=r"drops the arc|ends before"):
            checked(other, data.replace(graph.content_hash.encode(), other.content_hash.encode()))


def test_a_certificate_does_not_hold_for_a_longer_diameter():
    graph, _, data = branching(6)
    for diameter in (b"7", b"8"):
        with pytest.raises(Rejected):
            checked(graph, data.replace(b'"diameter": 6', b'"diameter": ' + diameter))


def test_a_cut_off_file_is_rejected_wherever_it_is_cut():
    graph = load_instance("euclidean-n8-s1")
    _, data = proved(graph, 3)
    for length in range(len(data)):
        with pytest.raises(Rejected, match=r"cut off|does not begin"):
            checked(graph, data[:length])
    with pytest.raises(Rejected, match="goes on after"):
        checked(graph, data + b"E")


@settings(max_examples=150)
@given(seeds)
def test_a_damaged_file_is_rejected_or_still_true(seed):
    graph, outcome, data = branching(6)
    rng, damaged = np.random.default_rng(seed), bytearray(data)
    damaged[rng.integers(rng.choice([200, 400, len(data)]))] = rng.integers(256)
    try:
        assert checked(graph, bytes(damaged)).lower(graph.n - 1, False) <= outcome.front[0].cost
    except Rejected as error:
        assert str(error)


@pytest.mark.parametrize(
    ("header", "body", "cause"),
    [
        ({"diameter": 10**12}, b"E", "out of range"),
        ({"bound": 2**62}, b"E", "out of range"),
        ({"bound": 1e3}, b"E", "whole numbers"),
        ({"format": 5}, b"E", "format 5"),
        ({"format": 1, "offset": 1}, b"E", "out of range"),
        ({"format": 2, "offset": 1}, b"E", "offset is above a cost"),
        ({"graph": "x" * 10**6}, b"E", "does not begin"),
        ({}, b"P" + struct.pack("<BBI", 0, 8, 2**32 - 1), "too large"),
        ({}, b"D\0\0\0\0\0\0\0\0" * 300_000, "over 200,000 steps"),
    ],
    ids=range(9),
)
def test_an_oversized_certificate_is_refused_before_anything_is_unpacked(header, body, cause):
    graph, _, data = branching(6)
    first = json.dumps(json.loads(data.partition(b"\n")[0]) | header).encode()
    with patch.object(pa, "decompress", side_effect=AssertionError), pytest.raises(Rejected, match=cause):
        checked(graph, first + b"\n" + body)


def test_a_step_that_unpacks_to_too_much_or_to_huge_numbers_is_rejected():
    graph, _, data = branching(6)
    bomb = pa.compress(bytes(10**8), "zstd").to_pybytes()
    with pytest.raises(Rejected, match="damaged"):
        checked(graph, data.partition(b"\n")[0] + b"\nP" + struct.pack("<BBI", 0, 1, len(bomb)) + bomb + b"E")
    paper = Paper(graph, data)
    paper.records[0][0][0, 0, 0] = certificate.MOST_POTENTIAL + 1
    with pytest.raises(Rejected, match="numbers are too large"):
        checked(graph, paper.data())
    with pytest.raises(Rejected, match="over 3 steps"):
        checked(graph, data, 3)


@given(graphs(4, 7))
def test_what_needs_no_certificate_agrees_with_enumeration_and_networkx(graph):
    network, front = Network(graph), true_front(graph)
    assert [network.may_have_tree_within(k) for k in range(8)] == [k >= front[0][0] for k in range(8)]
    tree, (links, dearest) = nx.minimum_spanning_tree(as_networkx(graph)), network.cheapest
    assert sorted(links) == sorted(cost for *_, cost in tree.edges.data("weight"))
    for u, paths in nx.all_pairs_shortest_path(tree):
        for v, path in paths.items():
            assert dearest[u, v] == max((tree.edges[edge]["weight"] for edge in nx.utils.pairwise(path)), default=0)
    above = {child: parent for parent, child in nx.bfs_edges(tree, 0)}
    parent = np.array([above.get(v, -1) for v in range(graph.n)])
    diameter, cost = network.measure(parent)
    assert (diameter, float(cost)) == measure(graph, parent)


@pytest.mark.parametrize(
    "parent", [[-1, 0, 0], [-1, -1, 0, 0], [-1, 2, 1, 0], [-1, 0, 1, 0], [-1, 0, 1, 9], [-1, 1, 1, 2]]
)
def test_what_is_no_spanning_tree_is_rejected(parent):
    with pytest.raises(Rejected):
        Network(from_edges(4, [(0, 1), (1, 2), (2, 3)], [1, 1, 1])).measure(np.array(parent))


def test_a_front_with_a_point_left_out_is_not_complete(tmp_path):
    graph = load_instance("random-n12-s1")
    network, front = Network(graph), work(new_proof(graph, tmp_path)).conclude().front
    claims, parents = (
        [check_file(network, path) for path in certificate_paths(tmp_path)],
        [each.parent for each in front],
    )
    assert judge(network, parents, claims, None).complete and len(front) > 3
    for place in range(len(parents)):
        assert not judge(network, parents[:place] + parents[place + 1 :], claims, None).complete
    for place in range(len(claims)):
        assert not judge(network, parents, claims[:place] + claims[place + 1 :], None).complete
    assert not judge(network, [], claims, 2).complete and judge(network, [], [], 1).complete


def test_whole_costs_round_a_bound_up():
    assert Claim("", 4, 3, 81).lower(5, True) == 11 and Claim("", 4, 3, 81).lower(5, False) == Fraction(81, 8)
    assert Claim("", 4, 3, 81, offset=100).lower(5, True) == 511


def test_the_checker_loads_no_solver():
    program = "import sys, harness.checker.proof, harness.checker.fronts\n"
    program += "print(*{name.split('.')[0] for name in sys.modules})"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    assert "numba" in loaded and not {"algorithms", "mip", "highsbox", "highspy"} & set(loaded)
