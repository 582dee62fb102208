"""What NumPy, pandas, GeoPandas, SciPy and NetworkX write comes back the same, or is refused with a way out."""

import csv
import json

import geopandas
import networkx as nx
import numpy as np
import pandas as pd
import pyproj
import pytest
import scipy.io
import scipy.sparse
import shapely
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
        "semicolons": lambda path: frame.to_csv(path, sep=";", decimal=",", index=False, lineterminator="\r\n"),
        "semicolons, no header": lambda path: frame.to_csv(path, sep=";", decimal=",", index=False, header=False),
        "blanks": lambda path: frame.to_csv(path, sep=" ", index=False),
        "quoted": lambda path: frame.to_csv(path, quoting=csv.QUOTE_ALL, encoding="utf-8-sig"),
        "UTF-16": lambda path: frame.rename(columns=str.upper).to_csv(path, sep="\t", index=False, encoding="utf-16"),
        "title": lambda path: path.write_text("Survey of 2024, final\n\n" + frame.to_csv(sep="|", index=False)),
        "split": lambda path: frame.to_json(path, orient="split", double_precision=15),
        "offset.xlsx": lambda path: frame.to_excel(path, index=False, startrow=2, startcol=1),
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
    points = generator.random((n, len(axes))) * generator.choice([1, 100, 1000])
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


def layers(layer):
    """Ways to write a layer in degrees."""
    ways = {
        f"{crs}{suffix}": lambda path, crs=crs: layer.to_crs(crs).to_file(path)
        for crs in (4326, 3857, 4283)
        for suffix in (".gpkg", ".shp", ".geojson")
    }
    ways[".kml"] = lambda path: layer.to_file(path, driver="KML")
    ways["WKB.parquet"] = layer.to_parquet
    ways["native.parquet"] = lambda path: layer.to_parquet(path, geometry_encoding="geoarrow")
    ways["WKT"] = layer.to_wkt(rounding_precision=-1).to_csv
    ways["WKB"] = lambda path: layer.to_wkb(hex=True).to_csv(path, sep=";", index=False)
    return ways


def map_files(generator):
    n, sphere = int(generator.integers(3, 15)), pyproj.Geod(a=6371008.8, b=6371008.8)
    points = generator.uniform([-170, -60], [170, 60]) + generator.normal(0, generator.choice([0.05, 2]), (n, 2))
    sites, names = nx.complete_graph(n), [f"Site {k}" for k in range(n)]
    for u, v, data in sites.edges(data=True):
        data["weight"] = sphere.inv(*points[u], *points[v])[2] / 1000
    table = pd.DataFrame({"name": names, "homes": generator.integers(1, 500, n)})
    ways = layers(geopandas.GeoDataFrame(table, geometry=shapely.points(points), crs=4326))
    named = tables(table.assign(lat=points[:, 1], lon=points[:, 0]))
    ways |= {name: write for name, write in named.items() if "no header" not in name and "unnamed" not in name}
    yield from ((name, write, sites) for name, write in ways.items())

    roads = nx.random_labeled_tree(n, seed=generator)
    roads.add_edges_from(nx.gnp_random_graph(n, 0.2, seed=generator).edges)
    ends = [edge[:: generator.choice([1, -1])] for edge in roads.edges]
    lines = [shapely.LineString([points[u], points[u] + generator.normal(0, 0.1, 2), points[v]]) for u, v in ends]
    for edge, line in zip(ends, lines, strict=True):
        roads.edges[edge]["weight"] = sphere.geometry_length(line) / 1000
    columns = {"lanes": generator.integers(1, 4, len(lines)), "Shape_Leng": shapely.length(lines)}
    if generator.random() < 0.5:
        columns |= {"source": [names[u] for u, _ in ends], "target": [names[v] for _, v in ends]}
    ways = layers(geopandas.GeoDataFrame(columns, geometry=lines, crs=4326))
    yield from ((f"lines {name}", write, roads) for name, write in ways.items())


def same(graph, network):
    """By each vertex's costs, since the names may be lost."""

    def profile(each):
        costs = [sorted(cost for *_, cost in each.edges(v, data="weight", default=1)) for v in each]
        return sorted(map(len, costs)), np.sort(list(map(sum, costs))), np.sort(np.concatenate(costs))

    pairs = zip(profile(as_networkx(graph)), profile(network), strict=True)
    return (graph.n, graph.m) == (len(network), network.size()) and all(
        np.allclose(*pair, 1e-9, 1e-4) for pair in pairs
    )


def outcomes(folder, files, seed):
    """For each way of writing: right, asked, or else what went wrong."""
    for number, (name, write, network) in enumerate(files(np.random.default_rng(seed))):
        write(path := folder / f"graph{number}{name[name.index('.') :] if '.' in name else ''}")
        try:
            yield name, "right" if same(load_instance(path), network) else "misread"
        except InputError as error:
            yield name, "asked" if any(same(each, network) for each in advised_graphs(path)) else str(error)


@pytest.mark.parametrize("files", [network_files, point_files, map_files])
@pytest.mark.parametrize("seed", range(12 if THOROUGH else 1))
def test_a_written_graph_comes_back_the_same_or_is_refused_with_the_options_that_make_it_so(tmp_path, files, seed):
    found = dict(outcomes(tmp_path, files, seed))
    assert {name: outcome for name, outcome in found.items() if outcome not in ("right", "asked")} == {}
    assert found["to_csv"] == found["parquet"] == found["semicolons"] == found["title"] == "right"
