"""The compiled loop that `nsga2` and `moea` share: breed, evaluate, select."""

from typing import NamedTuple

from algorithms.evolutionary.operators import Links, Workspace, random_tree, recombine, replace_edge_greedily
from algorithms.evolutionary.survival import Standings, select_survivors
from algorithms.kernels.archive import Archive, keep_if_better
from algorithms.kernels.compiled import inner, kernel
from algorithms.kernels.random import below, uniform
from algorithms.kernels.trees import diameter, move_root
from instances.arrays import FloatArray, IntArray
from instances.graph import Adjacency


class Rules(NamedTuple):
    """Everything in which the two algorithms differ."""

    size: int
    children: int
    peel: bool
    crowd: bool
    shared_first: bool
    delete_rate: float
    replace_rate: float


class Population(NamedTuple):
    """A row for each member and each child. Trees are rooted at vertex 0, so equal trees have equal rows."""

    parent: IntArray
    link_cost: FloatArray
    height: IntArray


@kernel
def evolve(
    graph: Adjacency,
    rules: Rules,
    population: Population,
    table: Standings,
    work: Workspace,
    archive: Archive,
    stream: IntArray,
    done: int,
    count: int,
) -> int:
    """Make trees number `done` to `done + count - 1` of the run, and return how many improved the front.

    Where a call ends has no effect on the run, so the caller may look at the clock between any two trees.
    """
    improved = 0
    for number in range(done, done + count):
        place = number if number < rules.size else rules.size + (number - rules.size) % rules.children
        slot = table.members[place]
        child = Links(population.parent[slot], population.link_cost[slot])
        if number < rules.size:
            random_tree(graph, child, work, stream)
        else:
            _breed(graph, rules, population, table, child, work, stream)
        table.diameter[slot] = diameter(child.parent, work.order, population.height)
        move_root(child.parent, child.cost, 0)
        table.cost[slot] = total_cost(child.cost)
        improved += keep_if_better(archive, child.parent, table.diameter[slot], table.cost[slot])
        if place == len(table.members) - 1:
            select_survivors(table, rules.size, rules.peel, rules.crowd, stream)
    return improved


@inner
def _breed(
    graph: Adjacency,
    rules: Rules,
    population: Population,
    table: Standings,
    child: Links,
    work: Workspace,
    stream: IntArray,
) -> None:
    first = below(stream, rules.size)
    mother = table.members[first]
    father = table.members[(first + 1 + below(stream, rules.size - 1)) % rules.size]
    recombine(
        Links(population.parent[mother], population.link_cost[mother]),
        Links(population.parent[father], population.link_cost[father]),
        child,
        work,
        stream,
        rules.shared_first,
    )
    if uniform(stream) < rules.delete_rate:
        child.parent[work.order[1 + below(stream, graph.n - 1)]] = -1
        mate = table.members[below(stream, rules.size)]
        mate_links = Links(population.parent[mate], population.link_cost[mate])
        recombine(child, mate_links, child, work, stream, rules.shared_first)
    if uniform(stream) < rules.replace_rate:
        replace_edge_greedily(graph, child, work, stream)


@kernel
def total_cost(costs: FloatArray) -> float:
    """Summed in a fixed order, so that equal trees tie exactly on every machine; in four lanes, for speed."""
    a = b = c = d = 0.0
    for group in range(len(costs) // 4):
        a, b = a + costs[4 * group], b + costs[4 * group + 1]
        c, d = c + costs[4 * group + 2], d + costs[4 * group + 3]
    for v in range(len(costs) // 4 * 4, len(costs)):
        a += costs[v]
    return (a + b) + (c + d)


@kernel
def adopt(population: Population, table: Standings, slot: int, tree_diameter: int) -> None:
    """Enter the tree that the caller wrote into a slot."""
    move_root(population.parent[slot], population.link_cost[slot], 0)
    table.diameter[slot], table.cost[slot] = tree_diameter, total_cost(population.link_cost[slot])
