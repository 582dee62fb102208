"""The peer of `nsga2`: pymoo's NSGA-II, with the operators of `plain_encodings`."""

import random
import time

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.operators.mutation.nom import NoMutation
from pymoo.operators.selection.rnd import RandomSelection
from pymoo.optimize import minimize

from algorithms.kernels.spanning import minimum_spanning_tree
from algorithms.kernels.stars import best_star
from benchmarks.plain_encodings import PEERS, Predecessors
from instances import Graph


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


def _rows(genotypes: np.ndarray) -> list:
    return list(genotypes) if genotypes.dtype.kind == "f" else genotypes.tolist()


class Trees(Problem):
    def __init__(self, peer: Predecessors) -> None:
        super().__init__(n_var=len(peer.random()), n_obj=2)
        self.peer = peer

    def _evaluate(self, genotypes: np.ndarray, out: dict, *args: object, **kwargs: object) -> None:
        costs, trees = self.peer.costs, map(self.peer.decode, _rows(genotypes))
        out["F"] = np.array(
            [(diameter(tree), sum(costs[v][above] for v, above in enumerate(tree) if above >= 0)) for tree in trees]
        )


class PeerCrossover(Crossover):
    def __init__(self) -> None:
        super().__init__(n_parents=2, n_offsprings=1, prob=1.0)

    def _do(self, problem: Trees, parents: np.ndarray, *args: object, **kwargs: object) -> np.ndarray:
        return np.array([list(map(problem.peer.cross, *map(_rows, parents)))])


class PeerMutation(Mutation):
    def _do(self, problem: Trees, genotypes: np.ndarray, *args: object, **kwargs: object) -> np.ndarray:
        peer = problem.peer
        return np.array(
            [peer.mutate(each) if random.random() < peer.mutation_rate else each for each in _rows(genotypes)]
        )


def children_per_second(
    graph: Graph, population: int, generations: int, seed: int, encoding: str = "predecessors"
) -> float:
    random.seed(seed)
    cheapest = minimum_spanning_tree(graph)
    peer = PEERS[encoding](graph, cheapest.diameter)
    start = [cheapest.parent, best_star(graph, 2).parent] if encoding == "predecessors" else []
    start += [np.array(peer.random()) for _ in range(population - len(start))]
    algorithm = NSGA2(
        pop_size=population,
        sampling=np.array(start),
        selection=RandomSelection(),
        crossover=PeerCrossover(),
        mutation=PeerMutation() if peer.mutation_rate else NoMutation(),
        eliminate_duplicates=False,
    )
    started = time.perf_counter()
    minimize(Trees(peer), algorithm, ("n_gen", generations + 1), seed=seed)
    return population * generations / (time.perf_counter() - started)
