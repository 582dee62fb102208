"""Results by family and size, against a control, and under limits on hops."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.multitest import multipletests

import treefront
from tests.support.inline_pool import inline_pool

pytestmark = pytest.mark.usefixtures("without_ray")


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    graphs = [f"{kind}-n{n}-s{seed}" for kind in ("euclidean", "random") for n in (10, 14) for seed in (1, 2)]
    with inline_pool():
        return treefront.sweep(
            instance=[*graphs, {"graph": "euclidean-n10-s3", "family": "mine"}],
            algorithm=["rgh", "nsga2", "level_ea"],
            diameter=4,
            seed=range(3),
            max_evaluations=30,
            study=tmp_path_factory.mktemp("mixed"),
        )


def test_each_graph_has_a_family(mixed, command):
    assert mixed.instances["family"].value_counts().to_dict() == {"euclidean": 4, "random": 4, "mine": 1}
    Path("towns").mkdir()
    Path("towns/a.csv").write_text("from,to,cost\na,b,1\nb,c,2\nc,a,4\n")
    study = treefront.sweep(instance="towns/a.csv", root="a", algorithm="rgh", max_evaluations=1, study="s")
    assert study.instances["family"].tolist() == ["towns"]
    printed = command("sweep", "instance={graph:towns/a.csv,family:x}", "root=a", "study=s", "dry_run=true")
    assert "in the family towns, which stays" in printed.err


@pytest.mark.parametrize("by", ["family", "vertices"])
def test_groups_agree_with_pandas(mixed, by):
    runs = mixed.runs.merge(mixed.instances[["instance", by]])
    runs["above"] = 100 * (runs["cost"] / runs.groupby("instance")["cost"].transform("min") - 1)
    cells = runs.groupby([by, "algorithm", "instance"])
    table = mixed.table(by=by).set_index([by, "algorithm"])
    for column, values in (("best", cells["cost"].min()), ("mean_gap", cells["above"].mean())):
        expected = values.groupby([by, "algorithm"]).mean()
        assert table[column][expected.index].tolist() == pytest.approx(expected.tolist())
    ranks = cells["above"].median().round(9).groupby([by, "instance"]).rank().groupby([by, "algorithm"]).mean()
    assert mixed.ranking(by=by).set_index([by, "algorithm"])["mean_rank"][ranks.index].tolist() == ranks.tolist()


def test_whole_fronts_are_grouped_by_their_gaps_alone(tmp_path):
    keys = {"instance": ["euclidean-n8-s1", "euclidean-n8-s2"], "max_evaluations": 1000, "study": tmp_path}
    study = treefront.sweep(algorithm=["exact", "ott"], **keys)
    table = study.table(by="vertices").set_index("algorithm")
    assert table["best"].isna().all() and table["instances"].tolist() == [2, 2]
    assert table["mean_gap"].tolist() == pytest.approx(study.indicators().groupby("algorithm")["gap"].mean().tolist())
    with pytest.raises(treefront.InputError, match="family"):
        study.table(by="colour")


def test_holm_s_correction_is_over_the_pairs_with_the_control_alone(mixed):
    pairs, everyone = mixed.pairs(control="rgh"), mixed.pairs()
    assert pairs["first"].tolist() == ["rgh", "rgh"] and set(pairs["second"]) == {"nsga2", "level_ea"}
    assert sorted(pairs["p"]) == sorted(everyone["p"][(everyone[["first", "second"]] == "rgh").any(axis=1)])
    assert pairs["p_holm"].tolist() == pytest.approx(multipletests(pairs["p"], method="holm")[1])
    tests = mixed.instance_tests(control="rgh")
    for _, own in tests.groupby("instance"):
        assert own["p_holm"].tolist() == pytest.approx(multipletests(own["p"], method="holm")[1]) and len(own) == 2
    assert mixed.ranking(control="rgh").set_index("algorithm")["p_holm"].isna().to_dict()["rgh"]
    assert "against the control rgh: " in " ".join(mixed.verdict(control="rgh")["sentences"][0])
    with pytest.raises(treefront.InputError, match='no algorithm "rhg"'):
        mixed.pairs(control="rhg")


def test_hop_limits_are_imported_and_headed_h_with_their_root(command):
    keys = {"algorithm": ["exact", "rgh"], "max_evaluations": 500, "study": "s"}
    optimum = treefront.sweep(instance="euclidean-n8-s1", root=3, hops=2, **keys).runs["cost"].min()
    rows = f"instance;Root;H;best\neuclidean-n8-s1;3;2;{1.1 * optimum:.6f}\neuclidean-n8-s1;0;2;9.5\n"
    Path("theirs.csv").write_text(rows)
    command("import", "s", "theirs.csv", "--algorithm", "Theirs")
    published = treefront.load("s").table().query("published")
    assert published[["instance", "root", "hops"]].to_numpy().tolist() == [
        ["euclidean-n8-s1", "3", 2],
        ["euclidean-n8-s1(root=0)", "0", 2],
    ]
    assert published["best_gap"].iloc[0] == pytest.approx(10, abs=1e-3) and published["diameter"].isna().all()
    command("report", "s", "--gaps", "--control", "exact")
    header, _, row = next(Path("s/report").glob("tables/*/costs.md")).read_text().splitlines()[2:]
    assert header.startswith("| instance | root | H | reference | exact best | exact gap |")
    assert row.startswith("| euclidean-n8-s1 | 3 | 2 |") and row.endswith("| 10.00 |")
    assert "faults: 0" in command("verify", "s").out


def test_trees_are_imported_under_a_limit_on_hops(limits_study, command):
    shutil.copytree(limits_study, "s")
    star = " ".join(map(str, np.where(np.arange(12) == 5, -1, 5)))
    rows = pd.DataFrame({"instance": ["euclidean-n12-s1"], "hops": 2, "parent": star})
    rows.to_csv("a.csv", index=False)
    assert 'a column "root"' in command("import", "s", "a.csv", "--algorithm", "A", status=2).err
    rows.rename(columns={"hops": "D"}).assign(root=5).to_csv("a.csv", index=False)
    assert 'Head its column "hops"' in command("import", "s", "a.csv", "--algorithm", "A", status=2).err
    rows.assign(root=5).to_csv("a.csv", index=False)
    command("import", "s", "a.csv", "--algorithm", "A")
    (tree,) = pd.read_parquet("s/fronts.parquet").query("algorithm == 'A'").itertuples()
    assert (tree.problem, tree.hop_limit, tree.hops) == ("euclidean-n12-s1(root=5), hops ≤ 2", 2, 1)
