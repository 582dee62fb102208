"""The peer of `nsga2`: the same operators in plain Python, on pymoo's NSGA-II."""

import random
import time

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.crossover import Crossover
from pymoo.core.problem import Problem
from pymoo.operators.mutation.nom import NoMutation
from pymoo.operators.selection.rnd import RandomSelection
from pymoo.optimize import minimize

from algorithms.kernels.spanning import minimum_spanning_tree
from algorithms.kernels.stars import best_star
from instances import Graph


def neighbours_in(*trees: list[int]) -> list[set[int]]:
    neighbours: list[set[int]] = [set() for _ in trees[0]]
    for tree in trees:
        for v, above in enumerate(tree):
            if above >= 0:
                neighbours[v].add(above)
                neighbours[above].add(v)
    return neighbours


def random_prim(neighbours: list[set[int]]) -> list[int]:
    root = random.randrange(len(neighbours))
    parent = {root: -1}
    frontier = [(root, v) for v in neighbours[root]]
    while len(parent) < len(neighbours):
        place = int(random.random() * len(frontier))
        above, v = frontier[place]
        frontier[place] = frontier[-1]
        frontier.pop()
        if v not in parent:
            parent[v] = above
            for w in neighbours[v]:
                if w not in parent:
                    frontier.append((v, w))
    return [parent[v] for v in range(len(neighbours))]


def diameter(tree: list[int]) -> int:
    children, height, longest = [0] * (len(tree) + 1), [0] * len(tree), 0
    for above in tree:
        children[above] += 1
    leaves = [v for v in range(len(tree)) if not children[v]]
    for v in leaves:
        if (above := tree[v]) >= 0:
            longest = max(longest, height[above] + height[v] + 1)
            height[above] = max(height[above], height[v] + 1)
            children[above] -= 1
            if not children[above]:
                leaves.append(above)
    return longest


class Trees(Problem):
    def __init__(self, graph: Graph) -> None:
        super().__init__(n_var=graph.n, n_obj=2, vtype=int)
        self.costs = graph.adjacency.cost.reshape(graph.n, graph.n).tolist()

    def _evaluate(self, trees: np.ndarray, out: dict, *args: object, **kwargs: object) -> None:
        out["F"] = np.array(
            [
                (diameter(tree), sum(self.costs[v][above] for v, above in enumerate(tree) if above >= 0))
                for tree in trees.tolist()
            ]
        )


class Union(Crossover):
    def __init__(self) -> None:
        super().__init__(n_parents=2, n_offsprings=1, prob=1.0)

    def _do(self, problem: Problem, parents: np.ndarray, *args: object, **kwargs: object) -> np.ndarray:
        return np.array([[random_prim(neighbours_in(*pair)) for pair in zip(*parents.tolist(), strict=True)]])


def children_per_second(graph: Graph, population: int, generations: int, seed: int) -> float:
    random.seed(seed)
    everyone = [set(range(graph.n)) - {v} for v in range(graph.n)]
    start = [minimum_spanning_tree(graph).parent, best_star(graph, 2).parent]
    start += [np.array(random_prim(everyone)) for _ in range(population - 2)]
    algorithm = NSGA2(
        pop_size=population,
        sampling=np.array(start),
        selection=RandomSelection(),
        crossover=Union(),
        mutation=NoMutation(),
        eliminate_duplicates=False,
    )
    started = time.perf_counter()
    minimize(Trees(graph), algorithm, ("n_gen", generations + 1), seed=seed)
    return population * generations / (time.perf_counter() - started)
