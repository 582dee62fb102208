"""`prove` remakes what is missing, changed, rejected or damaged."""

import json
import shutil
import sqlite3
from contextlib import closing
from unittest.mock import patch

import pytest

import harness
from algorithms.exact import Exact
from harness.study.proofs import certificate_paths, file_hash
from harness.workflows.prove import checkpoint
from harness.workflows.prove.certificates import Certificates
from instances import load_instance
from tests.support.folders import STORED_STUDIES
from tests.support.proving import brief, checked, hasty, new_proof, work
from tests.support.running import run

OLD_STUDY = STORED_STUDIES / "format-2-proofs"
PROVE = "prove", "instance=euclidean-n7-s1", "study=study"


pytestmark = pytest.mark.usefixtures("without_ray")


def first_certificate(study):
    run_id = harness.load(study).runs.query("instance == 'euclidean-n7-s1'")["run_id"].item()
    return certificate_paths(study / "proofs" / run_id)[0]


def result(study):
    return harness.load(study).proofs().set_index("instance")["result"]["euclidean-n7-s1"]


def test_the_study_records_the_hash_of_each_certificate(command, tmp_path):
    command(*PROVE)
    paths = certificate_paths(first_certificate(tmp_path / "study").parent)
    details = json.loads(harness.load("study").runs["details"].item())
    assert details["certificate_hashes"] == {path.name: file_hash(path) for path in paths} and len(paths) > 1


@pytest.mark.parametrize("old", [False, True])
@pytest.mark.parametrize("harm", ["lost", "cut", "empty"])
def test_a_harmed_certificate_certifies_nothing_and_is_made_again(command, tmp_path, harm, old):
    study = tmp_path / "study"
    shutil.copytree(OLD_STUDY, study) if old else command(*PROVE)
    path, seconds = first_certificate(study), harness.load(study).runs["wall_seconds"].sum()
    path.unlink() if harm == "lost" else path.write_bytes(path.read_bytes()[: -1 * (harm == "cut")])
    assert result(study) == "proven" and "0 already done" in command(*PROVE).out and result(study) == "certified"
    assert "faults: 0" in command("verify", study, "--certificates").out
    assert harness.load(study).runs["wall_seconds"].sum() > seconds


def test_a_certificate_that_the_disk_spoils_is_never_called_certified(command, tmp_path):
    real = Certificates.write
    with patch.object(Certificates, "write", lambda self, claim, records: real(self, claim, [])):
        assert "rejected the certificate" in command(*PROVE, status=1).err
    assert result(tmp_path / "study") == "error" and not list(tmp_path.rglob("*.certificate"))
    command(*PROVE)
    assert result(tmp_path / "study") == "certified"


@pytest.mark.parametrize(
    "damage",
    [
        "DELETE FROM branches WHERE rowid = (SELECT min(rowid) FROM branches)",
        "UPDATE branches SET lower = 2 * lower",
        "UPDATE branches SET state = substr(state, 1, 50)",
        "UPDATE branches SET state = NULL",
        "DELETE FROM pieces WHERE path = ''",
        "DELETE FROM terms",
        "DELETE FROM trees WHERE rowid > 2",
        "UPDATE trees SET parent = zeroblob(8)",
        "UPDATE effort SET json = '[1'",
        "DELETE FROM digests; DELETE FROM branches",
        "the file is cut off",
    ],
)
def test_a_damaged_checkpoint_gives_no_false_bound_and_the_proof_still_ends_certified(tmp_path, damage):
    graph = load_instance("euclidean-n22-s3")
    optimum, path = run(graph, Exact(), limit=5).front[0].cost, tmp_path / checkpoint.FILE
    with hasty():
        assert work(new_proof(graph, tmp_path, 5), 4, change=brief).conclude().status == "ok"
    if damage == "the file is cut off":
        path.write_bytes(path.read_bytes()[:5000])
    else:
        with closing(sqlite3.connect(path)) as database:
            database.executescript(damage)
    proof = new_proof(graph, tmp_path, 5)
    assert proof.front.lower_at(5) <= optimum
    outcome = work(proof).conclude()
    assert (
        outcome.front[0].cost == optimum
        and outcome.details["certified"]
        and checked(graph, tmp_path, outcome, 5).complete
    )
