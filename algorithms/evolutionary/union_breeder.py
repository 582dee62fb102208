"""The thesis's operators in one kernel, which works on the population's trees and needs no genotypes."""

from typing import NamedTuple

from algorithms.evolutionary.state import Evolution, EvolutionSettings, draw_parents
from algorithms.kernels.random import below, random_bits, uniform
from algorithms.kernels.trees import diameter
from algorithms.operators.mutation import Scratch, new_scratch, random_tree, replace_edge_greedily
from algorithms.operators.population import Population, enter, settle
from algorithms.operators.recombination import (
    CHILD,
    FATHER,
    MOTHER,
    NUMBER,
    Union,
    new_union,
    span,
    span_shared_first,
    span_three,
    unite,
    write_child,
)
from algorithms.operators.survival import Ranking
from instances.arrays import IntArray
from instances.compiling.decorators import inner, kernel, signed
from instances.graph import Adjacency

Unions = tuple[Union, Union, Union]


class UnionBreeder(NamedTuple):
    """The `Breeder` whose children are random spanning trees of the union of their parents."""

    graph: Adjacency
    unions: Unions
    work: Scratch

    def breed(self, run: Evolution, slots: IntArray, done: int) -> int:
        """See `Breeder.breed`."""
        return breed_by_union(self, run, slots, done)


def new_union_breeder(graph: Adjacency) -> UnionBreeder:
    """The breeder with its memory for a graph."""
    return UnionBreeder(graph, (new_union(graph.n), new_union(graph.n), new_union(graph.n)), new_scratch(graph))


@kernel
def breed_by_union(breeder: UnionBreeder, run: Evolution, slots: IntArray, done: int) -> int:
    """See `Breeder.breed`. Each child has a random stream of its own, so it is the same alone or as one of three."""
    (graph, unions, work), (settings, trees, ranking, archive, stream) = breeder, run
    improved, ready = 0, signed(0)
    for place in range(len(slots)):
        slot, number = slots[place], done + place
        if number < settings.size:
            random_tree(graph, trees.parent[slot], trees.link_cost[slot], work, stream)
            longest = diameter(trees.parent[slot], work.order, work.marked)
            improved += enter(trees, ranking, archive, slot, longest, number)
        else:
            unions[ready].family[NUMBER] = number
            ready += _mate(settings, trees, ranking, slot, unions[ready], stream)
        if ready == len(unions) or place == len(slots) - 1:
            _span_children(settings, trees, unions, ready)
            for child in range(ready):
                longest = _finish_child(graph, settings, trees, ranking, unions[child], work)
                family = unions[child].family
                improved += enter(trees, ranking, archive, family[CHILD], longest, family[NUMBER])
            ready = 0
    return improved


@inner
def _mate(
    settings: EvolutionSettings, trees: Population, ranking: Ranking, slot: int, union: Union, stream: IntArray
) -> bool:
    """Unite two different members, drawn uniformly.

    If they are the same tree and nothing would mutate it, copy that into the slot instead and return False.
    """
    union.stream[0] = random_bits(stream)
    mother, father = draw_parents(settings, ranking.members, stream)
    if ranking.cost[mother] == ranking.cost[father] and not settings.shared_first and settings.mutation_rate == 0:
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
    if settings.mutation_rate and uniform(union.stream) < settings.mutation_rate:
        replace_edge_greedily(graph, trees.parent[slot], trees.link_cost[slot], work, union.stream)
        return diameter(trees.parent[slot], work.order, work.marked)
    return longest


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
