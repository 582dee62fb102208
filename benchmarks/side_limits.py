"""The figures of docs/explanation/results.md for limits on degree and load, and for roads."""

import json
import os
import tempfile
import time
from itertools import chain, combinations
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
from numba import njit
from scipy.optimize import LinearConstraint, linprog, milp
from scipy.sparse import csc_array

import harness
from benchmarks.measuring import run_parts, treefront
from harness.terminal import print_table
from instances import load_instance

CAPACITY = 5


def points(n: int, seed: int) -> pd.DataFrame:
    return pd.DataFrame(np.random.default_rng(seed).random((n, 2)), columns=["x", "y"])


def degrees() -> None:
    """50 random points, of which the first is the root."""
    rows = []
    for max_degree, hops in ((4, 4), (3, 5)):
        seconds, excess = [], []
        for seed in range(100, 106):
            limits = {"root": 0, "max_degree": max_degree, "hops": hops}
            began, proven = time.perf_counter(), harness.solve(points(50, seed), "exact", time_limit=60, **limits)
            seconds.append(f"{time.perf_counter() - began:.1f}{'' if proven.status == 'optimal' else ' (open)'}")
            found = harness.solve(points(50, seed), "anneal", time_limit=5, **limits)
            excess.append(f"{found.front['cost'].item() / proven.front['cost'].item() - 1:.2%}")
        rows.append([f"degree {max_degree}, {hops} hops", " ".join(seconds), " ".join(excess)])
    print_table(["limits", "seconds to prove", "anneal above that in 5 s"], rows, text_columns=3)


def tc80() -> object:
    return load_instance(Path(os.environ["TREEFRONT_DATA"], "orlib-capmst", "TC80-1.TXT"), asymmetric="min")


def capacitated() -> None:
    """The cheapest tree of a whole front, with the default algorithm."""
    runs = (harness.solve(tc80(), root=80, capacity=CAPACITY, time_limit=30, seed=seed) for seed in range(3))
    print("TC80-1:", [run.front["cost"].min() for run in runs])


@njit
def _branch_costs(matrix: np.ndarray, branches: np.ndarray) -> np.ndarray:
    """For each row of vertices, the cost of its minimum spanning tree with the root, which is the last vertex."""
    costs, key = np.zeros(len(branches)), np.empty(branches.shape[1])
    for row, branch in enumerate(branches):
        for place, v in enumerate(branch):
            key[place] = matrix[-1, v]
        for _ in branch:
            nearest = key.argmin()
            costs[row], key[nearest] = costs[row] + key[nearest], np.inf
            for place, v in enumerate(branch):
                if key[place] < np.inf:
                    key[place] = min(key[place], matrix[branch[nearest], v])
    return costs


def capacitated_optimum() -> None:
    """The optimum of TC80-1 without our solvers: the cheapest partition into sets that fit the capacity.

    Column generation over all 26 million sets solves the LP. A MIP then gets each set that a tree below 1100 could use.
    """
    graph = tc80()
    matrix, n = graph.adjacency.cost.reshape(graph.n, graph.n), graph.n - 1
    sets = [
        np.fromiter(chain.from_iterable(combinations(range(n), size)), np.uint8).reshape(-1, size)
        for size in range(1, CAPACITY + 1)
    ]
    costs = [_branch_costs(matrix, own) for own in sets]

    def model(chosen: list[np.ndarray]) -> tuple[np.ndarray, csc_array]:
        columns = [branch for own, places in zip(sets, chosen, strict=True) for branch in own[places]]
        rows, starts = np.concatenate(columns).astype(np.int32), np.cumsum([0, *map(len, columns)], dtype=np.int32)
        objective = np.concatenate([own[places] for own, places in zip(costs, chosen, strict=True)])
        return objective, csc_array((np.ones(len(rows)), rows, starts), (n, len(columns)))

    chosen = [np.arange(n if size == 0 else 0) for size in range(CAPACITY)]
    while True:
        objective, cover = model(chosen)
        relaxed = linprog(objective, A_eq=cover, b_eq=np.ones(n))
        duals = relaxed.eqlin.marginals
        reduced = [cost - sum(duals[column] for column in own.T) for own, cost in zip(sets, costs, strict=True)]
        if min(map(np.min, reduced)) > -1e-6:
            break
        for size, own in enumerate(reduced):
            cheapest = np.argpartition(own, min(len(own) - 1, 20_000))[:20_000]
            chosen[size] = np.union1d(chosen[size], cheapest[own[cheapest] < 0])
    objective, cover = model([np.flatnonzero(own <= 1099.001 - relaxed.fun) for own in reduced])
    whole = milp(objective, constraints=LinearConstraint(cover, 1, 1), integrality=1, options={"mip_rel_gap": 0})
    print(f"The LP gives {relaxed.fun:.2f}, and the MIP on {len(objective):,} sets {whole.fun:.2f}.")


def many_sites() -> None:
    """The whole command, with its plan checked by NetworkX."""
    with tempfile.TemporaryDirectory() as folder:
        sites, plan = Path(folder, "sites.csv"), Path(folder, "plan.edges.csv")
        points(10_000, 5).to_csv(sites, index=False)
        limits = "--root", ",".join(map(str, range(10))), "--hops", 6, "--max-degree", 6
        for seconds in (2, 10):
            usage = treefront("solve", sites, *limits, "--time-limit", seconds, "--output", plan)
            links = pd.read_csv(plan)
            network = nx.from_pandas_edgelist(links)
            hops = nx.multi_source_dijkstra_path_length(network, set(range(10)))
            print(
                f"{seconds} s of search: cost {links['cost'].sum():.1f}, {len(hops):,} sites within "
                f"{max(hops.values())} hops, degree {max(dict(network.degree).values())}; {usage}"
            )


def roads() -> None:
    """A bent grid of 101 by 101 junctions, from two map files to a map."""
    random = np.random.default_rng(1)
    grid = np.stack(np.meshgrid(*[np.arange(101.0)] * 2), axis=2) + random.normal(0, 0.15, (101, 101, 2))
    streets = [
        {"type": "LineString", "coordinates": line}
        for each in (grid, grid.transpose(1, 0, 2))
        for line in (each / 1000 + [15, 48]).tolist()
    ]
    with tempfile.TemporaryDirectory() as folder:
        sites, layer = Path(folder, "sites.csv"), Path(folder, "streets.geojson")
        (points(2000, 2) / 10 + [15, 48]).set_axis(["lon", "lat"], axis=1).to_csv(sites, index=False)
        features = [{"type": "Feature", "properties": {}, "geometry": street} for street in streets]
        layer.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        for more in ([], ["--hops", 8]):
            words = "--roads", layer, "--root", 0, *more, "--output", Path(folder, "plan.geojson")
            print(f"2,000 sites on 20,200 segments {more}:", treefront("solve", sites, *words))


if __name__ == "__main__":
    run_parts(degrees, capacitated, capacitated_optimum, many_sites, roads)
