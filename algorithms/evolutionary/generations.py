"""The compiled loop that `nsga2` and `moea` share: breed, evaluate, select."""

from typing import NamedTuple

from algorithms.evolutionary.operators import Workspace, random_tree, replace_edge_greedily
from algorithms.evolutionary.population import Population, settle
from algorithms.evolutionary.recombination import Union, span, span_both, span_shared_first, unite, write_child
from algorithms.evolutionary.survival import Standings, select_survivors
from algorithms.kernels.archive import Archive, keep_if_better
from algorithms.kernels.compiled import inner, kernel
from algorithms.kernels.random import below, random_bits, uniform
from algorithms.kernels.trees import diameter
from instances.arrays import IntArray
from instances.graph import Adjacency

_TWIN = -1  # in place of a father who is the same tree as the mother, so that the child is a copy


class Rules(NamedTuple):
    """Everything in which the two algorithms differ."""

    size: int
    children: int
    peel: bool
    crowd: bool
    shared_first: bool
    delete_rate: float  # needs `shared_first`
    replace_rate: float


@kernel
def evolve(
    graph: Adjacency,
    rules: Rules,
    trees: Population,
    table: Standings,
    unions: tuple[Union, Union],
    work: Workspace,
    archive: Archive,
    stream: IntArray,
    done: int,
    count: int,
) -> int:
    """Make trees number `done` to `done + count - 1` of the run, and return how many improved the front.

    Where a call ends has no effect on the run, so the caller may look at the clock between any two trees.
    For that, each child has a random stream of its own: it is the same whether made alone or as one of a pair.
    """
    improved, slots = 0, len(table.members)
    place = done if done < rules.size else rules.size + (done - rules.size) % rules.children
    second_ready, next_mother, next_father = False, 0, 0
    for left in range(count, 0, -1):
        slot, union = table.members[place], unions[1] if second_ready else unions[0]
        if place < rules.size:
            random_tree(graph, trees.parent[slot], trees.link_cost[slot], work, stream)
            improved += _enter(trees, table, archive, slot, diameter(trees.parent[slot], work.order, work.marked))
        else:
            if second_ready:
                second_ready, mother, father = False, next_mother, next_father
            else:
                mother, father = _mate(rules, trees, table, union, stream)
                second_ready = father != _TWIN and not rules.shared_first and left > 1 and place + 1 < slots
                if second_ready:
                    next_mother, next_father = _mate(rules, trees, table, unions[1], stream)
                if second_ready and next_father != _TWIN:
                    span_both(union, unions[1])
                elif rules.shared_first:
                    span_shared_first(trees.parent[mother], trees.parent[father], union)
                elif father != _TWIN:
                    span(union)
            if father == _TWIN:
                _copy(trees, table, mother, slot)
            else:
                longest = _finish_child(graph, rules, trees, table, mother, father, slot, union, work)
                improved += _enter(trees, table, archive, slot, longest)
        place += 1
        if place == slots:
            select_survivors(table, rules.size, rules.peel, rules.crowd, stream)
            place = rules.size
    return improved


@inner
def _mate(rules: Rules, trees: Population, table: Standings, union: Union, stream: IntArray) -> tuple[int, int]:
    """Unite two different members, drawn uniformly; unless they are the same tree and nothing would mutate it."""
    union.stream[0] = random_bits(stream)
    first, second = below(stream, rules.size), below(stream, rules.size - 1)
    mother, father = table.members[first], table.members[second + (second >= first)]
    if table.cost[mother] == table.cost[father] and not rules.shared_first and rules.replace_rate == 0:
        differences = 0
        for v in range(trees.parent.shape[1]):
            differences |= trees.parent[mother, v] ^ trees.parent[father, v]
        if not differences:
            return mother, _TWIN
    unite(trees.parent[mother], trees.parent[father], union)
    return mother, father


@inner
def _copy(trees: Population, table: Standings, member: int, slot: int) -> None:
    parent, link_cost = trees.parent[slot], trees.link_cost[slot]
    for v in range(len(parent)):
        parent[v], link_cost[v] = trees.parent[member, v], trees.link_cost[member, v]
    table.diameter[slot], table.cost[slot] = table.diameter[member], table.cost[member]


@inner
def _finish_child(
    graph: Adjacency,
    rules: Rules,
    trees: Population,
    table: Standings,
    mother: int,
    father: int,
    slot: int,
    union: Union,
    work: Workspace,
) -> int:
    """Mutate the spanned child, write it into its slot, and return its diameter."""
    if rules.delete_rate and uniform(union.stream) < rules.delete_rate:
        mother, father = _delete_edge(rules, trees, table, mother, father, union, work.order)
    longest = write_child(trees, mother, father, slot, union, work.order)
    if rules.replace_rate and uniform(union.stream) < rules.replace_rate:
        replace_edge_greedily(graph, trees.parent[slot], trees.link_cost[slot], work, union.stream)
        return diameter(trees.parent[slot], work.order, work.marked)
    return longest


@inner
def _enter(trees: Population, table: Standings, archive: Archive, slot: int, longest: int) -> bool:
    table.diameter[slot], table.cost[slot] = longest, settle(trees, slot)
    return keep_if_better(archive, trees.parent[slot], longest, table.cost[slot])


@inner
def _delete_edge(
    rules: Rules, trees: Population, table: Standings, mother: int, father: int, union: Union, order: IntArray
) -> tuple[int, int]:
    """Take a random edge from the spanned child and recombine the rest with a random member. Returns those two."""
    scratch = len(trees.parent) - 1
    write_child(trees, mother, father, scratch, union, order)
    settle(trees, scratch)
    loose, mate = 1 + below(union.stream, len(order) - 1), table.members[below(union.stream, rules.size)]
    trees.parent[scratch, loose] = loose
    unite(trees.parent[scratch], trees.parent[mate], union)
    span_shared_first(trees.parent[scratch], trees.parent[mate], union)
    return scratch, mate
