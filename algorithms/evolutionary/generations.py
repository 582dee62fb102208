"""The compiled loop that `nsga2` and `moea` share: breed, evaluate, select."""

from typing import NamedTuple

from algorithms.evolutionary.operators import Scratch, random_tree, replace_edge_greedily
from algorithms.evolutionary.population import Population, settle
from algorithms.evolutionary.recombination import (
    CHILD,
    FATHER,
    MOTHER,
    NUMBER,
    Union,
    span,
    span_shared_first,
    span_three,
    unite,
    write_child,
)
from algorithms.evolutionary.survival import Ranking, select_survivors
from algorithms.kernels.archive import Archive, keep_if_better
from algorithms.kernels.compiled import inner, kernel, signed
from algorithms.kernels.random import below, random_bits, uniform
from algorithms.kernels.trees import diameter
from instances.arrays import IntArray
from instances.graph import Adjacency

Unions = tuple[Union, Union, Union]


class EvolutionSettings(NamedTuple):
    """The settings of the generation loop, which hold all in which `nsga2` and `moea` differ."""

    size: int
    children: int
    peel: bool
    crowd: bool
    shared_first: bool
    delete_rate: float  # needs `shared_first`
    replace_rate: float
    selects: bool = True  # false if the caller does, after it has improved the children


@kernel
def evolve(
    graph: Adjacency,
    settings: EvolutionSettings,
    trees: Population,
    ranking: Ranking,
    unions: Unions,
    work: Scratch,
    archive: Archive,
    stream: IntArray,
    done: int,
    count: int,
) -> int:
    """Make trees number `done` to `done + count - 1` of the run, and return how many improved the front.

    Where a call ends has no effect on the run, so the caller may look at the clock between any two trees.
    For that, each child has a random stream of its own: it is the same whether made alone or as one of three.
    """
    improved, ready, slots = 0, signed(0), len(ranking.members)
    place = done if done < settings.size else settings.size + (done - settings.size) % settings.children
    for left in range(count, 0, -1):
        slot, number = ranking.members[place], done + count - left
        if place < settings.size:
            random_tree(graph, trees.parent[slot], trees.link_cost[slot], work, stream)
            longest = diameter(trees.parent[slot], work.order, work.marked)
            improved += enter(trees, ranking, archive, slot, longest, number)
        else:
            unions[ready].family[NUMBER] = number
            ready += _mate(settings, trees, ranking, slot, unions[ready], stream)
        place += 1
        if ready == len(unions) or left == 1 or place == slots:
            _span_children(settings, trees, unions, ready)
            for child in range(ready):
                longest = _finish_child(graph, settings, trees, ranking, unions[child], work)
                family = unions[child].family
                improved += enter(trees, ranking, archive, family[CHILD], longest, family[NUMBER])
            ready = 0
        if place == slots and settings.selects:
            select_survivors(ranking, settings.size, settings.peel, settings.crowd, stream)
            place = settings.size
    return improved


@inner
def _mate(
    settings: EvolutionSettings, trees: Population, ranking: Ranking, slot: int, union: Union, stream: IntArray
) -> bool:
    """Unite two different members, drawn uniformly.

    If they are the same tree and nothing would mutate it, copy that into the slot instead and return False.
    """
    union.stream[0] = random_bits(stream)
    first, second = below(stream, settings.size), below(stream, settings.size - 1)
    mother, father = ranking.members[first], ranking.members[second + (second >= first)]
    if ranking.cost[mother] == ranking.cost[father] and not settings.shared_first and settings.replace_rate == 0:
        differences = 0
        for v in range(trees.parent.shape[1]):
            differences |= trees.parent[mother, v] ^ trees.parent[father, v]
        if not differences:
            _copy(trees, ranking, mother, slot)
            return False
    union.family[MOTHER], union.family[FATHER], union.family[CHILD] = mother, father, slot
    unite(trees.parent[mother], trees.parent[father], union)
    return True


@inner
def _span_children(settings: EvolutionSettings, trees: Population, unions: Unions, ready: int) -> None:
    if ready == len(unions) and not settings.shared_first:
        span_three(unions[0], unions[1], unions[2])
        return
    for child in range(ready):
        union = unions[child]
        if settings.shared_first:
            span_shared_first(trees.parent[union.family[MOTHER]], trees.parent[union.family[FATHER]], union)
        else:
            span(union)


@inner
def _copy(trees: Population, ranking: Ranking, member: int, slot: int) -> None:
    parent, link_cost = trees.parent[slot], trees.link_cost[slot]
    for v in range(len(parent)):
        parent[v], link_cost[v] = trees.parent[member, v], trees.link_cost[member, v]
    ranking.diameter[slot], ranking.cost[slot] = ranking.diameter[member], ranking.cost[member]


@inner
def _finish_child(
    graph: Adjacency, settings: EvolutionSettings, trees: Population, ranking: Ranking, union: Union, work: Scratch
) -> int:
    """Mutate the spanned child, write it into its slot, and return its diameter."""
    mother, father, slot = union.family[MOTHER], union.family[FATHER], union.family[CHILD]
    if settings.delete_rate and uniform(union.stream) < settings.delete_rate:
        mother, father = _delete_edge(settings, trees, ranking, mother, father, union, work.order)
    longest = write_child(trees, mother, father, slot, union, work.order)
    if settings.replace_rate and uniform(union.stream) < settings.replace_rate:
        replace_edge_greedily(graph, trees.parent[slot], trees.link_cost[slot], work, union.stream)
        return diameter(trees.parent[slot], work.order, work.marked)
    return longest


@inner
def enter(trees: Population, ranking: Ranking, archive: Archive, slot: int, longest: int, number: int) -> bool:
    """Record the objectives of the tree in a slot, and return whether it improved the archive."""
    ranking.diameter[slot], ranking.cost[slot] = longest, settle(trees, slot)
    return keep_if_better(archive, trees.parent[slot], longest, ranking.cost[slot], number)


@inner
def _delete_edge(
    settings: EvolutionSettings,
    trees: Population,
    ranking: Ranking,
    mother: int,
    father: int,
    union: Union,
    order: IntArray,
) -> tuple[int, int]:
    """Take a random edge from the spanned child and recombine the rest with a random member. Returns those two."""
    scratch = len(trees.parent) - 1
    write_child(trees, mother, father, scratch, union, order)
    settle(trees, scratch)
    loose, mate = 1 + below(union.stream, len(order) - 1), ranking.members[below(union.stream, settings.size)]
    trees.parent[scratch, loose] = loose
    unite(trees.parent[scratch], trees.parent[mate], union)
    span_shared_first(trees.parent[scratch], trees.parent[mate], union)
    return scratch, mate
