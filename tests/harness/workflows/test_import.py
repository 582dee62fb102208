"""Results from elsewhere."""

import json
import shutil
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import harness
from harness.study.verification import verify_study
from instances import load_instance

pytestmark = pytest.mark.usefixtures("without_ray")
GRAPH = "euclidean-n12-s1"
STAR, PATH = " ".join(["-1", *"0" * 11]), " ".join(map(str, range(-1, 11)))
COSTS, TREES = "instance,diameter,best,mean\n", "instance,diameter,seed,seconds,parent\n"


@pytest.fixture
def study(limits_study, tmp_path):
    return shutil.copytree(limits_study, tmp_path / "study")


def network():
    ends, costs = load_instance(GRAPH).edges()
    return nx.Graph((u, v, {"weight": cost}) for (u, v), cost in zip(ends.tolist(), costs, strict=True))


def test_trees_are_rescored_and_keep_their_times(study, command):
    graph = network()
    star, cheapest = graph.degree(0, "weight"), nx.minimum_spanning_tree(graph)
    rows = [(0, 0.5, [(0, v) for v in range(1, 12)]), (0, 1.5, list(cheapest.edges)), (1, 0.25, list(graph.edges(0)))]
    rows.append((1, 9.0, list(cheapest.edges)))
    table = pd.DataFrame(
        [(seed, seconds, json.dumps(edges)) for seed, seconds, edges in rows], columns=["seed", "seconds", "edges"]
    )
    table.assign(instance=GRAPH, diameter=11, cost=1.0, remark="x").to_csv("trees.csv", index=False)
    notes = command("import", "study", "trees.csv", "--algorithm", "Theirs", "--time-limit", "2").err
    assert all(part in notes for part in ("4 trees cost more or less", "1 trees came after", "not used: remark"))
    loaded = harness.load(study)
    (row,) = loaded.select(algorithm="Theirs").table().itertuples()
    least = cheapest.size("weight")
    assert (row.diameter, row.budget, row.runs) == (11, "2 s", 2) and verify_study(study).faults == []
    assert [row.best, row.mean, row.seconds_to_best] == pytest.approx([least, (least + star) / 2, 0.875])
    assert loaded.select(algorithm="Theirs").times_to_targets([0])["seconds"].tolist() == [1.5, float("inf")]
    assert (
        "already" in command("import", "study", "trees.csv", "--algorithm", "Theirs", "--time-limit", "2", status=2).err
    )
    assert "Choose another" in command("import", "study", "trees.csv", "--algorithm", "rgh", status=2).err


@pytest.mark.parametrize("name", ["front.csv", "front.parquet"])
def test_what_solve_writes_comes_back_as_a_whole_front(command, name):
    command("solve", GRAPH, "--algorithm", "rgh", "--max-evaluations", "50", "--output", name)
    assert "no times" in command("import", "new", name, "--algorithm", "Theirs").err
    study, written = harness.load("new"), harness.solve(GRAPH, "rgh", max_evaluations=50).front
    assert study.fronts[["diameter", "cost"]].equals(written[["diameter", "cost"]]) and len(written) > 2
    assert study.table()["seconds_to_best"].isna().all() and study.report().exists()


def test_published_costs_are_shown_and_flagged_and_change_nothing_else(study, command):
    command("prove", f"instance={GRAPH}", "diameter=3,4", "study=study")
    before = harness.load(study)
    three, four = before.proofs().sort_values("diameter_limit")["cost"]
    rows = f"{GRAPH},3,{int(1000 * three) / 1000},9\n{GRAPH},4,{four - 0.01:.3f},\n"
    rows += f"euclidean-n12-s2,4,0.5,\n{GRAPH},1,9,9\n"
    Path("costs.csv").write_text(COSTS + rows)
    assert command("import", "study", "costs.csv", "--algorithm", "=Paper").err.count("below a proven") == 3
    after = harness.load(study)
    table = after.table()
    assert table.query("published")[["diameter", "budget", "below_bound"]].to_numpy().tolist() == [
        [limit, "as published", limit != 3] for limit in (1, 3, 4, 4)
    ]
    assert table.query("not published").reset_index(drop=True).equals(before.table())
    assert all(getattr(after, name)().equals(getattr(before, name)()) for name in ("references", "pairs", "indicators"))
    page = after.select(instance=GRAPH).report().read_text()
    assert "=Paper (as published)" in page and f"{four - 0.01:.3f} !" in page and "Costs as published" in page


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (f"{COSTS}{GRAPH},4,5,6\nestein7,4,5,6", 'line 3: the study has no instance "estein7"'),
        (f"{COSTS}{GRAPH},4,5,6\ncosts.csv,4,5,6", "line 3: the study has no instance"),
        (f"{COSTS}{GRAPH},4,5,6\n\n{GRAPH},3,n/a,6", 'line 4: best "n/a" is not a number'),
        (f"{COSTS}{GRAPH},4.5,5,6", "line 2: diameter 4.5 is not a whole number"),
        (f"{COSTS}{GRAPH},,5,6", "line 2: the diameter is empty"),
        (f"{COSTS}{GRAPH},4,-5,6", "line 2: best -5 is not a number of 0 or more"),
        (f"{COSTS}{GRAPH},4,7,6", "line 2: the best cost is above the mean"),
        (f"{COSTS}{GRAPH},4,,", "line 2: it has neither"),
        (f"{COSTS}{GRAPH},4,5,6,7", "line 2: it has more than 4 cells"),
        (f"{COSTS}{GRAPH},4,5,6\n{GRAPH},4,5,6", "line 3: this instance and diameter are in an earlier row"),
        (COSTS, "line 1: there is no row"),
        (f"instance,best\n{GRAPH},5", 'line 1: published costs need a column "diameter"'),
        (f"instance,diameter,cost\n{GRAPH},4,5", "line 1: it needs trees"),
        (f"name,diameter,best\n{GRAPH},4,5", 'line 1: it needs a header with a column "instance"'),
        (f"{TREES}{GRAPH},4,0,1,{STAR}\n{GRAPH},4,1,1,{PATH}", "line 3: the tree has diameter 11, above its limit"),
        (f"{TREES}{GRAPH},4,0,1,{STAR} 0", "line 2: this is no spanning tree"),
        (f"{TREES}{GRAPH},4,0,1,", "line 2: this is no spanning tree"),
        (f"{TREES}{GRAPH},4,0,1,{STAR.replace('-1', '1')}", "line 2: this is no spanning tree"),
        (f"{TREES}{GRAPH},4,0,1,{STAR}.5", 'line 2: "0.5" in parent'),
        (f"{TREES}{GRAPH},4,0,soon,{STAR}", 'line 2: seconds "soon"'),
    ],
)
def test_a_malformed_file_is_refused_with_its_line_and_changes_nothing(study, command, text, complaint):
    def files():
        return {path: path.read_bytes() for path in study.rglob("*") if path.is_file() and path.name != ".lock"}

    Path("costs.csv").write_text(text)
    before = files()
    assert f"costs.csv, {complaint}" in command("import", "study", "costs.csv", "--algorithm", "X", status=2).err
    assert files() == before
    command("import", "new", "costs.csv", "--algorithm", "X", status=2)
    assert not Path("new").exists()


def test_a_spreadsheet_s_form_gives_the_same_costs(command):
    Path("costs.csv").write_bytes(f"Table 3\r\nInstance;D;Best;Avg\r\n{GRAPH};4;3,5;3,75\r\n".encode("utf-16"))
    pd.DataFrame({"instance": [GRAPH], "diameter": [4], "best": [3.5], "mean": [3.75]}).to_excel(
        "costs.xlsx", index=False
    )
    for name in ("costs.csv", "costs.xlsx"):
        command("import", "new", name, "--algorithm", name)
    assert harness.load("new").table()[["diameter", "best", "mean"]].to_numpy().tolist() == [[4, 3.5, 3.75]] * 2
