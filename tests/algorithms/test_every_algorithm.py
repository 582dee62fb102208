"""What all algorithms owe, whatever their method."""

import pytest
from hypothesis import given

from algorithms.annealing import Anneal
from algorithms.bounds.anneal_with_bounds import AnnealWithBounds
from algorithms.constructive import Ott, Rgh
from algorithms.evolutionary import Brkga, Moea, Nsga2
from algorithms.exact import Exact, Mtz, TwoPhase
from algorithms.external import PymooMethod
from algorithms.rivals import Lbsa, LevelEa, Memetic
from instances import load_instance
from instances.building import from_edges, from_upper_triangle
from tests.support.oracle import assert_same_front, assert_valid_front, graphs, optimum_within, true_front
from tests.support.running import run

HEURISTICS = [
    Nsga2(),
    Nsga2(population=5, ranking="peel", crowding=False, mutation_rate=0.5),
    Moea(),
    Moea(children=2, histogram_patience=5),
    Ott(),
    Ott(every_start=True),
    Rgh(),
    Brkga(population=10),
    Anneal(),
    AnnealWithBounds(),
    LevelEa(population=4, centre_rate=0.5, patience=50),
    Lbsa(temperatures=20, patience=300),
    Memetic(),
    *(PymooMethod(method=method, population=6) for method in ("sms_emoa", "moead")),
]
SEEDED = [Nsga2(), Rgh(), Brkga(), Anneal(), LevelEa(), Lbsa(), Memetic()]
SEEDED += [PymooMethod(method="moead"), PymooMethod(method="sms_emoa")]
SMALL_CASES = {
    "one vertex": (from_edges(1, [], []), [(0, 0)]),
    "two vertices": (from_edges(2, [(0, 1)], [3]), [(1, 3)]),
    "triangle": (from_upper_triangle(3, [4, 1, 2]), [(2, 3)]),
    "already a tree": (from_edges(5, [(0, 1), (1, 2), (2, 3), (2, 4)], [1, 2, 3, 4]), [(3, 10)]),
    "zero costs": (from_upper_triangle(5, [0] * 10), [(2, 0)]),
    "equal costs": (from_upper_triangle(5, [7] * 10), [(2, 28)]),
    "equal costs, sparse": (from_edges(5, [(0, 1), (1, 2), (2, 3), (3, 4), (1, 3)], [0.1] * 5), [(3, 0.4)]),
}


@pytest.mark.parametrize("algorithm", [*HEURISTICS, Exact(), Mtz(), Mtz(solver="cbc"), TwoPhase()], ids=repr)
@pytest.mark.parametrize("case", SMALL_CASES)
def test_degenerate_graphs_give_the_right_front(algorithm, case):
    graph, expected = SMALL_CASES[case]
    assert_same_front(run(graph, algorithm, generations=30).front, expected)


@pytest.mark.parametrize("algorithm", HEURISTICS, ids=repr)
@given(graph=graphs())
def test_a_heuristic_gives_only_valid_non_dominated_trees(algorithm, graph):
    front, optimal = run(graph, algorithm, generations=10).front, true_front(graph)
    assert front
    assert_valid_front(graph, front)
    for point in front:
        optimum = optimum_within(optimal, point.diameter)
        assert (point.lower_bound or 0) * (1 - 1e-9) <= optimum <= point.cost * (1 + 1e-12)


@pytest.mark.parametrize("algorithm", [*SEEDED, Moea()], ids=repr)
@pytest.mark.parametrize("name", ["euclidean-n30-s1", "cycle-n30-m90-s1"])
def test_the_seed_alone_decides_the_front_of_a_counted_run(algorithm, name):
    def trees(seed, **budget):
        return [point.parent.tolist() for point in run(load_instance(name), algorithm, seed, **budget).front]

    assert trees(1, generations=3) == trees(1, generations=3, seconds=1000) != trees(2, generations=3)


@pytest.mark.parametrize("algorithm", [*SEEDED, Moea(children=2), Ott(every_start=True)], ids=repr)
def test_a_run_stops_at_the_first_count_that_it_meets(algorithm):
    graph = load_instance("euclidean-n20-s1")
    assert run(graph, algorithm, generations=7, evaluations=10**6).generations == 7
    for evaluations in (1, 3, 57):
        assert run(graph, algorithm, generations=10**6, evaluations=evaluations).evaluations == evaluations


@pytest.mark.parametrize("kind", [Ott, Rgh, Mtz, Anneal, Exact, LevelEa, Lbsa])
def test_one_limit_gives_one_tree_within_it_or_is_infeasible(kind):
    graph = load_instance("cycle-n7-m10-s3")
    least = true_front(graph)[0][0]
    (point,) = run(graph, kind(), limit=least + 1, generations=50).front
    assert point.diameter <= least + 1
    outcome = run(graph, kind(), limit=least - 1, generations=50)
    assert (outcome.status, outcome.front) == ("infeasible", [])
