import json
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

from instances import load_instance
from tests.support.running import TREEFRONT

BAD_FILES = {
    "split.txt": "4 2\n0 1 1\n2 3 1\n",
    "negative.txt": "3 2\n0 1 1\n1 2 -4\n",
    "nan.txt": "3 2\n0 1 nan\n1 2 1\n",
    "short.txt": "3 3\n0 1 1\n1 2 1\n",
}
SQUARE = "4 5\n0 1 1\n1 2 1\n2 3 1\n0 2 4\n0 3 9\n"


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("sweep algorithm=nsga2,nsga3", 'unknown algorithm "nsga3". Did you mean "nsga2"'),
        ("sweep experiment=none_such", "unknown experiment"),
        ("sweep time_limt=1", 'unknown key "time_limt". Did you mean "time_limit"'),
        ("sweep +extra=1", 'unknown key "extra"'),
        ("sweep algorithm.populaton=5", 'no parameter "populaton"'),
        ("sweep algorithm=nsga2,mtz algorithm.population=5", 'mtz has no parameter "population"'),
        ("sweep algorithm.population=10,1", "population must be a whole number of 2 or more"),
        ("sweep algorithm=mtz algorithm.solver=cplex", "solver must be one of"),
        ("sweep instance=random-n5-s1,missing.txt", "no such file"),
        ("sweep instance=split.txt", "disconnected"),
        ("sweep instance=negative.txt", "line 3"),
        ("sweep instance=nan.txt", "line 2"),
        ("sweep time_limit=1,0", "time_limit must be a positive"),
        ("sweep time_limit=soon", "time_limit must be a positive"),
        ("sweep max_generations=-5", "max_generations"),
        ("sweep max_evaluations=2.5", "max_evaluations"),
        ("sweep seed=-1", "seed must be"),
        ("sweep seed=range(", "cannot read"),
        ("sweep seed=range(0)", "no values"),
        ("sweep seed", "cannot read"),
        ("sweep ray.workers=0", "ray.workers"),
        ("sweep ray.workers=1,2", "one value"),
        ("sweep memory_limit=5", "with a unit"),
        ("sweep study=split.txt", "cannot write the study"),
        ("sweep --config-dir nowhere", "no such folder"),
        ("sweep --bogus", "unrecognized"),
        ("solve short.txt", "promises 3 edges"),
        ("solve random-n5-s1 --algorithm nope", "unknown algorithm"),
        ("solve random-n5-s1 --time-limit nan", "time_limit"),
        ("solve random-n5-s1 --output front.docx", "must end in"),
        ("solve random-n5-s1 --output nan.txt/front.csv", "cannot write"),
        ("solve cycle-n9-m9-s1 --algorithm ott --diameter 4", "least possible diameter is 8"),
        ("info .", "cannot read"),
        ("swep", 'Did you mean "sweep"'),
    ],
)
def test_bad_input_gets_one_line_and_status_2_before_anything_is_written(command, tmp_path, arguments, complaint):
    for name, text in BAD_FILES.items():
        Path(name).write_text(text)
    printed = command(*arguments.split(), status=2)
    assert complaint in printed.err and printed.err.count("\n") == 1
    assert {path.name for path in tmp_path.iterdir()} == set(BAD_FILES)


def test_info_describes_a_graph(command):
    Path("square.txt").write_text(SQUARE)
    expected = {"vertices": 4, "edges": 5, "mst_cost": 3, "mst_diameter": 3, "min_diameter": 2}
    assert json.loads(command("info", "square.txt", "--json").out).items() >= expected.items()
    assert "mst_cost      3\n" in command("info", "square.txt").out


def test_solve_prints_and_writes_the_front(command):
    Path("square.txt").write_text(SQUARE)
    outputs = [word for kind in ("parquet", "csv", "json") for word in ("--output", f"new/front.{kind}")]
    lines = command("solve", "square.txt", "--algorithm", "mtz", *outputs).out.splitlines()
    assert [line.split() for line in lines[3:5]] == [["2", "6", "100.00%", "proven"], ["3", "3", "0.00%", "proven"]]
    for table in (pd.read_parquet("new/front.parquet"), pd.read_csv("new/front.csv"), pd.read_json("new/front.json")):
        assert table[["diameter", "cost", "proven"]].to_numpy().tolist() == [[2, 6, True], [3, 3, True]]


def test_a_name_stays_text_on_the_terminal_and_in_a_spreadsheet(command):
    Path("=[red]\x1b.txt").write_text(SQUARE)
    printed = command("solve", "=[red]\x1b.txt", "--algorithm", "ott", "--output", "front.csv")
    assert printed.out.startswith(r"=[red]\x1b (4 vertices")
    assert pd.read_csv("front.csv")["instance"][0] == "'=[red]\x1b"


def test_hydra_answers_questions_about_the_config(command):
    assert "population: 7" in command("sweep", "algorithm=moea", "algorithm.population=7", "--cfg", "job").out
    assert "two_phase" in command("sweep", "--help").out


@pytest.mark.parametrize("arguments", [["--help"], ["sweep", "--help"], ["solve", "--help"]])
def test_help_loads_neither_ray_nor_numba(arguments):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", TREEFRONT, *arguments], capture_output=True, text=True, check=True
    )
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "harness" in imported and not imported & {"ray", "numba"}


def test_trees_come_back_with_the_user_s_own_names(command):
    Path("net.csv").write_text("from,to,cost\n=1+1,NA,1\nNA,<b>é & $x$,2\n", encoding="utf-8")
    command("solve", "net.csv", "--output", "tree.csv", "--output", "tree.graphml", "--plot", "tree.svg")
    edges = pd.read_csv("tree.edges.csv", keep_default_na=False)
    assert edges.iloc[:, :4].to_numpy().tolist() == [["'=1+1", "NA", 1, 2], ["NA", "<b>é & $x$", 2, 2]]
    assert list(nx.read_graphml("tree.graphml").edges(data="cost")) == [("=1+1", "NA", 1), ("NA", "<b>é & $x$", 2)]
    assert "&lt;b&gt;é &amp; $x$" in Path("tree.svg").read_text(encoding="utf-8")
    assert "own file" in command("solve", "net.csv", "--output", "net.csv", status=2).err


def test_reading_options_work_in_info_and_in_a_sweep(command):
    Path("matrix.txt").write_text("0 0 2\n0 0 3\n2 3 0\n")
    assert "mst_cost      5" in command("info", "matrix.txt", "--zeros", "missing").out
    assert "read.zeros=missing" in command("sweep", "instance=matrix.txt", status=2).err
    assert "2 runs planned" in command("sweep", "instance=matrix.txt", "read.zeros=missing,cost", "dry_run=true").out


@pytest.mark.parametrize("kind", ["txt", "csv"])
def test_generated_files_give_the_graphs_of_their_names(command, kind):
    names = ["euclidean-n9-s1", "random-n6-s2", "cycle-n8-m12-s3", "path-n3-m2-s1"]
    command("generate", *names, "--format", kind, "--output", "graphs")
    for name in names:
        assert load_instance(f"graphs/{name}.{kind}").content_hash == load_instance(name).content_hash


def test_list_shows_what_can_be_named(command):
    assert {"estein100-1..15", "berlin52", "anneal", "demo"} <= set(command("list").out.split())


def test_a_terminal_gets_progress_and_a_screenful_and_a_pipe_every_point(command, monkeypatch):
    def rows(printed):
        return [line.split()[0] for line in printed.out.splitlines() if line.split()[0].isdecimal()]

    words = ["solve", "euclidean-n80-s1", "--max-generations", "3"]
    whole = rows(command(*words))
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("LINES", "20")
    monkeypatch.setenv("TERM", "xterm")
    printed = command(*words)
    assert len(rows(printed)) == 12 < len(whole) and rows(printed)[::11] == [whole[0], whole[-1]]
    assert "--all" in printed.out and f"{len(whole)} points, largest proven gap" in printed.err
    assert rows(command(*words, "--all")) == whole


def test_a_repeated_rule_is_refused_and_not_dropped(command):
    ended = command("solve", "euclidean-n9-s1", "--root", "0", "--root", "1", status=2)
    assert "--root is given twice" in ended.err
