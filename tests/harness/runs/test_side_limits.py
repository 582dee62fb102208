"""Side limits as a user meets them: stated, enforced for every algorithm, stored and checked."""

import json
from dataclasses import dataclass
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

import treefront
from harness.checker.network import Network, Rejected
from harness.study.proofs import certificate_paths
from harness.workflows.solve.request import load_network
from instances import InputError
from instances.options import ReadOptions
from instances.rules.options import RuleOptions
from tests.support.proving import check_file

# A cross around A, with F beyond B. The minimum spanning tree has four links at A, and costs 50.
SITES = "name,x,y,ports,kw\nA,0,0,2,\nB,10,0,2,3\nC,0,10,2,1\nD,-10,0,2,1\nE,0,-10,2,1\nF,20,0,1,2.5\n"
DIAGONAL = 200**0.5
MINE = "def no_spoke_to_f(problem, parent):\n    return bool(parent[5] != 1 and parent[1] != 5)\n"


@pytest.fixture(autouse=True)
def sites(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sites.csv").write_text(SITES)
    Path("mine.py").write_text(MINE)


def solve(algorithm="exact", **keywords):
    return treefront.solve("sites.csv", algorithm, max_evaluations=20_000, **keywords)


@dataclass(frozen=True)
class Cheat:
    """Offers the minimum spanning tree, whatever the limits."""

    def solve(self, graph, budget, seed, sink):
        ends, costs = graph.edges()
        network = nx.Graph((u, v, {"weight": cost}) for (u, v), cost in zip(ends.tolist(), costs, strict=True))
        sink.offer(list(nx.minimum_spanning_tree(network).edges))


@dataclass(frozen=True)
class Reader:
    """Notes what it sees of the problem, and offers a path from each root."""

    obeys_side_limits = True

    def solve(self, graph, budget, seed, sink):
        problem = sink.problem
        sink.note("seen", f"{problem.max_degree.tolist()} {problem.capacity} {problem.demand.sum()} {problem.max_path}")
        sink.offer([-1, 0, 3, -1, 3, 1])


def test_a_plan_has_the_load_of_each_link_and_the_path_of_each_site(command):
    outputs = [word for name in ("p.edges.csv", "p.sites.csv", "p.json", "p.graphml") for word in ("--output", name)]
    limits = "--root", "A", "--capacity", 6, "--demand", "KW", "--max-path", 20, "--hops", 3
    printed = command("solve", "sites.csv", *limits, "--algorithm", "exact", *outputs).out
    assert "The largest load is 5.5. The longest path is 20." in printed
    loads, paths = {"B": 5.5, "C": 1, "D": 1, "E": 1, "F": 2.5}, {"B": 10, "C": 10, "D": 10, "E": 10, "F": 20}
    links = pd.read_csv("p.edges.csv", index_col="child")
    assert links["load"].to_dict() == loads and links["path_length"].to_dict() == paths
    assert pd.read_csv("p.sites.csv", index_col="name")["path_length"].to_dict() == paths | {"A": 0}
    (tree,) = json.loads(Path("p.json").read_text())
    assert {edge[1]: load for edge, load in zip(tree["edges"], tree["load"], strict=True)} == loads
    assert tree["path_length"] == [0, *paths.values()]
    assert nx.read_graphml("p.graphml").edges["B", "F"]["load"] == 2.5


@pytest.mark.parametrize(
    "keywords, message",
    [
        (
            {"root": "A", "max_degree": 2, "hops": 2},
            "2 links a site and 2 hops one root reaches at most 5 sites, and th",
        ),
        ({"max_degree": 2, "diameter": 4}, "diameter 4 a tree reaches at most 5 sites.*at least diameter=5"),
        ({"max_degree": 1}, "a tree reaches at most 2 sites"),
        ({"root": "A", "capacity": 2.7, "demand": "kw"}, "above the capacity 2.7 \\(1\\): B has 3"),
        ({"root": "A", "capacity": 2, "max_degree": 2}, "2 links of capacity 2, and the demand is 5 in all"),
        ({"root": "A", "max_path": 15}, "shortest path is longer than 15 \\(1\\): F has 20"),
        ({"max_degree": "ports", "keep": [("F", "B"), ("F", "C")]}, "more kept links .*F has 2"),
        ({"root": "A", "max_degree": 2, "max_path": 20}, "the search has ruled out every tree"),
        ({"capacity": 3}, "there is none. Name it with root"),
        ({"max_degree": 0}, "whole number of 1 or more"),
        ({"max_degree": 2.5}, "whole number of 1 or more"),
        ({"max_degree": "sockets"}, 'no column "sockets". Their other columns: ports, kw'),
        ({"max_degree": "kw"}, "these lack one: A, F"),
        ({"root": "B", "demand": "kw"}, "these lack one: A"),
        ({"root": "A", "capacity": "much"}, "positive number"),
        ({"root": "A", "max_path": "12km"}, "Give a bare number"),
        ({"constraint": "mine.absent"}, "cannot load mine.absent"),
        ({"constraint": lambda problem, parent: None}, "must return True or False"),
    ],
)
def test_a_refusal_gives_its_reason(keywords, message):
    with pytest.raises(InputError, match=message):
        solve(**keywords)


def test_a_search_that_finds_nothing_does_not_call_it_impossible(command):
    limits = "--root", "A", "--max-degree", 2, "--max-path", 20
    assert "No tree was found" in command("solve", "sites.csv", *limits, "--max-evaluations", 20_000).out


def test_a_path_is_measured_in_the_lengths_of_links_and_not_in_their_costs():
    Path("links.csv").write_text("from,to,cost,Length (km)\nA,B,1,3\nB,C,1,3\nA,C,9,4\nC,A,10,1\n")
    costs = {
        limit: treefront.solve("links.csv", "exact", root="A", hops=2, max_path=limit).links()
        for limit in ("6km", "5900m", 4)
    }
    assert [links["cost"].sum() for links in costs.values()] == [2, 10, 10]
    assert costs[4]["length"].tolist() == [3, 4]


def test_an_existing_link_is_free_and_still_has_its_length():
    links = solve(root="A", existing=[("C", "F")], max_path=30, hops=3).links()
    assert not links["existing"].any()
    assert solve(root="A", existing=[("C", "F")], max_path=33, hops=3).links()["cost"].sum() == 40


def test_score_names_each_limit_that_a_network_breaks():
    star = [("A", site) for site in "BCDE"] + [("B", "F")]
    limits = {"root": "A", "max_degree": "ports", "capacity": 5, "demand": "kw", "max_path": 40}
    assert treefront.score("sites.csv", star, time_limit=0.1, **limits).broken == [
        "sites with more links than they may have (1): A has 4",
        "sites whose link carries more than 5 (1): B has 5.5",
    ]


def test_within_counts_from_the_cheapest_tree_under_the_limits():
    assert solve(root="A", max_degree=2, within="0%").front["cost"].item() == pytest.approx(30 + 2 * DIAGONAL)


@pytest.mark.parametrize("roots", [{}, {"root": "A"}, {"root": ["A", "F"]}])
def test_an_algorithm_that_ignores_a_limit_has_no_tree_and_never_wins(roots, without_ray):
    algorithms = {"cheat": Cheat(), "anneal": "anneal", "nsga2": "nsga2", "rgh": "rgh"}
    keys = {"max_degree": 2, "seed": range(3), "max_evaluations": 3000, "study": "s"}
    study = treefront.sweep(instance="sites.csv", algorithm=algorithms, **keys, **roots)
    runs = study.runs.set_index("algorithm")
    assert set(runs["status"]) <= {"ok", "optimal"} and "cheat" not in set(study.fronts["algorithm"])
    assert json.loads(runs["details"]["cheat"].iloc[0]) == {"trees_beyond_side_limits": 1}
    for parent in study.fronts["parent"]:
        assert (np.bincount(parent[parent >= 0], minlength=6) + (parent >= 0)).max() <= 2
    volumes = study.indicators().groupby("algorithm")["hypervolume"].mean()
    assert volumes["cheat"] == 0 < volumes["anneal"]


def test_a_plug_in_that_obeys_side_limits_reads_them_from_its_problem():
    solution = solve(Reader(), root="A,D", max_degree="ports", capacity=9, max_path=50)
    assert solution._result.outcome.details["seen"] == "[2, 2, 2, 2, 2, 1] 9.0 6.0 50.0"
    assert solution.front["cost"].item() == pytest.approx(20 + 2 * DIAGONAL)


def test_limits_are_swept_stored_in_every_row_and_verified(command, without_ray):
    keys = "instance=sites.csv", "algorithm=exact", "root=A", "max_degree=2,ports,null", "capacity=3", "study=s"
    command("sweep", *keys)
    runs, fronts = (pd.read_parquet(f"s/{table}.parquet") for table in ("runs", "fronts"))
    degrees = runs.set_index("problem")["max_degree"].fillna(0).to_dict()
    assert degrees == {"sites(max_degree=2)": 2, "sites(max_degree=ports)": 2, "sites": 0}
    assert set(fronts["capacity"]) == {3}
    assert runs["graph_hash"].nunique() == 3 and runs["proven"].all()
    command("verify", "s")
    command("report", "s")
    path = next(Path("s/fronts.parquet").iterdir())
    table = pq.read_table(path)
    rows = [row | {"parent": [-1, 0, 0, 0, 0, 1], "cost": 50.0} for row in table.to_pylist()]
    pq.write_table(table.from_pylist(rows, table.schema), path)
    printed = command("verify", "s", status=1)
    assert "it breaks a limit: sites with more links" in printed.out + printed.err


def test_a_constraint_holds_for_every_algorithm_and_is_part_of_the_problem(command, without_ray):
    keys = "instance=sites.csv", "algorithm=exact,anneal,nsga2", "root=A", "max_evaluations=3000", "study=s"
    command("sweep", *keys, "constraint=mine.no_spoke_to_f")
    study = treefront.load("s")
    assert all(parent[5] != 1 and parent[1] != 5 for parent in study.fronts["parent"])
    assert study.fronts["cost"].min() == 60 and set(study.runs["constraint"]) == {"mine.no_spoke_to_f"}
    assert [path.read_text() for path in Path("s/plugins").glob("*/mine.py")] == [MINE]
    command("verify", "s")
    run_id = study.runs.query("algorithm == 'anneal'")["run_id"].item()
    assert "The trees agree" in command("replay", "s", run_id).out
    with pytest.raises(InputError, match="does not load its constraint"):
        treefront.solve(study.graph("sites"))
    Path("mine.py").write_text(f"# A comment is no edit.\n{MINE}")
    command("sweep", *keys, "constraint=mine.no_spoke_to_f")
    assert len(treefront.load("s").runs) == 3
    Path("mine.py").write_text(MINE.replace("!= 1", "!= 0"))
    command("sweep", *keys, "constraint=mine.no_spoke_to_f")
    assert treefront.load("s").runs["graph_hash"].nunique() == 2
    assert "as it was then" in command("replay", "s", run_id, status=2).err


def test_a_function_can_be_the_constraint_of_a_sweep(without_ray):
    def shallow_f(problem, parent):
        return parent[5] == 0

    study = treefront.sweep(instance="sites.csv", algorithm="exact", root="A", constraint=shallow_f, study="s")
    assert study.fronts["cost"].tolist() == [60]


def test_a_certificate_for_a_limit_on_degrees_verifies_and_fails_for_another(command, without_ray, tmp_path):
    command("prove", "instance=euclidean-n16-s3", "root=0", "hops=3", "max_degree=3", "study=s")
    assert "is certified" in command("verify", "s", "--certificates").out
    (path,) = certificate_paths(next(Path("s/proofs").iterdir()))
    own, looser = (
        Network(load_network("euclidean-n16-s3", ReadOptions(), RuleOptions(root=0, max_degree=most)))
        for most in (3, 4)
    )
    assert check_file(own, path).diameter == 3
    with pytest.raises(Rejected, match="another graph"):
        check_file(looser, path)
    forged = tmp_path / "forged"
    forged.write_bytes(path.read_bytes().replace(own.hash.encode(), looser.hash.encode()))
    with pytest.raises(Rejected, match=r"without cause|ends before"):
        check_file(looser, forged)
    assert "cannot cover capacity" in command("prove", "instance=sites.csv", "root=A", "capacity=3", status=2).err
