"""`prove`, `verify --certificates` and `solve --workers`, on a real pool."""

import shutil
import signal

import pandas as pd
import pytest

import harness
from algorithms.exact import Exact
from harness.study.proofs import certificate_paths
from instances import load_instance
from tests.support.effort import THOROUGH
from tests.support.proving import stored_tasks
from tests.support.running import finished, run, started, treefront, wait_until
from tests.support.studies import result_of, write_study

GRAPHS = "euclidean-n30-s2", "random-n20-s1"


def exact_costs(name, bound=None):
    return [point.cost for point in run(load_instance(name), Exact(), limit=bound).front]


@pytest.fixture(scope="module")
def proved(tmp_path_factory):
    """A benchmark, and then proofs of its graphs' fronts."""
    path = tmp_path_factory.mktemp("proved") / "study"
    runs = [(name, each, seed) for name in GRAPHS for each in ("nsga2", "rgh") for seed in (0, 1)]
    write_study(path, [result_of(*each, generations=3) for each in runs])
    assert set(harness.load(path).references()["reference"]) == {"best of this study"}
    harness.prove(instance=list(GRAPHS), study=path)
    return path


@pytest.fixture
def copy(proved, tmp_path):
    return shutil.copytree(proved, tmp_path / "study")


def test_a_proof_is_a_run_in_the_tables_and_the_reference_of_the_others(proved):
    study = harness.load(proved)
    fronts = pd.read_parquet(proved / "fronts.parquet").query("algorithm == 'prove'")
    for name in GRAPHS:
        assert fronts[fronts["instance"] == name]["cost"].tolist() == pytest.approx(exact_costs(name), rel=1e-9)
    references = study.references()
    assert fronts["proven"].all() and set(references["reference"]) == set(study.proofs()["result"]) == {"certified"}
    assert references["points"].equals(references["certified_points"]) and not references["proven_gap"].any()
    assert (study.indicators()["gap"] > 0).all()
    for table in (study.ranking(), study.indicators(), study.gaps(), study.over_time("gap")):
        assert set(table["algorithm"]) == {"nsga2", "rgh"}


def test_a_later_sweep_and_an_export_leave_the_proofs_out(copy, command):
    printed = command("sweep", f"instance={GRAPHS[1]}", "algorithm=rgh", "max_generations=3", "study=study").out
    assert "0 to run" in printed and "fronts: 1 certified" in printed and "prove " not in printed
    harness.load(copy).export("jmetal", "out")
    assert set(pd.read_csv("out/runs.csv")["algorithm"]) == {"nsga2", "rgh"}


def test_the_report_tells_certified_from_proven(copy):
    write_study(copy, [result_of("euclidean-n9-s1", "exact", seconds=20)])
    page = harness.load(copy).report().read_text()
    assert "2 certified, 1 proven" in page and "optimum (certified)" in page and "optimum (proven)" in page
    assert len(pd.read_csv(copy / "report/tables/proofs.csv")) == 2 and "Algorithms: 3" in page


def test_verify_says_what_is_certified_and_to_what_tolerance(copy, command):
    real, whole = sorted(command("verify", "study", "--certificates").out.splitlines()[:2])
    assert f"whole front of {len(exact_costs(GRAPHS[0]))} trees is certified, to 5." in real and "e-10" in real
    assert "certified, exactly" in whole


@pytest.mark.parametrize("harm", ["lost", "cut"])
@pytest.mark.usefixtures("without_ray")
def test_a_certificate_that_is_harmed_is_a_fault(copy, command, harm):
    path = certificate_paths(sorted((copy / "proofs").iterdir())[0])[2]
    path.unlink() if harm == "lost" else path.write_bytes(path.read_bytes()[:-1])
    printed = command("verify", "study", "--certificates", status=1).out
    assert "is called certified" in printed and ("cut off" in printed) == (harm == "cut")
    assert "faults: 0" in command("verify", "study").out
    if harm == "lost":
        assert sorted(harness.load(copy).references()["reference"]) == ["certified", "proven"]
        assert "1 already done" in command("prove", f"instance={','.join(GRAPHS)}", "study=study").out
        assert "faults: 0" in command("verify", "study", "--certificates").out


def test_what_is_done_is_not_done_again_and_a_dry_run_writes_nothing(copy, command, tmp_path):
    printed = command("prove", f"instance={','.join(GRAPHS)}", "study=study", "time_limit=9").out
    assert printed.startswith("2 proofs planned, 2 already done, 0 to work on.")
    printed = command("prove", f"instance={GRAPHS[0]}", "diameter=5,6", "study=new", "dry_run=true").out
    assert "euclidean-n30-s2, diameter ≤ 5" in printed and "2 to work on" in printed and not (tmp_path / "new").exists()
    assert "prove" in command("status", "study").out


@pytest.mark.parametrize(
    ("argument", "cause"),
    [
        ("seed=1", 'no key "seed"'),
        ("algorithm=mtz", 'no key "algorithm"'),
        ("diamter=4", "diameter"),
        ("diameter=-1", "diameter must be a whole number"),
        ("time_limit=0", "time_limit must be a positive"),
        ("time_limit=1,2", "one value"),
        ("instance=path-n4001-m5000-s1", "at most 4,000"),
    ],
)
def test_bad_keys_are_refused_before_a_study_is_made(command, tmp_path, argument, cause):
    assert cause in command("prove", argument, "study=new", status=2).err and not (tmp_path / "new").exists()


def test_a_proof_goes_on_after_a_kill_an_interrupt_and_its_time_limit(tmp_path):
    arguments, study = ["prove", "instance=euclidean-n80-s1", "study=study"], tmp_path / "study"
    for sign in (signal.SIGKILL, signal.SIGINT):
        with started(tmp_path, *arguments) as process:
            before = stored_tasks(study)
            wait_until(lambda before=before: stored_tasks(study) > before + 8)
            process.send_signal(sign)
            printed = finished(process)
    assert printed.returncode == 130 and "(1 begun)" in printed.stdout and "repeat the command" in printed.stderr
    interrupted = harness.load(study).proofs().iloc[0]
    treefront(tmp_path, *arguments, "time_limit=0.2")
    limited = harness.load(study).proofs().iloc[0]
    assert limited["result"] == "open" and 0.1 < limited["seconds"] - interrupted["seconds"] < 0.21
    assert "trees are certified" in treefront(tmp_path, "verify", "study", "--certificates").stdout
    treefront(tmp_path, *arguments)
    assert "whole front" in treefront(tmp_path, "verify", "study", "--certificates").stdout
    assert harness.load(study).fronts["cost"].tolist() == pytest.approx(exact_costs("euclidean-n80-s1"), rel=1e-9)
    assert "to compare" in harness.load(study).report().read_text()


@pytest.mark.parametrize(("algorithm", "bound"), [("exact", None), ("anneal", 6), ("exact", 7)][: 3 if THOROUGH else 2])
def test_two_workers_find_what_one_proves(tmp_path, algorithm, bound):
    options = ["--algorithm", algorithm, "--time-limit", 60 if algorithm == "exact" else 2, "--output", "front.parquet"]
    options += ["--diameter", bound] if bound else []
    printed = treefront(tmp_path, "solve", GRAPHS[0], "--workers", 2, *options)
    front = pd.read_parquet(tmp_path / "front.parquet")
    assert front["cost"].tolist() == exact_costs(GRAPHS[0], bound)
    assert front["proven"].all() == ("roven" in printed.stdout.splitlines()[-1]) == (algorithm == "exact")
