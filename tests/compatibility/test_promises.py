"""What released versions offer. Later ones may add to it, and take nothing away."""

import inspect
import json
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

import harness
from algorithms import Budget, Sink
from harness.cli.main import main
from harness.config.composer import hydra_session, known_keys
from harness.config.multirun import compose_variant
from harness.study.verification import verify_study
from instances import Graph
from tests.support.inline_pool import inline_pool
from tests.support.shared import SHARED
from tests.support.studies import result_of, write_study

HERE = Path(__file__).parent
READING = (
    "--format --cost --ends --header --zeros --asymmetric --unplaced --decimal --encoding "
    "--nodes --component --coordinates --positions --name --remarks"
)
FLAGS = {
    "solve": "--algorithm --time-limit --max-generations --max-evaluations --seed --diameter --workers --set "
    f"--config-dir --output --plot --draw --all {READING}",
    "info": f"--json {READING}",
    "report": "--output --indicator --rope --pool-budgets",
    "export": "--format --output --pool-budgets",
    "check": "--set --config-dir",
    "generate": "--output --format",
    "records": "--output",
    "list": "--config-dir",
    "fetch": "--help",
    "verify": "--help --certificates --max-steps",
    "prove": "--config-dir",
    "tune": "--config-dir",
    "status": "--help",
    "drop": "--algorithm --instance --status --code --budget --yes --undo --purge",
    "import": "--algorithm --time-limit --fronts --decimal --encoding",
    "replay": "--run-stored-code --config-dir --pdb",
    "show": "--help",
    "compile": "--workers",
}
KEYS = (
    "instance algorithm experiment seed time_limit max_generations max_evaluations time_scale memory_limit study rerun "
    f"front repeat_timed dry_run ray.address ray.workers {READING.replace('--', 'read.')}"
)
PARAMETERS = {
    "anneal": "diameter restart_rate restart_heat reheat final_heat",
    "exact": "diameter solver heuristic first_stage",
    "nsga2": "population ranking crowding mutation_rate front encoding crossover mutation",
    "moea": "population children ranking edge_replace_rate edge_delete_rate histogram_patience crowding front",
    "brkga": "population elite_share mutant_share elite_bias ranking front",
    "sms_emoa": "method population mutation_rate front",
    "moead": "method population mutation_rate front",
    "ott": "diameter every_start",
    "rgh": "diameter",
    "level_ea": "diameter population tournament level_mutations centre_rate patience",
    "lbsa": "diameter temperatures chain insertion_rate patience",
    "memetic": "population ranking crowding mutation_rate moves_per_vertex front",
    "mtz": "diameter solver",
    "flow": "diameter solver",
    "two_phase": "phase_one solver phase_two",
    "two_phase_bfs": "phase_one solver",
}
SIGNATURES = {
    "solve": "graph algorithm time_limit max_generations max_evaluations seed workers read config_dir params",
    "sweep": "overrides config_dir keys",
    "prove": "overrides config_dir keys",
    "tune": "overrides config_dir keys",
    "load": "paths pool_budgets",
    "Solution.edges": "self diameter",
    "Solution.figure": "self diameters",
    "Study.graph": "self instance",
    "Study.over_time": "self indicators along at",
    "Study.figure": "self kind instance budget indicator choices",
    "Study.report": "self path indicator rope",
    "Study.export": "self format path",
    **{f"Study.{name}": "self" for name in ("indicators", "gaps", "references", "records", "proofs")},
    **{f"Study.{name}": "self indicator" for name in ("ranking", "instance_tests", "friedman")},
    **{f"Study.{name}": "self indicator rope" for name in ("pairs", "verdict")},
}


@pytest.mark.parametrize("name", FLAGS)
def test_commands_keep_their_flags(name, capsys):
    with pytest.raises(SystemExit):
        main([name, "--help"])
    assert set(FLAGS[name].split()) <= set(re.findall(r"--[a-z-]+", capsys.readouterr().out))


def test_keys_and_parameters_stay():
    assert set(KEYS.split()) <= set(known_keys())
    with hydra_session() as composer:
        for name, parameters in PARAMETERS.items():
            variant = compose_variant(composer, name, {})
            assert set(parameters.split()) <= json.loads(variant.params).keys()
            assert variant.label == name, "its YAML and its class differ in a default"


def test_the_keys_of_tune_and_prove_stay(command):
    tuning = "algorithm=nsga2", "algorithm.population=range(4,9)", "instance=euclidean-n9-s1,euclidean-n9-s2"
    keys = "tune.runs=60", "tune.holdout=1", "tune.seed=3", "tune.output=mine.yaml"
    with inline_pool():
        command("tune", *tuning, *keys, "max_evaluations=20", "study=tuning")
    assert Path("mine.yaml").exists() and 0 < len(harness.load("tuning").runs) <= 60
    keys = "instance=euclidean-n9-s1", "diameter=4", "time_limit=1", "memory_limit=1GB", "rerun=true", "dry_run=true"
    assert "prove(diameter=4)" in command("prove", *keys).out
    fields = "best better gain p verdict importance candidates held_out output picture"
    assert set(fields.split()) <= inspect.signature(harness.Tuning).parameters.keys()


def test_python_names_stay():
    for name, parameters in SIGNATURES.items():
        first, _, method = name.partition(".")
        function = getattr(getattr(harness, first), method) if method else getattr(harness, first)
        assert [
            each for each in inspect.signature(function).parameters if each in parameters.split()
        ] == parameters.split()
    assert issubclass(harness.InputError, ValueError) and issubclass(harness.SweepError, RuntimeError)
    assert {"offer", "population", "bound", "count", "note", "restrict", "seconds"} <= set(dir(Sink))
    assert {"spent", "seconds_left"} <= set(dir(Budget)) and {"m", "edges", "adjacency", "label"} <= set(dir(Graph))


def test_a_study_of_format_1_opens_whole(tmp_path, command):
    path = shutil.copytree(HERE / "format-1", tmp_path / "study")
    study = harness.load(path)
    for table in ("runs", "fronts", "traces"):
        stored = pd.read_parquet(HERE / "format-1" / f"{table}.parquet")
        pd.testing.assert_frame_equal(getattr(study, table)[stored.columns], stored)
    assert (len(study.runs), len(study.instances), verify_study(path).faults) == (6, 2, [])
    assert study.report().exists()
    (first_command,) = study.commands()
    resumed = command(*first_command.split()[1:], "study=study", "dry_run=true")
    assert resumed.out.startswith("6 runs planned, 6 already done")


@pytest.mark.parametrize(("table", "runs"), [(1, 13), (2, 48), (3, 40), (4, 48), (5, 44), (6, 8)])
def test_the_thesis_s_experiments_have_its_number_of_runs(command, table, runs):
    if table in (2, 3, 4) and not (SHARED / "data").is_dir():
        pytest.skip("the public data sets are not here")
    assert command("sweep", f"experiment=thesis/table{table}", "dry_run=true").out.startswith(f"{runs} runs planned")


def test_a_study_of_format_2_opens_whole(tmp_path, command):
    path = shutil.copytree(HERE / "format-2", tmp_path / "study")
    study = harness.load(path)
    for table in ("runs", "fronts", "traces"):
        stored = pd.read_parquet(HERE / "format-2" / f"{table}.parquet")
        pd.testing.assert_frame_equal(getattr(study, table)[stored.columns], stored)
    (first_command,) = study.commands()
    resumed = command(*first_command.split()[1:], "study=study", "dry_run=true")
    assert resumed.out.startswith("6 runs planned, 6 already done") and verify_study(path).faults == []


def test_a_study_of_format_1_is_migrated_when_it_is_extended(tmp_path):
    path = shutil.copytree(HERE / "format-1", tmp_path / "study")
    before = harness.load(path)
    tables = {table: getattr(before, table) for table in ("runs", "fronts", "traces")}
    assert set(before.runs["target"]) == {"algorithms.evolutionary.Nsga2", "algorithms.exact.Exact"}
    assert (
        set(before.references()["reference"]) == {"proven"}
        and before.over_time("gap", along="evaluations")["lag"].any()
    )
    write_study(path, [result_of("euclidean-n6-s1", "nsga2", 2, generations=9)])
    for table, rows in tables.items():
        stored = pd.read_parquet(path / f"{table}.parquet")
        pd.testing.assert_frame_equal(stored[: len(rows)], rows[stored.columns])
    assert harness.load(path).runs["algorithm"].value_counts().to_dict() == {"nsga2": 5, "exact": 2}


def test_a_study_of_format_1_goes_on_with_archives_where_its_experiment_now_has_populations(tmp_path, command):
    shutil.copytree(HERE / "format-1", tmp_path / "study")
    (tmp_path / "experiment").mkdir()
    keys = "instance: euclidean-n6-s1\nseed: [0, 1]\nmax_generations: 9\nfront: population\nstudy: study\ndry_run: true"
    (tmp_path / "experiment/mine.yaml").write_text(f"# @package _global_\n{keys}")
    assert "2 already done" in command("sweep", "--config-dir", ".", "experiment=mine").out
    assert "0 already done" in command("sweep", "--config-dir", ".", "experiment=mine", "front=population").out


def test_the_proofs_of_format_2_open_verify_and_resume(tmp_path, command):
    path = shutil.copytree(HERE / "format-2-proofs", tmp_path / "study")
    before = harness.load(path).proofs()
    assert before["result"].tolist() == ["certified", "certified", "open"]
    assert command("verify", path, "--certificates").out.count("whole front") == 2
    with inline_pool():
        assert "2 already done" in command("prove", "instance=euclidean-n7-s1,random-n7-s1", "study=study").out
        resumed = command("prove", "instance=euclidean-n70-s1", "diameter=5", "study=study")
    assert "(1 begun)" in resumed.out and "anew" not in resumed.err and "discarded" not in resumed.err
    after = harness.load(path).proofs()
    assert after["run_id"].equals(before["run_id"]) and set(after["result"]) == {"certified"}
    assert after["cost"].iloc[-1] == pytest.approx(9.18531015)  # as 694b835 proves it
    assert "faults: 0" in command("verify", path, "--certificates").out


def test_a_study_of_format_3_with_roots_and_a_kept_link_opens_verifies_and_resumes(tmp_path, command):
    path = shutil.copytree(HERE / "format-3-rules", tmp_path / "study")
    keys = "instance=euclidean-n8-s1", "root=[0,3]", "keep=[[1,2]]", "study=study"
    assert harness.load(path).proofs()["result"].tolist() == ["certified"]
    assert "whole front" in command("verify", path, "--certificates").out
    assert "1 already done" in command("prove", *keys).out
    assert "1 already done" in command("sweep", *keys, "algorithm=anneal", "hops=2", "max_evaluations=2000").out
