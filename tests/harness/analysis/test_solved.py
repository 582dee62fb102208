"""The table and the figures of exact methods, on runs whose figures can be worked out by hand."""

import math
from dataclasses import replace

import pytest

import treefront
from harness.runs.status import Status
from tests.support.studies import result_of, write_study

GRAPHS = ["euclidean-n6-s1", "euclidean-n6-s2", "euclidean-n8-s1"]


def made(graph, name, seconds, nodes, root, final=None, time_limit=10):
    """A run with the optimal tree within diameter 4, and with bounds that are shares of its cost."""
    result = result_of(graph, "exact", params=(("diameter", 4),), seconds=time_limit)
    outcome, cost = result.outcome, result.outcome.front[0].cost
    outcome = replace(outcome, wall_seconds=seconds, nodes=nodes, root_bounds=[cost * root] * 5)
    if final:
        point = outcome.front[0]._replace(lower_bound=cost * final, proven=False)
        outcome = replace(outcome, status=Status.OK, lower_bounds=[cost * final] * 5, front=[point])
    variant = replace(result.run.variant, name=name, label=name)
    return result._replace(
        run=result.run._replace(id=f"{graph[-5:]}{name}{time_limit}", variant=variant), outcome=outcome
    )


@pytest.fixture
def study(tmp_path):
    fast = [made(graph, "fast", seconds, 2, 1.0) for graph, seconds in zip(GRAPHS, (0.0, 1.0, 3.0), strict=True)]
    slow = [made(GRAPHS[0], "slow", 0.5, 10, 0.8), made(GRAPHS[1], "slow", 4.5, 20, 0.5)]
    return treefront.load(write_study(tmp_path, [*slow, made(GRAPHS[2], "slow", 9.2, 60, 0.5, final=0.8), *fast]))


def test_the_table_counts_an_unsolved_run_at_its_limit(study):
    table = study.solved()
    assert list(table) == ["algorithm", "runs", "solved", "seconds", "nodes", "root_gap", "final_gap"]
    assert table["algorithm"].tolist() == ["fast", "slow"]
    expected = [3, 3, 1.0, 2, 0, 0, 3, 2, (1.5 * 5.5 * 11) ** (1 / 3) - 1, 30, (25 + 100 + 100) / 3, 25 / 3]
    assert table.iloc[:, 1:].to_numpy().ravel() == pytest.approx(expected)


def test_budgets_are_not_mixed(tmp_path):
    results = [made(GRAPHS[0], "one", 2.0, 1, 0.5, 0.8, time_limit) for time_limit in (2, 5)]
    table = treefront.load(write_study(tmp_path, results)).solved()
    assert table["budget"].tolist() == ["2 s", "5 s"] and table["seconds"].tolist() == pytest.approx([2, 5])


def test_a_refuted_proof_solves_nothing_and_a_missing_tree_has_an_infinite_gap(tmp_path):
    honest, liar, empty = (made(GRAPHS[0], name, 1.0, 1, 0.5) for name in ("honest", "liar", "empty"))
    point = liar.outcome.front[0]
    point = point._replace(cost=2 * point.cost, lower_bound=2 * point.cost)
    liar = liar._replace(outcome=replace(liar.outcome, front=[point], lower_bounds=[point.cost] * 5))
    empty = empty._replace(outcome=replace(empty.outcome, status=Status.OK, front=[]))
    study = treefront.load(write_study(tmp_path, [honest, liar, empty]))
    table = study.solved().set_index("algorithm")
    assert table["solved"].to_dict() == {"honest": 1, "liar": 0, "empty": 0}
    assert table["final_gap"].to_dict() == {"honest": 0, "liar": math.inf, "empty": math.inf}
    assert study.runs["lower_bound"].iloc[2] == study.runs["lower_bound"].iloc[0]


def height_at(line, x):
    return [y for step, y in line.get_xydata() if step <= x][-1]


def test_the_cactus_and_the_profiles_count_proofs(study):
    fast, slow = study.figure("cactus").axes[0].lines
    assert [height_at(fast, x) for x in (0.9, 1.1, 10)] == [1, 2, 3]
    assert [height_at(slow, x) for x in (0.4, 0.6, 4.6, 10)] == [0, 1, 2, 2]
    fast, slow = study.figure("profiles", measure="seconds").axes[0].lines
    assert [height_at(slow, x) for x in (4.4, 4.6, 1e6)] == pytest.approx([0, 1 / 3, 2 / 3])
    assert height_at(fast, 1) == pytest.approx(1)


def test_scaling_has_a_point_for_each_size(study):
    _, slow = study.figure("scaling", measure="nodes").axes[0].lines
    assert slow.get_xydata().tolist() == [[6, 15], [8, 60]]
    assert study.figure("scaling").axes[0].lines[0].get_xydata().tolist() == [[6, 0], [8, 0]]
    with pytest.raises(treefront.InputError, match="root_gap"):
        study.figure("scaling", measure="depth")


def test_the_report_has_the_table(study):
    folder = study.report().parent
    assert r"slow & 3 & 2 & 3.49 & 30.0 & 75.00 & 8.33 \\" in next(folder.glob("tables/*/solved.tex")).read_text()
    assert "cactus.pdf" in (folder / "index.html").read_text()
