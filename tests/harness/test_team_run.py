import pandas as pd
import pytest

from algorithms.exact import Exact
from harness.runs.journal import Report
from harness.solving.team_run import _combined
from instances import load_instance
from tests.support.running import run, treefront

GRAPH = "euclidean-n30-s2"


@pytest.mark.parametrize(("algorithm", "bound"), [("exact", None), ("exact", 7), ("anneal", 6)])
def test_two_workers_find_what_one_proves(tmp_path, algorithm, bound):
    options = ["--algorithm", algorithm, "--time-limit", 60 if algorithm == "exact" else 2, "--output", "front.parquet"]
    printed = treefront(tmp_path, "solve", GRAPH, "--workers", 2, *options, *(["--diameter", bound] if bound else []))
    front = pd.read_parquet(tmp_path / "front.parquet")
    assert front["cost"].tolist() == [point.cost for point in run(load_instance(GRAPH), Exact(diameter=bound)).front]
    assert front["proven"].all() == ("roven" in printed.stdout.splitlines()[-1]) == (algorithm == "exact")


def test_one_diameter_is_bounded_only_by_the_weakest_member():
    reports = [(0, "restrict", (6,)), (0, "bound", (6, 50.0)), (1, "bound", (6, 40.0)), (1, "bound", (6, 60.0))]
    posts = [(member, Report(0, 0, 0, None, kind, arguments)) for member, kind, arguments in reports]
    assert [report.arguments for report in _combined(None, posts, 2)] == [(6,), (6, 40.0), (6, 50.0)]
