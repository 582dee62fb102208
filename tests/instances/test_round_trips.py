"""What NumPy, pandas, SciPy and NetworkX write with their defaults comes back the same, or says how it would."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from scipy.spatial.distance import pdist, squareform

from instances import InputError, load_instance
from tests.support.advice import advised_graphs
from tests.support.effort import THOROUGH
from tests.support.oracle import as_networkx


def tables(frame):
    """Ways to write a table, each with its suffix."""
    unnamed = pd.DataFrame(frame.to_numpy()).infer_objects()
    ways = {
        "to_csv": frame.to_csv,
        "no index": lambda path: frame.to_csv(path, index=False),
        "no header": lambda path: frame.to_csv(path, index=False, header=False),
        "unnamed": unnamed.to_csv,
        "unnamed, no index": lambda path: unnamed.to_csv(path, index=False),
        "tabs": lambda path: frame.to_csv(path, sep="\t"),
        "parquet": frame.to_parquet,
        "json": lambda path: frame.to_json(path, double_precision=15),
        "records": lambda path: frame.to_json(path, orient="records", double_precision=15),
        ".xlsx": frame.to_excel,
    }
    if all(kind.kind in "if" for kind in frame.dtypes):
        ways |= {
            "savetxt": lambda path: np.savetxt(path, frame),
            "savetxt, header": lambda path: np.savetxt(path, frame, delimiter=",", header=",".join(map(str, frame))),
            ".npy": lambda path: np.save(path, frame.to_numpy()),
            ".npz": lambda path: np.savez(path, frame.to_numpy()),
        }
    return ways


def network_files(generator):
    n = int(generator.integers(3, 25))
    network = nx.random_labeled_tree(n, seed=generator)
    network.add_edges_from(nx.gnp_random_graph(n, generator.choice([0, 0.2, 0.9]), seed=generator).edges)
    draw = [lambda: generator.integers(1, 10), lambda: int(generator.integers(1, 999)), generator.random][
        generator.integers(3)
    ]
    nx.set_edge_attributes(network, {edge: draw() for edge in network.edges}, "weight")
    matrix = nx.to_scipy_sparse_array(network, dtype=float)
    network = nx.relabel_nodes(network, [int, lambda v: 7 * v + 100, lambda v: f"v{v}"][generator.integers(3)])
    plain = nx.Graph((u, v, {"weight": float(cost)}) for u, v, cost in network.edges(data="weight"))
    frame = nx.to_pandas_edgelist(network)
    wider = frame.assign(kind="road", lanes=generator.integers(1, 4, len(frame)))
    wider.insert(0, "link", generator.permutation(len(frame)) + 500)
    ways = tables(frame) | {f"wider {name}": write for name, write in tables(wider).items()}
    ways |= {
        f"matrix {name}": write for name, write in tables(pd.DataFrame(matrix.toarray()).rename(columns=str)).items()
    }
    for write in (nx.write_edgelist, nx.write_weighted_edgelist, nx.write_multiline_adjlist):
        ways[write.__name__] = lambda path, write=write: write(network, path)
    for write in (nx.write_gml, nx.write_graphml, nx.write_gexf, nx.write_pajek):
        ways[write.__name__] = lambda path, write=write: write(plain, path)
    ways |= {
        "adjacency frame": nx.to_pandas_adjacency(network).to_csv,
        "node-link": lambda path: path.write_text(json.dumps(nx.node_link_data(plain))),
        "adjacency data": lambda path: path.write_text(json.dumps(nx.adjacency_data(plain))),
        "cytoscape": lambda path: path.write_text(json.dumps(nx.cytoscape_data(plain))),
        "sparse.npz": lambda path: scipy.sparse.save_npz(path, matrix),
        "sparse.mtx": lambda path: scipy.io.mmwrite(path, matrix),
    }
    yield from ((name, write, network) for name, write in ways.items())
    bare = nx.Graph(network.edges)
    for write in (nx.write_adjlist, nx.write_edgelist, lambda *to: nx.write_edgelist(*to, data=False)):
        yield f"bare {write.__name__}", lambda path, write=write: write(bare, path), bare


def point_files(generator):
    n, axes = int(generator.integers(3, 25)), "xy" if generator.random() < 0.8 else "xyz"
    points = generator.random((n, len(axes))) * generator.choice([1, 100, 1e4])
    points = [points, points.round(3), (points * 1000).astype(int)][generator.integers(3)]
    frame = pd.DataFrame(points, columns=list(axes))
    network = nx.complete_graph(n)
    nx.set_edge_attributes(network, dict(zip(network.edges, pdist(points), strict=True)), "weight")
    wider = frame.assign(demand=generator.integers(1, 500, n))
    wider.insert(0, "site", [f"s{k}" for k in range(n)] if generator.random() < 0.5 else range(1, n + 1))
    ways = tables(frame) | {f"wider {name}": write for name, write in tables(wider).items()}
    ways |= {
        f"matrix {name}": write
        for name, write in tables(pd.DataFrame(squareform(pdist(points))).rename(columns=str)).items()
    }
    yield from ((name, write, network) for name, write in ways.items())


def same(graph, network):
    """By each vertex's costs, since the names may be lost."""

    def profile(each):
        return sorted(
            sorted(float(f"{cost:.9g}") for *_, cost in each.edges(v, data="weight", default=1)) for v in each
        )

    return graph.m == network.number_of_edges() and profile(as_networkx(graph)) == profile(network)


def outcomes(folder, files, seed):
    """For each way of writing: right, refused, noted, or else lost."""
    for name, write, network in files(np.random.default_rng(seed)):
        write(path := folder / f"graph{name[name.index('.') :] if '.' in name else ''}")
        try:
            outcome = "right" if same(load_instance(path), network) else "noted"
        except InputError:
            outcome = "refused"
        yield (
            name,
            outcome
            if outcome == "right" or any(same(each, network) for each in advised_graphs(path))
            else f"lost, {outcome}",
            path,
        )


@pytest.mark.parametrize("files", [network_files, point_files])
@pytest.mark.parametrize("seed", range(6 if THOROUGH else 2))
def test_a_written_graph_comes_back_the_same_or_with_the_options_that_make_it_so(tmp_path, files, seed):
    found = {name: outcome for name, outcome, _ in outcomes(tmp_path, files, seed)}
    assert {name: outcome for name, outcome in found.items() if outcome.startswith("lost")} == {}
    assert found["to_csv"] == found["parquet"] == found["wider to_csv"] == "right"
