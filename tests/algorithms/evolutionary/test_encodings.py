"""The encodings and their operators, against NetworkX, enumeration and the decoders of other algorithms."""

from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from algorithms.constructive.growth import grow_loosening, new_growth
from algorithms.encodings.encoding import Batch
from algorithms.encodings.variation import ENCODINGS, Variation, encoding_class
from algorithms.evolutionary import Nsga2
from algorithms.external import PymooMethod
from algorithms.kernels.least_diameter import least_diameter_tree
from algorithms.kernels.spanning import minimum_spanning_tree
from algorithms.rivals import Memetic
from instances import InputError, load_instance
from tests.support.oracle import graphs
from tests.support.running import run

CHOICES = [
    (name, *pair)
    for name in ENCODINGS
    for pair in product(encoding_class(name).crossovers, encoding_class(name).mutations)
]


def edges_of(parent):
    return frozenset((min(v, above), max(v, above)) for v, above in enumerate(map(int, parent)) if above >= 0)


def network(graph):
    ends, costs = graph.edges()
    return nx.Graph((u, v, {"weight": cost}) for (u, v), cost in zip(ends.tolist(), costs, strict=True))


def variation_on(graph, encoding, crossover=None, mutation=None):
    limits = range(least_diameter_tree(graph).diameter, minimum_spanning_tree(graph).diameter + 1)
    return Variation(encoding, crossover, mutation, graph, limits, 0)


def batch_of(rows, seed=0, parents=None):
    random = np.random.default_rng(seed)
    mothers, fathers = random.integers(parents or 1, size=(2, len(rows)))
    return Batch(np.array(rows), mothers, fathers, random.integers(2**63, size=len(rows)).astype(np.uint64))


def decoded(encoding, genotypes):
    parents = np.empty((len(genotypes), encoding.graph.n), np.int32)
    encoding.decode(genotypes, batch_of(range(len(genotypes))), parents)
    return parents


def random_genotypes(encoding, count, seed=0):
    encoding.randomise(genotypes := encoding.new_genotypes(count), batch_of(range(count), seed))
    return genotypes


@pytest.mark.parametrize("n", [3, 4, 9, 60])
def test_prufer_decoding_is_that_of_networkx(n):
    encoding = variation_on(load_instance(f"random-n{n}-s1"), "prufer").encoding
    codes = random_genotypes(encoding, 200)
    for code, parent in zip(codes, decoded(encoding, codes), strict=True):
        assert edges_of(parent) == {tuple(sorted(edge)) for edge in nx.from_prufer_sequence(code.tolist()).edges}


@pytest.mark.parametrize("name", ["prufer", "dandelion"])
@pytest.mark.parametrize("n", range(3, 8))
def test_the_codes_are_bijections(name, n):
    """There are n^(n - 2) trees, so it is enough that all codes give trees, and different ones."""
    encoding = variation_on(load_instance(f"random-n{n}-s1"), name).encoding
    codes = np.array(list(product(range(n), repeat=n - 2)), np.int32)
    parents = decoded(encoding, codes)
    ancestors = np.where(parents < 0, n - 1, parents)
    for _ in range(3):
        ancestors = np.take_along_axis(ancestors, ancestors, axis=1)
    assert (ancestors == n - 1).all() and (parents[:, -1] == -1).all() and (parents[:, :-1] >= 0).all()
    assert len(np.unique(parents, axis=0)) == n ** (n - 2)
    assert np.array_equal(list(map(encoding.encode, parents)), codes)


def test_the_dandelion_code_of_a_case_worked_by_hand():
    """The map 1→4, 2→2, 3→1, 4→3, 5→2 has the cycles (4 3 1) and (2), so the path is 0 4 3 1 2 6."""
    encoding = variation_on(load_instance("random-n7-s1"), "dandelion").encoding
    (parent,) = decoded(encoding, np.array([[4, 2, 1, 3, 2]], np.int32))
    assert edges_of(parent) == {(0, 4), (3, 4), (1, 3), (1, 2), (2, 6), (2, 5)}


@pytest.mark.parametrize("n", [7, 12, 50])
def test_one_dandelion_symbol_changes_at_most_five_edges(n):
    variation = variation_on(load_instance(f"random-n{n}-s1"), "dandelion")
    codes = random_genotypes(variation.encoding, 30_000)
    variation.mutate(mutants := codes.copy(), batch_of(range(len(codes)), 1))
    assert ((codes != mutants).sum(axis=1) == 1).all()
    before, after = decoded(variation.encoding, codes), decoded(variation.encoding, mutants)[:, :-1]
    is_kept = (before[:, :-1] == after) | (np.take_along_axis(before, after, axis=1) == np.arange(n - 1))
    changed = (~is_kept).sum(axis=1)
    assert changed.min() >= 1 and 3 < changed.max() <= 5


@pytest.mark.parametrize("name", ["euclidean-n40-s1", "cycle-n40-m90-s1"])
@pytest.mark.parametrize("spread", [1.0, 1e-4, -50.0])
def test_network_keys_decode_to_the_minimum_spanning_tree_of_the_keys(name, spread):
    graph = load_instance(name)
    encoding = variation_on(graph, "network_keys").encoding
    genotypes = random_genotypes(encoding, 10) * np.float32(spread)
    for keys, parent in zip(genotypes, decoded(encoding, genotypes), strict=True):
        keyed = nx.Graph(
            (u, v, {"weight": float(key)}) for (u, v), key in zip(graph.edges()[0].tolist(), keys, strict=True)
        )
        assert edges_of(parent) == {tuple(sorted(edge)) for edge in nx.minimum_spanning_tree(keyed).edges}


@pytest.mark.parametrize("n", [3, 5, 30, 120])
def test_permutations_decode_as_in_rgh(n):
    graph, growth = load_instance(f"euclidean-n{n}-s1"), new_growth(n)
    encoding = variation_on(graph, "permutation").encoding
    genotypes = random_genotypes(encoding, 200)
    for (*order, limit), parent in zip(genotypes.tolist(), decoded(encoding, genotypes), strict=True):
        growth.priority[order] = np.arange(n)
        grow_loosening(graph.adjacency, growth, limit, order[0])
        assert parent.tolist() == growth.parent.tolist()


def test_each_vertex_hangs_from_its_nearest_of_lower_level():
    graph = load_instance("euclidean-n30-s1")
    encoding, costs = variation_on(graph, "levels").encoding, graph.adjacency.cost.reshape(30, 30)
    genotypes = random_genotypes(encoding, 100)
    for (*levels, centre, partner, limit), parent in zip(genotypes.tolist(), decoded(encoding, genotypes), strict=True):
        level, ends = np.array(levels), [centre, partner][: 1 + limit % 2]
        level[ends] = 0
        expected = np.where(level < level[:, None], costs, np.inf).argmin(axis=1)
        expected[ends] = [-1, centre][: len(ends)]
        assert edges_of(parent) == edges_of(expected) and nx.diameter(nx.Graph(list(edges_of(parent)))) <= limit


@pytest.mark.parametrize("name", ENCODINGS)
@given(graph=graphs(), seed=st.integers(0, 2**32))
def test_every_operator_gives_valid_genotypes_and_trees(name, graph, seed):
    for _, crossover, mutation in (each for each in CHOICES if each[0] == name):
        outcome = run(
            graph, Nsga2(encoding=name, crossover=crossover, mutation=mutation, population=4), seed, evaluations=30
        )
        assert outcome.status == "ok" and outcome.front[-1].cost == pytest.approx(minimum_spanning_tree(graph).cost)
        if graph.m < graph.n:
            continue
        variation, allowed = variation_on(graph, name, crossover, mutation), set(map(tuple, graph.edges()[0].tolist()))
        genotypes, children = random_genotypes(variation.encoding, 8, seed), batch_of(range(4, 8), seed, parents=4)
        decoded(variation.encoding, genotypes)
        variation.cross(genotypes, children)
        variation.mutate(genotypes, batch_of(range(6, 8), seed))
        for genotype, parent in zip(genotypes, decoded(variation.encoding, genotypes), strict=True):
            assert np.array_equal(variation.encoding.checked(variation.encoding.shown(genotype)), genotype)
            assert (
                len(edges := edges_of(parent)) == graph.n - 1 and edges <= allowed and nx.is_tree(nx.Graph(list(edges)))
            )


@pytest.mark.parametrize("name", ENCODINGS)
@pytest.mark.parametrize("instance", ["random-n1-s1", "random-n2-s1", "random-n3-s1", "path-n3-m2-s1"])
def test_the_smallest_graphs(name, instance):
    graph = load_instance(instance)
    (point,) = run(graph, Nsga2(encoding=name), evaluations=40).front
    assert point.cost == sum(sorted(graph.edges()[1])[: graph.n - 1])


@pytest.mark.parametrize("name", ENCODINGS)
@pytest.mark.parametrize("instance", ["euclidean-n25-s1", "cycle-n25-m50-s1"])
def test_the_genotype_of_a_minimum_spanning_tree_decodes_to_one(name, instance):
    graph = load_instance(instance)
    encoding, weights = variation_on(graph, name).encoding, network(graph)
    genotypes = encoding.new_genotypes(1)
    genotypes[0] = encoding.encode(minimum_spanning_tree(graph).parent)
    cost = weights.edge_subgraph(edges_of(decoded(encoding, genotypes)[0])).size("weight")
    assert cost == pytest.approx(nx.minimum_spanning_tree(weights).size("weight"))


def test_the_direct_operators_keep_to_their_definitions():
    graph = load_instance("euclidean-n20-s1")
    for name, crossover, mutation in (each for each in CHOICES if each[0] in ("predecessors", "edge_set")):
        variation = variation_on(graph, name, crossover, mutation)
        genotypes, children = random_genotypes(variation.encoding, 60), batch_of(range(10, 60), parents=10)
        variation.cross(genotypes, children)
        variation.mutate(mutants := genotypes.copy(), children)
        for child, mother, father, _ in zip(*children, strict=True):
            own, hers, his, mutant = map(edges_of, (*genotypes[[child, mother, father]], mutants[child]))
            assert own <= hers | his and (crossover == "prim_rst" or hers & his <= own)
            assert len(mutant - own) == 1 or (mutation == "greedy_replacement" and mutant == own)


@pytest.mark.parametrize("name", ENCODINGS)
def test_a_longer_run_passes_through_a_shorter_one(name):
    """So the slices, which the clock cuts, have no effect. The sparse graph needs repairs."""
    graph, algorithm = load_instance("cycle-n20-m45-s1"), Nsga2(encoding=name, population=7)
    longer = run(graph, algorithm, evaluations=900)
    for evaluations in (130, 557):
        steps = longer.trace[longer.trace["evaluations"] <= evaluations]
        for point in run(graph, algorithm, evaluations=evaluations).front:
            assert point.cost == steps["cost"][steps["hops"] <= point.diameter].min()
    assert ("repaired_trees" in longer.details) == (name in ("prufer", "dandelion", "permutation", "levels"))


@pytest.mark.parametrize("name", ENCODINGS)
def test_memetic_and_pymoo_take_encodings(name):
    graph = load_instance("cycle-n15-m40-s1")
    methods = [PymooMethod(method="sms_emoa", encoding=name, population=8, front="population")]
    if name == "permutation":
        with pytest.raises(InputError, match="other than permutation"):
            Memetic(encoding=name)
    else:
        methods.append(Memetic(encoding=name, population=8))
    for method in methods:
        early, late = (run(graph, method, evaluations=count) for count in (8, 300))
        assert late.status == "ok" and [point[:2] for point in early.front] != [point[:2] for point in late.front]


def test_edge_costs_are_those_of_the_graph():
    for graph in map(load_instance, ["euclidean-n6-s1", "cycle-n6-m8-s1"]):
        pairs, weights = [(v, u) for u, v in combinations(range(6), 2)], network(graph)
        expected = [weights.edges[pair]["weight"] if weights.has_edge(*pair) else np.inf for pair in pairs]
        assert graph.edge_costs(pairs).tolist() == expected
