from pathlib import Path

import pandas as pd
import pytest

from harness.analysis.fairness import timing_warnings
from harness.config.composer import CONF, hydra_session
from harness.config.multirun import compose_variant, expand_multirun
from harness.config.problems import load_problems
from harness.pool.cluster.cpus import usable_cpus
from harness.runs.shipped import config_names, plain_config
from harness.study.contents import read_contents
from harness.workflows.solve.one_run import variant_of
from harness.workflows.sweep.plan import make_plan
from tests.support.shared import SHARED
from tests.support.studies import result_of, write_study


@pytest.fixture
def plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def make(arguments):
        with hydra_session() as composer:
            ((_, jobs),) = expand_multirun(composer, arguments.split())
        return make_plan(jobs, load_problems(jobs), read_contents(Path("study")), rerun=False)

    return make


def missing_runs(plan):
    return map(plan.missing_run, range(len(plan.missing)))


def test_run_ids_ignore_order_spelling_and_repeats(plan):
    first = plan("algorithm=nsga2,ott seed=range(3) time_limit=1,2 instance=random-n5-s1,random-n6-s1")
    second = plan("instance=[random-n6-s1,random-n5-s1] time_limit=2.0,1.0 seed=2,1,0,0 algorithm=ott,nsga2")
    assert first.ids.tolist() == second.ids.tolist() and len(first.ids) == 2 * 2 * (3 + 1)


def test_our_configs_give_the_same_variants_with_and_without_hydra():
    cases = [(file.stem, {"diameter": 7}) for file in (CONF / "algorithm").glob("*.yaml")]
    cases += [("nsga2", {"population": 20, "ranking": "peel", "crowding": False, "front": None, "label": "a b"})]
    with hydra_session() as composer:
        composed = [compose_variant(composer, *case) for case in cases]
    assert all(plain_config(*case) for case in cases) and [variant_of(*case, None) for case in cases] == composed
    assert variant_of("anneal", {"reheat": "${algorithm.restart_heat}"}, None).config()["reheat"] == 0.5


def test_a_wider_grid_adds_only_the_new_runs(plan):
    write_study(Path("study"), [result_of("random-n5-s1", "nsga2", seed, generations=2) for seed in (0, 2)])
    wider = plan("instance=random-n5-s1 seed=range(4) max_generations=2 algorithm.ranking=count")
    assert sorted(run.seed for run in missing_runs(wider)) == [1, 3]


def test_variants_are_labelled_by_what_differs_from_the_defaults(plan):
    runs = missing_runs(plan("algorithm.population=null,50 algorithm.mutation_rate=0,0.5"))
    assert {run.variant.label for run in runs} == {
        "nsga2",
        "nsga2(population=50)",
        "nsga2(mutation_rate=0.5)",
        "nsga2(mutation_rate=0.5, population=50)",
    }


def test_within_a_seed_long_runs_go_first_and_the_rest_is_shuffled(plan):
    runs = list(missing_runs(plan("algorithm=nsga2,moea seed=range(20) time_limit=1,9")))
    assert [run.budget.seconds for run in runs] == [9, 9, 1, 1] * 20
    assert {run.variant.label for run in runs[::4]} == {"nsga2", "moea"}


def test_a_count_alone_has_no_time_limit_and_no_budget_has_five_seconds(plan):
    assert [next(missing_runs(plan(keys))).budget.seconds for keys in ("max_evaluations=9", "seed=1")] == [None, 5]


def test_two_graphs_never_share_a_name_and_one_graph_runs_once(plan, capsys):
    for folder, cost in (("a", 1), ("b", 2), ("c", 1)):
        Path(folder).mkdir()
        Path(folder, "rede é.txt").write_text(f"2 1\n0 1 {cost}\n")
    planned = plan("instance=*/*.txt")
    assert len({run.problem for run in missing_runs(planned)}) == len(planned.ids) == 2
    assert "another graph is already called rede é" in capsys.readouterr().err


def test_a_dry_run_counts_runs_and_hours_and_writes_nothing(command, tmp_path):
    write_study(Path("study"), [result_of("random-n5-s1", "ott", seconds=1800.0)])
    before = sorted(tmp_path.rglob("*"))
    printed = command(
        "sweep",
        "instance=random-n5-s1",
        "algorithm=ott,moea",
        "seed=range(30)",
        "time_limit=1800",
        "study=study",
        "dry_run=true",
    )
    summary, _, _, listed, folder = printed.out.splitlines()
    assert summary == "31 runs planned, 1 already done, 30 to run. At worst 15.0 CPU hours."
    assert (listed.split(), folder) == (["moea", "random-n5-s1", "1800", "s", "0-29", "30"], "Study: study")
    assert sorted(tmp_path.rglob("*")) == before


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        ("0::/jobs/7\n", {"jobs/cpu.max": "150000 100000", "jobs/7/cpu.max": "max 100000"}),
        (
            "3:memory:/\n2:cpu,cpuacct:/\n",
            {"cpu,cpuacct/cpu.cfs_quota_us": "50000", "cpu,cpuacct/cpu.cfs_period_us": "100000"},
        ),
    ],
)
def test_workers_are_sized_by_affinity_and_cgroup(tmp_path, monkeypatch, membership, files):
    monkeypatch.setattr("os.sched_getaffinity", lambda pid: {0, 3, 5}, raising=False)
    (tmp_path / "cgroup").write_text(membership)
    assert usable_cpus(tmp_path, tmp_path / "cgroup") == 3
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert usable_cpus(tmp_path, tmp_path / "cgroup") == 1


def test_starved_runs_and_mixed_processors_are_warned_of():
    fair = pd.DataFrame({"time_limit": 1.0, "wall_seconds": 1.0, "cpu_seconds": [0.99, 0.95], "cpu_model": "A"})
    fair = fair.assign(target="algorithms.annealing.Anneal", reference_time=False)
    assert timing_warnings(fair) == []
    starved, mixed = timing_warnings(fair.assign(cpu_seconds=[0.99, 0.5], cpu_model=["A", "B"]))
    assert starved.startswith("1 of 2 timed runs") and "(A; B)" in mixed
    assert timing_warnings(fair.assign(cpu_seconds=0.5, cpu_model=["A", "B"], reference_time=True)) == []


@pytest.mark.parametrize(("table", "runs"), [(1, 13), (2, 48), (3, 40), (4, 48), (5, 44), (6, 8)])
def test_the_thesis_s_experiments_have_its_number_of_runs(command, table, runs):
    if table in (2, 3, 4) and not (SHARED / "data").is_dir():
        pytest.skip("the public data sets are not here")
    assert command("sweep", f"experiment=thesis/table{table}", "dry_run=true").out.startswith(f"{runs} runs planned")


def test_the_config_of_each_algorithm_has_the_defaults_of_its_class():
    assert [variant_of(name, {}, None).label for name in config_names()] == config_names()
