"""The order of a sweep's runs, and what it records of the user's project."""

import subprocess
from pathlib import Path

import pytest

import treefront

pytestmark = pytest.mark.usefixtures("without_ray")


def test_a_sweep_runs_seed_by_seed(command):
    keys = {"instance": ["euclidean-n6-s1", "euclidean-n6-s2"], "algorithm": ["rgh", "nsga2"], "max_evaluations": 5}
    runs = treefront.sweep(seed=[7, 3, 5], time_limit=[1, 2], ray={"workers": 1}, study="s", **keys).runs
    assert runs["seed"].tolist() == [3] * 8 + [5] * 8 + [7] * 8


def test_a_sweep_stores_the_commit_of_the_project(command):
    def git(*words):
        identity = "-c", "user.name=A", "-c", "user.email=a@example.org"
        return subprocess.check_output(["git", *identity, *words], text=True).strip()

    def commit_of(seed):
        runs = treefront.sweep(
            instance="euclidean-n6-s1", algorithm="rgh", seed=seed, max_evaluations=1, study="s"
        ).runs
        return runs["commit"].fillna("none").iloc[-1]

    git("init", "-q")
    assert commit_of(0) == "none"
    Path("notes.txt").write_text("a")
    git("add", "notes.txt")
    git("commit", "-qm", "First")
    git("tag", "-am", "Release", "v1")
    assert (
        commit_of(1) == git("rev-parse", "HEAD") and git("rev-parse", "HEAD") in Path("s/sweeps/0002.yaml").read_text()
    )
    Path("notes.txt").write_text("b")
    assert commit_of(2) == git("rev-parse", "HEAD") + "-dirty"
