"""The peers of our encodings: the same decoders and usual operators in plain Python, on pymoo's NSGA-II.

They are for complete graphs. Genotypes are lists, except for network keys, where NumPy is the obvious choice.
"""

import random
from itertools import combinations

import numpy as np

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


def kruskal(n: int, edges) -> list[tuple[int, int]]:
    leader, taken = list(range(n)), []
    for edge in edges:
        u, v = edge
        while leader[u] != u:
            leader[u] = leader[leader[u]]
            u = leader[u]
        while leader[v] != v:
            leader[v] = leader[leader[v]]
            v = leader[v]
        if u != v:
            leader[u] = v
            taken.append(edge)
            if len(taken) == n - 1:
                break
    return taken


def parents_of(edges: list[tuple[int, int]], root: int = 0) -> list[int]:
    neighbours, parent, queue = [[] for _ in range(len(edges) + 1)], [-1] * (len(edges) + 1), [root]
    for u, v in edges:
        neighbours[u].append(v)
        neighbours[v].append(u)
    for u in queue:
        for v in neighbours[u]:
            if v != parent[u]:
                parent[v] = u
                queue.append(v)
    return parent


class Predecessors:
    mutation_rate = 0.0

    def __init__(self, graph: Graph, most: int) -> None:
        self.n, self.most, self.costs = graph.n, most, graph.adjacency.cost.reshape(graph.n, graph.n).tolist()
        self.prepare()

    def prepare(self) -> None:
        self.everyone = [set(range(self.n)) - {v} for v in range(self.n)]

    def random(self):
        return random_prim(self.everyone)

    def cross(self, mother, father):
        return random_prim(neighbours_in(mother, father))

    def decode(self, genotype) -> list[int]:
        return genotype


class EdgeSet(Predecessors):
    """An edge is u * n + v."""

    mutation_rate = 0.5

    def _packed(self, edges):
        return [min(u, v) * self.n + max(u, v) for u, v in edges]

    def random(self):
        return self._packed((v, above) for v, above in enumerate(super().random()) if above >= 0)

    def cross(self, mother, father):
        mother, father = set(mother), set(father)
        random.shuffle(others := list(mother ^ father))
        return self._packed(kruskal(self.n, (divmod(edge, self.n) for edge in [*mother & father, *others])))

    def mutate(self, genotype):
        u, v = random.sample(range(self.n), 2)
        parent, cycle, w = parents_of([divmod(edge, self.n) for edge in genotype], u), [], v
        while w != u:
            cycle.append((w, parent[w]))
            w = parent[w]
        genotype[genotype.index(self._packed([random.choice(cycle)])[0])] = self._packed([(u, v)])[0]
        return genotype

    def decode(self, genotype):
        return parents_of([divmod(edge, self.n) for edge in genotype])


class Prufer(Predecessors):
    mutation_rate = 0.5

    def random(self):
        return [random.randrange(self.n) for _ in range(self.n - 2)]

    def cross(self, mother, father):
        return [hers if random.random() < 0.5 else his for hers, his in zip(mother, father, strict=True)]

    def mutate(self, genotype):
        genotype[random.randrange(self.n - 2)] = random.randrange(self.n)
        return genotype

    def decode(self, code):
        children, parent = [0] * self.n, [-1] * self.n
        for symbol in code:
            children[symbol] += 1
        leaf = scanned = children.index(0)
        for above in code:
            parent[leaf] = above
            children[above] -= 1
            if children[above] or above > scanned:
                above = scanned = children.index(0, scanned + 1)
            leaf = above
        parent[leaf] = self.n - 1
        return parent


class Dandelion(Prufer):
    def decode(self, code):
        parent, visit, least = [0, *code, -1], [-1, *[0] * (self.n - 2), -1], []
        for start in range(1, self.n - 1):
            v = start
            while not visit[v]:
                visit[v], v = start, parent[v]
            if visit[v] == start:
                cycle = [v]
                while parent[cycle[-1]] != v:
                    cycle.append(parent[cycle[-1]])
                least.append(min(cycle))
        end = 0
        for v in sorted(least):
            parent[end], end = code[v - 1], v
        parent[end] = self.n - 1
        return parent


class NetworkKeys(Predecessors):
    mutation_rate = 0.5

    def prepare(self):
        self.edges, self.generator = list(combinations(range(self.n), 2)), np.random.default_rng(0)

    def random(self):
        return self.generator.random(len(self.edges))

    def cross(self, mother, father):
        return np.where(self.generator.random(len(mother)) < 0.5, mother, father)

    def mutate(self, keys):
        keys[random.randrange(len(keys))] = random.random()
        return keys

    def decode(self, keys):
        return parents_of(kruskal(self.n, (self.edges[edge] for edge in keys.argsort())))


class Permutation(Predecessors):
    mutation_rate = 0.5

    def random_limit(self) -> int:
        return min(self.most, int(2 * ((self.most + 1) / 2) ** random.random()))

    def moved_limit(self, limit: int) -> int:
        return min(max(limit + random.choice([-2, -1, 1, 2]), 2), self.most)

    def random(self):
        return [*random.sample(range(self.n), self.n), self.random_limit()]

    def cross(self, mother, father):
        child, place_of = mother[:], {v: place for place, v in enumerate(mother[:-1])}
        first, last = sorted(random.randrange(self.n) for _ in range(2))
        for place in range(first, last + 1):
            wanted, displaced = father[place], child[place]
            other = place_of[wanted]
            child[other], child[place], place_of[displaced], place_of[wanted] = displaced, wanted, other, place
        return child

    def mutate(self, genotype):
        if random.random() < 0.25:
            genotype[-1] = self.moved_limit(genotype[-1])
        else:
            one, other = random.sample(range(self.n), 2)
            genotype[one], genotype[other] = genotype[other], genotype[one]
        return genotype

    def decode(self, genotype):
        (root, *rest, limit), diameter = genotype, 0
        parent, eccentricity, opened = [-1] * self.n, {root: 0}, [root]
        for v in rest:
            parent[v] = above = min(opened, key=self.costs[v].__getitem__)
            eccentricity[v] = eccentricity[above] + 1
            if eccentricity[v] > diameter:
                diameter, distance, w = diameter + 1, {}, v
                while w >= 0:
                    distance[w], w = len(distance), parent[w]
                for w in eccentricity:
                    if w not in distance:
                        distance[w] = distance[parent[w]] + 1
                    eccentricity[w] = max(eccentricity[w], distance[w])
                opened = [w for w in eccentricity if eccentricity[w] < limit]
            elif eccentricity[v] < limit:
                opened.append(v)
        return parent


class Levels(Permutation):
    def prepare(self):
        self.nearest = [sorted(range(self.n), key=row.__getitem__)[:-1] for row in self.costs]

    def random(self):
        limit, centre = self.random_limit(), random.randrange(self.n)
        levels = [random.randint(1, limit // 2) for _ in range(self.n)]
        return [*levels, centre, random.choice(self.nearest[centre][:8]), limit]

    def cross(self, mother, father):
        return Prufer.cross(self, mother[:-3], father[:-3]) + mother[-3:]

    def mutate(self, genotype):
        if (draw := random.random()) < 0.1:
            genotype[-3:-1] = random.choice(self.nearest[genotype[-3]][:8]), genotype[-3]
        elif draw < 0.3:
            genotype[-1] = self.moved_limit(genotype[-1])
        else:
            v = random.randrange(self.n)
            genotype[v] = max(1, min(genotype[v], genotype[-1] // 2) + random.choice([-1, 1]))
        return genotype

    def decode(self, genotype):
        *levels, centre, partner, limit = genotype
        level, parent = [min(each, limit // 2) for each in levels], [centre] * self.n
        level[centre] = level[partner if limit % 2 else centre] = 0
        for v, own in enumerate(level):
            for w in self.nearest[v] if own else ():
                if level[w] < own:
                    parent[v] = w
                    break
        parent[centre] = -1
        return parent


PEERS = {
    "predecessors": Predecessors,
    "edge_set": EdgeSet,
    "prufer": Prufer,
    "dandelion": Dandelion,
    "network_keys": NetworkKeys,
    "permutation": Permutation,
    "levels": Levels,
}
